"""Slower growth inside an overload's plastic zone.

`ahead` is how far that zone still reaches beyond the front, and `own` is the zone of the present cycle.
"""

import numpy as np

from crackgrow_kernels.branching import Real, kink

PLANE_STRESS, PLANE_STRAIN = 2.0, 6.0


def constraint(k_max: Real, yield_strength: Real, thickness: Real) -> Real:
    """β of a through crack, by the rule in Wichita State's course AE 737."""
    return np.clip(6.7 - 1.5 / thickness * (k_max / yield_strength) ** 2, PLANE_STRESS, PLANE_STRAIN)


def plastic_zone(k_max: Real, yield_strength: Real, constraint: Real) -> Real:
    """(Kmax/σy)²/(βπ), where β is 2 in plane stress and 6 in plane strain."""
    # A sample's constants are divided apart, so that a loop over cycles does it once.
    return np.maximum(k_max, 0.0) ** 2 * (1 / (constraint * np.pi * yield_strength**2))


def wheeler_factor(own: Real, ahead: Real, exponent: Real) -> Real:
    """What multiplies the rate."""
    return np.where(kink(own < ahead), (own / ahead) ** exponent, 1.0)


def willenborg_reduction(k_max: Real, own: Real, ahead: Real, threshold_ratio: Real, shut_off: Real) -> Real:
    """K_R, taken off both ends of the cycle. K_OL·√(1 - Δa/r_OL) equals Kmax·√(ahead/own)."""
    phi = (1 - threshold_ratio) * (1 / (shut_off - 1))
    return np.where(kink(own < ahead), phi * k_max * (np.sqrt(ahead / own) - 1), 0.0)
