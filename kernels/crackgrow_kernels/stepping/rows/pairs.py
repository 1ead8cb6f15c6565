"""A loop over all the other cracks of each slot's row, for models in which the next slots are not enough."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack, Neighbour
from crackgrow_kernels.simd.flow import Variable, greatest, repeat, when_any
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.simd.memory import Index
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.slots import Slots, each
from crackgrow_kernels.stepping.view import View

LEFT_SIDE, RIGHT_SIDE = SIDES = range(2)


class Facing(NamedTuple):
    """Another crack, as one tip sees it. Round a pipe both tips see it, and `shift` is then a turn or none."""

    seen: Any
    neighbour: Neighbour
    shift: Real
    # Whether this is the gap that the two slots look after.
    linked: Any

    @property
    def interacts(self) -> Any:
        """A crack that overlaps and is not linked is about to be, and must not fling the tip away meanwhile."""
        return self.seen & (self.linked | (self.neighbour.gap > 0))


class Pair(NamedTuple):
    """The other crack's slots, and how the left and the right tip see it."""

    other: Slots
    sides: list[Facing]
    # Whether it is of the same row.
    present: Any


def largest_size(view: View, row: int) -> Callable[[], Real]:
    """Gives the largest a or c in any slot, in every lane. It only ever ends a search, so it changes no result."""
    largest = Variable(working(0.0))
    for slots in each(view.with_size(view.planned(layout.WHOLE))):
        in_row = slots.scratch[layout.BEFORE] + slots.scratch[layout.AFTER] > 0
        largest.set(np.maximum(largest.get(), slots.scratch[row]), only=in_row)
    largest.set(greatest(largest.get()))
    return largest.get


def _sides(slots: Slots, other: Slots, distance: Real, present: Any) -> list[Facing]:
    own, crack, marks = slots.scratch.crack(layout.TRIAL), other.scratch.crack(layout.TRIAL), other.marks
    seen, apart, shifts = present & slots.physics.in_one_plane(slots.marks, marks), crack.centre - own.centre, [0.0] * 2
    if slots.model.is_ring:
        turn = 2 * slots.p.edge
        shifts = [turn * (i - 1 - np.floor(apart / turn)) for i in SIDES]
    gaps = own.left - (crack.right + shifts[0]), crack.left + shifts[1] - own.right
    sides = [True] * 2 if slots.model.is_ring else [apart < 0, apart >= 0]
    links = (distance == -1) & slots.shifted(-1).linked, (distance == 1) & slots.linked
    size = other.scratch[layout.SIZE], other.scratch[layout.SIZE + 1], marks.through
    return [
        Facing(seen & side, Neighbour(working(gap), *size), shift, link & (shift == 0))
        for side, gap, shift, link in zip(sides, gaps, shifts, links, strict=True)
    ]


def pairs(slots: Slots, beyond: Callable[[int, Real], Any]) -> Iterator[Pair]:
    """The nearest slots come first. `beyond(side, gap)` says that nothing so far away can matter."""
    counts, hopeless = [slots.scratch[row] for row in (layout.BEFORE, layout.AFTER)], Variable(0.0)
    with repeat(slots.view.planned(layout.WIDEST) * 2) as (leave_if, turn):
        # Right and left take turns.
        step = (turn // 2 + 1) * (Index(1) + (turn & 1) * -2)
        other, distance = slots.shifted(step), step.in_lanes()
        is_right: Any = distance > 0
        present = np.where(is_right, counts[RIGHT_SIDE], counts[LEFT_SIDE]) >= abs(distance)
        sides = _sides(slots, other, distance, present)
        if not slots.model.is_scattered:
            present = present & ~(
                (sides[0].seen & beyond(0, sides[0].neighbour.gap))
                | (sides[1].seen & beyond(1, sides[1].neighbour.gap))
            )
        hopeless.set(np.where(present, 0.0, hopeless.get() + 1))
        leave_if((hopeless.get() < 2).none())
        with when_any(present):
            yield Pair(other, [side._replace(seen=side.seen & present) for side in sides], present)


def shifted(crack: Crack, shift: Real) -> Crack:
    """Further along."""
    return Crack(crack.depth, crack.left + shift, crack.right + shift)
