"""Runs a case of one sample, as the checks need it."""

from crackgrow.case.base import Case
from crackgrow.case.batch import Batch, Options
from crackgrow.case.screening import evaluate
from crackgrow.case.values import Values


def batch_of(case: Case) -> Batch:
    """The one sample of a case in which nothing varies, with its tables."""
    return evaluate(case, Values(case.fixed_values(), 1), Options(detail="full"))


def results_of(case: Case) -> dict[str, float]:
    """The results of a case in which nothing varies, by dotted name."""
    batch = evaluate(case, Values(case.fixed_values(), 1), Options())
    return {name: float(column[0]) for name, column in batch.columns.items()}
