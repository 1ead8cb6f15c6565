"""A run of many sites: the life until the first of them fails, and which are the worst."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.attachments import given_at
from crackgrow.case.batch import STOP, STOP_REASONS
from crackgrow.case.sites import ABOUT, AXIS
from crackgrow.results.probabilities import holders_of
from crackgrow.results.raw_run import CODES, Record
from crackgrow.results.statistics import Population, is_life
from crackgrow.studies.sampling.plan import Plan

Point = Mapping[str, Any]
# Each column's values and its bare unit.
Columns = dict[str, tuple[Any, str]]
_LOW_QUANTILE = 0.01
# The columns of the list that a question may add: where each is in a site's summary, and its unit.
_OF_QUESTIONS = {
    "solution": ("solution.value", None),
    "next inspection": ("updated.next_inspection.cycles", "cycle"),
    "longest interval": ("inspection.longest_interval.interval", "cycle"),
    "inspect at": ("inspection.best.cycles", "cycle"),
    "expected cost": ("inspection.best.cost", ""),
}


def has_system(record: Record) -> bool:
    """Whether there are sites, and they have lives to compare."""
    return AXIS in record.axes and is_life(record.description.result)


def _first_failures(record: Record) -> tuple[Any, Any, Any]:
    """For each sample of the whole: its life, why that ended, and whether any site has no answer.

    A site that was stopped unbroken hides whatever comes later.
    """
    size = record.description.samples
    first, codes, is_unknown = np.full(size, np.nan), np.full(size, STOP["invalid"], np.uint8), np.zeros(size, bool)
    for start in range(0, record.rows, size):
        lives = record.arrays[record.description.result][start : start + size]
        is_unknown |= (lacking := np.isnan(lives))
        sooner = np.flatnonzero(~((lives >= first) | lacking))
        first[sooner], codes[sooner] = lives[sooner], record.arrays[CODES][start : start + size][sooner]
    return first, codes, is_unknown


def _of_population(record: Record, plan: Plan) -> dict[str, Any]:
    """A site without an answer is left out of its sample, and in the worst case fails at once."""
    study, (first, codes, is_unknown) = plan.study, _first_failures(record)

    def described(lives: Any, codes: Any) -> tuple[dict[str, Any], list[Any], dict[str, Any]]:
        population = Population(lives, codes, 0, plan.samples, True, plan.replicate)
        found, curve = population.distribution(study.service_cycles, study.confidence)
        probabilities = found.pop("probabilities")
        return population.describe(study.quantiles) | found, probabilities, curve

    life, probabilities, curve = described(first, codes)
    if is_unknown.any():
        worst = described(np.where(is_unknown, 0.0, first), np.where(is_unknown, STOP["invalid"], codes))
        for own, other in zip(life["quantiles"], worst[0]["quantiles"], strict=True):
            own["worst_case"] = other["value"]
        for own, other in zip(probabilities, worst[1], strict=True):
            own["worst_case"] = other["worst_case"]
    shown = {"cycles": curve["level"], "value": curve["probability"], "lower": curve["lower"], "upper": curve["upper"]}
    return {"life": life, "failure_probability": probabilities, "curve": shown}


def system(record: Record, plan: Plan) -> dict[str, Any]:
    """The whole fails when any site does."""
    if plan.samples > 1:
        return _of_population(record, plan) | record.system
    lives, (first, codes, _) = record.arrays[record.description.result][:], _first_failures(record)
    site = record.axes[AXIS].values[np.nanargmin(lives)] if np.isfinite(first[0]) else None
    return {
        "cycles": first[0],
        "site": site,
        "stop_reason": STOP_REASONS[codes[0]],
        "unanswered": np.isnan(lives).sum(),
    }


def deciding(point: Point, cycles: float | None = None) -> tuple[str, Point] | None:
    """The probability that takes most into account, by `cycles` or the longest service life; and its kind."""
    if not (holders := holders_of(point)) or not point["failure_probability"]:
        return None
    kind, holder = [*holders.items()][-1]
    listed = holder["failure_probability"]
    if kind == "population" and point.get("rare_event"):
        kind, listed = "rare event", point["rare_event"]
    return kind, max(listed, key=lambda found: (found["cycles"] == cycles, found["cycles"]))


def _low_life(point: Point) -> tuple[float, float | None]:
    quantiles = point["life"]["quantiles"] or [{"probability": 0.5, "value": point["life"]["median"]}]
    nearest = min(quantiles, key=lambda each: abs(math.log(each["probability"] / _LOW_QUANTILE)))
    return nearest["probability"], nearest["value"]


def _severity(point: Point, cycles: float | None) -> tuple[float, ...]:
    """The worst is the least: by its probability in the worst case, and among equals by its shorter lives."""
    life, found = point["life"], deciding(point, cycles)
    chance = max(found[1]["value"] or 0.0, found[1]["worst_case"] or 0.0) if found else 0.0
    is_answered = life["failures"] + life["run_outs"] > 0
    lives = (_low_life(point)[1], life["median"], life["min"])
    return is_answered, -chance, *(math.inf if each is None else each for each in lives)


def ranking(record: Record, points: Sequence[Point]) -> list[int]:
    """The numbers of the grid's points, the worst first. One without an answer could be the worst of all."""
    if record.description.samples == 1:
        lives = record.arrays[record.description.result][:]
        return np.argsort(np.where(np.isnan(lives), -np.inf, lives), kind="stable").tolist()
    cycles, further = record.description.required.get("cycles"), record.further or [{}] * len(points)
    return sorted(range(len(points)), key=lambda index: _severity({**points[index], **further[index]}, cycles))


def of_the_rest(record: Record, order: Sequence[int], cycles: float) -> Floats:
    """For each site, the probability that any of those ranked below it fails by then, in the worst case."""
    size, found = record.description.samples, np.zeros(len(order))
    lasts = np.ones(size, bool)
    for index in reversed(order):
        rows = slice(index * size, (index + 1) * size)
        lives, is_stopped = (
            record.arrays[record.description.result][rows],
            record.arrays[CODES][rows] == STOP["cycle_limit"],
        )
        found[index] = 1 - np.count_nonzero(lasts) / size
        lasts &= (lives > cycles) | (is_stopped & (lives == cycles))
    return found


def _inputs(plan: Plan, order: Sequence[int]) -> Columns:
    """What the table of sites says of each: a list's own remarks, and the numbers and choices that differ."""
    assert plan.case.site_cases is not None
    rows = [plan.case.site_cases.rows[index] for index in order]
    columns: Columns = {}
    for key in dict.fromkeys(key for row in rows for key in row.get(ABOUT, ())):
        name, _, unit = key.partition(" [")
        columns[name] = [row.get(ABOUT, {}).get(key) for row in rows], unit.removesuffix("]")
    for path in dict.fromkeys(path for row in rows for path in row if "." in path):
        values = [row.get(path) for row in rows]
        if all(isinstance(value, int | float | str | None) for value in values) and len(set(values) - {None}) > 1:
            columns[path] = values, plan.units.get(path, "")
    return columns


def _answers(points: Sequence[Point], result: str, cycles: float | None) -> Columns:
    asked: Columns = {}
    for name, (path, unit) in _OF_QUESTIONS.items():
        values = [given_at(point, path) for point in points]
        if any(value is not None for value in values):
            own_unit = next((point["solution"]["unit"] for point in points if "solution" in point), "")
            asked[name] = values, own_unit if unit is None else unit
    if "life" not in points[0]:
        return {"life": ([point[result] for point in points], "cycle")} | asked
    columns: Columns = {}
    if any(found := [deciding(point, cycles) for point in points]):
        for name, key in ("probability", "value"), ("lower", "lower"), ("upper", "upper"), ("worst case", "worst_case"):
            columns[name] = [each and each[1][key] for each in found], ""
    if "rest" in points[0]:
        columns["the rest"] = [point["rest"] for point in points], ""
    columns["median life"] = [point["life"]["median"] for point in points], "cycle"
    columns[f"{100 * _low_life(points[0])[0]:g} % life"] = [_low_life(point)[1] for point in points], "cycle"
    return columns | asked


def _remark(point: Point, fault: str) -> str:
    outside = [f"outside {name}" for name in point["flags"]]
    unanswered = point["life"]["unanswered"] if "life" in point else 0
    stop = [point["stop_reason"]] if "stop_reason" in point else []
    return fault or "; ".join([*stop, *[f"{unanswered:,} without an answer"] * bool(unanswered), *outside])


def listing(summary: Mapping[str, Any], plan: Plan) -> Columns:
    """A row for each site, the worst first. `summary` must list them all."""
    order = sorted(range(len(summary["sites"])), key=lambda index: summary["sites"][index]["rank"])
    points, required = [summary["sites"][index] for index in order], plan.case.required
    columns: Columns = {"rank": ([point["rank"] for point in points], ""), "site": ([p["name"] for p in points], "")}
    if required:
        columns["verdict"] = [point["verdict"]["outcome"] for point in points], ""
    columns |= _answers(points, summary["result"], required.cycles if required else None) | _inputs(plan, order)
    faults = plan.case.site_cases.faults if plan.case.site_cases else {}
    return columns | {"remarks": ([_remark(summary["sites"][index], faults.get(index, "")) for index in order], "")}
