"""The annual failure probability: that of failing within a year, given survival to its start."""

from crackgrow.reliability import years
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.results.answers import ProbabilityAt


def _answer(point: GridPoint) -> list[ProbabilityAt]:
    ends = years.ends(point.plan)
    starts = years.starts(point.plan, ends)
    return point.prior.curve([*ends, *starts]).at(ends, starts)


QUESTION = Question(years.KEY, list[ProbabilityAt], _answer, asked_by=years.ends)
