"""A user's own law runs on the kernels as it does on the reference."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import crackgrow
from growth_cases import MM, PARIS, THREE, case, life, through

OWN = {"kind": "custom", **MM}
FORMAN = OWN | {"constants": {"C": 6e-10, "toughness": 2500}}
BLOCKS = [
    {"membrane_range": 160, "stress_ratio": -0.5, "cycles": 3},
    {"membrane_range": 60, "stress_ratio": 0.6, "cycles": 50},
]


def forman(delta_k, stress_ratio, C, toughness):
    return C * delta_k**3 / np.maximum((1 - stress_ratio) * toughness - delta_k, 1e-9)


def with_threshold(delta_k, stress_ratio):
    return np.where(delta_k > 120 * (1 - stress_ratio), 3e-13 * delta_k**3, 0.0)


def test_a_power_of_the_range_is_paris_law_in_any_units():
    metres = {"rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
    own = life(case(law={"kind": "custom", **metres}), law=lambda delta_k, ratio: 1e-11 * delta_k * delta_k**2)
    assert own == approx(life(case(law={"C": 1e-11, "m": 3, **metres})), rel=1e-9)


@pytest.mark.parametrize("tables", [{}, {"cracks": THREE}, {"load": {"blocks": BLOCKS}}], ids=["one", "row", "blocks"])
@pytest.mark.parametrize(("table", "function"), [(FORMAN, forman), (OWN, with_threshold)], ids=["forman", "threshold"])
def test_the_kernels_agree_with_the_reference(tables, table, function):
    given = case(law=table, stop={"depth_fraction": 0.3}, **tables)
    assert life(given, 1e-4, law=function) == approx(life(given, 1e-5, law=function, backend="reference"), rel=1e-4)


@pytest.mark.parametrize("scale", [19, 22, 25])
def test_a_law_that_jumps_under_a_weibull_load_has_the_life_of_the_built_in_one(scale):
    tables = {"stop": {"depth_fraction": 0.3}, "load": {"weibull": {"shape": 1, "scale": scale}}}
    exact = life(case(law={"C": 3e-13, "m": 3, "threshold": 120, "intrinsic_size": 0, **MM}, **tables), 1e-7)
    assert life(case(law=OWN, **tables), 1e-4, law=with_threshold) == approx(exact, rel=1e-4)


@pytest.mark.slow
def test_a_law_with_a_pole_under_a_weibull_load_agrees_with_the_reference():
    given = case(law=FORMAN, stop={"depth_fraction": 0.3}, load={"weibull": {"shape": 1, "scale": 22}})
    assert life(given, 1e-4, law=forman) == approx(life(given, 1e-5, law=forman, backend="reference"), rel=1e-4)


def test_a_changed_function_or_number_meets_no_stale_kernel():
    numbers = {"C": 3e-13}

    def law(delta_k, ratio):
        return numbers["C"] * (delta_k**3 + delta_k)

    first = life(through(law=OWN), law=law)
    numbers["C"] *= 2
    assert life(through(law=OWN), law=law) == approx(first / 2, rel=1e-4)


def test_constants_may_be_given_drawn_or_solved_for(tmp_path):
    given = through(law=FORMAN)
    one = life(given, law=forman)
    lives = pickle.loads(pickle.dumps(crackgrow.prepare(given, law=forman)))
    assert_allclose(lives({"law.constants.C": np.array([6e-10, 12e-10])}), [one, one / 2], rtol=1e-4)

    random = {"distribution": "lognormal", "median": 6e-10, "sigma_ln": 0.3}
    drawn = given | {"law": OWN | {"constants": {"C": random, "toughness": 2500}}, "study": {"samples": 50}}
    result = crackgrow.run(drawn, law=forman, output=tmp_path / "drawn.h5")
    assert_allclose(result.cycles * result.inputs["law.constants.C"], one * 6e-10, rtol=2e-4)
    assert crackgrow.open(tmp_path / "drawn.h5").replay(7, law=forman).cycles[0] == approx(result.cycles[7], rel=2e-4)

    solved = crackgrow.run(
        given | {"solve": {"for": "law.constants.C", "cycles": 3 * one, "between": [1e-11, 1e-8]}}, law=forman
    )
    assert solved.summary()["solution"]["value"] == approx(2e-10, rel=2e-3)


def test_a_factor_scales_any_law():
    table = {"kind": "table", "rates": [1e-7, 1e-2], "delta_k": [50, 2000], **MM}
    for law, function in (PARIS, None), (table, None), (FORMAN, forman):
        lives = crackgrow.run(through(law=law | {"factor": 1}), {"law.factor": [1, 4]}, law=function).cycles
        assert lives[0] == approx(4 * lives[1], rel=1e-4)


@pytest.mark.parametrize(
    ("table", "function", "message"),
    [
        (OWN, None, "needs a function"),
        (OWN, forman, "each of law.constants"),
        (OWN, lambda delta_k, ratio: -delta_k, "negative number or NaN"),
        (OWN, lambda delta_k, ratio: 1e-9 * np.sqrt(300 - delta_k), "negative number or NaN"),
        (OWN | {"constants": {"a b": 1}}, forman, "cannot name an argument"),
    ],
)
def test_a_law_that_cannot_be_used_is_refused(table, function, message):
    with pytest.raises(crackgrow.InputError, match=message):
        life(through(law=table), law=function)
