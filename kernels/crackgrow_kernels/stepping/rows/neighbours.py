"""Finds the crack that each tip feels, and writes what it does to MAGNIFICATION."""

from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Neighbour
from crackgrow_kernels.formulas.interaction_3d import Factors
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
from crackgrow_kernels.stepping.rows.pairs import LEFT_SIDE, RIGHT_SIDE, SIDES, largest_size, pairs
from crackgrow_kernels.stepping.rows.slots import Slots, each
from crackgrow_kernels.stepping.view import View

# The near factor in three dimensions is at most this many times a speck's, times a/(a + g).
_MOST_IN_3D = 2.8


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


def _may_be_stronger(slots: Slots, side: int, neighbour: Neighbour) -> Any:
    """By a speck's factor, which is under 1 + (c/g)²/2."""
    held, (gap, depth, size, _) = magnification_at(slots, side), neighbour
    gap = np.maximum(gap, 1e-9 * size)
    most = 0.5 * (size / gap) ** 2
    if "through" in slots.model.marks:
        return most > np.minimum(held.near, np.minimum(held.far, held.deepest if slots.model.three_d else np.inf)) - 1
    if not slots.model.three_d:
        return most > held.near - 1
    least = np.minimum((held.near - 1) / _MOST_IN_3D, np.minimum(held.deepest, held.far) - 1)
    return most * depth > least * (depth + gap)


def _feel_strongest(slots: Slots, deepest: Callable[[], Real], longest: Callable[[], Real]) -> None:
    def beyond(side: int, gap: Real) -> Any:
        return ~_may_be_stronger(slots, side, Neighbour(gap, deepest(), longest()))

    for pair in pairs(slots, beyond):
        for side, facing in enumerate(pair.sides):
            with when_any(may := facing.interacts & _may_be_stronger(slots, side, facing.neighbour)):
                keep_stronger(slots, side, facing.neighbour, may, facing.linked)


def _feel_nearest(slots: Slots) -> None:
    nearest = [[Variable(working(x)) for x in (np.inf, 1.0, 1.0, 0.0)] for _ in SIDES]
    for pair in pairs(slots, lambda *_: False):
        for held, facing in zip(nearest, pair.sides, strict=True):
            nearer = facing.interacts & (facing.neighbour.gap < held[0].get())
            for variable, value in zip(held, facing.neighbour, strict=True):
                variable.set(value, only=nearer)
    for side, held in enumerate(nearest):
        keep_stronger(slots, side, Neighbour(*(variable.get() for variable in held)), held[0].get() < np.inf)


def feel(view: View) -> None:
    """From SIZE."""
    model = view.model
    if not (model.is_scattered or (model.complete and any(used_factors(model)[1:]))):
        # The factors in three dimensions have too many live values for wider vectors.
        for slots in each(view, layout.STRIP if model.three_d else view.width):
            _feel_next(slots)
        if model.complete:
            for slots in each(view) if model.jumps else ():
                for side in SIDES:
                    face(slots, side, next_to(slots, side))
            searching.search(view)
        return
    deepest, longest = (largest_size(view, layout.SIZE + i) for i in (0, 1))
    for slots in each(view):
        for side in SIDES:
            write_magnification(slots, side, Factors(1.0, 1.0, 1.0), True)
            face(slots, side, Neighbour(np.inf, 1.0, 1.0))
            slots.scratch[layout.FROM_NEXT + layout.LEFT + side] = 1.0
        if model.complete:
            _feel_strongest(slots, deepest, longest)
        else:
            _feel_nearest(slots)
