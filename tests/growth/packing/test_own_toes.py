"""Cracks that each have their own piece of a weld's toe."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import crackgrow
from crackgrow.case.values import Values
from crackgrow.growth.packing.weld import own_toes
from crackgrow.growth.schema.cracks import shapes
from growth_cases import PARIS, case, life

WELD = {"joint": "cruciform", "attachment_length": 30}
SCAN = {"positions": [-50, 0, 10, 50], "toe_angles": [20, 40, 60, 20], "toe_radii": [2, 1, 3, 3]}
RING = {"kind": "pipe-circumferential", "side": "inner", "inner_radius": 100, "thickness": 20}


def welded(cracks, weld=WELD, **tables):
    load = {"membrane_range": 100, "bending_range": 40}
    return case(weld=weld, cracks=cracks, load=load, geometry={"thickness": 20}) | tables


def crack(position=0.0, **keys):
    return {"depth": 0.3, "half_length": 1, "position": position} | keys


def toes(given):
    made = crackgrow.Case(**given)
    values = Values(made.fixed_values(), 1)
    return np.array([x[0] for x in own_toes(made, values, shapes(made.geometry, made.cracks, values)).values()]).T


def assumed(result):
    return [each["key"] for each in result.summary()["assumed"] if "toe_" in each["key"]]


@pytest.mark.parametrize("tables", [{}, {"law": PARIS | {"threshold": 63}, "model": {"row": "published"}}])
def test_random_rows_agree_with_the_reference(tables):
    rng, shape = np.random.default_rng(24), (2, 3)
    inputs = {
        "cracks.depth": rng.uniform(0.1, 1, shape),
        "cracks.aspect_ratio": rng.uniform(0.4, 1, shape),
        "cracks.position": np.cumsum(rng.uniform(5, 12, shape), axis=1),
        "cracks.toe_angle": rng.uniform(15, 75, shape),
        "cracks.toe_radius": rng.exponential(1, shape) * (rng.random(shape) < 0.8),
    }
    given = welded([crack()], **tables)
    reference = crackgrow.run(given | {"solver": {"rtol": 1e-5}}, inputs, backend="reference")
    assert crackgrow.run(given, inputs).cycles == approx(reference.cycles, rel=1e-4)


def test_a_cracks_own_toe_acts_as_the_welds_would():
    toe = {"toe_angle": 50, "toe_radius": 0.4}
    assert life(welded([crack(**toe)], WELD | {"toe_angle": 20})) == approx(life(welded([crack()], WELD | toe)), 2e-4)


def test_a_merged_crack_takes_the_steeper_angle_and_the_smaller_radius():
    pair = [crack(-1.5, toe_angle=60, toe_radius=2), crack(1.5, toe_angle=25, toe_radius=0.2)]
    (merged,) = crackgrow.run(welded(pair)).summary()["cracks"]
    assert (merged["toe_angle"], merged["toe_radius"]) == (60, 0.2)


def test_a_field_draws_a_toe_for_each_crack():
    angles = {"distribution": "uniform", "min": 20, "max": 70}
    field = {"length": 4000, "count": 12, "depth": 0.3, "aspect_ratio": 1, "toe_angle": angles, "toe_radius": 1}
    result = crackgrow.run(welded([], crack_field=field, study={"samples": 1}))
    assert len({each["toe_angle"] for each in result.summary()["cracks"]}) > 6
    assert not assumed(result)


def test_a_crack_takes_its_own_value_then_the_scans_worst_then_the_welds():
    cracks = [crack(-25), crack(10), crack(10, toe_angle=33), crack(50), crack(80)]
    found = toes(welded(cracks, WELD | {"scan": SCAN, "toe_angle": 10, "toe_radius": 2.5}))
    assert found == approx(np.array([[30.4, 1.48], [60, 2.8], [33, 2.8], [21, 2.5], [10, 2.5]]))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(2, 70), st.floats(0, 1), st.floats(0, 1))
def test_no_point_of_a_scan_is_missed(count, first, second):
    positions, angles = np.arange(count) * 2.0, np.random.default_rng(count).uniform(10, 75, count)
    left, right = sorted(0.1 + (positions[-1] - 0.3) * np.array([first, second]))
    own = crack((left + right + 0.1) / 2, half_length=(right + 0.1 - left) / 2)
    seen = np.r_[left, right + 0.1, positions[(positions > left) & (positions < right + 0.1)]]
    found = toes(welded([own], {"scan": {"positions": positions, "toe_angles": angles}}))
    assert found[0, 0] == approx(np.interp(seen, positions, angles).max())


def test_a_scan_round_a_pipe_repeats():
    cracks = [crack(10), crack(10 - 200 * np.pi)]
    first, second = toes(welded(cracks, WELD | {"scan": SCAN}, geometry=RING))
    assert second == approx(first)


def test_a_crack_beyond_the_scan_takes_the_severe_end():
    inside, beyond = (crackgrow.run(welded([crack(place)], WELD | {"scan": SCAN})) for place in (0, 49.5))
    assert (assumed(inside), assumed(beyond)) == ([], ["weld.toe_angle", "weld.toe_radius"])
    assert beyond.cycles[0] == approx(life(welded([crack()])), rel=2e-4)


def test_any_crack_raises_the_flag_of_its_sample():
    angles = np.array([[40.0, 80, 40], [40, 40, 80]])
    inputs = {"cracks.toe_angle": angles, "cracks.position": [[0, 9, 20]] * 2, "cracks.count": [2, 2]}
    assert list(crackgrow.run(welded([crack()]), inputs).flags["steep_toe"] == 0) == [True, False]


def test_a_list_may_have_columns_for_the_toe(tmp_path):
    (tmp_path / "list.csv").write_text(
        "depth,half length,position,Toe angle (deg),toe radius\n1,2,0,50,\n1,2,9,,2.54\n"
    )
    given = welded(None, WELD | {"toe_angle": 30, "toe_radius": 1}, cracks_file=str(tmp_path / "list.csv"))
    assert toes(given) == approx(np.array([[50, 1], [30, 2.54]]))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (welded([crack(toe_angle=40)], None), "cracks.0.toe_angle: needs a .weld. with"),
        (welded([crack()], {"model": "dijkstra", "toe_angle": 40, "scan": SCAN}), "weld.scan: needs"),
        (welded([crack()], {"scan": {"positions": [0, 1]}}), "give toe_angles, toe_radii or both"),
        (welded([crack()], {"scan": SCAN | {"positions": [0, 1, 1, 2]}}), "positions must rise"),
        (welded([crack()], {"scan": SCAN | {"toe_angles": [20, 40, 135, 20]}}), "one toe_angle, which must"),
    ],
)
def test_bad_toes(given, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(given)
