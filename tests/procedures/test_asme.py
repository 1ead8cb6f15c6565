import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from crackgrow import InputError
from crackgrow.procedures import RangeWarning, nb3200, structural_stress

A516 = {"modulus": 202e3, "cyclic_coefficient": 757, "cyclic_exponent": 0.128}
PLATE = {"thickness": 20, "poisson_ratio": 0.3, "yield_strength": 349, **A516}
STRESSES_OFF = {"load.membrane_range": None, "load.bending_range": None}


def test_ke_rises_from_1_at_3sm_to_1_over_n_at_3m_sm():
    assert nb3200.ke_factor([0, 300, 600, 900, 5000], 100, m=3, n=0.2) == approx([1, 1, 3, 5, 5])


def test_alternating_intensity_follows_directions_not_sizes():
    assert nb3200.alternating_intensity([[100, 0, 0], [0, 100, 0]]) == 100
    assert nb3200.alternating_intensity([[50, 50, 50], [-9, -9, -9]]) == 0
    with pytest.raises(InputError, match="two instants"):
        nb3200.alternating_intensity([100, 0, 0])


def test_design_curve_is_log_log_between_its_points():
    assert nb3200.design_curve("carbon").life([3999, 572, (572 * 441) ** 0.5]) == approx([10, 1000, 1000 * 2**0.5])


def test_design_curve_is_not_extrapolated():
    curve = nb3200.design_curve("austenitic")
    with pytest.raises(InputError, match=r"above the curve's start.*index \[1\]"):
        curve.life([500, 6001])
    with pytest.warns(RangeWarning, match="more than the 1e\\+11"):
        assert curve.life([0, 93]).tolist() == [1e11, 1e11]


def test_a_flat_stretch_gives_its_shortest_life():
    assert nb3200.SNCurve([1e8, 1e3, 1e6], [100, 500, 100], 2e5).life(100) == approx(1e6)


def test_best_fit_curves():
    assert nb3200.best_fit_cycles(0.005 * 195e3, "austenitic", "nureg-cr-6909") == approx(6056, abs=1)
    assert nb3200.best_fit_cycles(0.001 * 195e3, "austenitic", "nureg-cr-6909") == np.inf
    assert nb3200.best_fit_cycles(149, "carbon") == np.inf
    for unsourced in (("low-alloy", "langer"), ("carbon", "nureg-cr-6909")):
        with pytest.raises(InputError, match="not available"):
            nb3200.best_fit_cycles(500, *unsourced)


def test_arguments_may_carry_units():
    import pint

    assert nb3200.ke_factor(pint.Quantity([0.6], "GPa"), "0.1 GPa", m=3, n=0.2) == approx([3])


def test_principal_stresses_in_a_case(single):
    changes = {"load.alternating_intensity": None, "load.principal_stresses": [1315.19, 212.22, 1.34]}
    assert single("asme-nb3200", changes)["design_cycles"] == approx(117.5, rel=1e-3)


def test_usage_sums_over_load_pairs(example, batch):
    pairs = [
        {"alternating_intensity": 572, "primary_secondary_range": 0, "cycles": 500},
        {"alternating_intensity": 262, "primary_secondary_range": 0, "cycles": 7500},
    ]
    found = batch(example("asme-nb3200", {"load": None, "load_pairs": pairs, "material.modulus": 207e3}), detail="full")
    assert found.tables["load_pairs"].columns["usage"] == approx([0.5, 0.75])
    assert found.columns["usage"] == approx([1.25])
    assert found.columns["design_cycles"] == approx([8000 / 1.25])
    assert found.flags["usage_above_1"][0] == 0
    assert nb3200.usage([500, 7500, 9], [1e3, 1e4, np.inf]) == 1.25


@pytest.mark.parametrize(
    "text", ["N,Sa (MPa)\n100,1000\n1000000,100\n", "Stress range [GPa];Cycles\n0,2;1000000\n2,0;100\n"]
)
def test_own_curve_from_a_file(single, tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    changes = {
        "curve": {"file": str(tmp_path / "curve.csv"), "modulus": 202e3},
        "load": {"alternating_intensity": 1e5**0.5, "primary_secondary_range": 0},
    }
    assert single("asme-nb3200", changes)["design_cycles"] == approx(1e4)


def test_own_curve_must_say_amplitude_or_range(example, tmp_path):
    (tmp_path / "curve.csv").write_text("cycles,stress\n100,1000\n1000000,100\n")
    with pytest.raises(ValueError, match="amplitude or a range"):
        example("asme-nb3200", {"curve": {"file": str(tmp_path / "curve.csv"), "modulus": 2e5}})


def test_line_loads_recover_uniform_and_linear_loads():
    assert structural_stress.line_loads([0, 1, 3], [3.5, 10.5, 7]) == approx([7, 7, 7])
    # f = x on [0, 6] puts a third of its 18 N on the first node.
    assert structural_stress.line_loads([6, 0], [12, 6]) == approx([6, 0], abs=1e-12)
    with pytest.raises(InputError, match="in order"):
        structural_stress.line_loads([0, 2, 1], [1, 1, 1])


def test_the_worst_node_of_a_front_governs(single, tmp_path):
    t = 16.8
    matrix = np.array([[2, 1, 0], [1, 6, 2], [0, 2, 4]]) / 6
    share = np.array([0.5, 1, 0.8])
    rows = zip([0, 1, 3], matrix @ (66.3 * t * share), matrix @ (768.7 * t**2 / 6 * share) / 1e3, strict=True)
    (tmp_path / "front.csv").write_text("x,force (N),moment (N*m)\n" + "".join(f"{x},{f},{m}\n" for x, f, m in rows))
    found = single("asme-structural-stress", STRESSES_OFF | {"load.nodal_forces": str(tmp_path / "front.csv")})
    assert (found["position"], found["flags"]) == (1, set())
    assert found["cycles"] == approx(2109, rel=3e-3)


def test_a_front_with_the_moments_reversed_is_flagged(single):
    front = {"position": [0, 1], "force": [100, 100], "moment": [-900, -900]}
    assert "other_surface" in single("asme-structural-stress", STRESSES_OFF | {"load.nodal_forces": front})["flags"]


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-3, 1e4), st.floats(200, 3000), st.floats(0.02, 1))
def test_neuber_matches_a_bracketing_solver(elastic, k, n):
    root = brentq(
        lambda s: s * (s / 2e5 + 2 * (s / (2 * k)) ** (1 / n)) - elastic**2 / 2e5, 0, 1.01 * elastic, xtol=1e-15
    )
    local = structural_stress.neuber(elastic, modulus=2e5, cyclic_coefficient=k, cyclic_exponent=n)
    assert local.stress == approx(root, rel=1e-9)


def test_the_default_curve_is_the_design_basis(single):
    mean = single("asme-structural-stress")["cycles"]
    assert single("asme-structural-stress", {"curve": None})["cycles"] / mean == approx(0.1827, abs=1e-4)
    for spelling in ("−3σ", "-3 Sigma", "design", -3):
        assert single("asme-structural-stress", {"curve": spelling})["curve_constant"] == 11577.9
    assert single("asme-structural-stress", {"curve": "+3sigma"})["cycles"] / mean == approx(1 / 0.1827, rel=1e-3)


def test_mean_stress_counts_only_when_all_three_conditions_hold():
    steps = structural_stress.equivalent_range([200, 100, 600, 700], 0, stress_ratio=[0.5, 0.5, 0, 0.5], **PLATE)
    assert steps.mean_stress_factor == approx([0.5 ** (1 / 3.6), 1, 1, 1])


def test_thickness_counts_from_16_to_150_mm():
    steps = structural_stress.equivalent_range(100, 0, **PLATE | {"thickness": [5, 16, 150, 400]})
    assert steps.thickness_factor == approx(np.array([16, 16, 150, 150]) ** (-2 / 9))


def test_no_load_gives_an_infinite_life(single):
    assert single("asme-structural-stress", {"load": {"membrane_range": 0}})["cycles"] == np.inf


def test_life_factors_and_usage(single):
    base = single("asme-structural-stress")["cycles"]
    found = single("asme-structural-stress", {"factors": {"improvement": 2, "environment": 4}, "load.cycles": base})
    assert (found["cycles"], found["usage"]) == approx((base / 2, 2))
