"""K in a row under the complete model, put together by hand from the public functions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import crackgrow
from growth_cases import THREE, case, life
from outside_values import first_cycle, first_delta_k, quick

pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")
LOAD = {"membrane_range": 100}


@pytest.mark.parametrize("interaction", [True, "3d"])
def test_each_crack_has_its_own_width_factor_the_rows_and_its_neighbours(interaction):
    model = {"row": "complete", "interaction": interaction}
    history = first_cycle(geometry={"thickness": 5, "width": 32}, cracks=THREE, load=LOAD, model=model)
    a, c, x = (np.array([crack[key] for crack in THREE]) for key in ("depth", "half_length", "position"))
    filled = 2 * c * np.sqrt(a / 5) / 32
    for i in range(3):
        near, far = (
            crackgrow.stress_intensity(a[i], c[i], 5, width=32, position=x[i], membrane=100, far_tip=is_far)
            for is_far in (False, True)
        )
        own = np.array([near.deepest, *((near.tip, far.tip) if x[i] < 0 else (far.tip, near.tip))])
        excess = np.zeros(3)
        for side, others in (([1, 0, 2], range(i)), ([1, 2, 0], range(i + 1, 3))):
            felt = [np.ones(3)]
            for j in others:
                gap = abs(x[i] - x[j]) - c[i] - c[j]
                plane = crackgrow.interaction_factor(2 * c[i], gap, 2 * c[j]), 1, 1
                felt.append(
                    crackgrow.interaction_factor_3d(a[i], c[i], gap, a[j], c[j]) if interaction == "3d" else plane
                )
            excess += np.max(felt, axis=0)[side] - 1
        row = np.cos(np.pi / 2 * (filled.sum() - filled[i])) ** -0.25
        assert first_delta_k(history, i) == approx(own * row * (1 + excess))


def test_through_cracks_raise_each_others_outer_tips():
    cracks = [{"depth": 0.8, "half_length": 1, "position": 0}, {"depth": 0.8, "half_length": 3, "position": 5}]
    model = {"row": "complete", "interaction": "3d", "breakthrough": True}
    history = first_cycle(geometry={"thickness": 1}, cracks=cracks, load=LOAD, model=model, stop={"length": 50})
    history = {name: np.asarray(history[name])[history["through"] > 0] for name in history}
    assert first_delta_k(history)[1:] / (100 * np.sqrt(np.pi)) == approx([1.215286, 1.392870], abs=1e-6)


@quick
@given(st.floats(-20, 20), st.floats(0.5, 2), st.floats(0.8, 1.3), st.floats(0.1, 10))
def test_a_mirrored_row_lives_as_long_and_a_scaled_one_by_its_power(shift, hot_spot, factor, size):
    def lives(sign, s):
        cracks = [
            {
                "depth": s * x["depth"],
                "half_length": s * x["half_length"],
                "position": sign * s * (x["position"] + shift),
            }
            for x in THREE
        ]
        cracks[0]["stress_factor"] = factor
        along = {"positions": sign * s * np.array([-30, 5, 60])[::sign], "factors": [1, hot_spot, 0.7][::sign]}
        model, load = {"row": "complete", "interaction": "3d"}, LOAD | {"bending_range": 40, "along": along}
        return life(case(geometry={"thickness": 12 * s, "width": 150 * s}, cracks=cracks, load=load, model=model))

    assert lives(-1, size) == approx(lives(1, 1) / np.sqrt(size), rel=2e-4)
