"""The question in `half_life.py` reaches the JSON, the file, the terminal and the report."""

import runpy
from pathlib import Path
from unittest import mock

import pytest

import crackgrow
from crackgrow.case.study import ADDED_TABLES
from crackgrow.reliability.questions import QUESTIONS
from studies.cases import LIVES, centre_size, over_lives, scattered


@pytest.fixture(autouse=True)
def added():
    with mock.patch.dict(QUESTIONS), mock.patch.dict(ADDED_TABLES):
        runpy.run_path(str(Path(__file__).parent / "half_life.py"))
        yield


CASE = """
geometry = { kind = "centre" }
cracks = [{ half_length = 1 }]
load = { membrane_range = 100 }
stop = { length = 20 }
study = { samples = 8192, sampling = "sobol", half_life = { share = 0.6 } }

[law]
C = { distribution = "lognormal", median = 1e-11, sigma_ln = 0.5 }
m = 3
rate_unit = "m/cycle"
k_unit = "MPa*m^0.5"
"""


def test_it_is_answered_stored_and_shown_in_any_units(cli, saved):
    case, cycles = saved(CASE, "case.toml"), 0.6 * LIVES.median()
    depth = over_lives(lambda life: centre_size(cycles, life), 1e4, cycles, 1e8)
    found = cli("run", case, "-o", "out.h5", "--json", "--units", "inch").json["half_life"]
    assert found["mean_depth"] == pytest.approx(depth / 25.4, rel=2e-3)
    assert found["risks"][0]["lower"] < LIVES.cdf(cycles) < found["risks"][0]["upper"]

    opened = crackgrow.open("out.h5")
    assert opened.summary()["half_life"]["mean_depth"] == pytest.approx(25.4 * found["mean_depth"])
    assert opened.case.study.half_life.share == 0.6
    opened.report("out.html", units="inch")
    for text in Path("out.html").read_text(encoding="utf-8"), cli("run", case, "--units", "inch").out:
        assert all(
            part in text for part in ("Half life: mean depth", f"{found['mean_depth']:.3f}"[:4], "Half life: risks")
        )
    assert "study.half_life.share" in Path("out.html").read_text(encoding="utf-8")


def test_a_sweep_gets_a_table_of_it():
    case = scattered(load={"membrane_range": {"values": [80, 100]}}, study={"samples": 64, "half_life": True})
    crackgrow.run(case).report("out.html")
    assert "mean depth [mm]" in Path("out.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("study", "said"),
    [({"half_life": {"share": 2}}, "study.half_life.share"), ({"half_life": True, "samples": 1}, "needs a population")],
)
def test_its_table_and_its_check_refuse_a_case(study, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(scattered(study=study))
