"""Histories with a column for each load."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS, both, case, life

WALKER = PARIS | {"kind": "walker", "n": 0.6}
# Equal stresses by two names, so that K at every point follows the sum of two columns.
UNIFORM = {"one": {"coefficients": [1]}, "other": {"coefficients": [1]}}


def test_columns_that_follow_one_history_are_counted_exactly():
    values = np.random.default_rng(0).uniform(-0.3, 1, 60)
    expected = life(case(law=WALKER, load={"history": {"values": values, "scale": 100, "bending_scale": 40}}))
    load = {"histories": {"membrane": 100 * values, "bending": 40 * values}}
    assert life(case(law=WALKER, load=load)) == approx(expected, rel=2e-4)


@pytest.mark.parametrize("law", [PARIS, WALKER])
@pytest.mark.parametrize("seed", range(4))
def test_independent_columns_do_no_less_damage_than_their_sum(law, seed):
    rng = np.random.default_rng(seed)
    one, other = rng.uniform(-20, 100, 80), 60 * np.sin(np.arange(80) * rng.uniform(0.1, 2))

    def passes(**columns):
        given = case(law=law, load={"profiles": UNIFORM, "histories": columns}, stop={"depth_fraction": 0.25})
        return crackgrow.run(given).summary()["passes"]

    assert passes(one=one + other) / 10 < passes(one=one, other=other) <= passes(one=one + other)


def test_independent_columns_agree_with_the_reference():
    membrane, bending = np.random.default_rng(1).uniform(-20, 120, (2, 30))
    both(case(law=WALKER, load={"histories": {"membrane": membrane, "bending": bending}}, stop={"toughness": 800}))
