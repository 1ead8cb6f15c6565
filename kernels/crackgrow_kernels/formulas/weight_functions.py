"""K for any stress through the wall, by weight functions of Shen and Glinka's form.

Yn is K/(S√(πa)) for a stress S(x/a)^n in the uncracked body. A point's Y0 and Y1 fix its weight function.
"""

from collections.abc import Sequence
from math import pi, prod, sqrt
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink

# The fit below is never extrapolated in a/t: for long cracks its denominator reaches 0 near 0.9.
DEEPEST_FITTED, _SHORT_OF_POLE = 0.8, 0.86
_LEAST_TIP_RATIO = 1 / 32
RAMP_POWERS = (0, 1, 1.5, 2, 2.5, 3)
# Y0 and Y1 of a plate, fitted to the solutions of API 579 and of Chapuliot. By the power of a/t: terms in p^0 to p^3.
_A = {
    0: (0.8846, -0.2429, -0.1911, 0.3857),
    2: (-4.9077, 14.2878, -12.9675, 3.5733),
    3: (7.1731, -28.5806, 34.8181, -13.6574),
    4: (-3.2552, 17.7827, -26.2611, 12.1780),
}
_B = {
    0: (0.6070, 0.1288, -0.6513, 0.9614),
    2: (-1.2205, 1.7370, 3.2173, -5.5445),
    3: (1.7638, -4.3699, -3.9968, 11.3126),
    4: (-0.8562, 3.6261, 0.4133, -6.3571),
}
_C = {
    0: (0.8440, 0.0521, -1.5793, 2.4463),
    2: (-0.3468, -7.9450, 18.7970, -11.1342),
    3: (-0.5642, 10.2158, -22.6344, 13.8408),
}
_D = {
    0: (0.0180, 0.2462, 0.2179, -0.3832),
    2: (-0.2112, 4.6321, -10.6336, 6.5586),
    3: (0.4901, -5.4274, 11.5598, -7.0189),
}


def _beta(n: int, power: float) -> float:
    """The integral of z^n (1 - z)^power from 0 to 1."""
    return prod(i / (i + power + 1) for i in range(1, n + 1)) / (power + 1)


def _twice_integrated(terms: dict[float, Real], scale: float, x: Real) -> Real:
    """From 0 to x, by Horner's rule in √x. The terms are by their powers of x, from -0.5 up."""
    root, total = np.sqrt(x), 0.0
    for power in (half / 2 for half in range(round(2 * max(terms)), -2, -1)):
        total = total * root + terms.get(power, 0.0) * (scale / ((power + 1) * (power + 2)))
    return total * (root * x)


class Deepest(NamedTuple):
    """The deepest point of a surface crack. `moment` is Y under a pipe's global bending."""

    y0: Real
    y1: Real
    moment: Real = 0.0

    def _terms(self) -> dict[float, Real]:
        """The weight function, by powers of 1 - x/a."""
        m1, m3 = sqrt(2) * pi * (3 * self.y1 - self.y0) - 4.8, 3 * sqrt(2) * pi * (self.y0 - 2 * self.y1) + 1.6
        return {-0.5: 1.0, 0.0: m1, 0.5: 3.0, 1.0: m3}

    def power(self, n: int) -> Real:
        """Yn."""
        return self[n] if n < 2 else sum(sqrt(2) / pi * _beta(n, k) * term for k, term in self._terms().items())

    def ramp(self, start: Real) -> Real:
        """Y for the stress x/a - `start`, from there on. It is at most 1."""
        return _twice_integrated(self._terms(), sqrt(2) / pi, 1 - start)

    def ramp_roots(self, start: Real) -> Real:
        """The part of a surface crack's `ramp` that is no polynomial."""
        terms, x = self._terms(), 1 - start
        low, high = (sqrt(2) / pi * terms[power] / ((power + 1) * (power + 2)) for power in (-0.5, 0.5))
        return (high * x + low) * x * np.sqrt(x)

    def ramps(self, sums: Sequence[Real], inverse: Real) -> Real:
        """As `Tip.ramps`, without each one's `ramp_roots`."""
        (s0, s1, _, s2, _, s3), terms = sums, self._terms()
        squares = s0 + inverse * (inverse * s2 - 2 * s1)
        cubes = s0 + inverse * (inverse * (3 * s2 - inverse * s3) - 3 * s1)
        return sqrt(2) / pi * (terms[0.0] / 2 * squares + terms[1.0] / 6 * cubes)


class EdgeFront(Deepest):
    """A straight front, for which this form is the better under steep stresses."""

    def _terms(self) -> dict[float, Real]:
        e0, e1 = pi / sqrt(2) * self.y0 - 2, pi / sqrt(2) * self.y1 - 4 / 3
        return {-0.5: 1.0, 0.5: (105 * e1 - 30 * e0) / 8, 1.5: (70 * e0 - 175 * e1) / 8}


class Tip(NamedTuple):
    """Where the front meets the surface. See `Deepest`."""

    y0: Real
    y1: Real
    moment: Real = 0.0

    def _terms(self) -> dict[float, Real]:
        """The weight function, by powers of x/a."""
        n1, n2 = 3 * pi * (2 * self.y0 - 5 * self.y1) - 8, 15 * pi * (3 * self.y1 - self.y0) + 15
        return {-0.5: 1.0, 0.0: n1, 0.5: n2, 1.0: -1 - n1 - n2}

    def power(self, n: int) -> Real:
        """Yn."""
        return self[n] if n < 2 else sum(2 / pi / (n + k + 1) * term for k, term in self._terms().items())

    def ramp(self, start: Real) -> Real:
        """As `Deepest.ramp`."""
        before = _twice_integrated(self._terms(), 2 / pi, start)
        return np.where(start < 1, self.y1 - start * self.y0 + before, 0.0)

    def ramps(self, sums: Sequence[Real], inverse: Real) -> Real:
        """Of many ramps that start before the depth 1/`inverse`, from their slopes times x to each of `RAMP_POWERS`."""
        root, total = np.sqrt(inverse), 0.0
        for (power, term), own in reversed(list(zip(self._terms().items(), sums[2:], strict=True))):
            total = total * root + term * own * (2 / pi / ((power + 1) * (power + 2)))
        return self.y1 * sums[0] + inverse * (total * root - self.y0 * sums[1])


Weights = Deepest | Tip


def roundness(r: Real) -> Real:
    """p, the fit's variable for a/c."""
    return r / (r + 0.4)


def _fitted(table: dict[int, tuple[float, float, float, float]], p: Real, u: Real) -> Real:
    return sum((((c3 * p + c2) * p + c1) * p + c0) * u**j for j, (c0, c1, c2, c3) in table.items())


def held_depth(u: Real, piece: Real = None) -> Real:
    """a/t, up to the end of the fit. A `piece` under that lets a step's trial states run a little past it."""
    return np.where((u if piece is None else piece) > DEEPEST_FITTED, DEEPEST_FITTED, np.minimum(u, _SHORT_OF_POLE))


def plate(r: Real, u: Real) -> tuple[Deepest, Tip]:
    """A surface crack in a wide plate, for r = a/c up to 2 and u = a/t, which is not held here."""
    p = roundness(r)
    deepest = 1 / ((1 + r) * _fitted(_A, p, u))
    p_tip = np.where(kink(r < _LEAST_TIP_RATIO), roundness(_LEAST_TIP_RATIO), p)
    tip = np.sqrt(r / (1 + r)) / _fitted(_C, p_tip, u)
    return Deepest(deepest, deepest * _fitted(_B, p, u)), Tip(tip, tip * _fitted(_D, p_tip, u))


def edge(u: Real, piece: Real = None) -> EdgeFront:
    """An edge crack in a strip that is free to rotate. Beyond the fit, K rises as the ligament to the power -1.5."""
    held = held_depth(u, piece)
    y0 = ((1 - held) / np.maximum(1 - u, 1e-6)) ** 1.5 / _fitted(_A, 0.0, held)
    return EdgeFront(y0, y0 * _fitted(_B, 0.0, held))
