import json
import pickle
import tomllib

import numpy as np
import pandas as pd
import pint
import pytest

import crackgrow
from crackgrow.resources import folder
from studies.cases import FIELD, LAW, MEDIAN, assert_identical, lognormal, plate, population, weld
from studies.toy import ToyCase

EXAMPLES = folder("examples")


def test_a_single_run_has_its_tables_in_the_summary():
    result = crackgrow.run(crackgrow.load(EXAMPLES / "three-cracks.toml"), {"solver.rtol": 1e-6})
    summary = json.loads(json.dumps(result.summary(), allow_nan=False))
    assert (summary["cycles"], summary["stop_reason"]) == (pytest.approx(484501.04, rel=1e-6), "depth")
    assert summary["coalescences"][0]["cycles"] == pytest.approx(221637.7, rel=1e-3)
    assert summary["cracks"][0]["half_length"] == pytest.approx(30.6485, rel=1e-3)
    assert "history" not in summary
    assert result.table("history")["cycles"].max() == pytest.approx(result.cycles[0])
    assert result.stop_reason.tolist() == ["depth"]


def test_inputs_replace_and_add_numbers_and_are_left_untouched():
    inputs = {"load.membrane_range": np.array([100.0, 200, np.nan, 100]), "STOP.cycles": [10**9] * 3 + [1000]}
    inputs["load.membrane_range"].flags.writeable = False
    result = crackgrow.run(plate(), inputs)
    np.testing.assert_allclose(result.cycles, [MEDIAN, MEDIAN / 8, np.nan, 1000], rtol=1e-4)
    assert result.stop_reason.tolist() == ["depth", "depth", "invalid", "cycle_limit"]
    assert np.shares_memory(result.inputs["load.membrane_range"], inputs["load.membrane_range"])


def test_inputs_may_be_frames_quantities_and_masked():
    assert crackgrow.run(ToyCase(), pd.DataFrame({"x": [2, 3]})).cycles.tolist() == [2, 3]
    assert crackgrow.run(ToyCase(), {"x": pint.Quantity(np.array([1, 2]), "cm"), "y": 1}).cycles.tolist() == [10, 20]
    assert crackgrow.run(ToyCase(), {"x": np.ma.array([1, 2], mask=[0, 1])}).stop_reason[1] == "invalid"


def test_each_grid_point_gets_all_the_inputs():
    result = crackgrow.run(ToyCase(y={"values": [1, -1, 1]}), {"x": [1, 2, 3]}, chunk_size=2)
    assert result.cycles.reshape(result.shape).tolist() == [[1, 2, 3], [np.inf] * 3, [1, 2, 3]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": {"load.membrane_rnage": [1]}}, "did you mean 'load.membrane_range'"),
        ({"inputs": {"law.m": [3, 3], "law.C": [1e-11]}}, "numbers of samples differ"),
        ({"inputs": {"cracks.depth": np.ones((2, 3)), "cracks.half_length": np.ones((2, 2))}}, "cracks differ"),
        ({"inputs": {"law.m": np.ones((2, 2))}}, r"law.m: expected shape \(samples,\)"),
        ({"inputs": {"law.m": ["3"]}}, "not text"),
        ({"inputs": {"law.m": [3j]}}, "not complex"),
        ({"inputs": {"law.m": []}}, "is empty"),
        ({"inputs": {"cracks.depth": [[1], [1, 2]]}}, "differ in length"),
        ({"inputs": [1, 2]}, "expected a mapping"),
        ({"threads": 0}, "threads"),
        ({"backend": "kernal"}, "did you mean 'kernel'"),
        ({"resume": True}, "name the output"),
        ({"geometry": abs}, "reference"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(plate(), **arguments)


def test_python_users_see_cautions_and_flags():
    result = crackgrow.run(plate(), {"load.membrane_range": [1e8, 2e8]})
    assert any("load.membrane_range" in warning and "implausible" in warning for warning in result.warnings)
    flagged = crackgrow.run(ToyCase(y=3))
    assert flagged.summary()["flags"] == {"y": {"cycles": 5, "meaning": "y is above 2"}}
    assert "y is above 2" in repr(flagged)


def test_a_title_stays_text():
    result = crackgrow.run(ToyCase(title="<script>x</script>\x1b[2J"))
    assert "<script>" not in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()
    assert "\x1b" not in repr(result)


def test_any_sample_replays_with_the_history_that_a_run_keeps():
    kept, plain = crackgrow.run(population(samples=100, histories=[7, 50, 51])), crackgrow.run(population(samples=100))
    assert kept.kept_samples.tolist() == [7, 50, 51]
    assert plain.replay(51).cycles[0] == plain.cycles[51] == kept.cycles[51]
    np.testing.assert_equal(kept.tables(51), plain.tables(51))
    with pytest.raises(crackgrow.InputError, match="between 0 and 99"):
        plain.replay(100)


def test_a_replay_says_so_if_the_caller_changed_the_inputs():
    lives = np.array([1.0, 2.0])
    result = crackgrow.run(ToyCase(), {"x": lives})
    lives[1] = 5
    assert "have changed" in result.replay(1).warnings[0]


def test_a_sweep_is_labelled_in_every_export(tmp_path):
    result = crackgrow.run(plate(load={"membrane_range": {"values": [100, 200]}}, law=LAW | {"m": {"values": [3, 4]}}))
    point = result.summary()["points"][2]
    assert point["at"] == {"load.membrane_range": 200, "law.m": 3}
    assert point["cycles"] == pytest.approx(MEDIAN / 8, rel=1e-4)
    assert result.to_xarray().cycles.sel(point["at"]) == point["cycles"]
    assert result.to_pandas().loc[2, ["law.m", "cycles", "stop_reason"]].tolist() == [3, point["cycles"], "depth"]
    result.to_csv(tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv")
    assert table.loc[2, ["load.membrane_range [MPa]", "cycles"]].tolist() == pytest.approx(
        [200, point["cycles"]], 1e-15
    )
    with pytest.raises(crackgrow.InputError, match="exists"):
        result.to_csv(tmp_path / "out.csv")


def test_a_procedure_without_a_life_is_studied_through_the_same_code(tmp_path):
    case = tomllib.loads((EXAMPLES / "pipe-j.toml").read_text())
    single = crackgrow.run(case).summary()["J"]
    case["load"]["moment"] = lognormal(case["load"]["moment"], 0.02)
    result = crackgrow.run(case | {"study": {"samples": 1024, "sampling": "sobol"}}, output=tmp_path / "j.h5")
    assert result.summary()["statistics"]["J"]["median"] == pytest.approx(single, rel=2e-3)
    assert not hasattr(result, "cycles")
    with pytest.raises(crackgrow.InputError, match="not a life"):
        crackgrow.run(case | {"study": {"service_cycles": 1000}})


def test_progress_counts_every_sample_and_results_pickle():
    seen = []
    result = crackgrow.run(population(samples=1000), chunk_size=160, progress=lambda *counts: seen.append(counts))
    assert (seen[0], seen[-1], sorted(seen)) == ((0, 1000), (1000, 1000), seen)
    assert_identical(pickle.loads(pickle.dumps(result)), result)


def test_only_cracks_that_exist_draw_a_caution():
    assert not any("implausible" in warning for warning in crackgrow.run(weld(samples=50)).warnings)
    in_metres = weld(FIELD | {"depth": lognormal(5e-4)}, samples=50)
    assert any("implausible" in warning for warning in crackgrow.run(in_metres).warnings)


def test_life_falls_as_crack_density_rises():
    medians = [point["life"]["median"] for point in crackgrow.run(EXAMPLES / "crack-density.toml").summary()["points"]]
    assert (np.diff(medians) < 0).all()


@pytest.mark.parametrize("name", ["sweep", "correlated", "rare-event", "inspections", "sensitivity"])
def test_examples_survive_a_file(name, tmp_path):
    case = crackgrow.load(EXAMPLES / f"{name}.toml")
    crackgrow.run(case, output=tmp_path / "out.h5", threads=2)
    opened = crackgrow.open(tmp_path / "out.h5")
    assert opened.case == case
    assert_identical(opened, crackgrow.run(case, threads=1))
