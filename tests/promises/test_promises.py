"""A program written against any release keeps working."""

import json

import numpy as np
import pytest

import crackgrow
from promises.surface import HERE, json_keys, surface

# This version's own cases are its examples, which the quick tests run already.
RUNS = [
    pytest.param(run, id=f"{path.stem}-{run['name']}", marks=[pytest.mark.slow] * (path.stem == crackgrow.__version__))
    for path in sorted(HERE.glob("*.jsonl"))
    for run in map(json.loads, path.read_text(encoding="utf-8").splitlines())
]


@pytest.mark.parametrize("release", sorted(HERE.glob("*.txt")), ids=lambda path: path.stem)
def test_no_name_argument_flag_or_case_key_has_gone(release):
    promised = set(release.read_text(encoding="utf-8").splitlines())
    assert sorted(promised - set(surface(run.values[0]["case"] for run in RUNS))) == []


@pytest.mark.parametrize("run", RUNS)
def test_a_released_case_gives_its_json_keys_and_its_results(run):
    result = crackgrow.run(run["case"])
    assert sorted(set(run["keys"]) - json_keys(result.summary())) == []
    # Each release is within rtol of the exact life.
    tolerance = 2 * result.case.solver.rtol if result.case.analysis == "crack-growth" else 1e-12
    np.testing.assert_allclose(result.columns[result.main_result][:8], run["first_results"], rtol=tolerance)
