"""Rates of growth in whole cases, against worked values and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import gamma, gammaincc

import crackgrow
from growth_cases import MM, PARIS, case, life, random_population, through
from outside_values import METRES, ROOT_METRE, STEEL, quick

WALKER = {"kind": "walker", "C": 3e-13, "m": 3, "n": 0.5, **MM}
backends = pytest.mark.parametrize("backend", ["kernel", "reference"])


def rates(law, delta_k, ratio, backend):
    """In m/cycle. The crack is so long that its K stays as it is, and √(πc) is 1 √m."""
    start = 1000 / np.pi
    given = through(start, law=law, stop={"length": start * (1 + 2e-6)}, solver={"rtol": 1e-8})
    inputs = {"load.membrane_range": np.array(delta_k, float), "load.stress_ratio": np.full(len(delta_k), ratio)}
    return 2e-9 * start / crackgrow.run(given, inputs=inputs, backend=backend).cycles


@backends
@pytest.mark.parametrize(
    ("gas", "ratio", "expected"),
    [
        ({"pressure": 20}, 0.5, (1.8603e-10, 2.0699e-8, 2.8876e-7, 3.4667e-6, 1.5290e-5)),
        ({"pressure": 10, "fraction": 0.2}, 0.1, (1.8603e-10, 3.5277e-9, 4.2174e-8, 1.1556e-6, 5.0968e-6)),
    ],
)
def test_hydrogen(gas, ratio, expected, backend):
    found = rates({"kind": "hydrogen"} | gas, [3, 8, 12, 20, 30], ratio, backend)
    assert found == approx(expected, rel=5e-5, abs=0)


def test_without_hydrogen_only_air_is_left():
    found = rates({"kind": "hydrogen", "pressure": 20, "fraction": 0}, [3, 30], 0.5, "kernel")
    assert found == approx(6.89e-12 * np.array([3, 30]) ** 3, rel=1e-5, abs=0)


@backends
def test_asme_ferritic(backend):
    assert rates({"kind": "asme-ferritic"}, [3], 0.5, backend) == approx([1.9897e-10], rel=5e-5, abs=0)


@pytest.mark.parametrize("law", [{"kind": "asme-ferritic"}, {"kind": "hydrogen", "pressure": 20}])
def test_only_the_tensile_part_of_a_cycle_counts(law):
    assert rates(law, [24], -1, "reference") == approx(rates(law, [12], 0, "reference"), rel=1e-6, abs=0)


def test_blocks_under_asme_ferritic_add_up():
    blocks = [(100, 0.5, 3), (200, -1, 1), (40, 0.9, 20)]
    given = [{"membrane_range": size, "stress_ratio": ratio, "cycles": count} for size, ratio, count in blocks]
    mean = (3 * (288 / 2.38) ** 3.07 + 100**3.07 + 20 * (40 * 2.88 / 1.98) ** 3.07) / 24
    expected = life(through(law={"C": 3.8e-12, "m": 3.07, **METRES}, load={"membrane_range": mean ** (1 / 3.07)}))
    assert life(through(law={"kind": "asme-ferritic"}, load={"blocks": given})) == approx(expected, rel=2e-4)


def first_rates(given, cycles, backend="reference"):
    """Of the depth and of the half length, in mm/cycle."""
    found = crackgrow.run(given | {"stop": {"cycles": cycles}, "solver": {"rtol": 1e-8}}, backend=backend).columns
    return np.array([found[f"final_{key}"][0] - given["cracks"][0][key] for key in ("depth", "half_length")]) / cycles


@backends
def test_a_weld_profile_gives_each_point_its_own_ratio(backend):
    """The weld's yield strength is the plate's and 69 MPa. Walker's rate is then C·(ΔK/√(1 - R))³."""
    given = {
        "geometry": {"thickness": 20},
        "cracks": [{"depth": 6, "half_length": 15}],
        "model": {"solution": "fitted"},
    }
    given |= {"load": {"membrane_range": 100, "residual": {"weld": "seam"}}, "material": {"yield_strength": 331}}
    found = first_rates(given | {"law": WALKER}, 10, backend)
    ratios = 1 - (np.array([13.719, 10.387]) * ROOT_METRE) ** 2 / (found / 3e-13) ** (2 / 3)
    assert ratios == approx([0.429, 0.775], abs=5e-4)


@quick
@given(st.floats(-0.5, 0.7), st.floats(-50, 400), st.sampled_from([None, "fitted"]))
def test_a_uniform_residual_stress_is_a_shift_of_the_ratio(ratio, residual, solution):
    def lives(**load):
        return life(case(law=WALKER, model={"solution": solution}, load={"membrane_range": 100} | load))

    peak = 100 / (1 - ratio) + residual
    assert lives(stress_ratio=ratio, residual=residual) == approx(lives(stress_ratio=1 - 100 / peak), rel=2e-4)


def test_a_crack_that_residual_stress_holds_shut_does_not_grow():
    assert life(case(law=WALKER, load={"membrane_range": 100, "residual": -101}), backend="reference") == np.inf


@quick
@given(st.floats(20, 200), st.floats(0, 200))
def test_a_linear_profile_gives_the_life_of_membrane_and_bending_stress(membrane, bending):
    profile = {"depths": [0, 20], "ranges": [membrane + bending, membrane - bending]}
    plain = case(load={"membrane_range": membrane, "bending_range": bending}, model={"solution": "fitted"})
    assert life(case(load={"profile": profile})) == approx(life(plain), rel=2e-4)


@quick
@given(st.floats(0.5, 3), st.floats(5, 50), st.floats(2.2, 5))
def test_a_weibull_load_given_by_its_scale_is_the_gamma_function(shape, scale, m):
    rate = 3e-13 * scale**m * gamma(1 + m / shape) * np.pi ** (m / 2)
    given = through(load={"weibull": {"shape": shape, "scale": scale}}, law=PARIS | {"m": m})
    assert life(given) == approx((1 - 30 ** (1 - m / 2)) / ((m / 2 - 1) * rate), rel=1e-4)


@backends
@pytest.mark.parametrize("shape", [0.6, 1, 2])
def test_with_a_threshold_it_is_the_incomplete_gamma_function(shape, backend):
    k = 20 * np.sqrt(np.pi * 10)
    rate = 3e-13 * k**3 * gamma(1 + 3 / shape) * gammaincc(1 + 3 / shape, (150 / k) ** shape)
    given = through(
        10, load={"weibull": {"shape": shape, "scale": 20}}, law=PARIS | {"threshold": 150, "intrinsic_size": 0}
    )
    assert 1e-5 / life(given | {"stop": {"length": 10 + 1e-5}}, backend=backend) == approx(rate, rel=1e-4, abs=0)


@pytest.mark.parametrize("side", ["inner", "outer"])
def test_pressure_force_and_moment_that_vary_apart_each_count_in_full(side):
    pipe = {"kind": "pipe-circumferential", "side": side, "inner_radius": 100, "thickness": 10}
    loads = {"pressure": [10, 2, 0], "force": [0, 3e5, 1e5], "moment": [1e7, 0, 3e7]}
    blocks = [{f"{name}_range": sizes[i] for name, sizes in loads.items()} | {"cycles": 1} for i in range(3)]
    k = np.array(crackgrow.stress_intensity(4, 9, **pipe, **loads)) / ROOT_METRE
    given = {"geometry": pipe, "cracks": [{"depth": 4, "half_length": 9}], "load": {"blocks": blocks}, "law": STEEL}
    assert first_rates(given, 3) == approx(1e-8 * np.mean(k**3, axis=1), rel=1e-4, abs=0)


def test_a_pin_in_a_hole():
    hole = {"kind": "hole", "thickness": 5, "hole_radius": 4, "width": 40}
    given = case(geometry=hole, cracks=[{"depth": 3}], load={"membrane_range": 100, "force_range": 4000}, law=STEEL)
    found = 1e-5 / life(given | {"stop": {"length": 3 + 1e-5}}, backend="reference")
    assert found == approx(1e-8 * (15.463 + 4.272) ** 3, rel=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("depths", "ranges"),
    [
        ([0, 2, 2.5, 6, 7, 20], [50, 50, 200, 200, 80, 80]),
        ([0, 1, 2, 4, 6, 9, 13, 20], [100, 100, 170, 120, 160, 60, 100, 20]),
        ([0, 1, 2, 4, 7, 11, 16, 20], [300, 180, 60, -40, -60, 30, 120, 160]),
    ],
    ids=["steps", "zigzag", "reversing"],
)
@pytest.mark.parametrize("rtol", [1e-3, 1e-4, 1e-6])
def test_long_steps_through_a_sharp_profile_are_within_rtol(depths, ranges, rtol):
    given, inputs = random_population(5000, 1, seed=14)
    given["load"] = {"profile": {"depths": depths, "ranges": ranges}}
    inputs = {path: array for path, array in inputs.items() if not path.endswith(("_range", "position"))}
    found, exact = (crackgrow.run(given | {"solver": {"rtol": own}}, inputs).cycles for own in (rtol, 1e-8))
    assert found == pytest.approx(exact, rel=rtol)


@pytest.mark.slow
def test_a_shape_that_grazes_a_node_of_a_pipes_table():
    profile = {"depths": [0, 0.63, 0.68, 0.94, 1.08, 2.69, 4.56, 20], "ranges": [139, 121, 112, 96, 77, 55, 152, 43]}
    pipe = {"kind": "pipe-circumferential", "side": "inner", "thickness": 20, "inner_radius": 200}
    given = case(geometry=pipe, load={"profile": profile}, cracks=[{"depth": 0.59, "half_length": 0.91}])
    # For some of these, a/c falls just under 1/2 and rises again.
    exponents = {"law.m": np.linspace(3, 4, 2000)}
    found, exact = (crackgrow.run(given | {"solver": {"rtol": own}}, exponents).cycles for own in (1e-6, 1e-9))
    assert found == pytest.approx(exact, rel=1e-6)


def test_tips_whose_raised_residual_k_passes_the_toughness_still_meet_under_waves():
    """No range can then be borne there, which must tear the ligament and not stop it."""
    cracks = [{"depth": 3, "half_length": 4, "position": x} for x in (-4.02, 4.02)]
    tables = {
        "geometry": {"thickness": 20},
        "load": {"membrane_range": 55, "weibull": {"shape": 0.9, "cycles": 1e5}, "residual": 150},
        "law": {"preset": "hartman-schijve-7050-t7451"},
    }
    pair, whole = (crackgrow.run(tables | {"cracks": x}) for x in (cracks, [{"depth": 3, "half_length": 8.02}]))
    assert pair.columns["merges"][0] == 1
    assert pair.cycles == approx(whole.cycles, rel=1e-2)
