"""Plastic collapse in every geometry, and cracks that are drawn larger than their body."""

import numpy as np
import pytest

import crackgrow

LAW = {"C": 1e-13, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
STEEL = {"yield_strength": 300, "tensile_strength": 500}
FLOW = 400
SURFACE = {"thickness": 20, "width": 200}, {"depth": 3, "half_length": 20}


def run(geometry, crack, load, inputs=None, **tables):
    tables = {"geometry": geometry, "cracks": [crack], "load": load, "law": LAW, "material": STEEL} | tables
    return crackgrow.run(crackgrow.Case.model_validate(tables), inputs=inputs)


def pinned(lost):
    """The limit stress of a strip with a notch in one side, over the flow stress."""
    return np.hypot(lost, 1 - lost) - lost


def compact(a):
    """The specimen's limit force, by Merkle and Corten's form without constraint."""
    ligament = 50 - a
    x = 2 * a / ligament
    return (np.sqrt(x * x + 2 * x + 2) - x - 1) * 10 * ligament


HOLE = {"hole_radius": 5, "width": 60, "thickness": 5}
# The load, and what it is over the flow stress when a crack of this depth and half length collapses.
LIMITS = {
    "centre": ({"width": 100}, "membrane", 200, lambda a, c: 1 - c / 50),
    "double-edge": ({"width": 100}, "membrane", 200, lambda a, c: 1 - a / 50),
    "edge": ({"width": 100}, "membrane", 200, lambda a, c: pinned(a / 100)),
    "compact": ({"width": 50, "thickness": 10}, "force", 20e3, lambda a, c: compact(a)),
    "hole": (HOLE, "force", 72e3, lambda a, c: (50 - a) * 5),
    "double-hole": (HOLE, "membrane", 200, lambda a, c: (50 - 2 * a) / 60),
    "corner-hole": (HOLE, "membrane", 325, lambda a, c: (50 - a * c / 5) / 60),
    "corner": ({"thickness": 10, "width": 100}, "membrane", 250, lambda a, c: pinned(a / 10 * c / (c + 10))),
}


@pytest.mark.parametrize("kind", LIMITS)
def test_a_life_ends_at_the_limit_load(kind):
    geometry, load, size, limit = LIMITS[kind]
    crack = {"half_length": 1} if kind == "centre" else {"depth": 1} | ({"half_length": 1} if "corner" in kind else {})
    result = run(geometry | {"kind": kind}, crack, {f"{load}_range": size})
    final = result.table("cracks")
    assert result.stop_reason[0] == "collapse"
    assert FLOW * limit(final["depth"][0], final["half_length"][0]) == pytest.approx(size, rel=1e-4)


def test_each_thing_that_is_said_relaxes_an_assumption():
    load, stop, material = {"membrane_range": 60, "stress_ratio": 0.75}, {"toughness": 6000}, {"yield_strength": 300}
    said = [
        ("material.tensile_strength", 500),
        ("material.yield_plateau", False),
        ("stop.pin_jointed", False),
        ("stop.fad", False),
    ]
    before = run(*SURFACE, load, material=material, stop=stop)
    assert before.stop_reason[0] == "fad"
    for path, value in said:
        assert (path in [each.key for each in before.assumed]) == (path != "stop.fad")
        {"material": material, "stop": stop}[path.split(".")[0]][path.split(".")[1]] = value
        after = run(*SURFACE, load, material=material, stop=stop)
        assert after.cycles[0] >= before.cycles[0] * (1 - 1e-4)
        assert path not in [each.key for each in after.assumed]
        before = after
    assert before.stop_reason[0] == "depth"


def test_a_toughness_above_the_laws_own_is_remarked():
    law = {"kind": "hartman-schijve", "D": 1e-10, "p": 2, "threshold": 50, "toughness": 2000}
    law |= {"rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
    result = run(*SURFACE, {"membrane_range": 100}, law=law, stop={"toughness": 3000})
    assert any("stop.toughness: has no effect" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("geometry", "crack", "key", "sizes"),
    [
        (*SURFACE, "depth", [20, 35]),
        (*SURFACE, "half_length", [100, 5000]),
        ({"kind": "embedded", "thickness": 20}, {"depth": 1, "half_length": 5}, "depth", [10, 50]),
        ({"thickness": 20}, {"kind": "embedded", "depth": 1, "half_length": 5, "ligament": 3}, "depth", [9, 50]),
        ({"kind": "edge", "width": 20}, {"depth": 1}, "depth", [20, 50]),
        ({"kind": "corner-hole"} | HOLE, {"depth": 1, "half_length": 1}, "half_length", [25, 500]),
    ],
)
def test_a_crack_that_is_drawn_larger_than_its_body_has_failed(geometry, crack, key, sizes):
    inputs = {f"cracks.0.{key}": np.array([crack[key], *sizes], float)}
    cycles = run(geometry, crack, {"membrane_range": 50}, inputs, material={}).cycles
    assert cycles[0] > 0
    assert cycles[1:].tolist() == [0, 0]


def test_fracture_near_the_edge_always_has_a_life():
    inputs = {"load.membrane_range": np.linspace(15, 45, 3000)}
    tables = {"model": {"breakthrough": True}, "stop": {"toughness": 6000}, "solver": {"max_steps": 2000}}
    plate, crack = {"thickness": 20, "width": 100}, {"depth": 1, "half_length": 5}
    result = run(plate, crack, {"membrane_range": 30}, inputs, material={}, **tables)
    assert set(result.stop_reason) == {"fracture", "edge"}
