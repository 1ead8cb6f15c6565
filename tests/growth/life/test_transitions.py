"""Breakthrough, leak before break and surfacing, against worked values and closed forms."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import case
from outside_values import ROOT_METRE, STEEL, first_cycle

PLATE = {
    "geometry": {"thickness": 10},
    "cracks": [{"depth": 2, "half_length": 4}],
    "load": {"membrane_range": 100},
    "law": STEEL,
    "model": {"breakthrough": True},
}


@pytest.mark.parametrize("backend", ["kernel", "reference"])
@pytest.mark.parametrize(
    ("u", "first", "half_length", "cycles"), [(0.8, 651014, 10.522, 840534), (1, 708340, 13.909, 852256)]
)
def test_a_surface_crack_goes_on_as_a_through_crack(u, first, half_length, cycles, backend):
    found = crackgrow.run(PLATE | {"stop": {"depth_fraction": u, "length": 50}}, backend=backend).columns
    names = "breakthrough_cycles", "breakthrough_half_length", "cycles", "leak_cycles"
    assert [found[name][0] for name in names] == approx([first, half_length, cycles, 852256 - 708340], rel=1e-4)


@pytest.mark.parametrize(("critical", "leaks"), [(40, True), (10, False), (5, False)])
def test_it_leaks_first_if_it_is_shorter_than_the_critical_length(critical, leaks):
    """The second crack fails as it breaks through, and the third before."""
    load, toughness = {"membrane_range": 100, "stress_ratio": 0.5, "residual": 50}, 250 * np.sqrt(np.pi * critical)
    found = crackgrow.run(PLATE | {"load": load, "stop": {"toughness": toughness}}, backend="reference").columns
    assert found["critical_half_length"][0] == approx(critical, rel=1e-5)
    assert (found["leaks_first"][0], found["leak_cycles"][0] > 0) == (leaks, leaks)
    assert np.isfinite(found["breakthrough_cycles"][0]) == (critical > 5)


@pytest.mark.parametrize(("kind", "expected"), [("corner-hole", 15.463), ("double-corner-hole", 17.307)])
def test_a_corner_crack_at_a_hole_goes_on_with_the_same_length(kind, expected):
    hole = {"kind": kind, "thickness": 5, "hole_radius": 4, "width": 40}
    history = first_cycle(**PLATE | {"geometry": hole, "cracks": [{"depth": 4, "half_length": 3}]})
    assert history["delta_k_right"][np.argmax(history["through"])] / ROOT_METRE == approx(expected, abs=5e-4)


@pytest.mark.parametrize(("half_length", "widened"), [(2, 2.4), (10, 10)])
def test_an_embedded_flaw_surfaces_when_its_ligament_is_two_fifths_of_a(half_length, widened):
    """A round one would have a/c = 2.4, and is widened to 2."""
    flaw = {"kind": "embedded", "depth": 2, "half_length": half_length, "ligament": 0.8 + 1e-9}
    history = first_cycle(**PLATE | {"geometry": {"thickness": 30}, "cracks": [flaw], "model": {}})
    first = np.argmax(history["centre_depth"] == 0)
    assert history["centre_depth"][0] == approx(2.8)
    assert (history["depth"][first], history["right_tip"][first]) == approx((4.8, widened))


def test_a_leak_is_judged_on_the_crack_that_has_reached_the_far_face():
    given = case(model={"breakthrough": True}, stop={"toughness": 1500})
    found, old = (
        crackgrow.run(x).columns for x in (given, given | {"model": given["model"] | {"leak": "at-breakthrough"}})
    )
    whole = crackgrow.run(given | {"stop": {"toughness": 1500, "depth_fraction": 1}}).columns
    assert found["leak_half_length"] == approx(whole["breakthrough_half_length"], rel=1e-3)
    assert found["leak_cycles"] == approx(whole["cycles"] - whole["breakthrough_cycles"], rel=1e-3)
    assert (found["cycles"], old["leak_half_length"]) == (old["cycles"], found["breakthrough_half_length"])


@pytest.mark.parametrize(
    ("late", "changes"), [((0.5, 1), ["is overgrown"]), ((0.5, 9), ["appears"]), ((3, 1), ["appears"])]
)
def test_a_late_crack_is_lost_only_if_it_lies_wholly_within_another(late, changes):
    first = {"depth": 2, "half_length": 4, "position": 0}
    cracks = [first, {"depth": late[0], "half_length": late[1], "position": 0.5, "initiation_cycles": 1}]
    summary = crackgrow.run(case(cracks=cracks)).summary()
    assert [row["change"] for row in summary["changes"]] == changes
    assert summary["cycles"] == approx(
        crackgrow.run(case(cracks=[first, cracks[1] | {"initiation_cycles": 0}])).cycles[0], rel=2e-4
    )


def _through_from_the_start(load, backend="kernel", **stop):
    given = {"cracks": [{"depth": 9, "half_length": 10}], "load": load, "stop": {"length": 40} | stop}
    return crackgrow.run(PLATE | given, backend=backend)


def _between(*states):
    return {"blocks": [{"states": [{"membrane": m, "bending": b} for m, b in states], "cycles": 1}]}


@pytest.mark.parametrize("backend", ["kernel", "reference"])
@pytest.mark.parametrize(
    "load",
    [
        {"profile": {"depths": [0, 10], "ranges": [-100, -20]}, "stress_ratio": -1},
        {"profile": {"depths": [0, 10], "ranges": [20, 100]}, "stress_ratio": -1},
        _between((0, 0), (60, 40)),
        _between((0, 0), (60, -40)),
        _between((0, 0), (-10, -110)),
    ],
)
def test_a_through_crack_grows_by_the_range_on_its_worse_face(load, backend):
    expected = _through_from_the_start({"membrane_range": 100}).cycles
    assert _through_from_the_start(load, backend).cycles == approx(expected, rel=2e-4)


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_a_through_crack_may_break_on_the_face_that_does_not_grow_it(backend):
    """The front face cycles from 0 to 100 MPa, and the back stays at 120."""
    found = _through_from_the_start(_between((60, -60), (110, -10)), backend, toughness=120 * np.sqrt(np.pi * 30))
    assert found.columns["final_half_length"][0] == approx(30, rel=1e-4)


def test_flaws_that_join_across_the_whole_wall_fail_alike_when_it_is_mirrored():
    def life(own, other):
        sizes = (7, 8, 0, own), (11, 14, 0, other), (1, 2, 45, own)
        cracks = [dict(zip(("depth", "half_length", "position", "side"), x, strict=True)) for x in sizes]
        given = {"geometry": {"thickness": 20}, "cracks": cracks, "material": {"yield_strength": 420}}
        return crackgrow.run(PLATE | given | {"stop": {"toughness": 3700}}).cycles[0]

    assert life("front", "back") == approx(life("back", "front"), rel=1e-4)


def test_a_flaw_that_could_both_surface_and_join_at_the_start_does_the_same_from_either_end():
    def changes(way):
        cracks = [
            {"kind": "embedded", "depth": 1.5, "half_length": 5, "ligament": 16.5, "position": -15 * way},
            {"kind": "embedded", "depth": 2.1, "half_length": 2.2, "ligament": 0.6, "position": 0},
            {"depth": 0.6, "half_length": 1.8, "position": 3 * way},
        ]
        found = crackgrow.run(PLATE | {"geometry": {"thickness": 20}, "cracks": cracks, "model": {}})
        return list(found.table("changes")["change"][:3])

    assert changes(1) == changes(-1) == ["joins", "joins", "surfaces"]
