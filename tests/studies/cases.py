"""Cases that several test files share."""

import itertools
import math

import numpy as np
from scipy import integrate, stats

import crackgrow

# The life of `plate()` with C = 1e-11.
MEDIAN = 2_509_036
LAW = {"kind": "paris", "C": 1e-11, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
FIELD = {
    "length": 40,
    "density": 0.1,
    "depth": {"distribution": "lognormal", "mean": 0.5, "cov": 0.4},
    "aspect_ratio": {"distribution": "uniform", "min": 0.3, "max": 1},
}


def lognormal(median, sigma_ln=0.3):
    return {"distribution": "lognormal", "median": median, "sigma_ln": sigma_ln}


def normal(mean=0, std=1):
    return {"distribution": "normal", "mean": mean, "std": std}


def plate(**tables):
    given = {
        "geometry": {"thickness": 20, "width": 200},
        "cracks": [{"depth": 0.5, "half_length": 1.5}],
        "load": {"membrane_range": 100},
        "law": LAW,
        "stop": {"depth_fraction": 0.8},
    }
    return crackgrow.Case.model_validate({key: table for key, table in (given | tables).items() if table is not None})


def population(**study):
    """Life is proportional to 1/C, so it is lognormal about MEDIAN."""
    return plate(law=LAW | {"C": lognormal(1e-11)}, study=study)


def weld(field=FIELD, **study):
    return plate(geometry={"thickness": 20}, cracks=None, crack_field=field, study=study)


def assert_identical(one, other):
    assert one.summary() == other.summary()
    assert (one.stop_reason == other.stop_reason).all()
    for group in ("columns", "flags", "inputs"):
        ours, theirs = getattr(one, group), getattr(other, group)
        assert list(ours) == list(theirs)
        for name in ours:
            assert ours[name].tobytes() == theirs[name].tobytes(), name


def centre(**tables):
    """A centre crack in an infinite plate, which has closed forms. A table that is given adds to the case's own."""
    given = {
        "geometry": {"kind": "centre"},
        "cracks": [{"half_length": 1}],
        "load": {"membrane_range": 100},
        "law": LAW,
        "stop": {"length": 20},
    }
    merged = {
        key: {name: value for name, value in (given[key] | table).items() if value is not None}
        for key, table in tables.items()
        if isinstance(given.get(key), dict)
    }
    return given | tables | merged


def centre_life(start=1.0, end=20.0, stress=100.0, coefficient=1e-11):
    return 2 * ((start / 1e3) ** -0.5 - (end / 1e3) ** -0.5) / (coefficient * (stress * math.sqrt(math.pi)) ** 3)


def centre_size(cycles, life):
    """The half length, from 1 mm, of a crack that would reach 20 mm at `life`."""
    return (1 - (1 - 20**-0.5) * np.minimum(cycles / life, 1)) ** -2.0


# The lives of `scattered()`.
LIVES = stats.lognorm(0.5, scale=centre_life())


def scattered(**tables):
    return centre(**tables | {"law": {"C": lognormal(1e-11, 0.5)} | tables.get("law", {})})


def over_lives(function, *edges):
    """The integral of a function of the life times its density, in stretches between which it may jump."""
    return sum(
        integrate.fixed_quad(lambda u: function(np.exp(u)) * LIVES.pdf(np.exp(u)) * np.exp(u), *ends, n=200)[0]
        for ends in itertools.pairwise(np.log(np.clip(edges, 1e4, 1e8)))
    )


def chance_of_missing(size, median=4.0, exponent=3.0):
    return 1 / (1 + (size / median) ** exponent)
