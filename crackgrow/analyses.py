"""The one list of analyses, and of the groups of checks that `crackgrow validate` runs on them."""

from typing import TYPE_CHECKING

from crackgrow.case.registry import Analysis, analysis, checks

if TYPE_CHECKING:
    from crackgrow.validation.check import Group


@analysis("crack-growth")
def _crack_growth() -> Analysis:
    from crackgrow.growth.analysis import ANALYSIS

    return ANALYSIS


@analysis("s-n")
def _s_n() -> Analysis:
    from crackgrow.sn.analysis import ANALYSIS

    return ANALYSIS


@analysis("asme-nb3200")
def _asme_nb3200() -> Analysis:
    from crackgrow.procedures.nb3200.analysis import ANALYSIS

    return ANALYSIS


@analysis("asme-structural-stress")
def _asme_structural_stress() -> Analysis:
    from crackgrow.procedures.structural_stress.analysis import ANALYSIS

    return ANALYSIS


@analysis("ramberg-osgood")
def _ramberg_osgood() -> Analysis:
    from crackgrow.procedures.ramberg_osgood.analysis import ANALYSIS

    return ANALYSIS


@analysis("pipe-j")
def _pipe_j() -> Analysis:
    from crackgrow.procedures.pipe_j.analysis import ANALYSIS

    return ANALYSIS


@analysis("notch")
def _notch() -> Analysis:
    from crackgrow.procedures.notch.analysis import ANALYSIS

    return ANALYSIS


@analysis("biaxial")
def _biaxial() -> Analysis:
    from crackgrow.procedures.biaxial.analysis import ANALYSIS

    return ANALYSIS


@checks("plates")
def _plates_checks() -> "Group":
    from crackgrow.growth.checks.plates import recompute

    return recompute()


@checks("t-joints")
def _t_joints_checks() -> "Group":
    from crackgrow.growth.checks.t_joints import recompute

    return recompute()


@checks("asme")
def _asme_checks() -> "Group":
    from crackgrow.procedures.structural_stress.checks import recompute

    return recompute()


@checks("ramberg-osgood")
def _ramberg_osgood_checks() -> "Group":
    from crackgrow.procedures.pipe_j.checks import recompute

    return recompute()


@checks("notch")
def _notch_checks() -> "Group":
    from crackgrow.procedures.notch.checks import recompute

    return recompute()


@checks("biaxial")
def _biaxial_checks() -> "Group":
    from crackgrow.procedures.biaxial.checks import recompute

    return recompute()


@checks("rows")
def _rows_checks() -> "Group":
    from crackgrow.growth.checks.rows import recompute

    return recompute()


@checks("hydrogen")
def _hydrogen_checks() -> "Group":
    from crackgrow.growth.checks.hydrogen import recompute

    return recompute()


@checks("stress-intensity")
def _stress_intensity_checks() -> "Group":
    from crackgrow.growth.checks.stress_intensity import recompute

    return recompute()
