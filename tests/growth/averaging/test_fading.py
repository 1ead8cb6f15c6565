"""Points that are all but shut, where a law fades too steeply for ordinary steps."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS

WALKER = PARIS | {"kind": "walker", "n": 0.8}


def held_shut(law, load, depths, stresses, **tables):
    return {
        "geometry": {"thickness": 20, "width": 400},
        "cracks": [{"depth": 1, "half_length": 2}],
        "load": load | {"residual": {"depths": depths, "stresses": stresses}},
        "law": law,
        "solver": {"rtol": 1e-3, "max_steps": 20_000},
    } | tables


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    [
        held_shut(WALKER, {"membrane_range": 42, "bending_range": 21}, [0, 5, 12, 20], [200, -100, -200, 100]),
        held_shut({"preset": "nasgro-2024-t3"}, {"membrane_range": 45}, [0, 2, 8, 20], [300, 0, -400, -100]),
    ],
    ids=["walker", "nasgro"],
)
def test_a_depth_that_is_held_shut_while_the_tips_grow_has_the_life_of_a_far_tighter_run(given):
    exact = crackgrow.run(given | {"solver": {"rtol": 2e-5}}).cycles
    assert np.isfinite(exact).all()
    assert crackgrow.run(given).cycles == approx(exact, rel=1e-3)


def test_no_sample_runs_out_of_steps_and_none_depends_on_the_others():
    given = held_shut(WALKER, {"membrane_range": 60, "bending_range": 30}, [0, 5, 12, 20], [200, -100, -200, 100])
    inputs = {"load.scale": np.linspace(0.5, 1.6, 12)}
    result = crackgrow.run(given, inputs)
    assert set(result.stop_reason) == {"edge", "depth"}
    np.testing.assert_array_equal(crackgrow.run(given, inputs, chunk_size=5).cycles, result.cycles)
