import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from crackgrow import InputError
from crackgrow.procedures import RangeWarning, pipe_j
from crackgrow.procedures import ramberg_osgood as ro

E = 200e3
TP316 = {"mean_radius": 200, "thickness": 20, "half_angle": 22.5, "modulus": 206e3, "yield_strength": 234.5}


def smooth(n=8.0, top=520):
    stress = np.linspace(0, top, 521)
    strain = stress / E + 0.002 * (stress / 300) ** n
    return np.r_[strain, strain[-1] * 1.2, strain[-1] * 1.3], np.r_[stress, top * 0.9, 20]


def with_plateau():
    strain = np.r_[np.linspace(0, 0.003, 61), np.linspace(0.0035, 0.3, 594)]
    corners = [(0, 0), (0.0021, 420), (0.0025, 380), (0.02, 380), (0.08, 480), (0.18, 520), (0.3, 400)]
    return strain, np.interp(strain, *np.transpose(corners))


@settings(derandomize=True, deadline=None)
@given(st.floats(0.02, 0.99))
def test_eq9_solves_its_equation(y):
    n = ro.fit_eq9(E, 500 * y, 500).n
    assert (500 / n) ** (1 / n) * np.exp(-1 / n) == approx(1 / y, rel=1e-10)


@settings(derandomize=True, deadline=None)
@given(st.floats(0.3, 0.95), st.floats(0.03, 0.7))
def test_fit_d_passes_through_the_yield_and_tensile_points(y, uniform):
    fit = ro.fit_d(E, 600 * y, 600, uniform)
    strains = ro.strain([600 * y, 600], fit, modulus=E, yield_strength=600 * y)
    assert strains == approx([600 * y / E + 0.002, uniform])


def test_fits_refuse_or_warn_outside_their_range():
    with pytest.raises(InputError, match="above yield_strength"):
        ro.fit_e(E, 500, 500)
    with pytest.raises(InputError, match="uniform_strain: must exceed"):
        ro.fit_d(E, 300, 500, 0.004)
    with pytest.raises(InputError, match="uniform_strain"):
        ro.fit_d(E, 300, 500, 25)
    with pytest.warns(RangeWarning, match="eq. 10"):
        ro.fit_eq10(E, 475, 500)


@pytest.mark.parametrize("n", [5, 8, 12])
def test_a_smooth_curve_gives_back_its_constants(n):
    top = 300 * 100 ** (1 / n)
    test = ro.tensile_test(*smooth(n, top))
    assert (test.modulus, test.yield_strength, test.tensile_strength) == approx((E, 300, top), rel=5e-3)
    assert test.plateau_strain == 0
    assert ro.fit_d(test.modulus, test.yield_strength, top, test.uniform_strain).n == approx(n, rel=2e-3)


def test_an_upper_yield_point_and_a_plateau():
    test = ro.tensile_test(*with_plateau())
    assert (test.modulus, test.yield_strength, test.tensile_strength, test.uniform_strain) == approx(
        (E, 380, 520, 0.18)
    )
    assert test.plateau_strain == approx(0.02, abs=0.005)


@pytest.mark.parametrize("seed", range(10))
def test_slack_noise_and_a_zero_offset_change_little(seed):
    strain, stress = smooth()
    random = np.random.default_rng(seed)
    strain = strain + 0.001 + 0.0008 * np.minimum(stress / 40, 1) + random.normal(0, 3e-6, len(strain))
    test = ro.tensile_test(strain, stress + random.normal(0, 0.3, len(strain)))
    assert test.modulus == approx(E, rel=0.03)
    assert test.yield_strength == approx(300, rel=0.01)


def test_an_unloading_loop_changes_nothing():
    strain, stress = smooth()
    drop = np.array([100, 300, 100])
    looped = ro.tensile_test(np.insert(strain, 401, strain[400] - drop / E), np.insert(stress, 401, 400 - drop))
    assert ro.fit_regression(looped, "A") == approx(ro.fit_regression(ro.tensile_test(strain, stress), "A"))


@pytest.mark.parametrize("fit", "ABC")
def test_regressions_recover_a_true_power_law(fit):
    true_stress = np.linspace(0, 520, 1500)
    true_strain = true_stress / E + 0.002 * (true_stress / 300) ** 8
    with pytest.warns(RangeWarning, match="tensile strength"):
        test = ro.tensile_test(np.expm1(true_strain[:-60]), (true_stress / np.exp(true_strain))[:-60])
    alpha, n = ro.fit_regression(test, fit)
    assert n == approx(8, rel=2e-3)
    assert alpha * test.yield_strength / E * (300 / test.yield_strength) ** n == approx(0.002, rel=1e-2)


def test_curves_that_cannot_be_read():
    strain, stress = smooth()
    with pytest.raises(InputError, match="percent"):
        ro.tensile_test(100 * strain, stress)
    with pytest.raises(InputError, match=r"ends before 0\.2 %"):
        ro.tensile_test(strain[:200], stress[:200])
    with pytest.raises(InputError, match="no stress is positive"):
        ro.tensile_test(-strain, -stress)


def test_a_handbook_curve_of_few_points_is_flagged():
    with pytest.warns(RangeWarning, match="few elastic points"):
        test = ro.tensile_test([0, 0.001, 0.0035, 0.05, 0.2, 0.3], [0, 200, 300, 420, 500, 450])
    assert (test.modulus, test.yield_strength) == approx((E, 300))


def test_a_thinly_logged_elastic_part_is_flagged():
    strain, stress = smooth()
    with pytest.warns(RangeWarning, match="few elastic points"):
        ro.tensile_test(np.r_[strain[:300:30], strain[300:]], np.r_[stress[:300:30], stress[300:]])


def test_loads_and_a_specimen_size_from_a_file(single, tmp_path):
    rows = "".join(f"{strain},{stress * 50 / 1e3}\n" for strain, stress in zip(*with_plateau(), strict=True))
    (tmp_path / "test.csv").write_text("Strain (mm/mm),Load (kN)\n" + rows)
    found = single(
        "ramberg-osgood", {"material.tensile_curve": {"file": str(tmp_path / "test.csv"), "area": "0.5 cm^2"}}
    )
    assert found["n"] == approx(np.log((0.18 - 520 / E) / 0.002) / np.log(520 / 380))


def test_a_given_modulus_corrects_a_soft_machine(single):
    strain, stress = smooth()
    curve = {"strain": strain + stress / 1e5, "stress": stress}
    found = single("ramberg-osgood", {"material": {"tensile_curve": curve, "modulus": E}})
    assert (found["alpha"], found["n"]) == approx((0.002 * E / 300, 8), rel=1e-3)
    assert "modulus_differs" in found["flags"]


@pytest.mark.parametrize(("thickness", "half_angle", "h1", "h2"), [(40, 11.25, 6.495, 6.598), (10, 90, 1.95, 2.782)])
def test_the_corners_of_the_tables(thickness, half_angle, h1, h2):
    pipe = pipe_j.Pipe(**TP316 | {"thickness": thickness, "half_angle": half_angle})
    found = pipe_j.ge_epri(pipe, 1e6, ro.Fit(1, 5))
    assert (found.h1, found.h2) == approx((h1, h2))


@pytest.mark.parametrize("plane_strain", [False, True])
def test_both_methods_are_elastic_at_a_small_moment(plane_strain):
    pipe = pipe_j.Pipe(**TP316, plane_strain=plane_strain)
    k = 1e5 / (np.pi * 200**2 * 20) * np.sqrt(np.pi * 78.54) * 1.20354
    expected = k**2 / 206e3 * (0.91 if plane_strain else 1)
    assert approx(expected, rel=1e-4) == pipe_j.ge_epri(pipe, 1e5, ro.Fit(1, 5)).J
    assert approx(expected, rel=1e-4) == pipe_j.reference_stress(pipe, 1e5, ro.Fit(1, 5)).J


def test_plane_strain_has_a_third_of_the_plastic_zone(single):
    found = single("pipe-j", {"constraint": "plane-strain"})
    assert found["ge_epri.effective_half_length"] - 78.54 == approx((100.44 - 78.54) / 3, rel=1e-3)


@pytest.mark.parametrize("change", [{"thickness": 9.9}, {"thickness": 41}, {"half_angle": 11}, {"half_angle": 91}])
def test_pipes_outside_the_tables_are_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        pipe_j.elastic(pipe_j.Pipe(**TP316 | change), 1e6)


def test_pipe_flags(single):
    assert single("pipe-j")["flags"] == {"n_above_7"}
    assert "tiny_moment" in single("pipe-j", {"load.moment": 592.4e3})["flags"]
    assert "n_above_7" not in single("pipe-j", {"fit": "eq10"})["flags"]
    assert {"long_effective_crack", "beyond_collapse"} <= single("pipe-j", {"geometry.half_angle": 90})["flags"]
    assert "suspect_h1" in single("pipe-j", {"geometry.half_angle": 63, "material.alpha": 1, "material.n": 3})["flags"]


def test_n_above_20_leaves_only_reference_stress(single):
    strong = {"material.yield_strength": 500}
    with pytest.raises(InputError, match="1 to 20"):
        single("pipe-j", strong)
    found = single("pipe-j", strong | {"method": "reference-stress"})
    assert found["J"] == found["reference_stress.J"] > found["elastic_J"]
    assert np.isnan(found["ge_epri.J"])
    assert "no_ge_epri" in found["flags"]


def test_the_opening_exponent_comes_from_the_true_tensile_point(single):
    true_stress = 547.7 * 1.6
    expected = np.log((np.log(1.6) - true_stress / 206e3) / 0.002) / np.log(true_stress / 234.5)
    assert single("pipe-j", {"material.uniform_strain": "60 %"})["reference_stress.opening_exponent"] == approx(
        expected
    )


def test_reference_stress_reads_a_measured_plateau():
    test = ro.tensile_test(*with_plateau())
    pipe = pipe_j.Pipe(**TP316 | {"modulus": E, "yield_strength": 380})
    at_yield = 0.9203125 * pipe_j.limit_moment(pipe)
    found = pipe_j.reference_stress(pipe, at_yield * np.array([0, 0.9, 480 * 1.08 / 380]), test)
    assert found.strain == approx([0, 342 / E, np.log(1.08)], rel=1e-3)
    with pytest.raises(InputError, match="above the measured"):
        pipe_j.reference_stress(pipe, 2 * at_yield, test)
