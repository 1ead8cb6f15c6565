"""Rare events, inspections and sensitivities against known answers."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import crackgrow
from crackgrow.reliability import rare_events, repairs
from studies.cases import LAW, MEDIAN, lognormal, normal, plate, population, weld
from studies.toy import ToyCase


def rare(case):
    return crackgrow.run(case).summary()["rare_event"][0]


def service_at(probability, median=MEDIAN):
    return median * np.exp(0.3 * stats.norm.ppf(probability))


@pytest.mark.parametrize("probability", [1e-6, 1e-7])
def test_a_rare_failure_is_found_within_ten_percent_from_1e5_lives(probability):
    case = population(samples=10_000, service_cycles=service_at(probability), rare_event=True)
    found = rare(case)
    assert found["value"] == pytest.approx(probability, rel=0.1)
    assert found["lives"] + case.study.samples <= 100_000


@pytest.mark.slow
def test_rare_event_intervals_cover_at_their_rate():
    study = {"samples": 16, "service_cycles": service_at(1e-6), "rare_event": {"lives": 10_000}, "confidence": 0.9}
    found = [rare(population(seed=seed, **study)) for seed in range(100)]
    # Three standard deviations of the coverage seen in 100 trials.
    assert 81 <= sum(each["lower"] <= 1e-6 <= each["upper"] for each in found) <= 99


@pytest.mark.parametrize("seed", range(3))
def test_every_way_of_failing_is_found(seed):
    study = {"seed": seed, "service_cycles": np.exp(-5), "rare_event": True}
    found = rare(ToyCase(formula="either", x=normal(), y=normal(), z=normal(), study=study))
    assert found["value"] == pytest.approx(4 * stats.norm.cdf(-5), rel=0.05)


def test_rare_events_see_past_run_outs_and_a_cycle_limit():
    case = ToyCase(y=normal(-4.5), study={"service_cycles": 2, "rare_event": True})
    assert rare(case)["value"] == pytest.approx(stats.norm.cdf(-4.5), rel=0.05)
    study = {"service_cycles": service_at(1e-6), "rare_event": True}
    limited = plate(law=LAW | {"C": lognormal(1e-11)}, stop={"depth_fraction": 0.8, "cycles": 7e5}, study=study)
    assert rare(limited)["value"] == pytest.approx(1e-6, rel=0.05)


def test_an_impossible_failure_is_not_given_a_number():
    case = ToyCase(x={"distribution": "uniform", "min": 5, "max": 6}, study={"service_cycles": 2, "rare_event": True})
    result = crackgrow.run(case)
    assert result.summary()["rare_event"][0]["value"] is None
    assert "no failure was reached" in result.warnings[0]


def test_subset_simulation_finds_the_rare_deep_crack_of_a_field():
    # The cracks are too far apart to interact, so the weld fails in time if any of three is deep enough.
    deep = crackgrow.run(plate(geometry={"thickness": 20}, cracks=[{"depth": 2, "aspect_ratio": 0.5}])).cycles[0]
    field = {"length": 1e9, "count": 3, "depth": lognormal(0.5), "aspect_ratio": 0.5}
    found = rare(weld(field, samples=16, service_cycles=deep, rare_event={"lives": 40_000}))
    assert found["method"] == "subset-simulation"
    assert found["cov"] < 0.2
    assert abs(found["value"] - 3 * stats.norm.sf(np.log(4) / 0.3)) < 3 * found["standard_error"]


def test_subset_simulation_is_unbiased_and_knows_its_error():
    class Plane:
        dimensions, spent = 10, 0

        def __call__(self, scores):
            self.spent += len(scores)
            return scores.sum(axis=1) / np.sqrt(10)

    found = [rare_events._subset_simulation(Plane(), -4.265, 40_000, np.random.default_rng(seed)) for seed in range(60)]
    values, errors = np.array(found)[:, :2].T
    assert values.mean() == pytest.approx(1e-5, rel=0.1)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.25)


@pytest.fixture(scope="module")
def exact_with_inspections():
    """With only C random, every sample follows one curve of depth against C × cycles."""
    history = crackgrow.run(plate()).table("history")

    def probability(schedule, service, size="depth", median=4.0):
        sizes = history["depth"] if size == "depth" else history["right_tip"] - history["left_tip"]

        def integrand(life):
            seen = np.exp(
                np.interp([t * MEDIAN / life for t in schedule if t < life], history["cycles"], np.log(sizes))
            )
            return stats.lognorm.pdf(life, 0.3, scale=MEDIAN) * np.prod(1 / (1 + (seen / median) ** 1.5))

        edges = [1e5, *(t for t in schedule if t < service), service]
        return sum(integrate.fixed_quad(np.vectorize(integrand), *ends, n=30)[0] for ends in zip(edges, edges[1:]))  # noqa: B905, RUF007

    return probability


@pytest.mark.parametrize(("method", "size"), [("random", "depth"), ("sobol", "length")])
def test_inspections_match_quadrature(exact_with_inspections, method, size):
    schedule = [1.2e6, 1.8e6]
    inspection = {"cycles": schedule, "median_size": "0.4 cm", "exponent": 1.5, "size": size}
    case = population(samples=2**17, sampling=method, service_cycles=[1.5e6, 2.4e6], inspection=inspection)
    summary = crackgrow.run(case).summary()
    for found, plain in zip(summary["inspection"]["failure_probability"], summary["failure_probability"], strict=True):
        exact = exact_with_inspections(schedule, found["cycles"], size)
        assert found["value"] == pytest.approx(exact, rel=0.05)
        assert found["lower"] < exact < found["upper"] < plain["lower"]
    assert repairs.REPAIR_MODELS["perfect"] in summary["notes"]


def test_a_perfect_inspection_leaves_only_earlier_failures():
    inspection = {"cycles": 1.6e6, "median_size": 1e-6, "exponent": 5}
    summary = crackgrow.run(population(service_cycles=[1.6e6, 3e6], inspection=inspection)).summary()
    before = summary["failure_probability"][0]["value"]
    assert [each["value"] for each in summary["inspection"]["failure_probability"]] == pytest.approx([before] * 2)


def test_the_longest_interval_matches_quadrature(exact_with_inspections):
    inspection = {"median_size": 4, "exponent": 1.5, "target_probability": 0.004}
    case = population(samples=2**15, sampling="sobol", service_cycles=2e6, inspection=inspection)
    found = crackgrow.run(case).summary()["inspection"]["longest_interval"]

    def excess(interval):
        return exact_with_inspections(list(np.arange(interval, 2e6, interval)), 2e6) - 0.004

    assert found["value"] <= 0.004
    assert found["interval"] == pytest.approx(optimize.brentq(excess, 1e5, 6e5, rtol=1e-3), rel=0.02)


def test_inspections_of_a_crack_field_lower_the_probability():
    inspection = {"cycles": [5e5, 1e6], "method": "visual"}
    summary = crackgrow.run(weld(samples=200, service_cycles=2e6, inspection=inspection)).summary()
    assert 0 < summary["inspection"]["failure_probability"][0]["value"] < summary["failure_probability"][0]["value"]


def test_a_target_beyond_the_population_is_refused():
    case = population(service_cycles=2e6, inspection={"method": "visual", "target_probability": 1e-6})
    with pytest.raises(crackgrow.InputError, match="at least 10,000,000 samples"):
        crackgrow.run(case)


def indices(case, order):
    found = crackgrow.run(case).summary()["sensitivity"]["indices"]
    return {name: index[order]["value"] for name, index in found.items()}


def test_sobol_indices_of_the_ishigami_function():
    angle = {"distribution": "uniform", "min": -np.pi, "max": np.pi}
    case = ToyCase(formula="ishigami", x=angle, y=angle, z=angle, study={"sensitivity": {"scale": "linear"}})
    assert indices(case, "first_order") == pytest.approx({"x": 0.3139, "y": 0.4424, "z": 0}, abs=0.02)
    assert indices(case, "total") == pytest.approx({"x": 0.5576, "y": 0.4424, "z": 0.2437}, abs=0.02)


def test_sobol_indices_of_log_life():
    # ln N = const − ln C − 3 ln Δσ, with variances 0.09 and 0.36.
    load, law = {"membrane_range": lognormal(100, 0.2)}, LAW | {"C": lognormal(1e-11)}
    case = plate(load=load, law=law, study={"sensitivity": True})
    assert indices(case, "total") == pytest.approx({"load.membrane_range": 0.8, "law.C": 0.2}, abs=0.01)


def test_a_crack_field_is_one_input():
    field = {"length": 30, "count": 1, "depth": lognormal(0.5), "aspect_ratio": 0.5}
    assert indices(weld(field, samples=16, sensitivity=True), "total") == pytest.approx({"crack_field": 1}, abs=0.05)


def test_sobol_indices_are_refused_for_correlated_inputs_and_withheld_for_run_outs():
    with pytest.raises(ValueError, match="correlated"):
        ToyCase(study={"sensitivity": True, "correlations": [{"between": ["x", "y"], "coefficient": 0.5}]})
    result = crackgrow.run(ToyCase(y=normal(), study={"sensitivity": True}))
    assert result.summary()["sensitivity"]["indices"] == {}
    assert "run-outs" in result.warnings[0]
