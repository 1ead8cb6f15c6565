"""`crackgrow calibrate` and `crackgrow sn-curve`."""

import json
from pathlib import Path

import pandas as pd
import pytest
import tomli_w
from pytest import approx

from growth_cases import PARIS, case

TESTS = "range,cycles,runout\n200,1e5,0\n150,3e5,0\n150,2e5,0\n100,9e5,0\n70,2e6,1\n"


@pytest.fixture(autouse=True)
def files():
    Path("plate.toml").write_text(tomli_w.dumps(case(law=PARIS | {"threshold": 63})))
    Path("tests.csv").write_text(TESTS)


def test_a_calibrated_case_can_be_run_on(cli):
    ran = cli(
        "calibrate", "plate.toml", "--tests", "tests.csv", "--fit", "law.C", "-o", "new.toml", "--plot", "fit.svg"
    )
    assert ran.status == 0 and "4 failures and 1 run-out" in ran.out
    found = json.loads(cli("calibrate", "plate.toml", "--tests", "tests.csv", "--fit", "law.C", "--json").out)
    assert found["case"] == Path("new.toml").read_text()
    median = json.loads(cli("run", "new.toml", "--json").out)["statistics"]["cycles"]["median"]
    assert median == approx(found["comparison"]["predicted"][3], rel=0.03)
    assert Path("fit.svg").stat().st_size


def test_calibration_to_a_class(cli):
    ran = cli("calibrate", "plate.toml", "--class", "dnv-air-D", "--fit", "law.C", "--plot", "fit.png", "--json")
    found = json.loads(ran.out)
    assert found["comparison"]["probability"] == approx(found["comparison"]["class_probability"], rel=0.02)
    assert found["scatter"] == approx(0.2, rel=0.01)


def test_an_s_n_curve_in_each_form(cli):
    arguments = "sn-curve", "plate.toml", "--class", "dnv-air-D", "--tests", "tests.csv"
    ran = cli(*arguments, "--plot", "curve.png", "--csv", "curve.csv", "--units", "inch")
    assert ran.status == 0 and "Fatigue limit [ksi]" in ran.out
    found, table = json.loads(cli(*arguments, "--json").out), pd.read_csv("curve.csv")
    assert table["range [ksi]"].to_numpy() * 6.894757 == approx(found["ranges"])
    assert found["cycles"]["median"][0] is None and table["median"].iloc[-1] == approx(found["cycles"]["median"][-1])


@pytest.mark.parametrize("name", ["plate.toml", "tests.csv"])
def test_what_is_read_is_never_written_over(cli, name):
    before = Path(name).read_text()
    ran = cli("calibrate", "plate.toml", "--tests", "tests.csv", "--fit", "law.C", "-o", name, "--force")
    assert (ran.status, Path(name).read_text()) == (2, before)
