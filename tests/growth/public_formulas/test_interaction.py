"""The three-dimensional interaction factors, against the elastic solver's table and their own limits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from crackgrow import InputError, RangeWarning, interaction_factor, interaction_factor_3d
from crackgrow.growth.checks.columns import data_columns
from crackgrow.resources import data_rows
from outside_values import assert_percent_within, quick

pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")
sizes = st.floats(0.01, 100)


def pairs(name):
    """The arguments and the solver's three factors, for each crack of each pair in a set."""
    own = np.array([row["set"] == name for row in data_rows("interaction_3d.csv")])
    table = data_columns("interaction_3d.csv", "set")
    keys = [[f"a{i}", f"c{i}", "gap", f"a{j}", f"c{j}", f"near_{i}", f"deep_{i}", f"far_{i}"] for i, j in ("12", "21")]
    columns = np.hstack([[table[key][own] for key in each] for each in keys])
    return columns[:5], columns[5:]


def test_worked_values():
    found = interaction_factor_3d([1, 0.5, 2], [1, 1, 3], [0.1, 0.4, 0.4], [1, 2, 0.5], [1, 3, 1])
    assert found.near == approx([1.340986874, 1.261105190, 1.035432468], abs=1e-9)
    assert found.deepest == approx([1.037877136, 1.094239300, 1.001378827], abs=1e-9)
    assert found.far == approx([1.022251496, 1.050304012, 1.000695492], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "count", "rms", "worst", "through"),
    [
        ("grid", 48, (0.4, 0.2, 0.3), (1.0, 0.4, 1.5), (48, 172)),
        ("fit", 170, (0.5, 0.5, 0.3), (3.6, 3.9, 1.8), (53, 253)),
        ("fit_unequal", 32, (0.9, 1.6, 1.1), (4.1, 6.1, 4.8), (83, 339)),
    ],
)
def test_errors_in_per_cent_against_the_solver(name, count, rms, worst, through):
    (a1, c1, gap, a2, c2), solved = pairs(name)
    assert len(gap) == 2 * count
    errors = 100 * (interaction_factor_3d(a1, c1, gap, a2, c2) / solved - 1)
    assert np.sqrt(np.mean(errors**2, axis=1)) == approx(rms, abs=0.051)
    assert np.abs(errors).max(axis=1) == approx(worst, abs=0.06)
    errors = 100 * (interaction_factor(2 * c1, gap, 2 * c2) / solved[0] - 1)
    assert (np.sqrt(np.mean(errors**2)), errors.max()) == approx(through, abs=0.5)


def test_deep_and_distant_cracks_against_the_solver():
    given, solved = pairs("fit_limits")
    found, distant = np.array(interaction_factor_3d(*given)), given[2] == 100
    assert found == approx(solved, rel=0.016)
    assert_percent_within((found[:, distant] - 1) / (solved[:, distant] - 1) - 1, -5, 5)


@pytest.mark.parametrize(("aspect", "least", "most"), [(1, 2.2, 5), (0.25, 7, 36)])
def test_the_through_crack_factor_overstates_the_interaction(aspect, least, most):
    (a, c, gap, _, _), solved = pairs("grid")
    own = (a == aspect) & (gap <= 2)
    times = (interaction_factor(2 * c, gap, 2 * c) - 1)[own] / (solved[0][own] - 1)
    assert (times.min(), times.max()) == approx((least, most), rel=0.06)


def test_very_deep_cracks_interact_as_through_cracks():
    assert interaction_factor_3d(1e9, 1, 0.3, 1e9, 2).near == approx(interaction_factor(2, 0.3, 4), rel=0.02)


@quick
@given(sizes, sizes, sizes, sizes, sizes, sizes)
def test_the_factors_are_over_1_and_have_no_scale(a1, c1, gap, a2, c2, scale):
    found = interaction_factor_3d(a1, c1, gap, a2, c2)
    assert min(found) >= 1
    assert interaction_factor_3d(*scale * np.array([a1, c1, gap, a2, c2])) == approx(found)


@pytest.mark.parametrize(
    ("given", "words"),
    [((0.05, 1, 1, 1, 1), "a/c is outside"), ((1, 1, 5, 200, 200), "over 100 times"), ((1, 1, 0.001, 1, 1), "gap")],
)
def test_beyond_the_fit_is_warned_of(given, words):
    with pytest.warns(RangeWarning, match=words):
        interaction_factor_3d(*given)


@pytest.mark.parametrize(
    ("given", "field"),
    [((1, 1, 0, 1, 1), "gap"), ((1, 1, 1, "a", 1), "neighbour_depth"), (([1, 2], [1, 2, 3], 1, 1, 1), "half_length")],
)
def test_bad_input_is_named(given, field):
    with pytest.raises(InputError, match=f"^{field}:"):
        interaction_factor_3d(*given)
