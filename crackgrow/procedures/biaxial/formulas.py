"""Low-cycle fatigue under axial and shear strain. Equation numbers are those of Kwon and Park (2004)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.procedures.biaxial.critical_plane import Path, Planes, SampledPath, WavePath, search
from crackgrow.procedures.biaxial.schema import presets
from crackgrow.procedures.common.limits import choose, flag, number, overloaded, refuse, vectorised
from crackgrow.procedures.common.roots import solve_power_sum

# Pairs of a coefficient and an exponent of reversals.
_Terms = list[tuple[Floats, Floats]]
_CF8M_TESTED_LIVES = (400.0, 12500.0)


class StrainLife(NamedTuple):
    """Strain amplitude = strength_coefficient / modulus (2N)^b + ductility_coefficient (2N)^c."""

    modulus: ArrayLike
    strength_coefficient: ArrayLike
    strength_exponent: ArrayLike
    ductility_coefficient: ArrayLike
    ductility_exponent: ArrayLike


@dataclass(frozen=True, kw_only=True)
class Material:
    """Without `shear`, the Fatemi-Socie curve is the one that returns the axial curve in an axial test."""

    axial: StrainLife
    yield_strength: ArrayLike
    shear: StrainLife | None = None
    k: ArrayLike = 1.0
    poisson_ratio: ArrayLike = 0.3
    plastic_poisson_ratio: ArrayLike = 0.5
    # Predicted lives outside this range are flagged.
    tested_lives: tuple[float, float] | None = None


class Cycle(NamedTuple):
    """One stable cycle, from `wave_cycle` or `sampled_cycle`."""

    strain: Path
    stress: Path


class EquivalentLife(NamedTuple):
    """The life at an equivalent strain amplitude."""

    cycles: Floats
    strain: Floats
    poisson_ratio: Floats


class PlaneLife(NamedTuple):
    """The life on the critical plane, whose normal is at `plane_angle` degrees from the axis."""

    cycles: Floats
    parameter: Floats
    plane_angle: Floats
    strain_amplitude: Floats
    max_normal_stress: Floats


class PlaneDamage(NamedTuple):
    """Both damage parameters, and the amplitudes that choose their critical planes."""

    shear_strain_amplitude: Floats
    normal_strain_amplitude: Floats
    max_normal_stress: Floats
    fatemi_socie: Floats
    swt: Floats


def material_from(constants: Mapping[str, Any], cf8m: bool) -> Material:
    """A material from constants named as in a case's `[material]`."""
    shear = [constants[f"shear_{name}"] for name in StrainLife._fields if f"shear_{name}" in constants]
    optional = {name: constants[name] for name in ("k", "poisson_ratio", "plastic_poisson_ratio") if name in constants}
    axial = StrainLife(*(constants[name] for name in StrainLife._fields))
    return Material(
        axial=axial,
        shear=StrainLife(*shear) if shear else None,
        yield_strength=constants["yield_strength"] if "yield_strength" in constants else cyclic_yield_strength(axial),
        tested_lives=_CF8M_TESTED_LIVES if cf8m else None,
        **optional,
    )


def preset(name: str) -> Material:
    """Cast stainless "cf8m-virgin" or "cf8m-aged". The yield strength is a derived stand-in, not a measurement."""
    return material_from(choose("preset", name, presets()), cf8m=True)


@vectorised
def wave_cycle(
    axial_strain_amplitude: ArrayLike,
    shear_strain_amplitude: ArrayLike,
    *,
    axial_stress_amplitude: ArrayLike,
    shear_stress_amplitude: ArrayLike,
    axial_stress_mean: ArrayLike = 0.0,
    shear_stress_mean: ArrayLike = 0.0,
    phase: ArrayLike = 0.0,
    waveform: str = "triangular",
) -> Cycle:
    """A "triangular" or "sine" cycle in which shear lags by `phase` degrees and each stress follows its own strain."""
    sine = choose("waveform", waveform, {"triangular": False, "sine": True})
    lag = np.abs((number("phase", phase, "degree") + 180) % 360 - 180)
    overlap = np.cos(np.radians(lag)) if sine else 1 - lag / 90
    strain = WavePath(
        number("axial_strain_amplitude", axial_strain_amplitude, at_least=0),
        number("shear_strain_amplitude", shear_strain_amplitude, at_least=0),
        0.0,
        0.0,
        overlap,
        sine,
    )
    stress = WavePath(
        number("axial_stress_amplitude", axial_stress_amplitude, "MPa", at_least=0),
        number("shear_stress_amplitude", shear_stress_amplitude, "MPa", at_least=0),
        number("axial_stress_mean", axial_stress_mean, "MPa"),
        number("shear_stress_mean", shear_stress_mean, "MPa"),
        overlap,
        sine,
    )
    return _cycle(strain, stress)


@vectorised
def sampled_cycle(
    axial_strain: ArrayLike, shear_strain: ArrayLike, axial_stress: ArrayLike, shear_stress: ArrayLike
) -> Cycle:
    """One cycle from points round it, joined by straight lines. Shear strain is the engineering one."""
    strains = number("axial_strain", axial_strain), number("shear_strain", shear_strain)
    stresses = number("axial_stress", axial_stress, "MPa"), number("shear_stress", shear_stress, "MPa")
    if strains[0].ndim != 1 or len(strains[0]) < 2 or len({each.shape for each in (*strains, *stresses)}) > 1:
        raise InputError("cycle: needs two strains and two stresses at each of at least two instants")
    strain = SampledPath(*strains)
    flag(
        "mean_strain",
        np.hypot(strain.axial_mean, strain.shear_mean) > 0.05 * np.hypot(strain.axial, strain.shear),
        "the cycle has a mean strain, which the models ignore and the tests behind them did not have",
    )
    return _cycle(strain, SampledPath(*stresses))


def _cycle(strain: Path, stress: Path) -> Cycle:
    # A stress left at zero would pass for a harmless cycle.
    refuse("axial_stress", (strain.axial > 0) & (stress.axial == 0), "must vary, since the axial strain does")
    refuse("shear_stress", (strain.shear > 0) & (stress.shear == 0), "must vary, since the shear strain does")
    return Cycle(strain, stress)


def _modulus(curve: StrainLife) -> Floats:
    return number("modulus", curve.modulus, "MPa", above=0)


def _terms(curve: StrainLife) -> _Terms:
    strength = number("strength_coefficient", curve.strength_coefficient, "MPa", above=0)
    ductility = number("ductility_coefficient", curve.ductility_coefficient, above=0)
    b, c = (
        number("strength_exponent", curve.strength_exponent, below=0),
        number("ductility_exponent", curve.ductility_exponent, below=0),
    )
    refuse("ductility_exponent", c >= b, "must be below strength_exponent")
    return [(strength / _modulus(curve), b), (ductility, c)]


def _value(terms: _Terms, reversals: Floats) -> Floats:
    return sum((coefficient * reversals**exponent for coefficient, exponent in terms), np.zeros(()))


def _times_stress(terms: _Terms, curve: StrainLife, weight: Any = 1.0) -> _Terms:
    """The terms multiplied by the stress amplitude of an axial test, σf' (2N)^b."""
    (elastic, b), _ = _terms(curve)
    return [(coefficient * weight * elastic * _modulus(curve), exponent + b) for coefficient, exponent in terms]


def _poisson_ratios(material: Material) -> tuple[Floats, Floats]:
    return (
        number("poisson_ratio", material.poisson_ratio, at_least=0, at_most=0.5),
        number("plastic_poisson_ratio", material.plastic_poisson_ratio, at_least=0, at_most=0.5),
    )


def _axial_test_shear(material: Material) -> _Terms:
    """The greatest shear strain amplitude in an axial test."""
    pairs = zip(_terms(material.axial), _poisson_ratios(material), strict=True)
    return [((1 + nu) * coefficient, exponent) for (coefficient, exponent), nu in pairs]


def _yield_strength(material: Material) -> Floats:
    return number("yield_strength", material.yield_strength, "MPa", above=0)


def _stress_weight(material: Material) -> Floats:
    return number("k", material.k, at_least=0) / _yield_strength(material)


def _effective_poisson_ratio(cycle: Cycle, material: Material) -> Floats:
    """Eq. 2, on the shear loop where there is no axial strain."""
    elastic, plastic = _poisson_ratios(material)
    e = _modulus(material.axial)
    g = e / (2 * (1 + elastic)) if material.shear is None else _modulus(material.shear)
    strain, stress = cycle
    share = np.where(strain.axial > 0, stress.axial / (e * strain.axial), stress.shear / (g * strain.shear))
    return plastic + (elastic - plastic) * np.fmin(share, 1)


def _life(model: str, terms: _Terms, parameter: Floats, material: Material) -> Floats:
    too_high = parameter > _value(terms, np.ones(()))
    overloaded("cycle", too_high, f"the {model} parameter is above its value at one reversal; are strains in percent?")
    inverse = solve_power_sum([(np.log(coefficient), -exponent) for coefficient, exponent in terms], parameter)
    cycles = np.select([too_high, parameter <= 0], [0.0, np.inf], 0.5 / inverse)
    if material.tested_lives:
        low, high = material.tested_lives
        meaning = f"the {model} life is outside the {low:g} to {high:g} cycles over which the material was tested"
        flag(f"{model}_untested_life", (cycles < low) | (cycles > high), meaning)
    return cycles


@vectorised
def transition_reversals(curve: StrainLife) -> Floats:
    """The reversals, 2N, at which elastic and plastic strain are equal."""
    (elastic, b), (plastic, c) = _terms(curve)
    return (plastic / elastic) ** (1 / (b - c))


@vectorised
def cyclic_yield_strength(curve: StrainLife) -> Floats:
    """The cyclic 0.2 % yield stress that an axial curve implies."""
    (elastic, b), (plastic, c) = _terms(curve)
    return elastic * _modulus(curve) * (0.002 / plastic) ** (b / c)


@vectorised
def k_from_curves(material: Material, cycles: ArrayLike) -> Floats:
    """The Fatemi-Socie k that makes the axial and the torsion curve agree at a life. `material.k` is not used."""
    if material.shear is None:
        raise InputError("shear: k can be found only from an axial and a torsion curve")
    reversals = 2 * number("cycles", cycles, at_least=0.5)
    axial = _axial_test_shear(material)
    excess = _value(_terms(material.shear), reversals) / _value(axial, reversals) - 1
    refuse("k", excess < 0, "the curves give a negative k at this life; state k")
    (elastic, b), _ = _terms(material.axial)
    return 2 * excess * _yield_strength(material) / (elastic * _modulus(material.axial) * reversals**b)


@vectorised
def von_mises(cycle: Cycle, material: Material, *, path: bool = False) -> EquivalentLife:
    """Eqs. 1 and 3, on the two amplitudes (which ignores phase) or, with `path`, at the cycle's furthest instant."""
    nu = _effective_poisson_ratio(cycle, material)
    on_shear = np.sqrt(3) / (2 * (1 + nu))
    strain = cycle.strain.radius(on_shear) if path else np.hypot(cycle.strain.axial, on_shear * cycle.strain.shear)
    return EquivalentLife(
        _life("von_mises_path" if path else "von_mises", _terms(material.axial), strain, material), strain, nu
    )


def _plane_life(model: str, planes: Planes, terms: _Terms, material: Material, near_ties: bool = False) -> PlaneLife:
    angle, amplitude, stress, parameter, rival = search(planes)
    has_rival = rival > 1.05 * np.maximum(parameter, 0)
    flag(
        f"{model}_near_tie",
        has_rival & (not near_ties),
        f"a plane with almost the same strain has a {model} parameter over 5 % higher, and so a shorter life",
    )
    degrees = np.round(np.degrees(angle), 4) % 180
    cycles = _life(model, terms, np.where(has_rival & near_ties, rival, parameter), material)
    return PlaneLife(cycles, parameter, degrees, amplitude, stress)


@vectorised
def fatemi_socie(cycle: Cycle, material: Material, *, near_ties: bool = False) -> PlaneLife:
    """Eq. 5, on the plane of greatest shear strain amplitude.

    With `near_ties`, the life is that of a plane with almost the same strain, where its parameter is over 5 % higher.
    """
    weight = _stress_weight(material)
    if material.shear is None:
        terms = _axial_test_shear(material)
        terms += _times_stress(terms, material.axial, weight / 2)
    else:
        terms = _terms(material.shear)
    return _plane_life(
        "fatemi_socie", Planes(*cycle, _effective_poisson_ratio(cycle, material), weight), terms, material, near_ties
    )


@vectorised
def swt(cycle: Cycle, material: Material) -> PlaneLife:
    """Smith-Watson-Topper (eq. 8), on the plane of greatest normal strain amplitude."""
    planes = Planes(*cycle, _effective_poisson_ratio(cycle, material), None)
    return _plane_life("swt", planes, _times_stress(_terms(material.axial), material.axial), material)


@vectorised
def damage_by_plane(cycle: Cycle, material: Material, plane_angle: ArrayLike) -> PlaneDamage:
    """The damage parameters on any planes. `plane_angle`, in degrees, broadcasts against the cycle."""
    angle = np.radians(number("plane_angle", plane_angle, "degree"))
    normal = Planes(*cycle, _effective_poisson_ratio(cycle, material), None)
    shear = normal._replace(stress_weight=_stress_weight(material))
    on_shear, on_normal, stress = shear.amplitude(angle), normal.amplitude(angle), normal.normal_stress(angle)
    return PlaneDamage(
        on_shear, on_normal, stress, shear.parameter(on_shear, stress), normal.parameter(on_normal, stress)
    )
