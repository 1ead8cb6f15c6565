"""The scores of a table of tests, on made-up ones whose errors are known."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import weld_scores

ERRORS = np.array([0.1, -0.2, 0.3, 0.0, -0.4, -0.1])


def table():
    """Butt welds that miss the mean curve of class D by `ERRORS`; a run-out; and a life that is too short to score."""
    cycles = [*10 ** (12.564 - ERRORS) / 150**3, 5e6, 900]
    columns = {"joint": "butt", "thickness_mm": 12, "load": "axial", "R": 0.1, "stress_range_MPa": 150}
    return pd.DataFrame(
        {"series": 1, "group": list("aaabbbbb"), "cycles": cycles, "runout": [0] * 6 + [1, 0]} | columns
    )


def test_the_scores_of_the_mean_curve(tmp_path, capsys):
    table().to_csv(tmp_path / "tests.csv", index=False)
    weld_scores.main([str(tmp_path / "tests.csv")])
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "6 failures in 1 series, from 2 groups"
    assert lines[-1].startswith(
        f"| The mean curve of the joint's class | -0.05 (-0.17 to +0.07) | {ERRORS.std(ddof=1):.2f} |"
    )


def test_the_error_after_three_tests_is_the_mean_over_every_three():
    chosen = map(list, combinations(range(len(ERRORS)), 3))
    squares = [np.mean((np.delete(ERRORS, three) - ERRORS[three].mean()) ** 2) for three in chosen]
    assert weld_scores.calibrated_error(pd.Series(ERRORS), pd.Series([1] * 6)) == approx(np.sqrt(np.mean(squares)))


@pytest.mark.parametrize(
    ("joint", "thickness", "load", "size", "cycles"),
    [
        ("cruciform", 12, "axial", 150, 331_361),
        ("cruciform", 12, "axial", 80, 3_330_923),
        ("butt", 12, "axial", 150, 533_859),
        ("cruciform", 50, "axial", 150, 156_571),
        ("cruciform", 12, "bending", 150, 1_341_229),
    ],
)
def test_lives_by_maddoxs_toe(joint, thickness, load, size, cycles):
    test = pd.DataFrame({"thickness_mm": [thickness], "load": load, "stress_range_MPa": size})
    assert weld_scores.by_maddox(test, joint) == approx([cycles], rel=3e-4)


def test_an_unknown_joint_is_refused(tmp_path):
    table().assign(joint="lap").to_csv(tmp_path / "tests.csv", index=False)
    with pytest.raises(SystemExit, match="joint is 'lap'"):
        weld_scores.main([str(tmp_path / "tests.csv")])
