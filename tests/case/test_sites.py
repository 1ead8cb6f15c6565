"""Each row of a table of sites is the case that it describes."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crackgrow
from site_cases import hot_spots
from studies.cases import LAW, assert_identical, centre, centre_life, lognormal, normal
from studies.toy import ToyCase

TABLE = "Site,load.membrane_range [ksi],cracks.half_length (cm)\nnorth,10,0.1\nsouth,20,0.2\n"
KSI = 6.894757293168361


def test_a_file_or_a_frame_gives_each_site_its_own_life(saved):
    expected = [centre_life(1, stress=10 * KSI), centre_life(2, stress=20 * KSI)]
    for table in saved(TABLE), pd.read_csv("table.csv"):
        summary = crackgrow.run(centre(sites={"file": table})).summary()
        assert [site["cycles"] for site in summary["sites"]] == pytest.approx(expected, rel=1e-4)
        assert (summary["ranking"], summary["system"]["site"]) == (["south", "north"], "south")


def test_a_named_choice_is_a_column_and_the_file_keeps_it(saved):
    presets = ["bs7910-air-simple", "bs7910-air-high-r-mean"]
    table = saved(f"site,law.preset,geometry.kind\na,{presets[0]},edge\nb,{presets[1]},double-hole\n")
    case = centre(geometry={"hole_radius": 5}, load={"stress_ratio": 0.5}, cracks=[{"depth": 1}]) | {"law": {}}
    crackgrow.run(case | {"sites": {"file": table}}, output="out.h5")
    table.unlink()
    opened = crackgrow.open("out.h5")
    bodies = {"kind": "edge"}, {"kind": "double-hole", "hole_radius": 5}
    for row, (preset, body) in enumerate(zip(presets, bodies, strict=True)):
        alone = crackgrow.run(case | {"law": {"preset": preset}, "geometry": body})
        assert opened.cycles[row] == opened.replay(row).cycles[0] == alone.cycles[0]


def test_another_file_of_the_case_is_read_once_and_kept(saved):
    history = saved("stress (MPa)\n0\n100\n", "history.csv")
    case = centre(sites={"rows": [{"load": {"scale": 1}}, {"load.scale": 2}]}) | {
        "load": {"history": {"file": history}}
    }
    crackgrow.run(case, output="out.h5")
    history.unlink()
    assert crackgrow.run(crackgrow.open("out.h5").case).cycles == pytest.approx(
        [centre_life(), centre_life() / 8], rel=1e-4
    )


def test_a_file_that_depends_on_the_wall_is_not_shared_by_walls_that_differ(saved):
    listed = saved("Depth (%),2c (mm)\n10,8\n")
    sites = {"rows": [{"geometry.thickness": 20}, {"geometry.thickness": 40}]}
    with pytest.raises(crackgrow.InputError, match="read differently for each site"):
        crackgrow.run({"cracks_file": listed, "load": {"membrane_range": 100}, "law": LAW, "sites": sites})


def test_a_parameter_is_a_column_and_a_blank_cell_keeps_the_cases_own(saved):
    case = centre(
        law={"C": lognormal(1e-11)}, sites={"file": saved("site,law.C.median\na,2e-11\nb,\n"), "shared": "law.c"}
    )
    lives = crackgrow.run(case | {"study": {"samples": 50}}).cycles.reshape(2, 50)
    np.testing.assert_allclose(lives[1], 2 * lives[0], rtol=1e-4)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.permutations("abcd"), st.sampled_from(["random", "sobol"]), st.integers(1, 100))
def test_a_sites_samples_depend_on_its_name_alone(names, sampling, chunk_size):
    def run(names, **options):
        study = {"samples": 64, "sampling": sampling, "correlations": [{"between": ["x", "y"], "coefficient": 0.5}]}
        sites = {"rows": [{"name": name} for name in names], "shared": ["y"]}
        return crackgrow.run(ToyCase(x=lognormal(5), y=normal(9), study=study, sites=sites), **options)

    whole, alone = run(names, chunk_size=chunk_size, threads=2), run("c")
    assert (whole.site("c").cycles == alone.cycles).all()
    assert (whole.inputs["y"].reshape(4, -1) == alone.inputs["y"]).all()
    assert len(np.unique(whole.inputs["x"])) == 4 * 64


def test_a_case_is_dumped_copied_and_pickled_whole():
    case = crackgrow.Case.model_validate(hot_spots(samples=50))
    expected = crackgrow.run(case)
    for same in case.model_dump(), json.loads(case.model_dump_json()), pickle.loads(pickle.dumps(case)):
        assert_identical(crackgrow.run(same), expected)
    assert len(crackgrow.run(case.model_copy(update={"study": {"samples": 7}}))) == 4 * 7


def test_bad_rows_are_named_and_the_rest_go_on(saved, cli):
    saved("site,cracks.half_length,law.m\ngood,1,3\nword,deep,3\nnegative,-1,3\ngood,2,3\n", "sites.csv")
    text = 'sites = "sites.csv"\nrequired = { cycles = 10 }\ngeometry = { kind = "centre" }\nstop = { length = 20 }\n'
    text += 'load = { membrane_range = 100 }\nlaw = { C = 1e-11, rate_unit = "m/cycle", k_unit = "MPa*m^0.5" }'
    outcome = cli("run", saved(text, "case.toml"), "--json", "-o", "out.h5")
    assert (outcome.status, outcome.json["verdict"]["outcome"]) == (0, "undecided")
    assert outcome.json["ranking"] == ["word", "negative", "good (2)", "good"]
    assert "site word: column 'cracks.half_length': 'deep' is not a number" in outcome.err
    assert "site negative: cracks.0.half_length: must be" in outcome.err
    assert cli("report", "out.h5").status == cli("table", "out.h5", "-o", "list.csv").status == 0
    assert Path("list.csv").read_text(encoding="utf-8").splitlines()[1].startswith("1,word,undecided,,")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sites": {"rows": [{}], "shared": ["law.m"]}}, "'law.m' is not a random input"),
        ({"sites": {"rows": [{"study.samples": 5}]}}, "is the same for all sites"),
        ({"sites": {"rows": [{"load.range": 5}]}}, "unknown key 'range'.*no other site can be used"),
        ({"sites": {"shared": []}}, "give a file"),
        ({"stop": {"length": {"values": [10, 20]}}}, "a sweep cannot go with"),
        (
            {"study": {"service_cycles": 9, "observations": [{"cycles": 1, "site": "a"}]}},
            "no site 'a'; did you mean 'A'",
        ),
        (
            {"study": {"service_cycles": 9, "observations": [{"cycles": 1, "depth": 1, "sizing_std": 1}]}},
            "site: is required",
        ),
        ({"sites": {"file": pd.DataFrame({"load.membrane_rang": [1]})}}, "did you mean 'load.membrane_range'"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(hot_spots() | changes)


def test_the_rest_is_what_is_left_once_the_worse_sites_are_out():
    first = crackgrow.run(hot_spots(samples=2000)).summary()
    worst = first["ranking"][:2]
    left = crackgrow.run(hot_spots(samples=2000, sites={"without": worst})).summary()
    (second,) = (site for site in first["sites"] if site["rank"] == 2)
    assert 0 < second["rest"] == pytest.approx(left["system"]["failure_probability"][0]["value"])
    with pytest.raises(crackgrow.InputError, match="without: there is no site 'Z'"):
        crackgrow.run(hot_spots(sites={"without": "Z"}))
