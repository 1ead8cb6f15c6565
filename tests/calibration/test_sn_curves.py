"""S-N curves from cracks, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import crackgrow
from growth_cases import PARIS, case, life, through


def test_the_band_is_that_of_the_law():
    scattered = PARIS | {"C": {"distribution": "lognormal", "median": 3e-13, "sigma_ln": 0.4}}
    curve = crackgrow.sn_curve(through(law=scattered), samples=2048)
    exact = 2 * (1 - 30**-0.5) / (3e-13 * (curve.ranges * np.sqrt(np.pi)) ** 3)
    assert np.array(curve.cycles) == approx(np.exp([[-0.8], [0], [0.8]]) * exact, rel=0.02)
    assert curve.fatigue_limit == (0, 0, 0)


def test_the_fatigue_limit_is_where_the_crack_reaches_its_threshold():
    size = {"distribution": "lognormal", "median": 1, "sigma_ln": 0.3}
    curve = crackgrow.sn_curve(through(size, law=PARIS | {"threshold": 100, "intrinsic_size": 0}), samples=2048)
    assert curve.fatigue_limit == approx(100 / np.sqrt(np.pi * np.exp([0.6, 0, -0.6])), rel=0.01)
    assert np.array_equal(np.isinf(curve.cycles.median), curve.ranges < curve.fatigue_limit.median)


def test_a_spectrum_gives_way_to_its_largest_cycle():
    load = {"history": {"values": [1, 5, 2, 4], "scale": 30, "bending_scale": 10}, "scale": 2}
    law = PARIS | {"kind": "walker", "n": 0.5}
    curve = crackgrow.sn_curve(case(load=load, law=law))
    constant = {"membrane_range": 75, "bending_range": 25, "stress_ratio": 0.2}
    assert np.interp(100, curve.ranges, curve.cycles.median) == approx(life(case(load=constant, law=law)), rel=2e-4)
    assert any("load.scale: is left out" in warning for warning in curve.warnings)


def test_a_class_is_corrected_for_the_cases_thickness_and_tests_are_kept():
    tests = pd.DataFrame({"amplitude": [50, 100], "cycles": [1e7, 2e5], "runout": [1, 0]})
    curve = crackgrow.sn_curve(case(geometry={"thickness": 400, "width": 9000}), sn_class="DNV-air-f", tests=tests)
    design, mean = (np.interp(100, curve.ranges, cycles) for cycles in curve.class_cycles.values())
    assert (curve.sn_class, design, mean) == ("dnv-air-F", approx(10**11.855 / 200**3), approx(10**12.255 / 200**3))
    assert (list(curve.tests["ranges"]), list(curve.tests["run_out"])) == ([100, 200], [True, False])


def test_a_load_that_is_no_stress_is_refused():
    pipe = {"kind": "pipe-axial", "side": "inner", "inner_radius": 200, "thickness": 20}
    with pytest.raises(crackgrow.InputError, match="not of a pressure"):
        crackgrow.sn_curve(case(geometry=pipe, load={"pressure_range": 5}))
