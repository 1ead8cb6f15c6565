"""Mk at a rounded weld toe: a closed form fitted to the plane finite elements of data/toe_mk.csv.

It is Kt at no depth, follows the corner's singularity at a sharp toe, and falls to 1 deep in the wall. Lengths are over
the thickness, so u is a/t. Angles are in degrees. `tools/toe_table.py` makes the table and the constants again.
"""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink

# What was fitted: the toe's angle, the attachment's length, and the largest radius, alone and over that length.
ANGLES, LENGTHS = (10.0, 75.0), (0.3, 4.0)
_LARGEST_RADIUS, _LARGEST_RADIUS_TO_LENGTH = 0.5, 0.9
# The terms of the logarithms of B, A and D, as products of the variables in `toe`.
TERMS = (
    ("", "x", "xx", "y", "yy", "yyy", "xy", "xyy", "xz", "xxz", "w", "xw"),
    ("", "x", "xx", "z", "yz", "yw"),
    ("", "y", "yy", "yw"),
)
Constants = Sequence[Sequence[float]]
# Under membrane stress, and under bending.
CONSTANTS: dict[str, tuple[Constants, Constants]] = {
    "t-joint": (
        (
            (-2.341, -0.674, -0.337, -0.144, -0.360, 0.013, -0.065, 0.028, 0.436, 0.725, -0.106, 0.248),
            (-2.581, 0.768, -0.133, 0.192, -0.495, 0.463),
            (2.125, 0.338, 0.167, -0.432),
        ),
        (
            (-2.097, -0.358, -0.199, -0.295, -0.472, 0.098, -0.337, 0.067, 1.112, 0.547, -0.125, -0.775),
            (-2.628, 0.789, -0.049, 0.335, -0.298, -0.052),
            (1.699, 0.400, 0.264, -0.574),
        ),
    ),
    "cruciform": (
        (
            (-1.840, -0.529, -0.278, -0.602, -0.397, 0.105, -0.477, 0.212, 1.098, 0.707, -0.215, -0.551),
            (-2.621, 0.787, -0.064, 0.002, 0.006, -0.272),
            (1.395, 0.485, 0.350, -0.750),
        ),
        (
            (-2.484, -0.363, -0.214, -0.118, -0.256, -0.022, -0.229, 0.011, 0.903, 0.477, 0.082, -0.570),
            (-2.593, 0.777, -0.105, 0.708, -0.401, -0.144),
            (2.604, 0.074, 0.154, -0.361),
        ),
    ),
    "butt": (
        (
            (-2.078, -0.277, -0.236, -0.715, -0.293, 0.085, -0.272, 0.096, 0.909, 0.429, -0.010, -0.515),
            (-2.610, 0.794, -0.084, -0.063, -0.023, -0.355),
            (1.339, 0.425, 0.372, -0.919),
        ),
        (
            (-2.635, -0.233, -0.196, -0.263, -0.211, -0.018, -0.055, -0.027, 0.678, 0.289, 0.263, -0.468),
            (-2.593, 0.782, -0.118, 0.671, -0.396, -0.304),
            (2.584, 0.045, 0.142, -0.429),
        ),
    ),
}
# A joint that is not named takes the more severe constants for each load.
CONSTANTS["any"] = CONSTANTS["cruciform"][0], CONSTANTS["t-joint"][1]


class Toe(NamedTuple):
    """The parts of Mk that do not change as the crack grows: μ, which follows Williams's exponent; ρ; B, h and D."""

    toe_power: Real
    toe_radius: Real
    membrane_reach: Real
    membrane_core: Real
    membrane_decay: Real
    bending_reach: Real
    bending_core: Real
    bending_decay: Real


def largest_radius(length: Real) -> Real:
    """That was fitted, for an attachment of this length."""
    return np.minimum(_LARGEST_RADIUS_TO_LENGTH * length, _LARGEST_RADIUS)


def _within(value: Real, ends: tuple[float, float]) -> Real:
    return np.minimum(np.maximum(value, ends[0]), ends[1])


def toe(constants: tuple[Constants, Constants], angle: Real, radius: Real, length: Real) -> Toe:
    """The polynomials are not to be trusted beyond the fit, so a toe outside it takes the nearest edge."""
    angle, length = _within(angle, ANGLES), _within(length, LENGTHS)
    radius = np.minimum(radius, largest_radius(length))
    x, y, w = np.log(angle / 30), 4 / (1 + 2 * length) - 1, np.sqrt(radius)
    variables = {"x": x, "y": y, "z": w / np.sqrt(length), "w": w}

    def fitted(weights: Sequence[float], terms: Sequence[str]) -> Real:
        products = (prod(variables[name] for name in term) for term in terms)
        return np.exp(sum(weight * product for weight, product in zip(weights, products, strict=True)))

    membrane, bending = ((b, a * radius, d) for b, a, d in (map(fitted, load, TERMS) for load in constants))
    return Toe(angle / (90 + angle + 0.002 * angle**2), radius, *membrane, *bending)


def factors(u: Real, toe: Toe) -> tuple[Real, Real]:
    """Membrane and bending Mk of an edge crack, and at the deepest point of a surface crack."""

    def mk(reach: Real, core: Real, decay: Real) -> Real:
        q = decay * u
        return (1 + reach / (np.sqrt(u * (u + 1.25 * core) + core**2) * (1 + q * (1 + q)))) ** toe.toe_power

    return (
        mk(toe.membrane_reach, toe.membrane_core, toe.membrane_decay),
        mk(toe.bending_reach, toe.bending_core, toe.bending_decay),
    )


def tip_depth(u: Real, aspect_ratio: Real, radius: Real, deepest: Real) -> Real:
    """The u at which a surface crack's tips take their Mk, which is at most `deepest`."""
    # (0.012 + 0.11·r/(r + 0.4))·u·(u + 6ρ)/(u + 2ρ), with one division.
    found = (0.0048 + 0.122 * aspect_ratio) * u * (u + 6 * radius) / ((aspect_ratio + 0.4) * (u + 2 * radius))
    return np.where(kink(found > deepest), deepest, found)
