"""The failure probability when cracks that are found are repaired, and the longest interval that meets a target."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, NotRequired, TypedDict

import numpy as np

from crackgrow.case.inspection import MAX_INSPECTIONS, Inspection
from crackgrow.errors import InputError
from crackgrow.reliability import years
from crackgrow.reliability.blocks import Schedule
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_cracks, notes_on_cracks
from crackgrow.reliability.samples import WeightedSamples
from crackgrow.reliability.trials import fewest_samples
from crackgrow.results.answers import Cycles, Length, ProbabilityAt, Unit
from crackgrow.studies.sampling.plan import Plan

# A search follows at most so many failures, and so many of their cracks. A random share stands for any more.
_MOST_FAILURES, _MOST_CRACKS = 20_000, 2**22
# With renewal, sizes are kept at each age that a site can have at an inspection.
_MOST_AGES = 1024
_SCAN = 0.95
_CURVE_POINTS = 101

_FOUND = "Inspections are independent, and each finds a sample with the probability of detection of its largest crack. "
REPAIR_MODELS = {
    "perfect": _FOUND + "A sample that is found is repaired whole, and does not fail afterwards.",
    "renewal": _FOUND + "A sample that is found is repaired whole, and starts again from its own initial cracks, under "
    "its own load and material.",
}


class Visit(TypedDict):
    """One inspection, and its detection curve."""

    cycles: Cycles
    unit: str
    median_size: Length
    exponent: float
    size: str


class Inspected(years.OverLife):
    """When the inspections are, and the probabilities with them."""

    cycles: Annotated[list[float], Unit("cycle")]
    schedule: list[Visit]


class LongestInterval(ProbabilityAt):
    """The probability is there if an interval was found."""

    target_probability: float
    interval: Cycles
    inspections: int | None


class Answer(Inspected):
    """Of `[study.inspection]`."""

    repair_model: str
    longest_interval: NotRequired[LongestInterval]


def _asked(plan: Plan) -> Inspection:
    assert plan.study.inspection is not None
    return plan.study.inspection


def schedule_of(plan: Plan, after: float = -math.inf) -> Schedule:
    """The inspections that are listed."""
    asked = _asked(plan)
    return Schedule([visit for visit in asked.visits() if visit[0] > after], asked.repair == "renewal")


def _check(plan: Plan) -> None:
    check_cracks(plan, "inspection", needs_population=True)
    if (target := _asked(plan).target_probability) and plan.samples < fewest_samples(target):
        needed = fewest_samples(target)
        raise InputError(f"study.inspection.target_probability: {target:g} needs at least {needed:,} samples")
    if (ages := len(schedule_of(plan).ages())) > _MOST_AGES:
        raise InputError(
            f"study.inspection.repair: renewal would size the cracks at {ages:,} ages, and the limit is "
            f"{_MOST_AGES:,}; list fewer inspections, or space them evenly"
        )


def _notes(plan: Plan) -> Iterator[str]:
    yield REPAIR_MODELS[_asked(plan).repair or "perfect"]
    yield from notes_on_cracks(plan, inspects=True)
    if plan.may_be_nonzero("initiation_cycles"):
        yield "A repair also removes, or with renewal delays, the cracks that have yet to appear."


def _longest_interval(point: GridPoint, samples: WeightedSamples, target: float) -> Any:
    """Scans downwards before it bisects, since a shorter interval is not always a better one.

    The target is met only if it is met in the worst case.
    """
    service, curve = point.service, _asked(point.plan).detection_curve()
    lasting = samples.where(lambda lives: ~(lives <= service)).curve([service])
    failing = samples.where(lambda lives: lives <= service).thinned(
        min(_MOST_FAILURES, _MOST_CRACKS / point.plan.items.usual)
    )

    def tried(interval: float) -> Any:
        visits = [(interval * number, curve) for number in range(1, math.ceil(service / interval))]
        whole = lasting.plus(failing.inspected(schedule_of(point.plan)._replace(visits=visits)))
        return {"interval": interval, "inspections": len(visits)} | whole.at([service])[0]

    found = {"target_probability": target, "interval": None, "inspections": None}
    good = bad = tried(service)
    if (share := lasting.unanswered.sum() / point.plan.samples) > target:
        point.warnings.append(
            f"inspection: no interval is known to meet the target of {target:g}, as a share of {share:.4g} of the "
            "samples has no answer and may fail"
        )
        return found
    if good["value"] is None:
        return found
    while good["worst_case"] > target:
        if _SCAN * good["interval"] < service / MAX_INSPECTIONS:
            point.warnings.append(
                f"inspection: even {MAX_INSPECTIONS} inspections do not meet the target of {target:g}"
            )
            return found
        good, bad = tried(_SCAN * good["interval"]), good
    while bad["interval"] > 1.001 * good["interval"]:
        middle = tried((good["interval"] + bad["interval"]) / 2)
        good, bad = (middle, bad) if middle["worst_case"] <= target else (good, middle)
    return found | good


def inspected(plan: Plan, samples: WeightedSamples, schedule: Schedule, times: Any, after: float = 0.0) -> Inspected:
    """`times` are those of the curve. Without an inspection there are no probabilities."""
    visits: Any = [{"cycles": cycles, "unit": "mm"} | curve._asdict() for cycles, curve in schedule.visits]
    found = years.over_life(plan, samples.inspected(schedule), times, after) if visits else {}
    return {"cycles": [cycles for cycles, _ in schedule.visits], "schedule": visits, **found}


def _answer(point: GridPoint) -> Answer:
    asked, samples = _asked(point.plan), point.population()
    earliest = min(block.lives.min(initial=point.service, where=block.lives > 0) for block in samples.blocks())
    times = np.geomspace(earliest, point.service, _CURVE_POINTS)
    listed = inspected(point.plan, samples, schedule_of(point.plan), times)
    found: Answer = {**listed, "repair_model": REPAIR_MODELS[asked.repair or "perfect"]}
    if asked.target_probability:
        found["longest_interval"] = _longest_interval(point, samples, asked.target_probability)
    return found


QUESTION = Question("inspection", Answer, _answer, check=_check, notes=_notes)
