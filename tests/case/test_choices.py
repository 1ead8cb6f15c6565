"""Sweeps over named choices. Each point must be what its choice gives when it is run alone."""

import json
import pickle
import tomllib

import numpy as np
import pytest
import xarray

import crackgrow
from studies.cases import assert_identical, centre

PRESETS = ["bs7910-air-high-r-mean", "bs7910-air-high-r-scatter"]


@pytest.fixture
def example(examples):
    return lambda name: tomllib.loads((examples / f"{name}.toml").read_text(encoding="utf-8"))


def presets(preset, **tables):
    return centre(**tables) | {"law": {"preset": preset}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "table", "key", "choices"),
    [
        ("three-cracks", "model", "coalescence", ["touch", "PD6493"]),
        ("three-cracks", "model", "interaction", [True, False]),
        ("biaxial", "material", "preset", ["cf8m-virgin", "cf8m-aged"]),
        ("asme-nb3200", "material", "steel", ["low-alloy", "austenitic"]),
        ("asme-structural-stress", None, "curve", ["mean", "-2sigma"]),
    ],
)
def test_any_choice_may_be_swept(example, name, table, key, choices):
    def chosen(value):
        case = example(name)
        (case.setdefault(table, {}) if table else case)[key] = value
        return case

    result = crackgrow.run(chosen({"values": choices}), output="out.h5")
    assert [list(axis) for axis in result.axes.values()] == [[str(each).lower() for each in choices]]
    for point, choice in enumerate(choices):
        alone = crackgrow.run(chosen(choice))
        assert {name: result.columns[name][point] for name in alone.columns} == {
            name: column[0] for name, column in alone.columns.items()
        }
        assert result.replay(point).case == alone.case
    assert len(set(result.cycles)) == len(choices)
    result.report("report.html")


@pytest.mark.slow
def test_each_weld_model_takes_its_own_keys_and_has_its_own_flags(example):
    case = example("choices")
    case["weld"] |= {"toe_angle": 80}
    result = crackgrow.run(case, output="out.h5")
    alone = crackgrow.run(case | {"weld": {"model": "bowness-lee", "attachment_length": 40}})
    assert list(result.to_xarray().cycles.sel({"weld.model": "bowness-lee"}).values) == list(alone.cycles)
    assert list(np.isnan(result.flags["toe_angle"])) == [True] * 4 + [False] * 4 + [True] * 8
    assert any("bowness-lee" in note and "weld.toe_angle" in note for note in result.notes)
    with xarray.open_dataset("out.h5", engine="h5netcdf") as file:
        assert list(file.cycles.sel({"weld.model": "bowness-lee"}).values) == list(alone.cycles)


def test_a_preset_with_scatter_gives_every_point_a_population_and_its_own_answers():
    study = {"samples": 200, "service_cycles": 1e6, "histories": 1, "inspection": {"cycles": 5e5, "method": "visual"}}
    result = crackgrow.run(presets({"values": PRESETS}, study=study), output="out.h5")
    alone = crackgrow.run(presets(PRESETS[1], study=study))
    assert list(result.cycles[200:]) == list(alone.cycles)
    assert np.ptp(result.cycles[:200]) == np.ptp(result.inputs["law.stages.0.C"][:200]) == 0
    assert result.summary()["points"][1]["inspection"] == alone.summary()["inspection"]
    assert list(result.table("history", 200)["depth"]) == list(alone.table("history")["depth"])
    assert crackgrow.open("out.h5").replay(307).cycles[0] == alone.cycles[107]


def test_inspection_methods_and_solutions_are_swept():
    methods = {"values": ["visual", "eddy-current-good"]}
    study = {"samples": 500, "service_cycles": 1e6, "inspection": {"cycles": 3e5, "method": methods}}
    points = crackgrow.run(presets(PRESETS[1], study=study)).summary()["points"]
    visual, eddy = (point["inspection"]["failure_probability"][0]["value"] for point in points)
    assert visual > eddy > 0
    asked = {"for": "load.membrane_range", "cycles": 1e6}
    names = [PRESETS[0], "bs7910-air-high-r-upper"]
    alone = [crackgrow.run(presets(name, solve=asked)).solution.value for name in names]
    assert list(crackgrow.run(presets({"values": names}, solve=asked)).solution.value) == alone


def test_the_case_is_dumped_copied_and_pickled_with_all_its_choices(example):
    for given in (
        example("choices"),
        presets({"values": PRESETS}),
        presets({"values": [PRESETS[0], "nasgro-2024-t3"]}),
    ):
        case = crackgrow.Case(**given)
        dumps = case.model_dump(), json.loads(case.model_dump_json())
        assert all(
            copy == case for copy in (*map(crackgrow.Case.model_validate, dumps), pickle.loads(pickle.dumps(case)))
        )
    assert {each.title for each in case.model_copy(update={"title": "new"}).choices.cases} == {"new"}
    with pytest.raises(crackgrow.InputError, match=r"law\.preset: is swept"):
        case.model_copy(update={"law": case.law})


def test_an_interrupted_sweep_resumes():
    case = presets({"values": PRESETS}, study={"samples": 64})

    def interrupt(done, total):
        if done > 64:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        crackgrow.run(case, output="out.h5", chunk_size=16, threads=1, progress=interrupt)
    assert_identical(crackgrow.run(case, output="out.h5", resume=True), crackgrow.run(case))


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"model": {"coalescence": {"values": ["touch", "pd6943"]}}}, "model.coalescence: .*did you mean 'pd6493'"),
        ({"model": {"coalescence": {"values": ["touch", "TOUCH"]}}}, "the same choice twice"),
        ({"model": {"coalescence": {"values": []}}}, "values must be a list of names"),
        ({"study": {"sampling": {"values": ["random", "sobol"]}}}, "study.sampling: cannot be swept"),
        ({"title": {"values": ["a", "b"]}}, "title: must be text"),
        ({"weld": {"model": {"values": ["dijkstra", "bowness-lee"]}, "toe_angle": 45}}, "is required by the bowness"),
        (
            {"weld": {"model": {"values": ["bs7910-2d", "bowness-lee"]}, "toe_angle": 45, "attachment_length": 9}},
            "weld.toe_angle: does not apply to any",
        ),
        (
            {
                "weld": {
                    "model": {"values": ["dijkstra", "bowness-lee"]},
                    "toe_angle": {"values": [30]},
                    "attachment_length": 9,
                }
            },
            "weld.toe_angle: is swept, but does not apply to every choice",
        ),
        (
            {
                "geometry": {"kind": {"values": ["surface", "corner"]}, "thickness": 9},
                "weld": None,
                "load": {"profile": {"coefficients": [90]}},
            },
            "load.profile: there is no weight function for the corner geometry",
        ),
    ],
)
def test_a_sweep_that_is_unclear_is_refused(example, tables, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(example("choices") | tables)
