"""Fatigue by analysis, following ASME III NB-3200. Equation numbers are those of Kang, Chang, Kim et al. (2019)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.procedures.common.limits import choose, flag, number, overloaded, refuse, vectorised
from crackgrow.procedures.nb3200.schema import sn_curve_problem
from crackgrow.resources import data_rows


class Steel(NamedTuple):
    """The constants of eq. 1, and the name of the design curve."""

    m: float
    n: float
    curve: str


STEELS = {
    "carbon": Steel(3.0, 0.2, "ferritic_uts_le_552"),
    "low-alloy": Steel(2.0, 0.2, "ferritic_uts_le_552"),
    "austenitic": Steel(1.7, 0.3, "austenitic"),
}
# N = (P / (S - Q))^2. Unsourced, but they return the paper's Table 15 within 1.7 %.
LANGER = {"carbon": (59734.0, 149.2), "austenitic": (58020.0, 299.9)}
# ln N = A - B ln(strain amplitude in percent - C), in air.
_NUREG_CR_6909 = {"austenitic": (6.891, 1.920, 0.112)}
_BEST_FITS: dict[str, Mapping[str, tuple[float, ...]]] = {"langer": LANGER, "nureg-cr-6909": _NUREG_CR_6909}


@dataclass(frozen=True)
class SNCurve:
    """Stress amplitude against cycles, straight between points on log-log axes, drawn for a given modulus."""

    cycles: ArrayLike
    amplitude: ArrayLike
    modulus: ArrayLike

    @vectorised
    def life(self, intensity: ArrayLike) -> Floats:
        """Cycles at a corrected intensity. Below the curve's end, its last life is returned as a lower bound."""
        cycles, amplitude = number("cycles", self.cycles), number("amplitude", self.amplitude, "MPa")
        if problem := sn_curve_problem(cycles, amplitude):
            raise InputError(f"curve: {problem}")
        order = np.argsort(cycles)
        cycles, amplitude = cycles[order], amplitude[order]
        intensity = number("intensity", intensity, "MPa", at_least=0)
        top = f"{amplitude[0]:g} MPa at {cycles[0]:g} cycles"
        cause = f"the corrected intensity is above the curve's start, {top}"
        above = overloaded("intensity", intensity > amplitude[0], cause)
        below = intensity < amplitude[-1]
        flag(
            "below_curve",
            below,
            f"the corrected intensity is below the curve's end: the life is more than the {cycles[-1]:g} cycles used",
        )
        # On a flat stretch interp takes the last of equal points: here the shortest life.
        between = np.exp(np.interp(np.log(intensity), np.log(amplitude[::-1]), np.log(cycles[::-1])))
        return np.select([above, below], [0.0, cycles[-1]], between)


@cache
def design_curve(steel: str) -> SNCurve:
    """The design curve for "carbon" or "low-alloy" steel of tensile strength up to 552 MPa, or for "austenitic"."""
    name = choose("steel", steel, STEELS).curve
    rows = [row for row in data_rows("asme_design_curves.csv") if row["curve"] == name]
    cycles, amplitude = (tuple(float(row[column]) for row in rows) for column in ("N_cycles", "Sa_MPa"))
    return SNCurve(cycles, amplitude, 1e3 * float(rows[0]["E_curve_GPa"]))


@vectorised
def alternating_intensity(principal_stresses: ArrayLike) -> Floats:
    """Half the largest range of a principal stress difference, from stresses of shape (..., instants, 3).

    Directions are fixed: a column is the same direction at every instant, so do not sort the stresses by size.
    """
    stresses = number("principal_stresses", principal_stresses, "MPa")
    if stresses.ndim < 2 or stresses.shape[-1] != 3 or stresses.shape[-2] < 2:
        raise InputError("principal_stresses: must have shape (..., instants, 3), with at least two instants")
    differences = stresses - np.roll(stresses, 1, axis=-1)
    return np.ptp(differences, axis=-2).max(axis=-1) / 2


@vectorised
def ke_factor(
    primary_secondary_range: ArrayLike, design_stress_intensity: ArrayLike, *, m: ArrayLike, n: ArrayLike
) -> Floats:
    """The elastic-plastic penalty Ke (eq. 1)."""
    sn = number("primary_secondary_range", primary_secondary_range, "MPa", at_least=0)
    sm = number("design_stress_intensity", design_stress_intensity, "MPa", above=0)
    m, n = number("m", m, above=1), number("n", n, above=0, at_most=1)
    return np.clip(1 + (1 - n) / (n * (m - 1)) * (sn / (3 * sm) - 1), 1, 1 / n)


@vectorised
def corrected_intensity(
    alternating_intensity: ArrayLike, ke: ArrayLike, *, modulus: ArrayLike, curve_modulus: ArrayLike
) -> Floats:
    """The amplitude at which a curve is read (eq. 2)."""
    salt = number("alternating_intensity", alternating_intensity, "MPa", at_least=0)
    ratio = number("curve_modulus", curve_modulus, "MPa", above=0) / number("modulus", modulus, "MPa", above=0)
    return salt * number("ke", ke, at_least=1) * ratio


@vectorised
def best_fit_cycles(intensity: ArrayLike, steel: str, curve: str = "langer") -> Floats:
    """The mean life at a corrected intensity, by "langer" or (austenitic only) "nureg-cr-6909". May be infinite."""
    constants = choose("steel", steel, choose("curve", curve, _BEST_FITS))
    intensity = number("intensity", intensity, "MPa", at_least=0)
    design = design_curve(steel)
    top = np.max(design.amplitude)
    refuse("intensity", intensity > top, f"the corrected intensity is above the design curve's start, {top:g} MPa")
    if curve == "langer":
        p, q = constants
        return (p / np.maximum(intensity - q, 0)) ** 2
    a, b, c = constants
    return np.exp(a - b * np.log(np.maximum(100 * intensity / np.asarray(design.modulus) - c, 0)))


@vectorised
def usage(applied_cycles: ArrayLike, allowed_cycles: ArrayLike) -> Floats:
    """Cumulative usage: applied over allowed cycles, summed over the load pairs along the last axis."""
    applied = number("applied_cycles", applied_cycles, at_least=0)
    allowed = np.asarray(allowed_cycles, dtype=float)
    refuse("allowed_cycles", ~(allowed > 0), "must be above 0")
    return np.atleast_1d(applied / allowed).sum(axis=-1)
