"""A walk from each tip along its row, for models in which the next slots are not enough.

It ends once the cracks that are left are too small and too far away to matter, so a long row costs no more for each
crack than a short one. Such a bound only ever ends a walk, and changes no result.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Neighbour
from crackgrow_kernels.simd.flow import Variable, count_to, lanes_at_a_time, repeat
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.simd.memory import Index
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.slots import Slots, planned_blocks
from crackgrow_kernels.stepping.view import View

LEFT_SIDE, RIGHT_SIDE = SIDES = range(2)


class Facing(NamedTuple):
    """Another crack of the row, as one tip sees it. Round a pipe both tips see it, and `shift` is a turn or none."""

    other: Slots
    # The lanes in which it lies on this tip's side; and those of them in which the two are also in one plane.
    faces: Any
    seen: Any
    neighbour: Neighbour
    shift: Real
    # Whether this is the gap that the two slots look after.
    linked: Any

    @property
    def interacts(self) -> Any:
        """A crack that overlaps and is not linked is about to be, and must not fling the tip away meanwhile."""
        return self.seen & (self.linked | (self.neighbour.gap > 0))


def note_bounds(view: View) -> None:
    """Writes LARGEST and, for a scattered row, EXTENT: over each slot and those beyond it on each side."""
    (start, blocks), model = planned_blocks(view), view.model
    first, count = Slots.at(view, view.planned(start)), blocks * layout.BLOCK
    with lanes_at_a_time(1):
        for side in SIDES:
            rows: list[Any] = [(layout.LARGEST + 2 * side + i, layout.SIZE + i, np.maximum) for i in (0, 1)]
            tips = [(layout.TRIAL + layout.RIGHT, np.maximum), (layout.TRIAL + layout.LEFT, np.minimum)]
            rows += [(layout.EXTENT + side, *tips[side])] * model.is_scattered
            rows += [(layout.EXTENT + 2 + side, *tips[1 - side])] * model.is_ring
            held = [Variable(first.scratch[source]) for _, source, _ in rows]
            for place in count_to(count):
                own = first.shifted(place if side == LEFT_SIDE else count + place * -1 + -1).scratch
                for so_far, (row, source, outer) in zip(held, rows, strict=True):
                    so_far.set(np.where(own[layout.BEFORE + side] > 0, outer(own[source], so_far.get()), own[source]))
                    own[row] = so_far.get()


class _Tip:
    """What a walk needs of the tips that it starts from, read once."""

    def __init__(self, slots: Slots, side: int) -> None:
        self._slots, self._side, crack = slots, side, slots.scratch.crack(layout.TRIAL)
        self._place, self.centre, self._marks = crack[layout.LEFT + side], crack.centre, slots.marks
        self._linked = slots.shifted(side - 1).linked
        if slots.model.is_ring:
            self._turn = 2 * slots.p.edge
            self._per_turn = 1 / self._turn

    def gap_to(self, place: Real) -> Real:
        """Positive outward."""
        return working(place - self._place if self._side == RIGHT_SIDE else self._place - place)

    def facing(self, other: Slots, present: Any, is_next: Any) -> Facing:
        """The crack in those slots."""
        model, crack, linked, shift = other.model, other.scratch.crack(layout.TRIAL), is_next & self._linked, 0.0
        if model.is_ring:
            shift = self._turn * (self._side - 1 - np.floor((crack.centre - self.centre) * self._per_turn))
            linked = linked & (shift == 0)
        elif model.is_scattered:
            present = present & (
                crack.centre >= self.centre if self._side == RIGHT_SIDE else crack.centre < self.centre
            )
        neighbour = Neighbour(self.gap_to(crack[layout.RIGHT - self._side] + shift), *other.sizes, other.marks.through)
        seen = present & self._slots.physics.in_one_plane(self._marks, other.marks)
        return Facing(other, present, seen, neighbour, shift, linked)

    def round_the_pipe(self) -> Neighbour:
        """No crack is stronger that it sees past the row's other end. The gap is 0 if the row is over a turn long."""
        scratch, side = self._slots.scratch, self._side
        most = np.maximum(scratch[layout.EXTENT], scratch[layout.EXTENT + 3]) - self._turn
        least = np.minimum(scratch[layout.EXTENT + 1], scratch[layout.EXTENT + 2]) + self._turn
        ahead, behind = (least, most) if side == RIGHT_SIDE else (most, least)
        is_long = (2 * side - 1) * (behind - self.centre) >= 0
        depth, half_length = (np.maximum(*(scratch[layout.LARGEST + 2 * each + i] for each in SIDES)) for i in (0, 1))
        return Neighbour(np.where(is_long, 0.0, self.gap_to(ahead)), depth, half_length, 1.0)


def walk(slots: Slots, side: int, may_matter: Callable[[Neighbour], Any], only: Any = True) -> Iterator[Facing]:
    """Over the cracks on one side, about nearest first. `may_matter` is asked of one that is no weaker than the rest.

    A scattered row is only roughly in order, so the slots on the other side are then looked at too.
    """
    model, tip, sign = slots.model, _Tip(slots, side), 2 * side - 1
    wrapped = tip.round_the_pipe() if model.is_ring else None
    for back in count_to(2) if model.is_scattered else [Index(0)]:
        is_back: Any = back.in_lanes() > 0 if model.is_scattered else False
        count = np.where(is_back, *(slots.scratch[layout.BEFORE + each] for each in (1 - side, side)))
        left = Variable(working(np.where(only, count, 0.0)))
        with repeat(slots.view.planned(layout.WIDEST)) as (leave_if, turn):
            other = slots.shifted((turn + 1) * (back * (-2 * sign) + sign))
            nearest = other.scratch[layout.EXTENT + side if model.is_scattered else layout.TRIAL + layout.RIGHT - side]
            depth, half_length = (other.scratch[layout.LARGEST + 2 * side + i] for i in (0, 1))
            goes_on = may_matter(Neighbour(tip.gap_to(nearest), depth, half_length, 1.0))
            is_next = left.get() == working(count)
            if model.is_scattered:
                overlaps = sign * (other.scratch[layout.EXTENT + 1 - side] - tip.centre) >= 0
                goes_on, is_next = (is_back & overlaps) | (~is_back & goes_on), is_next & ~is_back
            present = (left.get() > 0) & (goes_on | may_matter(wrapped) if wrapped else goes_on)
            leave_if(present.none())
            left.set(left.get() - 1)
            yield tip.facing(other, present, is_next)
