import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import crackgrow
from crackgrow.resources import folder
from crackgrow.results import statistics
from studies.cases import lognormal, normal
from studies.toy import ToyCase


def test_the_population_example_gives_its_exact_distribution():
    summary = crackgrow.run(folder("examples") / "population.toml").summary()
    assert summary["samples"] == 200_000
    assert summary["life"]["median"] == pytest.approx(2509036, rel=5e-3)
    assert summary["life"]["mean"] == pytest.approx(2624521, rel=5e-3)
    assert summary["failure_probability"][0]["value"] == pytest.approx(0.04319, rel=0.04)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 99), st.integers(1000, 30_000), st.sampled_from([0, 1, 9]), st.booleans())
def test_statistics_read_in_blocks_are_exact(seed, samples, decimals, ordered):
    values = np.random.default_rng(seed).normal(1e3, 1, samples).round(decimals)
    values = np.sort(values) if ordered else values
    values[::17] = np.nan
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(statistics, "BLOCK", 700)
        found = statistics.Population(values, None, 0, samples, False, None).describe([0.002, 0.3, 0.99])
    expected = np.nanquantile(values, [0.002, 0.3, 0.99])
    assert [each["value"] for each in found["quantiles"]] == pytest.approx(expected, rel=1e-14)
    assert (found["mean"], found["std"]) == pytest.approx((np.nanmean(values), np.nanstd(values, ddof=1)), rel=1e-10)
    assert (found["min"], found["max"]) == (np.nanmin(values), np.nanmax(values))


def test_run_outs_are_censored_and_invalid_samples_shown():
    inputs = {"x": [10, 20, 30, 40, 50, np.nan], "y": [1, 1, 1, -1, -1, 1]}
    result = crackgrow.run(ToyCase(study={"service_cycles": [20, 1e9]}), inputs)
    summary = result.summary()
    life = summary["life"]
    assert (life["median"], life["mean"], life["mean_of_failures"], life["run_outs"]) == (30, None, 20, 2)
    assert summary["stop_reasons"] == {"depth": 3, "arrest": 2, "invalid": 1}
    early, late = summary["failure_probability"]
    assert (early["value"], early["worst_case"], late["value"]) == (0.4, 0.5, 0.6)
    assert (early["lower"], early["upper"]) == pytest.approx(tuple(stats.binomtest(2, 5).proportion_ci()))
    assert early["reliability_index"] == pytest.approx(0.2533471)
    assert "invalid for 1 of 6 samples" in result.warnings[0]
    assert result.warnings[0] in repr(result)


def test_a_sample_stopped_before_a_service_life_is_not_a_survivor():
    case = ToyCase(limit=25, study={"service_cycles": [25, 26]})
    result = crackgrow.run(case, {"x": np.arange(1, 101)})
    assert "is unknown" in result.warnings[0]
    summary = result.summary()
    known, unknown = summary["failure_probability"]
    assert known["value"] == 0.25
    assert (unknown["value"], unknown["undecided"], unknown["upper"]) == (None, 75, 1)
    assert (summary["life"]["median"], summary["life"]["mean"]) == (None, None)
    assert summary["life"]["quantiles"][2] == {"probability": 0.05, "value": pytest.approx(5.95)}


@pytest.mark.parametrize("inputs", [{"x": [np.nan] * 40}, {"y": [-1] * 40}, {"x": [0] * 40}, {"x": [7] * 40}])
@pytest.mark.filterwarnings("error")
def test_degenerate_populations_have_a_summary(inputs):
    result = crackgrow.run(ToyCase(z=normal(), study={"service_cycles": 9, "sampling": "sobol"}), inputs)
    failures = 40 * bool(np.isfinite(result.cycles[0]))
    assert result.summary()["failure_probability"][0]["failures"] == failures
    assert result.histogram()[0].sum() == failures


@pytest.mark.slow
@pytest.mark.parametrize("method", ["random", "latin-hypercube", "sobol"])
def test_intervals_cover_at_their_rate_and_are_as_narrow_as_the_sampling_allows(method):
    truth = 1 - (2 * stats.norm.cdf(1.2) - 1) * stats.norm.cdf(1.2) ** 2
    found = []
    for seed in range(150):
        study = {"samples": 4096, "seed": seed, "sampling": method, "service_cycles": np.exp(-1.2), "confidence": 0.9}
        case = ToyCase(formula="either", x=normal(), y=normal(), z=normal(), study=study)
        found.append(crackgrow.run(case, chunk_size=4096).summary()["failure_probability"][0])
    values, lower, upper = (np.array([each[key] for each in found]) for key in ("value", "lower", "upper"))
    # Three standard deviations of the coverage seen in 150 trials.
    assert np.mean((lower <= truth) & (truth <= upper)) == pytest.approx(0.9, abs=0.075)
    assert np.mean(upper - lower) == pytest.approx(2 * 1.645 * values.std(), rel=0.25)


@pytest.mark.parametrize("method", ["random", "latin-hypercube"])
def test_the_interval_of_the_mean_covers(method):
    cases = (ToyCase(x=lognormal(1), study={"samples": 1000, "seed": seed, "sampling": method}) for seed in range(100))
    lives = [crackgrow.run(case).summary()["life"] for case in cases]
    assert 88 <= sum(life["mean_lower"] <= np.exp(0.045) <= life["mean_upper"] for life in lives) < 100


def test_the_curve_and_histogram_count_the_samples():
    result = crackgrow.run(ToyCase(x=lognormal(1000)))
    curve, (counts, edges) = result.failure_curve(), result.histogram()
    np.testing.assert_array_equal(counts, np.histogram(result.cycles, edges)[0])
    np.testing.assert_array_equal(curve["probability"], (result.cycles[:, None] <= curve["level"]).mean(axis=0))
    assert ((curve["lower"] <= curve["probability"]) & (curve["probability"] <= curve["upper"])).all()
