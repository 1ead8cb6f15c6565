import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import crackgrow
from crackgrow.growth.schema.crack_field import poisson_quantile
from studies.cases import lognormal, normal
from studies.toy import ToyCase

P = np.array([1e-9, 0.01, 0.3, 0.5, 0.9, 1 - 1e-6])


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"distribution": "Normal", "mean": "1 in", "SD": "0.1 cm"}, stats.norm(25.4, 1)),
        ({"distribution": "normal", "mean": -20, "cov": "10 %"}, stats.norm(-20, 2)),
        (lognormal(3, 0.4), stats.lognorm(0.4, scale=3)),
        ({"distribution": "uniform", "low": 2, "high": 5}, stats.uniform(2, 3)),
        ({"distribution": "weibull", "shape": 1.7, "scale": 4, "location": 1}, stats.weibull_min(1.7, 1, 4)),
        ({"distribution": "exponential", "mean": 0.043}, stats.expon(scale=0.043)),
        ({"distribution": "gumbel", "location": 3, "scale": 2}, stats.gumbel_r(3, 2)),
        (normal(10, 2) | {"min": 9, "max": 16}, stats.truncnorm(-0.5, 3, 10, 2)),
        ({"distribution": "exponential", "mean": 2, "max": 3}, stats.truncexpon(1.5, scale=2)),
        (
            {"distribution": "weibull", "shape": 2, "scale": 4, "min": 1, "max": 6},
            stats.truncweibull_min(2, 0.25, 1.5, scale=4),
        ),
        ({"distribution": "lognormal", "mean": 2, "std": 1}, stats.lognorm(np.log(1.25) ** 0.5, scale=2 / 1.25**0.5)),
        (normal(10, 2) | {"degrees_of_freedom": 4}, stats.t(4, 10, 2)),
        (stats.gamma(2.5), stats.gamma(2.5)),
        (stats.Normal(mu=3, sigma=2), stats.norm(3, 2)),
    ],
)
def test_quantiles_match_scipy(table, expected):
    variation = ToyCase(x=table).x
    np.testing.assert_allclose(variation.quantile(P, {}), expected.ppf(P), rtol=1e-7)
    np.testing.assert_allclose(variation.from_normal(stats.norm.ppf(P), {}), expected.ppf(P), rtol=1e-7)


@pytest.mark.parametrize(
    ("table", "bare"),
    [
        (normal("1 in", 0.1), "std"),
        (normal(1, "0.1 in"), "mean"),
        (lognormal("1 in", 0.1) | {"max": 3}, "max"),
        ({"distribution": "uniform", "min": 1, "max": "2 cm"}, "min"),
        ({"start": "1 in", "stop": 2, "count": 3}, "stop"),
    ],
)
def test_a_bare_number_beside_one_in_another_unit_is_refused(table, bare):
    with pytest.raises(ValueError, match=f"{bare} has no unit"):
        ToyCase(x=table)


def test_a_zero_or_the_bare_unit_needs_no_more():
    assert ToyCase(x=normal("3 mm", 0.5)).x.std == 0.5
    assert ToyCase(x={"distribution": "uniform", "min": 0, "max": "2 cm"}).x.max == 20


@pytest.mark.parametrize("kind", ["normal", "lognormal", "gumbel"])
def test_mean_and_cov_are_those_of_the_values(kind):
    values = ToyCase(x={"distribution": kind, "mean": 8, "cov": 0.4}).x.quantile((np.arange(1e6) + 0.5) / 1e6, {})
    assert (values.mean(), values.std()) == pytest.approx((8, 3.2), rel=1e-4)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            {"distribution": "lognormal", "mean": 1, "sigma_ln": 0.3},
            "mean and cov, or mean and std, or median and sigma_ln",
        ),
        (lognormal(1) | {"cov": 0.1}, "mean and cov, or mean and std, or median and sigma_ln"),
        ({"distribution": "lognormall"}, "did you mean 'lognormal'"),
        ({"distribution": "normal", "meen": 1}, "did you mean 'mean'"),
        (normal(1, -1), "std must be at least 0"),
        (normal(float("nan")), "mean must be finite"),
        (normal("3 MPa"), "mean: "),
        (lognormal(0), "median must be above 0"),
        (normal() | {"min": 2, "max": 1}, "min must be below max"),
        (normal() | {"min": 20}, "almost none"),
        ({"values": []}, "values must list"),
        ({"values": 3}, "must be a list"),
        ({"start": 0, "stop": 1, "count": 3, "spacing": "log"}, "above 0"),
        ({"start": 0, "stop": 1, "count": 10**12}, "count must be"),
        ([1, 2], "to sweep a list"),
        (stats.gamma, "each of its parameters"),
    ],
)
def test_bad_variations_name_the_cause(table, message):
    with pytest.raises(ValueError, match=message):
        ToyCase(x=table)


def test_ranges_take_units():
    assert ToyCase(x={"start": "1 cm", "stop": "1 m", "count": 3, "spacing": "log"}).x.values == pytest.approx(
        (10, 100, 1000)
    )
    assert ToyCase(x={"start": 1, "stop": 2, "count": 3}).x.values == (1, 1.5, 2)


def test_a_swept_value_beyond_a_hard_limit_is_refused():
    with pytest.raises(crackgrow.InputError, match=r"z: each value .* not -200"):
        crackgrow.run(ToyCase(z={"values": [1, -200]}))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(1e-9, 1 - 1e-9), st.floats(1e-6, 5000))
def test_poisson_counts_match_scipy(probability, mean):
    assert poisson_quantile(np.array([probability]), mean)[0] == stats.poisson.ppf(probability, mean)


def drawn(samples=4096, **table):
    case = ToyCase(x={"distribution": "table", **table}, study={"samples": samples, "sampling": "sobol"})
    return crackgrow.run(case, output="table.h5", force=True).inputs["x"]


def test_a_table_of_cumulative_probabilities_is_straight_between_them():
    values = drawn(values=["1 mm", "2 mm", "1 cm"], probabilities=[0, 0.75, 1])
    assert [(values <= x).mean() for x in (1, 1.5, 2, 6, 10)] == pytest.approx([0, 0.375, 0.75, 0.875, 1], abs=2e-3)
    assert crackgrow.open("table.h5").case.x.values == (1, 2, 10)


def test_a_table_of_weights_draws_its_own_values_alone():
    values, counts = np.unique(drawn(values=[5, 1, 3, 2], weights=[1, 2, 0, 5]), return_counts=True)
    assert (values.tolist(), counts.tolist()) == ([1, 2, 5], [1024, 2560, 512])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"values": [1, 2]}, "either their cumulative probabilities or their weights"),
        ({"values": [1, 2], "probabilities": [0, 0.99]}, "must run from 0 to 1"),
        ({"values": [1, 2], "probabilities": [0.5, 0.5]}, "give weights"),
        ({"values": [2, 1], "probabilities": [0, 1]}, "must not fall"),
        ({"values": [1, 2], "weights": [1]}, "equal length"),
        ({"values": [1, 2], "weights": [1, -1]}, "at least 0"),
        ({"values": 1, "weights": 1}, "must be a list"),
    ],
)
def test_a_table_that_is_no_distribution_is_refused(table, message):
    with pytest.raises(ValueError, match=message):
        drawn(**table)
