"""A geometry is one record. This file adds one and runs the command line, apart, so that no other test meets it."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries import GEOMETRIES
from crackgrow_kernels.geometries.record import Geometry, Range

PENNY = Geometry(
    name="penny",
    method="K is Sneddon's, for a circular crack in a large body.",
    takes=("width",),
    tips=2,
    unit_k=lambda x: (UnitK(2 * np.sqrt(x.a / np.pi), 0.0),),
    ranges={"large_penny": Range("the crack is large for its body", lambda x: 10 * x.a / x.p.width - 1)},
)
CASE = """
geometry = { kind = "penny", width = 40 }
cracks = [{ half_length = 1 }]
load = { membrane_range = 100 }
law = { C = 1e-12, m = 3, rate_unit = "mm/cycle", k_unit = "MPa*mm^0.5" }
stop = { length = 9 }
"""


def command(*arguments, status=0):
    done = subprocess.run([sys.executable, __file__, *arguments], capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stderr
    return done.stdout or done.stderr


def life_to(radius):
    return 2 * (1 - radius**-0.5) / (1e-12 * (200 / np.sqrt(np.pi)) ** 3)


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_it_grows_as_its_formula_says_and_flags_its_range(backend):
    Path("case.toml").write_text(CASE)
    summary = json.loads(command("run", "case.toml", "--json", "--backend", backend))
    assert summary["cycles"] == pytest.approx(life_to(9), rel=1e-4)
    assert "large_penny" in summary["flags"]


def test_it_is_stored_reported_and_drawn():
    Path("case.toml").write_text(CASE)
    command("run", "case.toml", "-o", "out.h5")
    command("report", "out.h5")
    page = Path("out.html").read_text(encoding="utf-8")
    for text in "for a circular crack", "large for its body", "Crack fronts":
        assert text in page


def test_a_load_that_it_does_not_take_is_refused():
    Path("case.toml").write_text(CASE.replace("membrane", "bending"))
    assert "penny geometry" in command("run", "case.toml", status=2)


if __name__ == "__main__":
    GEOMETRIES[PENNY.name] = PENNY
    from crackgrow.cli import main

    main()
