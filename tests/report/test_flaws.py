"""A list's flaws and breakthrough, in the summary, the terminal, the exports and the results file."""

import csv
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

import crackgrow
from crackgrow.report import figures
from crackgrow.report.page import page
from report.test_sign_off import words

NAMES = ["UT-1", "=2+2", r"$\x$ <i>", "cycles", "결함\x00", None]
SHOWN = [*NAMES[:4], "결함", "crack 5"]


@pytest.fixture
def vessel(examples):
    case = crackgrow.load(examples / "vessel-indications.toml").model_dump(exclude_none=True)
    del case["required"]
    return case


@pytest.fixture
def renamed(vessel):
    return vessel | {"cracks": [crack | {"name": name} for crack, name in zip(vessel["cracks"], NAMES, strict=True)]}


@pytest.fixture
def pipe(examples):
    case = tomllib.loads((examples / "hydrogen-pipe.toml").read_text(encoding="utf-8"))
    del case["required"]
    return case


def test_close_flaws_that_fail_as_one_all_govern_and_end_on_the_curve(cli, examples):
    out = " ".join(cli("run", examples / "vessel-indications.toml", "-o", "out.h5").out.split())
    assert "Governing flaw UT-2 (of 6 listed; it fails as one with UT-1, UT-3 and UT-4)" in out
    assert "UT-2 surfaces" in out
    result = crackgrow.open("out.h5")
    assert (result.governing_flaw.tolist(), result.summary()["governing_flaw"]) == (["UT-2"], "UT-2")
    assert "governing_flaw: UT-2" in repr(result)
    lr, kr = crackgrow.plot.assessment_diagram(result, Figure().add_subplot()).lines[-1].get_xydata()[0]
    mu = 0.001 * 205e3 / 350
    assert kr == pytest.approx((1 + lr**2 / 2) ** -0.5 * (0.3 + 0.7 * np.exp(-mu * lr**6)), rel=1e-3)
    assert f"Kr = {kr:.3g}, Lr = {lr:.3g} (UT-1, UT-2, UT-3 and UT-4" in out


def test_a_chain_governs_though_a_lone_flaw_is_worse_than_any_of_its_links(vessel):
    links = [{"name": f"link {i}", "depth": 8, "half_length": 20, "position": 45 * i} for i in range(5)]
    lone = {"name": "lone", "depth": 10, "half_length": 25, "position": -900}
    result = crackgrow.run(vessel | {"cracks": [vessel["cracks"][5] | {"position": 900}, lone, *links]})
    flaws = result.table("flaws")
    assert flaws["name"][np.argmin(flaws["cycles"])] == "lone"
    assert (result.governing_flaw[0], flaws["governs"].tolist()) == ("link 0", [0, 0, 1, 1, 1, 1, 1])


def test_an_embedded_flaw_does_not_hide_a_worse_crack_that_also_fails_at_once(vessel):
    result = crackgrow.run(vessel | {"stop": vessel["stop"] | {"toughness": 330}})
    assert (result.cycles[0], result.governing_flaw[0]) == (0, "UT-3")


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_stay_text(renamed):
    crackgrow.run(renamed, output="out.h5")
    result = crackgrow.open("out.h5")
    markup = page(result)
    assert r"Governing flaw =2+2 of 6 listed; it fails as one with UT-1, $\x$ <i> and cycles" in words(markup)
    assert ("<i>" in markup, "not drawn" in markup) == (False, False)
    labels = {text.get_text(): text for text in figures.result_figure(result, "beach-marks", units="mm").axes[0].texts}
    assert (labels[SHOWN[2]].get_fontweight(), labels["crack 5"].get_fontweight()) == ("bold", "normal")
    result.to_csv("samples.csv")
    for table in ("flaws", "history", "changes", "cracks"):
        result.table_to_csv(f"{table}.csv", table)
    for path in Path().glob("*.csv"):
        cells = {cell for row in csv.reader(path.read_text(encoding="utf-8").splitlines()) for cell in row}
        assert ("'=2+2" in cells, "=2+2" in cells) == (True, False)
    with h5py.File("out.h5") as file:
        assert file["flaw_names"].asstr()[:].tolist() == SHOWN
        units = [file[f"tables/{path}"].attrs["units"] for path in ("history/offset", "flaws/cycles", "changes/change")]
        assert units == ["mm", "cycle", "1"]


def test_a_population_counts_how_often_each_flaw_governs(cli, renamed):
    rivals = [renamed["cracks"][i] | {"depth": 4, "half_length": 14, "position": 900 * i} for i in (2, 3)]
    tables = {"cracks": [*rivals, renamed["cracks"][5]], "model": renamed["model"] | {"sizing": "scatter"}}
    crackgrow.run(renamed | tables | {"study": {"samples": 40}}, output="out.h5")
    result = crackgrow.open("out.h5")
    summary, names = result.summary(), result.governing_flaw
    counts = {each["name"]: each["count"] for each in summary["governing_flaws"]}
    assert counts == dict(zip(*np.unique(names, return_counts=True), strict=True))
    assert (len(counts) > 1, "governing_crack" in summary["statistics"]) == (True, False)
    assert result.to_pandas()["governing_flaw"].tolist() == result.to_xarray()["governing_flaw"].values.tolist()
    assert result.to_pandas()["governing_flaw"].tolist() == names.tolist()
    assert f"Governs most often {next(iter(counts))} in {2.5 * max(counts.values()):g} %" in words(page(result))


def test_no_flaw_governs_a_life_that_is_cut_short(vessel):
    result = crackgrow.run(vessel | {"stop": vessel["stop"] | {"cycles": {"values": [100, 1e6]}}})
    assert [point["governing_flaw"] for point in result.summary()["points"]] == [None, "UT-2"]
    assert "UT-2 fad" in words(page(result))
    crackgrow.run(vessel | {"stop": vessel["stop"] | {"cycles": 100}}, output="out.h5")
    assert "UT-1 more than 0.1 cycle_limit" in words(page(crackgrow.open("out.h5")))


def test_cracks_without_names_have_no_governing_flaw(pipe):
    assert not hasattr(crackgrow.run(pipe), "governing_flaw")


@pytest.mark.parametrize(
    ("toughness", "said"),
    [
        (55, "Leak before break yes, by this model leak rates are not covered"),
        (25, "Leak before break no the life ends"),
    ],
)
def test_leak_before_break(pipe, toughness, said):
    crackgrow.run(pipe | {"stop": {"toughness": f"{toughness} MPa*m^0.5"}}, output="out.h5")
    result = crackgrow.open("out.h5")
    text = words(page(result, "inch"))
    assert said in text
    assert f"Critical half length {result.columns['critical_half_length'][0] / 25.4:.5g} in" in text


def test_a_hole_has_a_breakthrough_and_no_leak(cli, examples):
    out = cli("run", examples / "fastener-hole.toml").out
    assert ("Life while it leaks" in out, "Leak before break" in out) == (True, False)


def test_a_population_in_which_some_break_first(pipe):
    stop = {"toughness": {"distribution": "uniform", "min": 700, "max": 2000}}
    result = crackgrow.run(pipe | {"stop": stop, "study": {"samples": 50}})
    found, summary = result.columns, result.summary()
    through, leaks = np.isfinite(found["breakthrough_cycles"]).sum(), (found["leak_cycles"] > 0).sum()
    assert 0 < leaks < through < 50
    assert list(summary["breakthrough"].values()) == [through, 50 - through, leaks, 50 - leaks]
    assert summary["statistics"]["breakthrough_half_length"]["mean"] == pytest.approx(
        np.nanmean(found["breakthrough_half_length"])
    )
    assert f"Nothing breaks through in {50 - through} samples" in words(page(result))


def test_a_cycle_limit_hides_only_a_breakthrough_that_has_not_come(pipe):
    whole = crackgrow.run(pipe).columns

    def statistics(limit):
        stop = pipe["stop"] | {"cycles": {"distribution": "uniform", "min": limit, "max": limit + 1}}
        return crackgrow.run(pipe | {"stop": stop, "study": {"samples": 4}}).summary()["statistics"]

    after = statistics(whole["cycles"][0] - whole["leak_cycles"][0] / 2)
    assert after["breakthrough_cycles"]["mean"] == pytest.approx(whole["breakthrough_cycles"][0], rel=1e-3)
    assert (after["leak_cycles"]["mean"], statistics(1000)["breakthrough_cycles"]["median"]) == (None, None)


def test_results_that_would_mislead_are_refused(pipe, vessel):
    with pytest.raises(crackgrow.InputError, match="breakthrough_cycles is no life"):
        crackgrow.run(pipe | {"study": {"result": "breakthrough_cycles"}, "required": {"cycles": 1e4}})
    with pytest.raises(crackgrow.InputError, match="is no quantity"):
        crackgrow.run(vessel | {"study": {"result": "governing_crack"}})
