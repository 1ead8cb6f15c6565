import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from crackgrow import InputError
from crackgrow.procedures import structural_stress

A516 = {"modulus": 202e3, "cyclic_coefficient": 757, "cyclic_exponent": 0.128}
PLATE = {"thickness": 20, "poisson_ratio": 0.3, "yield_strength": 349, **A516}
STRESSES_OFF = {"load.membrane_range": None, "load.bending_range": None}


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


@pytest.mark.parametrize(
    "load",
    [
        lambda sign: {"load.membrane_range": 60, "load.bending_range": sign * 200},
        lambda sign: (
            STRESSES_OFF | {"load.nodal_forces": {"position": [0, 1], "force": [500] * 2, "moment": [sign * 4e3] * 2}}
        ),
    ],
)
def test_the_weld_is_on_the_worse_surface_unless_the_case_says(single, example, batch, load):
    name, front = "asme-structural-stress", {"geometry.side": "front"}
    assert single(name, load(-1))["cycles"] == single(name, load(1))["cycles"]
    assert [[each.key for each in batch(example(name, load(sign))).assumed] for sign in (1, -1)] == [
        [],
        ["geometry.side"],
    ]
    relieved = single(name, load(-1) | front)
    assert relieved["cycles"] > 2 * single(name, load(1) | front)["cycles"] and "opposed_bending" in relieved["flags"]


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
