"""The probability that any site fails, against quadrature."""

import numpy as np
import pytest

import crackgrow
from crackgrow.reliability.questions import QUESTIONS
from site_cases import CURVE, RANGES, SERVICE, any_fails, given_load, hot_spots, lasting, over_loads, unseen
from studies.cases import assert_identical, centre_size

SEEN = 300_000
NOTHING_FOUND = CURVE | {"cycles": SEEN, "found": False}
INSPECTED = CURVE | {"cycles": [SEEN], "repair": "perfect"}


def covers(found, exact, width=0.6):
    """Within twice the interval's width, which must be narrow enough to mean something."""
    (entry,) = found
    low, high = entry["value"] - entry["lower"], entry["upper"] - entry["value"]
    return entry["value"] - 2 * low <= exact <= entry["value"] + 2 * high and low + high < width * exact


def survives_inspection(lives):
    return np.where(lives <= SERVICE, (lives > SEEN) - unseen(SEEN)(lives), 1.0)


def updated(ranges, observed, likelihood, shared=True):
    seen = [given_load(stress, likelihood) for name, stress in ranges.items() if name in observed]
    both = [
        given_load(stress, lambda x, name=name: lasting()(x) * (likelihood(x) if name in observed else 1))
        for name, stress in ranges.items()
    ]
    return any_fails(both, shared, seen)


@pytest.mark.parametrize("sampling", ["random", "sobol", "latin-hypercube"])
@pytest.mark.parametrize("shared", [True, False])
def test_the_whole_in_all_by_the_year_and_with_inspections(shared, sampling):
    system = crackgrow.run(hot_spots(shared=shared, sampling=sampling, inspection=INSPECTED)).summary()["system"]
    before, by_then, inspected = (
        any_fails([given_load(stress, survives) for stress in RANGES.values()], shared)
        for survives in (lasting(300_000), lasting(), survives_inspection)
    )
    assert covers(system["failure_probability"], by_then)
    assert covers(system["annual_failure_probability"][-1:], (by_then - before) / (1 - before))
    assert covers(system["inspection"]["failure_probability"], inspected)


@pytest.mark.parametrize("shared", [True, False])
def test_nothing_found_at_one_site_tells_of_the_others_through_what_they_share(shared):
    summary = crackgrow.run(hot_spots(shared=shared, observations=[NOTHING_FOUND | {"site": "A"}])).summary()
    assert covers(summary["system"]["updated"]["failure_probability"], updated(RANGES, "A", unseen(SEEN), shared))
    assert ("updated" in summary["sites"][1]) == shared
    if shared:
        seen = given_load(100, unseen(SEEN))
        exact = 1 - over_loads(seen * given_load(90, lasting())) / over_loads(seen)
        assert covers(summary["sites"][1]["updated"]["failure_probability"], exact)


def test_a_large_crack_at_one_site_fails_the_verdict_of_another():
    def likelihood(lives):
        return (lives > SEEN) * np.exp(-np.square((centre_size(SEEN, lives) - 5) / 0.5) / 2)

    case = hot_spots(observations=[{"site": "A", "cycles": SEEN, "half_length": 5, "sizing_std": 0.5}])
    summary = crackgrow.run(case | {"required": {"cycles": SERVICE, "failure_probability": 0.06}}).summary()
    assert covers(summary["system"]["updated"]["failure_probability"], updated(RANGES, "A", likelihood))
    other = summary["sites"][1]
    assert other["failure_probability"][0]["upper"] < 0.06 and other["verdict"]["outcome"] == "not met"


def test_observations_at_many_sites_do_not_leave_the_weight_to_a_few_samples():
    ranges, seen = {f"S{number}": 110.0 for number in range(25)}, [NOTHING_FOUND | {"cycles": 150_000}]
    found = crackgrow.run(hot_spots(ranges, samples=4000, observations=seen)).summary()["system"]["updated"]
    assert found["effective_samples"] > 400
    assert covers(found["failure_probability"], updated(ranges, ranges, unseen(150_000)), width=1.5)


@pytest.mark.parametrize("shared", [True, False])
def test_rare_failures_of_the_whole(shared):
    ranges = {"A": 48.0, "B": 46.0}
    summary = crackgrow.run(hot_spots(ranges, shared, samples=1000, rare_event=True, inspection=INSPECTED)).summary()
    system = summary["system"]
    for found, survives in (
        (system["rare_event"], lasting()),
        (system["inspection"]["failure_probability"], survives_inspection),
    ):
        survivals = [given_load(stress, survives) for stress in ranges.values()]
        assert covers(found, any_fails(survivals, shared=False))
        assert found[0]["lower"] < 1.2 * any_fails(survivals, shared) < 1e-6
    assert any("sum of the sites' own" in note for note in summary["notes"]) == shared


@pytest.mark.parametrize("plan", ["common", "each"])
def test_the_cheapest_plan_is_one_for_all_or_each_sites_own(plan):
    costs = {"inspection": 1, "repair": 5, "failure": 200}
    asked = CURVE | {"candidates": [150_000, SEEN], "costs": costs, "repair": "perfect"}
    result = crackgrow.run(hot_spots({"A": 100.0, "D": 60.0}, sites={"plan": plan}, inspection=asked))
    summary = result.summary()
    best, (first, second) = summary["system"]["inspection"]["best"], (s["inspection"]["best"] for s in summary["sites"])
    assert (SEEN in first["cycles"], second["cycles"]) == (True, first["cycles"] if plan == "common" else [])
    assert best["cost"] == pytest.approx(first["cost"] + second["cost"])
    assert best["failure_probability"][0]["value"] == pytest.approx(first["failure_probability"][0]["value"], rel=0.02)
    assert result.sites_to_pandas().loc["A", "inspect at"] == first["cycles"]
    result.report("plan.html")


def test_a_bad_row_counts_in_every_worst_case_and_stops_nothing():
    case = hot_spots(
        RANGES | {"bad": -1.0}, inspection=INSPECTED, observations=[NOTHING_FOUND | {"site": "A", "cycles": 1e5}]
    )
    summary = crackgrow.run(case | {"required": {"cycles": SERVICE, "failure_probability": 0.9}}).summary()
    system = summary["system"]
    assert covers(system["failure_probability"], any_fails([given_load(each, lasting()) for each in RANGES.values()]))
    for holder in system, system["inspection"], system["updated"], system["updated"]["inspection"]:
        assert holder["failure_probability"][0]["worst_case"] == 1
    assert (summary["verdict"]["outcome"], summary["ranking"][0]) == ("undecided", "bad")
    assert any("site bad: load.membrane_range: must be" in warning for warning in summary["warnings"])


def test_a_question_that_cannot_hear_of_other_sites_is_refused():
    with pytest.raises(crackgrow.InputError, match=r"study.rare_event: cannot take in"):
        crackgrow.run(hot_spots(rare_event=True, observations=[NOTHING_FOUND]))


def test_a_resumed_run_keeps_the_answers_that_were_finished(monkeypatch):
    case = hot_spots(samples=2000, inspection=INSPECTED, observations=[NOTHING_FOUND | {"site": "A", "cycles": 1e5}])
    expected, question, asked = crackgrow.run(case, threads=2, chunk_size=300), QUESTIONS["updated"], []

    def answer(point):
        asked.append(point.plan.site.name)
        if asked == ["A", "B", "C"]:
            raise KeyboardInterrupt
        return question.answer(point)

    monkeypatch.setitem(QUESTIONS, "updated", question._replace(answer=answer))
    with pytest.raises(KeyboardInterrupt):
        crackgrow.run(case, output="out.h5")
    assert_identical(crackgrow.run(case, output="out.h5", resume=True), expected)
    assert asked == ["A", "B", "C", "C", "D"]


@pytest.mark.slow
@pytest.mark.parametrize("shared", [True, False])
def test_the_intervals_cover_at_their_stated_rate(shared):
    survivals = [[given_load(stress, f) for stress in RANGES.values()] for f in (lasting(), survives_inspection)]
    exact = [*(any_fails(each, shared) for each in survivals), updated(RANGES, "AB", unseen(SEEN), shared)]
    seen, covered = [NOTHING_FOUND | {"site": name} for name in "AB"], []
    for seed in range(200):
        case = hot_spots(shared=shared, samples=2000, seed=seed, inspection=INSPECTED, observations=seen)
        system = crackgrow.run(case).summary()["system"]
        found = (each["failure_probability"][0] for each in (system, system["inspection"], system["updated"]))
        covered.append([each["lower"] <= value <= each["upper"] for each, value in zip(found, exact, strict=True)])
    print(np.mean(covered, axis=0))
    assert np.mean(covered, axis=0) == pytest.approx([0.96] * 3, abs=0.039)


def test_sites_that_ask_no_further_question():
    case = hot_spots(samples=2000)
    del case["load"]["cycles_per"]
    system = crackgrow.run(case).summary()["system"]
    assert covers(system["failure_probability"], any_fails([given_load(each, lasting()) for each in RANGES.values()]))
