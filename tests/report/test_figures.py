"""Pictures under other people's settings, and with other alphabets."""

import base64
import os
import re
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest

import crackgrow
from crackgrow.report.plots import fonts
from studies.cases import lognormal, plate
from studies.toy import ToyCase

NAMES = "균열1", "き裂2"
NOTEBOOK = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}


@pytest.fixture
def without_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "_FALLBACKS", ())
    monkeypatch.setattr(fonts, "_is_drawn", fonts._is_drawn.__wrapped__)
    fonts.fallback_fonts.cache_clear()
    yield
    fonts.fallback_fonts.cache_clear()


@pytest.fixture
def named():
    cracks = [{"name": name, "depth": 1, "half_length": 4, "position": 40 * i} for i, name in enumerate(NAMES)]
    return crackgrow.run(plate(cracks=cracks), output="named.h5")


def test_threads_and_a_users_settings_change_no_report():
    result = crackgrow.run(ToyCase(x=lognormal(5), study={"samples": 50}))
    result.report("plain.html")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "svg.hashsalt": None}):
        before = dict(matplotlib.rcParams.copy())
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(result.report, ["0.html", "1.html", "2.html"]))
        assert dict(matplotlib.rcParams.copy()) == before
    assert len({path.read_bytes() for path in Path().glob("*.html")}) == 1


def test_a_report_is_written_under_a_notebooks_backend(process, named):
    assert process("report", "named.h5", env=NOTEBOOK).status == 0
    script = "import crackgrow; crackgrow.open('named.h5').report('python.html')"
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"MPLBACKEND": "absent"}, check=True)
    assert Path("python.html").read_bytes() == Path("named.html").read_bytes()


def test_letters_that_no_font_has_are_left_to_the_browser(without_fonts, named):
    with warnings.catch_warnings(action="error"):
        named.report("named.html")
    first = re.search(r"svg\+xml;base64,([^\"]*)", Path("named.html").read_text(encoding="utf-8"))[1]
    assert all(f">{name}</text>" in base64.b64decode(first).decode() for name in NAMES)


def test_a_png_that_lacks_letters_warns_once(without_fonts, named, cli):
    assert cli("plot", "named.h5", "-o", "named.png").err.count("no installed font") == 1
