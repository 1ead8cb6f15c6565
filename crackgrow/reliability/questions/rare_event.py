"""A small failure probability at each service life, from samples that were sought out."""

from functools import partial
from typing import Any

from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_distributions
from crackgrow.reliability.tail.search import Tail
from crackgrow.results.answers import Flags, ProbabilityAt

# An estimate with a greater coefficient of variation is rough.
_ROUGH = 0.3


class Answer(ProbabilityAt):
    """`unanswered` and `failures` count among the `lives` that the search spent, and `flags` among those failures."""

    method: str
    lives: int
    standard_error: float | None
    cov: float | None
    unanswered: int
    failures: int
    flags: Flags


def _entry(point: GridPoint, tail: Tail) -> Answer:
    space, subject = tail.space, f"rare event at {tail.cycles:g} cycles"
    found: Any = {"cycles": tail.cycles, "method": tail.method, "lives": tail.lives} | tail.probability()
    if found["value"] is None:
        point.warnings.append(f"{subject}: no failure was reached, so the probability is unknown; it may be zero")
    elif found["cov"] > _ROUGH:
        point.warnings.append(f"{subject}: the estimate is rough, and so is its interval; raise study.rare_event.lives")
    for flag in space.flags.values():
        # The points of a sweep share one warning.
        among = "some of the" if point.plan.axes else f"{flag['count']:,} of the {space.failures:,}"
        point.warnings.append(f"{subject}: {flag['meaning']} ({among} failing samples of its search)")
    return found | {"unanswered": space.unanswered, "failures": space.failures, "flags": space.flags}


def _answer(point: GridPoint) -> list[Answer]:
    return [_entry(point, tail) for tail in point.tails]


QUESTION = Question("rare_event", list[Answer], _answer, check=partial(check_distributions, name="rare_event"))
