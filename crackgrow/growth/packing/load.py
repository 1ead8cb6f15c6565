"""A case's load and residual stress, with what the case leaves unsaid of them taken at its safe end."""

from typing import Any, NamedTuple

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.loading import spectra, wall_stresses
from crackgrow.growth.loading.histories import EnvelopeTable
from crackgrow.growth.loading.misalignment import is_misaligned, misaligned
from crackgrow.growth.loading.relaxation import Relaxation, relaxation
from crackgrow.growth.loading.wall_stresses import Wall
from crackgrow.growth.schema.assessment import checks
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.defaults import STRONGEST_WELD, is_as_welded
from crackgrow.growth.schema.load_sizes import gas_pressure

# A hole's edge has so many times the stress around it.
_AT_A_HOLE = 3.0
# Among a phase's values: the `Relaxation.part` that earlier phases have left.
RELAXED = "relaxed"


class PackedLoad(NamedTuple):
    """`choices` are those of the `Model`."""

    spectrum: spectra.Spectrum
    walls: dict[str, Wall]
    parameters: dict[str, Any]
    choices: dict[str, Any]
    relaxation: Relaxation

    @property
    def shifts_ratio(self) -> bool:
        """Whether a point may feel another R than those of the spectrum."""
        return bool(self.choices["feels_residual"] or self.choices["reverses"] or self.choices["states"])


def resolved(case: GrowthCase, values: Values, feels_mean: bool) -> Values:
    """With an as-welded toe's residual stress, where that acts on anything, and the pressure of a gas."""
    more = {}
    if is_as_welded(case) and not case.load.has_residual(values) and (feels_mean or "fracture" in checks(case, values)):
        more["load.residual"] = left_in = values.get("material.yield_strength", STRONGEST_WELD)
        if "load.secondary_stress" in values:
            # Together they cannot be more than the larger, and the one that is given may well be the same stress.
            more["load.secondary_stress"] = np.maximum(values["load.secondary_stress"] - left_in, 0.0)
    if case.law.kind == "hydrogen":
        more["law.pressure"] = gas_pressure(case.load, case.geometry.kind, values)
    return Values(values | more, values.samples) if more else values


def _concentration(case: GrowthCase, values: Values) -> Any:
    """The most by which the load is raised at any crack."""
    found: Any = (
        case.load.along.factors.max() if case.load.along else 1.0
    ) * _AT_A_HOLE**case.geometry.record.is_at_hole
    factors = (
        np.nanmax(x, axis=1) if np.ndim(x) > 1 else x for key, x in values.items() if key.endswith("stress_factor")
    )
    return found * np.max(np.broadcast_arrays(1.0, *factors), axis=0)


def _may_be_negative(case: GrowthCase, values: Values) -> bool:
    """Whether the load's K may be, at some point of some crack."""
    profile = case.load.profile
    is_mixed = profile is not None and (profile.ranges is None or profile.ranges.min() < 0)
    return is_mixed or is_misaligned(values) or "bending" in case.load.kinds(case.geometry.kind, values)


def packed_load(case: GrowthCase, values: Values, in_order: bool, feels_mean: bool, relaxes: bool) -> PackedLoad:
    """`values` are `resolved`. `feels_mean` says whether the rate depends on the mean stress."""
    has_residual, may_be_negative = case.load.has_residual(values), _may_be_negative(case, values)
    # Where a residual stress acts on the rate, it decides which cycles open the crack.
    held_open = has_residual or is_as_welded(case)
    load = spectra.spectrum(case.load, case.geometry.kind, values, in_order, held_open or may_be_negative)
    load = misaligned(case, values, load)
    walls, relaxed = wall_stresses.walls(case, values, load.shapes), Relaxation()
    if has_residual and relaxes:
        wall, strength = wall_stresses.wall_of(case, values), values.get("material.yield_strength")
        relaxed = relaxation(walls, load, wall, _concentration(case, values), strength)
        relaxed = relaxed._replace(part=np.maximum(relaxed.part, values.get(RELAXED, 0.0)))
        walls["residual"] = relaxed.of(walls["residual"][0]), walls["residual"][1]
    least, most = load.ratios
    goes_below_zero = np.ndim(least) or least < 0 or most > 1
    secondary = {name for name, profile in (case.load.profiles or {}).items() if profile.secondary}
    choices = {
        "loading": load.kind,
        "uncapped": load.extremes is not None,
        "shapes": tuple(walls)[: len(load.shapes)],
        "states": load.table.states,
        "enveloped": isinstance(load.table, EnvelopeTable),
        "secondary": tuple(shape for shape, mix in zip(walls, load.shapes, strict=False) if secondary & mix.keys()),
        "sea_states": ("own" if np.ndim(load.parameters["range"]) else "shared") if case.load.sea_states else "",
        "feels_residual": has_residual and feels_mean,
        "held_open": held_open,
        "reverses": bool(may_be_negative and (held_open or goes_below_zero) and not load.table.states),
    }
    peaks = {}
    if "assessed_load" in values:
        peaks = {"assessed_load": values["assessed_load"]}
        if in_order and not load.table.states:
            peaks |= dict(zip(("valley", "peak"), load.extents()[0], strict=True))
    elif load.extremes and checks(case, values):
        peaks = load.extremes()
    return PackedLoad(load, walls, load.parameters | peaks, choices, relaxed)
