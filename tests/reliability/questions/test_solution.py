"""`[solve]` against the closed forms of a centre crack."""

import math

import numpy as np
import pytest
from questions import POINTS, counted, curve
from scipy import optimize, stats

import crackgrow
from studies.cases import LIVES, centre, centre_life, lognormal, normal, plate, scattered, weld
from studies.toy import ToyCase

SIZE, STRESS = "cracks.0.half_length", "load.membrane_range"


def solve(path, cycles=1e6, **keys):
    return {"for": path, "cycles": cycles, **keys}


@pytest.mark.parametrize(
    ("path", "argument", "ends", "side"),
    [
        (SIZE, "start", (0.01, 19), "below"),
        (STRESS, "stress", (1, 1000), "below"),
        ("law.c", "coefficient", (1e-13, 1e-9), "below"),
        ("stop.length", "end", (2, 1e4), "above"),
    ],
)
def test_any_input_is_found_on_the_side_that_meets_the_target(path, argument, ends, side):
    found = crackgrow.run(centre(solve=solve(path))).solution
    exact = optimize.brentq(lambda x: centre_life(**{argument: x}) - 1e6, *ends, xtol=1e-30)
    assert (found.status, found.met) == ("solved", side)
    assert centre_life(**{argument: found.value}) == pytest.approx(1e6, rel=2e-4)
    assert found.value == pytest.approx(exact, rel=3e-3)
    assert found.life >= 1e6


def test_a_toughness_is_found_and_a_key_left_at_its_default():
    case = centre(stop={"toughness": 900}, solve=solve("stop.toughness", centre_life(end=10)))
    found = crackgrow.run(case).solution
    assert (found.value, found.stop_reason) == (pytest.approx(100 * math.sqrt(math.pi * 10), rel=1e-3), "fracture")
    assert crackgrow.run(centre(solve=solve("load.scale", centre_life() / 8))).solution.value == pytest.approx(2, 1e-4)


def test_every_point_of_a_sweep_is_solved_and_the_target_may_be_swept():
    stresses, lives = np.array([60.0, 100, 140]), np.array([2e5, 1e6])
    case = centre(load={"membrane_range": {"values": stresses}}, solve=solve(SIZE, {"values": lives}))
    result = crackgrow.run(case)
    assert list(result.axes) == ["solve.cycles", STRESS]
    found = centre_life(start=result.solution.value, stress=stresses)
    assert found == pytest.approx(np.broadcast_to(lives[:, None], (2, 3)), rel=2e-4)


@pytest.mark.parametrize(("cycles", "status"), [(1e12, "never met"), (1, "always met")])
def test_no_solution_is_reported(cycles, status):
    result = crackgrow.run(centre(solve=solve(SIZE, cycles, between=[0.1, "1 cm"])))
    assert (result.solution.status, result.solution.value, result.solution.searched) == (
        status,
        None,
        pytest.approx([0.1, 10]),
    )
    assert "no solution" in result.warnings[0]


def test_the_end_of_the_valid_inputs_is_no_solution():
    # The life is ample in any plate that is thick enough for its weld's toe radius.
    toe = {"model": "dijkstra", "toe_angle": 45, "toe_radius": 1}
    found = crackgrow.run(plate(weld=toe, solve=solve("geometry.thickness", 10, between=[1, 50]))).solution
    assert (found.status, found.crossings) == ("always met", [])
    assert found.searched == pytest.approx([8, 50], rel=2e-3)


def test_several_solutions_are_listed_and_none_is_chosen():
    result = crackgrow.run(ToyCase(formula="either", y=9, z=9, solve=solve("x", math.exp(-2), between=[-5, 4])))
    found = result.solution
    assert (found.status, found.value) == ("several", None)
    assert [(each["value"], each["met"]) for each in found.crossings] == [
        (pytest.approx(-2), "above"),
        (pytest.approx(2), "below"),
    ]
    assert any("several values" in warning for warning in result.warnings)


def test_a_jump_at_the_threshold_is_reported():
    result = crackgrow.run(centre(law={"threshold": 150, "intrinsic_size": 0}, solve=solve(SIZE, 5e6)))
    edge = (150 / 100) ** 2 / math.pi
    assert result.solution.status == "jump"
    assert edge * (1 - 1e-4) < result.solution.value <= edge * (1 + 1e-6)
    assert "jumps" in result.warnings[0]


@pytest.mark.parametrize("retarded", [False, True])
def test_a_life_of_0_gives_the_critical_size_under_the_largest_cycle(retarded):
    blocks = [{"membrane_range": 50, "cycles": 100}, {"membrane_range": 200, "cycles": 1}]
    case = centre(load={"membrane_range": None, "blocks": blocks}, stop={"toughness": 1000}, solve=solve(SIZE, 0))
    if retarded:
        case |= {"retardation": {"model": "wheeler", "exponent": 1}, "material": {"yield_strength": 400}}
    found = crackgrow.run(case).solution
    assert (found.status, found.stop_reason) == ("solved", "fracture")
    assert found.value == pytest.approx(25 / math.pi, rel=1e-4)


def test_the_flags_are_those_of_the_solution():
    result = crackgrow.run(plate(solve=solve(SIZE, 6e6, between=[0.01, 1])))
    assert result.summary()["flags"] == {}
    assert list(result.solution.flags) == ["aspect_ratio"]
    assert any(warning.startswith("at the solution: a/c is over 2") for warning in result.warnings)


def allowable(probability, cycles=1e6):
    return 100 * (LIVES.ppf(probability) / cycles) ** (1 / 3)


def test_the_interval_of_a_solution_covers_at_its_rate():
    def covers(seed):
        study = {"samples": 1000, "seed": seed, "confidence": 0.9}
        found = crackgrow.run(scattered(study=study, solve=solve(STRESS, failure_probability=0.1))).solution
        assert (found.status, 0.097 < found.failure_probability["value"] <= 0.1) == ("solved", True)
        return found.lower <= allowable(0.1) <= found.upper

    # Three standard deviations of the coverage seen in 100 trials.
    assert 81 <= sum(map(covers, range(100))) <= 99


def test_a_distributions_parameter_is_found_at_each_point():
    asked = solve("law.C.median", failure_probability={"values": [0.01, 0.2]})
    found = crackgrow.run(scattered(study={"samples": 2**14, "sampling": "sobol"}, solve=asked)).solution
    assert found.value == pytest.approx(1e-11 * LIVES.ppf([0.01, 0.2]) / 1e6, rel=3e-3)


def test_samples_without_an_answer_count_as_failures():
    # A twentieth of the samples have z under -100, and are invalid.
    z = normal(-100 + stats.norm.isf(0.05))
    study = {"samples": 2**14, "sampling": "sobol"}
    case = ToyCase(x=lognormal(10, 0.5), z=z, study=study, solve=solve("x.median", 5, failure_probability=0.1))
    result = crackgrow.run(case)
    found = result.solution
    assert found.value == pytest.approx(5 / math.exp(0.5 * stats.norm.ppf(0.05 / 0.95)), rel=0.01)
    assert found.failure_probability["value"] < 0.06 < found.failure_probability["worst_case"] <= 0.1
    assert any("at the solution" in warning and "worst case" in warning for warning in result.warnings)


def test_a_probability_that_jumps_is_reported():
    case = scattered(law={"threshold": 150, "intrinsic_size": 0}, solve=solve(STRESS, 2e6, failure_probability=0.01))
    found = crackgrow.run(case).solution
    assert (found.status, found.value) == ("jump", pytest.approx(150 / math.sqrt(math.pi), rel=1e-4))


def test_a_crack_fields_own_number_is_found():
    case = weld({"length": 30, "count": 1, "depth": 0.5, "aspect_ratio": 0.5}, samples=100).model_dump(
        exclude_none=True
    )
    found = crackgrow.run(case | {"solve": solve("crack_field.depth", failure_probability=0.5)}).solution
    case["crack_field"]["depth"] = found.value
    assert crackgrow.run(case).cycles == pytest.approx(1e6, rel=3e-4)


def test_a_procedure_is_solved(examples):
    case = crackgrow.load(examples / "asme-structural-stress.toml").model_dump(exclude_none=True)
    found = crackgrow.run(case | {"solve": solve("factors.improvement", 1e3)}).solution
    assert found.value == pytest.approx(1e3 / crackgrow.run(case).cycles[0], rel=1e-6)


def test_a_tolerable_flaw_curve_takes_few_lives_in_few_rounds():
    result, rounds, lives = counted(curve())
    assert set(result.solution.status) == {"solved"}
    assert np.all(np.diff(result.solution.value) < 0)
    assert (rounds <= 6, lives <= 25 * POINTS) == (True, True)


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (centre(solve=solve("load.membrane")), "did you mean 'load.membrane_range'"),
        (centre(solve=solve("stop.cycles")), "not an input to solve for"),
        (centre(solve=solve("stop.toughness")), "solve.between: is required"),
        (centre(solve=solve("load.stress_ratio")), "solve.between: is required"),
        (centre(solve=solve(SIZE, between=[0, 1])), "solve.between: each end must be"),
        (centre(solve=solve(SIZE, between=["1 MPa", 2])), "solve.between: 'MPa' has the wrong dimension"),
        (centre(solve=solve(SIZE, between=3)), "two ends"),
        (centre(solve={"cycles": 1}), "solve.for: is required"),
        (centre(solve=solve(SIZE, normal(1e6))), "cannot be random"),
        (centre(solve=solve(SIZE, failure_probability=0.1)), "needs a population"),
        (centre(load={"membrane_range": {"values": [1, 2]}}, solve=solve(STRESS)), "also swept"),
        (scattered(solve=solve(SIZE)), "solve.failure_probability: is required"),
        (scattered(solve=solve("law.C", failure_probability=0.1)), "solve for law.C.median or"),
        (scattered(solve=solve(SIZE, failure_probability=1e-4)), "at least 100,000 samples"),
    ],
)
def test_what_cannot_be_solved_is_refused(case, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(case)


def test_a_range_that_passes_the_limit_on_cracks_is_refused_at_once():
    solve = {"for": "crack_field.density", "cycles": 1e5, "failure_probability": 0.1, "between": [0.01, 1e9]}
    with pytest.raises(crackgrow.InputError, match=r"solve\.between: at its far end.*the limit is 10,000"):
        crackgrow.run(weld(samples=200).model_dump(exclude_none=True) | {"solve": solve})
