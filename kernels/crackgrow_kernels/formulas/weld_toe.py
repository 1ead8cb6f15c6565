"""Weld-toe magnification Mk by Dijkstra and by Maddox. u is depth over thickness; results are (membrane, bending)."""

from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink

# Dijkstra's fit changes form at these values of u.
DIJKSTRA_JOINTS = (0.001, 0.025, 0.1, 0.4)
# A, B and C of the base curve, for u under 0.025, 0.1 and 0.4.
_MEMBRANE_BASE = ((1.0291, 0.012040, -0.0034689), (0.93832, 0.016203, -0.006543), (0.96858, 0.011363, 0.0044927))
_BENDING_BASE = ((1.1362, 0.015011, -0.0034398), (0.88539, 0.031426, -0.015361), (0.95471, 0.019388, 0.0047441))


class Toe(NamedTuple):
    """The parts of Dijkstra's Mk that do not change as the crack grows."""

    angle_exponent: Real
    membrane_relief: Real
    membrane_decay: Real
    bending_relief: Real
    bending_decay: Real


def dijkstra_toe(angle: Real, radius_ratio: Real) -> Toe:
    """From the toe angle in degrees and the toe radius over the thickness (Kim et al., eqs. 7 and 8, corrected)."""

    def a_theta(theta: Real) -> Real:
        return 13.096e-3 + 28.119e-3 * theta - 139.45e-6 * theta**2

    # A_rho turns negative for a very sharp toe; the floor caps f_rho at 1.
    return Toe(
        angle_exponent=-0.5 * np.log10(a_theta(angle) / a_theta(70.0)),
        membrane_relief=np.maximum(0.71032 - 0.024015 / (radius_ratio + 0.028061), 0.0),
        membrane_decay=105.29 - 1993.8 * radius_ratio**2,
        bending_relief=np.maximum(0.70754 - 0.020160 / (radius_ratio + 0.024502), 0.0),
        bending_decay=75.323 - 1541.7 * radius_ratio**2,
    )


def dijkstra(u: Real, toe: Toe, piece: Real) -> tuple[Real, Real]:
    """Kim et al., eq. 6. The piece of the fit that holds at u = `piece` is used, so that a step sees no joint."""
    floor, first, second, last = DIJKSTRA_JOINTS
    f_theta = (10 * np.where(piece < floor, floor, u)) ** toe.angle_exponent

    def mk(base: tuple[tuple[float, ...], ...], relief: Real, decay: Real) -> Real:
        a, b, c = (np.where(piece < first, x, np.where(piece < second, y, z)) for x, y, z in zip(*base, strict=True))
        f_rho = 1 - relief * np.exp(-decay * u)
        return np.where(piece < last, (a + b / (u - c)) * np.where(piece < second, f_theta * f_rho, 1.0), 1.0)

    return (
        mk(_MEMBRANE_BASE, toe.membrane_relief, toe.membrane_decay),
        mk(_BENDING_BASE, toe.bending_relief, toe.bending_decay),
    )


def maddox(u: Real, length_ratio: Real) -> tuple[Real, Real]:
    """The two-dimensional solution for a sharp 45° toe; `length_ratio` is attachment length over thickness."""

    def mk(joint: Real, near: Real, far: float, far_exponent: Real) -> Real:
        shallow = kink(u <= joint)
        unbounded = np.where(shallow, near, far) * u ** np.where(shallow, -0.31, far_exponent)
        return np.where(kink(unbounded < 1), 1.0, unbounded)

    short = length_ratio <= 2
    membrane = mk(
        joint=np.where(short, 0.05 * length_ratio**0.55, 0.073),
        near=np.where(short, 0.51 * length_ratio**0.27, 0.615),
        far=0.83,
        far_exponent=np.where(short, -0.15 * length_ratio**0.46, -0.20),
    )
    capped = np.minimum(length_ratio, 1.0)
    bending = mk(0.03 * capped**0.55, 0.45 * capped**0.21, 0.68, -0.19 * capped**0.21)
    return membrane, bending
