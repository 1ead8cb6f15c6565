"""Puts a sample into slots, writes its history, and takes it out."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import EFFORT, RECORD_EVERY, Job, Outcome
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import NONE, address_of, read, row, singles, write
from crackgrow_kernels.stepping.rows.moving import plan_survey
from crackgrow_kernels.stepping.scalar import add_history_row, called, inlined

# Histories are looked at about this often in relative growth.
_LOOK_EVERY, _MOST_LOOKS = 0.005, 200


@called
def show(bench: Any, sample: Any, fraction: float, first: int, end: int) -> None:
    """Writes to TRIAL these cracks at a fraction of the step: on the cubic through both ends and their rates."""
    for point in range(3):
        start, stop = row(bench, bench.present + at.STATE + point), row(bench, at.STEPPED + at.STATE + point)
        variable = min(point, bench.points - 1) and (point if bench.points == 3 else at.RIGHT)
        for slot in range(first, end):
            x, span, wait = fraction, sample.span, read(bench, bench.present + at.WAIT + point, slot)
            if wait > 0:
                x, span = max(x * span - wait, 0.0) / max(span - wait, 1e-300), span - wait
            whole, early, late = x * x * (3 - 2 * x), x * (1 - x) * (1 - x), x * x * (x - 1)
            change = stop[slot] - start[slot]
            # Steeper ends than this would make the cubic turn back.
            most = 3 * abs(change)
            ends = early * min(span * read(bench, bench.present + at.RATE + variable, slot), most)
            ends += late * min(span * read(bench, at.STEPPED + at.RATE + variable, slot), most)
            row(bench, at.TRIAL + point)[slot] = start[slot] + whole * change + (-ends if point == at.LEFT else ends)


@inlined
def tips_beside(bench: Any, sample: Any, state: int, slot: int) -> tuple[float, float]:
    """The tips of the crack in this slot, or NaN beyond the row."""
    if sample.first <= slot < sample.first + sample.count:
        return row(bench, state + at.LEFT)[slot], row(bench, state + at.RIGHT)[slot]
    return np.nan, np.nan


@called
def record_row(bench: Any, sample: Any, state: int, cycles: float, every: bool, out: Outcome) -> None:
    """Records every crack from the three rows at `state`, or those that have grown enough since their last rows."""
    last_depth, last_length = row(bench, bench.present + at.RECORDED), row(bench, bench.present + at.RECORDED + 1)
    for slot in range(sample.first, sample.first + sample.count):
        depth, (left, right) = row(bench, state)[slot], tips_beside(bench, sample, state, slot)
        if every or max(depth / last_depth[slot], (right - left) / last_length[slot]) > RECORD_EVERY:
            last_depth[slot], last_length[slot] = depth, right - left
            own = float(sample.index), row(bench, bench.present + at.IDENTITY)[slot], cycles, depth, left, right
            beside = tips_beside(bench, sample, state, slot - 1) + tips_beside(bench, sample, state, slot + 1)
            add_history_row(out, own + beside)


@called
def record_step(bench: Any, sample: Any, kept: float, out: Outcome) -> None:
    """Records the first part of the step that has just been taken. None is shown while a point waits."""
    looks = int(min(sample.span * sample.speed / _LOOK_EVERY, _MOST_LOOKS)) + 1
    for look in range(1, looks + 1):
        cycles = sample.cycles + kept * look / looks * sample.span
        if cycles > sample.merges_end:
            show(bench, sample, kept * look / looks, sample.first, sample.first + sample.count)
            record_row(bench, sample, at.TRIAL, cycles, False, out)


@called
def load(bench: Any, sample: Any, index: int, controls: Any, job: Job, out: Outcome) -> None:
    """Starts a sample in the present area, after the slots that are filled."""
    first, count, area = bench.filled, job.counts[index], bench.present
    sample.index, sample.first, sample.count, sample.area = index, first, count, area
    sample.merges = sample.steps = sample.effort = sample.left = sample.level = 0
    sample.cycles = sample.step = sample.merges_end = sample.level_done = sample.still_cycles = 0.0
    sample.stop, sample.deadline, sample.whole = NONE, np.inf, True
    sample.renewed_first, sample.renewed_last = 0, NONE
    own = controls[index if len(controls) > 1 else 0]
    sample.rtol, sample.reach, sample.first_step, sample.longest = own[0], own[1], own[2], own[3]
    sample.step_limit, sample.cycle_limit, sample.pass_cycles = own[4], own[5], own[6]
    for i in range(len(out.left_range)):
        out.left_range[i, index] = np.nan
    for crack in range(count):
        slot = first + crack
        for i in range(3):
            row(bench, area + at.STATE + i)[slot] = job.cracks[i, index, crack]
            write(bench, area + at.ZONE + i, slot, 0.0)
            write(bench, area + at.WAIT + i, slot, 0.0)
        row(bench, area + at.IDENTITY)[slot] = crack
        write(bench, area + at.SPAN_RATIO, slot, 0.0)
        write(bench, area + at.LINKED, slot, 1.0 if crack + 1 < count else 0.0)
        write(bench, area + at.ALONE, slot, 1.0 if count == 1 else 0.0)
        for i in range(len(job.varying)):
            if job.is_single[i]:
                singles(address_of(bench, area + at.PARAMETERS + i))[slot] = job.varying[i, index]
            else:
                row(bench, area + at.PARAMETERS + i)[slot] = job.varying[i, index]
        plan_survey(bench, sample, slot, 0.0)
    bench.filled += count
    if len(out.history):
        record_row(bench, sample, area + at.STATE, 0.0, True, out)


@called
def unload(bench: Any, sample: Any, out: Outcome) -> None:
    """Writes out a finished sample."""
    index, state, deepest = sample.index, sample.shown, sample.first
    for slot in range(sample.first, sample.first + sample.count):
        if row(bench, state)[slot] > row(bench, state)[deepest]:
            deepest = slot
        if len(out.cracks):
            out.cracks[index, slot - sample.first, 0] = row(bench, bench.present + at.IDENTITY)[slot]
            for i in range(3):
                out.cracks[index, slot - sample.first, 1 + i] = row(bench, state + i)[slot]
    if len(out.history):
        record_row(bench, sample, state, sample.cycles, True, out)
    out.summary[0, index], out.summary[1, index] = sample.cycles, row(bench, state)[deepest]
    out.summary[2, index] = 0.5 * (row(bench, state + at.RIGHT)[deepest] - row(bench, state + at.LEFT)[deepest])
    out.summary[3, index], out.summary[EFFORT, index], out.stops[index] = sample.merges, sample.effort, sample.stop
