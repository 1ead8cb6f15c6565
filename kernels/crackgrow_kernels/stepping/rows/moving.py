"""Lays the samples in flight end to end in the spare area, which then becomes the present one.

This one copy takes or refuses each sample's step, closes the holes that merges leave, and drops finished samples.
"""

from typing import Any

from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import integers, row, run_routine
from crackgrow_kernels.stepping.scalar import inlined


@inlined
def begin_moves(bench: Any) -> None:
    """Starts a plan."""
    bench.move_count, bench.block_count, bench.filled = 0, 0, at.FIRST_SLOT


@inlined
def plan_move(bench: Any, area: int, first: int, slots: int) -> None:
    """Adds slots to the spare area. What a step writes comes from `area`, and the rest from the present one."""
    moves, last = integers(bench.plan + 8 * at.MOVES), 3 * (bench.move_count - 1)
    bench.filled += slots
    if last >= 0 and moves[last] == area and moves[last + 1] + moves[last + 2] == first:
        moves[last + 2] += slots
    else:
        moves[last + 3], moves[last + 4], moves[last + 5] = area, first, slots
        bench.move_count += 1


@inlined
def plan_survey(bench: Any, sample: Any, slot: int, lead: float) -> None:
    """Marks a slot of the spare area as new. Its survey reads three slots to each side."""
    row(bench, at.LEAD)[slot], row(bench, at.LIFE)[slot] = lead, sample.life
    if sample.renewed_last < sample.renewed_first:
        sample.renewed_first = slot
    sample.renewed_last = slot
    blocks = integers(bench.plan + 8 * at.TO_SURVEY)
    for block in range(max(slot - 3, 0) // at.BLOCK * at.BLOCK, slot + 4, at.BLOCK):
        if bench.block_count == 0 or blocks[bench.block_count - 1] < block:
            blocks[bench.block_count] = block
            bench.block_count += 1


@inlined
def make_moves(bench: Any) -> None:
    """Carries the plan out."""
    plan = integers(bench.plan)
    plan[at.PRESENT], plan[at.SPARE] = bench.present, bench.spare
    run_routine(bench, at.MOVE, bench.move_count)
    bench.present, bench.spare = bench.spare, bench.present
    plan[at.PRESENT] = bench.present
