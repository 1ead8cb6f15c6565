"""Rainflow counting in linear time, following ASTM E1049, sections 5.4.4 and 5.4.5."""

from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from crackgrow_kernels import disk_cache

Cycles = tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]


@numba.njit
def _add_reversals(points: NDArray[np.float64], level: NDArray[np.float64], last: int) -> int:
    """Carries on the levels of the ends and turning points, of which `last` may still move. Gives the new last one.

    A noisy history would mislead the processor at every other point, so there is no branch.
    """
    before = level[last]
    direction = 0 if last == 0 else 1 if before > level[last - 1] else -1
    for point in points:
        change = int(point > before) - int(point < before)
        last += (change != 0) & (change != direction)
        level[np.uint64(last)], before = point, point
        direction = change if change else direction
    return last


def _count(history: NDArray[np.float64], repeated: bool) -> Cycles:
    # Fresh memory costs more than the counting does, so little is used, and only the top of the stack is touched.
    start, level = np.argmax(history) if repeated else 0, np.empty(len(history) + 1)
    level[0] = history[start]
    joint = _add_reversals(history[start:], level, 0)
    at_joint, total = level[joint], _add_reversals(history[: (start + 1) * repeated], level, joint) + 1

    # Peaks and valleys alternate. A whole cycle is filed under its peak.
    first_peak = int(total > 1 and level[0] < level[1])
    valleys, stack, bottom, top = np.empty(total // 2 + 1), np.empty(total, np.int64), 0, -1
    for turn in range(total):
        sign = 1.0 - 2.0 * ((turn + first_peak) & 1)
        # X ≥ Y, by comparing levels: a difference would round.
        while top - bottom >= 1 and sign * level[turn] >= sign * level[stack[top - 1]]:
            if top - bottom == 1 and not repeated:
                bottom += 1
            else:
                is_peak = int(sign > 0)
                valleys[stack[top - is_peak] >> 1] = level[stack[top - 1 + is_peak]]
                top -= 2
        top += 1
        stack[top] = turn

    # What is left on the stack is half cycles. Two may share a peak.
    cycles = (total - 1 - top) // 2 + top
    peak, valley, counts = np.empty(cycles), np.empty(cycles), np.ones(cycles)
    if repeated:
        wrapped = min((joint + 1 + (level[joint] == at_joint)) // 2, cycles)
        for row in range(cycles):
            place = row + wrapped if row + wrapped < cycles else row + wrapped - cycles
            peak[row], valley[row] = level[2 * place], valleys[place]
        return peak, valley, counts
    row, held = 0, 0
    for turn in range(first_peak, total, 2):
        held += held < top and stack[held] < turn
        if stack[held] != turn:
            peak[row], valley[row], row = level[turn], valleys[turn >> 1], row + 1
            continue
        for other in range(held - 1, held + 2, 2):
            if 0 <= other <= top:
                peak[row], valley[row], counts[row], row = level[turn], level[stack[other]], 0.5, row + 1
        held += held < top
    return peak, valley, counts


@cache
def _compiled() -> Any:
    if numba.config.DISABLE_JIT:
        return _count
    return disk_cache.compiled(
        _count, (numba.types.Array(numba.float64, 1, "C", readonly=True), numba.boolean), lambda: None, allocates=True
    )


def count(history: NDArray[np.float64], repeated: bool) -> Cycles:
    """The peak, valley and count of each cycle of a finite history that is not empty, in the order of the peaks.

    A repeated history is counted from its highest peak round to that peak again, which leaves no half cycles.
    """
    points = np.require(history, np.float64, ["C", "A"]).view()
    points.flags.writeable = False
    return _compiled()(points, repeated)
