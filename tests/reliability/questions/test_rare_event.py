"""Rare events against known answers."""

import numpy as np
import pytest
from scipy import stats

import crackgrow
from crackgrow.reliability.blocks import Block
from crackgrow.reliability.tail.subset import subset_simulation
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
@pytest.mark.parametrize(("lives", "error"), [(80_000, 0.05), (5000, 0.15)])
def test_every_way_of_failing_is_found(seed, lives, error):
    study = {"seed": seed, "service_cycles": np.exp(-5), "rare_event": {"lives": lives}}
    found = rare(ToyCase(formula="either", x=normal(), y=normal(), z=normal(), study=study))
    assert found["value"] == pytest.approx(4 * stats.norm.cdf(-5), rel=error)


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

        def block(self, scores, lives, rows):
            count = rows.sum()
            return Block(lives[rows], np.ones(count), np.zeros(count, int), None, None, None)

        def __call__(self, scores):
            self.spent += len(scores)
            return scores.sum(axis=1) / np.sqrt(10)

    found = [subset_simulation(Plane(), -4.265, 40_000, np.random.default_rng(seed)) for seed in range(60)]
    values = np.array([each.probability for each in found])
    errors = np.array([stats.sem([run.weights.sum() for run in each.failures]) for each in found])
    assert values.mean() == pytest.approx(1e-5, rel=0.1)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.25)
