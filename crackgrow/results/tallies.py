"""Counts, statistics and warnings, from a run's arrays."""

import math
from collections import Counter
from types import GeneratorType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP_REASONS
from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.results import flaws, sites, verdicts
from crackgrow.results.probabilities import DIGITS, probabilities_of, worst_case_of
from crackgrow.results.raw_run import CODES, FLAG, GOVERNING, Record
from crackgrow.results.statistics import BLOCK, Population, is_life
from crackgrow.studies.sampling.plan import Plan


class Findings(NamedTuple):
    """`facts` is strict JSON. `curves` have one row a grid point, and are empty without a population."""

    facts: dict[str, Any]
    curves: dict[str, NDArray[Any]]


def strict(value: Any) -> Any:
    """Plain Python data, with None for inf and NaN."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, list | tuple | np.ndarray | GeneratorType):
        return [strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _counts(record: Record, start: int, stop: int) -> dict[str, Any]:
    reasons = np.zeros(len(STOP_REASONS), dtype=int)
    flags: dict[str, dict[str, Any]] = {}
    required, outcomes = record.description.required, Counter[str]()
    for first in range(start, stop, BLOCK):
        rows = slice(first, min(first + BLOCK, stop))
        reasons += np.bincount(record.arrays[CODES][rows], minlength=len(reasons))
        for name, meaning in record.description.flag_meanings.items():
            count_flag(flags, name, meaning, record.arrays[FLAG + name][rows])
        if required and not verdicts.is_by_probability(required):
            counts = np.bincount(verdicts.of_lives(record, rows), minlength=len(verdicts.OUTCOMES))
            outcomes.update(dict(zip(verdicts.OUTCOMES, counts.tolist(), strict=True)))
    found: dict[str, Any] = {
        "stop_reasons": {name: count for name, count in zip(STOP_REASONS, reasons, strict=True) if count},
        "flags": flags,
    }
    if outcomes:
        found["verdict"] = verdicts.of_all(required, outcomes, verdicts.ranges_left(required, flags))
    return found


def _time(record: Record, cycles: float) -> str:
    """To follow a count of cycles in a warning."""
    units = Units(cycles_per=record.description.calendar)
    return f", or {units.when(cycles)}" * units.is_timed


def count_flag(flags: dict[str, Any], name: str, meaning: str, cycles: NDArray[np.float64]) -> None:
    """Adds samples to `flags`, given the cycle at which each left the range, or NaN."""
    if count := len(cycles) - int(np.count_nonzero(np.isnan(cycles))):
        flag = flags.setdefault(name, {"count": 0, "cycles": math.inf, "meaning": meaning})
        flag.update(count=flag["count"] + count, cycles=min(flag["cycles"], float(np.fmin.reduce(cycles))))


def _of(count: int, rows: int) -> str:
    return f"{count:,} of {rows:,} samples" if rows > 1 else "the sample"


def _warnings(record: Record, counts: dict[str, Any]) -> list[str]:
    rows, warnings = record.rows, list(record.remarks.warnings)
    left_out = ", and left out of the statistics" if record.description.samples > 1 else ""
    causes = dict(sorted(record.remarks.invalid_causes.items()))
    if unexplained := counts["stop_reasons"].get("invalid", 0) - sum(causes.values()):
        causes["the method gives no answer for these numbers"] = unexplained
    warnings += [f"invalid for {_of(count, rows)}{left_out}: {cause}" for cause, count in causes.items()]
    if count := counts["stop_reasons"].get("step_limit"):
        warnings.append(f"no answer for {_of(count, rows)}{left_out}: the solver ran out of steps")
    for flag in counts["flags"].values():
        when = f"from {flag['cycles']:,.0f} cycles{_time(record, flag['cycles'])}" if flag["cycles"] else ""
        where = ", ".join(filter(None, [_of(flag["count"], rows) if rows > 1 else "", when]))
        warnings.append(f"{flag['meaning']} ({where})" if where else flag["meaning"])
    return warnings


def tally(record: Record) -> dict[str, Any]:
    """The counts and warnings of the whole run, which are quick to find."""
    counts = _counts(record, 0, record.rows)
    return strict(counts | {"warnings": _warnings(record, counts)})


def _point(record: Record, plan: Plan, point: int) -> tuple[dict[str, Any], dict[str, Any]]:
    study, first = plan.study, point * plan.samples
    statistics, facts, replicate = {}, {}, plan.locate(first)[0].replicate
    curves: dict[str, Any] = {}
    for name in (name for name in record.description.units if name != GOVERNING):
        lives = is_life(name) or name == "passes"
        population = Population(*flaws.with_stops(record, name), first, plan.samples, lives, replicate)
        statistics[name] = population.describe(study.quantiles)
        if not lives and population.infinite:
            statistics[name]["infinite"] = population.infinite
        if name == record.description.result:
            found, curves = population.distribution(study.service_cycles, study.confidence)
            probabilities = found.pop("probabilities")
            statistics[name] |= found
            facts = {"life": statistics[name], "failure_probability": probabilities} if is_life(name) else {}
    counts = _counts(record, first, first + plan.samples) if plan.axes else {}
    return counts | facts | flaws.counts(record, first, first + plan.samples) | {"statistics": statistics}, curves


def _censoring_warnings(record: Record, points: list[dict[str, Any]]) -> list[str]:
    hidden = [p["cycles"] for point in points for p in point.get("failure_probability", ()) if p["undecided"]]
    if not hidden:
        return []
    return [
        f"the failure probability at {min(hidden):g} cycles{_time(record, min(hidden))} is unknown, as some samples "
        "reached their cycle limit before it; its interval allows for them all failing or all surviving, "
        "so raise stop.cycles"
    ]


def _worst_case_warnings(record: Record, points: list[dict[str, Any]]) -> list[str]:
    """One for each kind of probability, at the place where the samples left out add most to it."""
    worst: dict[str, dict[str, Any]] = {}
    for point, more in zip(points, record.further or [{}] * len(points), strict=True):
        for kind, found in probabilities_of(point | more):
            # One that a cycle limit hides has a warning of its own.
            if worst_case_of(found) and (found["value"] is not None or kind == "rare event"):
                worst[kind] = max(worst.get(kind, found), found, key=lambda e: e["worst_case"] - (e["value"] or 0))
    return [
        f"{kind} at {found['cycles']:g} cycles{_time(record, found['cycles'])}: {figure(found['value'], DIGITS)} "
        "without the samples that have no answer, which are often the worst; if they fail, the worst case is "
        f"{figure(found['worst_case'], DIGITS)}"
        for kind, found in worst.items()
    ]


def _of_sites(record: Record, plan: Plan, whole: dict[str, Any], points: list[dict[str, Any]]) -> dict[str, Any]:
    """The verdict on a probability is that of the whole, and not that of its worst site."""
    if not sites.has_system(record):
        return {}
    order = sites.ranking(record, points)
    found = strict({"system": sites.system(record, plan), "ranks": np.argsort(order) + 1})
    decided = sites.deciding(found["system"], record.description.required.get("cycles"))
    if decided and decided[0] == "population":
        found["rest"] = sites.of_the_rest(record, order, decided[1]["cycles"]).tolist()
    if verdicts.is_by_probability(required := record.description.required):
        found["verdict"] = strict(verdicts.of_population(required, found["system"], whole["flags"]))
    return found


def find(record: Record, plan: Plan, whole: dict[str, Any]) -> Findings:
    """`whole` is the run's tally."""
    if plan.samples == 1:
        return Findings(whole | {"points": []} | _of_sites(record, plan, whole, []), {})
    points, curves = [], {}
    for index in range(plan.points):
        point, curve = _point(record, plan, index)
        points.append(strict(point))
        for name, row in curve.items():
            if not index:
                curves[name] = np.empty((plan.points, len(row)), row.dtype)
            curves[name][index] = row
    if verdicts.is_by_probability(required := record.description.required):
        for point, more in zip(points, record.further or [{}] * len(points), strict=True):
            point["verdict"] = strict(
                verdicts.of_population(required, point | more, point.get("flags", whole["flags"]))
            )
        whole = whole | {"verdict": verdicts.of_points(required, [point["verdict"] for point in points])}
    whole = whole | _of_sites(record, plan, whole, points)
    warnings = whole["warnings"] + _censoring_warnings(record, points) + _worst_case_warnings(record, points)
    return Findings(whole | {"confidence": plan.study.confidence, "points": points, "warnings": warnings}, curves)
