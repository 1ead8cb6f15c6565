"""Pictures of rows that vary, embedded flaws, holes, pipes and the stress through the wall."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import crackgrow
from crackgrow import plot
from report.test_plots import PLATE, fronts, labelled


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture
def run(examples):
    return lambda name: crackgrow.run(examples / f"{name}.toml")


def strip(ax, label):
    return next(each for each in ax.child_axes if each.get_label() == label)


def test_a_list_is_drawn_with_its_sizing_errors_ligaments_and_planes(ax, run):
    result = run("vessel-indications")
    first, *_, last = fronts(plot.beach_marks(result, ax))
    # UT-2 is 6 high under 3 of metal, and 1 is added to its height and its length.
    assert first[1] == pytest.approx((-80.5, -49.5, 9.5))
    assert (len(last), last[-1][2]) == (6, pytest.approx(18.5 + result.table("cracks")["depth"][-1]))
    assert [bar[0, 1] for bar in strip(ax, "plan").collections[-1].get_segments()] == [0, -4, 2, 6, 28, 0]
    assert labelled(ax, "as it surfaces")
    assert ax.figure.axes[-1].get_xlim() == pytest.approx((0, result.time()[0]))
    assert ax.figure.axes[-1].get_xlabel().startswith("years")


def test_a_history_marks_where_a_flaw_surfaces(ax, run):
    result = run("vessel-indications")
    # Its centre is 6 deep, and it surfaces when the ligament is 0.4a.
    expected = [result.table("changes")["cycles"][0] / 1000, 6 / 1.4]
    assert labelled(plot.crack_size(result, ax), "surfaces").get_xydata()[0] == pytest.approx(expected, rel=1e-3)


def test_a_corner_crack_starts_at_the_hole_and_ends_through_the_skin(ax, run):
    result = run("fastener-hole")
    (first,), *_, (last,) = fronts(plot.beach_marks(result, ax))
    assert first == pytest.approx((3.2, 4.47, 1.27))
    assert last == pytest.approx((3.2, 3.2 + result.columns["final_half_length"][0], 4))
    time, ratio = labelled(plot.aspect_ratio(result, Figure().add_subplot()), "a/c").get_xydata().T
    assert time[np.isfinite(ratio)].max() == pytest.approx(result.columns["breakthrough_cycles"][0] / 25)


def test_late_starts_and_stress_factors(ax):
    cracks = [
        {"depth": 2, "half_length": 3, "position": -3.5, "stress_factor": 1.3},
        {"depth": 1, "half_length": 2, "position": 4, "initiation_cycles": 2e4, "stress_factor": 0.8},
    ]
    tables = {"cracks": cracks, "stop": {"cycles": 2.5e5}, "solver": {"rtol": 1e-2}}
    result = crackgrow.run(PLATE | tables, backend="reference")
    history = result.table("history")
    assert dict(zip(history["crack"], history["stress_factor"], strict=True)) == {0: 1.3, 1: 0.8, 2: 1.3}
    late, first, *_ = fronts(plot.beach_marks(result, ax))
    assert (late, first) == ([pytest.approx((2, 6, 1))], [pytest.approx((-6.5, -0.5, 2))])
    assert [bar[0, 1] for bar in strip(ax, "stress").collections[0].get_segments()] == [1.3, 0.8]
    sizes = plot.crack_size(result, Figure().add_subplot())
    assert labelled(sizes, "starts late").get_xydata().tolist() == [[2e4, 1]]
    assert "crack 0 ×1.3" in [text.get_text() for text in sizes.texts]


def test_an_embedded_crack_lies_under_its_ligament(ax):
    tables = {
        "geometry": {"kind": "embedded", "thickness": 20},
        "cracks": [{"depth": 1, "half_length": 2, "ligament": 3}],
    }
    first = fronts(plot.beach_marks(crackgrow.run(PLATE | tables, backend="reference"), ax))[0]
    assert first == [pytest.approx((-2, 2, 5))]


@pytest.mark.slow
def test_a_ring_is_drawn_whole_and_across_its_far_side(ax, run):
    result, turn = run("girth-weld"), 2 * np.pi * 162
    first = fronts(plot.beach_marks(result, ax, span=(450, 570)))[0]
    assert np.array(first) == pytest.approx(np.array([(turn - 507, turn - 491, 1.5), (491, 507, 1.8)]))
    assert labelled(ax, "cracks merge").get_xdata() == pytest.approx([turn / 2], abs=1)
    assert strip(ax, "stress").lines[-1].get_ydata().max() == pytest.approx(1.1, rel=1e-3)
    last = plot.ring(result, Figure().add_subplot()).collections[0]
    radii = np.hypot(*np.vstack([path.vertices for path in last.get_paths()]).T)
    assert (radii.min(), radii.max()) == pytest.approx((162 - 16, 162), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "label", "expected"),
    [
        ("stress-profile", "range", lambda x: 0.8 * np.interp(x, [0, 0.5, 1, 2], [285, 208, 172, 140])),
        ("residual-stress", "residual", lambda x: 420 * np.interp(x, [0, 5.5], [1, 1.34 - 0.0536 * 20])),
        ("hydrogen-pipe", "range", lambda x: 6 + 6 * 149.3**2 / (162**2 - 149.3**2) * (1 + (162 / (149.3 + x)) ** 2)),
        ("transients", "one unit of shock", lambda x: 180 - 15 * x),
        ("girth-weld", "range from the moment", lambda x: 4 * 6e7 * (162 - x) / (np.pi * (162**4 - 142**4))),
    ],
)
def test_the_stress_through_the_wall(ax, run, name, label, expected):
    x, stress = labelled(plot.wall_stress(run(name), ax), label).get_xydata().T
    assert stress[x <= 2] == pytest.approx(expected(x[x <= 2]), rel=1e-4)


@pytest.mark.parametrize("picture", [plot.ring, plot.wall_stress])
def test_a_plain_plate_has_neither_picture(ax, run, picture):
    with pytest.raises(crackgrow.InputError, match="this picture needs"):
        picture(run("three-cracks"), ax)
