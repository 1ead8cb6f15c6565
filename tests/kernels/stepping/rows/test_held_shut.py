"""Points of a front that a compressive residual stress shuts."""

import numpy as np
import pytest
from combinations import Combination, job_for
from pytest import approx

import crackgrow
from growth_cases import MM, PARIS, THREE, both, case, through

# One line at every R below 0, so the rate does not fade as a point shuts.
TABLE = {"kind": "table", "rates": [1e-12, 1], "ratios": [0, 0.5], "delta_k": [[1, 0.5], [1e4, 5e3]], **MM}
WELD = {"depths": [0, 5, 12, 20, 60], "stresses": [300, 0, -300, 50, 50]}
FEW_STEPS = {"max_steps": 2000}


def in_a_weld(combination, seed, samples):
    job = job_for(combination, seed, samples)
    return job.changed(load=job.tables["load"] | {"residual": WELD})


def test_a_tabulated_rate_is_whole_until_the_crack_is_shut():
    given = through(law=TABLE, load={"membrane_range": 100, "residual": 0})
    lives = crackgrow.run(given, {"load.residual": [-50, -99.9, -100.1]}).cycles
    whole = 2 * (1 - 30**-0.5) / (1e-12 * (100 * np.pi**0.5) ** 3)
    assert lives == approx([whole, whole, np.inf], rel=1e-4)


def test_a_depth_slides_along_the_edge_of_being_shut_in_few_steps():
    load = {"membrane_range": 54, "bending_range": 36, "stress_ratio": 0.2, "residual": -90}
    given = case(law=TABLE, load=load, solver=FEW_STEPS, stop={"length": 40})
    kernel, _ = both(given, 1e-3)
    # Its tips have gone on, though it is far from as deep as it would be if it stayed open.
    open_depth = crackgrow.run(given | {"load": load | {"residual": -10}}).columns["final_depth"][0]
    assert np.isfinite(kernel.cycles[0])
    assert kernel.columns["final_depth"][0] < 0.8 * open_depth


@pytest.mark.slow
def test_a_row_under_elbers_law_grows_until_it_is_shut():
    given = case(cracks=THREE, law=PARIS | {"kind": "elber"}, load={"membrane_range": 100, "residual": -70})
    stops = crackgrow.run(given | {"solver": FEW_STEPS}, {"load.residual": [-70, -101]}).stop_reason
    assert list(stops) == ["depth", "arrest"]


@pytest.mark.slow
def test_a_tip_closes_the_gap_to_one_that_is_held_shut():
    cracks = [
        {"depth": 2.26, "half_length": 3.7, "position": 6.61},
        {"depth": 0.34, "half_length": 0.79, "position": 11.89},
    ]
    load = {"membrane_range": 30.054, "bending_range": 20.036, "stress_ratio": 0.2, "residual": -62.3}
    result = crackgrow.run(case(cracks=cracks, law={"kind": "asme-ferritic"}, load=load, solver=FEW_STEPS))
    assert (result.stop_reason[0], result.columns["merges"][0]) == ("arrest", 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("combination", "seed", "samples", "rtol"),
    [
        # A level that is shut only briefly.
        (Combination("edge", "table", "3 blocks"), 22, 2000, 1e-3),
        # A level that is shut soon after it has passed the threshold.
        (Combination("row", "walker, threshold", "3 blocks"), 19, 200, 1e-4),
    ],
)
def test_a_level_that_comes_and_goes_within_a_step_is_seen(combination, seed, samples, rtol):
    job = in_a_weld(combination, seed, samples)
    job = job.changed(law=job.tables["law"] | {"threshold": None}) if combination.law == "table" else job
    found, exact = (job.changed(solver={"rtol": own}).runner()() for own in (rtol, 1e-6))
    assert found == approx(exact, rel=rtol)


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_a_pipe_whose_crack_is_held_shut_at_its_depth_never_leaks(backend):
    pipe = {"kind": "pipe-axial", "side": "inner", "inner_radius": 150, "thickness": 20}
    load = {"pressure_range": 4.8, "residual": {"depths": [0, 6, 12, 20], "stresses": [200, -200, -200, 200]}}
    given = case(geometry=pipe, load=load, law={"kind": "asme-ferritic"}, solver=FEW_STEPS | {"rtol": 1e-2})
    result = crackgrow.run(given, backend=backend)
    assert result.stop_reason[0] == "arrest"
    assert result.columns["final_depth"][0] < 12
