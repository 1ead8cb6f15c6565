"""Newman and Raju's equations for surface, corner and embedded elliptical cracks, at the ends of the two axes.

a is the depth, c the half length, u = a/t, and r is the smaller of a/c and c/a.
"""

from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, choose, kink

# sec x is kept finite for trial states past the plate's edge.
_NEARLY_RIGHT_ANGLE = 0.5 * np.pi - 1e-5


class UnitK(NamedTuple):
    """K at one point of a front for unit membrane stress and for unit bending stress, and for a unit force."""

    membrane: Real
    bending: Real
    force: Real = 0.0

    def under(self, membrane: Real, bending: Real, force: Real = 0.0) -> Real:
        """K for these loads."""
        return self.membrane * membrane + self.bending * bending + self.force * force


def shape_factor(r: Real) -> Real:
    """Q, the square of the elliptic integral of the second kind."""
    return 1 + 1.464 * r**1.65


def secant_argument(angle: Real) -> Real:
    """An angle whose secant is taken."""
    return np.where(kink(angle > _NEARLY_RIGHT_ANGLE), _NEARLY_RIGHT_ANGLE, angle)


def width_cosine(c: Real, u: Real, width: Real) -> Real:
    """1/fw²."""
    return np.cos(secant_argument(np.pi / width * c * np.sqrt(u)))


def _axis_ratio(a: Real, c: Real) -> Real:
    return np.minimum(a, c) / np.maximum(a, c)


def _shallow_bending(r: Real, u: Real, g22_start: float) -> tuple[Real, Real]:
    """H at the deepest and at the surface point for a/c ≤ 1."""
    g21, g22 = -1.22 - 0.12 * r, g22_start - 1.05 * r**0.75 + 0.47 * r**1.5
    return 1 + g21 * u + g22 * u**2, 1 - 0.34 * u - 0.11 * r * u


def _deep_bending(r: Real, u: Real, g22_start: float) -> tuple[Real, Real]:
    """H at the deepest and at the surface point for a/c > 1."""
    g11, g12 = -0.04 - 0.41 * r, 0.55 - 1.93 * r**0.75 + 1.38 * r**1.5
    g21, g22 = -2.11 + 0.77 * r, g22_start - 0.72 * r**0.75 + 0.14 * r**1.5
    return 1 + g21 * u + g22 * u**2, 1 + g11 * u + g12 * u**2


def _two_points(scale: Real, f_depth: Real, f_tip: Real, h_depth: Real, h_tip: Real) -> tuple[UnitK, UnitK]:
    depth, tip = scale * f_depth, scale * f_tip
    return UnitK(depth, depth * h_depth), UnitK(tip, tip * h_tip)


def surface_crack(a: Real, c: Real, thickness: Real, width: Real) -> tuple[UnitK, UnitK]:
    """A semi-elliptical crack in the middle of a plate: the deepest point, then a surface tip."""
    u, r = a / thickness, _axis_ratio(a, c)

    def shallow() -> tuple[Real, ...]:
        m1 = 1.13 - 0.09 * r
        m2 = -0.54 + 0.89 / (0.2 + r)
        m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        f = m1 + m2 * u**2 + m3 * u**4
        return f, f * (1.1 + 0.35 * u**2) * np.sqrt(r), *_shallow_bending(r, u, 0.55)

    def deep() -> tuple[Real, ...]:
        f = np.sqrt(r) * (1 + 0.04 * r) + 0.2 * r**4 * u**2 - 0.11 * r**4 * u**4
        return f * np.sqrt(r), f * (1.1 + 0.35 * r * u**2), *_deep_bending(r, u, 0.55)

    scale = np.sqrt(np.pi * a / (shape_factor(r) * width_cosine(c, u, width)))
    return _two_points(scale, *choose(kink(a <= c), shallow, deep))


def corner_crack(a: Real, c: Real, thickness: Real, width: Real) -> tuple[UnitK, UnitK]:
    """A quarter-elliptical crack at a plate's edge: the end of a, then the end of c."""
    u, r = a / thickness, _axis_ratio(a, c)
    y = np.minimum(a, c) / thickness
    g_depth, g_tip = 1.08 + 0.15 * y**2, 1.08 + 0.4 * y**2

    def shallow() -> tuple[Real, ...]:
        m1 = 1.08 - 0.03 * r
        m2 = -0.44 + 1.06 / (0.3 + r)
        m3 = -0.5 + 0.25 * r + 14.8 * (1 - r) ** 15
        f = m1 + m2 * u**2 + m3 * u**4
        return f * g_depth, f * g_tip * np.sqrt(r), *_shallow_bending(r, u, 0.64)

    def deep() -> tuple[Real, ...]:
        f = np.sqrt(r) * (1.08 - 0.03 * r) + 0.375 * r**2 * u**2 - 0.25 * r**2 * u**4
        return f * g_depth * np.sqrt(r), f * g_tip, *_deep_bending(r, u, 0.64)

    x = c / width * np.sqrt(u)
    f_width = 1 - 0.2 * x + 9.4 * x**2 - 19.4 * x**3 + 27.1 * x**4
    return _two_points(np.sqrt(np.pi * a / shape_factor(r)) * f_width, *choose(kink(a <= c), shallow, deep))


def embedded_crack(a: Real, c: Real, centre_depth: Real, width: Real) -> tuple[UnitK, UnitK]:
    """A buried ellipse in tension, its centre `centre_depth` under the nearer face: the end of a, then of c."""
    u, r, aspect = a / centre_depth, _axis_ratio(a, c), a / c
    shallow = kink(a <= c)
    m1 = np.where(shallow, 1.0, np.sqrt(r))
    f = m1 + 0.05 / (0.11 + aspect**1.5) * u**2 + 0.29 / (0.23 + aspect**1.5) * u**4
    g_tip = 1 - u**4 * np.sqrt(np.maximum(2.6 - 2 * u, 0.0)) / (1 + 4 * aspect)
    scale = np.sqrt(np.pi * a / (shape_factor(r) * width_cosine(c, u, width)))
    return _two_points(scale, f * m1, f * g_tip * np.where(shallow, np.sqrt(r), 1.0), 0.0, 0.0)


def embedded_bending(a: Real, c: Real, centre_depth: Real, thickness: Real) -> Real:
    """K for unit bending stress at the end of a nearer to the tensile face, for a ≤ c. It follows BS 7910."""
    p, u = (centre_depth - a) / thickness, a / thickness
    near = 1.044 - 2.44 * p - 3.166 * p * u
    small, large = 0.94 - 1.875 * p - 0.1146 * u - 1.844 * p * u, 1.06 - 2.2 * p - 0.6666 * u * (1 + p)
    factor = np.where(kink(p <= 0.1841), near, np.where(kink(u <= 0.125), small, large))
    return np.sqrt(np.pi * a / shape_factor(_axis_ratio(a, c))) * factor
