"""Lays the samples in flight end to end in the spare area, which then becomes the present one.

This one copy takes or refuses each sample's step, closes the holes that merges leave, and drops finished samples.
"""

from typing import Any

from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.state import call_routine, integers, note_moment, row
from crackgrow_kernels.stepping.scalar import inlined


@inlined
def begin_moves(run: Any) -> None:
    """Starts a plan."""
    run.move_count, run.block_count, run.filled = 0, 0, at.FIRST_SLOT


@inlined
def plan_move(run: Any, area: int, first: int, slots: int) -> None:
    """Adds slots to the spare area. What a step writes comes from `area`, and the rest from the present one."""
    moves, last = integers(run.plan + 8 * at.MOVES), 3 * (run.move_count - 1)
    run.filled += slots
    if last >= 0 and moves[last] == area and moves[last + 1] + moves[last + 2] == first:
        moves[last + 2] += slots
    else:
        moves[last + 3], moves[last + 4], moves[last + 5] = area, first, slots
        run.move_count += 1


@inlined
def _plan_blocks(run: Any, sample: Any, first: int, last: int) -> None:
    """A slot's survey reads three slots to each side."""
    if sample.renewed_last < sample.renewed_first:
        sample.renewed_first = first
    sample.renewed_last = last
    blocks = integers(run.plan + 8 * at.TO_SURVEY)
    for block in range(max(first - 3, 0) // at.BLOCK * at.BLOCK, last + 4, at.BLOCK):
        if run.block_count == 0 or blocks[run.block_count - 1] < block:
            blocks[run.block_count] = block
            run.block_count += 1


@inlined
def plan_survey(run: Any, sample: Any, slot: int, lead: float, first: int, end: int) -> None:
    """Marks a slot of the spare area as new, and those around it, from `first` to `end`, as near to it."""
    leads, pulls = row(run, at.LEAD), row(run, at.PULL)
    leads[slot], row(run, at.LIFE)[slot] = lead, sample.life
    note_moment(run, first, end, sample.cycles + lead)
    for near in range(first, end if end - first > 1 else first):
        pull = pulls[slot] / abs(near - slot)
        if leads[near] == at.NOT_NEW or (leads[near] == at.NEAR_NEW and pull > pulls[near]):
            leads[near], row(run, at.NEAR_LEAD)[near], pulls[near] = at.NEAR_NEW, lead, pull
    _plan_blocks(run, sample, first, end - 1)


@inlined
def make_moves(run: Any) -> None:
    """Carries the plan out."""
    plan = integers(run.plan)
    plan[at.PRESENT], plan[at.SPARE] = run.present, run.spare
    call_routine(run, at.MOVE, run.move_count)
    run.present, run.spare = run.spare, run.present
    plan[at.PRESENT] = run.present
