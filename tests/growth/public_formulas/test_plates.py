"""K of a crack that is off centre, has broken through, or is embedded."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from crackgrow import stress_intensity
from outside_values import quick

pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")


def test_an_off_centre_through_crack():
    plate = {"width": 2, "position": 0.5, "membrane": 1, "through": True}
    found = [stress_intensity(None, 0.4, 1, far_tip=far, **plate).tip for far in (False, True)]
    assert found / np.sqrt(np.pi * 0.4) == approx([1.6734, 1.3134], abs=5e-5)


@pytest.mark.parametrize(
    ("a", "c", "nearer", "farther", "near", "far", "centred"),
    [
        (0.2, 0.4, 0.5, 3, 1.0622, 1.0422, 1.006),
        (0.5, 1, 1.25, 6, 1.1947, 1.1214, 1.024),
        (0.8, 2, 4, 10, 1.1286, 1.0798, 1.042),
        (0.8, 0.8, 1, 4, 1.4082, 1.2216, 1.054),
    ],
)
def test_an_off_centre_surface_crack(a, c, nearer, farther, near, far, centred):
    def over_wide(**place):
        found = stress_intensity(a, c, 1, width=nearer + farther, membrane=1, **place)
        return np.divide(found, stress_intensity(a, c, 1, membrane=1))

    assert over_wide(position=(farther - nearer) / 2) == approx([far, near], abs=5e-5)
    assert over_wide(position=(nearer - farther) / 2, far_tip=True) == approx([far, far], abs=5e-5)
    assert over_wide() == approx([centred, centred], abs=5e-4)


@quick
@given(st.floats(0.5, 7.9), st.floats(4, 40), st.floats(0, 50), st.sampled_from([None, "fitted"]))
def test_position_is_symmetric_and_leaves_a_centred_crack_as_it_was(a, c, position, solution):
    plate = {"width": 200, "membrane": 70, "bending": 30, "solution": solution}
    left, centred, right = np.transpose(stress_intensity(a, c, 10, position=[-position, 0, position], **plate))
    assert left == approx(right)
    assert centred == approx(stress_intensity(a, c, 10, **plate))


def test_breaking_through_raises_k_at_the_tips():
    c = 0.8 / np.array([1, 0.5, 0.25])
    after = stress_intensity(None, c, 1, membrane=1, through=True).tip
    assert after == approx(np.sqrt(np.pi * c))
    assert after / stress_intensity(0.8, c, 1, membrane=1).tip == approx([1.05, 1.31, 1.82], abs=5e-3)


@pytest.mark.parametrize(
    "profile",
    [{"coefficients": [100, -60]}, {"coefficients": [40, 60]}, {"depths": [0, 4, 10], "ranges": [100, 76, 40]}],
)
def test_a_through_crack_takes_a_linear_profiles_highest_stress(profile):
    assert stress_intensity(None, 20, 10, profile=profile, through=True).tip == approx(100 * np.sqrt(20 * np.pi))


@pytest.mark.parametrize(
    ("a", "ligament", "terms"),
    [
        (0.1, 0.1, (1.044, -2.44, 0, -3.166)),
        (0.1, 0.3, (0.94, -1.875, -0.1146, -1.844)),
        (0.2, 0.25, (1.06, -2.20, -0.6666, -0.6666)),
    ],
)
def test_an_embedded_flaw_in_bending(a, ligament, terms):
    expected = np.sqrt(np.pi * a / (1 + 1.464 * 0.5**1.65)) * np.dot(terms, [1, ligament, a, a * ligament])
    for centre in ligament + a, 1 - ligament - a:
        assert stress_intensity(a, 2 * a, 1, kind="embedded", centre_depth=centre, bending=1).deepest == approx(
            expected
        )


@pytest.mark.parametrize("centre", [0.25, 0.35, 0.45])
def test_a_small_penny_in_bending_is_near_its_closed_form_and_its_bound_is_above(centre):
    """Under a stress that is linear across it, K is 2√(a/π) times the stress two thirds of the way to the front."""
    a, flaw = 0.05, {"kind": "embedded", "centre_depth": centre, "bending": 1}
    unit = 2 * np.sqrt(a / np.pi)
    k, tall = (np.array(stress_intensity(a, c, 1, **flaw)) / unit for c in (a, 0.999 * a))
    exact = np.array([1 - 2 * (centre - 2 * a / 3), 1 - 2 * centre])
    assert k[0] == approx(exact[0], abs=0.03)
    assert k[1] > exact[1]
    assert np.all(tall > exact)


def test_an_embedded_flaw_takes_the_highest_stress_that_it_covers():
    flaw, profile = {"kind": "embedded", "centre_depth": 5}, {"depths": [0, 3, 5.5, 20], "ranges": [500, 10, 80, 0]}
    assert stress_intensity(1, 3, 20, profile=profile, **flaw) == approx(
        stress_intensity(1, 3, 20, membrane=80, **flaw)
    )
