import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import crackgrow
from crackgrow.studies.sampling.plan import Plan
from studies.cases import FIELD, assert_identical, lognormal, normal, plate, weld
from studies.toy import ToyCase

METHODS = ["random", "latin-hypercube", "sobol"]
PAIR = [{"between": ["x", "z"], "coefficient": -0.8}]


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.sampled_from(METHODS), st.integers(2, 300), st.integers(1, 400), st.integers(1, 3))
def test_a_seed_fixes_every_sample_whatever_the_chunks(method, samples, chunk_size, threads):
    study = {"samples": samples, "sampling": method, "correlations": PAIR, "service_cycles": 900}
    case = ToyCase(x=lognormal({"values": [800, 1000]}), y={"values": [1, 3]}, z=normal(), study=study)
    assert_identical(crackgrow.run(case, threads=threads, chunk_size=chunk_size), crackgrow.run(case, threads=1))


def test_seeds_differ_and_a_new_input_leaves_the_others():
    first = crackgrow.run(ToyCase(y=normal(), study={"seed": 1})).inputs["y"]
    assert (crackgrow.run(ToyCase(y=normal(), x=normal(), study={"seed": 1})).inputs["y"] == first).all()
    assert not (crackgrow.run(ToyCase(y=normal(), study={"seed": 2})).inputs["y"] == first).any()


@pytest.mark.parametrize("method", METHODS)
def test_copula_keeps_the_margins_and_gives_the_correlation(method):
    study = {"samples": 40_000, "sampling": method, "correlations": PAIR}
    drawn = crackgrow.run(ToyCase(x=lognormal(5), y=normal(), z=stats.gamma(2), study=study)).inputs
    assert stats.kstest(drawn["x"], stats.lognorm(0.3, scale=5).cdf).pvalue > 0.001
    assert stats.kstest(drawn["z"], stats.gamma(2).cdf).pvalue > 0.001
    found = np.corrcoef([np.log(drawn["x"]), drawn["y"], stats.norm.ppf(stats.gamma(2).cdf(drawn["z"]))])
    np.testing.assert_allclose(found, [[1, 0, -0.8], [0, 1, 0], [-0.8, 0, 1]], atol=0.015)


@pytest.mark.parametrize("method", METHODS[1:])
def test_designs_are_stratified(method):
    case = ToyCase(x={"distribution": "uniform", "min": 0, "max": 64}, study={"samples": 1024, "sampling": method})
    assert (np.bincount(crackgrow.run(case).cycles.astype(int)) == 16).all()


def test_grid_points_share_their_random_numbers():
    result = crackgrow.run(ToyCase(x=lognormal({"values": [1, 3]}), y={"values": [1, 2, 3]}, study={"samples": 50}))
    lives = result.to_xarray().cycles
    assert lives.dims == ("x.median", "y", "sample")
    np.testing.assert_allclose(lives.sel({"x.median": 3, "y": 1}), 3 * lives.sel({"x.median": 1, "y": 3}))


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("x", "limit", 0.5)], "'limit' is not a random input"),
        ([("x", "x", 0.5)], "two different inputs"),
        ([("x", "y", 0.5), ("y", "x", 0.1)], "new pair"),
        ([("x", "y", 0.9), ("y", "z", 0.9), ("x", "z", -0.9)], "contradict"),
    ],
)
def test_bad_correlations_are_refused(pairs, message):
    study = {"correlations": [{"between": pair[:2], "coefficient": pair[2]} for pair in pairs]}
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(ToyCase(x=normal(), y=normal(), z=normal(), study=study))


def test_a_crack_field_has_the_counts_sizes_and_places_asked_for():
    drawn = Plan(weld(samples=100_000), {}).values(0, 100_000, {})
    count = drawn["cracks.count"]
    assert (count.mean(), count.var()) == pytest.approx((4, 4), rel=0.03)
    exists = np.arange(drawn["cracks.depth"].shape[1]) < count[:, None]
    depth, half_length, position = (drawn[f"cracks.{key}"][exists] for key in ("depth", "half_length", "position"))
    assert (depth.mean(), depth.std()) == pytest.approx((0.5, 0.2), rel=0.02)
    assert stats.kstest(depth / half_length, stats.uniform(0.3, 0.7).cdf).pvalue > 0.001
    assert stats.kstest(position / (20 - half_length), stats.uniform(-1, 2).cdf).pvalue > 0.001


def test_a_crack_field_runs_the_same_in_any_chunks_and_replays():
    case = weld(FIELD | {"density": {"values": [0.02, 1]}}, samples=40)
    result = crackgrow.run(case)
    assert_identical(result, crackgrow.run(case, chunk_size=3))
    empty = result.inputs["cracks.count"] == 0
    assert empty.any()
    assert (result.stop_reason[empty] == "no_crack").all()
    assert np.isinf(result.cycles[empty]).all()
    assert result.replay(63).cycles[0] == result.cycles[63]
    assert len(result.table("coalescences", 63)["cycles"]) > 5


def test_a_field_of_one_fixed_crack_is_that_crack():
    field = {"length": 30, "count": 1, "depth": 0.5, "half_length": 1.5}
    alone = crackgrow.run(plate(geometry={"thickness": 20}))
    np.testing.assert_allclose(
        crackgrow.run(weld(field, samples=5)).cycles, alone.cycles[0], rtol=alone.case.solver.rtol
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ToyCase(x=normal(), study={"samples": 10**10}), "samples"),
        (lambda: ToyCase(x=normal(), y={"values": [1, 2, 3]}, study={"samples": 10**9}), "the limit is 2,000,000,000"),
        (lambda: ToyCase(**{name: {"start": 1, "stop": 2, "count": 200} for name in "xyz"}), "8,000,000 points"),
        (lambda: weld(FIELD | {"density": 1000}), "the limit is 10,000"),
        (lambda: ToyCase(x=normal(), study={"samples": 10**5, "histories": 10**5}), "at most 10,000"),
        (lambda: ToyCase(x=normal(), study={"samples": 10, "histories": [10]}), "numbered from 0 to 9"),
    ],
)
def test_limits_are_refused_at_once(make, message):
    with pytest.raises(ValueError, match=message):
        crackgrow.run(make())
