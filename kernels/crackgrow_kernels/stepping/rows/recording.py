"""Puts a sample into slots, writes its history, and takes it out."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import ALONE, CRACK_COLUMNS, RECORD_EVERY
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import NONE, address_of, doubles, integers, octets, read, row, singles, write
from crackgrow_kernels.stepping.rows.moving import plan_survey
from crackgrow_kernels.stepping.scalar import called, inlined

# Histories are looked at about this often in relative growth.
_LOOK_EVERY, _MOST_LOOKS = 0.005, 200
_CRACK_COLUMNS = len(CRACK_COLUMNS)


@called
def add_history_row(bench: Any, values: tuple[float, ...]) -> None:
    """Adds the HISTORY_COLUMNS, if there is room."""
    place = integers(bench.history_rows)[0]
    integers(bench.history_rows)[0] = place + 1
    for column in range(len(values) if place < bench.history_room else 0):
        doubles(bench.history)[place * len(values) + column] = values[column]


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
def record_row(bench: Any, sample: Any, state: int, cycles: float, every: bool) -> None:
    """Records every crack from the three rows at `state`, or those that have grown enough since their last rows."""
    last_depth, last_length = row(bench, bench.present + at.RECORDED), row(bench, bench.present + at.RECORDED + 1)
    for slot in range(sample.first, sample.first + sample.count):
        depth, (left, right) = row(bench, state)[slot], tips_beside(bench, sample, state, slot)
        if every or max(depth / last_depth[slot], (right - left) / last_length[slot]) > RECORD_EVERY:
            last_depth[slot], last_length[slot] = depth, right - left
            own = float(sample.index), row(bench, bench.present + at.IDENTITY)[slot], cycles, depth, left, right
            beside = tips_beside(bench, sample, state, slot - 1) + tips_beside(bench, sample, state, slot + 1)
            add_history_row(bench, own + beside)


@called
def record_step(bench: Any, sample: Any, kept: float) -> None:
    """Records the first part of the step that has just been taken. None is shown while a point waits."""
    looks = int(min(sample.span * sample.speed / _LOOK_EVERY, _MOST_LOOKS)) + 1
    for look in range(1, looks + 1):
        cycles = sample.began + kept * look / looks * sample.span
        if cycles > sample.merges_end:
            show(bench, sample, kept * look / looks, sample.first, sample.first + sample.count)
            record_row(bench, sample, at.TRIAL, cycles, False)


@called
def load(bench: Any, sample: Any, index: int) -> None:
    """Starts a sample in the present area, after the slots that are filled."""
    first, count, area = bench.filled, integers(bench.counts)[index], bench.present
    sample.index, sample.first, sample.count, sample.area = index, first, count, area
    sample.merges = sample.steps = sample.effort = sample.left = sample.level = 0
    sample.cycles = sample.life = sample.step = sample.last_fit = sample.merges_end = sample.level_done = (
        sample.still_cycles
    ) = 0.0
    sample.stop, sample.deadline, sample.whole = NONE, np.inf, True
    sample.renewed_first, sample.renewed_last = 0, NONE
    own = doubles(bench.controls + index * bench.control_stride)
    sample.rtol, sample.reach, sample.first_step, sample.longest = own[0], own[1], own[2], own[3]
    sample.step_limit, sample.cycle_limit, sample.pass_cycles = own[4], own[5], own[6]
    for crack in range(count):
        slot = first + crack
        for i in range(3):
            row(bench, area + at.STATE + i)[slot] = doubles(bench.cracks)[
                (i * bench.samples + index) * bench.widest + crack
            ]
            write(bench, area + at.ZONE + i, slot, 0.0)
            write(bench, area + at.WAIT + i, slot, 0.0)
        row(bench, area + at.IDENTITY)[slot] = crack
        write(bench, area + at.SPAN_RATIO, slot, 0.0)
        write(bench, area + at.LINKED, slot, 1.0 if crack + 1 < count else 0.0)
        write(bench, area + at.ALONE, slot, 1.0 if count == 1 else 0.0)
        for i in range(bench.varying_count):
            value = doubles(bench.varying)[i * bench.samples + index]
            if octets(bench.is_single)[i]:
                singles(address_of(bench, area + at.PARAMETERS + i))[slot] = value
            else:
                row(bench, area + at.PARAMETERS + i)[slot] = value
        plan_survey(bench, sample, slot, 0.0)
    bench.filled += count
    if bench.history_rows:
        record_row(bench, sample, area + at.STATE, 0.0, True)


@called
def unload(bench: Any, sample: Any) -> None:
    """Writes out a finished sample."""
    index, state, deepest, identity = sample.index, sample.shown, sample.first, row(bench, bench.present + at.IDENTITY)
    for slot in range(sample.first, sample.first + sample.count):
        if row(bench, state)[slot] > row(bench, state)[deepest]:
            deepest = slot
        if bench.final:
            final = doubles(bench.final + 8 * _CRACK_COLUMNS * (index * bench.widest + slot - sample.first))
            final[0] = identity[slot]
            for i in range(3):
                final[1 + i] = row(bench, state + i)[slot]
    if bench.history_rows:
        record_row(bench, sample, state, sample.cycles, True)
    depth, left, right = (
        row(bench, state)[deepest],
        row(bench, state + at.LEFT)[deepest],
        row(bench, state + at.RIGHT)[deepest],
    )
    if sample.stop == ALONE:
        for i, value in enumerate((depth, left, right, sample.cycles, identity[deepest])):
            doubles(bench.handed)[i * bench.samples + index] = value
    for i, value in enumerate((sample.cycles, depth, 0.5 * (right - left), float(sample.merges), float(sample.effort))):
        doubles(bench.summary)[i * bench.samples + index] = value
    octets(bench.stop_list)[index] = sample.stop
