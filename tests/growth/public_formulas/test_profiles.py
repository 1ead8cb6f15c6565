"""K under any stress through the wall of a plate, against tabulated values and direct quadrature."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from crackgrow import RangeWarning, stress_intensity
from crackgrow.growth.checks.columns import data_columns
from crackgrow.growth.checks.stress_intensity import influence
from crackgrow_kernels.formulas import weight_functions
from outside_values import assert_percent_within, k_in_metres, quick

pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")
EDGE = {"kind": "edge", "width": 1.0}
stresses = st.floats(-300, 300)


@pytest.mark.parametrize(
    ("r", "u", "deepest", "tip"),
    [
        (1e-12, 0.4, (2.1048, 1.0580), (0, 0)),
        (0.1, 0.4, (1.5574, 0.8355), (0.4632, 0.0535)),
        (0.4, 0.4, (1.0479, 0.6252, 0.4763, 0.3977, 0.3480), (0.8117, 0.1435, 0.0566, 0.0298, 0.0182)),
        (1, 0.2, (0.6661, 0.4715), (0.7449, 0.1248)),
        (2, 0.6, (0.4364, 0.3489), (0.7228, 0.1155)),
    ],
)
def test_powers_of_depth(r, u, deepest, tip):
    found = np.transpose([influence(n, u, u / r) for n in range(len(tip))])
    assert found == approx(np.array([deepest, tip]), abs=5e-5)


def test_a_table_of_stresses():
    table = {"depths": [0, 1, 3, 10], "ranges": [300, 100, 50, -50]}
    assert k_in_metres(4, 10, 10, profile=table) == approx([9.980, 17.889], abs=5e-4)


def by_quadrature(stress, a, point, y0, y1, knots=()):
    """With the square of the variable of integration for the distance from the singular end."""
    pi, root2 = np.pi, np.sqrt(2)
    if point == "tip":
        n1, n2 = 3 * pi * (2 * y0 - 5 * y1) - 8, 15 * pi * (3 * y1 - y0) + 15
        scale, terms = 2 / pi, [1, n1, n2, -1 - n1 - n2]
    elif point == "deepest":
        scale, terms = root2 / pi, [1, root2 * pi * (3 * y1 - y0) - 4.8, 3, 3 * root2 * pi * (y0 - 2 * y1) + 1.6]
    else:
        e0, e1 = pi * y0 / root2 - 2, pi * y1 / root2 - 4 / 3
        scale, terms = root2 / pi, [1, 0, (105 * e1 - 30 * e0) / 8, 0, (70 * e0 - 175 * e1) / 8]

    def integrand(s):
        return 2 * stress(a * (s * s if point == "tip" else 1 - s * s)) * np.polyval(terms[::-1], s)

    bends = [np.sqrt(x / a if point == "tip" else 1 - x / a) for x in knots if 0 < x < a]
    return scale * np.sqrt(np.pi * a) * quad(integrand, 0, 1, points=bends or None)[0]


def assert_matches_quadrature(profile, stress, u, r):
    for body, points in ({}, ("deepest", "tip")), (EDGE, ("edge",)):
        found = stress_intensity(u, u / r, 1, profile=profile, **body)
        for point, k, y0, y1 in zip(points, found, *(influence(n, u, u / r, **body) for n in (0, 1)), strict=False):
            assert k == approx(by_quadrature(stress, u, point, y0, y1, profile.get("depths", ())), rel=1e-8, abs=1e-7)


@quick
@given(st.lists(stresses, min_size=1, max_size=9), st.floats(0.02, 0.8), st.floats(0.02, 2))
def test_a_polynomial_matches_quadrature(coefficients, u, r):
    assert_matches_quadrature({"coefficients": coefficients}, np.polynomial.Polynomial(coefficients), u, r)


@quick
@given(
    st.lists(st.tuples(st.floats(0.01, 0.3), stresses), min_size=2, max_size=8),
    st.floats(0.02, 0.8),
    st.floats(0.02, 2),
)
def test_a_table_matches_quadrature(knots, u, r):
    steps, ranges = np.transpose(knots)
    depths = np.cumsum(steps) - steps[0]
    assert_matches_quadrature({"depths": depths, "ranges": ranges}, lambda x: np.interp(x, depths, ranges), u, r)


@quick
@given(stresses, stresses, st.floats(0.5, 7.9), st.floats(0.05, 2))
def test_a_linear_profile_is_membrane_and_bending_stress(membrane, bending, a, r):
    fitted = stress_intensity(a, a / r, 10, width=400, membrane=membrane, bending=bending, solution="fitted")
    table = {"depths": [0, 10], "ranges": [membrane + bending, membrane - bending]}
    for profile in table, {"coefficients": [membrane + bending, -2 * bending]}:
        assert stress_intensity(a, a / r, 10, width=400, profile=profile) == approx(fitted, rel=1e-10, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "powers", "aspects", "deepest", "tip"),
    [
        ("k_axial_surface.csv", 2, (0.25, 2), (-2, 1), (-6, 5)),
        ("k_axial_surface.csv", 2, (1 / 32, 1 / 8), (-4, 1), (-1, 12)),
        ("k_circ_surface.csv", 4, (0.25, 1), (-1, 2), (-2, 3)),
        ("k_circ_surface.csv", 4, (1 / 16, 1 / 8), (-1, 5), (-13, 4)),
        ("k_surface_fe.csv", 5, (0.25, 2), (-1, 4), (-5, 5)),
        ("k_surface_fe.csv", 5, (1 / 16, 1 / 8), (0, 3), (-1, 15)),
    ],
)
def test_the_fit_against_tables_for_a_plate(name, powers, aspects, deepest, tip):
    table = data_columns(name, "side", "correction")
    own = (table.get("t_over_ri", 0) == 0) & (aspects[0] <= table["a_over_c"]) & (table["a_over_c"] <= aspects[1])
    r, u = table["a_over_c"][own], np.maximum(table["a_over_t"][own], 1e-6)
    for n in range(powers):
        for point, y, bounds in zip(("deep", "tip"), influence(n, u, u / r), (deepest, tip), strict=True):
            assert_percent_within((y - table[f"Y{n}_{point}"][own]) / table[f"Y0_{point}"][own], *bounds)


@pytest.mark.parametrize(
    ("r", "u", "deepest", "tip"),
    [
        (0.2, 0.2, (1.1744, 0.6891, 0.5202, 0.4317), (0.5900, 0.0852, 0.0313, 0.0159)),
        (0.2, 0.6, (1.6372, 0.8488, 0.6027, 0.4829), (0.8859, 0.1689, 0.0700, 0.0380)),
        (0.4, 0.4, (1.2135, 0.7249, 0.5520, 0.4605), (0.8881, 0.1544, 0.0607, 0.0318)),
        (1, 0.2, (1.0482, 0.7420, 0.6089, 0.5289), (1.1641, 0.1971, 0.0764, 0.0398)),
        (1, 0.6, (1.1058, 0.7631, 0.6188, 0.5349), (1.3315, 0.2620, 0.1109, 0.0611)),
    ],
)
def test_the_fit_against_asme_xi_as_ffseval_has_it(r, u, deepest, tip):
    found = np.transpose([influence(n, u, u / r) for n in range(4)]) * np.sqrt(1 + 1.464 * r**1.65)
    assert_percent_within((found[0] - deepest) / deepest[0], -3, 5)
    assert_percent_within((found[1] - tip) / tip[0], -2, 6)


@pytest.mark.parametrize(
    ("aspects", "tension", "bending"),
    [
        ((1.001, 2), [(-1.6, 3.1), (-3.2, 4.1)], [(-3.7, 4.2), (0.1, 6.8)]),
        ((0.2, 1), [(-7.5, 3.1), (-3.4, 9.1)], [(-3.7, 3.5), (-2.8, 4.7)]),
        ((0.1, 0.2), [(-3.5, 7.2), (-24, 3)], [(-1.2, 4.9), (-20, 2)]),
        ((0.03, 0.1), [(-8.0, 7.2), (-61, -3)], [(-1.2, 4.9), (-44, -2)]),
    ],
)
def test_the_fit_against_newman_and_raju(aspects, tension, bending):
    u, r = np.meshgrid(np.linspace(0.02, 0.8, 40), np.linspace(*aspects, 30))
    scale = np.array(stress_intensity(u, u / r, 1, membrane=1))
    for load, bounds in ("membrane", tension), ("bending", bending):
        fitted, theirs = (stress_intensity(u, u / r, 1, solution=name, **{load: 1}) for name in ("fitted", None))
        for errors, own in zip(np.subtract(fitted, theirs) / scale, bounds, strict=True):
            assert_percent_within(errors, *own)


def test_newman_and_rajus_tips_err_on_the_safe_side_for_long_deep_cracks():
    u, r = np.meshgrid(np.linspace(0.5, 0.8, 7), np.linspace(0.01, 0.1, 10))
    assert np.all(
        np.divide(*(stress_intensity(u, u / r, 1, membrane=1, solution=x).tip for x in (None, "fitted"))) > 1.15
    )


def test_the_fit_is_held_and_flagged_past_its_depth():
    with pytest.warns(RangeWarning, match=r"a/t is over 0\.8"):
        assert influence(0, 0.95, 19) == approx(influence(0, 0.8, 16))


def test_the_fit_takes_the_plates_width():
    wide, narrow = (stress_intensity(5, 20, 20, width=x, membrane=1, solution="fitted") for x in (None, 100))
    assert np.divide(narrow, wide) == approx(np.cos(np.pi * 0.2 * 0.5) ** -0.5)


def test_an_edge_crack():
    front, table = weight_functions.EdgeFront(1.3670, 0.7800), data_columns("k_edge.csv")
    assert (front.power(2), front.power(4)) == approx((0.581, 0.413), abs=5e-4)
    exact, u = weight_functions.EdgeFront(table["Y0"], table["Y1"]), table["a_over_t"]
    for n in (2, 3, 4):
        assert exact.power(n) == approx(table[f"Y{n}"], rel=0.014)
    assert influence(0, u, None, **EDGE)[0] == approx(table["Y0"], rel=0.016)
    for load, coefficients, within in ("membrane", [1], 0.0195), ("bending", [1, -2], 0.0265):
        weighed = stress_intensity(u, profile={"coefficients": coefficients}, **EDGE).tip
        assert weighed == approx(stress_intensity(u, **EDGE, **{load: 1}).tip, rel=within)
