"""The user's own factors, the end of their table, and cracks of fixed shape."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import crackgrow

LAW = {"C": 1e-12, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
SIZES, SHAPES = np.array([0.5, 2, 5, 12]), np.array([0.2, 0.5, 1.2])
CRACK = {"depth": 1, "half_length": 2.5}


def deepest(a, ratio):
    return 1.1 + 0.02 * a - 0.4 * ratio + 0.01 * a * ratio


def tip(a, ratio):
    return 0.35 + 0.02 * a + 0.4 * ratio


GRID = {"kind": "table", "sizes": SIZES.tolist(), "aspect_ratio": SHAPES.tolist()}
GRID |= {point.__name__: point(SIZES[:, None], SHAPES).tolist() for point in (deepest, tip)}


def case(geometry, crack=CRACK, **tables):
    tables = {"geometry": geometry, "cracks": [crack], "load": {"membrane_range": 100}, "law": LAW} | tables
    return crackgrow.Case.model_validate(tables)


def rate(y, a):
    return 1e-12 * (y * 100 * np.sqrt(np.pi * a)) ** 3


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_two_sizes_grow_by_their_factors_to_the_tables_end(backend):
    def slopes(a, state):
        return np.array([rate(tip(a, a / state[0]), a), 1]) / rate(deepest(a, a / state[0]), a)

    half_length, cycles = solve_ivp(slopes, (1, 12), [2.5, 0], rtol=1e-10).y[:, -1]
    result = crackgrow.run(case(GRID), backend=backend)
    assert (result.cycles[0], result.stop_reason[0]) == (pytest.approx(cycles, rel=1e-4), "table_end")
    assert result.table("cracks")["half_length"][0] == pytest.approx(half_length, rel=1e-3)
    assert "geometry.sizes" in [each.key for each in result.assumed]


def test_rows_in_any_order_are_the_same_table():
    order = np.random.default_rng(0).permutation(12)
    a, ratio = (x.ravel()[order] for x in np.meshgrid(SIZES, SHAPES))
    columns = {"sizes": a, "aspect_ratio": ratio, "deepest": deepest(a, ratio), "tip": tip(a, ratio)}
    rows = {"kind": "table"} | {key: column.tolist() for key, column in columns.items()}
    assert crackgrow.run(case(rows)).cycles == crackgrow.run(case(GRID)).cycles


def test_a_life_ends_where_the_shape_leaves_the_table():
    result = crackgrow.run(case(GRID | {"aspect_ratio": [0.2, 0.3, 0.45]}))
    final = result.table("cracks")
    assert result.stop_reason[0] == "table_end"
    assert final["depth"][0] / final["half_length"][0] == pytest.approx(0.45, rel=1e-4)


def test_one_size_stops_at_the_tables_end():
    result = crackgrow.run(case({"kind": "table", "sizes": [1, 9], "factors": [1.2, 1.2]}, {"depth": 1}))
    assert result.stop_reason[0] == "table_end"
    assert result.cycles[0] == pytest.approx(quad(lambda a: 1 / rate(1.2, a), 1, 9)[0], rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "crack", "message"),
    [
        ({}, {"depth": 0.4, "half_length": 1}, r"cracks.0.depth: is under the first"),
        ({}, {"depth": 12, "half_length": 20}, r"cracks.0.depth: must be less than the table's last"),
        ({}, {"depth": 1, "half_length": 20}, r"a/c outside the table's"),
        ({"tip": None}, CRACK, "a table needs"),
        ({"factors": [1, 1, 1, 1]}, CRACK, "a table needs"),
        ({"aspect_ratio": [0.2, 0.5]}, CRACK, "a number for every aspect_ratio"),
        ({"aspect_ratio": [1.2, 0.5, 0.2]}, CRACK, "rising"),
        ({"sizes": [1, 1, 2], "deepest": [1, 1, 1], "tip": [1, 1, 1]}, CRACK, "lacks size 2 at aspect_ratio 0.2"),
    ],
)
def test_bad_tables_and_cracks_outside_them_are_refused(changes, crack, message):
    with pytest.raises(ValueError, match=message):
        case(GRID | changes, crack)


@pytest.mark.parametrize("backend", ["kernel", "reference"])
@pytest.mark.parametrize("law", [LAW, LAW | {"threshold": 50}], ids=["smooth", "threshold"])
@pytest.mark.parametrize(
    "geometry",
    [{"thickness": 10, "width": 200}, {"kind": "pipe-axial", "side": "inner", "inner_radius": 100, "thickness": 10}],
    ids=["plate", "pipe"],
)
def test_a_fixed_shape_grows_by_its_deepest_point(geometry, law, backend):
    def pace(a):
        return 1e12 * crackgrow.stress_intensity(a, a / 0.4, **geometry, membrane=100).deepest ** -3

    result = crackgrow.run(case(geometry, law=law, model={"fixed_shape": True}), backend=backend)
    history = result.table("history")
    assert result.cycles[0] == pytest.approx(quad(pace, 1, 8, points=[2, 4, 6])[0], rel=1e-4)
    assert history["right_tip"] == pytest.approx(history["depth"] / 0.4)
    assert result.table("cracks")["half_length"][0] == pytest.approx(20, rel=1e-4)


def test_a_fixed_shape_can_break_at_its_tips():
    crack, plate = {"depth": 1, "half_length": 1}, {"thickness": 10}
    result = crackgrow.run(case(plate, crack, model={"fixed_shape": True}, stop={"toughness": 300}))
    a = result.table("cracks")["depth"][0]
    assert crackgrow.stress_intensity(a, a, 10, membrane=100).tip == pytest.approx(300, rel=1e-4)


def test_a_fixed_shape_is_for_one_crack_with_two_sizes():
    with pytest.raises(ValueError, match=r"model\.fixed_shape: a centre crack has one size"):
        case({"kind": "centre", "width": 100}, {"half_length": 1}, model={"fixed_shape": True})
    with pytest.raises(ValueError, match=r"model\.fixed_shape: is for one crack"):
        case({"thickness": 10, "width": 100}, model={"fixed_shape": True, "breakthrough": True})
