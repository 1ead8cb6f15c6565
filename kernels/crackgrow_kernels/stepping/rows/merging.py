"""Chooses the gaps to close, and joins their cracks."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import FIRST_MARK, MERGE_COLUMNS
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.moving import plan_move, plan_survey
from crackgrow_kernels.stepping.rows.neglected import WIDTH, look_at_width
from crackgrow_kernels.stepping.rows.recording import add_history_row
from crackgrow_kernels.stepping.rows.state import doubles, lesser, read, row, write
from crackgrow_kernels.stepping.scalar import called, inlined

_MERGE_COLUMNS = len(MERGE_COLUMNS)


@inlined
def _ahead(run: Any, area: int, point: int, slot: int, lead: float) -> float:
    """Where a point will be."""
    place = row(run, area + at.STATE + point)[slot]
    lead -= read(run, area + at.WAIT + point, slot)
    if lead <= 0:
        return place
    rise = read(run, area + at.RISE + point, slot) / read(run, area + at.LAST_SPAN, slot)
    advance = max(lead * (read(run, area + at.RATE + point, slot) + 0.5 * lead * rise), 0.0)
    return place - advance if point == at.LEFT else place + advance


@inlined
def _take_point(run: Any, area: int, variable: int, slot: int, scale: float) -> None:
    """Gives a slot the next one's depth, right tip or gap, with its trend."""
    write(run, area + at.RATE + variable, slot, read(run, area + at.RATE + variable, slot + 1))
    write(run, area + at.RISE + variable, slot, read(run, area + at.RISE + variable, slot + 1) * scale)
    write(run, area + at.BEND + variable, slot, read(run, area + at.BEND + variable, slot + 1))
    if variable != at.GAP:
        row(run, area + at.STATE + variable)[slot] = row(run, area + at.STATE + variable)[slot + 1]
        for kept in (at.EXCESS, at.ZONE, at.WAIT):
            write(run, area + kept + variable, slot, read(run, area + kept + variable, slot + 1))


@inlined
def _join_marks(run: Any, slot: int) -> None:
    for mark in range(at.MARK_ROWS if run.crack_rows > FIRST_MARK else 0):
        marks = row(run, run.present + at.MARKS + mark)
        marks[slot] = max(marks[slot], marks[slot + 1])


@called
def _log(run: Any, sample: Any, slot: int, lead: float, outer: float, number: int) -> None:
    """Adds the merge to its table, and the last rows of the two cracks and the first of the new one to the history."""
    area, identity = sample.area, row(run, run.present + at.IDENTITY)
    state, cycles, first_merged = area + at.STATE, sample.cycles + lead, run.widest
    log = doubles(run.merge_log + 8 * _MERGE_COLUMNS * (run.widest - 1) * sample.index)
    for parent in (identity[slot], identity[slot + 1]):
        if parent >= first_merged:
            cycles = max(cycles, log[_MERGE_COLUMNS * (int(parent) - first_merged)])
    depths = _ahead(run, area, at.DEPTH, slot, lead), _ahead(run, area, at.DEPTH, slot + 1, lead)
    left, right = _ahead(run, area, at.LEFT, slot, lead), max(_ahead(run, area, at.RIGHT, slot + 1, lead), outer)
    inner_right, inner_left = _ahead(run, area, at.RIGHT, slot, lead), _ahead(run, area, at.LEFT, slot + 1, lead)
    if run.meet_at_tips and lead > 0:
        start, end = row(run, state + at.RIGHT)[slot], row(run, state + at.LEFT)[slot + 1]
        covered = (inner_right - start) + (end - inner_left)
        inner_right = inner_left = start + (end - start) * ((inner_right - start) / covered if covered > 0 else 0.5)
    depth = max(depths[0], depths[1])
    add_history_row(run, sample, slot, (identity[slot], cycles, depths[0], left, inner_right), False)
    add_history_row(run, sample, slot + 1, (identity[slot + 1], cycles, depths[1], inner_left, right), False)
    _join_marks(run, slot)
    add_history_row(run, sample, slot, (float(number), cycles, depth, left, right), False)
    for column, value in enumerate((cycles, identity[slot], identity[slot + 1], depth, left, right)):
        log[_MERGE_COLUMNS * sample.merges + column] = value
    # Cracks that overlap are recorded again once their row has been surveyed.
    row(run, run.present + at.RECORDED)[slot] = 0.0 if sample.whole else depth
    row(run, run.present + at.RECORDED + 1)[slot] = right - left


@inlined
def _join(run: Any, sample: Any, slot: int, lead: float) -> None:
    """The slot takes the larger depth and the outer tips. At the start one crack may lie inside the other."""
    area, present = sample.area, run.present
    right = row(run, area + at.STATE + at.RIGHT)
    outer, number = right[slot] if sample.cycles == sample.origin else -np.inf, run.widest + sample.merges
    if run.history_rows:
        _log(run, sample, slot, lead, outer, number)
    if sample.count == 2 and run.watched & WIDTH and sample.cycles > sample.origin:
        look_at_width(run, sample, area + at.STATE)
    _join_marks(run, slot)
    scale = read(run, area + at.LAST_SPAN, slot) / read(run, area + at.LAST_SPAN, slot + 1)
    if _ahead(run, area, at.DEPTH, slot + 1, lead) > _ahead(run, area, at.DEPTH, slot, lead):
        _take_point(run, area, at.DEPTH, slot, scale)
    _take_point(run, area, at.RIGHT, slot, scale)
    _take_point(run, area, at.GAP, slot, scale)
    right[slot] = max(right[slot], outer)
    write(run, present + at.LINKED, slot, read(run, present + at.LINKED, slot + 1))
    write(run, present + at.ALONE, slot, 1.0 if sample.count == 2 else 0.0)
    row(run, present + at.IDENTITY)[slot] = number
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
def any_is_due(run: Any, sample: Any) -> bool:
    """Whether a gap is sure to close within the horizon."""
    due, end = row(run, sample.area + at.DUE), sample.first + sample.count
    for slot in range(sample.first, end - 1 if sample.soonest <= sample.horizon else 0):
        if _is_due(due, slot, sample.first, end, sample.horizon):
            return True
    return False


@called
def merge_and_move(run: Any, sample: Any) -> None:
    """Joins the cracks whose gaps close within the horizon, and plans the row's move and its survey."""
    due, first, end = row(run, sample.area + at.DUE), sample.first, sample.first + sample.count
    # Cracks that overlap already have no rates worth keeping, and neither has the rest of their row.
    sample.whole = sample.soonest == 0
    horizon = 0.0 if sample.whole else sample.horizon
    start, unmoved, soonest, last_due = run.filled, first, np.inf, np.inf
    first_new, last_new = end + start, start
    for slot in range(first, end - 1):
        if _is_due(due, slot, first, end, horizon):
            _join(run, sample, slot, due[slot])
            plan_move(run, sample.area, unmoved, slot + 1 - unmoved)
            if not sample.whole:
                length = (
                    row(run, sample.area + at.STATE + at.RIGHT)[slot] - row(run, sample.area + at.STATE + at.LEFT)[slot]
                )
                row(run, at.LEAD)[run.filled - 1], row(run, at.PULL)[run.filled - 1] = due[slot], length
                first_new, last_new = min(first_new, run.filled - 1), run.filled - 1
            unmoved, last_due = slot + 2, np.inf
        else:
            # The survey times the gaps on both sides of a new crack again.
            soonest, last_due = lesser(last_due, soonest), np.inf if slot + 1 == unmoved else abs(due[slot])
    if unmoved < end:
        plan_move(run, sample.area, unmoved, end - unmoved)
    sample.first, sample.count, sample.soonest = start, run.filled - start, lesser(last_due, soonest)
    leads, near = row(run, at.LEAD), run.affected_slots
    for slot in range(start, run.filled) if sample.whole else range(first_new, last_new + 1):
        if sample.whole or leads[slot] >= 0:
            around = max(slot - near, start), min(slot + near + 1, run.filled)
            plan_survey(run, sample, slot, max(leads[slot], 0.0), around[0], around[1])
