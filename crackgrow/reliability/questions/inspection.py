"""The failure probability when cracks that are found are repaired, and the schedules that meet a target."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, NotRequired, TypedDict

import numpy as np

from crackgrow.case.batch import Assumption
from crackgrow.case.inspection import MAX_INSPECTIONS, Inspection
from crackgrow.case.time_units import YEAR
from crackgrow.errors import InputError
from crackgrow.reliability import planning, repairs, years
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_cracks, notes_on_cracks
from crackgrow.reliability.repairs import Schedule
from crackgrow.reliability.samples import WeightedSamples
from crackgrow.reliability.trials import fewest_samples
from crackgrow.results.answers import Cycles, Length, ProbabilityAt, Unit
from crackgrow.results.tallies import strict
from crackgrow.studies.sampling.plan import Plan

# With renewal, sizes are kept at each age that a site can have at an inspection.
_MOST_AGES = 1024
_SCAN = 0.95
_CURVE_POINTS = 101

_FOUND = "Inspections are independent, and each finds a sample with the probability of detection of its largest crack. "
REPAIR_MODELS = {
    "perfect": _FOUND + "A sample that is found is repaired whole, and does not fail afterwards.",
    "renewal": _FOUND + "A sample that is found is repaired whole, and starts again from its own initial cracks, under "
    "its own load and material.",
    "flawed": _FOUND + "A sample that is found is repaired whole, and starts again from the flaw that a repair leaves, "
    "under its own load and material.",
}


class Visit(TypedDict, total=False):
    """One inspection, and its detection curve with the constants of its kind."""

    cycles: Cycles
    unit: str
    kind: str
    size: str
    sees_buried: bool
    plateau: float
    median_size: Length
    exponent: float
    a50: Length
    a90: Length
    mean: Length
    sizes: Annotated[list[float], Unit("mm")]
    probabilities: list[float]


class Inspected(years.OverLife):
    """When the inspections are, and the probabilities with them."""

    cycles: Annotated[list[float], Unit("cycle")]
    schedule: list[Visit]


class LongestInterval(ProbabilityAt):
    """The probability is there if an interval was found."""

    target_probability: float
    interval: Cycles
    inspections: int | None


class Cost(TypedDict):
    """That expected until the longest service life, within its confidence interval, and its parts."""

    cost: float
    cost_lower: float
    cost_upper: float
    costs: dict[str, float]
    # With none of the candidates.
    cost_without: float


class Best(Inspected, Cost):
    """The plan of least expected cost. It is scored on `fresh_samples` unless the caller gave the samples."""

    exhaustive: bool
    plans: int
    meets_targets: bool
    fresh_samples: bool


class Answer(Inspected):
    """Of `[study.inspection]`."""

    repair_model: str
    longest_interval: NotRequired[LongestInterval]
    listed: NotRequired[Cost]
    best: NotRequired[Best]


def _asked(plan: Plan) -> Inspection:
    assert plan.study.inspection is not None
    return plan.study.inspection


def _repair_model(plan: Plan) -> str:
    return REPAIR_MODELS["flawed" if _asked(plan).repair_flaw else _asked(plan).repair or "renewal"]


def _check_repair_flaw(plan: Plan) -> None:
    """A crack with one size needs the flaw by the same key."""
    flaw, numbers = _asked(plan).repair_flaw, [*plan.fixed, *plan.axes, *plan.random, *plan.given]
    if flaw is None or dict(plan.case)["geometry"].record.is_elliptical:
        return
    for key in "depth", "half_length":
        if getattr(flaw, key) is None and any(p.startswith("cracks.") and p.endswith(f".{key}") for p in numbers):
            raise InputError(f"study.inspection.repair_flaw.{key}: is required, as that is the size of these cracks")


def _check(plan: Plan) -> None:
    check_cracks(plan, "inspection", needs_population=True)
    _check_repair_flaw(plan)
    asked, schedule = _asked(plan), repairs.listed(plan)
    if (target := asked.target_probability) and plan.samples < fewest_samples(target) and not plan.study.rare_event:
        raise InputError(
            f"study.inspection.target_probability: {target:g} needs at least {fewest_samples(target):,} samples, or "
            "study.rare_event = true"
        )
    if len(schedule.visits) > MAX_INSPECTIONS:
        raise InputError(f"study.inspection: at most {MAX_INSPECTIONS} inspections may be made in all")
    if asked.costs and asked.costs.discount_rate and YEAR not in plan.case.cycles_per:
        raise InputError(f"study.inspection.costs.discount_rate: needs load.cycles_per = {{ {YEAR} = ... }}")
    candidates = [(cycles, each.detection_curve()) for each in asked.methods for cycles in each.candidates or ()]
    if (ages := len(schedule._replace(visits=[*schedule.visits, *candidates]).ages())) > _MOST_AGES:
        raise InputError(
            f"study.inspection.repair: renewal would size the cracks at {ages:,} ages, and the limit is "
            f"{_MOST_AGES:,}; list fewer inspections, or space them evenly"
        )


def _notes(plan: Plan) -> Iterator[str]:
    yield _repair_model(plan)
    yield from notes_on_cracks(plan, inspects=True)
    if plan.may_be_nonzero("initiation_cycles"):
        yield "A repair is of the whole part, and so of the places where cracks have yet to appear too."


def _assumed(plan: Plan) -> Iterator[Assumption]:
    if _asked(plan).repair is None and not _asked(plan).repair_flaw:
        yield Assumption("study.inspection.repair", "A repaired site is as it was when new, and can crack again.")


def _longest_interval(point: GridPoint, target: float) -> Any:
    """From any last observation. Scans downwards before it bisects, since a shorter interval is not always better.

    The target is met only if it is met in the worst case.
    """
    last, span, curve = point.last_seen, point.service - point.last_seen, _asked(point.plan).detection_curve()
    trial = planning.Trial(point, point.posterior if point.plan.is_updated else point.prior, [point.service])

    def tried(interval: float) -> Any:
        visits = [(last + interval * number, curve) for number in range(1, math.ceil(span / interval))]
        whole = trial.curve(trial.failing.inspected(point.schedule._replace(visits=visits)))
        return {"interval": interval, "inspections": len(visits)} | whole.at([point.service])[0]

    found, good = {"target_probability": target, "interval": None, "inspections": None}, tried(span)
    bad, share = good, trial.curve(trial.failing).share_unanswered
    if share > target:
        point.warnings.append(
            f"inspection: no interval is known to meet the target of {target:g}, as a share of {share:.4g} of the "
            "samples has no answer and may fail"
        )
    if share > target or good["value"] is None:
        return found
    while good["worst_case"] > target:
        if _SCAN * good["interval"] < span / MAX_INSPECTIONS:
            point.warnings.append(f"inspection: even {MAX_INSPECTIONS} inspections miss the target of {target:g}")
            return found
        good, bad = tried(_SCAN * good["interval"]), good
    while bad["interval"] > 1.001 * good["interval"]:
        middle = tried((good["interval"] + bad["interval"]) / 2)
        good, bad = (middle, bad) if middle["worst_case"] <= target else (good, middle)
    return found | good


def _described(schedule: Schedule) -> Any:
    visits = [{"cycles": cycles, "unit": "mm"} | curve.described() for cycles, curve in schedule.visits]
    return {"cycles": [cycles for cycles, _ in schedule.visits], "schedule": visits}


def inspected(plan: Plan, samples: WeightedSamples, schedule: Schedule, times: Any, after: float = 0.0) -> Inspected:
    """`times` are those of the curve."""
    return _described(schedule) | years.over_life(plan, samples.inspected(schedule), times, after)


def scored(point: GridPoint, choice: planning.Choice) -> Best:
    """On samples that played no part in the choice. The point then has this plan as its schedule."""
    point.schedule = planning.schedule_of(point, choice.options)
    fresh, times = point.afresh(), np.linspace(point.last_seen, point.service, _CURVE_POINTS)
    samples = fresh.posterior if point.plan.is_updated else fresh.prior
    found: Any = inspected(point.plan, samples, point.schedule, times, point.last_seen)
    meets = True
    for target in planning.targets_of(point):
        listed = found[years.KEY if np.ndim(target.starts) else "failure_probability"]
        columns = (
            {key: np.array(x, float) for key, x in each.items()} for each in listed if each["cycles"] in target.ends
        )
        meets &= all(planning.at_most(each) <= target.allowed for each in columns)
    if not meets:
        point.warnings.append(
            "inspection: the best plan is not shown to meet the targets; add candidates, or raise study.samples"
        )
    return (found | planning.expected_costs(fresh, choice.options)) | {
        "exhaustive": choice.is_exhaustive,
        "plans": choice.plans,
        "meets_targets": meets,
        "fresh_samples": not point.plan.given,
    }


def _answer(point: GridPoint) -> Answer:
    asked, schedule = _asked(point.plan), repairs.listed(point.plan)
    found = _described(schedule) | {"repair_model": _repair_model(point.plan)}
    if schedule.visits:
        lives = (block.lives.min(initial=point.service, where=block.lives > 0) for block in point.prior.blocks())
        found |= inspected(point.plan, point.prior, schedule, np.geomspace(min(lives), point.service, _CURVE_POINTS))
    if asked.target_probability and asked.has_curve:
        found["longest_interval"] = _longest_interval(point, asked.target_probability)
    if asked.has_candidates:
        found["best"] = scored(point, point.choice or planning.cheapest([point]))
    elif asked.costs:
        found["listed"] = planning.expected_costs(point, planning.options_of(point))
    return found


def _adopt(point: GridPoint, answer: Answer) -> None:
    """The cheapest plan is the one in force."""
    if "best" in answer:
        chosen = strict(answer["best"]["schedule"])
        options = planning.options_of(point)
        visits = strict(_described(planning.schedule_of(point, options))["schedule"])
        point.schedule = planning.schedule_of(
            point, [x for x, visit in zip(options, visits, strict=True) if visit in chosen]
        )


QUESTION = Question("inspection", Answer, _answer, check=_check, notes=_notes, assumed=_assumed, adopt=_adopt)
