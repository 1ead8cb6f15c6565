"""Cycles between states, sea states and Weibull loads: against simpler loads, and against the reference."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS, THREE, both, case, life, through

WALKER = PARIS | {"kind": "walker", "n": 0.6}
THRESHOLD = PARIS | {"threshold": 63}
SHOCK = {"shock": {"depths": [0, 2, 6, 12, 20], "stresses": [150, 90, 10, -40, -55], "secondary": True}}
SEAS = [
    {"rms": 6, "frequency": "0.18 Hz", "share": 0.7},
    {"rms": 14, "frequency": 0.12, "share": 0.25},
    {"rms": 30, "frequency": 0.09, "share": 0.05},
]
LOADS = {
    "states": {"profiles": SHOCK, "blocks": [{"states": [{}, {"membrane": 100, "shock": 1}], "cycles": 1}]},
    "histories": {"profiles": SHOCK, "histories": {"membrane": [0, 100, 20, 80], "shock": [1, 0, 0.5, 1]}},
    "seas": {"sea_states": SEAS},
}


def between(*states, **load):
    return {"blocks": [{"states": list(states), "cycles": 1}]} | load


def test_states_of_one_load_are_its_range_and_ratio():
    expected = life(case(law=WALKER, load={"membrane_range": 100, "stress_ratio": 0.2}))
    states = [{"membrane": 60}, {"membrane": "125 MPa"}, {"membrane": 25}]
    assert life(case(law=WALKER, load=between(*states))) == approx(expected, rel=1e-4)


def test_a_steady_load_raises_the_ratio_as_a_residual_stress_does():
    expected = life(case(law=WALKER, load={"bending_range": 100, "residual": 80}))
    load = between({"membrane": 80}, {"membrane": 80, "bending": 100})
    assert life(case(law=WALKER, load=load)) == approx(expected, rel=2e-4)


def test_the_ends_of_a_cycle_vary_separately():
    inputs = {"load.blocks.0.states.0.membrane": [0, 50, 50], "load.blocks.0.states.1.membrane": [100, 100, 150]}
    lives = crackgrow.run(through(load=between({"membrane": 0}, {"membrane": 100})), inputs).cycles
    assert lives / life(through()) == approx([1, 8, 1], rel=1e-4)


def test_fracture_sees_the_worst_state_of_any_block():
    blocks = [{"membrane_range": 100, "cycles": 1e6}, {"states": [{"membrane": 299}, {"membrane": 300}], "cycles": 1}]
    result = crackgrow.run(through(load={"blocks": blocks}, stop={"toughness": 1500}))
    assert result.summary()["final_half_length"] == approx(25 / math.pi, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_random_states_agree_with_the_reference(seed):
    rng = np.random.default_rng(seed)

    def state():
        return {"membrane": rng.uniform(-40, 160), "bending": rng.uniform(-80, 80), "shock": rng.uniform(-1, 1)}

    blocks = [{"states": [state() for _ in range(3)], "cycles": int(rng.integers(1, 50))} for _ in range(3)]
    row = {"cracks": THREE} if seed == 5 else {}
    law = (PARIS, WALKER)[seed % 2]
    both(
        case(
            law=law, load={"profiles": SHOCK, "blocks": blocks}, stop={"depth_fraction": 0.4, "toughness": 1500}, **row
        )
    )


def test_sea_states_are_a_sum_of_rayleigh_distributions():
    cycles = np.array([0.18 * 0.7, 0.12 * 0.25, 0.09 * 0.05])
    cubes = (math.sqrt(8) * np.array([6, 14, 30])) ** 3 * math.gamma(2.5)
    equivalent = np.average(cubes, weights=cycles) ** (1 / 3)
    given = crackgrow.Case(**through(load={"sea_states": SEAS}, required={"cycles": "2 years"}))
    assert life(through(load={"sea_states": SEAS})) == approx(life(through(load={"membrane_range": equivalent})), 1e-4)
    assert given.required.cycles == approx(2 * cycles.sum() * 365.25 * 86400)


def test_one_sea_state_is_a_weibull_load():
    weibull = {"weibull": {"shape": 2, "scale": math.sqrt(8) * 14}}
    expected = life(through(law=THRESHOLD, load=weibull))
    assert life(through(law=THRESHOLD, load={"sea_states": SEAS[1:2]})) == approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    "tables",
    [
        {"law": THRESHOLD, "load": {"sea_states": SEAS}},
        pytest.param(
            {"law": WALKER, "load": {"sea_states": SEAS, "residual": 50}, "cracks": THREE}, marks=pytest.mark.slow
        ),
        {"load": {"membrane_range": 250, "weibull": {"shape": 0.9, "cycles": 1e4}}, "cracks": THREE},
        {"law": {"preset": "nasgro-2024-t3"}, "load": {"weibull": {"shape": 1, "scale": 12}}},
    ],
    ids=["seas", "seas-row", "weibull-row", "weibull-nasgro"],
)
def test_random_ranges_agree_with_the_reference(tables):
    both(case(stop={"depth_fraction": 0.4, "toughness": 1400}, **tables))


def test_a_weibull_load_breaks_the_part_at_the_range_met_once_in_the_life():
    given = through(load={"membrane_range": 200, "weibull": {"shape": 1, "cycles": 1e4}}, stop={"toughness": 1500})
    found = crackgrow.run(given).summary()
    extreme = 200 * math.log(found["cycles"]) / math.log(1e4)
    assert extreme * math.sqrt(math.pi * found["final_half_length"]) == approx(1500, rel=1e-3)


@pytest.mark.parametrize("name", LOADS)
def test_a_load_is_stored_solved_for_and_reported(name, tmp_path):
    given = case(load=LOADS[name] | {"scale": 1}, stop={"depth_fraction": 0.4})
    result = crackgrow.run(given, output=tmp_path / "load.h5")
    assert crackgrow.run(crackgrow.open(tmp_path / "load.h5").case).cycles == result.cycles
    assert crackgrow.run(json.loads(result.case.model_dump_json())).cycles == result.cycles
    result.report(tmp_path / "load.html")
    solved = crackgrow.run(given | {"solve": {"for": "load.scale", "cycles": 8 * result.cycles[0]}})
    assert solved.summary()["solution"]["value"] == approx(0.5, rel=2e-3)


@pytest.mark.parametrize(
    ("load", "message"),
    [
        (between({}, {"shok": 1}, profiles=SHOCK), r"load\.blocks\.0\.states\.1\.shok: names no.*'shock'"),
        (between({}, {"pressure": 1}), "pressure: does not apply to the surface geometry"),
        (between({"membrane": 1}), "states"),
        (between({}, {}), "states with some load"),
        (between({}, {"membrane": "1 mm"}), "membrane"),
        (between({}, {"membrane": 1}, profiles={"bending": SHOCK["shock"]}), "cannot name a profile"),
        ({"histories": {"membrane": [0, 1], "bending": [0, 1, 2]}}, "all of one length"),
        ({"sea_states": SEAS * 2}, "shares of the sea states add to 2"),
        ({"sea_states": SEAS, "cycles_per": {"year": 1e6}}, "the sea states give 5.06"),
        ({"sea_states": SEAS, "membrane_range": 10}, "membrane_range"),
        ({"sea_states": [SEAS[0] | {"frequency": 0}]}, r"sea_states\.0\.frequency"),
    ],
)
def test_bad_loads_are_refused(load, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(case(load=load))
