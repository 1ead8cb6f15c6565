"""The flaws that close cracks make together, in all samples at once. `state` has the CRACK_ROWS but the link."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.formulas.interaction import GAP_LIMITS
from crackgrow_kernels.stepping.job import FIRST_MARK

# A life may end just as two cracks come close enough, which is found only to the solver's tolerance.
_NEARLY = 1e-3


def _close_pairs(packed: Packed, owners: NDArray[np.intp], state: Floats, turn: Floats) -> NDArray[np.intp]:
    """(2, pairs): a crack, and a close one that begins to its right. The cracks are in order of left tip."""
    (depth, left, right), marks = state[:FIRST_MARK], state[FIRST_MARK:]
    half, places, counts = (right - left) / 2, np.arange(len(owners)), np.bincount(owners)[owners]
    first, limit = np.searchsorted(owners, owners), GAP_LIMITS[packed.model.combination]
    farthest, pairs = limit(depth, half, depth.max(), half.max()) * (1 + _NEARLY), [np.zeros((2, 0), np.intp)]
    for step in range(1, counts.max()):
        turns, other = np.divmod(places - first[places] + step, counts[places])
        other += first[places]
        gap = left[other] + np.where(turns > 0, turn[places], 0.0) - right[places]
        in_reach = (step < counts[places]) & (gap <= farthest[places])
        places, other, gap = places[in_reach], other[in_reach], gap[in_reach]
        if not len(places):
            break
        own, theirs = Marks(*marks[:, places]), Marks(*marks[:, other])
        close = gap <= limit(depth[places], half[places], depth[other], half[other]) * (1 + _NEARLY)
        close &= own.shares_face(theirs)
        close &= own.apart(theirs) <= of_samples(packed.parameters.get("largest_offset", np.inf), owners[places])
        pairs.append(np.array([places[close], other[close]]))
    return np.hstack(pairs)


def _of_groups(extreme: Any, groups: NDArray[np.intp], values: Floats) -> Floats:
    found = values.copy()
    extreme.at(found, groups, values)
    return found[groups]


def envelopes(packed: Packed, owners: NDArray[np.intp], state: Floats) -> Floats:
    """For each crack, the envelope of its chain of close neighbours. `owners` has each one's sample, in order."""
    is_ring, state = packed.model.is_ring, state.copy()
    turn = np.full(len(owners), 2 * of_samples(packed.parameters["edge"], owners) if is_ring else np.inf)
    if is_ring:
        state[1:3] -= turn * np.floor(state[1] / turn)
    order = np.lexsort((state[1], owners))
    state = state[:, order]
    pairs, groups = _close_pairs(packed, owners, state, turn), np.arange(len(owners))
    while np.any(groups[pairs[0]] != groups[pairs[1]]):
        np.minimum.at(groups, groups[pairs], groups[pairs[::-1]])
        groups = groups[groups]
    if is_ring:
        # A chain begins at the crack that no other leads to. Without one, it closes the ring.
        heads = state[1].copy()
        heads[pairs[1]] = np.inf
        start = _of_groups(np.minimum, groups, heads)
        state[1:3] += turn * (state[1] < start)
        state[2] += np.where(np.isinf(start), turn, 0.0)
    found = np.array([_of_groups(np.minimum if i == 1 else np.maximum, groups, row) for i, row in enumerate(state)])
    found[2] = np.minimum(found[2], found[1] + turn)
    return found[:, np.argsort(order)]
