"""The scalar loop that keeps the lanes full and calls the vector routines. One compiled copy serves every model."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from crackgrow_kernels.stepping.job import (
    CENTRE_DEPTH,
    EFFORT,
    FIRST_MARK,
    IDENTITY,
    LINK,
    MERGES,
    POSITION,
    RECORD_EVERY,
    STATE_ROWS,
    Job,
    Outcome,
)
from crackgrow_kernels.stepping.lanes import layout as at
from crackgrow_kernels.stepping.scalar import call, inlined

# Times that a recorded step is looked into.
_LOOKS = 48
# The last of the HISTORY_COLUMNS, for a lone crack.
_BY_ITSELF = (1.0, 1.0, 1.0, 1.0, 0.0, 0.0, *[np.nan] * LINK)
_STATE_ROWS = len(STATE_ROWS)


@inlined
def _lanes_in(work: Any, mode: int) -> int:
    """A bit for each lane in this mode."""
    bits = 0
    for lane in range(work.shape[1]):
        bits |= (work[at.MODE, lane] == mode) << lane
    return bits


@inlined
def _any_to_save(work: Any) -> bool:
    """Whether a lane's last step has passed a time at which its sizes are wanted."""
    found = False
    for lane in range(work.shape[1]):
        found |= work[at.SAVE_AT, lane] <= work[at.CYCLES, lane]
    return found


@inlined
def _record(work: Any, lane: int, state: int, always: bool, out: Outcome) -> None:
    """Adds the HISTORY_COLUMNS from the four rows at `state`, if the crack has grown enough since its last."""
    depth, left, right = work[state, lane], work[state + 1, lane], work[state + 2, lane]
    if always or max(depth / work[at.RECORDED, lane], (right - left) / work[at.RECORDED + 1, lane]) > RECORD_EVERY:
        work[at.RECORDED, lane], work[at.RECORDED + 1, lane] = depth, right - left
        place, cycles = out.history_rows[0], min(work[state + 3, lane], work[at.CYCLES, lane])
        out.history_rows[0] = place + 1
        if place < len(out.history):
            for i, value in enumerate((work[at.SAMPLE, lane], work[at.IDENTITY, lane], cycles, depth, left, right)):
                out.history[place, i] = value
            for i in range(FIRST_MARK, LINK):
                out.history[place, 3 + i] = work[at.MARKS - FIRST_MARK + i, lane]
            for i, value in enumerate(_BY_ITSELF):
                out.history[place, 3 + LINK + i] = value


@inlined
def _save(work: Any, lane: int, state: int, since: float, until: float, out: Outcome) -> None:
    """Gives the times in this span the crack in the three rows at `state`, and moves on to the next."""
    sample, place, times = int(work[at.SAMPLE, lane]), int(work[at.SAVE_PLACE, lane]), out.saved.shape[1]
    while place < times and out.saved[sample, place, 0] <= until:
        if out.saved[sample, place, 0] >= since:
            out.saved[sample, place, 1] = work[state, lane]
            out.saved[sample, place, 2] = 0.5 * (work[state + 2, lane] - work[state + 1, lane])
            is_open = work[at.MARKS + CENTRE_DEPTH, lane] == 0
            for size in range(1, 3):
                out.saved[sample, place, size + 2] = out.saved[sample, place, size] * is_open
        place += 1
    work[at.SAVE_PLACE, lane], work[at.SAVE_AT, lane] = place, out.saved[sample, place, 0] if place < times else np.inf


@inlined
def _load(work: Any, singles: Any, lane: int, sample: int, job: Job, out: Outcome) -> None:
    work[at.MODE, lane], work[at.SAMPLE, lane], work[at.STEPS, lane] = at.STALE, sample, 0.0
    work[at.CYCLES, lane] = out.resumed[0, sample] if out.resumed.size else 0.0
    for i in range(FIRST_MARK):
        work[at.STATE + i, lane] = job.cracks[i, sample, 0]
    for i in range(IDENTITY, _STATE_ROWS):
        work[at.MARKS - FIRST_MARK + i, lane] = 0.0
    for i in range(FIRST_MARK, len(job.cracks)):
        work[at.MARKS - FIRST_MARK + i, lane] = job.cracks[i, sample, 0]
    for i in range(len(out.left_range)):
        work[at.LEFT_RANGE + i, lane] = out.left_range[i, sample]
    for i in range(len(job.varying)):
        if job.is_single[i]:
            singles[at.PARAMETERS + i, lane] = job.varying[i, sample]
        else:
            work[at.PARAMETERS + i, lane] = job.varying[i, sample]
    if len(out.history):
        _record(work, lane, at.STATE, False, out)
    if out.saved.size:
        work[at.SAVE_PLACE, lane] = 0.0
        _save(work, lane, at.STATE, work[at.CYCLES, lane], work[at.CYCLES, lane], out)


@inlined
def _unload(work: Any, lane: int, out: Outcome) -> None:
    sample = np.uint64(work[at.SAMPLE, lane])
    for i in range(len(out.cracks) if out.cracks.size else 0):
        out.cracks[i, sample, 0] = work[at.STATE + i if i < FIRST_MARK else at.MARKS - FIRST_MARK + i, lane]
    if out.saved.size:
        _save(work, lane, at.STATE, 0.0, np.inf, out)
    if len(out.history):
        _record(work, lane, at.STATE, True, out)
    out.summary[0, sample] = work[at.CYCLES, lane]
    out.summary[1, sample] = work[at.STATE, lane]
    out.summary[2, sample] = 0.5 * (work[at.STATE + 2, lane] - work[at.STATE + 1, lane])
    out.summary[POSITION, sample] = 0.5 * (work[at.STATE + 2, lane] + work[at.STATE + 1, lane])
    out.summary[MERGES, sample] = out.resumed[MERGES, sample] if out.resumed.size else 0.0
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
            _unload(work, np.uint64(trailing_zeros(lanes)), out)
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
        while out.saved.size and _any_to_save(work):
            call(address, at.SAVE, 0, plan, work, job.levels, job.tables)
            for lane in range(work.shape[1]):
                if work[at.SAVE_AT, lane] <= work[at.CYCLES, lane]:
                    _save(work, lane, at.SHOWN, 0.0, work[at.SAVE_AT, lane], out)
        for look in range((_LOOKS if interpolates else 1) if len(out.history) else 0):
            if interpolates:
                for lane in range(work.shape[1]):
                    work[at.LOOK_AT, lane] = (look + 1) / _LOOKS
                call(address, at.LOOK, 0, plan, work, job.levels, job.tables)
            for lane in range(work.shape[1]):
                if work[at.MOVED, lane] and busy >> lane & 1:
                    _record(work, np.uint64(lane), at.SHOWN if interpolates else at.STATE, False, out)
    return False
