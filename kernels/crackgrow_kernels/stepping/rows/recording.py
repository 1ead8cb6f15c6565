"""Puts a sample into slots, writes its history, and takes it out."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import (
    ALONE,
    CENTRE_DEPTH,
    FIRST_MARK,
    HISTORY_COLUMNS,
    IDENTITY,
    LINK,
    MERGES,
    NOTED_COLUMNS,
    RECORD_EVERY,
    RECORDED,
    SAVED_COLUMNS,
    ZONE,
)
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.moving import plan_survey
from crackgrow_kernels.stepping.rows.neglected import HIDDEN, look_at_end
from crackgrow_kernels.stepping.rows.state import (
    CYCLE_BY_CYCLE,
    NONE,
    address_of,
    doubles,
    find_row_effects,
    greater,
    integers,
    octets,
    read,
    row,
    singles,
    write,
)
from crackgrow_kernels.stepping.scalar import called, inlined

# Histories are looked at about this often in relative growth.
_LOOK_EVERY, _MOST_LOOKS = 0.005, 200
_HISTORY_COLUMNS, _FIRST_NOTED = len(HISTORY_COLUMNS), HISTORY_COLUMNS.index(NOTED_COLUMNS[0])
_SAVED_COLUMNS = len(SAVED_COLUMNS)


@called
def add_history_row(run: Any, sample: Any, slot: int, crack: tuple[float, ...], noted: bool) -> None:
    """Adds the HISTORY_COLUMNS, if there is room. `crack` is its identity, the cycles, its depth and its tips."""
    place = integers(run.history_rows)[0]
    integers(run.history_rows)[0] = place + 1
    if place < run.history_room:
        columns = doubles(run.history + 8 * place * _HISTORY_COLUMNS)
        columns[0], columns[_FIRST_NOTED - 1] = sample.index, sample.count == 1 if noted else np.nan
        for i in range(5):
            columns[1 + i] = crack[i]
        for i in range(at.MARK_ROWS):
            columns[6 + i] = row(run, run.present + at.MARKS + i)[slot]
        for i in range(_HISTORY_COLUMNS - _FIRST_NOTED):
            columns[_FIRST_NOTED + i] = row(run, at.NOTED + i)[slot] if noted else np.nan


@called
def show(run: Any, sample: Any, fraction: float, first: int, end: int) -> None:
    """Writes to TRIAL these cracks at a fraction of the step: on the cubic through both ends and their rates."""
    for point in range(3):
        start, stop = row(run, run.present + at.STATE + point), row(run, at.STEPPED + at.STATE + point)
        variable = min(point, run.points - 1) and (point if run.points == 3 else at.RIGHT)
        for slot in range(first, end):
            x, span, wait = fraction, sample.span, read(run, run.present + at.WAIT + point, slot)
            if wait > 0:
                x, span = max(x * span - wait, 0.0) / max(span - wait, 1e-300), span - wait
            whole, early, late = x * x * (3 - 2 * x), x * (1 - x) * (1 - x), x * x * (x - 1)
            change = stop[slot] - start[slot]
            # Steeper ends than this would make the cubic turn back.
            most = 3 * abs(change)
            ends = early * min(span * read(run, run.present + at.RATE + variable, slot), most)
            ends += late * min(span * read(run, at.STEPPED + at.RATE + variable, slot), most)
            row(run, at.TRIAL + point)[slot] = start[slot] + whole * change + (-ends if point == at.LEFT else ends)


@called
def record_row(run: Any, sample: Any, state: int, cycles: float, every: bool) -> None:
    """Records every crack from the three rows at `state`, or those that have grown enough since their last rows."""
    last_depth, last_length = row(run, run.present + at.RECORDED), row(run, run.present + at.RECORDED + 1)
    slots, is_found = range(sample.first, sample.first + sample.count), False
    for slot in slots:
        for point in range(3):
            row(run, at.TRIAL + point)[slot] = row(run, state + point)[slot]
    for slot in slots:
        depth, left, right = row(run, state)[slot], row(run, state + 1)[slot], row(run, state + 2)[slot]
        if every or max(depth / last_depth[slot], (right - left) / last_length[slot]) > RECORD_EVERY:
            if not is_found:
                find_row_effects(run, sample)
            last_depth[slot], last_length[slot], is_found = depth, right - left, True
            own = row(run, run.present + at.IDENTITY)[slot], cycles, depth, left, right
            add_history_row(run, sample, slot, own, is_found)


@called
def record_step(run: Any, sample: Any, kept: float) -> None:
    """Records the first part of the step that has just been taken. None is shown while a point waits."""
    looks = int(min(sample.span * sample.speed / _LOOK_EVERY, _MOST_LOOKS)) + 1
    for look in range(1, looks + 1):
        cycles = sample.began + kept * look / looks * sample.span
        if cycles > sample.merges_end:
            show(run, sample, kept * look / looks, sample.first, sample.first + sample.count)
            record_row(run, sample, at.TRIAL, cycles, False)


@called
def _save(run: Any, sample: Any, state: int, until: float) -> None:
    """Gives this run's times up to `until` the cracks in the three rows at `state`, and moves on to the next."""
    depth, length, open_depth, open_length, sample.save_at = 0.0, 0.0, 0.0, 0.0, np.inf
    for slot in range(sample.first, sample.first + sample.count):
        own = row(run, state)[slot], row(run, state + at.RIGHT)[slot] - row(run, state + at.LEFT)[slot]
        depth, length = greater(own[0], depth), greater(own[1], length)
        if row(run, run.present + at.MARKS + CENTRE_DEPTH)[slot] == 0:
            open_depth, open_length = greater(own[0], open_depth), greater(own[1], open_length)
    while sample.save_place < run.save_count:
        saved = doubles(run.saved + 8 * _SAVED_COLUMNS * (sample.index * run.save_count + sample.save_place))
        if saved[0] > until:
            sample.save_at = saved[0]
            return
        if saved[0] >= sample.origin:
            saved[1], saved[2], saved[3], saved[4] = depth, 0.5 * length, open_depth, 0.5 * open_length
        sample.save_place += 1


@called
def save_step(run: Any, sample: Any, kept: float) -> None:
    """Saves the sizes at the times in the first part of the step that has just been taken."""
    while sample.save_at <= (sample.cycles if kept == 1 else sample.began + kept * sample.span):
        fraction = min((sample.save_at - sample.began) / sample.span, 1.0)
        show(run, sample, fraction, sample.first, sample.first + sample.count)
        _save(run, sample, at.TRIAL, sample.save_at)


@inlined
def _place(run: Any, slot: int, given: Any, apart: int, identity: int) -> None:
    """Puts a crack into a slot of the present area. Its STATE_ROWS are so far apart, as many as the job has."""
    area, is_resumed = run.present, run.crack_rows > IDENTITY
    for i in range(at.MARK_ROWS if run.crack_rows > FIRST_MARK else 0):
        row(run, area + at.MARKS + i)[slot] = given[(FIRST_MARK + i) * apart]
    for i in range(3):
        row(run, area + at.STATE + i)[slot] = given[i * apart]
        write(run, area + at.ZONE + i, slot, given[(ZONE + i) * apart] if is_resumed else 0.0)
        write(run, area + at.WAIT + i, slot, 0.0)
    row(run, area + at.IDENTITY)[slot] = given[IDENTITY * apart] if is_resumed else identity
    for i in range(2):
        row(run, area + at.RECORDED + i)[slot] = given[(RECORDED + i) * apart] if is_resumed else 0.0
    write(run, area + at.SPAN_RATIO, slot, 0.0)


@called
def load(run: Any, sample: Any, index: int) -> None:
    """Starts a sample in the present area, after the slots that are filled."""
    first, count, area = run.filled, integers(run.counts)[index], run.present
    sample.index, sample.first, sample.count, sample.area = index, first, count, area
    sample.steps = sample.effort = sample.left = sample.level = sample.neglected = sample.save_place = 0
    sample.merges = doubles(run.resumed)[MERGES * run.samples + index] if run.resumed else 0.0
    sample.cycles = sample.origin = sample.merges_end = doubles(run.resumed)[index] if run.resumed else 0.0
    sample.watching, sample.save_at = run.watched & HIDDEN and count > 2, np.inf
    sample.life = sample.step = sample.last_fit = sample.level_done = sample.still_cycles = 0.0
    sample.stop, sample.deadline, sample.whole = NONE, np.inf, True
    sample.renewed_first, sample.renewed_last, sample.waits = 0, NONE, False
    own = doubles(run.controls + index * run.control_stride)
    sample.rtol, sample.reach, sample.first_step, sample.longest = own[0], own[1], own[2], own[3]
    sample.step_limit, sample.cycle_limit, sample.pass_cycles = own[4], own[5], own[6]
    sample.thickness, sample.width, apart = own[7], own[8], run.samples * run.widest
    sample.strictness = 1 / np.sqrt(np.sqrt(1 + own[11] / max(count, 2)))
    if run.method == CYCLE_BY_CYCLE:
        sample.level, sample.level_done = int(own[9]), own[10]
    for crack in range(count):
        slot, given = first + crack, doubles(run.cracks + 8 * (index * run.widest + crack))
        _place(run, slot, given, apart, crack)
        is_linked = crack + 1 < count and (run.crack_rows == FIRST_MARK or given[LINK * apart] > 0)
        write(run, area + at.LINKED, slot, 1.0 if is_linked else 0.0)
        write(run, area + at.ALONE, slot, 1.0 if count == 1 else 0.0)
        for i in range(run.varying_count):
            value = doubles(run.varying)[i * run.samples + index]
            if octets(run.is_single)[i]:
                singles(address_of(run, area + at.PARAMETERS + i))[slot] = value
            else:
                row(run, area + at.PARAMETERS + i)[slot] = value
        plan_survey(run, sample, slot, 0.0, slot, slot + 1)
    run.filled += count
    if run.save_count:
        _save(run, sample, area + at.STATE, sample.origin)


@inlined
def _take_out(run: Any, sample: Any, slot: int) -> None:
    """The reverse of `_place`."""
    area, apart = run.present, run.samples * run.final_width
    final = doubles(run.final + 8 * (sample.index * run.final_width + slot - sample.first))
    for i in range(at.MARK_ROWS if run.final_rows > FIRST_MARK else 0):
        final[(FIRST_MARK + i) * apart] = row(run, area + at.MARKS + i)[slot]
    for i in range(3):
        final[i * apart] = row(run, sample.shown + i)[slot]
    for i in range(3 if run.final_rows > IDENTITY else 0):
        final[(IDENTITY + i) * apart] = row(run, area + at.IDENTITY + i)[slot]
        final[(ZONE + i) * apart] = read(run, area + at.ZONE + i, slot)


@called
def unload(run: Any, sample: Any) -> None:
    """Writes out a finished sample."""
    index, state, deepest = sample.index, sample.shown, sample.first
    for slot in range(sample.first, sample.first + sample.count):
        if row(run, state)[slot] > row(run, state)[deepest]:
            deepest = slot
        if sample.count <= run.final_width:
            _take_out(run, sample, slot)
    if run.save_count:
        _save(run, sample, state, np.inf)
    if run.history_rows:
        record_row(run, sample, state, sample.cycles, True)
    if sample.stop != ALONE and run.watched & ~HIDDEN:
        look_at_end(run, sample)
    left, right = row(run, state + at.LEFT)[deepest], row(run, state + at.RIGHT)[deepest]
    sizes = sample.cycles, row(run, state)[deepest], 0.5 * (right - left)
    for i, value in enumerate((*sizes, float(sample.merges), float(sample.effort), 0.5 * (right + left))):
        doubles(run.summary)[i * run.samples + index] = value
    octets(run.stop_list)[index], octets(run.neglected)[index] = sample.stop, sample.neglected
