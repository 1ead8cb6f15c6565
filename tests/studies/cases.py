"""Cases that several test files share."""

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
