"""Least squares in cycles on the integrated Paris law, for any geometry."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.growth.fitting.result import Fitted, SpecimenFit

_EXPONENTS = np.geomspace(0.1, 20, 40)
# Gauss-Legendre, over each interval between two readings.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)


class Growth(NamedTuple):
    """The readings of one size of a crack, and the ΔK that drove it, in MPa√mm.

    `steps` and `delta_k` are (intervals, nodes): the growth that each node stands for, and ΔK there.
    """

    size: Floats
    steps: Floats
    delta_k: Floats
    middle_delta_k: Floats


class Scales(NamedTuple):
    """What takes a rate and a ΔK from bare units to the law's."""

    rate: float
    k: float


def growth_of(size: Floats, delta_k: Callable[[Floats], Floats]) -> Growth:
    """The growth of a size on which ΔK depends alone. It is integrated in ln a."""
    half_steps = np.diff(np.log(size))[:, None] / 2
    points = size[:-1, None] * np.exp(half_steps * (1 + NODES))
    return Growth(size, half_steps * WEIGHTS * points, delta_k(points), delta_k((size[1:] + size[:-1]) / 2))


def check_readings(name: str, cycles: Floats, size: Floats, m: float | None) -> None:
    """Refuses readings that cannot fix the law."""
    least = 3 if m is None else 2
    if min(len(np.unique(size)), len(np.unique(cycles))) < least:
        raise InputError(f"specimen {name}: needs at least {least} points of different size and cycles")
    if np.cov(cycles, size)[0, 1] <= 0:
        raise InputError(f"specimen {name}: its crack does not grow with cycles")


def _best_exponent(squares: Callable[[float], float], name: str) -> float:
    from scipy.optimize import minimize_scalar

    best = int(np.argmin([squares(m) for m in _EXPONENTS]))
    if not 0 < best < len(_EXPONENTS) - 1:
        cause = f"no m from {_EXPONENTS[0]:g} to {_EXPONENTS[-1]:g} fits its growth"
        raise InputError(f"specimen {name}: {cause}; check its data, leave it out, or give m")
    bounds = _EXPONENTS[best - 1], _EXPONENTS[best + 1]
    return float(minimize_scalar(squares, bounds=bounds, method="bounded", options={"xatol": 1e-10}).x)


def fit_curve(name: str, cycles: Floats, growths: list[Growth], scales: Scales, m: float | None) -> Fitted:
    """Fits N(a) = N0 + ∫ da / (C ΔK^m), which for a given m is linear in 1 / C, to every size at once.

    The curve starts at the first reading, as a prediction does. A fitted N0 would absorb cycles that no life gets back.
    """
    steps, delta_k = np.array([each.steps for each in growths]), np.array([each.delta_k for each in growths])
    # ΔK is scaled, so that no power of it overflows.
    reference = float(delta_k.min())
    log_k = np.log(delta_k / reference)

    def line(exponent: float) -> tuple[float, Floats]:
        integral = np.cumsum(np.pad(np.sum(steps * np.exp(-exponent * log_k), axis=2), ((0, 0), (1, 0))), axis=1)
        slope = np.sum(integral * (cycles - cycles[0])) / np.sum(integral**2)
        return slope, cycles[0] + slope * integral

    if m is None:
        m = _best_exponent(lambda exponent: float(np.sum((line(exponent)[1] - cycles) ** 2)), name)
    slope, fitted = line(m)
    with np.errstate(all="ignore"):
        coefficient = float(scales.rate / slope * np.power(scales.k * reference, -m))
    if not 0 < coefficient < math.inf:
        raise InputError(f"specimen {name}: m = {m:g} gives no usable C")
    apart = np.diff(cycles) > 0
    fit = SpecimenFit(
        name,
        coefficient,
        m,
        misfit=float(np.sqrt(np.mean((fitted - cycles) ** 2)) / np.ptp(cycles)),
        cycles=cycles,
        size=growths[0].size,
        fitted_cycles=fitted[0],
        delta_k=scales.k * np.concatenate([each.middle_delta_k[apart] for each in growths]),
        rate=scales.rate * np.concatenate([np.diff(each.size)[apart] / np.diff(cycles)[apart] for each in growths]),
    )
    return Fitted(fit, ["the Paris law misses the measured cycles by more than 5 % of the test"] * (fit.misfit > 0.05))
