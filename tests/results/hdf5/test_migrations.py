"""Files that each release wrote, beside the JSON that it printed. releases/write.py has their cases."""

import json
import shutil
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

import crackgrow
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.results.hdf5 import migrations
from studies.cases import plate

RELEASES = Path(__file__).with_name("releases")
OLD = RELEASES / "0.1.0-reliability.h5"
FILES = [
    f"{archive.stem}/{name.removesuffix('.h5')}"
    for archive in sorted(RELEASES.glob("*.zip"))
    for name in zipfile.ZipFile(archive).namelist()
    if name.endswith(".h5")
]
# The cases whose lives were wrong, so that no key gives them again.
MENDED = set()


def changed(result):
    return any("have changed" in warning for warning in result.warnings)


def opened(file):
    release, name = file.split("/")
    with zipfile.ZipFile(RELEASES / f"{release}.zip") as archive:
        return crackgrow.open(archive.extract(f"{name}.h5")), json.loads(archive.read(f"{name}.json"))


def assert_holds(now, then, path=""):
    """A summary may gain keys, and loses none."""
    if isinstance(then, dict | list):
        assert isinstance(then, dict) or len(now) == len(then), path
        for key, item in then.items() if isinstance(then, dict) else enumerate(then):
            assert_holds(now[key], item, f"{path}.{key}")
    else:
        assert now == then, path


@pytest.mark.parametrize("file", FILES)
def test_a_file_of_any_release_opens_whole(file, monkeypatch):
    result, summary = opened(file)
    assert_holds(result.summary(), summary)
    if not result.samples > 1:
        monkeypatch.setattr("crackgrow.report.figures.PICTURES", [])
    result.report("old.html")
    page = Path("old.html").read_text(encoding="utf-8")
    assert "not drawn" not in page and summary["version"] in page


@pytest.mark.parametrize("file", FILES)
def test_a_file_of_any_release_replays_with_its_own_defaults(file):
    result, _ = opened(file)
    life = result.replay(1).cycles[0] if len(result) > 1 else crackgrow.run(result.case).cycles[0]
    is_same = life == pytest.approx(result.cycles[min(1, len(result) - 1)], rel=3e-4)
    assert is_same != (file.split("/")[1] in MENDED)


def test_a_default_that_changes_later_does_not_reach_a_file(monkeypatch):
    case = plate(stop=None)
    crackgrow.run(case, output="now.h5")
    assert crackgrow.open("now.h5").case == case
    defaults = GrowthCase.defaults
    monkeypatch.setattr(GrowthCase, "defaults", lambda case: defaults(case) | {"stop.depth_fraction": 0.5})
    assert crackgrow.open("now.h5").case.stop.depth_fraction == 0.8


def test_invalid_samples_of_the_first_release_are_reported(cli):
    result = crackgrow.open(OLD)
    assert_holds(result.summary(), json.loads(OLD.with_suffix(".json").read_text(encoding="utf-8")))
    assert result.table("history")["cycles"].max() == pytest.approx(result.cycles[0])
    assert "rare event" in repr(result)
    assert cli("report", OLD, "-o", "old.html").status == 0
    assert "worst case" in Path("old.html").read_text(encoding="utf-8")


def test_its_samples_replay_to_the_same_lives():
    result = crackgrow.open(OLD)
    replays = [result.replay(sample) for sample in range(0, len(result), 4)]
    # A crack that was drawn past an edge had no answer, and now has a life of 0.
    np.testing.assert_allclose([each.cycles[0] for each in replays], np.nan_to_num(result.cycles[::4]), rtol=2e-4)
    assert list(map(changed, replays)) == np.isnan(result.cycles[::4]).tolist()


@pytest.mark.parametrize(("error", "warned"), [(1.9e-4, False), (-1.9e-4, False), (2.1e-4, True), (-2.1e-4, True)])
def test_a_replay_warns_only_beyond_twice_the_tolerance(error, warned):
    life = crackgrow.open(OLD).replay(1).cycles[0]
    with h5py.File(shutil.copy(OLD, "moved.h5"), "r+") as file:
        file["cycles"][1] = life * (1 + error)
    assert changed(crackgrow.open("moved.h5").replay(1)) == warned


@pytest.mark.parametrize(
    "tables",
    [
        {"geometry": {"kind": {"values": ["surface", "corner"]}, "thickness": 20}},
        {"law": {"preset": {"values": ["bs7910-air-low-r-mean", "nasgro-2024-t3"]}}, "weld": {"toe_angle": 45}},
    ],
)
def test_a_stored_sweep_of_choices_takes_the_old_defaults(tables):
    with h5py.File(OLD) as file:
        stored = json.loads(file.attrs["case"]) | {"cracks": [{"depth": 1, "half_length": 3}], "study": {}} | tables
    migrations.upgrade_case(stored, 1)
    assert [case.model.load_order for case in crackgrow.Case.model_validate(stored).variants()] == ["mixed"] * 2
