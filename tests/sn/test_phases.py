"""Miner's sum through phases."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import crackgrow

# A million cycles at 100 MPa.
LINE = {"analysis": "s-n", "curve": {"log_a": 12, "m": 3}, "load": {"membrane_range": 100}}
BLOCKS = [{"membrane_range": 200, "cycles": 1e4}, {"membrane_range": 100, "cycles": 1e6}]


@pytest.mark.parametrize(
    ("last", "cycles"),
    [
        ({}, 1e6),
        ({"load": {"membrane_range": 200}}, 5e5 + 0.5e6 / 8),
        ({"load": {"blocks": BLOCKS}}, 5e5 + 1e4 + 0.42e6),
        ({"curve": {"log_a": 13}}, 5e5 + 5e6),
        ({"curve": {"fat": 100}}, 5e5 + 1e6),
        ({"curve": {"preset": "dnv-air-D", "thickness": 10}}, 5e5 + 0.5 * 10**6.164),
        ({"curve": {"cutoff_cycles": 1e5}}, np.inf),
    ],
)
def test_the_sum_runs_on(last, cycles):
    assert crackgrow.run(LINE | {"phases": [{"cycles": 5e5}, last]}).cycles == approx(cycles, rel=2e-4)


def test_each_sample_ends_in_its_own_phase():
    given = LINE | {"phases": [{"cycles": 1e5}, {"cycles": 1e6, "load": {"scale": 2}}], "required": {"cycles": 2e5}}
    found = crackgrow.run(given, {"load.membrane_range": [400, 100, 10]})
    assert found.cycles == approx([1e6 / 64, 1e5 + 0.9e6 / 8, 1.1e6])
    assert list(found.stop_reason) == ["done", "done", "cycle_limit"]
    assert found.columns["damage"] == approx(np.array([64, 1, 1e-3]) * 0.9)


def test_a_sample_keeps_its_scatter():
    given = LINE | {"curve": LINE["curve"] | {"scatter": True, "log_std": 0.2}, "study": {"samples": 100}}
    phased = given | {"phases": [{"cycles": 1e6}, {"curve": {"fat": 500_000 ** (1 / 3)}}]}
    assert crackgrow.run(phased).cycles == approx(crackgrow.run(given).cycles)


def test_a_phase_reads_its_load_from_a_file():
    Path("blocks.csv").write_text("membrane range,cycles\n200,10\n")
    given = LINE | {"phases": [{"cycles": 5e5}, {"load": {"blocks_file": "blocks.csv"}}]}
    assert crackgrow.run(given).cycles == approx(5e5 + 0.5e6 / 8)


@pytest.mark.parametrize(("first", "flagged"), [(5e5, True), (2e6, False)])
def test_a_phase_is_flagged_only_if_it_is_reached(first, flagged):
    found = crackgrow.run(LINE | {"phases": [{"cycles": first}, {"load": {"membrane_range": 600}}]})
    assert np.any(found.flags.get("low_cycle", np.nan) == first) == flagged


@pytest.mark.parametrize(
    ("phase", "message"),
    [
        ({"curve": {"scatter": True}}, "curve.scatter: holds for the whole life"),
        ({"curve": {"preset": "dnv-air-F"}}, "phases.0.curve.thickness: is required"),
        ({"law": {"m": 3}}, "law"),
    ],
)
def test_a_bad_phase_is_refused(phase, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(LINE | {"phases": [phase]})
