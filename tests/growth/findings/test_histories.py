"""Each crack's history."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import THREE, case, random_population


@pytest.fixture(scope="module", params=["kernel", "reference"])
def result(request):
    return crackgrow.run(case(cracks=THREE[::-1]), backend=request.param)


def track(result, crack):
    history = result.table("history")
    return {name: column[history["crack"] == crack] for name, column in history.items()}


def test_cracks_keep_the_users_numbers_through_merges(result):
    merges = result.summary()["coalescences"]
    assert [(merge["left"], merge["right"], merge["merged"]) for merge in merges] == [(1, 0, 3), (2, 3, 4)]
    assert [track(result, i)["depth"][0] for i in range(3)] == [3, 1, 2]
    for merge in merges:
        ends = [track(result, merge[side])["cycles"][-1] for side in ("left", "right")]
        assert ends == [merge["cycles"]] * 2 == [track(result, merge["merged"])["cycles"][0]] * 2
    assert track(result, 4)["cycles"][-1] == result.cycles[0]


def test_histories_are_dense_and_rising(result):
    for crack in range(5):
        own = track(result, crack)
        assert np.all(np.diff(own["cycles"]) > 0)
        assert np.all(np.diff(np.log(own["depth"])) < 0.04)
        assert np.all(np.diff(own["right_tip"]) >= 0)
        assert all(np.all(np.isfinite(column)) for column in own.values())


def test_delta_k_includes_the_neighbours(result):
    own, plain = track(result, 1), crackgrow.stress_intensity(1, 2, 20, membrane=100)
    left, right = crackgrow.interaction_factor(4, [3, 4], [6, 8])
    first = [own[f"delta_k_{point}"][0] for point in ("depth", "left", "right")]
    assert first == approx([plain.deepest, plain.tip * left, plain.tip * right])


def test_every_row_lies_on_the_growth_curve():
    history = crackgrow.run(case()).table("history")
    stopped = crackgrow.run(case(solver={"rtol": 1e-7}), {"stop.depth_fraction": history["depth"][1:] / 20})
    assert history["cycles"][1:] == approx(stopped.cycles, rel=2e-4)


def test_a_replayed_sample_has_the_same_life():
    result = crackgrow.run(*random_population(20, 30, seed=2))
    assert result.table("history", 17)["cycles"].max() == result.cycles[17]
