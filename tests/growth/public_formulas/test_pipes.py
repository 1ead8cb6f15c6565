"""K of surface and through-wall cracks in pipes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

from crackgrow import resources, stress_intensity
from crackgrow.growth.checks.columns import data_columns
from crackgrow.growth.checks.stress_intensity import influence
from crackgrow.growth.packing.tables import pipe_planes
from crackgrow.resources import data_rows
from crackgrow_kernels.formulas import pipes
from outside_values import assert_percent_within, k_in_metres, quick

pytestmark = pytest.mark.filterwarnings("ignore::crackgrow.RangeWarning")
AXIAL, GIRTH = "pipe-axial", "pipe-circumferential"
FILES = {AXIAL: "k_axial_surface.csv", GIRTH: "k_circ_surface.csv"}
sides = pytest.mark.parametrize("side", ["inner", "outer"])


def table_of(kind, side):
    own = np.array([row["side"] == side for row in data_rows(FILES[kind])])
    return {key: column[own] for key, column in data_columns(FILES[kind], "side", "correction").items()}


@pytest.mark.parametrize(
    ("kind", "side", "sizes", "loads", "expected"),
    [
        (AXIAL, "inner", (4, 16), {}, (15.166, 8.708)),
        (AXIAL, "outer", (4, 16), {}, (14.128, 7.490)),
        (GIRTH, "inner", (6, 24), {"force": 1e5, "moment": 2e7}, (23.661, 13.740)),
    ],
)
def test_worked_values(kind, side, sizes, loads, expected):
    found = k_in_metres(*sizes, 10, kind=kind, side=side, inner_radius=100, pressure=10, **loads)
    assert found == approx(expected, rel=1e-4)


@sides
@pytest.mark.parametrize("kind", FILES)
def test_every_node_of_the_tables(kind, side):
    table = table_of(kind, side)
    table = {key: column[table["a_over_c"] > 0] for key, column in table.items()}
    u, inner = np.maximum(table["a_over_t"], 1e-6), 1 / np.maximum(table["t_over_ri"], 1e-12)
    pipe, c = {"kind": kind, "side": side, "inner_radius": inner}, u / table["a_over_c"]
    for n in (0, 1):
        assert influence(n, u, c, **pipe) == approx(np.array([table[f"Y{n}_deep"], table[f"Y{n}_tip"]]), rel=1e-8)
    if kind == AXIAL:
        return
    modulus = np.pi * (2 * inner + 1) * ((inner + 1) ** 2 + inner**2) / (4 * (inner + 1))
    bent = stress_intensity(u, c, 1, moment=modulus, **pipe) / np.sqrt(np.pi * u)
    assert bent == approx(np.array([table["Yg_deep"], table["Yg_tip"]]), rel=1e-3)
    # The weight function is not told of these.
    for n in (2, 3):
        for point, y in zip(("deep", "tip"), influence(n, u, c, **pipe), strict=True):
            assert_percent_within((y - table[f"Y{n}_{point}"]) / table[f"Y0_{point}"], -2, 2, rounding=0)


@sides
def test_every_node_of_a_full_ring(side):
    table, (walls, planes) = table_of(GIRTH, side), pipe_planes(pipes.CIRCUMFERENTIAL, side)
    for i in np.flatnonzero(table["a_over_c"] == 0):
        plane = planes[list(walls).index(table["t_over_ri"][i])]
        shape = 0.0, table["a_over_t"][i]
        items = pipes.corners(pipes.CIRCUMFERENTIAL, shape, lambda at, count, own=plane: list(own[int(at) :][:count]))
        ring, _ = pipes.surface_crack(pipes.CIRCUMFERENTIAL, *shape, shape, items)
        assert ring == approx([table[f"{key}_deep"][i] for key in ("Y0", "Y1", "Yg")])


@sides
def test_between_nodes_the_ratio_to_a_plate_is_linear(side):
    def place(wall, r, u):
        return wall, r / (r + 0.4), u**2

    table, rng = table_of(AXIAL, side), np.random.default_rng(0)
    wall, r, u = (table[key] for key in ("t_over_ri", "a_over_c", "a_over_t"))
    axes, u = [np.unique(axis) for axis in place(wall, r, u)], np.maximum(u, 1e-9)
    ratios = (np.array([table["Y0_deep"], table["Y0_tip"]]) / influence(0, u, u / r)).T[np.lexsort((u, r, wall))]
    between = RegularGridInterpolator(axes, ratios.reshape(*map(len, axes), 2))
    wall, r, u = rng.uniform(0, 1, 200) ** 3, 2 ** rng.uniform(-5, 1, 200), rng.uniform(0, 0.8, 200)
    expected = between(place(wall, r, u)).T * influence(0, u, u / r)
    assert influence(0, u, u / r, kind=AXIAL, side=side, inner_radius=1 / wall) == approx(expected)
    one = influence(0, u[0], u[0] / r[0], kind=AXIAL, side=side, inner_radius=1 / wall[0])
    assert one == approx(expected[:, 0])


@sides
def test_pressure_is_lames_hoop_stress_and_acts_on_an_inner_crack(side):
    depths = np.linspace(0, 10, 501)
    radii = 100 + depths if side == "inner" else 110 - depths
    hoop = 100**2 / (110**2 - 100**2) * (1 + 110**2 / radii**2) + (side == "inner")
    pipe = {"kind": AXIAL, "side": side, "inner_radius": 100}
    expected = stress_intensity(8, 16, 10, profile={"depths": depths, "ranges": hoop}, **pipe)
    assert stress_intensity(8, 16, 10, pressure=1, **pipe) == approx(expected, rel=1e-5)


@sides
def test_pressure_and_force_are_uniform_across_a_girth_crack(side):
    pipe = {"kind": GIRTH, "side": side, "inner_radius": 100}
    expected = stress_intensity(6, 24, 10, membrane=62.777 + 10 * (side == "inner"), **pipe)
    assert stress_intensity(6, 24, 10, pressure=10, force=1e5, **pipe) == approx(expected, rel=1e-5)


@pytest.mark.parametrize(("inner", "endless"), [(1000, 11.685), (300, 11.432)])
def test_an_endless_axial_crack_is_on_the_safe_side(inner, endless):
    """API 579's values at a/t = 0.8, as HELPR has them."""
    assert 1 < influence(0, 0.8, 1e6, kind=AXIAL, side="inner", inner_radius=inner)[0] / endless < 1.1


@quick
@given(st.sampled_from([AXIAL, GIRTH]), st.sampled_from(["inner", "outer"]), st.floats(0.05, 0.8), st.floats(0.25, 1))
def test_a_thin_pipe_tends_to_a_plate(kind, side, u, r):
    """To within the differences between the plate's fit and the tables."""
    pipe = {"kind": kind, "side": side, "inner_radius": 1e9, "pressure": 1e-9 if kind == AXIAL else 2e-9}
    found, plate = stress_intensity(u, u / r, 1, **pipe), stress_intensity(u, u / r, 1, membrane=1, solution="fitted")
    assert found.deepest == approx(plate.deepest, rel=0.025)
    assert found.tip == approx(plate.tip, rel=0.065)
    assert stress_intensity(None, u / r, 1, through=True, **pipe).tip == approx(np.sqrt(np.pi * u / r), rel=1e-4)


@quick
@given(st.sampled_from([AXIAL, GIRTH]), st.floats(0.01, 100), st.booleans())
def test_k_scales_with_the_root_of_size(kind, size, through):
    def k(s):
        loads = {"force": 1e5 * s**2, "moment": 2e7 * s**3} if kind == GIRTH else {}
        loads |= {"pressure": 7, "bending": 20, "residual": {"depths": [0, 2 * s, 9 * s], "stresses": [300, -40, 10]}}
        pipe = {"kind": kind, "side": "outer", "inner_radius": 130 * s, "through": through}
        return np.array(stress_intensity(None if through else 3 * s, 11 * s, 9 * s, **pipe, **loads))

    assert k(size) == approx(k(1) * np.sqrt(size))


@sides
def test_an_axial_through_crack(side):
    c = np.array([0.5, 1, 2, 4]) * np.sqrt(105 * 10)
    k = stress_intensity(None, c, 10, kind=AXIAL, side=side, inner_radius=100, pressure=2, through=True)
    assert k.tip / ((2 * 10.5 + 2) * np.sqrt(np.pi * c)) == approx([1.1716, 1.5241, 2.4128, 4.1363], abs=5e-5)
    assert k.deepest == approx(k.tip)


def girth_through(mean_radius, angle, side="inner"):
    """Y in tension and in bending. The length is given on the cracked surface, and K is for that at mid-wall."""
    pipe = {"kind": GIRTH, "side": side, "inner_radius": mean_radius - 0.5, "through": True}
    c = np.pi * angle * (mean_radius + (0.5 if side == "outer" else -0.5))
    loads = {"force": 2 * np.pi * mean_radius}, {"moment": np.pi * mean_radius**2}
    return np.array([stress_intensity(None, c, 1, **pipe, **x).tip for x in loads]) / (
        np.pi * np.sqrt(angle * mean_radius)
    )


@sides
def test_a_girth_through_crack(side):
    assert girth_through(10, 0.25, side) == approx([1.7187, 1.5820], abs=5e-5)
    assert girth_through(20, 0.4, side) == approx([3.5919, 2.8201], abs=5e-5)
    pipe = {"kind": GIRTH, "side": side, "inner_radius": 100, "through": True}
    expected = stress_intensity(None, 40, 10, membrane=100**2 / (110**2 - 100**2) + 1, **pipe)
    assert stress_intensity(None, 40, 10, pressure=1, **pipe) == approx(expected)


def test_a_girth_through_crack_against_zangs_table():
    table = data_columns("k_circ_through.csv")
    found, is_thin = girth_through(table["ri_over_t"] + 0.5, table["theta_over_pi"]), table["ri_over_t"] > 20
    worse = np.array([np.maximum(table[f"{key}_inner"], table[f"{key}_outer"]) for key in ("Y", "Yg")])
    assert found[:, is_thin] == approx(worse[:, is_thin])
    assert_percent_within((2 * found[0] / (table["Y_inner"] + table["Y_outer"]) - 1)[~is_thin], -10, 16)
    assert_percent_within((found / worse).min() - 1, -29, -29)


def test_curvature_lowers_k_at_the_tips_of_a_long_girth_crack_no_more_than_finite_elements_say():
    for row in resources.data_rows("k_girth_tips_fe.csv"):
        a = 10 * float(row["a_over_t"])
        sizes = a, a / float(row["a_over_c"]), 10
        pipe = stress_intensity(*sizes, kind=GIRTH, side="inner", inner_radius=100, membrane=1)
        ratios = np.divide(pipe, stress_intensity(*sizes, solution="fitted", membrane=1))
        assert_percent_within(ratios / [float(row["deep_ratio"]), float(row["tip_ratio"])] - 1, 0, 10)
