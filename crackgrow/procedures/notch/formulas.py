"""Strength of notched steel parts at 1e7 cycles, by stress gradient. Equation numbers are those of Kwon (c. 1994)."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.procedures.common.limits import choose, flag, number, refuse, vectorised
from crackgrow.procedures.notch.schema import KINDS
from crackgrow.resources import data_rows

_STEEPEST = 10.0
# Below this the notched tensile strength would fall under the plain one.
_FLATTEST = 10**-1.6


class Modes(NamedTuple):
    """One value for each kind of load. None: no such load, or no value for it."""

    tension: Any = None
    bending: Any = None
    torsion: Any = None


class Allowables(NamedTuple):
    """The allowable local amplitude by each mean-stress rule."""

    goodman: Floats
    gerber: Floats
    soderberg: Floats


class SafetyFactors(NamedTuple):
    """Allowable over applied amplitude, the mean staying as it is."""

    goodman: Floats
    gerber: Floats
    soderberg: Floats
    nominal: Floats


class Assessment(NamedTuple):
    """Every step of the method. What depends on a zero mean's or a zero amplitude's gradient is NaN."""

    nominal_amplitude: Floats
    nominal_mean: Floats
    local_amplitude: Floats
    local_mean: Floats
    amplitude_gradient: Floats
    mean_gradient: Floats
    A: Floats
    B: Floats
    local_fatigue_strength: Floats
    local_tensile_strength: Floats
    allowable_local_amplitude: Allowables
    elastic_ratio: Floats
    equivalent_kt: Floats
    neuber_constant: Floats
    Kb: Floats
    nominal_strength_by_kt: Floats
    nominal_strength_by_kb: Floats
    allowable_nominal_amplitude: Floats
    safety_factor: SafetyFactors


@vectorised
def gradients(kind: str, root_radius: ArrayLike, net_size: ArrayLike, outer_size: ArrayLike | None = None) -> Modes:
    """Relative stress gradients in 1/mm (Fig. 2) of a notched-plate, shouldered-plate, grooved- or shouldered-shaft."""
    shape = choose("kind", kind, KINDS)
    r, d = number("root_radius", root_radius, "mm", above=0), number("net_size", net_size, "mm", above=0)
    section = 2 / d
    if shape.shouldered:
        if outer_size is None:
            raise InputError(f"outer_size: is required for a {kind}")
        outer = number("outer_size", outer_size, "mm", above=0)
        refuse("outer_size", outer < d, "must be at least net_size")
        section = 4 / (d + outer)
    return Modes(2 / r, 2 / r + section, 1 / r + section if shape.shaft else None)


@vectorised
def neuber_length(tensile_strength: ArrayLike) -> Floats:
    """Neuber's material length in mm, by Shigley's cubic for steel."""
    su = number("tensile_strength", tensile_strength, "MPa", above=0)
    refuse("tensile_strength", (su < 340) | (su > 1700), "outside 340 to 1700 MPa, neuber_length must be given")
    return (1.24 - 2.25e-3 * su + 1.60e-6 * su**2 - 4.11e-10 * su**3) ** 2


_default_neuber_length = neuber_length


@vectorised
def haigh(
    local_mean: ArrayLike, *, fatigue_strength: ArrayLike, tensile_strength: ArrayLike, yield_strength: ArrayLike
) -> Allowables:
    """The Haigh curves, from the local (notched) fatigue and tensile strengths."""
    return _haigh(
        number("local_mean", local_mean, "MPa", at_least=0),
        number("fatigue_strength", fatigue_strength, "MPa", above=0),
        number("tensile_strength", tensile_strength, "MPa", above=0),
        number("yield_strength", yield_strength, "MPa", above=0),
    )


def _haigh(mean: Floats, fatigue: Floats, tensile: Floats, sy: Floats) -> Allowables:
    used = np.where(mean == 0, 0, mean / tensile)
    return Allowables(*(fatigue * np.maximum(1 - share, 0) for share in (used, used**2, mean / sy)))


def notched_tensile_strength(su: Floats, gradient: Floats) -> Floats:
    """Eqs. 11 and 14."""
    return su * (1.4 + 0.25 * np.log10(gradient))


@cache
def _bands() -> tuple[Floats, Floats, Floats]:
    rows = data_rows("notch_coefficients.csv")
    tops, a, b = (
        np.array([float(row[key] or "inf") for row in rows]) for key in ("Su_to_MPa", "A_MPa_per_decade", "B_MPa")
    )
    # A boundary belongs to the band below it, except 400 MPa, which Table 2 leaves out of the first.
    tops[0] = np.nextafter(tops[0], 0)
    return tops[:-1], a, b


def _modes(name: str, given: Modes, unit: str, **limits: float) -> list[Floats]:
    if not isinstance(given, tuple | list) or len(given) != 3:
        raise InputError(f"{name}: must be Modes(tension, bending, torsion)")
    return [
        np.zeros(()) if value is None else number(f"{name}.{mode}", value, unit, **limits)
        for mode, value in zip(Modes._fields, given, strict=True)
    ]


def _combined(stress: list[Floats], weight: Any = (1, 1, 1)) -> Floats:
    return np.hypot(weight[0] * stress[0] + weight[1] * stress[1], np.sqrt(3) * weight[2] * stress[2])


def _limited(gradient: Floats, cap: bool) -> Floats:
    steep = gradient > _STEEPEST * (1 + 1e-12)
    if cap:
        flag("gradient_capped", steep, "an equivalent gradient above 10 /mm was taken as 10 /mm")
    else:
        refuse("gradient", steep, "the equivalent gradient is above the method's 10 /mm; cap_gradient takes it as 10")
    flag("gradient_floored", gradient < _FLATTEST, "an equivalent gradient below 0.02512 /mm was taken as 0.02512 /mm")
    return np.clip(gradient, _FLATTEST, _STEEPEST)


@vectorised
def assess(
    amplitude: Modes,
    mean: Modes = Modes(),  # noqa: B008 (immutable)
    *,
    kt: Modes,
    gradient: Modes,
    root_radius: ArrayLike,
    tensile_strength: ArrayLike,
    yield_strength: ArrayLike,
    cyclic_yield_strength: ArrayLike | None = None,
    neuber_length: ArrayLike | None = None,
    cap_gradient: bool = False,
) -> Assessment:
    """The local and the nominal check, for in-phase nominal stresses given as magnitudes."""
    sa, sm = _modes("amplitude", amplitude, "MPa", at_least=0), _modes("mean", mean, "MPa", at_least=0)
    concentration, chi = _modes("kt", kt, "", at_least=1), _modes("gradient", gradient, "1/mm", at_least=0)
    for name, given in (("kt", kt), ("gradient", gradient)):
        for i, mode in enumerate(Modes._fields):
            if given[i] is None:
                refuse(f"{name}.{mode}", sa[i] + sm[i] > 0, f"is required, since there is {mode}")
    r = number("root_radius", root_radius, "mm", above=0)
    su = number("tensile_strength", tensile_strength, "MPa", above=0, at_most=1800)
    sy = number("yield_strength", yield_strength, "MPa", above=0)
    refuse("yield_strength", sy > su, "must not exceed tensile_strength")
    cyclic = (
        sy if cyclic_yield_strength is None else number("cyclic_yield_strength", cyclic_yield_strength, "MPa", above=0)
    )
    length = (
        _default_neuber_length(su)
        if neuber_length is None
        else number("neuber_length", neuber_length, "mm", at_least=0)
    )

    nominal_amplitude, nominal_mean = _combined(sa), _combined(sm)
    local_amplitude, local_mean = _combined(sa, concentration), _combined(sm, concentration)  # eqs. 9, 16
    amplitude_gradient = _limited(_combined(sa, chi) / nominal_amplitude, cap_gradient)  # eqs. 12, 13
    mean_gradient = _limited(_combined(sm, chi) / nominal_mean, cap_gradient)
    flag("no_amplitude", nominal_amplitude == 0, "the amplitude is zero, so there is no fatigue check")

    tops, slopes, intercepts = _bands()
    band = np.searchsorted(tops, su)
    fatigue = intercepts[band] + slopes[band] * np.log10(amplitude_gradient)  # eqs. 8, 15
    tensile = notched_tensile_strength(su, mean_gradient)
    allowable = _haigh(local_mean, fatigue, tensile, sy)
    elastic_ratio = local_amplitude / cyclic + local_mean / sy
    flag("not_elastic", elastic_ratio > 1, "the notch root yields (elastic_ratio above 1), which the method excludes")

    equivalent_kt = local_amplitude / nominal_amplitude
    kb = 1 + (equivalent_kt - 1) / (1 + np.sqrt(length / r))  # eq. 21
    nominal = (np.hypot(nominal_mean, 2 * fatigue / kb) - nominal_mean) / 2  # eq. 22
    goodman, gerber, soderberg = (limit / local_amplitude for limit in allowable)
    return Assessment(
        nominal_amplitude=nominal_amplitude,
        nominal_mean=nominal_mean,
        local_amplitude=local_amplitude,
        local_mean=local_mean,
        amplitude_gradient=amplitude_gradient,
        mean_gradient=mean_gradient,
        A=slopes[band],
        B=intercepts[band],
        local_fatigue_strength=fatigue,
        local_tensile_strength=tensile,
        allowable_local_amplitude=allowable,
        elastic_ratio=elastic_ratio,
        equivalent_kt=equivalent_kt,
        neuber_constant=np.sqrt(length),
        Kb=kb,
        nominal_strength_by_kt=fatigue / equivalent_kt,
        nominal_strength_by_kb=fatigue / kb,
        allowable_nominal_amplitude=nominal,
        safety_factor=SafetyFactors(goodman, gerber, soderberg, nominal / nominal_amplitude),
    )
