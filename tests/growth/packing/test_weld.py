"""The rounded toe in a run."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS, THREE, both, case, life

TOE = {"joint": "t-joint", "toe_angle": 35, "toe_radius": 1, "attachment_length": 20}
BENT = {"membrane_range": 100, "bending_range": 50}
SHALLOW = [{"depth": 0.1, "half_length": 0.3}]


def welded(weld=TOE, **tables):
    return case(weld=weld, load=BENT, cracks=SHALLOW, geometry={"thickness": 20}) | tables


@pytest.mark.parametrize(
    "tables",
    [
        {"weld": {}},
        {"cracks": THREE},
        {"law": PARIS | {"threshold": 63}},
        {
            "geometry": {"kind": "pipe-circumferential", "side": "outer", "inner_radius": 200, "thickness": 20},
            "load": {"moment_range": 2e8, "bending_range": 20},
        },
    ],
    ids=["severest", "row", "threshold", "pipe"],
)
def test_the_kernel_agrees_with_the_reference(tables):
    both(welded(**tables))


def test_random_toes_are_within_rtol():
    rng, count = np.random.default_rng(24), 400
    inputs = {
        "weld.toe_angle": rng.uniform(10, 75, count),
        "weld.toe_radius": rng.exponential(1, count) * (rng.random(count) < 0.8),
        "weld.attachment_length": rng.uniform(6, 80, count),
        "cracks.0.depth": 10 ** rng.uniform(-1.7, 0.3, count),
        "load.bending_range": rng.uniform(0, 200, count),
    }
    given = welded(cracks=[{"depth": 1, "aspect_ratio": 0.5}])
    lives = crackgrow.prepare(given)(inputs)
    assert lives == approx(crackgrow.prepare(given | {"solver": {"rtol": 1e-7}})(inputs), rel=1e-4)
    few = {path: values[:6] for path, values in inputs.items()}
    assert lives[:6] == approx(crackgrow.run(given | {"solver": {"rtol": 1e-6}}, few, backend="reference").cycles, 1e-4)


def test_a_joint_twice_the_size_has_the_life_that_similitude_gives():
    twice = TOE | {"toe_radius": 2, "attachment_length": 40, "surface_depth": 0.3}
    large = welded(twice, geometry={"thickness": 40}, cracks=[{"depth": 0.2, "half_length": 0.6}])
    assert life(large) == approx(life(welded()) / np.sqrt(2), rel=2e-4)


@pytest.mark.parametrize("key", TOE)
def test_what_is_left_out_shortens_the_life_and_is_listed(key):
    result = crackgrow.run(welded({name: value for name, value in TOE.items() if name != key}))
    assert result.cycles[0] < life(welded())
    assert [each["key"] for each in result.summary()["assumed"] if each["key"][5:] in TOE] == [f"weld.{key}"]


@pytest.mark.parametrize(
    ("beyond", "edge", "flag"),
    [
        ({"toe_angle": 85}, {"toe_angle": 75}, "steep_toe"),
        ({"toe_angle": 5}, {"toe_angle": 10}, "toe_proportions"),
        ({"toe_radius": 30}, {"toe_radius": 10}, "toe_proportions"),
        ({"attachment_length": 200}, {"attachment_length": 80}, "toe_proportions"),
        ({"attachment_length": 3}, {"attachment_length": 6}, "toe_proportions"),
    ],
)
def test_a_toe_beyond_the_fit_is_held_at_its_edge_and_flagged(beyond, edge, flag):
    outside, inside = (crackgrow.run(welded(TOE | each)) for each in (beyond, edge))
    assert outside.cycles == approx(inside.cycles, rel=1e-9)
    assert set(outside.summary()["flags"]) - set(inside.summary()["flags"]) == {flag}


def test_only_a_shallow_crack_is_flagged_under_dijkstras_mk():
    given = welded({"model": "dijkstra", "toe_angle": 45}, cracks=[{"depth": 1, "aspect_ratio": 0.5}])
    flags = crackgrow.run(given, {"cracks.0.depth": np.array([0.99, 1.0])}).flags
    assert list(flags["shallow_at_toe"] == 0) == [True, False]


@pytest.mark.parametrize(
    ("weld", "message"),
    [
        ({"model": "dijkstra", "toe_angle": 45, "joint": "butt"}, "weld.joint: Dijkstra's Mk is for T-joints"),
        ({"model": "bs7910-2d", "attachment_length": 30, "joint": "butt"}, "weld.joint: does not apply"),
        ({"joint": "lap"}, "weld.joint: 'lap' is not known"),
    ],
)
def test_a_joint_that_the_model_does_not_have_is_refused(weld, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(welded(weld))
