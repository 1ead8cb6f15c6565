"""Rainflow counting in linear time, following ASTM E1049, sections 5.4.4 and 5.4.5."""

from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from crackgrow_kernels import disk_cache

Cycles = tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]


@numba.njit
def _reversals(history: NDArray[np.float64], start: int, points: int) -> NDArray[np.int64]:
    """The positions of the ends and turning points among `points` values from `start`, wrapping round."""
    found = np.empty(points, np.int64)
    found[0] = start
    last = 0
    rising = False
    for step in range(start + 1, start + points):
        at = step if step < len(history) else step - len(history)
        if history[at] != history[found[last]]:
            rises = history[at] > history[found[last]]
            if last == 0 or rises != rising:
                last += 1
            found[last] = at
            rising = rises
    return found[: last + 1]


def _count(history: NDArray[np.float64], repeated: bool) -> Cycles:
    start = np.argmax(history) if repeated else 0
    turns = _reversals(history, start, len(history) + repeated)
    total = len(turns)
    level = history[turns]

    # Each counted range is filed under the earlier of its two reversals, which no other range starts from.
    partner = np.full(total, -1, np.int64)
    whole = np.zeros(total, np.bool_)
    stack = np.empty(total, np.int64)
    bottom, top = 0, -1
    for turn in range(total):
        top += 1
        stack[top] = turn
        while top - bottom >= 2:
            first, second = stack[top - 2], stack[top - 1]
            # X < Y, by comparing levels: a difference would round.
            if level[turn] < level[first] if level[first] > level[second] else level[turn] > level[first]:
                break
            partner[first] = second
            if top - bottom == 2 and not repeated:
                bottom += 1
            else:
                whole[first] = True
                top -= 2
                stack[top] = turn
    for held in range(bottom, top):
        partner[stack[held]] = stack[held + 1]

    # A counting sort by the peak's place in the history as given. Two half cycles may share a peak.
    places = np.zeros(len(history) + 1, np.int64)
    for first in range(total):
        if partner[first] >= 0:
            high = first if level[first] > level[partner[first]] else partner[first]
            places[turns[high] + 1] += 1
    for at in range(len(history)):
        places[at + 1] += places[at]
    peak, valley, counts = np.empty(places[-1]), np.empty(places[-1]), np.empty(places[-1])
    for first in range(total):
        second = partner[first]
        if second >= 0:
            high, low = (first, second) if level[first] > level[second] else (second, first)
            row = places[turns[high]]
            places[turns[high]] += 1
            peak[row], valley[row], counts[row] = level[high], level[low], 1.0 if whole[first] else 0.5
    return peak, valley, counts


@cache
def _compiled() -> Any:
    if numba.config.DISABLE_JIT:
        return _count
    return disk_cache.compiled(_count, (numba.float64[::1], numba.boolean), lambda: None, allocates=True)


def count(history: NDArray[np.float64], repeated: bool) -> Cycles:
    """The peak, valley and count of each cycle of a finite history that is not empty, in the order of the peaks.

    A repeated history is counted from its highest peak round to that peak again, which leaves no half cycles.
    """
    return _compiled()(np.require(history, np.float64, ["C", "W"]), repeated)
