"""A table of samples, from a frame or a file, all the way to the result."""

import pickle

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import crackgrow
from crackgrow.studies.sampling.given_inputs import check_inputs
from growth_cases import case, through
from studies.cases import FIELD, scattered, weld

FRAME = pd.DataFrame(
    {"load.membrane_range (GPa)": [0.1, 0.2, np.nan], "weight": [3, 1, 2]},
    pd.Index(["web", "toe", "rib"], name="depth"),
)


def test_a_frame_has_units_and_keeps_its_index():
    result = crackgrow.run(through(), inputs=FRAME)
    plain = crackgrow.run(through(), inputs={"load.membrane_range": [100, 200, np.nan]})
    np.testing.assert_allclose(result.cycles, plain.cycles)
    for each in (result, pickle.loads(pickle.dumps(result))):
        pd.testing.assert_index_equal(each.to_pandas().index, FRAME.index)
    assert any("'weight' is not used" in warning for warning in result.warnings)


def test_each_point_of_a_sweep_repeats_the_index():
    result = crackgrow.run(through(stop={"length": {"values": [20, 30]}}), inputs=FRAME)
    assert list(result.to_pandas().index) == [*FRAME.index] * 2


def test_a_case_that_is_run_again_forgets_the_table():
    again = crackgrow.run(crackgrow.run(through(), inputs=FRAME).case)
    assert again.case.data_files is None and not again.warnings


def test_columns_of_a_file_are_named_on_the_command_line(cli, examples, saved):
    table = saved("S (GPa),weight\n0.1,1\n0.2,7\n", "samples.csv")
    arguments = ["--inputs", table, "--column", "load.membrane_range=S", "-o", "out.h5", "--json"]
    outcome = cli("run", examples / "three-cracks.toml", *arguments)
    assert any(warning.startswith("samples.csv: column 'weight'") for warning in outcome.json["warnings"])
    np.testing.assert_allclose(crackgrow.open("out.h5").inputs["load.membrane_range"], [100, 200])


def test_columns_need_a_table():
    with pytest.raises(crackgrow.InputError, match="columns: "):
        crackgrow.run(through(), inputs={"load.membrane_range": [1]}, columns={"law.m": 1})


def test_a_history_shows_its_peak_in_every_result():
    result = crackgrow.run(through(load={"history": {"values": [-0.5, 1], "scale": 80}, "scale": 1.5}))
    assert "load.history: the peak membrane stress is 120 MPa, and the lowest -60 MPa" in result.summary()["notes"]


def test_a_parameter_of_a_distribution_is_an_input():
    medians = np.repeat([1e-11, 2e-11], 50)
    plain = crackgrow.run(scattered(study={"samples": 100})).cycles
    lives = crackgrow.run(scattered(), {"law.C.median": medians}, output="out.h5").cycles
    np.testing.assert_allclose(lives * medians / 1e-11, plain, rtol=1e-4)
    assert (crackgrow.prepare(scattered())({"law.C.median": medians}) == lives).all()
    assert crackgrow.open("out.h5").replay(70).cycles[0] == lives[70]


def test_a_parameter_of_a_fields_cracks_is_an_input():
    deep = weld(FIELD | {"depth": FIELD["depth"] | {"mean": 1.0}}, samples=20)
    given = crackgrow.run(weld(), {"crack_field.depth.mean": np.ones(20)})
    np.testing.assert_allclose(given.cycles, crackgrow.run(deep).cycles, rtol=1e-9)


def test_a_parameter_out_of_its_range_makes_its_sample_invalid():
    summary = crackgrow.run(scattered(), {"law.C.sigma_ln": [0.3, -0.3]}).summary()
    assert summary["invalid_causes"] == {"law.C.sigma_ln: must be a finite number at least 0": 1}


def test_a_parameter_cannot_go_with_its_own_number():
    with pytest.raises(crackgrow.InputError, match=r"law.C.median: has no effect"):
        crackgrow.run(scattered(), {"law.C.median": [1e-11], "law.C": [1e-11]})


STRESS, KSI = "load.membrane_range", 6.894757293168361


def with_unit(series, unit):
    series.attrs["units"] = unit
    return series


@pytest.mark.parametrize(
    "inputs",
    [
        {STRESS: with_unit(pd.Series([100 / KSI, 200 / KSI]), "ksi"), "law.m": [3, 3.1]},
        {STRESS: with_unit(pd.DataFrame({"s": [0.1, 0.2]}), {"s": "GPa"})["s"], "law.m": [3, 3.1]},
        {STRESS: pd.Series([100.0, 200.0], ["a", "b"]), "law.m": pd.Series([3.1, 3], ["b", "a"])},
        {STRESS: pd.Series([100.0, 200.0]), "law.m": pd.Series([3, 3.1]).sort_values(ascending=False)},
        xr.Dataset({STRESS: ("run", [0.1, 0.2], {"units": "GPa"}), "law.m": ("run", [3, 3.1])}),
        {STRESS: xr.DataArray([100, 200], {"run": [7, 8]}), "law.m": xr.DataArray([3.1, 3], {"run": [8, 7]})},
        {STRESS: xr.DataArray(pint.Quantity([0.1, 0.2], "GPa")), "law.m": [3, 3.1]},
    ],
)
def test_units_and_labels_in_a_mapping_count(inputs):
    found = check_inputs(crackgrow.Case(**through()), inputs)
    np.testing.assert_allclose([found[STRESS], found["law.m"]], [[100, 200], [3, 3.1]])


def test_cracks_are_found_along_either_dimension():
    depths = xr.DataArray([[1, 2], [3, 4]], dims=("crack", "sample"))
    assert check_inputs(crackgrow.Case(**case()), {"cracks.depth": depths})["cracks.depth"].tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({STRESS: pd.Series([100, 200], ["a", "b"]), "law.m": pd.Series([3, 3.1], ["b", "c"])}, "different labels"),
        (xr.Dataset({STRESS: ("x", [100, 200]), "law.m": ("y", [3, 3.1])}), "run along x and y"),
        ({STRESS: with_unit(pd.Series([1, 2]), "kN")}, "wrong dimension"),
    ],
)
def test_units_and_labels_that_do_not_fit_are_refused(inputs, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(through(), inputs=inputs)
