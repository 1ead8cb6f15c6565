"""Why runs end, and the ranges that they leave on the way."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS, THREE, both, case, life, through

STEEL = {"yield_strength": 355, "tensile_strength": 510, "modulus": 207000}


def paris_life(start, end, stress=100):
    return 2 * (start**-0.5 - end**-0.5) / (3e-13 * (stress * np.sqrt(np.pi)) ** 3)


def test_fracture_is_at_the_peak_load():
    kernel, _ = both(through(load={"membrane_range": 100, "stress_ratio": 0.5}, stop={"toughness": 1500}))
    critical = (1500 / 200) ** 2 / np.pi
    assert kernel.stop_reason[0] == "fracture"
    assert kernel.cycles[0] == approx(paris_life(1, critical), rel=1e-4)


def test_touching_tips_are_not_a_fracture():
    kernel, _ = both(case(cracks=THREE, stop={"toughness": 700}))
    assert (kernel.stop_reason[0], kernel.columns["merges"][0]) == ("fracture", 2)


def test_a_merge_can_be_the_fracture():
    kernel, _ = both(case(cracks=THREE, stop={"toughness": 360}))
    assert kernel.stop_reason[0] == "fracture"
    assert kernel.cycles[0] == approx(kernel.summary()["coalescences"][-1]["cycles"], rel=1e-9)


@pytest.mark.parametrize("method", ["adaptive", "fixed-ratio"])
def test_cycle_limit(method):
    kernel, _ = both(through(stop={"length": 30, "cycles": 5e5}, solver={"method": method}))
    assert (kernel.stop_reason[0], kernel.cycles[0]) == ("cycle_limit", 5e5)
    assert paris_life(1, kernel.columns["final_half_length"][0]) == approx(
        5e5, rel=1e-4 if method == "adaptive" else 0.01
    )


def test_stops_next_to_a_merge_are_within_rtol():
    merge = crackgrow.run(case(cracks=THREE, solver={"rtol": 1e-8})).summary()["coalescences"][0]
    inputs = {"stop.depth_fraction": merge["depth"] / 20 * (1 + np.linspace(-0.02, 0.02, 200))}
    loose, tight = (crackgrow.run(case(cracks=THREE, solver={"rtol": rtol}), inputs).cycles for rtol in (1e-3, 1e-8))
    assert loose == approx(tight, rel=1e-3)


def test_an_off_centre_crack_reaches_the_nearer_edge():
    kernel, _ = both(case(cracks=[{"depth": 1, "half_length": 2, "position": -90}]))
    assert kernel.stop_reason[0] == "edge"
    assert kernel.columns["final_half_length"][0] == approx(10, rel=1e-4)


@pytest.mark.parametrize(
    "tables",
    [
        {"law": PARIS | {"threshold": 400}},
        {"load": {"membrane_range": 0}},
        {"law": PARIS | {"threshold": 400}, "cracks": THREE},
    ],
)
@pytest.mark.parametrize("method", ["adaptive", "fixed-ratio"])
def test_nothing_grows(tables, method):
    kernel, _ = both(case(**tables, solver={"method": method}))
    assert (kernel.stop_reason[0], kernel.cycles[0], kernel.summary()["cycles"]) == ("arrest", np.inf, None)


def test_arrest_in_mid_life():
    falling = {"kind": "table", "sizes": [1, 10], "factors": [2, 0.2]}
    kernel, _ = both(
        case(
            geometry=falling,
            cracks=[{"depth": 1}],
            law=PARIS | {"threshold": 300, "intrinsic_size": 0},
            stop={"length": 9.9},
        )
    )
    a = kernel.columns["final_depth"][0]
    assert kernel.stop_reason[0] == "arrest"
    assert a > 5
    assert (2.2 - 0.2 * a) * 100 * np.sqrt(np.pi * a) == approx(300, rel=1e-4)


@pytest.mark.slow
def test_a_stopped_depth_slides_along_the_threshold_while_the_tips_run():
    given = case(
        cracks=[{"depth": 5, "half_length": 20}],
        load={"bending_range": 150},
        law=PARIS | {"threshold": 395, "intrinsic_size": 0},
    )
    kernel, _ = both(given | {"geometry": {"thickness": 20, "width": 570}, "stop": {"depth_fraction": 0.74}})
    history = kernel.table("history")
    sliding = np.isclose(history["delta_k_depth"], 395, rtol=1e-3)
    assert history["right_tip"][sliding].max() > 1.2 * history["right_tip"][sliding].min()
    assert history["delta_k_depth"].min() > 394.9


@pytest.mark.slow
def test_growth_that_fades_smoothly_is_an_arrest():
    falling = {"kind": "table", "sizes": [1, 10], "factors": [2, 0.2]}
    law = {"preset": "hartman-schijve-7050-t7451", "threshold": 300, "intrinsic_size": 0}
    kernel, _ = both(case(geometry=falling, cracks=[{"depth": 1}], law=law, stop={"length": 9.9}))
    a = kernel.columns["final_depth"][0]
    assert kernel.stop_reason[0] == "arrest"
    assert (2.2 - 0.2 * a) * 100 * np.sqrt(np.pi * a) == approx(300, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["kernel", "reference"])
@pytest.mark.parametrize(
    ("sizes", "factors", "stop", "law", "reason"),
    [
        # K peaks at 594.5 at a knot, and at 497.88 between two; it dips to 198.17 at a knot.
        ([0, 4, 5, 6, 50], [1, 1, 1.5, 0.8, 0.8], {"toughness": 594}, {}, "fracture"),
        ([1, 10], [2, 0.2], {"toughness": 497.6}, {}, "fracture"),
        ([0, 4, 5, 6, 50], [1.2, 1.2, 0.5, 1, 1], {}, {"threshold": 198.3, "intrinsic_size": 0}, "arrest"),
    ],
)
def test_a_brief_peak_or_dip_of_k_is_not_stepped_over(sizes, factors, stop, law, reason, backend):
    table = {"kind": "table", "sizes": sizes, "factors": factors}
    given = case(geometry=table, cracks=[{"depth": 1}], law=PARIS | law, stop=stop | {"length": 8})
    assert set(crackgrow.run(given, {"cracks.0.depth": np.linspace(1, 3, 7)}, backend=backend).stop_reason) == {reason}


def test_a_dormant_crack_waits_for_its_neighbour():
    cracks = [{"depth": 0.2, "half_length": 0.3, "position": -10}, {"depth": 2, "half_length": 3, "position": 0}]
    kernel, _ = both(case(cracks=cracks, law=PARIS | {"threshold": 150}))
    history = kernel.table("history")
    assert np.all(history["depth"][history["crack"] == 0] == 0.2)
    assert kernel.columns["merges"][0] == 1


@pytest.mark.parametrize("depth", [16, 17])
def test_a_crack_at_or_past_its_stop_has_no_life(depth):
    result = crackgrow.run(case(cracks=[{"depth": depth, "half_length": 20}]))
    assert (result.stop_reason[0], result.cycles[0]) == ("depth", 0)
    assert any("before it grows" in warning for warning in result.warnings)


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_steps_are_bounded(backend):
    result = crackgrow.run(case(solver={"max_steps": 2}), backend=backend)
    assert result.stop_reason[0] == "step_limit"
    assert np.isnan(result.cycles[0])


@pytest.mark.parametrize("method", ["adaptive", "fixed-ratio"])
def test_overlapping_and_nested_cracks_merge_before_the_first_step(method):
    spans = [(1, 0, 4), (3, -6, 2), (0.5, -3, -2.9), (2, 4, 6)]
    cracks = [
        {"depth": a, "half_length": (right - left) / 2, "position": (left + right) / 2} for a, left, right in spans
    ]
    kernel, _ = both(case(cracks=cracks, solver={"method": method}))
    assert [merge["cycles"] for merge in kernel.summary()["coalescences"]] == [0, 0, 0]
    assert kernel.cycles[0] == approx(
        life(case(cracks=[{"depth": 3, "half_length": 6}], solver={"method": method})), rel=1e-4
    )
    assert not kernel.summary()["flags"]


def test_the_cycle_count_of_leaving_a_range():
    given = case(geometry={"thickness": 20, "width": 40}, stop={"depth_fraction": 0.6})
    kernel, _ = both(given)
    assert kernel.flags["width_ratio"][0] == approx(life(given | {"stop": {"length": 10}}, 1e-7), rel=1e-4)
    assert any("c/b" in warning for warning in kernel.warnings)


@pytest.mark.parametrize(
    ("tables", "flag"),
    [
        ({"cracks": [{"depth": 2.1, "half_length": 1}]}, "aspect_ratio"),
        (
            {
                "geometry": {"thickness": 20},
                "cracks": [{"depth": 15, "half_length": 400}],
                "stop": {"depth_fraction": 0.9},
            },
            "depth_ratio",
        ),
        ({"weld": {"model": "dijkstra", "toe_angle": 75}}, "toe_angle"),
        ({"weld": {"model": "bowness-lee", "attachment_length": 5}}, "attachment_length"),
        ({"law": PARIS | {"kind": "elber"}, "load": {"membrane_range": 100, "stress_ratio": -1}}, "stress_ratio"),
        (
            {"law": {"preset": "walker-2024-t3"}, "load": {"membrane_range": 100, "stress_ratio": -0.5}},
            "stress_ratio",
        ),
    ],
)
def test_ranges(tables, flag):
    assert flag in crackgrow.run(case(**tables)).summary()["flags"]


def test_the_end_of_a_range_is_inside_it():
    given = case(geometry={"thickness": 20}, cracks=[{"depth": 2, "aspect_ratio": 2}], weld={"toe_angle": 75})
    assert not crackgrow.run(given).summary()["flags"]


@pytest.mark.parametrize("plateau", [False, True])
def test_assessment_diagram_of_a_centre_crack(plateau):
    given = through(
        geometry={"kind": "centre", "width": 100},
        load={"membrane_range": 200},
        material=STEEL | {"yield_plateau": plateau},
        stop={"fad": True, "toughness": 2000 if not plateau else 5000},
    )
    kernel, _ = both(given)
    a = kernel.columns["final_half_length"][0]
    lr, k = (
        200 / (1 - a / 50) / 355,
        crackgrow.stress_intensity(half_length=a, width=100, membrane=200, kind="centre").tip,
    )
    assert kernel.stop_reason[0] == "fad"
    if plateau:
        assert lr == approx(1, rel=1e-5)
    else:
        assert k / 2000 == approx((0.3 + 0.7 * np.exp(-207 / 355 * lr**6)) / np.sqrt(1 + lr**2 / 2), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("pinned", [False, True])
def test_assessment_diagram_of_surface_cracks(pinned):
    load = {"membrane_range": 150, "bending_range": 60}
    given = case(cracks=THREE, material=STEEL, stop={"fad": True, "toughness": 2000, "pin_jointed": pinned})
    kernel, _ = both(given | {"load": load | {"secondary_stress": 100}})
    assert kernel.stop_reason[0] == "fad"
    assert kernel.cycles[0] < life(given | {"load": load})


def test_a_fracture_that_is_close_to_the_edge_is_always_found():
    given = case(geometry={"thickness": 20, "width": 100}, model={"breakthrough": True}, stop={"toughness": 6000})
    ranges = np.random.default_rng(0).uniform(10, 60, 3000)
    result = crackgrow.run(given | {"solver": {"max_steps": 500}}, {"load.membrane_range": ranges})
    assert set(result.stop_reason) == {"edge", "fracture"}
