"""A misaligned joint lives as long as a straight one under the bending that beam theory gives."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import case, life

TOE = {"joint": "butt", "toe_angle": 25, "toe_radius": 1, "attachment_length": 20}
ANGLED = {"angular_misalignment": 1, "span": 200}
PEAKING = np.radians(1) * 100
STEEL = {"modulus": 207_000}


def joint(weld=None, **load):
    return case(weld=TOE | (weld or {}), load={"membrane_range": 100} | load, geometry={"thickness": 20})


@pytest.mark.parametrize(
    ("weld", "bending", "assumed"),
    [
        ({"axial_misalignment": 2, "span": 300}, 30, []),
        ({"axial_misalignment": -2, "span": 100, "far_span": 300}, 15, []),
        ({"axial_misalignment": 2}, 60, ["weld.span"]),
        (ANGLED, 30 * PEAKING, ["weld.ends"]),
        (ANGLED | {"ends": "fixed", "axial_misalignment": 2}, 15 * PEAKING + 30, []),
    ],
)
def test_in_tension(weld, bending, assumed):
    result = crackgrow.run(joint(weld, bending_range=10))
    assert result.cycles[0] == approx(life(joint(bending_range=10 + bending)), rel=1e-6)
    assert [x["key"] for x in result.summary()["assumed"] if x["key"] in ("weld.span", "weld.ends")] == assumed


def test_each_block_and_each_sample_is_bent_by_its_own_membrane_stress():
    def blocks(ratio):
        return [{"membrane_range": x, "bending_range": y + ratio * x, "cycles": 10} for x, y in ((100, 0), (20, 90))]

    given = joint({"axial_misalignment": 1, "span": 300}) | {"load": {"blocks": blocks(0)}}
    lives = crackgrow.run(given, {"weld.axial_misalignment": np.array([0.0, 2.0])}).cycles
    assert lives == approx([life(joint() | {"load": {"blocks": blocks(ratio)}}) for ratio in (0, 0.3)], rel=2e-4)


def test_compression_adds_at_least_the_bending_of_the_beam_column():
    def bending(stress):
        beta = 20 * np.sqrt(3 * complex(stress) / STEEL["modulus"])
        return (0.3 * PEAKING * stress * np.tanh(beta) / beta).real

    found = life(joint(ANGLED, stress_ratio=-1) | {"material": STEEL})
    steepest = 100 * (bending(-49.999) - bending(-50.001)) / 0.002
    assert found == approx(life(joint(bending_range=steepest, stress_ratio=-1)), rel=1e-4)
    assert steepest > bending(50) - bending(-50)


def test_a_plate_that_buckles_has_next_to_no_life_and_is_flagged():
    result = crackgrow.run(joint(ANGLED | {"span": 2000}, stress_ratio=-1) | {"material": STEEL})
    assert result.cycles[0] < 1 and "buckling" in result.summary()["flags"]
    assert not any("material.modulus" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (joint({"angular_misalignment": 1}), "weld.span: is required"),
        (joint({"axial_misalignment": 1, "far_span": 100}), "weld.span: is required"),
        (joint({"span": 100}), "weld.span: needs axial_misalignment or angular_misalignment"),
        (joint(ANGLED, stress_ratio=-1), "material.modulus: is required"),
        (
            joint(ANGLED) | {"geometry": {"kind": "pipe-axial", "side": "inner", "inner_radius": 200, "thickness": 20}},
            "weld.angular_misalignment: is for flat plates",
        ),
    ],
)
def test_what_cannot_be_bounded_is_refused(given, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(given)
