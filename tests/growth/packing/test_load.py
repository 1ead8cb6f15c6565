"""What a case leaves unsaid of its load and its law is taken at the safe end, and a key says otherwise."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS, both, case, life, through

WALKER = PARIS | {"kind": "walker", "n": 0.6}
BLOCKS = [
    {"profile_scale": 1, "stress_ratio": -1.5, "cycles": 5},
    {"profile_scale": 0.5, "stress_ratio": 0.3, "cycles": 20},
]


def test_an_as_welded_toe_is_at_yield():
    def welded(**load):
        tables = {"weld": {"toe_angle": 45, "toe_radius": 1}, "material": {"yield_strength": 355}}
        return crackgrow.run(case(law=WALKER, load={"membrane_range": 100} | load, **tables))

    assumed = welded()
    assert assumed.cycles == welded(residual=355).cycles < welded(residual=0).cycles
    assert "load.residual" in str(assumed.summary()["assumed"])


@pytest.mark.parametrize("law", [PARIS, WALKER, PARIS | {"threshold": 63}], ids=["paris", "walker", "threshold"])
def test_a_load_and_its_profile_may_both_change_sign(law):
    profile = {"depths": [0, 3, 20], "ranges": [-200, 150, 40]}
    kernel, _ = both(
        case(law=law, cracks=[{"depth": 4, "half_length": 8}], load={"profile": profile, "blocks": BLOCKS})
    )
    ends = [(x["profile_scale"] / (1 - x["stress_ratio"]), x["stress_ratio"]) for x in BLOCKS]
    states = [
        {"states": [{"own": -peak}, {"own": -peak * ratio}], "cycles": block["cycles"]}
        for (peak, ratio), block in zip(ends, BLOCKS, strict=True)
    ]
    load = {"profiles": {"own": {"depths": [0, 3, 20], "stresses": [200, -150, -40]}}, "blocks": states}
    assert life(case(law=law, cracks=[{"depth": 4, "half_length": 8}], load=load)) == approx(kernel.cycles[0], rel=3e-4)


def test_a_short_crack_has_a_lower_threshold():
    size = 0.05
    threshold = 100 * np.sqrt(np.pi * (size + 0.0381))
    lives = crackgrow.run(through(size, law=PARIS | {"threshold": 1}), {"law.threshold": threshold * np.r_[0.99, 1.01]})
    assert lives.cycles == approx([life(through(size)), np.inf], rel=1e-4)


def test_a_smooth_threshold_takes_off_the_rate_there():
    law = PARIS | {"threshold": 150, "intrinsic_size": 0, "smooth_threshold": True}
    rate = 1e-6 / life(through(law=law, stop={"length": 1 + 1e-6}))
    assert rate == approx(3e-13 * ((100 * np.sqrt(np.pi)) ** 3 - 150**3), rel=1e-3)


@pytest.mark.parametrize("apart", [False, True])
def test_the_stages_of_a_preset_share_a_draw(apart):
    law = {"preset": "bs7910-air-high-r-scatter", "independent_stages": apart}
    inputs = crackgrow.run(through(law=law, study={"samples": 200})).inputs
    correlation = np.corrcoef(*(np.log(inputs[f"law.stages.{i}.C"]) for i in range(2)))[0, 1]
    assert correlation == approx(0 if apart else 1, abs=0.2 if apart else 1e-9)
