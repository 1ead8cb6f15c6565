"""A whole analysis in one folder: the life on Basquin's line. These three entries are all that the package is told."""

from basquin.picture import basquin_line
from crackgrow.case.registry import analysis, checks
from crackgrow.report.figures import PICTURES, Picture, of_analysis

PICTURES.append(Picture(basquin_line, "The load on the line", of_analysis("basquin")))


@analysis("basquin")
def _basquin():
    from basquin.analysis import ANALYSIS

    return ANALYSIS


@checks("basquin")
def _basquin_checks():
    from basquin.checks import recompute

    return recompute()
