"""Stresses through the wall, as sums of the terms that `crackgrow_kernels.fronts` reads. z is depth over thickness.

z0, z1, ...       a polynomial's coefficients
bending           the stress at the cracked surface of pure bending, which a weld toe raises in its own way
moment            the stress at a pipe's outer radius under a global moment
force             on a compact specimen, or a pin's in a hole
table             a factor on the changes of slope in the stress's own table
ramp, ramp_at     one more change of slope, and the z at which it lies
pm, pb            the primary membrane and bending stress, for the assessment diagram
through, bent     the membrane and bending stress that open a crack which has broken through
through_moment    likewise, under a global moment
"""

from collections.abc import Iterable
from functools import cache
from math import comb
from typing import Any, NamedTuple

import numpy as np

from crackgrow import resources
from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.loading.spectra import Mix
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.defaults import WELD_OVERMATCH
from crackgrow.growth.schema.stresses import ResidualProfile


class Ramps(NamedTuple):
    """A table of stresses, and the change of slope at each of its depths."""

    depths: Floats
    bends: Floats
    stresses: Floats


Terms = dict[str, Any]
Wall = tuple[Terms, Ramps]
_NO_RAMPS = Ramps(*np.zeros((3, 0)))
# The heat input over the thickness, in J/mm², up to which a girth weld takes its first and its second profile.
_HEAT_LIMITS = (50.0, 120.0)
# A compressive residual stress falls to 0 within this part of its table's depth beyond it.
_FADING = 0.02


def ramps_of(depths: Any, stresses: Any) -> Ramps:
    """The last stress holds beyond the table."""
    if depths is None:
        return _NO_RAMPS
    return Ramps(np.array(depths), np.diff(np.diff(stresses) / np.diff(depths), prepend=0, append=0), stresses)


def residual_ramps(profile: ResidualProfile | None, values: Values) -> Ramps:
    """No wall could bear a compression that went on beyond the depth to which it was measured."""
    if profile is None or profile.depths is None or profile.stresses is None:
        return _NO_RAMPS
    if not profile.ends_in_compression(values):
        return ramps_of(profile.depths, profile.stresses)
    return ramps_of(np.r_[profile.depths, (1 + _FADING) * profile.depths[-1]], np.r_[profile.stresses, 0.0])


def total(parts: Iterable[tuple[Any, Terms]]) -> Terms:
    """A weighted sum."""
    found: Terms = {}
    for weight, terms in parts:
        for key, term in terms.items():
            found[key] = term if key == "ramp_at" else found.get(key, 0.0) + weight * term
    return found


def _polynomial(coefficients: Iterable[Any]) -> Terms:
    return {f"z{n}": coefficient for n, coefficient in enumerate(coefficients)}


def _powers(terms: Terms) -> list[tuple[int, Any]]:
    return [(int(key[1:]), term) for key, term in terms.items() if key.startswith("z")]


def _kinks(terms: Terms, ramps: Ramps, wall: Any) -> tuple[Any, Any]:
    """Every change of slope in z, along the last axis."""
    wall = np.reshape(wall, (-1, 1))
    if "ramp" in terms:
        return np.reshape(terms["ramp_at"], (-1, 1)), np.reshape(terms["ramp"], (-1, 1))
    return ramps.depths / wall, ramps.bends * wall * np.reshape(terms.get("table", 0.0), (-1, 1))


def _linearised(terms: Terms, ramps: Ramps, wall: Any) -> Terms:
    """With the membrane and bending stress that have the same force and moment."""
    starts, slopes = _kinks(terms, ramps, wall)
    rest = np.maximum(1 - starts, 0.0)
    force, moment = ((slopes * x).sum(axis=1) for x in (rest**2 / 2, rest**2 / 2 - rest**3 / 6))
    if not (np.ndim(wall) or any(map(np.ndim, terms.values()))):
        force, moment = force[0], moment[0]
    for n, term in _powers(terms):
        force, moment = force + term / (n + 1), moment + term / (n + 2)
    bending = 3 * force - 6 * moment
    return terms | {"pm": force, "pb": bending, "through": force, "bent": bending}


def _reversed(coefficients: list[Any]) -> list[Any]:
    """Of the same polynomial in 1 - z."""
    powers = range(len(coefficients))
    return [(-1) ** n * sum(comb(k, n) * coefficients[k] for k in powers) for n in powers]


def stress_at(terms: Terms, ramps: Ramps, wall: Any, z: Floats) -> Floats:
    """(1 or samples, places). A pipe's moment counts by its stress at the outer radius."""
    own = {key: np.reshape(term, (-1, 1)) for key, term in terms.items()}
    stress = sum(term * z**n for n, term in _powers(own)) + own.get("bending", 0.0) * (1 - 2 * z)
    if "ramp" in own:
        stress = stress + own["ramp"] * np.maximum(z - own["ramp_at"], 0.0)
    if "table" in own:
        listed = np.interp(z * np.reshape(wall, (-1, 1)), ramps.depths, ramps.stresses)
        stress = stress + own["table"] * (listed - ramps.stresses[0])
    return stress + own.get("moment", 0.0)


def wall_of(case: GrowthCase, values: Values) -> Any:
    """What z is measured in."""
    return values.get(f"geometry.{case.geometry.record.wall}", np.inf)


def _given(values: Values, table: str, coefficients: Any, ramps: Ramps, wall: Any, mirror: bool) -> Terms:
    """With `mirror`, as seen from the far face: see `Curve.mirrored` for what then becomes of a table's knots."""
    if coefficients is not None:
        coefficients = [values[f"{table}.coefficients.{n}"] for n in range(len(coefficients))]
    near = {"z0": float(ramps.stresses[0]), "table": 1.0} if coefficients is None else _polynomial(coefficients)
    near = _linearised(near, ramps, wall)
    if not mirror:
        return near
    if coefficients is not None:
        return near | _polynomial(_reversed(coefficients)) | {"pb": -near["pb"]}
    slope = np.cumsum(ramps.bends)[np.searchsorted(ramps.depths, wall) - 1]
    far = {"z0": np.interp(wall, ramps.depths, ramps.stresses), "z1": -(slope + ramps.bends[0]) * wall}
    return near | far | {"pb": -near["pb"]}


def _in_pipe(kind: str, case: GrowthCase, values: Values) -> Terms:
    """Under a unit pressure, force or moment. Pressure on the crack's faces is apart."""
    inner, t, is_inner = values["geometry.inner_radius"], values["geometry.thickness"], case.geometry.side == "inner"
    outer, mean = inner + t, inner + t / 2
    area = np.pi * (outer**2 - inner**2)
    if kind == "moment":
        stress = 4 * outer / (area * (outer**2 + inner**2))
        return {"moment": stress, "pm": stress, "through_moment": 1 / (np.pi * mean**2 * t)}
    if case.geometry.record.is_ring:
        return dict.fromkeys(("z0", "pm", "through"), (np.pi * inner**2 if kind == "pressure" else 1.0) / area)
    # Lamé's hoop stress, as a series in depth over the cracked radius.
    y, hoop = (-t / inner, np.pi * outer**2 / area) if is_inner else (t / outer, np.pi * inner**2 / area)
    series = _polynomial([2 * hoop - is_inner, *((n + 1) * hoop * y**n for n in range(1, 5))])
    return series | {"pm": inner / t, "pb": 0.5 if is_inner else -0.5, "through": mean / t}


def ramps_of_kind(kind: str, case: GrowthCase) -> Ramps:
    """Those of the table that gives a kind of load, or a named profile, if one does."""
    if named := (case.load.profiles or {}).get(kind):
        return ramps_of(named.depths, named.stresses)
    profile = case.load.profile
    return ramps_of(profile.depths, profile.ranges) if profile and profile.kind == kind else _NO_RAMPS


def of_kind(kind: str, case: GrowthCase, values: Values, mirror: bool = False) -> Terms:
    """Under one unit of a kind of load, or of a named profile."""
    ramps, wall = ramps_of_kind(kind, case), wall_of(case, values)
    if named := (case.load.profiles or {}).get(kind):
        given = _given(values, f"load.profiles.{kind}", named.coefficients, ramps, wall, mirror)
        return {key: term for key, term in given.items() if not (named.secondary and key in ("pm", "pb"))}
    if (profile := case.load.profile) and profile.kind == kind:
        given = _given(values, "load.profile", profile.coefficients, ramps, wall, mirror)
        terms = total([(1 / values.get(f"load.profile.{kind}", 1.0), given)])
    elif kind in ("membrane", "bending"):
        terms = dict.fromkeys(("z0", "pm", "through") if kind == "membrane" else ("bending", "pb", "bent"), 1.0)
    else:
        terms = _in_pipe(kind, case, values) if case.geometry.record.is_pipe else {"force": 1.0}
    if kind == "pressure" and case.geometry.side:
        return total([(1.0, terms), (1.0, {"z0": float(case.geometry.side == "inner"), "through": 1.0})])
    return terms


@cache
def _weld_profiles(weld: str, direction: str) -> Floats:
    rows = resources.data_rows("weld_residual_profiles.csv")
    own = (row for row in rows if (row["weld"], row["direction"]) == (weld, direction))
    return np.array([[float(row[f"s{n}"]) for n in range(5)] for row in own])


def _as_welded(profile: ResidualProfile, case: GrowthCase, values: Values) -> Terms:
    """Over the weld's yield strength. A girth weld's profile starts at the bore, and any other at the cracked face."""
    t = wall_of(case, values)
    if profile.weld == "t-joint":
        low, at = np.clip(1.34 - 0.0536 * t, 0, 1), 0.275
        return {"z0": 1.0, "z1": (low - 1) / at, "ramp": (1 - low) * (0.5 / (1 - at) + 1 / at), "ramp_at": at}
    if (profile.weld, profile.direction) == ("girth", "along"):
        bore = np.clip(1 - 0.0143 * (t - 15), 0, 1)
        coefficients = [bore, 1 - bore]
    else:
        heat = values.get("load.residual_profile.heat_input", 0.0) / t
        row = np.searchsorted(_HEAT_LIMITS, heat) if profile.weld == "girth" else 0
        coefficients = list(_weld_profiles(profile.weld, profile.direction)[row].T)
    if profile.weld == "girth" and case.geometry.side == "outer":
        coefficients = _reversed(coefficients)
    return _polynomial(coefficients)


def residual(case: GrowthCase, values: Values, mirror: bool = False) -> Terms:
    """The uniform part and the profile together; empty if there is neither."""
    parts = [(values["load.residual"], {"z0": 1.0, "through": 1.0})] if "load.residual" in values else []
    if profile := case.load.residual_profile:
        table, scale = "load.residual_profile", values.get("load.residual_profile.scale", 1.0)
        if profile.weld:
            parent = values.get("material.yield_strength", 0.0) + WELD_OVERMATCH
            terms, scale = _as_welded(profile, case, values), scale * values.get(f"{table}.yield_strength", parent)
        else:
            ramps = residual_ramps(profile, values)
            terms = _given(values, table, profile.coefficients, ramps, wall_of(case, values), mirror)
        scaled = total([(scale, terms)])
        parts.append((1.0, _linearised(scaled, _NO_RAMPS, wall_of(case, values)) if profile.weld else scaled))
    return total(parts)


def walls(case: GrowthCase, values: Values, shapes: list[Mix], mirror: bool = False) -> dict[str, Wall]:
    """The load's shapes, and then any residual stress, by the names that their parameters begin with."""
    found = {}
    for i, mix in enumerate(shapes):
        terms = total((weight, of_kind(kind, case, values, mirror)) for kind, weight in mix.items())
        found[f"load{i}"] = terms, max((ramps_of_kind(kind, case) for kind in mix), key=lambda ramps: len(ramps.depths))
    if terms := residual(case, values, mirror):
        found["residual"] = terms, residual_ramps(case.load.residual_profile, values)
    return found
