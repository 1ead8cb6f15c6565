import numpy as np
import pytest
from scipy import stats

import crackgrow
from studies.cases import LIVES, lognormal, normal, scattered
from studies.toy import ToyCase

STRESS = "load.membrane_range"


def case(**study):
    study = {"samples": 2**12, "sampling": "sobol", "service_cycles": 5e5, "epistemic": [STRESS]} | study
    return scattered(load={"membrane_range": lognormal(100, 0.1)}, study=study)


def test_the_band_is_the_probability_at_the_quantiles_of_the_unknown_input():
    summary = crackgrow.run(case(epistemic={"inputs": STRESS, "draws": 400, "band": 0.8})).summary()
    (found,) = summary["epistemic"]["failure_probability"]
    exact = LIVES.cdf(5e5 * np.exp(0.3 * stats.norm.ppf([0.1, 0.5, 0.9])))
    assert [found[key] for key in ("lower", "median", "upper")] == pytest.approx(exact, rel=0.03)
    assert found["mean"] == pytest.approx(summary["failure_probability"][0]["value"], rel=0.02)


def test_the_worst_case_the_flags_and_a_band_beyond_the_samples():
    study = {"samples": 4096, "sampling": "sobol", "service_cycles": [1e-3, 10], "epistemic": "x"}
    result = crackgrow.run(
        ToyCase(x=lognormal(10, 0.1), y=normal(3, 0.1), z=normal(-100 + stats.norm.isf(0.1)), study=study)
    )
    found = result.summary()["epistemic"]
    assert [found["failure_probability"][0][key] for key in ("upper", "worst_case")] == pytest.approx(
        [0, 0.1], abs=1e-3
    )
    assert list(found["flags"]) == ["y"]
    assert any("raise study.epistemic.samples" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (case(epistemic="law.m"), "'law.m' is not a random input"),
        (case(epistemic=["law.C", STRESS]), "names every random input"),
        (case(correlations=[{"between": ["law.C", STRESS], "coefficient": 0.5}]), "name both or neither"),
        (case(epistemic={"inputs": STRESS, "samples": 10**6}), "more than the population"),
        (case(service_cycles=[]), "epistemic needs service_cycles"),
        (scattered(law={"m": normal(3, 0.1) | {"epistemic": True}}), "list its path in"),
    ],
)
def test_what_has_no_band_is_refused(given, said):
    with pytest.raises(crackgrow.InputError, match=said):
        crackgrow.run(given)
