"""J and crack opening of a pipe in bending with a circumferential through-wall crack, after Huh et al. (2003)."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.procedures.common.limits import flag, number, refuse, vectorised
from crackgrow.procedures.pipe_j.schema import pipe_faults
from crackgrow.procedures.ramberg_osgood.formulas import Fit
from crackgrow.procedures.ramberg_osgood.tensile_curve import TensileTest
from crackgrow.resources import data_rows


@dataclass(frozen=True, kw_only=True)
class Pipe:
    """A cracked pipe. `half_angle` is in degrees. Plane stress is assumed unless `plane_strain`."""

    mean_radius: ArrayLike
    thickness: ArrayLike
    half_angle: ArrayLike
    modulus: ArrayLike
    yield_strength: ArrayLike
    poisson_ratio: ArrayLike = 0.3
    plane_strain: bool = False


class Elastic(NamedTuple):
    """The elastic solution, without a plastic zone. K is in MPa·√mm."""

    half_length: Floats
    bending_stress: Floats
    Fb: Floats
    V1: Floats
    K: Floats
    elastic_J: Floats
    elastic_opening: Floats


class GeEpri(NamedTuple):
    """J in N/mm, and the total opening at the crack's centre in mm."""

    J: Floats
    opening: Floats
    effective_half_length: Floats
    h1: Floats
    h2: Floats
    elastic_J: Floats
    plastic_J: Floats
    elastic_opening: Floats
    plastic_opening: Floats


class ReferenceStress(NamedTuple):
    """J in N/mm, and the total opening in mm if an exponent was given for it."""

    J: Floats
    opening: Floats | None
    gamma: Floats
    Lr: Floats
    stress: Floats
    strain: Floats
    plasticity_factor: Floats


class _Section:
    """A pipe's checked numbers, under their symbols."""

    def __init__(self, pipe: Pipe) -> None:
        self.r = number("mean_radius", pipe.mean_radius, "mm", above=0)
        self.t = number("thickness", pipe.thickness, "mm", above=0)
        half_angle = number("half_angle", pipe.half_angle, "degree")
        for fault in pipe_faults(self.r, self.t, half_angle):
            refuse(*fault)
        self.e = number("modulus", pipe.modulus, "MPa", above=0)
        self.sy = number("yield_strength", pipe.yield_strength, "MPa", above=0)
        nu = number("poisson_ratio", pipe.poisson_ratio, at_least=0, at_most=0.5)
        self.e_prime = self.e / (1 - nu**2) if pipe.plane_strain else self.e
        self.x = half_angle / 180
        self.a = np.pi * self.r * self.x
        theta = np.pi * self.x
        # Eq. 5, with the thickness that the paper omits.
        self.limit_moment = 4 * self.sy * self.r**2 * self.t * (np.cos(theta / 2) - np.sin(theta) / 2)

    def elastic(self, moment: Floats, a: Floats) -> Elastic:
        """Zahoor's (1985) solution at half length `a`."""
        slenderness, x = self.r / self.t, a / (np.pi * self.r)
        shell = np.where(slenderness <= 10, 0.125 * slenderness - 0.25, 0.4 * slenderness - 3) ** 0.25
        fb = 1 + shell * (4.5967 * x**1.5 + 2.6422 * x**4.24)
        v1 = 1 + shell * (6.071 * x**1.5 + 24.15 * x**2.94)
        stress = moment / (np.pi * self.r**2 * self.t)
        k = stress * np.sqrt(np.pi * a) * fb
        return Elastic(a, stress, fb, v1, k, k**2 / self.e_prime, 4 * stress * a * v1 / self.e)


@cache
def _table(file: str, column: str) -> Any:
    from scipy.interpolate import RegularGridInterpolator

    rows = data_rows(file)
    points = np.array([[float(row[key]) for key in ("R_over_t", "theta_over_pi", "n")] for row in rows])
    axes = [np.unique(axis) for axis in points.T]
    values = np.array([bool(row[column]) if column == "note" else float(row[column]) for row in rows], dtype=float)
    grid = values[np.lexsort(points.T[::-1])].reshape([len(axis) for axis in axes])
    return RegularGridInterpolator(axes, grid, bounds_error=False)


def _look_up(file: str, column: str, section: _Section, n: Floats) -> Floats:
    table = _table(file, column)
    # Anything further out than rounding has been refused already.
    point = np.broadcast_arrays(section.r / section.t, section.x, n)
    inside = [np.clip(value, axis[0], axis[-1]) for value, axis in zip(point, table.grid, strict=True)]
    return table(np.stack(inside, axis=-1)).reshape(point[0].shape)


def _moment(moment: ArrayLike) -> Floats:
    return number("moment", moment, "N*mm", at_least=0)


@vectorised
def limit_moment(pipe: Pipe) -> Floats:
    """The limit moment at the yield strength, in N·mm."""
    return _Section(pipe).limit_moment


@vectorised
def elastic(pipe: Pipe, moment: ArrayLike) -> Elastic:
    """K, J and the opening of an elastic pipe."""
    section = _Section(pipe)
    return section.elastic(_moment(moment), section.a)


@vectorised
def ge_epri(pipe: Pipe, moment: ArrayLike, fit: Fit) -> GeEpri:
    """The GE/EPRI estimate. h1 is Zahoor's; h2 was computed for this project and is not a handbook value."""
    section, moment = _Section(pipe), _moment(moment)
    alpha, n = number("alpha", fit.alpha, above=0), number("n", fit.n)
    refuse(
        "n",
        (n < 1) | (n > 20),
        "the exponent n is outside the GE/EPRI tables, 1 to 20; reference stress needs no table",
    )
    flag("n_above_7", n > 7, "n is above 7, where the tabulated h1 overestimates J and the computed h2 is probably low")
    suspect = _look_up("pipe_zahoor_h1.csv", "note", section, n) > 1e-9
    flag("suspect_h1", suspect, "h1 is interpolated from a table entry that is probably misprinted (too high)")

    a, x, sy, load = section.a, section.x, section.sy, moment / section.limit_moment
    beta = 6 if pipe.plane_strain else 2
    k = section.elastic(moment, a).K
    effective = a + (n - 1) / (n + 1) * (k / sy) ** 2 / (beta * np.pi * (1 + load**2))
    flag(
        "long_effective_crack",
        effective > 0.55 * np.pi * section.r,
        "with its plastic zone the crack passes 0.55 of the circumference, the limit of the K solution",
    )
    small_scale = section.elastic(moment, effective)
    h1 = _look_up("pipe_zahoor_h1.csv", "H1", section, n) * (1 - x) / x
    h2 = _look_up("pipe_computed_influence.csv", "h2", section, n)
    plastic_j = alpha * sy**2 / section.e * a * (1 - x) * h1 * load ** (n + 1)
    plastic_opening = alpha * sy / section.e * a * h2 * load**n
    return GeEpri(
        J=small_scale.elastic_J + plastic_j,
        opening=small_scale.elastic_opening + plastic_opening,
        effective_half_length=effective,
        h1=h1,
        h2=h2,
        elastic_J=small_scale.elastic_J,
        plastic_J=plastic_j,
        elastic_opening=small_scale.elastic_opening,
        plastic_opening=plastic_opening,
    )


def _strain_ratio(curve: Fit | TensileTest, section: _Section, lr: Floats) -> Floats:
    """Total over elastic strain, at `lr` times the yield strength."""
    if not isinstance(curve, TensileTest):
        return 1 + number("alpha", curve.alpha, above=0) * lr ** (number("n", curve.n, at_least=1) - 1)
    stress, plastic = curve.true_curve()
    wanted = lr * section.sy
    refuse("moment", wanted > stress[-1], "the reference stress is above the measured true tensile strength")
    # The largest strain at each stress: an upper yield point is ignored and a plateau is crossed in full.
    floor = np.minimum.accumulate(stress[::-1])[::-1]
    return 1 + np.where(wanted > 0, section.e * np.interp(wanted, floor, plastic, left=0) / wanted, 0)


@vectorised
def reference_stress(
    pipe: Pipe, moment: ArrayLike, curve: Fit | TensileTest, opening_exponent: ArrayLike | None = None
) -> ReferenceStress:
    """The enhanced reference stress estimate, on a fit or a measured curve. Its formulas are unsourced.

    `opening_exponent` is the n of `fit_true_tensile_point`, or of `fit_eq10`; never that of Fit E.
    """
    section, moment = _Section(pipe), _moment(moment)
    linear = section.elastic(moment, section.a)
    gamma = 0.82 + 0.75 * section.x + 0.42 * section.x**2
    lr = moment / (gamma * section.limit_moment)
    q = _strain_ratio(curve, section, lr)
    factor = q + lr**2 / (2 * q)
    opening = None
    if opening_exponent is not None:
        n1 = number("opening_exponent", opening_exponent, at_least=1)
        q1 = _strain_ratio(curve, section, np.ones(()))
        opening = linear.elastic_opening * np.where(lr <= 1, factor, (q1 + 1 / (2 * q1)) * lr ** (n1 - 1))
    stress = lr * section.sy
    return ReferenceStress(linear.elastic_J * factor, opening, gamma, lr, stress, q * stress / section.e, factor)
