import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import crackgrow
from crackgrow.display.unit_systems import Units
from crackgrow.report.page import page
from crackgrow.results.hdf5 import contents
from crackgrow.results.hdf5.datasets import StoredArray

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
# Stands in for the page's policy in a copy, so that a script may run and tell what the browser made of it.
PROBE = """<script>onload = () => document.body.dataset.seen = [document.images.length,
[...document.images].filter(image => image.naturalWidth > 0).length,
document.documentElement.scrollWidth <= innerWidth, document.scripts.length]</script>"""


def words(markup):
    return " ".join(html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", markup, flags=re.DOTALL)).split())


def chromium(*arguments):
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *FLAGS.split(), *as_root, f"--user-data-dir={Path('profile').resolve()}", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout


def test_the_answer_comes_first_and_the_inputs_have_units(edited):
    result = crackgrow.run(edited("three-cracks", "width = 200", "width = 70"))
    text = words(page(result, "inch"))
    parts = [Units().life(result.cycles[0]), "Warnings c/b is over", "Pictures", "Inputs", "Method", "Computed by"]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    assert "geometry.thickness 0.787402 in" in text
    assert "law.C 1e-11 m/cycle, MPa*m^0.5" in text


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")
def test_chromium_shows_every_picture_keeps_the_title_as_text_and_prints(cli, edited, awkward_title):
    toml, text = awkward_title
    assert cli("run", edited("three-cracks", 'title = "', f'title = {toml} # "'), "-o", "out.h5").status == 0
    assert cli("report", "out.h5").status == 0
    report = Path("out.html").resolve()
    markup = report.read_text(encoding="utf-8")
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', markup))

    probed = report.with_name("probed.html")
    probed.write_text(re.sub(r'<meta http-equiv="Content-Security[^>]*>', PROBE, markup), encoding="utf-8")
    dom = chromium("--window-size=500,800", "--dump-dom", probed.as_uri())
    assert 'data-seen="4,4,true,1"' in dom
    assert text in html.unescape(re.search("<h1>(.*)</h1>", dom)[1])

    chromium("--print-to-pdf=out.pdf", report.as_uri())
    assert 1 <= len(re.findall(rb"/Type /Page\b", Path("out.pdf").read_bytes())) <= 4


def test_the_samples_of_a_large_file_are_never_read(edited, monkeypatch):
    crackgrow.run(edited("population", "seed = 1", "seed = 1\nhistories = 1"), output="out.h5")
    monkeypatch.setattr(contents, "_EAGER_BYTES", 0)
    monkeypatch.setattr("crackgrow.report.samples._MOST_ROWS_READ", 1000)
    read, rows = StoredArray.__getitem__, []
    monkeypatch.setattr(StoredArray, "__getitem__", lambda *given: rows.append(len(found := read(*given))) or found)
    assert page(crackgrow.open("out.h5")).count("<img") == 6
    assert max(rows) == 1


def test_thousands_of_cracks_make_a_small_page(examples):
    depths = np.random.default_rng(0).uniform(0.2, 1, 2000)
    cracks = [{"depth": depth, "aspect_ratio": 0.6, "position": 14.0 * i} for i, depth in enumerate(depths)]
    case = crackgrow.load(examples / "three-cracks.toml").model_dump(exclude_none=True)
    markup = page(crackgrow.run(case | {"cracks": cracks, "geometry": {"thickness": 20}}))
    assert markup.count("<img") == 4
    assert "The first 100 of 2,000 rows" in markup
    assert len(markup) < 1_500_000


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("three-cracks", "m = 3", "m = 3\nthreshold = 900", "Life infinite"),
        ("three-cracks", "[stop]", "[solver]\nmax_steps = 2\n[stop]", "Life no answer"),
        ("population", "m = 3", "m = 3\nthreshold = 900", "Median life unknown 200,000 run-outs"),
        ("population", "[stop]", "[stop]\ncycles = 1e6", "at 1,500,000 cycles unknown"),
        ("sweep", "[stop]", "[stop]\ncycles = 1e6", "Greatest life more than 1,000,000 cycles"),
        ("sweep", "m = 3", "m = 3\nthreshold = 900", "Least life infinite"),
        ("notch", "= 1270", '= { distribution = "normal", mean = 1270, std = 30 }', "Median safety factor by Goodman"),
        ("pipe-j", "= 22.5", "= { values = [22.5, 30] }", "Least J-integral 334.7"),
    ],
)
def test_unusual_outcomes_are_reported(edited, name, old, new, said):
    assert said in words(page(crackgrow.run(edited(name, old, new))))


def test_report_refuses_what_is_not_a_result_and_never_overwrites_it(cli, examples):
    Path("foreign.h5").write_text("not HDF5")
    assert cli("report", "foreign.h5").status == cli("report", "absent.h5").status == 2
    cli("run", examples / "notch.toml", "-o", "out.h5")
    assert cli("report", "out.h5", "-o", "out.h5", "--force").status == 2
    assert crackgrow.open("out.h5").summary()["analysis"] == "notch"
