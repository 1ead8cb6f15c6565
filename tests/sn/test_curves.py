"""S-N classes and a user's own curves, read at one range."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from crackgrow.sn.curves import sn_presets

POINTS = {"cycles": [1e4, 1e7, 1e9], "ranges": [500, 50, 20]}


def lives(curve, *ranges):
    case = {"analysis": "s-n", "curve": curve, "load": {"membrane_range": 100}}
    return crackgrow.prepare(case)({"load.membrane_range": np.array(ranges, float)})


@pytest.mark.parametrize(
    ("preset", "size", "cycles"),
    [
        ("dnv-air-D", 90, 2e6),
        ("DNV-AIR-d", 52.63, 1e7),
        ("dnv-air-B1", 160, 2e6),
        ("dnv-air-F", 20, 10**15.091 / 20**5),
        ("dnv-cathodic-F", 65.8, 1e6),
        ("dnv-free-corrosion-D", 10, 10**8.687),
        ("en1993-80", 80, 2e6),
        ("en1993-80", 0.7368 * 80, 5e6),
        ("en1993-80", 0.4048 * 80, 1e8),
        ("en1993-80", 0.40 * 80, np.inf),
        ("iiw-71", 41.52, 1e7),
    ],
)
def test_a_class_passes_through_its_known_points(preset, size, cycles):
    assert lives({"preset": preset, "thickness": 20}, size) == approx([cycles], rel=3e-3)


def test_every_class_falls_steadily_and_has_its_knee_where_it_says():
    ranges = np.geomspace(10, 400, 3000)
    for row in sn_presets().values():
        found = lives({"preset": row["preset"], "thickness": 25}, *ranges)
        slopes = -np.diff(np.log(found[np.isfinite(found)])) / np.log(ranges[1] / ranges[0])
        assert float(row["m"]) - 1e-6 < slopes.min() and slopes.max() < 5 + 1e-6
        if row["knee_cycles"]:
            knee = found[np.isfinite(found)][np.argmax(slopes < float(row["m"]) + 1e-6)]
            assert knee == approx(float(row["knee_cycles"]), rel=0.02), row["preset"]


def test_only_a_thick_plate_is_corrected():
    thin, plain, thick = (lives({"preset": "dnv-air-F", "thickness": t}, 100, 20) for t in (10, 25, 400))
    assert thin == approx(plain)
    assert thick == approx(lives({"preset": "dnv-air-F", "thickness": 25}, 200, 40))


def test_own_lines():
    assert lives({"log_a": 12, "m": 4}, 10, 100) == approx([1e8, 1e4])
    bent = {"fat": 100, "knee_cycles": 1.6e7, "m2": 5, "cutoff_cycles": 32 * 1.6e7}
    assert lives(bent, 100, 50, 25.001, 24.999) == approx([2e6, 1.6e7, 32 * 1.6e7, np.inf], rel=1e-3)


def test_points_are_joined_by_straight_lines_that_run_on():
    assert lives(POINTS, 1000, 500, 100, 50, 20, 8) == approx([1250, 1e4, 1.25e6, 1e7, 1e9, 1e11])


def test_a_level_end_is_a_fatigue_limit():
    assert lives({"cycles": [1e4, 1e7, 1e9], "ranges": [500, 50, 50]}, 50, 49.9) == approx([1e7, np.inf])


def test_points_from_a_file_of_amplitudes(tmp_path):
    (tmp_path / "curve.csv").write_text("N;Stress amplitude (MPa)\n1e4;250\n1e7;25\n1e9;10\n")
    assert lives(str(tmp_path / "curve.csv"), 100, 30) == approx(lives(POINTS, 100, 30))


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ({"preset": "dnv-air-d3"}, "curve.preset: unknown class 'dnv-air-d3'; did you mean"),
        ({"preset": "dnv-air-D"}, "curve.thickness: is required"),
        ({"preset": "iiw-90"}, "curve.thickness: is required"),
        ({"preset": "iiw-90", "thickness": 40}, "curve.thickness_exponent: is required"),
        ({"preset": "dnv-air-D", "thickness": 20, "m": 4}, "curve.m: does not apply to a preset"),
        ({"preset": "en1993-80", "thickness": 20, "scatter": True}, "scatter needs log_std"),
        ({"fat": 90, "log_a": 12}, "give one of"),
        ({"log_a": 12}, "curve.m: is required"),
        ({"fat": 90, "knee_cycles": 1e7}, "knee_cycles and m2 go together"),
        ({"fat": 90, "knee_cycles": 1e7, "m2": 5, "cutoff_cycles": 1e6}, "cutoff_cycles: is before the knee"),
        ({"cycles": [1e4, 1e7], "ranges": [50, 500]}, "the range must fall"),
        ({"cycles": [1e4, 1e7]}, "go together"),
    ],
)
def test_bad_curves(curve, message):
    with pytest.raises(crackgrow.InputError, match=message):
        lives(curve, 100)
