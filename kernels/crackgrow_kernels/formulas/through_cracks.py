"""Through cracks. `a` is the half length of a centre crack and the whole length of any other; `width` is full."""

import numpy as np

from crackgrow_kernels.branching import Real, kink
from crackgrow_kernels.formulas.newman_raju import UnitK


def _inside(x: Real) -> Real:
    """Keeps K finite for trial states past the far edge."""
    return np.where(kink(x > 1 - 1e-6), 1 - 1e-6, x)


def centre_crack(a: Real, width: Real) -> UnitK:
    """Tada's form of the secant formula."""
    x = _inside(2 * a / width)
    return UnitK((1 - 0.025 * x**2 + 0.06 * x**4) * np.sqrt(np.pi * a / np.cos(np.pi / 2 * x)), 0.0)


def edge_crack(a: Real, width: Real) -> UnitK:
    """Tada's formulas for tension and for bending in the plate's plane."""
    x = np.maximum(_inside(a / width), 1e-12)
    angle = np.pi / 2 * x
    sine, cosine = np.sin(angle), np.cos(angle)
    scale = np.sqrt(np.pi * a * sine / (cosine * angle)) / cosine
    return UnitK(scale * (0.752 + 2.02 * x + 0.37 * (1 - sine) ** 3), scale * (0.923 + 0.199 * (1 - sine) ** 4))


def double_edge_crack(a: Real, width: Real) -> UnitK:
    """Two equal cracks, one from each edge."""
    x = _inside(2 * a / width)
    y = (1.122 - 0.561 * x - 0.205 * x**2 + 0.471 * x**3 - 0.190 * x**4) / np.sqrt(1 - x)
    return UnitK(y * np.sqrt(np.pi * a), 0.0)


def compact_specimen(a: Real, width: Real, thickness: Real) -> UnitK:
    """K for a unit force, with a and the width measured from the load line."""
    x = _inside(a / width)
    f = (2 + x) / (1 - x) ** 1.5 * (0.886 + 4.64 * x - 13.32 * x**2 + 14.72 * x**3 - 5.6 * x**4)
    return UnitK(0.0, 0.0, f / (thickness * np.sqrt(width)))


def hole_crack(a: Real, radius: Real) -> UnitK:
    """One crack from a hole in an infinite plate: the fit that keeps the short and the long crack's limits."""
    k = a / (a + radius)
    y = 3.3645 - 7.209304 * k + 8.230965 * k**2 - 3.500286 * k**3 - 2.923363 * k**4 + 4.306705 * k**5 - 1.562110 * k**6
    return UnitK(y * np.sqrt(np.pi * a), 0.0)


def double_hole_crack(a: Real, radius: Real) -> UnitK:
    """Two equal cracks from a hole in an infinite plate: a fit to Bowie's solution."""
    return UnitK((0.9439 + 0.6865 / (0.2772 + a / radius)) * np.sqrt(np.pi * a), 0.0)
