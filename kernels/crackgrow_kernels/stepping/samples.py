"""Scalar code that puts a sample into a lane, records it, and takes it out."""

from typing import Any

import numpy as np
from numba import njit

from crackgrow_kernels.stepping import layout as at
from crackgrow_kernels.stepping.job import Job, Outcome

# A crack gets a history row when its depth or its length has grown by this factor.
_RECORD_EVERY = 1.02
NONE = -1

# Without reference counting, passing arrays between these functions costs nothing.
scalar = njit(error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


@scalar
def block(index: int) -> int:
    """The first row of a crack's block."""
    return at.ROW_START + index * at.CRACK_ROWS


@scalar
def record(
    work: Any, lane: int, start: int, state: int, neighbours: tuple[int, int], cycles: float, out: Outcome
) -> None:
    """Adds a history row for the crack whose block is at `start`, from the three rows at `state` within it.

    `neighbours` are the first of the three rows of the cracks to its left and right, or NONE.
    """
    row = out.history_rows[0]
    out.history_rows[0] = row + 1
    work[start + at.RECORDED, lane] = work[start + state, lane]
    work[start + at.RECORDED + 1, lane] = work[start + state + 2, lane] - work[start + state + 1, lane]
    if row < len(out.history):
        out.history[row, 0] = work[at.SAMPLE, lane]
        out.history[row, 1] = work[start + at.IDENTITY, lane]
        out.history[row, 2] = cycles
        for i in range(3):
            out.history[row, 3 + i] = work[start + state + i, lane]
        for i in range(4):
            neighbour = neighbours[i // 2]
            out.history[row, 6 + i] = np.nan if neighbour == NONE else work[neighbour + 1 + i % 2, lane]


@scalar
def record_row(work: Any, lane: int, state: int, cycles: float, every: bool, out: Outcome) -> None:
    """Records every crack in the lane, or those that have grown enough since their last rows."""
    count = int(work[at.COUNT, lane])
    for index in range(count):
        start = block(index)
        depth, length = work[start + state, lane], work[start + state + 2, lane] - work[start + state + 1, lane]
        grown = max(depth / work[start + at.RECORDED, lane], length / work[start + at.RECORDED + 1, lane])
        if every or grown > _RECORD_EVERY:
            before = block(index - 1) + state if index else NONE
            after = block(index + 1) + state if index + 1 < count else NONE
            record(work, lane, start, state, (before, after), cycles, out)


@scalar
def load(work: Any, lane: int, sample: int, job: Job, out: Outcome) -> None:
    """Starts a sample."""
    work[at.MODE, lane], work[at.SAMPLE, lane], work[at.COUNT, lane] = at.STALE, sample, job.counts[sample]
    for row in range(at.CYCLES, at.LAST_CLEARED + 1):
        work[row, lane] = 0.0
    for i in range(len(out.left_range)):
        work[at.LEFT_RANGE + i, lane] = np.nan
    for i in range(len(job.varying)):
        work[job.varying_rows[i], lane] = job.varying[i, sample]
    for index in range(job.counts[sample]):
        start = block(index)
        work[start + at.IDENTITY, lane] = index
        for i in range(3):
            work[start + at.STATE + i, lane] = job.cracks[i, sample, index]
            work[start + at.CLOCK + i, lane] = work[start + at.ZONE + i, lane] = 0.0
    if len(out.history):
        record_row(work, lane, at.STATE, 0.0, True, out)


@scalar
def unload(work: Any, lane: int, job: Job, out: Outcome) -> None:
    """Writes out a finished sample and frees its lane."""
    sample, count, deepest = int(work[at.SAMPLE, lane]), int(work[at.COUNT, lane]), block(0)
    for index in range(count):
        start = block(index)
        if work[start + at.STATE, lane] > work[deepest + at.STATE, lane]:
            deepest = start
        if len(out.cracks):
            out.cracks[sample, index, 0] = work[start + at.IDENTITY, lane]
            for i in range(3):
                out.cracks[sample, index, 1 + i] = work[start + at.STATE + i, lane]
    if len(out.history):
        record_row(work, lane, at.STATE, work[at.CYCLES, lane], True, out)
    out.summary[0, sample] = work[at.CYCLES, lane]
    out.summary[1, sample] = work[deepest + at.STATE, lane]
    out.summary[2, sample] = 0.5 * (work[deepest + at.STATE + 2, lane] - work[deepest + at.STATE + 1, lane])
    out.summary[3, sample] = job.counts[sample] - count
    out.stops[sample] = int(work[at.STOP, lane])
    for i in range(len(out.left_range)):
        out.left_range[i, sample] = work[at.LEFT_RANGE + i, lane]
    work[at.MODE, lane] = at.IDLE
