"""The procedures through the study code that crack growth uses."""

import json

import numpy as np
import pytest
from pytest import approx

import crackgrow

# An example, an input, and the example's own value for it.
VARIED = [
    ("asme-nb3200", "load.alternating_intensity", 656.93),
    ("asme-usage", "material.modulus", 176e3),
    ("asme-structural-stress", "load.bending_range", 768.7),
    ("ramberg-osgood", "material.modulus", 200e3),
    ("pipe-j", "load.moment", 592.4e6),
    ("notch", "geometry.root_radius", 1),
    ("biaxial", "material.yield_strength", 259),
]


@pytest.mark.parametrize(("name", "path", "value"), VARIED)
def test_a_sweep_matches_single_runs(example, name, path, value):
    values = [0.9 * value, value, 1.1 * value]
    swept = crackgrow.run(example(name, {path: {"values": values}}))
    for i, each in enumerate(values):
        for key, column in crackgrow.run(example(name, {path: each})).columns.items():
            assert swept.columns[key][i] == approx(column[0], rel=1e-12), key


@pytest.mark.parametrize(("name", "path", "value"), VARIED)
def test_a_population_survives_a_file(example, tmp_path, name, path, value):
    random = {"distribution": "lognormal", "median": value, "sigma_ln": 0.05}
    case = example(name, {path: random, "study": {"samples": 300, "seed": 1}})
    result = crackgrow.run(case, output=tmp_path / "out.h5")
    opened = crackgrow.open(tmp_path / "out.h5")
    assert opened.case == result.case
    assert set(opened.stop_reason) == {"done"}
    again = crackgrow.run(example(name), inputs={path: opened.inputs[path]}, threads=1)
    for key, column in again.columns.items():
        np.testing.assert_array_equal(opened.columns[key], column, err_msg=key)
        assert opened.units[key] == again.units[key]
    assert opened.replay(299).columns[case.main_result] == again.columns[case.main_result][299]
    assert json.loads(json.dumps(opened.summary(), allow_nan=False))["samples"] == 300


def test_a_lognormal_factor_gives_a_lognormal_life(example):
    random = {"distribution": "lognormal", "median": 1, "sigma_ln": 0.3}
    case = example("asme-structural-stress", {"factors.environment": random, "study": {"samples": 100_000, "seed": 2}})
    life = crackgrow.run(case).summary()["life"]
    assert (life["median"], life["mean"]) == approx((2109, 2109 * np.exp(0.045)), rel=6e-3)


def test_json_nests_dotted_results_and_reports_flags(example):
    summary = crackgrow.run(example("biaxial")).summary()
    assert summary["swt"]["cycles"] == approx(2546, rel=5e-3)
    assert any("above 7" in warning for warning in crackgrow.run(example("pipe-j")).warnings)
    assert crackgrow.run(example("notch", {"load.mean": None})).summary()["mean_gradient"] is None


def test_a_case_beyond_its_method_is_refused(example):
    with pytest.raises(crackgrow.InputError, match="above the curve's start"):
        crackgrow.run(example("asme-nb3200", {"load.alternating_intensity": 3000}))
