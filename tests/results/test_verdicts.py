from pathlib import Path

import numpy as np
import pytest

import crackgrow
from studies.cases import LIVES, centre, centre_life, scattered

LIFE = centre_life()


def verdict(case, inputs=None):
    return crackgrow.run(case, inputs).summary()["verdict"]


@pytest.mark.parametrize(
    ("required", "tables", "outcome"),
    [
        (0.99, {}, "met"),
        (1.01, {}, "not met"),
        (1, {}, "undecided"),
        (1.001, {"solver": {"method": "fixed-ratio", "alpha": 0.02}}, "undecided"),
        (0.5, {"stop": {"cycles": 0.5 * LIFE}}, "met"),
        (0.5, {"stop": {"cycles": 0.4 * LIFE}}, "undecided"),
        (9, {"law": {"threshold": 500}}, "met"),
        (0.5, {"solver": {"max_steps": 1, "rtol": 1e-9}}, "undecided"),
    ],
)
def test_one_life(required, tables, outcome):
    assert verdict(centre(required={"cycles": required * LIFE}, **tables))["outcome"] == outcome


def test_only_ranges_left_within_the_required_life_qualify_it(edited):
    case = crackgrow.load(edited("three-cracks", "width = 200", "width = 70"))
    left = crackgrow.run(case).flags["width_ratio"][0]
    flags = [verdict(case.model_dump() | {"required": {"cycles": share * left}})["flags"] for share in (0.99, 1.01)]
    assert ["width_ratio" in each for each in flags] == [False, True]


def test_a_sweep_or_a_list_of_inputs_is_as_good_as_its_worst():
    stresses, required = [50, 90, 110], {"cycles": LIFE}
    summary = crackgrow.run(centre(load={"membrane_range": {"values": stresses}}, required=required)).summary()
    assert [point["verdict"]["outcome"] for point in summary["points"]] == ["met", "met", "not met"]
    assert summary["verdict"]["outcome"] == "not met"
    listed = verdict(centre(required=required), {"load.membrane_range": np.array([50, -1.0])})
    assert (listed["outcome"], listed["counts"]) == ("undecided", {"met": 1, "undecided": 1, "not met": 0})


@pytest.mark.parametrize(("allowed", "outcome"), [(0.12, "met"), (0.1, "undecided"), (0.08, "not met")])
def test_a_probability_must_be_met_by_its_whole_interval(allowed, outcome):
    found = verdict(scattered(required={"cycles": LIVES.ppf(0.1), "failure_probability": allowed}))
    assert (found["outcome"], found["basis"]) == (outcome, "population")


def test_samples_without_an_answer_can_overturn_a_verdict():
    load = {"stress_ratio": {"distribution": "uniform", "min": 0.1, "max": 1.1}}
    found = verdict(scattered(load=load, required={"cycles": LIVES.ppf(0.1), "failure_probability": 0.15}))
    assert (found["outcome"], found["failure_probability"]["upper"] < 0.15) == ("undecided", True)


@pytest.mark.parametrize(
    ("study", "basis"),
    [
        ({"rare_event": {"lives": 10_000}}, "rare event"),
        ({"inspection": {"cycles": 2e5, "method": "visual"}}, "with inspections"),
        ({"observations": [{"cycles": 2e5}]}, "updated"),
    ],
)
def test_the_basis_is_what_takes_most_into_account(study, basis):
    required = {"cycles": 5e5, "failure_probability": 0.5, "annual_failure_probability": 1e-3}
    found = verdict(
        scattered(load={"cycles_per": {"year": 5e4}}, study={"service_cycles": 9e5} | study, required=required)
    )
    assert (found["basis"], found["failure_probability"]["outcome"], found["outcome"]) == (basis, "met", "not met")
    assert found["annual_failure_probability"]["time"] == 10


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (scattered(required={"cycles": 1}), "required.failure_probability: is required"),
        (centre(required={"cycles": 1, "failure_probability": 0.1}), "needs a population"),
        (scattered(required={"cycles": 1, "annual_failure_probability": 0.1}), "needs load.cycles_per"),
    ],
)
def test_a_requirement_that_cannot_be_judged_is_refused(case, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(case)


def test_a_flag_within_the_required_life_leaves_one_life_undecided():
    law = {"valid_ratios": [0.5, 1]}
    found, short = (verdict(centre(law=law, required={"cycles": share * LIFE})) for share in (0.5, 2))
    assert (found["outcome"], short["outcome"]) == ("undecided", "not met")
    assert "stress_ratio" in found["causes"][0]


def test_a_doubt_about_the_case_leaves_it_undecided_and_an_idle_key_does_not():
    doubted = crackgrow.run(centre(law={"rate_unit": "mm/cycle"}, required={"cycles": LIFE}))
    assert "law.C" in doubted.summary()["verdict"]["causes"][0]
    idle = crackgrow.run(centre(study={"seed": 3}, required={"cycles": LIFE / 2}))
    assert (idle.summary()["verdict"]["outcome"], bool(idle.warnings)) == ("met", True)


@pytest.mark.parametrize(("flagged", "outcome"), [(0.002, "met"), (0.05, "undecided")])
@pytest.mark.parametrize("study", [{}, {"service_cycles": 1e6, "inspection": {"cycles": 1e5, "method": "visual"}}])
def test_samples_that_leave_a_range_count_as_failures(flagged, outcome, study):
    load = {"stress_ratio": {"distribution": "uniform", "min": 0.5 - flagged * 0.4, "max": 0.9}}
    required = {"cycles": LIVES.ppf(0.01), "failure_probability": 0.03}
    found = verdict(scattered(load=load, law={"valid_ratios": [0.5, 1]}, required=required, study=study))
    assert (found["outcome"], found["flags"], bool(found["causes"])) == (outcome, ["stress_ratio"], outcome != "met")


def test_rows_that_are_pooled_with_random_inputs_are_undecided():
    required = {"cycles": LIVES.ppf(0.01), "failure_probability": 0.1}
    found = verdict(scattered(required=required), {"load.membrane_range": np.r_[200, 200, np.full(998, 50.0)]})
    assert (found["outcome"], "[sites]" in found["causes"][0]) == ("undecided", True)


def test_what_was_not_checked_is_said():
    required = {"cycles": LIFE / 2}
    assert verdict(centre(required=required))["unchecked"] == ["fracture", "collapse"]
    result = crackgrow.run(centre(stop={"toughness": 2000}, required=required))
    result.report("page.html")
    assert "Met, with collapse not checked" in Path("page.html").read_text(encoding="utf-8")
