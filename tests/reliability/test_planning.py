"""The cheapest plan, against a simulation of each part's story with every detection drawn at random."""

import itertools

import numpy as np
import pytest

import crackgrow
from crackgrow.reliability import planning
from crackgrow.studies.execution import dispatch
from studies.cases import LIVES, centre_size, chance_of_missing, scattered

YEAR, SERVICE = 1e5, 8e5
COSTS = {"inspection": 1, "repair": 5, "failure": 100, "discount_rate": 0.05}
FINE, COARSE = {"median_size": 2, "exponent": 3}, {"median_size": 5, "exponent": 3}
DATES = [2e5, 3e5, 4.5e5, 6e5]


def simulated(visits, parts=200_000):
    """The discounted cost, and when each part fails. A visit is its cycles, median size and price."""
    random = np.random.default_rng(0)
    lives, new_at, cost = LIVES.rvs(parts, random_state=random), np.zeros(parts), 0.0
    for cycles, median, price in visits:
        whole = new_at + lives > cycles
        found = whole & (random.random(parts) > chance_of_missing(centre_size(cycles - new_at, lives), median))
        cost += (price * whole.mean() + 5 * found.mean()) * 1.05 ** (-cycles / YEAR)
        new_at[found] = cycles
    ends = new_at + lives
    return cost + 100 * np.mean((ends <= SERVICE) * 1.05 ** (-ends / YEAR)), ends


def run(inspection, samples=2**15, study=None, **tables):
    study = {"samples": samples, "sampling": "sobol", "service_cycles": SERVICE} | (study or {})
    study["inspection"] = {"costs": COSTS} | inspection
    return crackgrow.run(scattered(load={"cycles_per": {"year": YEAR}}, study=study, **tables))


def best(*arguments, **tables):
    return run(*arguments, **tables).summary()["inspection"]["best"]


def test_the_cheapest_of_all_plans_is_chosen_with_renewal_and_a_discount():
    found = best({"candidates": DATES, **FINE})
    plans = (plan for size in range(5) for plan in itertools.combinations(DATES, size))
    costs = {plan: simulated([(cycles, 2, 1) for cycles in plan])[0] for plan in plans}
    assert tuple(found["cycles"]) == min(costs, key=costs.get)
    assert (found["cost"], found["cost_without"]) == pytest.approx((min(costs.values()), costs[()]), rel=0.01)
    assert (found["exhaustive"], found["plans"], found["fresh_samples"]) == (True, 16, True)
    assert sum(found["costs"].values()) == pytest.approx(found["cost"])


def test_each_method_has_its_cost_and_listed_dates_are_kept():
    fixed, other = {"cycles": [1e5], **COARSE}, {"candidates": DATES, "cost": 3, **FINE}
    found = best(fixed | {"schedule": [other]})
    visits = [(each["cycles"], each["median_size"], 3 if each["median_size"] == 2 else 1) for each in found["schedule"]]
    assert visits[0] == (1e5, 5, 1)
    assert found["cost"] == pytest.approx(simulated(visits)[0], rel=0.01)
    listed = run(fixed).summary()["inspection"]["listed"]
    assert listed["cost"] == pytest.approx(simulated(visits[:1])[0], rel=0.01)


def test_an_annual_target_makes_the_plan_dearer_and_the_verdict_rests_on_it():
    asked, required = {"candidates": np.arange(1, 8) * YEAR, **COARSE}, {"cycles": SERVICE}
    asked = asked | {"candidates": asked["candidates"].tolist(), "costs": COSTS | {"inspection": 8}}
    free = best(asked)
    result = run(asked, required=required | {"annual_failure_probability": 0.01})
    summary = result.summary()
    found, ends = (
        summary["inspection"]["best"],
        simulated([(t, 5, 8) for t in summary["inspection"]["best"]["cycles"]])[1],
    )
    worst = max(np.mean(ends[ends > end - YEAR] <= end) for end in np.arange(1, 9) * YEAR)
    assert worst < 0.01 < max(year["value"] for year in free["annual_failure_probability"])
    assert found["meets_targets"] and found["cost"] > free["cost"]
    assert (summary["verdict"]["outcome"], summary["verdict"]["basis"]) == ("met", "with the cheapest plan")
    result.report("plan.html", units="inch")


def test_a_target_that_no_plan_meets_is_said_to_be_missed():
    result = run({"candidates": DATES[-1:], **COARSE}, required={"cycles": SERVICE, "failure_probability": 1e-3})
    summary = result.summary()
    assert (summary["inspection"]["best"]["meets_targets"], summary["verdict"]["outcome"]) == (False, "not met")
    assert any("not shown to meet" in warning for warning in result.warnings)


def test_a_search_that_is_not_exhaustive_says_so_and_grows_no_more_samples(monkeypatch):
    grown, evaluate, asked = [], dispatch.evaluate, {"candidates": (np.arange(1, 8) * YEAR).tolist(), **FINE}
    monkeypatch.setattr(dispatch, "evaluate", lambda *given: grown.append(given[1].samples) or evaluate(*given))
    whole = best(asked, 2**12)
    assert sum(grown) < 6 * 2**12
    monkeypatch.setattr(planning, "_MOST_PLANS", 4)
    found = best(asked, 2**12)
    assert (found["exhaustive"], found["cycles"]) == (False, whole["cycles"])
    assert found["plans"] < whole["plans"] == 128


def test_after_an_observation_only_later_dates_are_chosen():
    seen = {"observations": [{"cycles": 3e5, "half_length": 4, "sizing_std": 0.3}]}
    found = best({"candidates": [*DATES, 3.5e5], **FINE}, 2**13, seen)
    assert found["cycles"][0] == 3.5e5
    assert found["cost_without"] > 80 > found["cost"]
