"""What the tests against outside values share."""

import numpy as np
from hypothesis import settings

import crackgrow

ROOT_METRE = np.sqrt(1000)
METRES = {"rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
STEEL = {"C": 1e-11, "m": 3, **METRES}
quick = settings(max_examples=25, deadline=None, derandomize=True)


def k_in_metres(*sizes, **given):
    """At the deepest point and a tip, in MPa√m."""
    return np.array(crackgrow.stress_intensity(*sizes, **given)) / ROOT_METRE


def assert_percent_within(errors, low, high, rounding=0.5):
    """The bounds are as they were printed, in per cent."""
    assert low - rounding <= 100 * np.min(errors)
    assert 100 * np.max(errors) <= high + rounding


def first_cycle(**tables):
    """The history of a case's first cycle, on the reference backend."""
    given = {"law": STEEL} | tables | {"stop": tables.get("stop", {}) | {"cycles": 1}}
    return crackgrow.run(given, backend="reference").table("history")


def first_delta_k(history, crack=0):
    """At the deepest point and the left and right tips."""
    row = np.flatnonzero(history["crack"] == crack)[0]
    return np.array([history[f"delta_k_{point}"][row] for point in ("depth", "left", "right")])
