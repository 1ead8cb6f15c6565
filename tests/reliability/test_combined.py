"""Questions that are asked together, against quadrature over the one random input of a centre crack."""

import numpy as np
import pytest
import rare_inspections
from scipy import optimize, stats

import crackgrow
from studies.cases import LIVES, centre_life, centre_size, chance_of_missing, lognormal, over_lives, scattered, weld

CURVE = {"median_size": 4, "exponent": 3, "size": "length"}
RARE = LIVES.ppf(1e-6)


def missed(*dates, median=4.0):
    """The chance that a part with this life is not found by those of the inspections that it lasts until."""
    return lambda life: np.prod(
        [np.where(life > date, chance_of_missing(2 * centre_size(date, life), median), 1) for date in dates], axis=0
    )


def run(load=None, tables=None, **study):
    return crackgrow.run(scattered(load=load or {}, study=study, **tables or {}))


def test_the_inspected_curve_is_the_plain_one_until_the_first_inspection():
    inspection = {"cycles": [5e5, 7e5], **CURVE}
    study = {"samples": 100_000, "service_cycles": [3e5, 5e5, 2e6], "inspection": inspection}
    summary = run({"cycles_per": {"year": 1e5}}, **study).summary()
    for key, count in ("failure_probability", 2), ("annual_failure_probability", 5):
        for plain, inspected in zip(summary[key][:count], summary["inspection"][key][:count], strict=True):
            assert inspected == pytest.approx({name: plain[name] for name in inspected})


def test_a_rare_event_with_observations_inspections_years_and_a_verdict():
    seen, planned, year = 0.4 * RARE, 0.7 * RARE, RARE / 10
    required = {"cycles": RARE, "annual_failure_probability": 1e-7}
    summary = run(
        {"cycles_per": {"year": year}},
        {"required": required},
        samples=4096,
        service_cycles=[0.8 * RARE, RARE],
        rare_event={"lives": 20_000},
        observations=[{"cycles": seen, "found": False, **CURVE}],
        inspection={"cycles": [planned], "repair": "perfect", **CURVE},
    ).summary()
    total = over_lives(missed(seen), seen, RARE, 1e8)
    expected = {
        "inspection": over_lives(missed(planned), 1e4, planned, RARE),
        "updated": over_lives(missed(seen), seen, RARE) / total,
    }
    for key, value in expected.items():
        assert summary[key]["failure_probability"][1]["value"] == pytest.approx(value, rel=0.06)
    both = summary["updated"]["inspection"]
    exact = over_lives(missed(seen, planned), seen, planned, RARE) / total
    assert both["failure_probability"][1]["value"] == pytest.approx(exact, rel=0.06)
    last = over_lives(missed(seen, planned), RARE - year, RARE) / total
    assert both["annual_failure_probability"][-1]["value"] == pytest.approx(last, rel=0.06)
    assert summary["annual_failure_probability"][-1]["value"] == pytest.approx(1e-6 - LIVES.cdf(0.9 * RARE), rel=0.06)
    assert (summary["verdict"]["outcome"], summary["verdict"]["basis"]) == ("met", "updated, with inspections")


def test_the_longest_interval_and_the_next_inspection_for_rare_targets():
    inspection = {"target_probability": 1e-9, "repair": "perfect", **CURVE}
    rare = {"samples": 2000, "service_cycles": RARE, "rare_event": {"lives": 20_000}}
    interval = run(inspection=inspection, **rare).summary()["inspection"]["longest_interval"]["interval"]
    dates = np.arange(interval, RARE, interval)
    assert over_lives(missed(*dates), 1e4, *dates, RARE) == pytest.approx(1e-9, rel=0.1)
    seen = {"observations": [{"cycles": 0.3 * RARE}], "next_inspection": {"failure_probability": 1e-9}}
    assert run(**rare, **seen).updated.next_inspection["cycles"] == pytest.approx(LIVES.ppf(1e-9), rel=0.01)


def test_subset_simulation_follows_the_failures_that_an_inspection_leaves():
    field = {"length": 1e9, "count": 1, "depth": lognormal(0.5), "aspect_ratio": 0.5}
    lives = crackgrow.run(weld(field, samples=3000)).cycles
    early, service = np.quantile(lives, [0.01, 0.3])
    sure = {"cycles": early, "median_size": 1e-6, "exponent": 5, "repair": "perfect"}
    study = {"samples": 16, "service_cycles": [early, service], "inspection": sure}
    summary = crackgrow.run(weld(field, rare_event={"lives": 10_000}, **study)).summary()
    before, after = summary["inspection"]["failure_probability"]
    assert (summary["rare_event"][0]["method"], summary["rare_event"][0]["design_point"]) == ("subset-simulation", None)
    assert before["value"] == pytest.approx(after["value"]) == pytest.approx(0.01, rel=0.5)


def test_a_probability_of_1e_7_with_inspections_from_2000_lives():
    found = rare_inspections.measure(rare_inspections.JOBS["five inputs, two inspections"], 2000, 12)
    assert found.error < 0.1 and found.stated_cov < 0.1 and found.lives <= 2000


@pytest.mark.slow
@pytest.mark.parametrize("job", rare_inspections.JOBS)
def test_rare_intervals_with_inspections_cover_at_their_rate(job):
    # Three standard deviations of the coverage seen in 200 trials.
    assert rare_inspections.measure(rare_inspections.JOBS[job], 2000, 200).covered >= 0.904


def test_the_design_point_of_correlated_inputs_does_not_depend_on_their_order():
    # ln N falls by 0.5 with the score of C and by 0.3 with that of the stress.
    correlations = [{"between": ["law.C", "load.scale"], "coefficient": 0.6}]
    spread, study = np.sqrt(0.25 + 0.09 + 2 * 0.6 * 0.15), {"samples": 16, "rare_event": {"lives": 1000}}
    service = centre_life() * np.exp(-5 * spread)
    summary = run({"scale": lognormal(1, 0.1)}, service_cycles=service, correlations=correlations, **study).summary()
    found = summary["rare_event"][0]["design_point"]
    assert found["reliability_index"] == pytest.approx(5, rel=1e-3)
    assert found["inputs"]["law.C"]["importance"] == pytest.approx(0.25 / 0.34, rel=5e-3)
    assert found["inputs"]["law.C"]["value"] == pytest.approx(1e-11 * np.exp(2.5 * (0.5 + 0.18) / spread), rel=5e-3)


def test_a_solution_takes_the_inspections_in():
    study = {"samples": 2**13, "sampling": "sobol", "service_cycles": 7e5}
    inspection = {"cycles": [2e5, 4e5], "repair": "perfect", **CURVE}
    solve = {"for": "load.membrane_range", "cycles": 7e5, "failure_probability": 0.02, "between": [50, 200]}
    found = run(tables={"solve": solve}, inspection=inspection, **study).solution

    def excess(stress):
        faster = (stress / 100) ** 3
        dates = np.array([2e5, 4e5]) * faster
        return over_lives(missed(*dates), 1e4, *dates, 7e5 * faster) - 0.02

    assert found.lower < optimize.brentq(excess, 60, 150) < found.upper
    assert found.value == pytest.approx(optimize.brentq(excess, 60, 150), rel=3e-3)
    assert found.failure_probability["worst_case"] <= 0.02


MEASURED = [{"cycles": 4e5, "half_length": 3, "sizing_std": 0.5}]


def test_sizes_are_those_of_the_part_that_was_measured():
    study = {"samples": 2**14, "sampling": "sobol", "service_cycles": 7e5, "observations": MEASURED}
    (entry,) = run(sizes={"cycles": 6e5, "exceeds": 8}, **study).summary()["sizes"]["entries"]
    limit = 6e5 * (1 - 20**-0.5) / (1 - 8**-0.5)

    def likelihood(life):
        return stats.norm.pdf(centre_size(4e5, life), 3, 0.5)

    exact = over_lives(likelihood, 4e5, limit) / over_lives(likelihood, 4e5, limit, 1e8)
    assert entry["exceeds"][0]["lower"] < exact < entry["exceeds"][0]["upper"] < exact + 0.01


def test_the_band_weighs_its_draws_by_the_observations():
    study = {"samples": 2**11, "sampling": "sobol", "service_cycles": 7e5, "observations": MEASURED}
    summary = run({"scale": lognormal(1, 0.1)}, epistemic=["load.scale"], **study).summary()
    (band,), (updated,) = (summary[key]["failure_probability"] for key in ("epistemic", "updated"))
    assert band["lower"] < band["mean"] == pytest.approx(updated["value"], rel=0.05)
    assert band["mean"] < band["upper"] and 100 < summary["epistemic"]["effective_draws"] < 199


@pytest.mark.parametrize("flaw", [3.0, lognormal(3, 1e-6)])
def test_a_repair_that_leaves_a_worse_flaw_can_make_a_part_fail(flaw):
    sure = {"cycles": 1e5, "median_size": 1e-6, "exponent": 5, "repair_flaw": {"half_length": flaw}}
    summary = run(samples=2**13, sampling="sobol", service_cycles=4e5, inspection=sure).summary()
    exact = LIVES.cdf(3e5 * centre_life() / centre_life(start=3.0))
    assert summary["inspection"]["failure_probability"][0]["value"] == pytest.approx(exact, rel=0.01)
    assert exact > 3 * summary["failure_probability"][0]["value"]


def test_a_repair_is_assumed_to_be_a_renewal_until_the_case_says():
    for repair, is_assumed in ({}, True), ({"repair": "renewal"}, False):
        result = run(samples=100, service_cycles=4e5, inspection={"cycles": 1e5, **CURVE} | repair)
        assert ("study.inspection.repair" in dict(result.assumed)) == is_assumed


def test_a_renewed_site_starts_under_the_phase_of_its_own_date():
    # Nothing grows to speak of until the repair, and all of the life comes after it.
    phases = [{"cycles": 5e5, "load": {"membrane_range": 5}}, {}]
    sure = {"cycles": 5e5, "median_size": 1e-6, "exponent": 5}
    summary = run(
        tables={"phases": phases}, samples=2**12, sampling="sobol", service_cycles=1e6, inspection=sure
    ).summary()
    assert summary["inspection"]["failure_probability"][0]["value"] == pytest.approx(LIVES.cdf(5e5), rel=0.01)


def test_a_later_phase_is_solved_for_after_an_observation():
    phases = [{"cycles": 4e5}, {"load": {"scale": 1}}]
    solve = {"for": "phases.1.load.scale", "cycles": 7e5, "failure_probability": 0.05, "between": [0.3, 2]}
    study = {"samples": 2**12, "sampling": "sobol", "service_cycles": 7e5, "observations": [{"cycles": 4e5}]}
    shortest = LIVES.isf(0.95 * LIVES.sf(4e5))
    found = run(tables={"phases": phases, "solve": solve}, **study).solution
    assert found.value == pytest.approx(((shortest - 4e5) / 3e5) ** (1 / 3), rel=0.01)
