"""The samples whose lives an assumption may have made too long."""

from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.life.state import Life
from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.formulas import newman_raju, width_factors
from crackgrow_kernels.model import NEGLECTED
from crackgrow_kernels.stepping import job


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


def doubts(case: GrowthCase, values: Values, packed: Packed, life: Life, functions: Functions) -> dict[str, Any]:
    """By the name of a flag, whether each sample raises it, or the cycles from which it does."""
    model, p, out = packed.model, packed.parameters, life.out
    found = {name: out.neglected & 1 << NEGLECTED.index(name) > 0 for name in model.neglected}
    if case.model.row == "published" and model.geometry.has_sides and "width" in p and not functions.geometry:
        found["off_centre"] = _off_centre(packed, out)
    return found
