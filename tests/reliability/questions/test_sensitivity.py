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


def test_correlated_inputs_get_what_each_tells_what_each_alone_does_and_a_share_together():
    # ln N is a sum of normals, with deviations of 0.3 from C and 0.6 from the stress, and 0.3 from the scale.
    load, law = {"membrane_range": lognormal(100, 0.2), "scale": lognormal(1, 0.1)}, LAW | {"C": lognormal(1e-11)}
    correlations = [{"between": ["law.C", "load.membrane_range"], "coefficient": 0.5}]
    case = plate(load=load, law=law, study={"samples": 16, "sensitivity": True, "correlations": correlations})
    first, total = indices(case, "first_order"), indices(case, "total")
    assert (first["law.C"], total["law.C"]) == pytest.approx((0.6**2 / 0.72, 0.09 * 0.75 / 0.72), abs=0.01)
    assert (first["load.membrane_range + law.C"], total["load.scale"]) == pytest.approx((0.875, 0.125), abs=0.01)


def test_with_run_outs_the_indices_are_of_the_rank():
    # Half are run-outs, whose rank is 3/4, and the rest are uniform up to 1/2: the variance is 1/16 + 1/96.
    found = crackgrow.run(ToyCase(x=lognormal(5), y=normal(), study={"sensitivity": True})).summary()["sensitivity"]
    assert found["scale"] == "rank"
    assert found["indices"]["y"]["first_order"]["value"] == pytest.approx(6 / 7, abs=0.01)
    assert found["indices"]["x"]["total"]["value"] == pytest.approx(1 / 7, abs=0.01)
