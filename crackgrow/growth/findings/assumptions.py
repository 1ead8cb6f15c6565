"""The samples whose lives an assumption may have made too long."""

from functools import cache
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.life.state import Life
from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.defaults import INTRINSIC_SIZE
from crackgrow.growth.schema.loads import is_by_scale
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.formulas import newman_raju, width_factors
from crackgrow_kernels.model import NEGLECTED
from crackgrow_kernels.stepping import job

# A Weibull load's cap matters if the ranges over it would add this part to the rate, or this part to the peak load.
_MORE_GROWTH, _HIGHER_PEAK = 0.01, 0.05
# The weight function is too low at the deepest point once the mean stress over a crack is this part of the surface's.
_STEEP = 0.1


def _off_centre(packed: Packed, out: job.Outcome) -> Any:
    """Whether a crack that ends alone is far enough from the middle to be changed by it."""
    p, position = packed.parameters, np.abs(out.summary[job.POSITION])
    # The change is by less than 12·(position/edge)·(c/its distance from the edge)², which clears most samples.
    found = 12 * position * out.summary[2] ** 2 > 2 * job.NOTICEABLE * p["edge"] * (p["edge"] - position) ** 2
    if not len(near := np.flatnonzero(found)):
        return False
    width, (depth, half_length) = of_samples(p["width"], near), out.summary[1:3, near]
    u = depth / of_samples(p["thickness"], near)
    distances = width / 2 - position[near], width / 2 + position[near]
    factor, _ = width_factors.off_centre(half_length * np.sqrt(u), *distances)
    found[near] = factor * np.sqrt(newman_raju.width_cosine(half_length, u, width)) > 1 + 2 * job.NOTICEABLE
    return found


@cache
def _laguerre() -> tuple[Floats, Floats]:
    return np.polynomial.laguerre.laggauss(4)


def _beyond_cap(packed: Packed, functions: Functions) -> Floats:
    """What the ranges over the cap would add to the first rate of the deepest crack's depth, as a part of it."""
    p, shape = packed.load.parameters, packed.load.parameters["weibull_shape"]
    samples, top = np.arange(len(packed.counts)), p["weibull_top"]
    depths = np.where(np.arange(packed.cracks.shape[2]) < packed.counts[:, None], packed.cracks[0], 0.0)
    deepest = packed.cracks[:, samples, depths.argmax(axis=1)]
    physics, crack = physics_of(packed, samples, functions), Crack(*deepest[:3])
    point = physics.front(crack.depth, crack.half_length, Setting(Marks(*deepest[3:4]), crack.centre))[0]
    level = physics.largest_level._replace(peak=physics.p.range / (1 - physics.p.ratio))

    def rate(z: Any) -> Any:
        cycle = physics.cycle(point, level.times((z / top) ** (1 / shape)), crack.depth)
        return physics.growth(cycle._replace(relief=0.0))

    largest = physics.cycle(point, level, crack.depth)
    start = top * np.minimum(physics.law.threshold(physics.p, largest) / np.abs(largest.delta_k), 1.0) ** shape
    # Gauss and Laguerre's rule, from the threshold on; and its one point, from the cap on.
    nodes, weights = _laguerre()
    *inside, beyond, at_cap = rate(np.array(np.broadcast_arrays(*(start + z for z in nodes), top + 1.5, top)))
    whole = sum(weight * each for weight, each in zip(weights, inside, strict=True))
    return np.where(whole > 0, np.exp(start - top) * (beyond - at_cap) / whole, np.inf)


def _cap_matters_from(packed: Packed, values: Values, out: job.Outcome, functions: Functions) -> Floats:
    """The cycles, or NaN. A crack that the largest range does not grow would be grown by a larger."""
    load, found = packed.load.parameters, np.full(len(packed.counts), np.nan)
    cycles = np.where(out.stops == job.ARREST, np.inf, out.summary[0])
    if packed.model.toughness_stops:
        quoted = values.get("load.weibull.cycles", np.inf)
        higher_from = quoted ** ((1 + _HIGHER_PEAK) ** load["weibull_shape"])
        found = np.where(cycles > higher_from, higher_from, found)
    if not is_by_scale(values) or "critical_k" in packed.parameters:
        found[np.isinf(cycles) | (_beyond_cap(packed, functions) > _MORE_GROWTH)] = 0.0
    return np.where(packed.counts > 0, found, np.nan)


def _is_steep(depths: Floats, stresses: Floats, depth: Floats) -> Any:
    """Whether a table's stress has mostly died away in a small part of this depth."""
    sizes = np.abs(stresses)
    areas = np.r_[0, np.cumsum(np.diff(depths) * (sizes[1:] + sizes[:-1]) / 2)]
    before = np.searchsorted(depths, depth, side="right") - 1
    area = areas[before] + (depth - depths[before]) * (sizes[before] + np.interp(depth, depths, sizes)) / 2
    return area < _STEEP * sizes[0] * depth


def doubts(case: GrowthCase, values: Values, packed: Packed, life: Life, functions: Functions) -> dict[str, Any]:
    """By the name of a flag, whether each sample raises it, or the cycles from which it does."""
    model, p, out = packed.model, packed.parameters, life.out
    found = {name: out.neglected & 1 << NEGLECTED.index(name) > 0 for name in model.neglected}
    if case.model.row == "published" and model.geometry.has_sides and "width" in p and not functions.geometry:
        found["off_centre"] = _off_centre(packed, out)
    if case.load.weibull:
        found["weibull_cap"] = _cap_matters_from(packed, values, out, functions)
    if p.keys() & {"threshold", "delta_k0"}:
        is_small = (out.summary[1] < p.get("intrinsic_size", INTRINSIC_SIZE)) & (packed.counts > 0)
        found["small_crack_arrest"] = (out.stops == job.ARREST) & is_small
    if (profile := case.load.profile) and profile.ranges is not None and model.geometry.takes_rows:
        found["steep_profile"] = _is_steep(np.asarray(profile.depths), profile.ranges, out.summary[1])
    return found
