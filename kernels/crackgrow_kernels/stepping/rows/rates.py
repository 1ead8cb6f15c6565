"""From TRIAL to each point's rate, and to its nearest jump."""

from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.physics import Point
from crackgrow_kernels.simd.flow import when_any
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.averaging import Jump, rate_of
from crackgrow_kernels.stepping.rows import layout, thresholds
from crackgrow_kernels.stepping.rows.slots import Slots, each, own_points
from crackgrow_kernels.stepping.view import View

# K is differenced over this part of a size: long enough for single precision.
_NUDGE = 2e-3


def _size_up(view: View) -> None:
    for slots in each(view):
        crack = slots.scratch.crack(layout.TRIAL)
        slots.scratch.write(layout.SIZE, (crack.depth, crack.half_length))
        if view.model.many:
            slots.scratch[layout.SIZE + 2] = slots.next.scratch[layout.TRIAL + layout.LEFT] - crack.right


def interact(view: View) -> None:
    """Writes SIZE, and M at both tips of each gap."""
    _size_up(view)
    for slots in each(view, view.width) if view.model.interaction else ():
        own, following = slots.scratch, slots.next.scratch
        factors = slots.physics.facing(2 * own[layout.SIZE + 1], own[layout.SIZE + 2], 2 * following[layout.SIZE + 1])
        own[layout.FACTOR + layout.RIGHT] = np.where(slots.linked, factors[0], 1.0)
        following[layout.FACTOR + layout.LEFT] = np.where(slots.linked, factors[1], 1.0)


def sizes(slots: Slots) -> tuple[Real, Real]:
    """a and c at TRIAL."""
    return slots.scratch[layout.SIZE], slots.scratch[layout.SIZE + 1]


def points_of(slots: Slots, a: Real, c: Real) -> list[Point]:
    """K at the crack's `own_points`."""
    physics = slots.physics
    front = physics.front(a, c, slots.alone)
    if not slots.model.many:
        return front
    return physics.three_points(front, *(factor_at(slots, tip) for tip in (layout.LEFT, layout.RIGHT)))


def factor_at(slots: Slots, point: int) -> Real:
    """M."""
    return slots.scratch[layout.FACTOR + point] if slots.model.interaction and point != layout.DEPTH else 1.0


def calm_speed(slots: Slots, rates: list[Real], a: Real, c: Real) -> Real:
    """The relative growth a cycle, from the rates of its `own_points`, roughly as it would be without neighbours."""
    if not slots.model.many:
        return np.maximum(rates[0] * c, rates[-1] * a) / (a * c)
    left, right = (factor_at(slots, tip) ** 3 for tip in (layout.LEFT, layout.RIGHT))
    return np.maximum(rates[0] / a, (rates[1] * right + rates[2] * left) / (2 * c * (left * right)))


def _hastening(slots: Slots, tip: int) -> Real:
    """d ln M over the tip's own advance, which lengthens its crack and narrows its gap."""
    if not slots.model.interaction:
        return 0.0
    left = slots if tip == layout.RIGHT else slots.shifted(-1)
    first, second = left.scratch.crack(layout.TRIAL), left.next.scratch.crack(layout.TRIAL)
    nudge = 5 * _NUDGE * np.minimum(second.left - first.right, 2 * slots.scratch.crack(layout.TRIAL).half_length)
    before = slots.physics.interaction(first, second)[tip == layout.LEFT]
    if tip == layout.RIGHT:
        after = slots.physics.interaction(first._replace(right=first.right + nudge), second)[0]
    else:
        after = slots.physics.interaction(first, second._replace(left=second.left - nudge))[1]
    return np.where(left.linked, (after - before) / (factor_at(slots, tip) * working(nudge)), 0.0)


def _feed_back(slots: Slots, points: list[Point], jumps: list[Jump], engaged: list[Any]) -> None:
    """Writes how fast each point's own advance lowers its excess."""
    model, (a, c) = slots.model, sizes(slots)
    deeper = points_of(slots, a * (1 + _NUDGE), c * (1 + _NUDGE) if model.points == 1 else c)
    longer = points_of(slots, a, c * (1 + _NUDGE)) if model.points > 1 else []
    for i, (variable, point, jump) in enumerate(zip(own_points(model), points, jumps, strict=True)):
        nudged, size = (longer[i], c) if i else (deeper[0], a)
        now, then = (x.k.under(jump.level.membrane, jump.level.bending) for x in (point, nudged))
        feedback = (now - then) / (now * size * _NUDGE)
        if model.many and i:
            # One tip's advance adds half as much to c. Where both tips answer to the same fall of K, each does half.
            feedback = np.where(engaged[1] & engaged[2], feedback, 0.5 * feedback) - _hastening(slots, variable)
        slots.scratch[layout.FEEDBACK + variable] = np.where(engaged[i], feedback, 0.0)


def evaluate(view: View) -> None:
    """Writes FOUND and, where rates jump, the rows that describe each point's nearest jump."""
    interact(view)
    for slots in each(view, view.width):
        scratch, (a, c), variables = slots.scratch, sizes(slots), own_points(view.model)
        points = points_of(slots, a, c)
        found = [rate_of(view, slots.physics, point, a) for point in points]
        for variable, rate in zip(variables, found, strict=True):
            scratch[layout.FOUND + variable] = rate.mean
        if view.model.jumps:
            engaged = [thresholds.note(slots, variable, rate) for variable, rate in zip(variables, found, strict=True)]
            with when_any(reduce(np.bitwise_or, engaged)):
                _feed_back(slots, points, [rate.jump for rate in found], engaged)
