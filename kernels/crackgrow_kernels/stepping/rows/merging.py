"""Chooses the gaps to close, and joins their cracks."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import MERGE_COLUMNS
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import doubles, lesser, read, row, write
from crackgrow_kernels.stepping.rows.moving import plan_move, plan_survey
from crackgrow_kernels.stepping.rows.omissions import WIDTH, look_at_width
from crackgrow_kernels.stepping.rows.recording import add_history_row
from crackgrow_kernels.stepping.scalar import called, inlined

_MERGE_COLUMNS = len(MERGE_COLUMNS)


@inlined
def _ahead(bench: Any, area: int, point: int, slot: int, lead: float) -> float:
    """Where a point will be."""
    place = row(bench, area + at.STATE + point)[slot]
    lead -= read(bench, area + at.WAIT + point, slot)
    if lead <= 0:
        return place
    rise = read(bench, area + at.RISE + point, slot) / read(bench, area + at.LAST_SPAN, slot)
    advance = max(lead * (read(bench, area + at.RATE + point, slot) + 0.5 * lead * rise), 0.0)
    return place - advance if point == at.LEFT else place + advance


@inlined
def _take_point(bench: Any, area: int, variable: int, slot: int, scale: float) -> None:
    """Gives a slot the next one's depth, right tip or gap, with its trend."""
    write(bench, area + at.RATE + variable, slot, read(bench, area + at.RATE + variable, slot + 1))
    write(bench, area + at.RISE + variable, slot, read(bench, area + at.RISE + variable, slot + 1) * scale)
    write(bench, area + at.BEND + variable, slot, read(bench, area + at.BEND + variable, slot + 1))
    if variable != at.GAP:
        row(bench, area + at.STATE + variable)[slot] = row(bench, area + at.STATE + variable)[slot + 1]
        for kept in (at.EXCESS, at.ZONE, at.WAIT):
            write(bench, area + kept + variable, slot, read(bench, area + kept + variable, slot + 1))


@inlined
def _join_marks(bench: Any, slot: int) -> None:
    for mark in range(4 * bench.marked):
        marks = row(bench, bench.present + at.MARKS + mark)
        marks[slot] = max(marks[slot], marks[slot + 1])


@called
def _log(bench: Any, sample: Any, slot: int, lead: float, outer: float, number: int) -> None:
    """Adds the merge to its table, and the last rows of the two cracks and the first of the new one to the history."""
    area, identity = sample.area, row(bench, bench.present + at.IDENTITY)
    state, cycles, first_merged = area + at.STATE, sample.cycles + lead, bench.widest
    log = doubles(bench.merge_log + 8 * _MERGE_COLUMNS * (bench.widest - 1) * sample.index)
    for parent in (identity[slot], identity[slot + 1]):
        if parent >= first_merged:
            cycles = max(cycles, log[_MERGE_COLUMNS * (int(parent) - first_merged)])
    depths = _ahead(bench, area, at.DEPTH, slot, lead), _ahead(bench, area, at.DEPTH, slot + 1, lead)
    left, right = _ahead(bench, area, at.LEFT, slot, lead), max(_ahead(bench, area, at.RIGHT, slot + 1, lead), outer)
    inner_right, inner_left = _ahead(bench, area, at.RIGHT, slot, lead), _ahead(bench, area, at.LEFT, slot + 1, lead)
    if bench.meet_at_tips and lead > 0:
        start, end = row(bench, state + at.RIGHT)[slot], row(bench, state + at.LEFT)[slot + 1]
        covered = (inner_right - start) + (end - inner_left)
        inner_right = inner_left = start + (end - start) * ((inner_right - start) / covered if covered > 0 else 0.5)
    depth = max(depths[0], depths[1])
    add_history_row(bench, sample, slot, (identity[slot], cycles, depths[0], left, inner_right), False)
    add_history_row(bench, sample, slot + 1, (identity[slot + 1], cycles, depths[1], inner_left, right), False)
    _join_marks(bench, slot)
    add_history_row(bench, sample, slot, (float(number), cycles, depth, left, right), False)
    for column, value in enumerate((cycles, identity[slot], identity[slot + 1], depth, left, right)):
        log[_MERGE_COLUMNS * sample.merges + column] = value
    row(bench, bench.present + at.RECORDED)[slot], row(bench, bench.present + at.RECORDED + 1)[slot] = (
        depth,
        right - left,
    )


@inlined
def _join(bench: Any, sample: Any, slot: int, lead: float) -> None:
    """The slot takes the larger depth and the outer tips. At the start one crack may lie inside the other."""
    area, present = sample.area, bench.present
    right = row(bench, area + at.STATE + at.RIGHT)
    outer, number = right[slot] if sample.cycles == 0 else -np.inf, bench.widest + sample.merges
    if bench.history_rows:
        _log(bench, sample, slot, lead, outer, number)
    if sample.count == 2 and bench.watched & WIDTH and sample.cycles > 0:
        look_at_width(bench, sample, area + at.STATE)
    _join_marks(bench, slot)
    scale = read(bench, area + at.LAST_SPAN, slot) / read(bench, area + at.LAST_SPAN, slot + 1)
    if _ahead(bench, area, at.DEPTH, slot + 1, lead) > _ahead(bench, area, at.DEPTH, slot, lead):
        _take_point(bench, area, at.DEPTH, slot, scale)
    _take_point(bench, area, at.RIGHT, slot, scale)
    _take_point(bench, area, at.GAP, slot, scale)
    right[slot] = max(right[slot], outer)
    write(bench, present + at.LINKED, slot, read(bench, present + at.LINKED, slot + 1))
    write(bench, present + at.ALONE, slot, 1.0 if sample.count == 2 else 0.0)
    row(bench, present + at.IDENTITY)[slot] = number
    sample.merges += 1
    sample.merges_end = max(sample.merges_end, sample.cycles + lead)


@inlined
def _is_due(due: Any, slot: int, first: int, end: int, horizon: float) -> bool:
    """Merges within two gaps of each other change each other's times, so the later waits for the earlier's survey."""
    if not 0 <= due[slot] <= horizon:
        return False
    for other in range(max(slot - 2, first), min(slot + 3, end)):
        if abs(due[other]) < due[slot] or (other < slot and due[other] == due[slot]):
            return False
    return True


@called
def any_is_due(bench: Any, sample: Any) -> bool:
    """Whether a gap is sure to close within the horizon."""
    due, end = row(bench, sample.area + at.DUE), sample.first + sample.count
    for slot in range(sample.first, end - 1 if sample.soonest <= sample.horizon else 0):
        if _is_due(due, slot, sample.first, end, sample.horizon):
            return True
    return False


@called
def merge_and_move(bench: Any, sample: Any) -> None:
    """Joins the cracks whose gaps close within the horizon, and plans the row's move and its survey."""
    due, first, end = row(bench, sample.area + at.DUE), sample.first, sample.first + sample.count
    # Cracks that overlap already have no rates worth keeping, and neither has the rest of their row.
    sample.whole = sample.soonest == 0
    horizon = 0.0 if sample.whole else sample.horizon
    start, unmoved, soonest, last_due = bench.filled, first, np.inf, np.inf
    first_new, last_new = end + start, start
    for slot in range(first, end - 1):
        if _is_due(due, slot, first, end, horizon):
            _join(bench, sample, slot, due[slot])
            plan_move(bench, sample.area, unmoved, slot + 1 - unmoved)
            if not sample.whole:
                length = (
                    row(bench, sample.area + at.STATE + at.RIGHT)[slot]
                    - row(bench, sample.area + at.STATE + at.LEFT)[slot]
                )
                row(bench, at.LEAD)[bench.filled - 1], row(bench, at.PULL)[bench.filled - 1] = due[slot], length
                first_new, last_new = min(first_new, bench.filled - 1), bench.filled - 1
            unmoved, last_due = slot + 2, np.inf
        else:
            # The survey times the gaps on both sides of a new crack again.
            soonest, last_due = lesser(last_due, soonest), np.inf if slot + 1 == unmoved else abs(due[slot])
    if unmoved < end:
        plan_move(bench, sample.area, unmoved, end - unmoved)
    sample.first, sample.count, sample.soonest = start, bench.filled - start, lesser(last_due, soonest)
    leads, near = row(bench, at.LEAD), bench.felt_slots
    for slot in range(start, bench.filled) if sample.whole else range(first_new, last_new + 1):
        if sample.whole or leads[slot] >= 0:
            around = max(slot - near, start), min(slot + near + 1, bench.filled)
            plan_survey(bench, sample, slot, max(leads[slot], 0.0), around[0], around[1])
