"""Lays the samples in flight end to end in the spare area, which then becomes the present one.

This one copy takes or refuses each sample's step, closes the holes that merges leave, and drops finished samples.
"""

from typing import Any

from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import address_of, copy_line, integers, row
from crackgrow_kernels.stepping.scalar import called, inlined


@inlined
def begin_moves(bench: Any) -> None:
    """Starts a plan."""
    bench.move_count, bench.block_count, bench.filled = 0, 0, at.FIRST_SLOT


@inlined
def plan_move(bench: Any, area: int, first: int, slots: int) -> None:
    """Adds slots to the spare area. What a step writes comes from `area`, and the rest from the present one."""
    moves, last = integers(bench.moves), 3 * (bench.move_count - 1)
    bench.filled += slots
    if last >= 0 and moves[last] == area and moves[last + 1] + moves[last + 2] == first:
        moves[last + 2] += slots
    else:
        moves[last + 3], moves[last + 4], moves[last + 5] = area, first, slots
        bench.move_count += 1


@inlined
def plan_survey(bench: Any, sample: Any, slot: int, lead: float) -> None:
    """Marks a slot of the spare area as new. Its survey reads three slots to each side."""
    row(bench, at.LEAD)[slot] = lead
    if sample.renewed_last < sample.renewed_first:
        sample.renewed_first = slot
    sample.renewed_last = slot
    blocks = integers(bench.plan + 8 * at.BLOCKS)
    for block in range(max(slot - 3, 0) // at.BLOCK * at.BLOCK, slot + 4, at.BLOCK):
        if bench.block_count == 0 or blocks[bench.block_count - 1] < block:
            blocks[bench.block_count] = block
            bench.block_count += 1


@called
def make_moves(bench: Any) -> None:
    """Whole cache lines are copied: what one move spills, the next overwrites."""
    moves, moved, place = integers(bench.moves), integers(bench.moved), at.FIRST_SLOT
    row_bytes, spare, present = 8 * bench.stride, address_of(bench, bench.spare), address_of(bench, bench.present)
    rows, stepped_rows = bench.moved_count, bench.stepped_count
    for move in range(bench.move_count):
        stepped, first, slots = address_of(bench, moves[3 * move]), moves[3 * move + 1], moves[3 * move + 2]
        for i in range(rows):
            start, size = moved[2 * i] * row_bytes, 8 >> moved[2 * i + 1]
            source, target = (
                (stepped if i < stepped_rows else present) + start + first * size,
                spare + start + place * size,
            )
            done = 0
            while True:
                copy_line(target + done, source + done)
                done += 64
                if done >= slots * size:
                    break
        place += slots
    bench.present, bench.spare = bench.spare, bench.present
    integers(bench.plan)[at.PRESENT] = bench.present
