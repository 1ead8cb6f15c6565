"""A whole question in one file: the risk by a share of the median life, and how deep the cracks are then."""

from typing import TypedDict

import numpy as np

from crackgrow.case.section import Section
from crackgrow.case.settings import Probability
from crackgrow.reliability import questions
from crackgrow.reliability.question import Question, check_cracks
from crackgrow.results.answers import Length, ProbabilityAt


class Table(Section):
    share: Probability = 0.5


class Answer(TypedDict):
    mean_depth: Length
    risks: list[ProbabilityAt]


def answer(point):
    samples = point.population()
    cycles = point.study.half_life.share * np.median(samples.gathered(lambda block: block.lives))
    depths = samples.gathered(lambda block: block.cracks([cycles]).size("depth", cycles))
    return Answer(mean_depth=depths.mean(), risks=samples.curve([cycles]).at([cycles]))


questions.add(
    Question("half_life", Answer, answer, check=lambda plan: check_cracks(plan, "half_life", True), table=Table)
)
