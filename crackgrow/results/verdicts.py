"""Whether a result meets `[required]`. What the solver's or the sampling's error could overturn is undecided."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP
from crackgrow.results.probabilities import holders_of
from crackgrow.results.raw_run import CODES, Record

# From best to worst.
OUTCOMES = MET, UNDECIDED, NOT_MET = "met", "undecided", "not met"
_PROBABILITIES = ("failure_probability", "annual_failure_probability")


def is_by_probability(required: Mapping[str, Any]) -> bool:
    """Otherwise every sample must reach the required life."""
    return any(required.get(key) for key in _PROBABILITIES)


def of_lives(record: Record, rows: slice) -> NDArray[np.intp]:
    """Each row's place in `OUTCOMES`."""
    required = record.description.required
    lives, stopped = record.arrays[record.description.result][rows], record.arrays[CODES][rows] == STOP["cycle_limit"]
    margin = required["tolerance"] * required["cycles"]
    met = np.where(stopped, lives >= required["cycles"], lives > required["cycles"] + margin)
    return np.select([met, ~stopped & (lives <= required["cycles"] - margin)], [0, 2], 1)


def ranges_left(required: Mapping[str, Any], flags: Mapping[str, Any]) -> list[str]:
    """Those left within the required life, on which a verdict therefore rests."""
    return [name for name, flag in flags.items() if flag["cycles"] <= required["cycles"]]


def of_all(required: Mapping[str, Any], outcomes: Mapping[str, int], flags: Iterable[str]) -> dict[str, Any]:
    """The verdict on several samples or points is that of the worst."""
    counts = {outcome: outcomes.get(outcome, 0) for outcome in OUTCOMES}
    worst = [outcome for outcome, count in counts.items() if count][-1]
    return {"outcome": worst, "cycles": required["cycles"], "counts": counts, "flags": list(dict.fromkeys(flags))}


def of_points(required: Mapping[str, Any], verdicts: list[dict[str, Any]]) -> dict[str, Any]:
    """Of a sweep of populations."""
    flags = (name for each in verdicts for name in each["flags"])
    return of_all(required, Counter(each["outcome"] for each in verdicts), flags)


def _basis(point: Mapping[str, Any]) -> tuple[str, Mapping[str, Any], Mapping[str, Any]]:
    """The probabilities that take most into account, and the flags of any further samples behind them."""
    *_, (kind, holder) = holders_of(point).items()
    if kind != "population":
        return kind, holder, point.get("updated", {}).get("flags", {})
    if rare := point.get("rare_event"):
        flags = {name: flag for each in rare for name, flag in each["flags"].items()}
        return "rare event", {**point, "failure_probability": rare}, flags
    return kind, holder, {}


def _check(found: Mapping[str, Any], allowed: float) -> dict[str, Any]:
    """It is met only if the top of the interval is, with every sample that has no answer as a failure."""
    most, worst = 1.0 if found["upper"] is None else found["upper"], found["worst_case"] or 0.0
    most = max(most, worst) if found["value"] is None else min(most + max(worst - found["value"], 0), 1.0)
    outcome = MET if most <= allowed else NOT_MET if (found["lower"] or 0) > allowed else UNDECIDED
    kept = {key: found[key] for key in ("cycles", "value", "lower", "upper", "worst_case")}
    return {"outcome": outcome, "allowed": allowed, "at_most": most} | kept


def of_population(required: Mapping[str, Any], point: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """`point` has all of one grid point's answers. Of the years, the worst stands for all."""
    basis, holder, further_flags = _basis(point)
    checks = {}
    for key in (key for key in _PROBABILITIES if required.get(key)):
        is_annual = key.startswith("annual")
        entries = [
            _check(found, required[key])
            for found in holder.get(key, ())
            if found["cycles"] == required["cycles"] or (is_annual and found["cycles"] < required["cycles"])
        ]
        unknown = _check({"cycles": required["cycles"]} | dict.fromkeys(["value", "lower", "upper", "worst_case"]), 0)
        checks[key] = max(
            entries,
            key=lambda each: (OUTCOMES.index(each["outcome"]), each["at_most"]),
            default=unknown | {"allowed": required[key]},
        )
    outcome = max((each["outcome"] for each in checks.values()), key=OUTCOMES.index)
    left = dict.fromkeys([*ranges_left(required, flags), *ranges_left(required, further_flags)])
    return {"outcome": outcome, "cycles": required["cycles"], "basis": basis, **checks, "flags": list(left)}
