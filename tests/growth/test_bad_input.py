"""Bad cases are refused by name; bad samples are set aside."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import MM, PARIS, THREE, case, life, through

BLOCKS = {"blocks": [{"membrane_range": 100, "cycles": 1.5}]}
RETARDED = {"retardation": {"model": "wheeler", "exponent": 1}, "material": {"yield_strength": 300}}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (case(geometry={"thicknes": 20}), "geometry: unknown key 'thicknes'; did you mean 'thickness'"),
        (case(geometry={"thickness": "20 MPa"}), "geometry.thickness:"),
        (case(geometry={"width": 20}), "geometry.thickness: is required"),
        (case(geometry={"thickness": 20, "hole_radius": 2}), "geometry.hole_radius: does not apply"),
        (case(load={"membrane_range": np.nan}), "load.membrane_range: must be a finite number"),
        (case(load={"membrane_range": 100, "stress_ratio": 1}), "load.stress_ratio: must be a finite number below 1"),
        (case(load={}), "load: give membrane_range or bending_range"),
        (case(load={"history": {"values": []}}), "load.history:.*empty"),
        (case(load=BLOCKS | {"membrane_range": 1}), "load.membrane_range: does not apply"),
        (case(cracks=[]), "cracks: give one of"),
        (case(cracks=[{"depth": 20, "half_length": 30}]), "cracks.0.depth: must be less than the thickness"),
        (case(cracks=[*THREE, {"depth": 1, "half_length": 3, "position": 98}]), "cracks.3.position:.*outside"),
        (case(cracks=[{"depth": 1, "half_length": 100}]), "cracks.0.half_length:.*outside"),
        (case(cracks=[{"depth": 1}]), "cracks.0: give half_length or aspect_ratio"),
        (case(cracks=[THREE[0], {"depth": 1, "half_length": 1}]), "cracks.1.position: is required"),
        (case(law={"C": 1e-11, "m": 3}), "law.rate_unit: is required"),
        (case(law=PARIS | {"k_unit": "MPa"}), "law.k_unit:"),
        (case(law=PARIS | {"kind": "walker"}), "law.n: is required"),
        (case(law=PARIS | {"n": 0.5}), "law.n: does not apply"),
        (case(law={"preset": "nasgro-2024"}), "did you mean 'nasgro-2024-t3'"),
        (case(law={"preset": "nasgro-2024-t3", **MM}), "cannot be changed"),
        (case(law={"kind": "piecewise", "stages": [{"C": 1e-13, "m": 3}] * 2, **MM}), "never cross"),
        (case(weld={"model": "dijkstra", "toe_angle": 45, "toe_radius": 2.6}), "weld.toe_radius: is over 0.125"),
        (case(geometry={"kind": "corner", "thickness": 20}, cracks=THREE), "only surface cracks interact"),
        (
            through(load={"bending_range": 1}),
            "load.bending_range: does not",
        ),
        (through(weld={"toe_angle": 45}), "weld: Mk is for surface cracks"),
        (through(stop={}), "stop.length:"),
        (through(cracks=[{"half_length": 1, "depth": 1}]), "cracks.0.depth: does not apply"),
        (
            case(geometry={"kind": "corner", "thickness": 20}, stop={"fad": True}),
            "stop.toughness: is required by",
        ),
        (case(stop={"fad": True, "toughness": 2000}), "material.yield_strength: is required"),
        (case(load=BLOCKS, **RETARDED), "load.blocks.0.cycles: must be a whole number"),
        (
            case(load={"membrane_range": 1, "weibull": {"shape": 1, "cycles": 1e7}}, **RETARDED),
            "retardation: needs the order",
        ),
    ],
)
def test_refused(given, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(given)


@pytest.mark.parametrize(
    ("tables", "field"),
    [
        ({"geometry": {"thickness": 0.02}, "cracks": [{"depth": 0.001, "half_length": 0.002}]}, "geometry.thickness"),
        ({"cracks": [{"depth": 0.001, "half_length": 0.002}]}, "cracks.0.depth"),
        ({"load": {"membrane_range": 1e8}}, "load.membrane_range"),
        ({"law": PARIS | {"threshold": 3}}, "law.threshold"),
        ({"law": PARIS | {"C": 3e-5}}, "law.C"),
        ({"stop": {"toughness": 100}}, "stop.toughness"),
        ({"load": {"history": {"values": [0, 1], "scale": 1}}}, "load.history"),
    ],
)
def test_implausible_magnitudes_are_warned_of(tables, field):
    assert any(warning.startswith(field) for warning in crackgrow.run(case(**tables)).warnings)
    assert not crackgrow.run(case()).warnings


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_a_bad_sample_leaves_the_rest_untouched(backend):
    inputs = {
        "cracks.depth": [[1], [np.nan], [0], [1], [-1], [1], [1]],
        "load.membrane_range": [100, 100, 100, np.inf, 100, 100, 100],
        "load.stress_ratio": [0, 0, 0, 0, 0, 1, 0],
    }
    result = crackgrow.run(case(), inputs, backend=backend)
    assert list(result.stop_reason) == ["depth", *["invalid"] * 5, "depth"]
    assert np.isnan(result.cycles[1:-1]).all()
    assert result.cycles[[0, -1]] == approx(life(case(), backend=backend), rel=1e-9)


@pytest.mark.parametrize("load", [{"membrane_range": 100}, BLOCKS])
def test_all_samples_bad(load):
    assert set(crackgrow.run(case(load=load), {"law.m": [-1, np.nan]}).stop_reason) == {"invalid"}


def test_inputs_replace_the_cases_cracks_key_by_key():
    expected = life(case(cracks=[{"depth": 2, "half_length": 4}]))
    by_ratio = case(cracks=[{"depth": 1, "aspect_ratio": 0.5}])
    assert crackgrow.run(by_ratio, {"cracks.depth": [2.0]}).cycles[0] == expected
    assert crackgrow.run(case(), {"cracks.0.depth": [2.0], "cracks.0.aspect_ratio": [0.5]}).cycles[0] == expected
    with pytest.raises(crackgrow.InputError, match=r"cracks\.0\.position|cracks\.position"):
        crackgrow.run(case(), {"cracks.depth": [[1.0, 2.0]]})


def test_absurd_numbers_end_and_never_give_a_negative_life():
    rng = np.random.default_rng(0)
    inputs = {path: 10 ** rng.uniform(low, high, 300) for path, (low, high) in {
        "cracks.0.depth": (-12, 1.3), "cracks.0.half_length": (-12, 1), "law.C": (-300, 100), "law.m": (-2, 1.47),
        "load.membrane_range": (-30, 30)}.items()}  # fmt: skip
    for cracks in (THREE[:1], THREE):
        result = crackgrow.run(case(cracks=cracks, solver={"max_steps": 2000}), inputs)
        assert np.all((result.cycles >= 0) | (result.stop_reason == "step_limit"))
        # Only a rate too small to square counts as none.
        log_rate = np.log10(inputs["law.C"]) + inputs["law.m"] * np.log10(inputs["load.membrane_range"] * 1e-13)
        assert np.all(log_rate[result.stop_reason == "arrest"] < -70)
