"""Fits a surface crack, whose ΔK depends on its shape: the measured one, or else the one that the law gives it."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.errors import InputError, RangeWarning
from crackgrow.growth.fitting.curves import NODES, WEIGHTS, Growth, Scales, check_readings, fit_curve, growth_of
from crackgrow.growth.fitting.result import Fitted
from crackgrow.growth.public_formulas import stress_intensity
from crackgrow.growth.readers.crack_lengths import Specimen

SIZES, LOADS, OPTIONAL = ("thickness",), ("membrane_range", "bending_range"), ("width", "aspect_ratio")
_MOST_ROUNDS = 50
_FIRST_EXPONENT = 3.0
# The depth and the length are said to disagree where their values of C differ by more than this factor.
_AGREEMENT = 1.25


class _Plate:
    """A specimen's plate and load. Sizes come in pairs: the depth, then the half length."""

    def __init__(self, name: str, given: Mapping[str, float]) -> None:
        self.name, self._given = name, given
        self._limits = given["thickness"], given.get("width", np.inf) / 2

    def check(self, sizes: Any, whose: str) -> None:
        for size, limit, what in zip(sizes, self._limits, ("thickness", "width"), strict=True):
            if np.any(size >= limit):
                raise InputError(f"specimen {self.name}: {whose} leaves nothing of the {what}")

    def _public_k(self, sizes: Any) -> tuple[Floats, list[str]]:
        given = self._given
        # A trial step of the integrator may overshoot.
        a, c = (np.minimum(size, limit * (1 - 1e-9)) for size, limit in zip(sizes, self._limits, strict=True))
        loads = {"membrane": given.get("membrane_range", 0.0), "bending": given.get("bending_range", 0.0)}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RangeWarning)
            k = stress_intensity(a, c, given["thickness"], width=given.get("width"), **loads)  # type: ignore[arg-type]
        return np.array(k), [str(each.message).rpartition(" (")[0] for each in caught if each.category is RangeWarning]

    def delta_k(self, sizes: Any) -> Floats:
        k = self._public_k(sizes)[0]
        if np.any(k <= 0):
            raise InputError(f"specimen {self.name}: ΔK falls to 0 at the deepest point; lower max_size")
        return k

    def ranges_left(self, sizes: Any) -> list[str]:
        return self._public_k(sizes)[1]


def _along_measured_shape(plate: _Plate, sizes: Floats) -> list[Growth]:
    """Both sizes, along a smooth path through the readings in (ln a, ln c)."""
    from scipy.interpolate import PchipInterpolator

    logs = np.log(sizes)
    chords = np.maximum(np.hypot(*np.diff(logs)), 1e-9)
    along = np.append(0, np.cumsum(chords))
    path, nodes = PchipInterpolator(along, logs, axis=1), along[:-1, None] + chords[:, None] * (1 + NODES) / 2
    points = np.exp(path(nodes))
    steps = points * path(nodes, 1) * WEIGHTS * chords[:, None] / 2
    middles = plate.delta_k((sizes[:, 1:] + sizes[:, :-1]) / 2)
    return [Growth(*parts) for parts in zip(sizes, steps, plate.delta_k(points), middles, strict=True)]


def _along_predicted_shape(plate: _Plate, own: int, size: Floats, other: float, m: float) -> tuple[Growth, Floats]:
    """The growth of the size at place `own`, and both sizes at each reading. They keep dc/da = (ΔKc / ΔKa)^m."""
    from scipy.integrate import solve_ivp

    def pair(mine: Any, theirs: Any) -> Floats:
        return np.array([theirs, mine] if own else [mine, theirs])

    def slope(log_size: float, log_other: Floats) -> Any:
        k = plate.delta_k(np.exp(pair(log_size, log_other[0])))
        return np.exp(log_size - log_other) * (k[1 - own] / k[own]) ** m

    span = np.log([size[0], size.max()])
    path = solve_ivp(slope, span, [np.log(other)], "LSODA", dense_output=True, rtol=1e-8, atol=1e-8).sol

    def shapes(sizes: Floats) -> Floats:
        return pair(sizes, np.exp(path(np.clip(np.log(sizes.ravel()), *span))[0]).reshape(sizes.shape))

    plate.check(shapes(size), "the shape that the law gives its crack")
    return growth_of(size, lambda sizes: plate.delta_k(shapes(sizes))[own]), shapes(size)


def _fit_both(plate: _Plate, cycles: Floats, sizes: Floats, scales: Scales, m: float | None) -> Fitted:
    check_readings(plate.name, cycles, sizes.prod(axis=0), m)
    if np.any(np.ptp(sizes, axis=1) == 0):
        raise InputError(f"specimen {plate.name}: one size never changes; leave its later cells blank")
    growths = _along_measured_shape(plate, sizes)
    fitted = fit_curve(plate.name, cycles, growths, scales, m)
    depth, length = (fit_curve(plate.name, cycles, [each], scales, fitted.fit.m).fit.C for each in growths)
    if max(depth, length) > _AGREEMENT * min(depth, length):
        faster = "depth" if depth > length else "length"
        fitted.doubts.append(f"the depth and the length give values of C over 25 % apart; the {faster} outruns the fit")
    fitted.doubts.extend(plate.ranges_left(sizes))
    return fitted


def _fit_one(
    plate: _Plate, cycles: Floats, own: int, size: Floats, other: float, scales: Scales, m: float | None
) -> Fitted:
    """The shape depends on m, and m a little on the shape: a few rounds settle both."""
    check_readings(plate.name, cycles, size, m)
    exponent = m or _FIRST_EXPONENT
    for _ in range(_MOST_ROUNDS):
        growth, shapes = _along_predicted_shape(plate, own, size, other, exponent)
        fitted = fit_curve(plate.name, cycles, [growth], scales, m)
        if abs(fitted.fit.m - exponent) < 1e-5:
            fitted.doubts.extend(plate.ranges_left(shapes))
            return fitted
        exponent = fitted.fit.m
    raise InputError(f"specimen {plate.name}: m and the crack's shape do not settle; give m, or both sizes")


def fit_surface(specimen: Specimen, given: Mapping[str, float], scales: Scales, m: float | None) -> Fitted:
    """`given` holds the plate's sizes, the loads, and perhaps a/c at the first reading."""
    name, cycles, plate = specimen.name, specimen.cycles, _Plate(specimen.name, given)
    sizes = np.array([specimen.size, specimen.half_length])
    plate.check(sizes, "a measured size")
    known = np.isfinite(sizes)
    if "aspect_ratio" in given and known[:, :1].all():
        raise InputError(f"aspect_ratio: does not apply to specimen {name}, whose first reading has both sizes")
    if known.all():
        return _fit_both(plate, cycles, sizes, scales, m)
    own = int(known[1].sum() > known[0].sum())
    if not known[own, 0]:
        raise InputError(f"specimen {name}: its first reading has no {('depth', 'length')[own]}")
    other = sizes[1 - own, 0]
    if np.isnan(other):
        if "aspect_ratio" not in given:
            raise InputError(f"aspect_ratio: is required, as specimen {name} has only one size at its first reading")
        other = sizes[own, 0] * given["aspect_ratio"] ** (1 if own else -1)
    fitted = _fit_one(plate, cycles[known[own]], own, sizes[own, known[own]], other, scales, m)
    if known[1 - own, 1:].any():
        fitted.doubts.append(
            f"not every reading has both sizes, so its later {('lengths', 'depths')[own]} are not used"
        )
    return fitted
