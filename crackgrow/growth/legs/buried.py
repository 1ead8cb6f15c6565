"""Grows a list's embedded flaws, each by itself, until it is near enough to the surface to count as a surface crack."""

from collections.abc import Callable

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.legs.grown import Buried
from crackgrow.growth.packing.embedded import embedded
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.stepping.job import CYCLE_LIMIT, DEPTH, Outcome

# Grows the samples in one leg, with this much detail.
Backend = Callable[[Packed, str], Outcome]
# A flaw surfaces when its ligament is 0.4 of a, as in ASME XI. Its length is then at least its new depth.
SURFACING = 1 / 1.4
# A limit on cycles that is never reached, and the shortest one.
NEVER, AT_ONCE = 1e300, 1e-9


def grow_buried(
    packed: Packed, cracks: Floats, starts: Floats, limits: Floats, backend: Backend, detail: str
) -> Buried:
    """`starts` has a column for each crack, which is inf where there is none. `limits` has the samples' last cycles."""
    assert packed.centre_depths is not None
    samples, places = np.nonzero((packed.centre_depths > 0) & (starts <= limits[:, None]))
    centres, begun = packed.centre_depths[samples, places], starts[samples, places]
    flaws = embedded(packed, samples, cracks[:, samples, places, None], centres, SURFACING).from_cycle(begun)
    flaws = flaws.changed(cycle_limit=np.maximum(limits[samples] - begun, AT_ONCE))
    out = backend(flaws, detail)
    return Buried(flaws, out, samples, places, begun, centres, out.stops != DEPTH, np.zeros(len(samples), bool))


def surfaced(buried: Buried) -> tuple[Floats, Floats]:
    """The depth and the tips of the surface crack that each flaw becomes, and when; or inf, or NEVER if it grows on."""
    depth, left, right = buried.out.cracks[:, 0, 1:4].T
    depth = depth + buried.packed.parameters["centre_depth"]
    centre, half_length = (left + right) / 2, np.maximum(right - left, depth) / 2
    never = np.where(buried.out.stops == CYCLE_LIMIT, NEVER, np.inf)
    cycles = np.where(buried.remains, never, buried.starts + buried.out.summary[0])
    return np.array([depth, centre - half_length, centre + half_length]), cycles
