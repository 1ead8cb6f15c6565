"""Sensitivities against known answers."""

import numpy as np
import pytest

import crackgrow
from studies.cases import LAW, lognormal, normal, plate, weld
from studies.toy import ToyCase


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
