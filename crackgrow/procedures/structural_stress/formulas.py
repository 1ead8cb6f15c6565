"""Weld fatigue by structural stress, following ASME VIII-2. Equation numbers: Kang, Chang, Kim et al. (2019)."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.procedures.common.limits import choose, flag, number, vectorised
from crackgrow.procedures.common.roots import solve_power_sum
from crackgrow.procedures.structural_stress.schema import MASTER_CURVES, front_problem
from crackgrow.resources import data_rows

_MSS = 3.6


class SectionStresses(NamedTuple):
    """Membrane and bending stress."""

    membrane: Floats
    bending: Floats


class LocalRanges(NamedTuple):
    """The elastic-plastic stress and strain ranges."""

    stress: Floats
    strain: Floats


class EquivalentRange(NamedTuple):
    """The equivalent structural stress range, in MPa·mm^(2/9), and the steps to it."""

    elastic_range: Floats
    neuber_stress_range: Floats
    strain_range: Floats
    structural_range: Floats
    effective_thickness: Floats
    thickness_factor: Floats
    bending_ratio: Floats
    bending_factor: Floats
    mean_stress: Floats
    mean_stress_factor: Floats
    equivalent_range: Floats


@vectorised
def line_loads(position: ArrayLike, nodal: ArrayLike) -> Floats:
    """Forces or moments per unit length from nodal ones of shape (..., nodes), on an open front of linear elements."""
    from scipy.linalg import solveh_banded

    position, nodal = number("position", position, "mm"), number("nodal", nodal)
    if problem := front_problem(position):
        raise InputError(f"position: {problem}")
    if nodal.shape[-1:] != position.shape:
        raise InputError(f"nodal: the last axis must have one value for each of the {len(position)} positions")
    lengths = np.abs(np.diff(position))
    before, after = np.r_[0, lengths], np.r_[lengths, 0]
    bands = np.array([before / 6, (before + after) / 3])  # eq. 3
    return solveh_banded(bands, nodal.reshape(-1, len(position)).T).T.reshape(nodal.shape)


@vectorised
def section_stresses(line_force: ArrayLike, line_moment: ArrayLike, thickness: ArrayLike) -> SectionStresses:
    """The stresses that a force and a moment per unit length cause in a plate."""
    t = number("thickness", thickness, "mm", above=0)
    return SectionStresses(
        number("line_force", line_force, "N/mm") / t, 6 * number("line_moment", line_moment, "N") / t**2
    )


@vectorised
def neuber(
    elastic_range: ArrayLike, *, modulus: ArrayLike, cyclic_coefficient: ArrayLike, cyclic_exponent: ArrayLike
) -> LocalRanges:
    """Neuber's rule on the hysteresis curve, strain = s/E + 2 (s/2K)^(1/n)."""
    elastic = number("elastic_range", elastic_range, "MPa", at_least=0)
    e = number("modulus", modulus, "MPa", above=0)
    k = number("cyclic_coefficient", cyclic_coefficient, "MPa", above=0)
    n = number("cyclic_exponent", cyclic_exponent, above=0, at_most=1)
    stress = solve_power_sum([(-np.log(e), 2), (np.log(2) - np.log(2 * k) / n, 1 + 1 / n)], elastic**2 / e)
    return LocalRanges(stress, stress / e + 2 * (stress / (2 * k)) ** (1 / n))


@vectorised
def equivalent_range(
    membrane_range: ArrayLike,
    bending_range: ArrayLike,
    *,
    thickness: ArrayLike,
    modulus: ArrayLike,
    poisson_ratio: ArrayLike,
    yield_strength: ArrayLike,
    cyclic_coefficient: ArrayLike,
    cyclic_exponent: ArrayLike,
    stress_ratio: ArrayLike = 0.0,
) -> EquivalentRange:
    """The range at which the master curve is read. Opposite signs mean that bending relieves the surface assessed."""
    membrane, bending = number("membrane_range", membrane_range, "MPa"), number("bending_range", bending_range, "MPa")
    e, nu = number("modulus", modulus, "MPa", above=0), number("poisson_ratio", poisson_ratio, at_least=0, at_most=0.5)
    sy, r = number("yield_strength", yield_strength, "MPa", above=0), number("stress_ratio", stress_ratio, below=1)
    tess = np.clip(number("thickness", thickness, "mm", above=0), 16, 150)
    flag(
        "opposed_bending",
        membrane * bending < 0,
        "membrane and bending ranges have opposite signs, so the other surface sees the larger range",
    )

    elastic = np.abs(membrane + bending)
    local = neuber(elastic, modulus=e, cyclic_coefficient=cyclic_coefficient, cyclic_exponent=cyclic_exponent)
    structural = e * local.strain / (1 - nu**2)  # eq. 9
    thickness_factor = tess ** ((2 - _MSS) / (2 * _MSS))
    rb = np.where(bending == 0, 0, np.abs(bending) / (np.abs(membrane) + np.abs(bending)))
    # Eq. 12 is already I^(1/mss): take no further root.
    bending_factor = (1.23 - 0.364 * rb - 0.17 * rb**2) / (1.007 - 0.306 * rb - 0.178 * rb**2)
    mean = elastic * (1 + r) / (2 * (1 - r))
    mean_factor = np.where((mean >= sy / 2) & (r > 0) & (elastic <= 2 * sy), (1 - r) ** (1 / _MSS), 1.0)
    equivalent = structural / (thickness_factor * bending_factor * mean_factor)  # eq. 10
    return EquivalentRange(
        elastic, *local, structural, tess, thickness_factor, rb, bending_factor, mean, mean_factor, equivalent
    )


@cache
def master_curve(curve: str) -> tuple[float, float]:
    """C and h."""
    rows = {int(row["standard_deviations"]): row for row in data_rows("asme_master_curve.csv")}
    row = rows[choose("curve", curve, MASTER_CURVES)]
    return float(row["C_MPa_mm^(2/9)"]), float(row["h"])


@vectorised
def master_curve_cycles(
    equivalent_range: ArrayLike,
    curve: str = "-3sigma",
    *,
    modulus_factor: ArrayLike = 1.0,
    improvement_factor: ArrayLike = 1.0,
    environment_factor: ArrayLike = 1.0,
) -> Floats:
    """The life of a steel weld, on a curve from "-3sigma" (the design basis) through "mean" to "+3sigma"."""
    c, h = master_curve(curve)
    stress = number("equivalent_range", equivalent_range, at_least=0)
    fmt = number("modulus_factor", modulus_factor, above=0)
    fi = number("improvement_factor", improvement_factor, above=0)
    fe = number("environment_factor", environment_factor, above=0)
    cycles = fi / fe * (fmt * c / stress) ** (1 / h)
    flag("under_one_cycle", cycles < 1, "the life is under one cycle: this is a static failure, not fatigue")
    return cycles
