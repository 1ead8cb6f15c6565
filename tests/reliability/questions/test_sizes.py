import numpy as np
import pytest

import crackgrow
from studies.cases import LIVES, centre, centre_life, centre_size, scattered, weld

STUDY = {"samples": 2**14, "sampling": "sobol", "quantiles": [0.05, 0.9, 0.99]}


def test_quantiles_and_exceedance_match_the_closed_form():
    asked = {"cycles": [4e5], "size": "length", "exceeds": ["1 cm"]}
    found = crackgrow.run(scattered(study=STUDY | {"sizes": asked})).summary()["sizes"]
    (entry,) = found["entries"]
    sizes = 2 * centre_size(4e5, LIVES.isf([0.5, 0.05, 0.9]))
    assert [entry["median"], *(each["value"] for each in entry["quantiles"][:2])] == pytest.approx(sizes, rel=3e-3)
    # More than one in a hundred has failed.
    assert (entry["quantiles"][2]["value"], entry["failed"]["value"]) == (None, pytest.approx(LIVES.cdf(4e5), 0.01))
    exact = LIVES.cdf(4e5 * (1 - 20**-0.5) / (1 - 5**-0.5))
    assert entry["exceeds"][0]["lower"] < exact < entry["exceeds"][0]["upper"] < 1.02 * exact
    medians = 2 * centre_size(np.linspace(0, 4e5, len(found["curve"])), centre_life())
    assert [each["median"] for each in found["curve"]] == pytest.approx(medians, rel=0.01)


def test_one_life_has_one_size_whatever_its_cycle_limit():
    result = crackgrow.run(centre(stop={"cycles": 1e5}, study={"sizes": {"cycles": [5e5, 1e6]}}))
    sizes = [entry["median"] for entry in result.summary()["sizes"]["entries"]]
    assert (sizes, result.warnings) == ([pytest.approx(centre_size(5e5, centre_life()), rel=5e-4), None], [])


def test_samples_without_an_answer_are_too_large_in_the_worst_case():
    load = {"stress_ratio": {"distribution": "uniform", "min": 0.1, "max": 1.1}}
    case = scattered(load=load, law={"valid_ratios": [0.6, 1]}, study=STUDY | {"sizes": {"cycles": 1e3, "exceeds": 5}})
    result = crackgrow.run(case)
    (entry,) = result.summary()["sizes"]["entries"]
    assert (entry["exceeds"][0]["value"], entry["exceeds"][0]["worst_case"]) == (0, pytest.approx(0.1, abs=1e-3))
    assert entry["quantiles"][2]["value"] > 1
    assert entry["quantiles"][2]["worst_case"] is None
    assert entry["flags"]["stress_ratio"]["count"] == pytest.approx(2**13, rel=0.01)


def test_a_field_is_sized_by_its_largest_crack_at_the_service_lives():
    case = weld(samples=101, service_cycles=2e5, sizes=True)
    stopped = crackgrow.run(case.model_dump(exclude_none=True) | {"stop": {"cycles": 2e5}})
    depths = np.where(stopped.stop_reason == "no_crack", 0, stopped.columns["final_depth"])
    assert crackgrow.run(case).summary()["sizes"]["entries"][0]["median"] == pytest.approx(np.median(depths))
