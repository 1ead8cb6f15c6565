"""The analysis in the folder `basquin` gets every command. Each runs apart, so that no other test meets it."""

import json
import subprocess
import sys
from pathlib import Path

import h5py
import pytest
from scipy import stats

PROGRAM = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import basquin, crackgrow.cli as c; c.main()"
CASE = """
analysis = "basquin"
strength = "1 GPa"
amplitude = { distribution = "lognormal", median = 50, sigma_ln = 0.3 }
study = { samples = 4096, sampling = "sobol", service_cycles = 4000, histories = 1 }
"""


def command(*arguments, status=0):
    done = subprocess.run([sys.executable, "-c", PROGRAM, *arguments], capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stderr
    return done.stdout or done.stderr


def test_it_runs_into_a_file_that_is_reported_and_drawn():
    Path("case.toml").write_text(CASE)
    summary = json.loads(command("run", "case.toml", "-o", "out.h5", "--json"))
    # ln N is normal about ln 20³, with a deviation of 3 × 0.3.
    life = stats.lognorm(0.9, scale=8000)
    assert summary["life"]["median"] == pytest.approx(8000, rel=2e-3)
    assert summary["failure_probability"][0]["value"] == pytest.approx(life.cdf(4000), rel=0.01)
    assert summary["flags"]["low_cycle"]["count"] == pytest.approx(4096 * life.cdf(1000), rel=0.2)
    with h5py.File("out.h5") as file:
        assert file["cycles"][:] == pytest.approx((1000 / file["inputs/amplitude"][:]) ** 3)

    command("report", "out.h5")
    page = Path("out.html").read_text(encoding="utf-8")
    for text in "read from Basquin", 'alt="The load on the line"', "where the metal yields", "sigma_ln 0.3":
        assert text in page
    command("plot", "out.h5", "basquin-line", "--sample", "7", "-o", "line.svg")
    assert "amplitude on Basquin" in Path("line.svg").read_text(encoding="utf-8")


def test_its_rules_refuse_a_case():
    Path("case.toml").write_text('analysis = "basquin"\nstrength = 100\namplitude = 200')
    assert "amplitude: is above the strength" in command("run", "case.toml", status=2)


def test_its_checks_are_validated():
    (check,) = json.loads(command("validate", "basquin", "--json"))["checks"]
    assert (check["group"], check["expected"], check["passed"]) == ("basquin", 1e6, True)
