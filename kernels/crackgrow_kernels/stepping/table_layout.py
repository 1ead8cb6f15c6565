"""The axes of a table of the mean rate, and where its items lie. See `rate_table`."""

from collections.abc import Callable
from functools import cache
from itertools import product
from math import log2, prod
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.laws import LEAST_MARGIN

# The table's head holds the addresses of its items and of the function that makes cells.
ITEMS, MAKER = range(2)
# A slot holds 0 until it is made. It then holds minus the start of its cell; or the first of its two halves' slots,
# times this, plus the axis along which it is halved.
MOST_AXES = 8
# A cell's items: the length and the start of its list of levels, and its polynomial. This constant term means no rate.
LISTED, LIST, COEFFICIENTS = range(3)
NOTHING = -1e5
# The items begin with an empty cell, a slot for it, and the roots: for each sign of K, inside and at the surface.
EMPTY, NO_GROWTH, ROOTS, KINDS_OF_POINT = 4, 255, 256, 4
# The nodes whose rates are worked out at once.
STRIP = 32
# The names under which laws hold the size of their threshold.
THRESHOLDS = ("threshold", "delta_k0")
# The part of the largest ΔK that stands for the peak of a crack that is all but shut.
LEAST_PEAK = 1e-3
# An axis is linear in a ratio to the largest ΔK up to about these, and logarithmic beyond.
_SMALL_THRESHOLD, _SMALL_RESIDUAL = 2.0**-6, 2.0**-2


def _arcsinh(x: Real) -> Real:
    """In octaves."""
    size = np.log2(abs(x) + np.sqrt(x * x + 1))
    return np.where(x < 0, -size, size)


def _sinh(octaves: Real) -> Real:
    return 0.5 * (np.exp2(octaves) - np.exp2(-octaves))


# Each scale's coordinate from a value, and the reverse.
_SCALES: dict[str, tuple[Callable[[Real], Real], Callable[[Real], Real]]] = {
    "linear": (lambda x: x, lambda u: u),
    "log": (np.log2, np.exp2),
    "signed": (_arcsinh, _sinh),
    "threshold": (lambda x: np.log2(x + _SMALL_THRESHOLD), lambda u: np.exp2(u) - _SMALL_THRESHOLD),
    "residual": (lambda x: _arcsinh(x * (1 / _SMALL_RESIDUAL)), lambda u: _SMALL_RESIDUAL * _sinh(u)),
    "pole": (lambda x: -np.log2(np.maximum(1 - x, LEAST_MARGIN)), lambda u: 1 - np.exp2(-u)),
}


class Axis(NamedTuple):
    """So many roots of this width, from `start`. A coordinate beyond them is held at the end."""

    name: str
    scale: str
    start: float
    width: float
    roots: int

    def coordinate(self, value: Real) -> Real:
        """On its scale."""
        return _SCALES[self.scale][0](value)

    def value(self, coordinate: Real) -> Real:
        """The reverse."""
        return _SCALES[self.scale][1](coordinate)


def threshold_axis(name: str) -> Axis:
    """A threshold or a knee, over the largest ΔK."""
    return Axis(name, "threshold", log2(_SMALL_THRESHOLD), 1.0, 12)


def nearness_axis(tears: bool) -> Axis:
    """The peak over the toughness. A crack stops at 0.999, and only a ligament goes on to the floor of the margin."""
    return Axis("nearness", "pole", 0.0, -log2(LEAST_MARGIN) / 10, 10 if tears else 6)


class Layout(NamedTuple):
    """The mean rate is the product of the `factors`, the largest ΔK to the `exponent` if any, and the table's value."""

    axes: tuple[Axis, ...] = ()
    degree: int = 0
    # The places in a cell at which the true rate is worked out.
    nodes: int = 0
    shapes: int = 1
    # The names of parameters. The `constants` are those that the rate depends on and that all samples share.
    constants: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    exponent: str = ""

    @property
    def roots(self) -> int:
        """How many there are in all."""
        return KINDS_OF_POINT * prod(axis.roots for axis in self.axes)


@cache
def powers(axes: int, degree: int) -> list[tuple[int, ...]]:
    """Of each axis, in each term of a polynomial. The constant term is first."""
    return [term for term in product(range(degree + 1), repeat=axes) if sum(term) <= degree]
