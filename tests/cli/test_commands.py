import csv
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import crackgrow
from crackgrow.cli.example import _quoted
from crackgrow.growth.schema.laws import law_presets
from crackgrow.procedures.notch import checks
from crackgrow.validation import GROUPS

FIT = ["--geometry", "centre", "--width", "16 cm", "--membrane-range", "60"]


@pytest.mark.parametrize("command", ["", "run", "example", "plot", "report", "fit", "presets", "validate"])
def test_help(cli, command):
    shown = cli(*command.split(), "--help")
    assert (shown.status, shown.err) == (0, "")
    assert f"Usage: crackgrow {command}" in shown.out


def test_version(cli):
    assert cli("--version") == (0, f"crackgrow {crackgrow.__version__}\n", "")


def test_validation_passes_in_every_group(cli):
    ran = cli("validate", "--json", "--plot", "lives.svg")
    checks = ran.json["checks"]
    assert [check for check in checks if not check["passed"]] == []
    assert ran.status == 0
    assert {check["group"] for check in checks} == set(GROUPS)
    assert {check["basis"] for check in checks} == {"paper", "independent"}
    assert all(check.keys() >= {"name", "expected", "actual", "tolerance"} for check in checks)
    assert "<svg" in Path("lives.svg").read_text(encoding="utf-8")


def test_validation_shows_ours_beside_the_paper_and_the_test(cli):
    shown = cli("validate", "t-joints").out
    assert any("1,090,000" in line and "1,130,000" in line for line in shown.splitlines())
    assert "unsafe side" in shown
    assert shown.splitlines()[-1].split() == ["t-joints", "no", "checks", "15", "of", "15"]


def test_a_failed_check_exits_1_and_is_named(cli, monkeypatch):
    group = checks.recompute()
    group.checks[0] = replace(group.checks[0], actual=float("nan"))
    monkeypatch.setattr(checks, "recompute", lambda: group)
    ran = cli("validate", "notch")
    assert (ran.status, group.checks[0].name in ran.out) == (1, True)
    assert cli("validate", "notch", "--json").json["checks"][0]["actual"] is None
    assert cli("validate", "notches").status == 2


def test_presets_show_origin_and_units(cli):
    shown = cli("presets").out
    for name, preset in law_presets().items():
        assert name in shown
        assert preset["origin"] in shown
        assert preset["law"]["k_unit"] in shown
    assert {"cf8m-aged", "austenitic"} < {each["name"] for each in cli("presets", "--json").json["presets"]}
    assert "1.21e-26" in cli("presets", "bs7910-air-low-r-mean").out
    assert cli("presets", "steel").status == 2


def test_a_fit_pastes_into_a_case(cli, examples):
    ran = cli("fit", examples / "crack-lengths.csv", *FIT, "--plot", "fit.pdf")
    body = '[geometry]\nthickness = 20\n[[cracks]]\ndepth = 1\nhalf_length = 2\n[load]\nmembrane_range = "90 MPa"\n'
    Path("case.toml").write_text(body + ran.out)
    assert crackgrow.load("case.toml").study.correlations
    fitted = cli("fit", examples / "crack-lengths.csv", *FIT, "--json").json
    assert tomllib.loads(ran.out)["law"]["m"]["mean"] == pytest.approx(fitted["m"])
    assert Path("fit.pdf").read_bytes().startswith(b"%PDF")


def test_a_specimen_name_is_no_formula_in_csv(cli):
    rows = [f"=1+1,{cycles},{size}" for cycles, size in [(0, 5), (1e4, 6), (2e4, 7.5), (3e4, 10)]]
    Path("data.csv").write_text("\n".join(["specimen,cycles,a", *rows]))
    assert cli("fit", "data.csv", *FIT, "--csv", "rates.csv").status == 0
    first = list(csv.reader(Path("rates.csv").read_text().splitlines()))[1]
    assert (first[0], float(first[2])) == ("'=1+1", pytest.approx(1e-7))


def test_a_fit_without_its_load_exits_2(cli, examples):
    ran = cli("fit", examples / "crack-lengths.csv", *FIT[:4])
    assert (ran.status, "membrane_range" in ran.err) == (2, True)


def test_a_suggested_command_is_quoted_for_its_shell():
    assert [_quoted("my cases/a.toml", system) for system in ("nt", "posix")] == [
        '"my cases/a.toml"',
        "'my cases/a.toml'",
    ]
    assert _quoted("cases\\a.toml", "nt") == "cases\\a.toml"
