"""The failure probability, lives and inputs, given survival to the last inspection and what each one saw."""

import math
from collections.abc import Iterator
from typing import Any, NotRequired, TypedDict

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.time_units import YEAR
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.schema.load_sizes import check_judged, largest_cycles
from crackgrow.reliability import repairs, years
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_cracks, notes_on_cracks
from crackgrow.reliability.questions import inspection
from crackgrow.reliability.samples import WeightedSamples, described
from crackgrow.reliability.trials import check_held, fewest_samples
from crackgrow.results.answers import Cycles, Flags, InOwnUnit, Quantile
from crackgrow.results.raw_run import INPUT
from crackgrow.studies.sampling.plan import Plan

_FEWEST_EFFECTIVE = 100
_CURVE_POINTS = 61
_INPUT_QUANTILES = (0.05, 0.5, 0.95)
# Observations that the model finds less likely than this cast doubt on it.
_SURPRISING = 1e-3
# The date of the next inspection is narrowed down in so many rounds, each of so many steps.
_ROUNDS, _STEPS = 3, 100
# Each date, and the limit of the probability that gives it.
_DATES = {"cycles": "value", "lower_cycles": "upper", "upper_cycles": "lower"}


class Statistics(TypedDict):
    """Of the weighted samples."""

    mean: InOwnUnit
    std: InOwnUnit
    median: InOwnUnit
    quantiles: list[Quantile]


class Input(Statistics):
    """After the observations, and before."""

    prior: Statistics
    unit: str


class NextInspection(TypedDict):
    """The last date that meets the target, within its confidence interval."""

    target_probability: float
    annual: bool
    cycles: Cycles
    lower_cycles: Cycles
    upper_cycles: Cycles
    needed: bool | None


class Answer(years.OverLife):
    """`cycles` are those of the last observation, and `life` is in cycles."""

    cycles: Cycles
    samples: int
    effective_samples: float
    life: Statistics | None
    inputs: dict[str, Input]
    flags: Flags
    next_inspection: NotRequired[NextInspection]
    inspection: NotRequired[inspection.Inspected]


def _check_proof_load(plan: Plan, path: str, kind: str) -> None:
    """Were there other loads, they would rise with the proof load, which would then prove too much."""
    case: Any = plan.case
    given = dict.fromkeys([*plan.axes, *plan.random, *plan.given], 1.0) | plan.fixed
    check_judged(case, given, path)
    cycles = largest_cycles(case.load, case.geometry.kind, Values(given, 1))
    if (kinds := [name for name, cycle in cycles.items() if np.any(cycle.range)]) != [kind]:
        raise InputError(f"{path}: must be of the one kind of load in service, and that has {' and '.join(kinds)}")


def _check(plan: Plan) -> None:
    study = plan.study
    check_cracks(plan, "observations", needs_population=True)
    check_held(plan.samples, "study.observations")
    for number, seen in enumerate(study.observations or ()):
        if seen.proof_load:
            _check_proof_load(plan, f"study.observations.{number}.proof_load", seen.proof_load.applied()[0])
    last = max((seen.cycles for seen in study.observations or ()), default=0.0)
    if last >= max(study.service_cycles):
        raise InputError(
            "study.observations: the last is at or after the longest service life, so nothing is left to ask"
        )
    if study.next_inspection and study.next_inspection.annual_failure_probability and not years.ends(plan, last):
        raise InputError(f"study.next_inspection.annual_failure_probability: {years.NEEDED}")


def _notes(plan: Plan) -> Iterator[str]:
    yield (
        "The updated results take the part to be whole at the last observation, the observations to be independent "
        "and to be of its largest crack, and nothing to have been repaired."
    )
    yield from notes_on_cracks(plan, inspects=True)


def _statistics(values: Floats, weights: Floats, probabilities: Any, worst: float = math.nan) -> Any:
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        mean = float(np.average(values[known], weights=weights[known]))
        std = math.sqrt(np.average(np.square(values[known] - mean), weights=weights[known]))
    return {"mean": mean, "std": std} | described(values, weights, probabilities, worst)


def _inputs(point: GridPoint, samples: WeightedSamples) -> Iterator[tuple[str, Input]]:
    """Those that have one value a sample."""
    plan, answered = point.plan, samples.where(lambda lives: ~np.isnan(lives))
    rows = slice(point.index * plan.samples, (point.index + 1) * plan.samples)
    paths = [path for path in plan.recorded() if point.record.arrays[INPUT + path][:1].ndim == 1]
    weights, *columns = answered.gathered(lambda b: np.column_stack([b.weights, *map(b.values().__getitem__, paths)])).T
    for path, after in zip(paths, columns, strict=True):
        before = point.record.arrays[INPUT + path][rows]
        before = before[np.isfinite(before)]
        prior = _statistics(before, np.ones(len(before)), _INPUT_QUANTILES)
        yield path, _statistics(after, weights, _INPUT_QUANTILES) | {"prior": prior, "unit": plan.units.get(path, "")}


def _within(found: Any, key: str, target: float) -> Any:
    """Whether that limit of a probability meets the target, with what the worst case adds."""
    return found["value"] is not None and found[key] + found["worst_case"] - found["value"] <= target


def _dates(point: GridPoint, samples: WeightedSamples, target: float) -> dict[str, float]:
    """The last at which each limit of the probability is within the target."""
    spans = dict.fromkeys(_DATES, (point.last_seen, point.service))
    for _ in range(_ROUNDS):
        times = {name: np.linspace(*span, _STEPS + 1) for name, span in spans.items()}
        curve = samples.curve(np.concatenate([*times.values()]))
        for name, key in _DATES.items():
            met = np.logical_and.accumulate(_within(curve.columns(times[name][1:]), key, target)).sum()
            spans[name] = times[name][met], times[name][min(met + 1, _STEPS)]
    return {name: float(span[0]) for name, span in spans.items()}


def _last_year_within(listed: Any, key: str, target: float, last: float) -> float:
    for year in listed:
        if not _within(year, key, target):
            break
        last = year["cycles"]
    return last


def _next_inspection(point: GridPoint, samples: WeightedSamples, found: Answer) -> Any:
    asked, last = point.study.next_inspection, point.last_seen
    assert asked is not None
    target, is_annual = asked.target, asked.annual_failure_probability is not None
    answer = {"target_probability": target, "annual": is_annual}
    if found["effective_samples"] < fewest_samples(target) and not point.study.rare_event:
        point.warnings.append(
            f"next inspection: no date, as a target of {target:g} needs {fewest_samples(target):,} effective samples; "
            "raise study.samples, or set study.rare_event = true"
        )
        return answer | dict.fromkeys([*_DATES, "needed"])
    if is_annual:
        listed = found["annual_failure_probability"]
        dates = {name: _last_year_within(listed, key, target, last) for name, key in _DATES.items()}
    else:
        dates = _dates(point, samples, target)
    if dates["cycles"] == last:
        when = f"in the first {YEAR}" if is_annual else "at once"
        point.warnings.append(f"next inspection: the target of {target:g} is missed {when}, in the worst case; act now")
    return answer | dates | {"needed": dates["cycles"] < point.service}


def _doubts(point: GridPoint, effective: float, drawn: int) -> Iterator[str]:
    if not effective:
        yield (
            "updated: no sample agrees with the observations, so nothing is known; the model or its distributions "
            "do not describe this part"
        )
    if 0 < effective < max(point.wanted_effective, _FEWEST_EFFECTIVE):
        count = "few" if point.plan.axes else f"only {effective:,.0f}"
        yield (
            f"updated: the observations leave {count} effective samples, so the results and their intervals are "
            "rough; raise study.samples"
        )
    if 0 < effective < _SURPRISING * drawn:
        yield (
            f"updated: under {100 * _SURPRISING:g} % of the samples agree with the observations; check that the model "
            "and its distributions describe this part"
        )


def _answer(point: GridPoint) -> Answer:
    plan, study, samples, last = point.plan, point.study, point.posterior, point.last_seen
    times, effective = np.linspace(last, point.service, _CURVE_POINTS), samples.curve(()).effective_samples
    found: Answer = {
        "cycles": last,
        "samples": point.populations * plan.samples,
        "effective_samples": effective,
        **years.over_life(plan, samples, times, last),
        "life": None,
        "inputs": {},
        "flags": {},
    }
    for doubt in _doubts(point, point.updated_population.curve(()).effective_samples, found["samples"]):
        point.doubt(doubt)
    if not effective:
        return found
    lives, weights = samples.gathered(lambda block: block.lives), samples.gathered(lambda block: block.weights)
    found["life"] = _statistics(lives, weights, study.quantiles, last)
    found["inputs"] = dict(_inputs(point, samples))
    found["flags"] = samples.flags(point.record.description.flag_meanings, point.service)
    point.warn_of_flags("updated, in some samples", found["flags"])
    if study.next_inspection:
        found["next_inspection"] = _next_inspection(point, samples, found)
    if (schedule := repairs.listed(plan).after(last)).visits:
        found["inspection"] = inspection.inspected(plan, samples, schedule, times, last)
    return found


QUESTION = Question("updated", Answer, _answer, check=_check, notes=_notes, asked_by=lambda plan: plan.is_updated)
