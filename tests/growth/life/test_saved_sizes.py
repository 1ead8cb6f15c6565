"""Sizes that are saved on the way, against those of lives that are stopped at each time."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from crackgrow.case.batch import SAVE_AT, Options
from crackgrow.case.screening import evaluate
from crackgrow.case.values import Values
from growth_cases import PARIS, THREE, case, through

BLOCKS = {"blocks": [{"membrane_range": 420, "cycles": 1}, {"membrane_range": 400, "cycles": 50}]}
RETARDED = {"load": BLOCKS, "retardation": {"model": "wheeler", "exponent": 1}, "material": {"yield_strength": 900}}
LATE = [THREE[0], THREE[1] | {"initiation_cycles": 2e5}, THREE[2]]
CASES = {
    "one": case(),
    "threshold": case(law=PARIS | {"threshold": 100}),
    "row": case(cracks=THREE, model={"row": "published"}),
    "late": case(cracks=LATE),
    "through": case(model={"breakthrough": True}),
    "embedded": case(cracks=[{"kind": "embedded", "depth": 1, "half_length": 4, "ligament": 3}]),
    "fixed ratio": case(solver={"method": "fixed-ratio"}),
    "retarded": case(cracks=[{"depth": 8, "half_length": 16}], **RETARDED),
}


def saved(given, times, backend="kernel", **numbers):
    made = crackgrow.Case(**given)
    values = Values(made.fixed_values() | numbers | {SAVE_AT: np.atleast_2d(times)}, len(np.atleast_2d(times)))
    return evaluate(made, values, Options(backend))


@pytest.mark.parametrize("backend", ["kernel", "reference"])
@pytest.mark.parametrize("name", CASES)
def test_sizes_are_those_of_a_life_that_is_stopped_then(name, backend):
    whole = crackgrow.run(given := CASES[name])
    times = np.round(whole.cycles[0] * np.array([0.9, 0.05, 0.4, 0.401, 0.995, 2]))
    batch = saved(given, times[None], backend)
    assert batch.columns["cycles"] == approx(whole.cycles, rel=0 if backend == "kernel" else 2e-4, abs=0)
    for time, depth, half_length in zip(times, batch.saved["depth"][0], batch.saved["half_length"][0], strict=True):
        cracks = crackgrow.run(given | {"stop": {"cycles": time}}).summary()["cracks"]
        assert depth == approx(max(crack["depth"] for crack in cracks), rel=2e-3)
        assert half_length == approx(max(crack["half_length"] for crack in cracks), rel=2e-3)


def test_each_sample_has_its_own_times():
    times = np.random.default_rng(0).uniform(0, 9e5, (200, 5))
    times[:, 3], times[:, 1] = 0.0, np.nan
    exact = np.fmin((1 - times * 3e-13 * (100 * np.pi**0.5) ** 3 / 2) ** -2, 30)
    assert saved(through(), times).saved["depth"] == approx(exact, rel=2e-4)


def test_a_flaw_is_not_at_the_surface_while_it_is_embedded():
    sizes = saved(CASES["embedded"], [0.0, np.inf]).saved
    assert sizes["depth"][0] == approx([1, 16], rel=1e-4)
    assert sizes["surface_depth"][0] == approx([0, 16], rel=1e-4)


def test_an_invalid_sample_has_no_sizes():
    sizes = saved(case(), np.zeros((2, 1)), **{"load.membrane_range": np.array([-1.0, 100.0])}).saved["depth"]
    assert sizes[:, 0] == approx([np.nan, 1.0], nan_ok=True)
