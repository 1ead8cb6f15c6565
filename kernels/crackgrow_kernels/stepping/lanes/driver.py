"""The scalar loop that keeps the lanes full and calls the vector routines. One compiled copy serves every model."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from crackgrow_kernels.stepping.job import EFFORT, FIRST_MARK, POSITION, RECORD_EVERY, Job, Outcome
from crackgrow_kernels.stepping.lanes import layout as at
from crackgrow_kernels.stepping.scalar import call, inlined

# Times that a recorded step is looked into.
_LOOKS = 48
# The last of the HISTORY_COLUMNS, for a lone crack.
_BY_ITSELF = (1.0, 1.0, 1.0, 1.0, 0.0, 0.0, np.nan, np.nan, np.nan, 1.0, 0.0)


@inlined
def _lanes_in(work: Any, mode: int) -> int:
    """A bit for each lane in this mode."""
    bits = 0
    for lane in range(work.shape[1]):
        bits |= (work[at.MODE, lane] == mode) << lane
    return bits


@inlined
def _add_history_row(out: Outcome, row: tuple[float, ...]) -> None:
    """Adds the HISTORY_COLUMNS, if there is room."""
    place = out.history_rows[0]
    out.history_rows[0] = place + 1
    if place < len(out.history):
        for column in range(len(row)):
            out.history[place, column] = row[column]


@inlined
def _record(work: Any, lane: int, state: int, always: bool, out: Outcome) -> None:
    """Adds a history row from the four rows at `state`, if the crack has grown enough since its last."""
    depth, left, right = work[state, lane], work[state + 1, lane], work[state + 2, lane]
    if always or max(depth / work[at.RECORDED, lane], (right - left) / work[at.RECORDED + 1, lane]) > RECORD_EVERY:
        work[at.RECORDED, lane], work[at.RECORDED + 1, lane] = depth, right - left
        cycles = min(work[state + 3, lane], work[at.CYCLES, lane])
        crack = work[at.SAMPLE, lane], work[at.IDENTITY, lane], cycles, depth, left, right
        _add_history_row(out, (*crack, work[at.MARKS, lane], work[at.MARKS + 1, lane], *_BY_ITSELF))


@inlined
def _load(work: Any, singles: Any, lane: int, sample: int, job: Job, out: Outcome) -> None:
    work[at.MODE, lane], work[at.SAMPLE, lane] = at.STALE, sample
    work[at.CYCLES, lane] = work[at.STEPS, lane] = work[at.IDENTITY, lane] = 0.0
    if job.handed.size:
        work[at.CYCLES, lane], work[at.IDENTITY, lane] = job.handed[-2, sample, 0], job.handed[-1, sample, 0]
    for i in range(2 * (len(job.cracks) > 3)):
        work[at.MARKS + i, lane] = job.cracks[FIRST_MARK + i, sample, 0]
    for i in range(3):
        work[at.STATE + i, lane] = job.cracks[i, sample, 0]
    for i in range(len(out.left_range)):
        work[at.LEFT_RANGE + i, lane] = out.left_range[i, sample]
    for i in range(len(job.varying)):
        if job.is_single[i]:
            singles[at.PARAMETERS + i, lane] = job.varying[i, sample]
        else:
            work[at.PARAMETERS + i, lane] = job.varying[i, sample]
    if len(out.history):
        _record(work, lane, at.STATE, True, out)


@inlined
def _unload(work: Any, lane: int, job: Job, out: Outcome) -> None:
    sample = np.uint64(work[at.SAMPLE, lane])
    if len(out.cracks):
        out.cracks[sample, 0, 0] = work[at.IDENTITY, lane]
        for i in range(3):
            out.cracks[sample, 0, 1 + i] = work[at.STATE + i, lane]
        for i in range(len(job.cracks) - FIRST_MARK - 1):
            out.cracks[sample, 0, 1 + FIRST_MARK + i] = job.cracks[FIRST_MARK + i, sample, 0]
    if len(out.history):
        _record(work, lane, at.STATE, True, out)
    out.summary[0, sample] = work[at.CYCLES, lane]
    out.summary[1, sample] = work[at.STATE, lane]
    out.summary[2, sample] = 0.5 * (work[at.STATE + 2, lane] - work[at.STATE + 1, lane])
    out.summary[POSITION, sample] = 0.5 * (work[at.STATE + 2, lane] + work[at.STATE + 1, lane])
    out.summary[EFFORT, sample] += work[at.STEPS, lane]
    out.stops[sample] = int(work[at.STOP, lane])
    for i in range(len(out.left_range)):
        out.left_range[i, sample] = work[at.LEFT_RANGE + i, lane]
    work[at.MODE, lane] = at.IDLE


def drive(address: int, interpolates: bool, plan: Any, work: Any, singles: Any, job: Job, out: Outcome) -> bool:
    """Grows every sample of the job. False if it was cancelled. `singles` is the workspace seen as float32."""
    loaded, busy = 0, 0
    while not job.cancel[0]:
        lanes = _lanes_in(work, at.DONE)
        busy &= ~lanes
        while lanes:
            _unload(work, np.uint64(trailing_zeros(lanes)), job, out)
            lanes &= lanes - 1
        lanes = ~busy if work.shape[1] == 64 else ~busy & ((1 << work.shape[1]) - 1)
        while lanes and loaded < len(job.counts):
            if job.counts[loaded]:
                _load(work, singles, np.uint64(trailing_zeros(lanes)), np.uint64(loaded), job, out)
                busy |= lanes & -lanes
                lanes &= lanes - 1
            loaded += 1
        if not busy:
            return True
        plan[at.STRIPS] = (63 - leading_zeros(busy)) // at.STRIP + 1
        call(address, at.SURVEY, 0, plan, work, job.levels, job.tables)
        call(address, at.ADVANCE, 0, plan, work, job.levels, job.tables)
        for look in range((_LOOKS if interpolates else 1) if len(out.history) else 0):
            if interpolates:
                for lane in range(work.shape[1]):
                    work[at.LOOK_AT, lane] = (look + 1) / _LOOKS
                call(address, at.LOOK, 0, plan, work, job.levels, job.tables)
            for lane in range(work.shape[1]):
                if work[at.MOVED, lane] and busy >> lane & 1:
                    _record(work, np.uint64(lane), at.SHOWN if interpolates else at.STATE, False, out)
    return False
