"""The verdict, the flaw that governs, the assessment diagram, the caveats and the signatures."""

import html
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import crackgrow
from crackgrow.case.batch import Rows
from crackgrow.report.page import page
from crackgrow.results.result import Result
from studies.cases import centre, centre_life


def words(markup):
    return " ".join(html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", markup, flags=re.DOTALL)).split())


def test_the_verdict_comes_first_and_the_signatures_last(cli, examples):
    assert "Required life of 25 years  Met" in cli("run", examples / "signed-report.toml", "-o", "out.h5").out
    assert cli("report", "out.h5", "--checker", "<b>D. Other</b>").status == 0
    markup = Path("out.html").read_text(encoding="utf-8")
    parts = ["Required life of 25 years Met", "Life 26.5", "Warnings", "Assumptions and caveats", "No compliance"]
    parts += ["Signatures Reference: CALC-014, revision A · Date: 2026-03-02", "A. Author", "Checker <b>D. Other</b>"]
    places = [words(markup).index(part) for part in parts]
    assert (places, "<b>D." in markup) == (sorted(places), False)


def test_a_report_is_written_from_python():
    result = crackgrow.run(centre(law={"valid_ratios": [0.5, 1]}, required={"cycles": centre_life() / 2}))
    result.report("report.html", units="inch", author="Me")
    text = words(Path("report.html").read_text(encoding="utf-8"))
    assert "Met, outside a range of validity" in text
    assert "Author Me" in text
    with pytest.raises(crackgrow.InputError, match="force"):
        result.report("report.html")
    with pytest.raises(crackgrow.InputError, match="did you mean 'author'"):
        result.report("other.html", autor="Me")


def test_only_the_caveats_that_apply_are_listed(examples):
    plain, assessed = (words(page(crackgrow.run(case))) for case in (centre(), examples / "offshore-weld.toml"))
    for only_plain in ("Neither fracture nor plastic collapse is checked", "infinitely wide"):
        assert (only_plain in plain, only_plain in assessed) == (True, False)
    for only_assessed in ("The secondary stress acts", "Large cycles neither slow"):
        assert (only_assessed in plain, only_assessed in assessed) == (False, True)
    assert ("gives no verdict" in plain, "Signatures" in plain) == (True, False)


@pytest.mark.parametrize(
    "name", ["asme-nb3200", "asme-usage", "asme-structural-stress", "ramberg-osgood", "pipe-j", "notch", "biaxial"]
)
def test_every_result_of_a_procedure_has_a_plain_name(cli, examples, name):
    result = crackgrow.run(examples / f"{name}.toml")
    assert set(result.columns) <= set(crackgrow.case.registry.named(result.case.analysis).names)
    tables = cli("run", examples / f"{name}.toml").out.partition("\nNotes")[0].partition("Every step")[2]
    assert "symbol" in tables
    assert "_" not in tables


def with_flaws(result, names):
    """The result with the tables of an assessment, in which Kr and Lr follow the depth, and with named cracks."""
    record, history = result._record, result._record.tables["history"]
    ratios = {"kr": history.columns["depth"] / 20, "lr": 0.3 + history.columns["depth"] / 50}
    lr, flaws = np.linspace(0, 1.2, 25), np.arange(len(names))

    def rows(**columns):
        return Rows(np.array([0, len(next(iter(columns.values())))]), columns, dict.fromkeys(columns, ""))

    tables = record.tables | {
        "history": Rows(history.offsets, history.columns | ratios, history.units | dict.fromkeys(ratios, "")),
        "assessment_curve": rows(lr=lr, kr=(1 + lr**2 / 2) ** -0.5 * (0.3 + 0.7 * np.exp(-0.6 * lr**6))),
        "flaws": rows(
            crack=flaws,
            name=np.array(names),
            cycles=1e6 * (3.0 - flaws),
            stop_reason=np.array(["fad"] * len(names)),
            governs=(flaws == 2).astype(int),
        ),
    }
    tables["flaws"].units["cycles"] = "cycle"
    cracks = [crack.model_copy(update={"name": name}) for crack, name in zip(result.case.cracks, names, strict=True)]
    return Result(replace(record, tables=tables), result.case.model_copy(update={"cracks": cracks}))


def test_the_governing_flaw_and_the_assessment_diagram(examples):
    result = with_flaws(crackgrow.run(examples / "three-cracks.toml"), ["UT-1", "=2+2", r"$\x$ <i>"])
    markup = page(result)
    assert r"Governing flaw $\x$ <i> of 3 listed" in words(markup)
    assert "Kr = 0.85, Lr = 0.64" in words(markup)
    assert ('alt="The path on the failure assessment diagram"' in markup, "<i>" in markup) == (True, False)
    ax = crackgrow.plot.assessment_diagram(result, Figure().add_subplot())
    assert np.ravel(ax.lines[-1].get_xydata()) == pytest.approx([0.64, 0.85])
    labels = {text.get_text(): text for text in crackgrow.plot.crack_size(result, Figure().add_subplot()).texts}
    assert (labels[r"$\x$ <i>"].get_fontweight(), labels["UT-1"].get_fontweight()) == ("bold", "normal")
    result.table_to_csv("flaws.csv", "flaws")
    assert "\n1,'=2+2," in Path("flaws.csv").read_text()


def test_a_sweep_shows_its_lives_in_a_notebook():
    result = crackgrow.run(centre(load={"membrane_range": {"start": 100, "stop": 400, "count": 31}}))
    text = words(result._repr_html_())
    assert f"load.membrane_range = 200 MPa {result.cycles[10]:,.0f} cycles, length" in text
    assert "and 7 more points" in text
