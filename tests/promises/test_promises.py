"""A program written against any release keeps working."""

import json

import pytest

import crackgrow
from promises.surface import HERE, json_keys, surface

RUNS = [
    pytest.param(run, id=f"{path.stem}-{run['name']}")
    for path in sorted(HERE.glob("*.jsonl"))
    for run in map(json.loads, path.read_text(encoding="utf-8").splitlines())
]


@pytest.mark.parametrize("release", sorted(HERE.glob("*.txt")), ids=lambda path: path.stem)
def test_no_name_argument_flag_or_case_key_has_gone(release):
    promised = set(release.read_text(encoding="utf-8").splitlines())
    assert sorted(promised - set(surface(run.values[0]["case"] for run in RUNS))) == []


@pytest.mark.slow
@pytest.mark.parametrize("run", RUNS)
def test_a_released_case_gives_its_json_keys(run):
    """tests/results/hdf5 checks that it still gives its lives, under the defaults that it had."""
    assert sorted(set(run["keys"]) - json_keys(crackgrow.run(run["case"]).summary())) == []
