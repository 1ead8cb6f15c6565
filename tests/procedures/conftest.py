import tomllib

import numpy as np
import pytest

import crackgrow
from crackgrow.case.batch import Options
from crackgrow.case.screening import evaluate
from crackgrow.case.values import Values
from crackgrow.resources import folder


def _example(name, changes=None):
    given = tomllib.loads((folder("examples") / f"{name}.toml").read_text())
    for path, value in (changes or {}).items():
        *tables, key = path.split(".")
        table = given
        for inner in tables:
            table = table.setdefault(inner, {})
        if value is None:
            del table[key]
        else:
            table[key] = value
    return crackgrow.Case.model_validate(given, context={"folder": folder("examples")})


def _batch(case, inputs=None, samples=1, detail="none"):
    inputs = {path: np.asarray(values, dtype=float) for path, values in (inputs or {}).items()}
    samples = len(next(iter(inputs.values()))) if inputs else samples
    return evaluate(case, Values(case.fixed_values() | inputs, samples), Options(detail=detail))


@pytest.fixture(scope="session")
def example():
    """An example's case, with values changed by dotted path. None removes one."""
    return _example


@pytest.fixture(scope="session")
def batch():
    return _batch


@pytest.fixture(scope="session")
def single():
    """An example's results by name, with the raised flags under "flags"."""

    def results(name, changes=None):
        found = _batch(_example(name, changes))
        raised = {flag for flag, column in found.flags.items() if column[0] == 0}
        return {key: column[0] for key, column in found.columns.items()} | {"flags": raised}

    return results
