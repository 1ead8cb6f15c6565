import tomllib
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

import crackgrow
from crackgrow import plot
from crackgrow.report import figures

LAW = {"C": 1e-11, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
PLATE = {
    "geometry": {"thickness": 20, "width": 200},
    "cracks": [{"depth": 0.5, "half_length": 1.5}],
    "load": {"membrane_range": 100},
    "law": LAW,
}
SCATTER = {"distribution": "lognormal", "median": 1e-11, "sigma_ln": 0.3}


@pytest.fixture
def ax():
    return Figure().add_subplot()


def labelled(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label))


def fronts(ax):
    """For each mark, earliest first, each crack's left tip, right tip and depth."""
    marks = [each for each in ax.collections if isinstance(each, PolyCollection)][::-1]
    outlines = [[path.vertices for path in mark.get_paths()] for mark in marks]
    return [[(xy[:, 0].min(), xy[:, 0].max(), xy[:, 1].max()) for xy in mark] for mark in outlines]


@pytest.mark.parametrize(("units", "scale"), [("mm", 1), ("inch", 25.4)])
def test_beach_marks_are_true_to_scale_from_the_initial_cracks_to_the_final_one(ax, examples, units, scale):
    result = crackgrow.run(examples / "three-cracks.toml")
    assert plot.beach_marks(result, ax, units=units) is ax
    assert ax.get_aspect() == 1
    first, *_, last = fronts(ax)
    assert scale * np.array(first) == pytest.approx(np.array([(-12, -6, 2), (-3, 1, 1), (5, 13, 3)]))
    ((left, right, depth),) = scale * np.array(last)
    assert (right - left, depth) == pytest.approx((2 * 30.6485, 17), rel=1e-3)
    assert len(labelled(ax, "cracks merge").get_xdata()) == 2


def test_a_mark_lies_where_a_run_to_that_cycle_count_stops(ax):
    marks = fronts(plot.beach_marks(crackgrow.run(PLATE), ax, marks=6))
    stopped = crackgrow.run(PLATE | {"stop": {"cycles": 2e6}})
    assert marks[4][0][2] == pytest.approx(stopped.columns["final_depth"][0], rel=5e-3)


@pytest.mark.parametrize(
    ("geometry", "crack", "spans"),
    [
        ({"kind": "corner", "thickness": 10, "width": 40}, {"depth": 1, "half_length": 2}, [(0, 2)]),
        ({"kind": "double-edge", "width": 100}, {"depth": 3}, [(-50, -47), (47, 50)]),
        ({"kind": "hole", "hole_radius": 5}, {"depth": 1}, [(5, 6)]),
    ],
)
def test_other_cracks_start_where_they_lie(ax, geometry, crack, spans):
    case = PLATE | {"geometry": geometry, "cracks": [crack], "stop": {"length": 8}}
    first = fronts(plot.beach_marks(crackgrow.run(case, backend="reference"), ax))[0]
    assert np.array(first)[:, :2] == pytest.approx(np.array(spans))


def test_the_stretch_out_of_range_is_marked(ax):
    result = crackgrow.run(PLATE | {"geometry": {"thickness": 20, "width": 50}})
    stretch = plot.crack_size(result, ax).patches[0]
    assert stretch.get_label() == "out of range: width_ratio"
    drawn = stretch.get_patch_transform().transform(stretch.get_path().vertices)[:, 0]
    assert (drawn.min(), drawn.max()) == pytest.approx((result.flags["width_ratio"][0], result.cycles[0]))


def test_a_sample_that_was_not_kept_is_replayed_with_its_own_inputs(ax):
    result = crackgrow.run(PLATE, {"geometry.thickness": np.array([20.0, 10.0])})
    assert fronts(plot.beach_marks(result, ax, sample=1))[-1][0][2] == pytest.approx(8, rel=1e-3)
    assert ax.get_ylim()[0] == pytest.approx(10, rel=0.03)


def test_the_failure_curve_passes_one_half_at_the_median(ax):
    result = crackgrow.run(PLATE | {"law": LAW | {"C": SCATTER}, "study": {"samples": 20_000}})
    cycles, probability = labelled(plot.failure_probability(result, ax), "population").get_data()
    assert np.interp(2_509_036, cycles, probability) == pytest.approx(0.5, abs=0.015)


def test_sweeps_are_sorted_and_sliced():
    swept = {
        "cracks": [{"depth": {"values": [1, 0.5]}, "half_length": 1.5}],
        "load": {"membrane_range": {"values": [200, 50, 100]}},
        "law": LAW | {"C": {"values": [2e-11, 1e-11]}},
    }
    result = crackgrow.run(PLATE | swept)
    ax = plot.sweep(result, Figure().add_subplot(), curves="cracks.0.depth", at={"law.C": 1})
    stress, life = labelled(ax, "0.5").get_data()
    assert list(stress) == [50, 100, 200]
    assert life == pytest.approx(2_509_036 * np.array([8, 1, 1 / 8]), rel=3e-4)
    assert "law.C = 1e-11" in ax.get_title("right")
    ax = plot.sweep_map(result, Figure().add_subplot(), y="cracks.0.depth", at={"law.C": 1})
    assert np.asarray(ax.collections[0].get_array()).reshape(2, 3)[0] == pytest.approx(life)


def test_without_axes_a_plot_makes_its_own(examples):
    ax = plot.haigh(crackgrow.run(examples / "notch.toml"), units="inch")
    assert ax.figure is pyplot.gcf()
    assert labelled(ax, "Goodman").get_ydata()[0] == pytest.approx(594.83 / 6.894757, rel=2e-4)
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    "name", sorted(set(plot.__all__) - {"haigh", "calibration", "growth_rates", "predicted_life", "sn_curve"})
)
def test_a_plot_that_does_not_suit_the_result_says_so(ax, examples, name):
    with pytest.raises(crackgrow.InputError, match="needs"):
        getattr(plot, name)(crackgrow.run(examples / "notch.toml"), ax)


@pytest.mark.parametrize(("form", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_pictures_are_written_in_each_form_with_any_title(cli, edited, awkward_title, form, start):
    case = edited("notch", 'title = "', f'title = {awkward_title[0]} # "')
    assert cli("plot", case, "haigh", "-o", f"out.{form}").status == 0
    assert Path(f"out.{form}").read_bytes().startswith(start)
    assert cli("plot", case, "-o", f"out.{form}").status == 2


def test_a_title_is_not_typeset(examples):
    result = crackgrow.run(tomllib.loads((examples / "notch.toml").read_text(encoding="utf-8")))
    figure = figures.result_figure(result, None, units="mm", title=r"from $\nonsense$ to $5")
    assert figures.encoded(figure, "png")
    assert figure.get_suptitle() == r"from $\nonsense$ to $5"


def test_plot_lists_its_pictures_and_refuses_others(cli, examples):
    case = examples / "three-cracks.toml"
    assert "beach-marks" in cli("plot", case).out
    for arguments in (["haigh"], ["--sample", "3"], ["delta-k", "--point", "0"]):
        assert cli("plot", case, *arguments, "-o", "out.png").status == 2
    assert cli("plot", case, "-o", "out.bmp").status == 2
