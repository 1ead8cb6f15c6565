"""Finds the crack that each tip feels, and writes what it does to MAGNIFICATION."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Neighbour
from crackgrow_kernels.formulas.interaction_3d import Factors, opening
from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.flow import Variable, when_any
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.rows import layout, searching
from crackgrow_kernels.stepping.rows.magnification import (
    face,
    keep_stronger,
    magnification_at,
    next_to,
    used_factors,
    write_magnification,
)
from crackgrow_kernels.stepping.rows.pairs import LEFT_SIDE, RIGHT_SIDE, SIDES, walk
from crackgrow_kernels.stepping.rows.slots import Slots, each
from crackgrow_kernels.stepping.view import View

# The near factor in three dimensions is at most this many times a speck's, times a/(a + g).
_MOST_IN_3D = 2.8
# A bound is raised by this factor, so that no rounding can take it under the factor itself.
_CLEAR = 1.002


def _feel_next(slots: Slots) -> None:
    """The two tips of a gap share most of the work."""
    physics, gap, ends = slots.physics, slots.scratch[layout.SIZE + 2], (slots, slots.next)
    planes = physics.facing(2 * slots.sizes[1], gap, 2 * slots.next.sizes[1])
    for own, other, side, plane in zip(ends, ends[::-1], (RIGHT_SIDE, LEFT_SIDE), planes, strict=True):
        neighbour = Neighbour(gap, *other.sizes, other.marks.through)
        factors = physics.magnification(*own.sizes, own.marks.through, neighbour, plane)
        write_magnification(own, side, factors, slots.linked)
        if slots.model.complete:
            own.scratch[layout.FROM_NEXT + layout.LEFT + side] = factors.near


class _Bound:
    """Tells which cracks may be stronger than those that a tip has met so far.

    A speck's factor is under 1 + c²/(2g(g + 2c)). In three dimensions, `interaction_3d.factors` takes the deepest point
    and the far tip as specks beyond the gap, and scales theirs by less than one OPENING over that gap plus the other.
    """

    def __init__(self, slots: Slots, side: int) -> None:
        self._slots, self._side, (a, c), self._through = slots, side, slots.sizes, slots.marks.through
        if slots.model.three_d:
            self._deepest = c * np.minimum((1.03 * c + 1.52 * a) / (c + 2.7 * a), 1.0)
            self._far = c * np.minimum((2.02 * c + 1.15 * a) / (c + 1.49 * a), 1.81)

    def __call__(self, neighbour: Neighbour, other: Slots | None = None) -> Any:
        """Without its slots, this is quicker and holds for smaller cracks too."""
        model, (gap, depth, size, through) = self._slots.model, neighbour
        held, gap, square = magnification_at(self._slots, self._side), np.maximum(gap, 0.0), 0.5 * _CLEAR * size * size

        def beats(factor: Real, x: Real, above: Real = 1.0, below: Real = 1.0) -> Any:
            return square * above > (factor - 1) * x * (x + 2 * size) * below

        found = beats(held.near, gap)
        if model.three_d:
            found = found & (self._through + through > 0) if "through" in model.marks else False
            found = beats(held.near, gap, _MOST_IN_3D * depth, depth + gap) | found
            deep, far = gap + self._deepest, gap + self._far
            if other is None:
                found = found | beats(np.minimum(held.deepest, held.far), deep, 1.07 * depth, deep + depth)
            else:
                h, screening = (other.scratch[layout.OPENING + i] for i in (0, 1))
                found = (
                    found | beats(held.deepest, deep, h, deep + screening) | beats(held.far, far, h, far + screening)
                )
        if "through" in model.marks:
            found = found | (beats(held.far, gap) & (self._through * through > 0))
        return found


def _try_pending(side: int, view: View) -> None:
    slots = Slots.at(view, view.size)
    *neighbour, linked = (slots.scratch[layout.PENDING + i] for i in range(5))
    keep_stronger(slots, side, Neighbour(*neighbour), neighbour[0] < np.inf, linked > 0)
    slots.scratch[layout.PENDING] = np.inf


def _feel_strongest(slots: Slots, side: int, try_pending: Callable[[View], None]) -> None:
    """The factors cost far more than their bound, and lanes meet strong cracks at different turns of the walk.

    So each lane keeps one such crack pending, and all are tried together when a lane meets a second.
    """
    scratch, may_matter = slots.scratch, _Bound(slots, side)
    scratch[layout.PENDING] = np.inf
    for facing in walk(slots, side, may_matter, slots.physics.in_one_plane(slots.marks, slots.marks)):
        with when_any(may := facing.interacts & may_matter(facing.neighbour, facing.other)):
            with when_any(may & (scratch[layout.PENDING] < np.inf)):
                try_pending(slots.view.with_size(slots.first))
            may = may & may_matter(facing.neighbour, facing.other)
            for i, value in enumerate((*facing.neighbour, np.where(facing.linked, working(1.0), 0.0))):
                scratch.put(layout.PENDING + i, value, may)
    with when_any(scratch[layout.PENDING] < np.inf):
        try_pending(slots.view.with_size(slots.first))


def _feel_nearest(slots: Slots, side: int) -> None:
    held, is_open = (
        [Variable(working(x)) for x in (np.inf, 1.0, 1.0, 0.0)],
        slots.physics.in_one_plane(*[slots.marks] * 2),
    )
    for facing in walk(slots, side, lambda other: other.gap < held[0].get(), is_open):
        nearer = facing.interacts & (facing.neighbour.gap < held[0].get())
        for variable, value in zip(held, facing.neighbour, strict=True):
            variable.set(value, only=nearer)
    keep_stronger(slots, side, Neighbour(*(variable.get() for variable in held)), held[0].get() < np.inf)


def walks(model: Model) -> bool:
    """Whether the search is the general one. Otherwise the row is in order, and only the near factor counts."""
    return model.interaction and (model.is_scattered or (model.complete and any(used_factors(model)[1:])))


def feel(view: View) -> None:
    """From SIZE."""
    model = view.model
    if not walks(model):
        # The factors in three dimensions have too many live values for wider vectors.
        for slots in each(view, layout.STRIP if model.three_d else view.width):
            _feel_next(slots)
        if model.complete:
            for slots in each(view) if model.jumps else ():
                for side in SIDES:
                    face(slots, side, next_to(slots, side))
            searching.search(view)
        return
    for slots in each(view.with_size(view.planned(layout.WHOLE))) if model.three_d and model.complete else ():
        h = opening(*slots.sizes)
        slots.scratch.write(layout.OPENING, (h, h + 0.68 * np.sqrt(slots.sizes[1] * h)))
    tries = [view.shared(partial(_try_pending, side)) for side in SIDES]
    for slots in each(view):
        for side in SIDES:
            write_magnification(slots, side, Factors(1.0, 1.0, 1.0), True)
            face(slots, side, Neighbour(np.inf, 1.0, 1.0))
            slots.scratch[layout.FROM_NEXT + layout.LEFT + side] = 1.0
            if model.complete:
                _feel_strongest(slots, side, tries[side])
            else:
                _feel_nearest(slots, side)
