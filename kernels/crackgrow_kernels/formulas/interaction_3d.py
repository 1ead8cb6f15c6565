"""How two coplanar surface cracks raise each other's K, in three dimensions.

A closed form, fitted to the elastic solver in `tools/surface_cracks`, for a half-space in tension with ν = 0.3.
"""

from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real

# The range of a/c in the fit.
FITTED_RATIOS = (0.1, 3.0)


class Factors(NamedTuple):
    """What multiplies K at the tip that faces the neighbour, at the deepest point, and at the other tip."""

    near: Real
    deepest: Real
    far: Real


def opening(a: Real, c: Real) -> Real:
    """h, which sets how far a crack is felt: 0.8·E'·V/(πc²), for its opening volume V under unit stress."""
    return 1.342 * a * a / np.sqrt(c * c + 0.35 * a * c + 1.583 * a * a)


def factors(a1: Real, c1: Real, g: Real, a2: Real, c2: Real, through: Real) -> Factors:
    """On crack 1, from crack 2 across the gap g. `through` is the factor of two through cracks at that tip."""
    h1, h2 = opening(a1, c1), opening(a2, c2)
    per_depths, per_h2, t, w, q = 1 / (a1 + a2), 1 / h2, a2 / (a2 + g), c2 / (c2 + g), c2 / (c2 + a2)
    above = 1 + 1.03 * c1 / (c1 + g) * np.sqrt(q * c1 / (c1 + c2)) + 0.71 * t * np.sqrt(c1 * per_depths)
    # g/(c2 + g) and g/(a2 + g) are not 1 - w and 1 - t, which would cancel as the gap closes.
    below = (
        1
        + (g + 1.21 * np.sqrt(g * w * c2) + 0.34 * h1 * np.sqrt(q * g / (a2 + g))) * per_h2
        + 1.15 * c2 * np.sqrt(c1 * h1 * per_h2 / (a1 * a2 * a2))
        + 0.83 * w * np.sqrt(t * c2 * per_h2)
        + 2.3 * c1 / (c1 + h1) * np.sqrt(a1 * per_depths * h1 / (h1 + g))
    )

    def at(x: Real, u: float, v: float) -> Real:
        s, screened = np.sqrt(x * (x + 2 * c2)), h2 + x + u * c2 * np.sqrt(x / (x + a2)) + v * np.sqrt(c2 * h2)
        return 1 + c2 * c2 * h2 / (s * (x + c2 + s) * screened)

    deep = g + c1 * (g + 1.03 * c1 + 1.52 * a1) / (g + c1 + 2.7 * a1) + 0.75 * a1 * a1 / (g + a1 + 2.25 * a2)
    far = g + c1 * (1.81 * g + 2.02 * c1 + 1.15 * a1) / (g + c1 + 1.49 * a1)
    return Factors(1 + (through - 1) * above / below, at(deep, 1.0, 0.68), at(far, 0.77, 0.88))
