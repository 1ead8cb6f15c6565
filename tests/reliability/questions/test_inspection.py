"""Inspections against quadrature, and against a simulation of each part's story."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import crackgrow
from crackgrow.reliability.questions.inspection import REPAIR_MODELS
from studies.cases import (
    LIVES,
    MEDIAN,
    centre_size,
    chance_of_missing,
    plate,
    population,
    scattered,
    weld,
)

SERVICE = 1.2e6
FINE, COARSE = {"median_size": 2, "exponent": 3}, {"median_size": 12, "exponent": 2, "size": "length"}
VISITS = [(2e5, FINE), (4.5e5, COARSE), (6e5, FINE), (6e5, COARSE), (9e5, COARSE)]


def simulated(visits, renews, parts=1_000_000):
    """When each part fails, with each detection drawn at random."""
    random = np.random.default_rng(0)
    lives, new_at = LIVES.rvs(parts, random_state=random), np.zeros(parts)
    for cycles, curve in visits:
        size = centre_size(np.maximum(cycles - new_at, 0), lives) * (2 if "size" in curve else 1)
        missed = random.random(parts) < chance_of_missing(size, curve["median_size"], curve["exponent"])
        new_at[~missed & (new_at + lives > cycles) & (new_at < cycles)] = cycles if renews else np.inf
    return new_at + lives


def inspected(inspection, samples=2**15):
    study = {"samples": samples, "sampling": "sobol", "service_cycles": SERVICE, "inspection": inspection}
    return crackgrow.run(scattered(load={"cycles_per": {"year": 1e5}}, study=study)).summary()["inspection"]


@pytest.mark.parametrize("repair", ["perfect", "renewal"])
def test_a_schedule_of_two_methods(repair):
    found = inspected(
        {"cycles": [2e5, 6e5], **FINE, "schedule": [{"cycles": [4.5e5, 6e5, 9e5], **COARSE}], "repair": repair}
    )
    ends = simulated(VISITS, repair == "renewal")
    assert found["cycles"] == [cycles for cycles, _ in VISITS]
    assert found["failure_probability"][0]["value"] == pytest.approx(np.mean(ends <= SERVICE), rel=0.02)
    ninth = np.mean(ends[ends > 8e5] <= 9e5)
    assert found["annual_failure_probability"][8]["value"] == pytest.approx(ninth, rel=0.06)


def test_the_longest_interval_with_renewal_meets_its_target_and_is_shorter():
    asked = {**FINE, "target_probability": 0.01}
    perfect, renewal = (
        inspected(asked | {"repair": each}, 2**13)["longest_interval"] for each in ("perfect", "renewal")
    )
    visits = [(cycles, FINE) for cycles in np.arange(1, renewal["inspections"] + 1) * renewal["interval"]]
    assert np.mean(simulated(visits, True) <= SERVICE) == pytest.approx(0.01, rel=0.05)
    assert renewal["interval"] < perfect["interval"]


@pytest.mark.parametrize(
    ("inspection", "said"),
    [
        ({"schedule": [{"cycles": 1e5}]}, "schedule.0: give a method"),
        ({"schedule": [FINE]}, "schedule.0: give cycles"),
        ({"schedule": [{"cycles": 1e5, **FINE}], "target_probability": 0.1}, "give a method"),
        ({"schedule": [{"cycles": 1e5, **FINE}], "method": "visual"}, "give cycles to inspect at"),
        ({"cycles": list(np.geomspace(1e4, 1e6, 60)), **FINE, "repair": "renewal"}, "space them evenly"),
    ],
)
def test_an_unclear_schedule_is_refused(inspection, said):
    with pytest.raises(crackgrow.InputError, match=said):
        inspected(inspection)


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
    inspection = {"cycles": schedule, "median_size": "0.4 cm", "exponent": 1.5, "size": size, "repair": "perfect"}
    case = population(samples=2**17, sampling=method, service_cycles=[1.5e6, 2.4e6], inspection=inspection)
    summary = crackgrow.run(case).summary()
    for found, plain in zip(summary["inspection"]["failure_probability"], summary["failure_probability"], strict=True):
        exact = exact_with_inspections(schedule, found["cycles"], size)
        assert found["value"] == pytest.approx(exact, rel=0.05)
        assert found["lower"] < exact < found["upper"] < plain["lower"]
    assert REPAIR_MODELS["perfect"] in summary["notes"]


def test_a_perfect_inspection_leaves_only_earlier_failures():
    inspection = {"cycles": 1.6e6, "median_size": 1e-6, "exponent": 5, "repair": "perfect"}
    summary = crackgrow.run(population(service_cycles=[1.6e6, 3e6], inspection=inspection)).summary()
    before = summary["failure_probability"][0]["value"]
    assert [each["value"] for each in summary["inspection"]["failure_probability"]] == pytest.approx([before] * 2)


def test_the_longest_interval_matches_quadrature(exact_with_inspections):
    inspection = {"median_size": 4, "exponent": 1.5, "target_probability": 0.004, "repair": "perfect"}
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
