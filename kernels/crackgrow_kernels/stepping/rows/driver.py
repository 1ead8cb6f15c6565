"""The scalar loop that keeps the slots full and calls the vector routines. One compiled copy serves every model.

Each sample takes its own steps, whichever others share its vectors, so nothing chosen here changes a result.
"""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import Job, Outcome
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.events import carry_to_deadline
from crackgrow_kernels.stepping.rows.merging import any_is_due, merge_and_move
from crackgrow_kernels.stepping.rows.moving import begin_moves, make_moves, plan_move
from crackgrow_kernels.stepping.rows.outcomes import after_step, after_survey, weigh_step
from crackgrow_kernels.stepping.rows.recording import load, unload
from crackgrow_kernels.stepping.rows.state import (
    ADAPTIVE,
    NONE,
    address_of,
    blocks_over,
    call_routine,
    count_down_line,
    count_up_line,
    fill_line,
    integers,
    note_moment,
    row,
)
from crackgrow_kernels.stepping.scalar import called, inlined

# While the samples that wait fill less than this part of the slots, the others step on, and theirs is thrown away.
_MOST_WAITING = 0.2


@inlined
def _plan_step(run: Any, sample: Any, spills: bool) -> None:
    """Writes SPAN and LIFE. It is quicker if it may spill into the slots that follow."""
    span, life = sample.next_span, sample.life
    slot, end = sample.first, sample.first + sample.count
    note_moment(run, slot, end, sample.cycles + span)
    while slot + (0 if spills else 7) < end:
        fill_line(address_of(run, at.SPAN) + 8 * slot, span)
        fill_line(address_of(run, at.LIFE) + 8 * slot, life)
        slot += 8
    while slot < end:
        row(run, at.SPAN)[slot], row(run, at.LIFE)[slot] = span, life
        slot += 1


@inlined
def _move_whole(run: Any, sample: Any) -> None:
    first, sample.first = sample.first, run.filled
    plan_move(run, sample.area, first, sample.count)
    _plan_step(run, sample, True)


@called
def _attend_to(run: Any, sample: Any, stepped: bool) -> bool:
    """Acts on a sample's step and plans its move, with any merges that are due. False if it has ended."""
    if stepped and not sample.waits:
        after_step(run, sample)
    else:
        sample.area, sample.waits = run.present, False
    merges = sample.stop == NONE and any_is_due(run, sample)
    if sample.stop == NONE and not merges and sample.deadline < np.inf:
        carry_to_deadline(run, sample)
    if sample.stop != NONE:
        unload(run, sample)
        return False
    if merges:
        merge_and_move(run, sample)
    else:
        _move_whole(run, sample)
    return True


@inlined
def _take_in_surveys(run: Any, samples: Any, order: Any, flying: int) -> int:
    """Gives the slots of the samples that must stop or merge again before their next step."""
    waiting = 0
    for place in range(flying):
        sample = samples[np.uint64(order[place])]
        if sample.renewed_last != NONE:
            after_survey(run, sample)
            sample.waits = sample.stop != NONE or sample.deadline < np.inf or any_is_due(run, sample)
            waiting += sample.count * sample.waits
            _plan_step(run, sample, False)
    return waiting


@inlined
def _count_sides(run: Any, samples: Any, order: Any, flying: int) -> None:
    """Writes BEFORE and AFTER, which are 0 in the empty slots that a routine may reach."""
    before, after = address_of(run, at.BEFORE), address_of(run, at.AFTER)
    for place in range(flying):
        sample = samples[np.uint64(order[place])]
        for passed in range(0, sample.count, 8):
            count_up_line(before + 8 * (sample.first + passed), passed)
            count_down_line(after + 8 * (sample.first + passed), sample.count - 1 - passed)
    for empty in range(run.filled, run.filled + at.BLOCK, 8):
        fill_line(before + 8 * empty, 0.0)
        fill_line(after + 8 * empty, 0.0)


@inlined
def _note_arrays(run: Any, controls: Any, job: Job, out: Outcome) -> None:
    """Arrays are dear to pass from function to function, so the run's record holds their addresses."""
    run.cracks, run.counts, run.varying = job.cracks.ctypes.data, job.counts.ctypes.data, job.varying.ctypes.data
    run.levels, run.tables, run.is_single = (
        job.levels.ctypes.data,
        job.tables.ctypes.data,
        job.is_single.ctypes.data,
    )
    run.samples, run.widest, run.varying_count = len(job.counts), job.cracks.shape[2], len(job.varying)
    run.crack_rows, run.neglected = len(job.cracks), out.neglected.ctypes.data
    integers(run.plan)[at.WIDEST] = run.widest
    run.own_levels, run.level_count, run.level_width = len(job.levels) > 1, job.levels.shape[1], job.levels.shape[2]
    run.controls, run.control_stride = controls.ctypes.data, controls.strides[0] * (len(controls) > 1)
    run.summary, run.stop_list, run.left_range = (
        out.summary.ctypes.data,
        out.stops.ctypes.data,
        out.left_range.ctypes.data,
    )
    run.final, run.final_width = out.cracks.ctypes.data, out.cracks.shape[2] * (out.cracks.size > 0)
    run.final_rows, run.resumed = len(out.cracks), out.resumed.ctypes.data * (out.resumed.size > 0)
    run.saved, run.save_count = out.saved.ctypes.data, out.saved.shape[1]
    run.merge_log, run.history, run.history_room = (
        out.merges.ctypes.data,
        out.history.ctypes.data,
        len(out.history),
    )
    run.history_rows = out.history_rows.ctypes.data * (len(out.history) > 0)


def drive(runs: Any, samples: Any, order: Any, controls: Any, room: int, job: Job, out: Outcome) -> bool:
    """Grows every sample of the job, in about `room` slots. False if it was cancelled.

    `order` lists the records in `samples`: first those in flight, from left to right, then the free ones.
    """
    run, loaded, flying, stepped = runs[0], 0 * room, 0 * room, room > 0
    _note_arrays(run, controls, job, out)
    may_skip = run.method == ADAPTIVE and not run.history_rows
    while not job.cancel[0]:
        for place in range(flying if stepped else 0):
            sample = samples[np.uint64(order[place])]
            if sample.waits:
                sample.uneventful = False
            else:
                weigh_step(run, sample)
        begin_moves(run)
        kept = 0
        for place in range(flying):
            record = order[place]
            sample = samples[np.uint64(record)]
            if stepped and may_skip and sample.uneventful:
                _move_whole(run, sample)
                stays = True
            else:
                stays = _attend_to(run, sample, stepped)
            if stays:
                order[place], order[kept] = order[kept], record
                kept += 1
        flying = kept
        make_moves(run)
        while loaded < len(job.counts) and (stepped or not flying):
            if flying and run.filled + job.counts[loaded] > room:
                break
            if job.counts[loaded]:
                load(run, samples[order[flying]], loaded)
                flying += 1
            loaded += 1
        if not flying:
            return True
        if run.wide:
            _count_sides(run, samples, order, flying)
        stepped, whole = True, blocks_over(at.FIRST_SLOT, run.filled)
        integers(run.plan)[at.FILLED] = run.filled
        if run.block_count:
            integers(run.plan)[at.WHOLE] = whole
            call_routine(run, at.SURVEY, at.TO_SURVEY * at.LIST + run.block_count)
            stepped = _take_in_surveys(run, samples, order, flying) < _MOST_WAITING * run.filled
        if stepped:
            integers(run.plan)[at.WHOLE] = whole
            call_routine(run, at.ADVANCE, whole)
    return False
