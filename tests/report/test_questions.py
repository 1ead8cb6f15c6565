"""Each question's answer on its way to a file, to JSON in other units, to a table and to a picture."""

import csv
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import crackgrow
from crackgrow import plot
from crackgrow.display.unit_systems import Units
from crackgrow.report.json_units import in_units
from crackgrow.report.page import page
from crackgrow.report.plots.style import number_ticks
from studies.cases import LIVES, centre, centre_life, centre_size, lognormal, scattered

SIZE, KSI = "cracks.0.half_length", 6.894757
YEARS, SWEPT = {"cycles_per": {"year": 5e4}}, {"membrane_range": {"values": [90, 100]}}
INVALID = {"stress_ratio": {"distribution": "uniform", "min": 0.1, "max": 1.1}}


def population(load=YEARS, **tables):
    study = {
        "samples": 1000,
        "service_cycles": 7e5,
        "observations": [{"cycles": 2e5, "found": False, "method": "visual"}],
        "next_inspection": {"failure_probability": 0.05},
        "inspection": {"cycles": 4e5, "median_size": 2, "exponent": 2, "target_probability": 0.3},
        "sizes": {"exceeds": 5},
        "epistemic": {"inputs": SIZE, "draws": 20},
    }
    study["inspection"]["repair_flaw"] = {"half_length": 1}
    solve = {"for": "study.inspection.repair_flaw.half_length", "cycles": 6e5, "failure_probability": 0.2}
    solve["between"] = [0.5, 19]
    required = {"cycles": 6e5, "failure_probability": 0.2}
    cracks = [{"half_length": lognormal(1, 0.1)}]
    return scattered(load=load, cracks=cracks, study=study, solve=solve, required=required, **tables)


def one_life(load=YEARS, **tables):
    study = {"residual_strength": True, "sizes": {"cycles": 5e5}}
    asked = {"solve": {"for": SIZE, "cycles": 1e6}, "required": {"cycles": 5e5}} | tables
    return centre(load=load, stop={"toughness": 700}, study=study, **asked)


@pytest.mark.parametrize(
    ("case", "pictures"),
    [
        (population(), 7),
        (one_life(SWEPT), 5),
        *(
            pytest.param(*own, marks=pytest.mark.slow)
            for own in [
                (population(SWEPT | INVALID), 7),
                (population(YEARS | SWEPT), 8),
                (one_life(), 7),
                (one_life(solve={"for": SIZE, "cycles": 0}), 6),
                (one_life(solve={"for": SIZE, "cycles": 1e15}), 7),
                (one_life(SWEPT, solve={"for": SIZE, "cycles": 1e15}), 5),
            ]
        ),
    ],
)
def test_every_answer_survives_its_file_and_is_shown(case, pictures):
    result = crackgrow.run(case)
    crackgrow.run(case, output="out.h5")
    opened = crackgrow.open("out.h5")
    assert (opened.summary(), opened.case, repr(opened)) == (result.summary(), result.case, repr(result))
    markup = page(opened, "inch")
    assert (markup.count("<img"), "not drawn" in markup) == (pictures, False)
    assert not any(word in markup for word in (">None<", ">nan", "[mm]"))


def in_inches(case):
    summary = crackgrow.run(case).summary()
    return summary, in_units(crackgrow.run(case).summary(), Units("inch"))


def test_answers_are_converted_to_inches():
    for case, paths in (
        (
            population(),
            "solution/value solution/upper solution/curve/input/0 sizes/entries/0/median sizes/curve/1/exceeds/0/size "
            f"inspection/schedule/0/median_size updated/inputs/{SIZE}/mean "
            f"updated/inputs/{SIZE}/prior/quantiles/0/value",
        ),
        (one_life(), "solution/searched/1 residual_strength/critical_size/depth residual_strength/curve/depth/3"),
    ):
        mm, inch = in_inches(case)
        for path in paths.split():
            before, after = mm, inch
            for key in path.split("/"):
                before, after = (each[int(key) if key.isdigit() else key] for each in (before, after))
            assert after == pytest.approx(before / 25.4), path
        assert (inch["solution"]["unit"], inch["solution"]["cycles"]) == ("in", mm["solution"]["cycles"])
    strength = inch["residual_strength"]
    assert (strength["unit"], strength["peak_load"]) == ("ksi", pytest.approx(100 / KSI))
    assert strength["curve"]["strength"][-1] == pytest.approx(100 / KSI, rel=1e-3)


def read(path):
    heading, *rows = csv.reader(Path(path).read_text(encoding="utf-8").splitlines())
    return dict(zip(heading, zip(*rows, strict=True), strict=True))


def test_size_against_cycles_is_exported_in_the_chosen_units(cli):
    crackgrow.run(centre(load=YEARS | SWEPT), output="out.h5")
    assert cli("table", "out.h5", "-o", "a.csv", "--sample", 1, "--units", "inch").status == 0
    table = {name: np.array(column, float) for name, column in read("a.csv").items()}
    assert table["time [years]"] == pytest.approx(table["cycles"] / 5e4)
    assert 25.4 * table["half_length [in]"] == pytest.approx(centre_size(table["cycles"], centre_life()), rel=2e-3)
    assert table["delta_k_depth [ksi√in]"] == pytest.approx(100 / KSI * np.sqrt(np.pi * table["depth [in]"]), rel=1e-5)
    for arguments, said in (
        (["--sample", 1], "--force"),
        (["--force"], "say which"),
        (["--force", "--sample", 0, "histry"], "did you mean 'history'"),
        (["--force", "sizes"], "no study.sizes"),
        (["--force", "--point", 0], "does not apply"),
    ):
        refused = cli("table", "out.h5", "-o", "a.csv", *arguments)
        assert (refused.status, said in refused.err) == (2, True)


def test_the_curves_of_a_study_are_exported(cli):
    crackgrow.run(one_life(), output="out.h5")
    assert cli("table", "out.h5", "residual-strength", "-o", "strength.csv").status == 0
    assert float(read("strength.csv")["strength [MPa]"][0]) == pytest.approx(700 / np.sqrt(np.pi), rel=1e-4)
    crackgrow.run(population()).table_to_csv("sizes.csv", "sizes")
    sizes = read("sizes.csv")
    assert (float(sizes["median depth [mm]"][0]), sizes["quantile 0.99 [mm]"][-1]) == (pytest.approx(1, abs=0.02), "")


def test_probabilities_are_drawn_in_years_and_only_as_far_as_the_service_life():
    result = crackgrow.run(scattered(load=YEARS, study={"service_cycles": "12 years"}))
    ax = plot.failure_probability(result, Figure().add_subplot())
    assert (ax.get_xlabel(), ax.get_xlim()) == ("time [years]", pytest.approx((0, 12), rel=0.05))
    assert np.interp(10, *ax.lines[0].get_data()) == pytest.approx(LIVES.cdf(5e5), rel=0.1)


def test_the_solutions_along_a_sweep_are_drawn():
    result = crackgrow.run(one_life(SWEPT))
    x, y = plot.solution(result, Figure().add_subplot(), units="inch").lines[0].get_data()
    assert (x * KSI, y * 25.4) == (pytest.approx([90, 100]), pytest.approx(result.solution.value))


@pytest.mark.parametrize(
    ("ends", "log", "some"),
    [((0, 2e6), False, {"0", "5e5", "1.5e6"}), ((1e-5, 1), True, {"1e-5", "1e-1", "1"}), ((0, 2e4), False, {"5,000"})],
)
def test_an_axis_has_one_style_of_tick(ends, log, some):
    ax = Figure().add_subplot(xscale="log" if log else "linear", xlim=ends)
    number_ticks(ax.xaxis, log=log)
    assert some <= {label.get_text() for label in ax.get_xticklabels()}


def test_one_sample_of_a_study_is_reported_without_the_studys_answers():
    markup = page(crackgrow.run(population()).replay(3))
    assert (markup.count("<img"), "not drawn" in markup, 'id="verdict"' in markup) == (3, False, False)


def test_each_kind_of_geometry_in_a_sweep_is_drawn_as_itself(cli):
    kinds = {"kind": {"values": ["edge", "double-edge"]}, "width": 100}
    result = crackgrow.run(centre(geometry=kinds, cracks=[{"depth": 1}]), output="out.h5")
    assert cli("plot", "out.h5", "beach-marks", "--sample", 1, "-o", "out.png").status == 0
    with pytest.raises(crackgrow.InputError, match=r"replay\(1\)"):
        plot.beach_marks(result, Figure().add_subplot(), sample=1)
