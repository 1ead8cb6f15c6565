"""What a user must be told about the load and the law: what was assumed, what is in doubt, and what does nothing."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import Assumption
from crackgrow.case.values import Values
from crackgrow.growth.loading.wall_stresses import ramps_of_kind
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.parameters import ratio_span
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.defaults import INTRINSIC_SIZE, STRONGEST_WELD, is_as_welded
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.stepping import job

_GAS_TEMPERATURES = (230.0, 330.0)
# A valley is an underload if it is further below 0 than this part of the highest peak.
_UNDERLOAD = 0.1
# A Weibull load's cap matters if the ranges over it would add this part to the rate, or this part to the peak load.
_MORE_GROWTH, _HIGHER_PEAK = 0.01, 0.05
# A life of so many times a Weibull load's `cycles` rests on a tail that the quoted range says little of.
_FAR_IN_THE_TAIL = 1e3
# The weight function is too low at the deepest point once the mean stress over a crack is this part of the surface's.
_STEEP = 0.1


@cache
def _laguerre() -> tuple[Floats, Floats]:
    return np.polynomial.laguerre.laggauss(4)


def _beyond_cap(packed: Packed, functions: Functions) -> Floats:
    """What the ranges over the cap would add to the first rate of the deepest crack's depth, as a part of it."""
    samples, shape, top = np.arange(len(packed.counts)), *(packed.parameters[f"weibull_{x}"] for x in ("shape", "top"))
    depths = np.where(np.arange(packed.cracks.shape[2]) < packed.counts[:, None], packed.cracks[0], 0.0)
    deepest = packed.cracks[:, samples, depths.argmax(axis=1)]
    physics, crack = physics_of(packed, samples, functions), Crack(*deepest[:3])
    point = physics.front(crack.depth, crack.half_length, Setting(Marks(*deepest[3 : job.LINK]), crack.centre))[0]

    def rate(z: Any) -> Any:
        cycle = physics.cycle(point, physics.largest_level.times((z / top) ** (1 / shape)), crack.depth)
        return physics.growth(cycle._replace(relief=0.0))

    largest = physics.cycle(point, physics.largest_level, crack.depth)
    start = top * np.minimum(physics.law.threshold(physics.p, largest) / np.abs(largest.delta_k), 1.0) ** shape
    # Gauss and Laguerre's rule, from the threshold on; and its one point, from the cap on.
    nodes, weights = _laguerre()
    *inside, beyond, at_cap = rate(np.array(np.broadcast_arrays(*(start + z for z in nodes), top + 1.5, top)))
    whole = sum(weight * each for weight, each in zip(weights, inside, strict=True))
    return np.where(whole > 0, np.exp(start - top) * (beyond - at_cap) / whole, np.inf)


def _cap_matters_from(packed: Packed, out: job.Outcome, functions: Functions) -> Floats:
    """The cycles, or NaN. A crack that the largest range does not grow would be grown by a larger."""
    p, found = packed.parameters, np.full(len(packed.counts), np.nan)
    cycles = np.where(out.stops == job.ARREST, np.inf, out.summary[0])
    if packed.model.toughness_stops:
        higher_from = np.exp(p["weibull_top"] * (1 + _HIGHER_PEAK) ** p["weibull_shape"])
        found = np.where(cycles > higher_from, higher_from, found)
    found[np.isinf(cycles) | (_beyond_cap(packed, functions) > _MORE_GROWTH)] = 0.0
    return np.where(packed.counts > 0, found, np.nan)


def _is_steep(depths: Floats, stresses: Floats, depth: Floats) -> Any:
    """Whether a table's stress has mostly died away in a small part of this depth."""
    sizes = np.abs(stresses)
    areas = np.r_[0, np.cumsum(np.diff(depths) * (sizes[1:] + sizes[:-1]) / 2)]
    before = np.searchsorted(depths, depth, side="right") - 1
    area = areas[before] + (depth - depths[before]) * (sizes[before] + np.interp(depth, depths, sizes)) / 2
    return area < _STEEP * sizes[0] * depth


def doubts(case: GrowthCase, values: Values, packed: Packed, out: job.Outcome, functions: Functions) -> dict[str, Any]:
    """By the name of a flag, whether each sample raises it, or the cycles from which it does."""
    model, p, found = packed.model, packed.parameters, dict[str, Any]()
    if (span := ratio_span(case.law)) and "least_ratio" not in p:
        found["stress_ratio"] = (packed.load.ratios[0] < span[0]) | (packed.load.ratios[1] > span[1])
    if "law.kelvin" in values:
        found["gas_temperature"] = np.clip(values["law.kelvin"], *_GAS_TEMPERATURES) != values["law.kelvin"]
    if model.loading == "weibull" and not model.uncapped:
        found["weibull_cap"] = _cap_matters_from(packed, out, functions)
    if model.retardation != "none" and not model.feels_residual:
        found["underload"] = np.any([least < -_UNDERLOAD * most for least, most in packed.load.extents()], axis=0)
    if p.keys() & {"threshold", "delta_k0"}:
        is_small = (out.summary[1] < p.get("intrinsic_size", INTRINSIC_SIZE)) & (packed.counts > 0)
        found["small_crack_arrest"] = (out.stops == job.ARREST) & is_small
    tables = [x for mix in packed.load.shapes for kind in mix if len((x := ramps_of_kind(kind, case)).depths)]
    if tables and model.geometry.takes_rows:
        found["steep_profile"] = np.any([_is_steep(x.depths, x.stresses, out.summary[1]) for x in tables], axis=0)
    return found


def _of_residual(case: GrowthCase, values: Values, packed: Packed) -> Iterator[Assumption]:
    model, is_given, profile = packed.model, case.load.has_residual(values), case.load.residual_profile
    has_strength = "material.yield_strength" in values
    if is_as_welded(case) and not is_given:
        if not model.has_residual:
            yield Assumption("weld.stress_relieved", "The toe is as welded, so compressive cycles count in full")
        elif has_strength:
            yield Assumption("load.residual", "The as-welded toe has a uniform residual stress at yield")
        else:
            words = f"{STRONGEST_WELD:g} MPa, as in the strongest structural steel, which holds it at a high R"
            yield Assumption("material.yield_strength", f"The as-welded toe has a residual stress of {words}")
    if not is_given:
        return
    if profile and profile.depths is not None and np.any(profile.depths[-1] < packed.parameters[model.geometry.wall]):
        words = "falls to 0" if profile.ends_in_compression(values) else "keeps its last value"
        yield Assumption("load.residual_profile.depths", f"Beyond its table, the residual stress {words}")
    is_pressed = np.any(values.get("load.residual", 0.0) < 0) or (profile and not profile.weld and profile.may_press)
    if is_pressed and not has_strength and any(np.any(least < 0) for least, _ in packed.load.extents()):
        words = "as in the weakest material that could bear it"
        yield Assumption("material.yield_strength", f"The compressive residual stress relaxes under the load, {words}")


def assumed(case: GrowthCase, values: Values, packed: Packed) -> Iterator[Assumption]:
    """The safe ends that were taken."""
    model = packed.model
    yield from _of_residual(case, values, packed)
    if "threshold" in model.given and "law.intrinsic_size" not in values:
        words = f"by the root of a/(a + {INTRINSIC_SIZE:g} mm)"
        yield Assumption("law.intrinsic_size", f"A short crack's threshold is lower than a long one's, {words}")
    if model.uncapped and case.load.weibull:
        words = ", and fracture is judged at the one that is met once in the life" * bool(model.toughness_stops)
        yield Assumption("load.weibull.capped", f"The Weibull load has ranges of every size{words}")
    if model.enveloped:
        words = "their ranges of K add, largest with largest, and every cycle reaches the highest K that they can make"
        yield Assumption("load.blocks", f"The histories of several loads are each counted by itself: {words}")
    if case.weld and case.load.profile_names:
        yield Assumption(
            "load.profiles", "Mk raises the named profiles too; if they hold the toe's stress, leave out [weld]"
        )
    if model.retardation != "none" and "retardation.constraint" not in values:
        is_thin = "thickness" in model.given and not model.geometry.is_elliptical
        words = "follows from the thickness and the first peak K" if is_thin else "is that of plane strain"
        yield Assumption("retardation.constraint", f"An overload's plastic zone {words}")


def warnings(case: GrowthCase, values: Values, packed: Packed, lives: Floats) -> Iterator[str]:
    """What the user probably did not intend."""
    model, load = packed.model, case.load
    if case.retardation and model.retardation == "none":
        reason = "the load has constant amplitude"
        if load.has_passes:
            reason = f"Willenborg's model only lowers R, which the {case.law.kind} law ignores"
        yield f"retardation: does nothing here, because {reason}"
    if load.history is not None and not packed.load.table.sizes.any():
        reason = "wholly compressive" if np.ptp(load.history.values, axis=0).any() else "constant"
        yield f"load.history: is {reason}, so nothing grows"
    if load.has_residual(values) and not model.feels_residual and not model.toughness_stops:
        yield f"load.residual: does not change the rate of growth, because the {case.law.kind} law ignores R"
    quoted = values.get("load.weibull.cycles", np.inf)
    if model.uncapped and np.any(np.isfinite(lives) & (lives > _FAR_IN_THE_TAIL * quoted)):
        yield (
            f"load.weibull.cycles: a life is over {_FAR_IN_THE_TAIL:,.0f} times as long, so the Weibull distribution "
            "is followed far beyond the range that was quoted; check its shape"
        )
