"""A compressive residual stress is no more than the material can hold under the load."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import crackgrow
from crackgrow.case.values import Values
from crackgrow.growth.loading.wall_stresses import stress_at
from crackgrow.growth.packing.load import packed_load
from growth_cases import PARIS, case

DEPTHS = np.array([0.0, 1.0, 4.0, 20.0])


def left(stresses, strength, **load):
    load["residual"] = {"depths": DEPTHS, "stresses": stresses}
    material = {"yield_strength": strength}
    found = crackgrow.Case(**case(load=load, law=PARIS | {"kind": "elber"}, material=material))
    walls = packed_load(found, Values(found.fixed_values(), 1), False, True, True).walls
    return stress_at(*walls["residual"], 20.0, DEPTHS / 20)[0]


@pytest.mark.parametrize(("ratio", "expected"), [(0, -300), (-1, -250)])
def test_only_a_compressive_valley_relaxes_it(ratio, expected):
    assert left([-300] * 4, 350, membrane_range=200, stress_ratio=ratio) == approx(expected)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.floats(-600, 300), min_size=4, max_size=4), st.floats(200, 700), st.floats(10, 400))
def test_nothing_yields_and_no_stress_falls(stresses, strength, size):
    found = left(stresses, strength, membrane_range=size, stress_ratio=-1)
    assert np.all(found >= np.array(stresses) - 1e-6)
    assert np.all(found - size / 2 >= -strength - 1e-6)
