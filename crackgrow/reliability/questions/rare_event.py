"""A small failure probability at each service life, from samples that were sought out."""

from typing import Any, TypedDict

import numpy as np

from crackgrow.errors import InputError
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_distributions
from crackgrow.reliability.repairs import may_harm
from crackgrow.reliability.tail.search import Tail, is_by_subsets
from crackgrow.reliability.tail.subset import FEWEST_LIVES
from crackgrow.reliability.trials import check_held, cholesky_of
from crackgrow.results.answers import Flags, InOwnUnit, ProbabilityAt
from crackgrow.studies.sampling.plan import Plan

# An estimate with a greater coefficient of variation is rough.
_ROUGH = 0.3


class Input(TypedDict):
    """Its value at the design point, that value's standard normal score, and its share in the failure."""

    value: InOwnUnit
    unit: str
    score: float
    importance: float


class DesignPoint(TypedDict):
    """The likeliest inputs that fail. `reliability_index` is their distance from the medians."""

    reliability_index: float
    inputs: dict[str, Input]


class Answer(ProbabilityAt):
    """`unanswered` and `failures` count among the `lives` that the search spent, and `flags` among those failures."""

    method: str
    lives: int
    standard_error: float | None
    cov: float | None
    unanswered: int
    failures: int
    flags: Flags
    design_point: DesignPoint | None


def _check(plan: Plan) -> None:
    check_distributions(plan, "rare_event")
    assert plan.study.rare_event is not None
    lives = plan.study.rare_event.lives
    if is_by_subsets(plan) and lives < FEWEST_LIVES:
        raise InputError(f"study.rare_event.lives: a crack field, or so many inputs, needs at least {FEWEST_LIVES:,}")
    if may_harm(plan):
        raise InputError(
            "study.rare_event: seeks the samples that fail before any repair, so it would miss those that a repair "
            "makes fail; leave it out and raise study.samples"
        )
    check_held(lives * len(plan.study.service_cycles) / 6, "study.rare_event.lives")


def _design_point(plan: Plan, tail: Tail) -> DesignPoint | None:
    """The importance of correlated inputs follows the slope against each one's own score, whatever their order."""
    if (found := tail.design_point) is None:
        return None
    values, lower = tail.space.values(found.scores[None]), cholesky_of(plan)
    slopes = np.square(np.linalg.solve(lower.T, found.direction))
    inputs: dict[str, Input] = {
        path: {"value": values[path][0], "unit": plan.units.get(path, ""), "score": score, "importance": share}
        for path, score, share in zip(plan.names, lower @ found.scores, slopes / slopes.sum(), strict=True)
    }
    return {"reliability_index": found.reliability_index, "inputs": inputs}


def _entry(point: GridPoint, tail: Tail) -> Answer:
    space, subject = tail.space, f"rare event at {tail.cycles:g} cycles"
    found: Any = {"cycles": tail.cycles, "method": tail.method, "lives": tail.lives} | tail.probability()
    if found["value"] is None:
        point.warnings.append(f"{subject}: no failure was reached, so the probability is unknown; it may be zero")
    elif found["cov"] > _ROUGH:
        point.doubt(f"{subject}: the estimate is rough, and so is its interval; raise study.rare_event.lives")
    for flag in space.flags.values():
        # The points of a sweep share one warning.
        among = "some of the" if point.plan.axes else f"{flag['count']:,} of the {space.failures:,}"
        point.warnings.append(f"{subject}: {flag['meaning']} ({among} failing samples of its search)")
    found["design_point"] = _design_point(point.plan, tail)
    return found | {"unanswered": space.unanswered, "failures": space.failures, "flags": space.flags}


def _answer(point: GridPoint) -> list[Answer]:
    return [_entry(point, tail) for tail in point.tails]


QUESTION = Question("rare_event", list[Answer], _answer, check=_check)
