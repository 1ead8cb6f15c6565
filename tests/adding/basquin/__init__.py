"""A whole analysis in one folder: the life on Basquin's line. These two entries are all that the package is told."""

from crackgrow.case.registry import analysis, checks


@analysis("basquin")
def _basquin():
    from basquin.analysis import ANALYSIS

    return ANALYSIS


@checks("basquin")
def _basquin_checks():
    from basquin.checks import recompute

    return recompute()
