"""Inspections by several methods, and renewal, against a simulation of each part's story."""

import numpy as np
import pytest

import crackgrow
from studies.cases import LIVES, centre_size, chance_of_missing, scattered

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
