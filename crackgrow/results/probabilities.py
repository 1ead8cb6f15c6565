"""Probabilities: each is worked out here, with its interval and its worst case, and found again in a summary."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.results import intervals

# A probability is shown to so many digits.
DIGITS = 4
AT_SOLUTION = "failure probability at the solution"


class Tally(NamedTuple):
    """The weight of the samples in some events. The arrays have a row for each independent replicate of the sample."""

    # A column for each event.
    hits: Any
    # Of the samples with an answer: one column, or one for each event.
    totals: Any
    unanswered: Any = 0
    # Of those that were stopped too soon to tell.
    undecided: Any = 0
    # Whether the replicates are designs, such as Latin hypercubes, which are worth more than their size.
    is_stratified: bool = False
    # The weight of a typical sample. An upper limit allows for one more, which the sample may lack by chance.
    typical: Any = 1.0


def _interval(hits: Any, tally: Tally, confidence: float) -> tuple[Any, Any]:
    total, replicates = tally.totals.sum(axis=0), np.count_nonzero(tally.totals, axis=0)
    share = np.minimum(hits.sum(axis=0) / total, 1.0)
    widening = intervals.student(confidence, np.maximum(replicates - 1, 1)) / intervals.student(confidence, np.inf)
    variance = intervals.variance_of_total(hits, tally.totals) * (widening / tally.typical) ** 2
    # Designs are worth as many random samples as would give their variance, plus one count in case they agree.
    worth = share * (1 - share) * np.square(total, dtype=float) / (variance + 1)
    worth = np.where(tally.is_stratified & (replicates > 1) & (worth > 0), worth, total)
    exact = intervals.binomial_interval(share, worth, confidence)
    if np.all(is_count := (tally.typical == 1) & (hits % 1 == 0).all(axis=0) & (total % 1 == 0)):
        return exact
    effective = total / tally.typical
    ends = intervals.weighted_interval(np.minimum(share, 1 - share) * effective, variance, confidence)
    lower, upper = np.minimum(np.array(ends) / effective, 1.0)
    return tuple(np.where(is_count, exact, np.where(share <= 0.5, [lower, upper], [1 - upper, 1 - lower])))


def estimate(tally: Tally, confidence: float) -> dict[str, Floats]:
    """The keys of a `Probability`, with a value for each event; NaN where it is unknown.

    The worst case counts every sample without an answer, and every undecided one, as a hit.
    """
    total, possible = tally.totals.sum(axis=0), tally.hits + tally.undecided
    hits, most = tally.hits.sum(axis=0), possible.sum(axis=0)
    with np.errstate(all="ignore"):
        value = np.where(most > hits, np.nan, np.minimum(hits / total, 1.0))
        lower, upper = _interval(tally.hits, tally, confidence)
        if np.any(tally.undecided):
            upper = _interval(possible, tally, confidence)[1]
        return {
            "value": value,
            "lower": np.where(total > 0, lower, 0.0),
            "upper": np.where(total > 0, upper, 1.0),
            "reliability_index": intervals.reliability_index(value),
            "worst_case": np.minimum((most + tally.unanswered) / (total + tally.unanswered), 1.0),
        }


def entries(columns: Mapping[str, Any]) -> list[Any]:
    """Columns as a table for each row, with None for NaN."""
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    return [{key: value if value == value else None for key, value in zip(columns, row, strict=True)} for row in rows]


def holders_of(point: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """The parts of a grid point's summary that list failure probabilities. The last takes most into account."""
    updated = point.get("updated", {})
    holders = {
        "population": point,
        "with inspections": point.get("inspection", {}),
        "updated": updated,
        "updated, with inspections": updated.get("inspection", {}),
        "with the cheapest plan": point.get("inspection", {}).get("best", {}),
    }
    return {kind: holder for kind, holder in holders.items() if "failure_probability" in holder}


def probabilities_of(point: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each of one grid point's, with a name for its kind."""
    kinds = {kind: holder["failure_probability"] for kind, holder in holders_of(point).items()}
    kinds = {"failure probability": kinds.pop("population", ()), "rare event": point.get("rare_event", ())} | kinds
    for kind, entries in kinds.items():
        yield from ((kind, found) for found in entries)
    if solved := point.get("solution", {}).get("failure_probability"):
        yield AT_SOLUTION, solved


def worst_case_of(found: Mapping[str, Any]) -> float | None:
    """The probability if every sample without an answer fails, where that reads differently from its value."""
    worst = found.get("worst_case")
    return worst if worst and f"{worst:.{DIGITS}g}" != f"{found['value'] or 0:.{DIGITS}g}" else None
