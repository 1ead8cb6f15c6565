"""Hot spots with centre cracks, whose probabilities have closed forms once the load that they share is known."""

import numpy as np
from scipy import stats

from studies.cases import centre, centre_life, centre_size, chance_of_missing, lognormal

RANGES = {"A": 100.0, "B": 90.0, "C": 90.0, "D": 70.0}
SERVICE, OF_LOAD, OF_C = 450_000, 0.15, 0.3
CURVE = {"median_size": 4, "exponent": 3, "size": "length"}


def hot_spots(ranges=RANGES, shared=True, sites=(), **study):
    rows = [{"name": name, "load.membrane_range": stress} for name, stress in ranges.items()]
    return centre(
        load={"scale": lognormal(1, OF_LOAD), "cycles_per": {"year": 150_000}},
        law={"C": lognormal(1e-11, OF_C)},
        sites={"rows": rows, "shared": ["load.scale"] * shared, **dict(sites)},
        study={"samples": 20_000, "service_cycles": [SERVICE]} | study,
    )


_LOADS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(60)
_OWN = np.linspace(-8, 8, 8001)


def given_load(stress, function):
    """The mean of a function of one site's life, at each node of the load."""
    lives = centre_life(stress=stress) * np.exp(-3 * OF_LOAD * _LOADS[:, None] - OF_C * _OWN)
    return np.average(function(lives), axis=1, weights=stats.norm.pdf(_OWN))


def over_loads(values):
    return np.average(values, weights=_WEIGHTS)


def lasting(cycles=SERVICE):
    return lambda lives: lives > cycles


def unseen(cycles):
    """The chance of being whole then, with nothing found."""
    return lambda lives: (lives > cycles) * chance_of_missing(2 * centre_size(cycles, lives))


def any_fails(survivals, shared=True, likelihoods=(1.0,)):
    """From each site's chance, given the load, of agreeing with what was seen and of lasting too."""
    if shared:
        return 1 - over_loads(np.prod(survivals, axis=0)) / over_loads(np.prod(likelihoods, axis=0) + 0 * _LOADS)
    return 1 - np.prod([over_loads(each) for each in survivals]) / np.prod(
        [over_loads(x + 0 * _LOADS) for x in likelihoods]
    )
