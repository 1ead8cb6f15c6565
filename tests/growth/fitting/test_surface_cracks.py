from functools import cache

import numpy as np
import pandas as pd
import pytest

import crackgrow
from crackgrow.errors import InputError

PLATE = {"thickness": 20, "width": 200, "membrane_range": 60, "bending_range": 80}
C, M = 2e-12, 3.4


@cache
def grown(readings=10):
    """Cycles, depth and half length from the growth analysis, which shares only K with the fit."""
    given = {
        "geometry": {"thickness": 20, "width": 200},
        "cracks": [{"depth": 1, "aspect_ratio": 0.4}],
        "load": {"membrane_range": 60, "bending_range": 80},
        "law": {"C": C, "m": M, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"},
        "solver": {"rtol": 1e-7},
    }
    result = crackgrow.run(given, inputs={"stop.depth_fraction": np.geomspace(0.05, 0.6, readings)[1:]})
    columns = [result.cycles, result.columns["final_depth"], result.columns["final_half_length"]]
    return tuple(np.append(first, rest) for first, rest in zip((0, 1, 2.5), columns, strict=True))


def assert_is_the_law(fit, tolerance):
    assert fit.m == pytest.approx(M, rel=tolerance)
    assert fit.C * 10**fit.m == pytest.approx(C * 10**M, rel=tolerance, abs=0)
    assert not fit.warnings


def test_both_sizes():
    assert_is_the_law(crackgrow.fit(grown(), "surface", **PLATE), 5e-3)


@pytest.mark.parametrize("measured", ["depth", "length"])
def test_one_size_and_the_first_shape(measured):
    cycles, depth, half_length = grown()
    data = (cycles, depth, None) if measured == "depth" else (cycles, None, half_length)
    assert_is_the_law(crackgrow.fit(data, "surface", aspect_ratio=0.4, **PLATE), 1e-4)


def test_a_table_whose_depth_is_known_only_at_the_start(cli):
    cycles, _, half_length = grown()
    frame = pd.DataFrame({"N": cycles, "2c (cm)": half_length / 5, "Depth": np.where(cycles, np.nan, 1)})
    assert_is_the_law(crackgrow.fit(frame, "surface", **PLATE), 1e-4)
    frame.drop(columns="Depth").to_csv("test.csv", index=False)
    options = [part for key, value in PLATE.items() for part in (f"--{key.replace('_', '-')}", value)]
    outcome = cli("fit", "test.csv", "--geometry", "surface", "--aspect-ratio", 0.4, "--m", M, *options, "--json")
    assert outcome.json["C"] / C == pytest.approx(1, rel=1e-4)


def test_doubts_are_voiced():
    cycles, depth, half_length = grown()
    lagging = crackgrow.fit((cycles, depth, 2.5 + (half_length - 2.5) / 2), "surface", **PLATE, m=M)
    assert any("the depth outruns" in warning for warning in lagging.warnings)
    narrow = crackgrow.fit(grown(), "surface", **PLATE | {"width": 60})
    assert any("c/b is over 0.5" in warning for warning in narrow.warnings)
    partial = crackgrow.fit((cycles, np.where(cycles == cycles[3], np.nan, depth), half_length), "surface", **PLATE)
    assert "later depths are not used" in partial.warnings[0]


@pytest.mark.parametrize(
    ("sizes", "changes", "message"),
    [
        (([1, 2, 4], None), {}, "aspect_ratio: is required"),
        (([1, 2, 4], [2, 3, 5]), {"aspect_ratio": 1}, "aspect_ratio: does not apply"),
        (([1, 2, 4], None), {"aspect_ratio": 1, "min_size": 1.5}, "leaves out the first reading"),
        (([1, 2, 4], [2, 3, 5]), {"min_size": 50}, "needs at least"),
        (([1, 2, 24], [2, 3, 30]), {}, "nothing of the thickness"),
        ((None, [5, 30, 90]), {"aspect_ratio": 1, "bending_range": 0}, "the shape that the law gives"),
        (([1, 2, 4], [2, 3, 5]), {"thickness": None}, "thickness: is required"),
        (([1, 2, 4],), {}, "cycles, depth, half_length"),
    ],
)
def test_refusals(sizes, changes, message):
    with pytest.raises(InputError, match=message):
        crackgrow.fit(([0, 1000, 1600], *sizes), "surface", **PLATE | changes)
