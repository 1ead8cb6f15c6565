"""From TRIAL to each point's rate, and to its nearest jump."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point
from crackgrow_kernels.formulas.laws import short_crack
from crackgrow_kernels.simd.flow import when_any
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.averaging import Jump, excess_of, openness, rate_of
from crackgrow_kernels.stepping.rows import layout, magnification, row_effects, thresholds
from crackgrow_kernels.stepping.rows.slots import Slots, each, own_points
from crackgrow_kernels.stepping.view import View

# K is differenced over this part of a size: long enough for single precision.
_NUDGE = 2e-3


def points_of(slots: Slots, a: Real, c: Real) -> list[Point]:
    """K at the crack's `own_points`."""
    front = slots.physics.front(a, c, row_effects.setting_of(slots, slots.scratch.crack(layout.TRIAL)))
    return list(map(Point.times, front, row_effects.factors(slots)))


def factor_at(slots: Slots, point: int) -> Real:
    """M."""
    return row_effects.factors(slots)[point]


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
    (a, c), other, through = slots.sizes, magnification.faced(slots, tip - layout.LEFT), slots.marks.through
    nudge = 5 * _NUDGE * np.minimum(other.gap, 2 * c)
    before = slots.physics.magnification(a, c, through, other).near
    after = slots.physics.magnification(a, c + 0.5 * nudge, through, other._replace(gap=other.gap - nudge)).near
    return np.where(other.gap < np.inf, (after - before) / (factor_at(slots, tip) * nudge), 0.0)


def _sign_jumps(slots: Slots, points: list[Point], jumps: list[Jump]) -> None:
    """Writes SIGNED_JUMP."""
    for variable, point, jump in zip(own_points(slots.model), points, jumps, strict=True):
        is_shutting = (
            slots.model.shuts and not point.is_idle and openness(slots.physics, point, jump.level) <= jump.excess
        )
        slots.scratch[layout.SIGNED_JUMP + variable] = np.where(is_shutting, -jump.size, jump.size)


def _feed_back(slots: Slots, points: list[Point], jumps: list[Jump], engaged: list[Any]) -> None:
    """Writes how fast each point's own advance lowers its excess."""
    model, (a, c) = slots.model, slots.sizes
    deeper = points_of(slots, a * (1 + _NUDGE), c * (1 + _NUDGE) if model.points == 1 else c)
    longer = points_of(slots, a, c * (1 + _NUDGE)) if model.points > 1 else []
    for i, (variable, point, jump) in enumerate(zip(own_points(model), points, jumps, strict=True)):
        if point.is_idle:
            slots.scratch[layout.FEEDBACK + variable] = 0.0
            continue
        nudged, size = (longer[i], c) if i else (deeper[0], a)
        now, then = (slots.physics.swing(x, jump.level)[0] for x in (point, nudged))
        if not i:
            then = then * short_crack(slots.p, a) / short_crack(slots.p, a * (1 + _NUDGE))
        feedback = (now - then) / (now * size * _NUDGE)
        if "sliver" in slots.p:
            # Such a law's threshold may move with R.
            then = excess_of(slots.physics, nudged, a if i else a * (1 + _NUDGE), jump.level)
            feedback = (jump.excess - then) / (size * _NUDGE)
        hastening = _hastening(slots, variable) if model.many and i else 0.0
        if model.shuts:
            now, then = (openness(slots.physics, x, jump.level) for x in (point, nudged))
            feedback = np.where(now <= jump.excess, (now - then) / (size * _NUDGE), feedback)
            # M multiplies Kmax and Kres alike.
            hastening = np.where(now <= jump.excess, 0.0, hastening)
        if model.many and i:
            # One tip's advance adds half as much to c. Where both tips answer to the same fall of K, each does half.
            feedback = np.where(engaged[1] & engaged[2], feedback, 0.5 * feedback) - hastening
        slots.scratch[layout.FEEDBACK + variable] = np.where(engaged[i], feedback, 0.0)


def evaluate(view: View, survey_rows: Callable[[View], None]) -> None:
    """Writes FOUND and, where rates jump, the rows that describe each point's nearest jump."""
    survey_rows(view)
    for slots in each(view, view.width):
        scratch, (a, c), variables = slots.scratch, slots.sizes, own_points(view.model)
        points = points_of(slots, a, c)
        if view.model.averaging == "table":
            # No cell is to be made for an empty slot.
            points = [point.times(working(np.where(slots.hold_cracks, 1.0, 0.0))) for point in points]
        found = [rate_of(view, slots.physics, point, a) for point in points]
        if view.model.averaging == "table" and view.model.single_precision:
            # A crack that is near to arrest is given one, and so is run again in double precision.
            is_sure = reduce(np.bitwise_or, (rate.is_broad for rate in found))
            found = [rate._replace(mean=np.where(is_sure, rate.mean, 0.0)) for rate in found]
        for variable, rate in zip(variables, found, strict=True):
            scratch[layout.FOUND + variable] = rate.mean
        if view.model.jumps:
            engaged = [thresholds.note(slots, variable, rate) for variable, rate in zip(variables, found, strict=True)]
            jumps = [rate.jump for rate in found]
            if view.model.feels_residual:
                _sign_jumps(slots, points, jumps)
            with when_any(reduce(np.bitwise_or, engaged)):
                _feed_back(slots, points, jumps, engaged)
