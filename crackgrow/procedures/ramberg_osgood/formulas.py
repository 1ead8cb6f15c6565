"""Fits of ε/ε0 = σ/σ0 + α (σ/σ0)^n. Letters and equation numbers: Huh, Kim, Kim, Choi and Yang (2003)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.procedures.common.limits import choose, flag, number, refuse, vectorised
from crackgrow.procedures.ramberg_osgood.tensile_curve import OFFSET, TensileTest

# Smaller plastic strains are mostly the extensometer's noise, which a logarithm would magnify.
_LEAST_PLASTIC_STRAIN = 2e-4


class Fit(NamedTuple):
    """The coefficient and the exponent. σ0 is the 0.2 % yield strength and ε0 = σ0/E."""

    alpha: ArrayLike
    n: ArrayLike


def _alpha_and_ratio(
    modulus: ArrayLike, yield_strength: ArrayLike, tensile_strength: ArrayLike
) -> tuple[Floats, Floats]:
    sy = number("yield_strength", yield_strength, "MPa", above=0)
    y = sy / number("tensile_strength", tensile_strength, "MPa", above=0)
    refuse("tensile_strength", y >= 1, "must be above yield_strength")
    return OFFSET * number("modulus", modulus, "MPa", above=0) / sy, y


@vectorised
def fit_d(modulus: ArrayLike, yield_strength: ArrayLike, tensile_strength: ArrayLike, uniform_strain: ArrayLike) -> Fit:
    """Fit D: through the 0.2 % yield point and the engineering tensile point."""
    alpha, y = _alpha_and_ratio(modulus, yield_strength, tensile_strength)
    plastic = number("uniform_strain", uniform_strain, above=0, at_most=2) - OFFSET / (alpha * y)
    refuse("uniform_strain", plastic <= OFFSET, "must exceed tensile_strength / modulus + 0.002")
    n = np.log(plastic / OFFSET) / -np.log(y)
    refuse("uniform_strain", n < 1, "is so small that the exponent n is below 1")
    return Fit(alpha, n)


@vectorised
def fit_true_tensile_point(
    modulus: ArrayLike, yield_strength: ArrayLike, tensile_strength: ArrayLike, uniform_strain: ArrayLike
) -> Fit:
    """Fit D through the true tensile point, from engineering values. Its n is the reference-stress opening's."""
    uniform = number("uniform_strain", uniform_strain, above=0, at_most=2)
    su = number("tensile_strength", tensile_strength, "MPa", above=0)
    return fit_d(modulus, yield_strength, su * (1 + uniform), np.log1p(uniform))


@vectorised
def fit_e(modulus: ArrayLike, yield_strength: ArrayLike, tensile_strength: ArrayLike) -> Fit:
    """Fit E: an estimate of Fit D from the strengths alone (eq. 11)."""
    alpha, y = _alpha_and_ratio(modulus, yield_strength, tensile_strength)
    return Fit(alpha, 1 / (0.324 - 0.666 * y + 0.660 * y**2 - 0.318 * y**3))


@vectorised
def fit_eq9(modulus: ArrayLike, yield_strength: ArrayLike, tensile_strength: ArrayLike) -> Fit:
    """The true curve's exponent from the strengths: the root of σu/σ0 = (500/n)^(1/n) exp(-1/n) (eq. 9)."""
    from scipy.special import lambertw

    alpha, y = _alpha_and_ratio(modulus, yield_strength, tensile_strength)
    log_ratio = -np.log(y)
    n = lambertw(log_ratio / (OFFSET * np.e)).real / log_ratio
    refuse("tensile_strength", n < 1, "is so far above yield_strength that eq. 9 has no root above 1")
    return Fit(alpha, n)


@vectorised
def fit_eq10(modulus: ArrayLike, yield_strength: ArrayLike, tensile_strength: ArrayLike) -> Fit:
    """The cubic that approximates eq. 9 (eq. 10)."""
    alpha, y = _alpha_and_ratio(modulus, yield_strength, tensile_strength)
    flag("eq10_range", (y < 0.2) | (y > 0.9), "eq. 10 follows eq. 9 only for yield over tensile strength of 0.2 to 0.9")
    return Fit(alpha, 1 / (0.629 - 1.536 * y + 1.723 * y**2 - 0.814 * y**3))


@vectorised
def fit_regression(test: TensileTest, fit: str, modulus: ArrayLike | None = None) -> Fit:
    """Least squares of ln(plastic strain) on ln(stress) along the true curve.

    Fit "A" takes all of it, "B" strains up to 5 %, and "C" those from 0.1 % to 0.8 of the uniform strain. Each point
    counts by the strain that it spans, so that the logging rate does not matter. `modulus` replaces the measured one.
    """
    low, high = choose(
        "fit", fit, {"A": (0, np.inf), "B": (0, 0.05), "C": (0.001, 0.8 * np.log1p(test.uniform_strain))}
    )
    e = test.modulus if modulus is None else number("modulus", modulus, "MPa", above=0)
    stress, plastic = test.true_curve()
    total = plastic + stress / test.modulus
    used = (plastic >= _LEAST_PLASTIC_STRAIN) & (total >= low) & (total <= high)
    n = log_offset = np.float64(np.nan)
    if len(np.unique(total[used])) >= 3:
        x, y = np.log(stress[used] / test.yield_strength), np.log(plastic[used])
        weights = np.convolve(np.abs(np.diff(total[used])), [0.5, 0.5])
        x_mean, y_mean = np.average(x, weights=weights), np.average(y, weights=weights)
        n = np.sum(weights * (x - x_mean) * (y - y_mean)) / np.sum(weights * (x - x_mean) ** 2)
        log_offset = y_mean - n * x_mean
    refuse("fit", ~(n >= 1), f"the curve has too few points, or does not harden, in the range of fit {fit}")
    return Fit(np.exp(log_offset) * e / test.yield_strength, n)


@vectorised
def strain(stress: ArrayLike, fit: Fit, *, modulus: ArrayLike, yield_strength: ArrayLike) -> Floats:
    """The total strain that a fit gives at a stress."""
    sy, e = number("yield_strength", yield_strength, "MPa", above=0), number("modulus", modulus, "MPa", above=0)
    ratio = number("stress", stress, "MPa", at_least=0) / sy
    return sy / e * (ratio + number("alpha", fit.alpha, above=0) * ratio ** number("n", fit.n, at_least=1))
