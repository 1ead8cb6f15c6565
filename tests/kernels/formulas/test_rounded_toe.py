"""Mk at a rounded toe."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from crackgrow_kernels.formulas.rounded_toe import CONSTANTS, factors, tip_depth, toe

JOINTS = ("t-joint", "cruciform", "butt")
# The joint, the angle, the radius, the length, a/t and a/c; and Mk for each load at the depth, then at the tips.
WORKED = [
    (("t-joint", 30, 0.1, 2.2, 0, 0.5), (1.88380, 1.99658, 1.88380, 1.99658)),
    (("t-joint", 30, 0.1, 2.2, 0.005, 0.5), (1.70846, 1.81495, 1.84305, 1.95455)),
    (("t-joint", 45, 0, 2, 0.02, 1), (1.56474, 1.78045, 3.28514, 3.78596)),
    (("t-joint", 70, 0.02, 1, 0.1, 0.2), (1.06120, 1.12364, 1.98838, 2.31018)),
    (("cruciform", 45, 0.05, 2.5, 0.001, 1), (2.91266, 2.26482, 3.00045, 2.32755)),
    (("cruciform", 45, 0, 2, 0.05, 0.25), (1.47479, 1.18225, 3.60628, 2.88714)),
    (("cruciform", 60, 0.5, 4, 0.2, 0.5), (1.07442, 1.00704, 1.35358, 1.10330)),
    (("cruciform", 25, 0.01, 1.5, 0.8, 0.1), (1.00308, 1.00019, 1.47916, 1.26689)),
    (("butt", 10, 0.2, 1, 0.01, 0.5), (1.24074, 1.18741, 1.32980, 1.26336)),
    (("butt", 20, 0.05, 1.5, 0.0005, 2), (1.99853, 1.78777, 2.02921, 1.81199)),
    (("butt", 35, 0.005, 0.3, 0.03, 0.4), (1.12812, 1.11418, 1.83164, 1.81970)),
    (("butt", 75, 0.15, 0.6, 0.002, 0.8), (1.70819, 1.57365, 1.73979, 1.60142)),
]
toes = st.builds(toe, st.sampled_from(JOINTS).map(CONSTANTS.get), st.floats(1, 90), st.floats(0, 2), st.floats(0.1, 20))
DEPTHS = np.geomspace(1e-5, 0.8, 60)


@pytest.mark.parametrize(("given", "expected"), WORKED)
def test_worked_values(given, expected):
    joint, angle, radius, length, u, ratio = given
    own = toe(CONSTANTS[joint], angle, radius, length)
    assert (*factors(u, own), *factors(tip_depth(u, ratio, radius, 1.0), own)) == approx(expected, abs=1e-5)


@pytest.mark.parametrize("angle", [10, 30, 45, 60, 75])
def test_a_sharp_toe_has_williamss_singularity(angle):
    wedge = np.pi + np.radians(angle)
    exponent = brentq(lambda x: np.sin(x * wedge) + x * np.sin(wedge), 0.5, 0.99) - 1
    near, nearer = factors(np.array([1e-8, 1e-9]), toe(CONSTANTS["t-joint"], angle, 0.0, 2.0))[0]
    assert np.log10(near / nearer) == approx(exponent, abs=0.004)


@settings(derandomize=True, deadline=None)
@given(toes)
def test_it_falls_steadily_to_one(own):
    for mk in factors(DEPTHS, own):
        assert np.all(np.diff(mk) < 0)
        assert 1 <= mk[-1] < 1.008


@settings(derandomize=True, deadline=None)
@given(toes)
def test_no_toe_is_worse_than_the_one_that_is_assumed(own):
    assumed = toe(CONSTANTS["any"], 75.0, 0.0, 4.0)
    assert np.all(np.divide(factors(DEPTHS, own), factors(DEPTHS, assumed)) < 1.003)


def test_a_toe_beyond_the_fit_takes_its_edge():
    constants = CONSTANTS["butt"]
    assert toe(constants, 90, 3.0, 50) == toe(constants, 75, 0.5, 4)
    assert toe(constants, 2, 0.4, 0.1) == toe(constants, 10, 0.9 * 0.3, 0.3)


def test_the_tips_go_no_deeper_than_their_limit():
    assert tip_depth(np.array([0.01, 0.5]), 1.0, 0.0, 0.015) == approx([0.01 * (0.012 + 0.11 / 1.4), 0.015])
