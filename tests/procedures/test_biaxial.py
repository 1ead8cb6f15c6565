from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from crackgrow import InputError
from crackgrow.procedures import RangeWarning, biaxial

VIRGIN = replace(biaxial.preset("cf8m-virgin"), tested_lives=None)
WAVES = {"triangular": lambda x: 2 / np.pi * np.arcsin(np.sin(x)), "sine": np.sin}
AXIAL = dict(zip(biaxial.StrainLife._fields, VIRGIN.axial, strict=True))
SHEAR = {f"shear_{name}": value for name, value in VIRGIN.shear._asdict().items()}
quiet = pytest.mark.filterwarnings("ignore::crackgrow.procedures.RangeWarning")


def waves(axial, shear, stress=300, shear_stress=200, **rest):
    return biaxial.wave_cycle(axial, shear, axial_stress_amplitude=stress, shear_stress_amplitude=shear_stress, **rest)


def points(axial, shear, phase, waveform, count=360):
    x = np.linspace(0, 2 * np.pi, count, endpoint=False)
    one, other = WAVES[waveform](x), WAVES[waveform](x - np.radians(phase))
    return axial * one, shear * other, 20 + 300 * one, -10 + 200 * other


def brute_force(history, nu):
    """Both parameters, by rotating the tensors at every instant onto planes 0.05 degrees apart."""
    strain, gamma, stress, tau = history
    angle = np.radians(np.arange(0, 180, 0.05))[:, None]
    c, s = np.cos(angle), np.sin(angle)
    normal = np.ptp(strain * (c**2 - nu * s**2) + gamma * s * c, axis=1) / 2
    shear = np.ptp(-2 * (1 + nu) * strain * s * c + gamma * (c**2 - s**2), axis=1) / 2
    peak = (stress * c**2 + 2 * tau * s * c).max(axis=1)
    pairs = (shear, shear * (1 + 0.35 * peak / 259)), (normal, normal * peak)
    return [parameter[amplitude >= amplitude.max() * (1 - 1e-9)].max() for amplitude, parameter in pairs]


@quiet
@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(1e-3, 1e-2), st.floats(1e-3, 1e-2), st.integers(-360, 360), st.sampled_from(list(WAVES)))
def test_waves_and_samples_match_a_brute_force_search(axial, shear, phase, waveform):
    history = points(axial, shear, phase, waveform)
    cycle = waves(axial, shear, phase=phase, waveform=waveform, axial_stress_mean=20, shear_stress_mean=-10)
    mises = biaxial.von_mises(cycle, VIRGIN, path=True)
    nu = mises.poisson_ratio
    assert mises.strain == approx(np.sqrt(history[0] ** 2 + 0.75 * (history[1] / (1 + nu)) ** 2).max(), rel=1e-4)
    expected = brute_force(history, nu)
    for each in (cycle, biaxial.sampled_cycle(*history)):
        assert [biaxial.fatemi_socie(each, VIRGIN).parameter, biaxial.swt(each, VIRGIN).parameter] == approx(
            expected, rel=5e-3
        )
        assert biaxial.von_mises(each, VIRGIN, path=True).strain == approx(mises.strain, rel=1e-4)


@quiet
@pytest.mark.parametrize("seed", range(10))
def test_an_irregular_cycle_matches_a_brute_force_search(seed):
    history = np.random.default_rng(seed).uniform(-1, 1, (4, 12)) * np.array([[0.004], [0.006], [300], [200]])
    cycle = biaxial.sampled_cycle(*history)
    expected = brute_force(history, biaxial.von_mises(cycle, VIRGIN).poisson_ratio)
    assert [biaxial.fatemi_socie(cycle, VIRGIN).parameter, biaxial.swt(cycle, VIRGIN).parameter] == approx(
        expected, rel=2e-3
    )


@pytest.mark.parametrize("cycles", [10, 1e3, 1e6])
def test_an_axial_test_lies_on_the_axial_curve_by_every_model(cycles):
    stress = 822 * (2 * cycles) ** -0.111
    cycle = waves(stress / 198e3 + 0.175 * (2 * cycles) ** -0.43, 0, stress, 0)
    assert biaxial.von_mises(cycle, VIRGIN).cycles == approx(cycles)
    swt = biaxial.swt(cycle, VIRGIN)
    assert (swt.cycles, swt.plane_angle) == approx((cycles, 0))
    no_torsion_data = biaxial.fatemi_socie(cycle, replace(VIRGIN, shear=None, k=1))
    assert (no_torsion_data.cycles, no_torsion_data.plane_angle) == approx((cycles, 45))
    if cycles < 1e6:
        matched = replace(VIRGIN, k=biaxial.k_from_curves(VIRGIN, cycles))
        assert biaxial.fatemi_socie(cycle, matched).cycles == approx(cycles)


def test_a_torsion_test_lies_on_the_torsion_curve():
    stress = 570 * 2000**-0.125
    strain = stress / 77e3 + 0.5701 * 2000**-0.498
    cycle = waves(0, strain, 0, stress)
    assert biaxial.fatemi_socie(cycle, VIRGIN).cycles == approx(1000)
    assert biaxial.swt(cycle, VIRGIN).plane_angle == 45
    assert biaxial.von_mises(cycle, VIRGIN).poisson_ratio == approx(0.5 - 0.22 * stress / 77e3 / strain)


def test_k_implies_the_independently_computed_yield_stresses():
    implied = 0.35 * 259 / biaxial.k_from_curves(VIRGIN, [200, 1000, 10000])
    assert implied == approx([174, 215, 339], abs=0.5)


def test_a_circular_path_takes_the_worst_of_all_planes():
    material = replace(VIRGIN, poisson_ratio=0.5)
    found = biaxial.fatemi_socie(waves(0.004, 0.006, 300, 100, phase=90, waveform="sine"), material)
    assert (found.plane_angle, found.max_normal_stress) == approx((0, 300))


def test_a_near_tie_is_flagged():
    with pytest.warns(RangeWarning, match="almost the same strain"):
        biaxial.swt(waves(0.002, 0.004001, 300, 150, phase=90), VIRGIN)


def test_unless_a_model_is_named_the_worse_of_two_tied_planes_gives_the_life(single):
    def across_the_tie(**changes):
        return [
            single(
                "biaxial", {"load.shear_strain_amplitude": strain, "load.phase": 90, "load.waveform": "sine"} | changes
            )
            for strain in np.linspace(0.0070, 0.0075, 60)
        ]

    default, named = across_the_tie(), across_the_tie(model="fatemi-socie")
    tied = ["fatemi_socie_near_tie" in each["flags"] for each in named]
    assert any(tied) and [one["cycles"] < other["cycles"] for one, other in zip(default, named, strict=True)] == tied


def test_no_strain_or_a_closed_plane_does_no_damage():
    for model in (biaxial.von_mises, biaxial.fatemi_socie, biaxial.swt):
        assert model(waves(0, 0, 0, 0), VIRGIN).cycles == np.inf
    assert biaxial.swt(waves(0.001, 0, 100, 0, axial_stress_mean=-150), VIRGIN).cycles == np.inf


def test_refusals_and_warnings():
    with pytest.raises(InputError, match="in percent"):
        biaxial.von_mises(waves(0.5, 0.65), VIRGIN)
    with pytest.raises(InputError, match="shear_stress: must vary"):
        waves(0.005, 0.005, 300, 0)
    with pytest.warns(RangeWarning, match="400 to 12500"):
        biaxial.swt(waves(0.001, 0), biaxial.preset("cf8m-aged"))
    with pytest.warns(RangeWarning, match="mean strain"):
        biaxial.sampled_cycle([0, 0.01], [0, 0], [-300, 300], [0, 0])


def test_arguments_broadcast():
    cycle = waves(np.array([[0.003], [0.005]]), [0.002, 0.004, 0.006])
    assert biaxial.swt(cycle, VIRGIN).cycles[1, 2] == approx(biaxial.swt(waves(0.005, 0.006), VIRGIN).cycles)


def test_a_sampled_cycle_from_a_file(single, tmp_path):
    strain, gamma, stress, tau = points(0.5, 0.65, 60, "triangular", 12)
    rows = zip(strain, gamma, (stress - 20) / 300 * 368 - 8, (tau + 10) / 200 * 231, strict=True)
    body = "".join(",".join(f"{value:.8f}" for value in row) + "\n" for row in rows)
    file = tmp_path / "cycle.csv"
    file.write_text("Axial strain (%),Shear strain (%),Axial stress,Shear stress\n" + body)
    found = single("biaxial", {"load": {"cycle": str(file)}})
    assert (found["von_mises.cycles"], found["cycles"], found["swt.cycles"]) == approx((2198, 2963, 2546), rel=1e-3)
    file.write_text("axial_strain,shear_strain,axial_stress,shear_stress\n" + body)
    with pytest.raises(ValueError, match="may be in percent"):
        single("biaxial", {"load": {"cycle": str(file)}})


def test_the_presets_yield_strength_can_be_replaced(single):
    found = single("biaxial", {"material.yield_strength": 205})
    assert found["fatemi_socie.parameter"] == approx(0.007415 * (1 + 0.35 * 261.5 / 205), rel=1e-3)


def test_own_constants(single):
    assert single("biaxial", {"material": AXIAL})["k"] == 1
    found = single("biaxial", {"material": AXIAL | SHEAR | {"poisson_ratio": 0.28}, "model": "swt"})
    assert (found["yield_strength"], found["k"], found["cycles"]) == approx((259.2, 0.35 * 259.2 / 242, 2546), rel=3e-3)
    assert single("biaxial", {"material.k_cycles": 1000})["k"] == approx(0.35 * 259 / 215, rel=3e-3)


def test_the_plane_curve_peaks_on_the_critical_plane(example, batch):
    curve = batch(example("biaxial"), detail="full").tables["plane_curve"].columns
    assert curve["plane_angle"][np.argmax(curve["normal_strain_amplitude"])] == approx(8.5, abs=0.5)
    assert np.interp(53.5, curve["plane_angle"], curve["fatemi_socie"]) == approx(0.010035, rel=1e-3)
