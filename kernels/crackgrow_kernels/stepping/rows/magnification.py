"""What each tip feels, and from which crack: the rows MAGNIFICATION, FROM_NEXT and FACED."""

from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Neighbour
from crackgrow_kernels.formulas.interaction_3d import Factors
from crackgrow_kernels.model import Model
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.slots import Slots


def used_factors(model: Model) -> tuple[bool, ...]:
    """Which of the `Factors` can differ from 1."""
    return model.interaction, model.three_d, model.three_d or (model.complete and "through" in model.marks)


def magnification_at(slots: Slots, side: int) -> Factors:
    """As last written."""
    rows = range(layout.MAGNIFICATION + 3 * side, layout.MAGNIFICATION + 3 * side + 3)
    return Factors(
        *(slots.scratch[row] if used else 1.0 for row, used in zip(rows, used_factors(slots.model), strict=True))
    )


def write_magnification(slots: Slots, side: int, factors: Factors, only: Any) -> None:
    """The other slots get factors of 1."""
    for i, (factor, used) in enumerate(zip(factors, used_factors(slots.model), strict=True)):
        if used:
            slots.scratch[layout.MAGNIFICATION + 3 * side + i] = np.where(only, factor, 1.0)


def next_to(slots: Slots, side: int) -> Neighbour:
    """The crack in the next slot, at a gap of inf if it is not linked."""
    other, before = slots.shifted(2 * side - 1), slots.shifted(side - 1)
    gap = np.where(before.linked, before.scratch[layout.SIZE + 2], np.inf)
    return Neighbour(gap, *other.sizes, other.marks.through)


def faced(slots: Slots, side: int) -> Neighbour:
    """The crack that gives a tip its factor. Only a model whose rates jump keeps that. The gap may be inf."""
    if not (slots.model.complete or slots.model.is_scattered):
        return next_to(slots, side)
    return Neighbour(*(slots.scratch[layout.FACED + 4 * side + i] for i in range(4)))


def face(slots: Slots, side: int, neighbour: Neighbour, only: Any = True) -> None:
    """Notes the crack for `faced`."""
    for i, value in enumerate(neighbour if slots.model.jumps else ()):
        slots.scratch.put(layout.FACED + 4 * side + i, value, only)


def keep_stronger(
    slots: Slots, side: int, neighbour: Neighbour, only: Any, is_next: Any = False, plane: Real = None
) -> None:
    """Keeps each of this neighbour's factors that is the highest so far."""
    held, found = (
        magnification_at(slots, side),
        slots.physics.magnification(*slots.sizes, slots.marks.through, neighbour, plane),
    )
    face(slots, side, neighbour, strongest := only & (found.near > held.near))
    slots.scratch.put(layout.FROM_NEXT + layout.LEFT + side, np.where(is_next, found.near, 1.0), strongest)
    write_magnification(
        slots, side, Factors(*(np.where(only & (y > x), y, x) for x, y in zip(held, found, strict=True))), True
    )
