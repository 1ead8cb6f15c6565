"""The verdict, the flaw that governs, the assessment diagram, the caveats and the signatures."""

import html
import re
from pathlib import Path

import pytest

import crackgrow
from crackgrow.report.page import page
from studies.cases import centre, centre_life


def words(markup):
    return " ".join(html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", markup, flags=re.DOTALL)).split())


def test_the_verdict_comes_first_and_the_signatures_last(cli, examples):
    assert "Required life of 25 years  Met" in cli("run", examples / "signed-report.toml", "-o", "out.h5").out
    assert cli("report", "out.h5", "--checker", "<b>D. Other</b>").status == 0
    markup = Path("out.html").read_text(encoding="utf-8")
    parts = ["Required life of 25 years Met", "Life 35.0", "Warnings", "Assumptions and caveats", "No compliance"]
    parts += ["Signatures Reference: CALC-014, revision A · Date: 2026-03-02", "A. Author", "Checker <b>D. Other</b>"]
    places = [words(markup).index(part) for part in parts]
    assert (places, "<b>D." in markup) == (sorted(places), False)


def test_a_report_is_written_from_python():
    result = crackgrow.run(centre(law={"valid_ratios": [0.5, 1]}, required={"cycles": centre_life() / 2}))
    result.report("report.html", units="inch", author="Me")
    text = words(Path("report.html").read_text(encoding="utf-8"))
    assert "Undecided" in text and "left within the required life: stress_ratio" in text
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


def test_a_sweep_shows_its_lives_in_a_notebook():
    result = crackgrow.run(centre(load={"membrane_range": {"start": 100, "stop": 400, "count": 31}}))
    text = words(result._repr_html_())
    assert f"load.membrane_range = 200 MPa {result.cycles[10]:,.0f} cycles, length" in text
    assert "and 7 more points" in text
