"""Runs a case of one sample, as the checks need it."""

from crackgrow.case.base import Case
from crackgrow.case.batch import Options
from crackgrow.case.values import Values
from crackgrow.studies.evaluate import evaluate


def results_of(case: Case) -> dict[str, float]:
    """The results of a case in which nothing varies, by dotted name."""
    batch = evaluate(case, Values(case.fixed_values(), 1), Options())
    return {name: float(column[0]) for name, column in batch.columns.items()}
