"""The questions that a case can ask of its samples, a module each."""

from crackgrow.case.study import ADDED_TABLES
from crackgrow.reliability.question import Question
from crackgrow.reliability.questions import (
    annual,
    epistemic,
    hazard,
    inspection,
    outside_ranges,
    rare_event,
    residual_strength,
    sensitivity,
    sizes,
    solution,
    updated,
)

# By key, in the order in which they are answered.
_OF_FAILURE = annual, rare_event, inspection, updated, hazard, outside_ranges
QUESTIONS = {
    module.QUESTION.key: module.QUESTION
    for module in (*_OF_FAILURE, sensitivity, sizes, epistemic, residual_strength, solution)
}


def add(question: Question) -> None:
    """Enters a question that is defined elsewhere. It is shown by the shape of its answer."""
    QUESTIONS[question.key] = question
    if question.table:
        ADDED_TABLES[question.key] = question.table
