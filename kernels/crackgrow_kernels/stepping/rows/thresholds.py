"""A point whose ΔK passes the threshold within a step, under the load's one level or under any of many.

The step is taken as if that level stayed on its side, and the rest of the step's worth of its rate is then added or
taken away. But where the point's own advance would carry it back, it slides: it advances just enough to stay on the
threshold, which one Newton step finds. Neither case needs shorter steps than the curvature of the path does.
"""

from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.averaging import Rate
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.adams import Step, Trend
from crackgrow_kernels.stepping.rows.slots import Slots, own_points

# Stands for an excess that is not 0, which would mean sliding.
HAIR = 1e-20
# No point slides on a jump under this part of the rate, or this many times the error allowed in a step.
_SLIGHT, _SLIGHT_ERRORS = 0.02, 30.0
# How much of a sliding point's miss goes into its rate and into the rate's rise. Higher gains would follow the path
# faster, but would not forgive an error in the feedback.
_RATE_GAIN, _RISE_GAIN = 1.09, 0.42
# A sliding point's miss is mended at once, and misleads the other points for one step only.
_SLIDING_ERROR = 0.5
# Within this excess, a level may stop acting before the next step's end.
_BARELY = 0.015
# A level's rate goes about as this power of K.
_USUAL_EXPONENT = 4.0
# A cubic strays by up to this part of the step times a jump in its slope.
_SAG = 4 / 27
# About the most that an excess bends, as its second derivative in ln size; and the same under a profile of stress.
_BEND, _BEND_IN_A_PROFILE = 2.0, 16.0
# An excess under this part of the error allowed in a step is that of a point that rests on its threshold.
_AT_REST = 0.01


def _history(slots: Slots, variable: int, excess: Real, key: Real) -> tuple[Real, Any, Any]:
    """The excess of the same level at the step's start, whether the point was sliding on it, and whether it crossed."""
    before = slots.present[layout.EXCESS + variable]
    same = slots.present[layout.KEY + variable] == key if slots.model.jump_keys else before == before
    sliding = same & (before == 0)
    if slots.model.averaging == "running-sums":
        before = np.where(same, before, (before + 1) * key / slots.present[layout.KEY + variable] - 1)
    else:
        before = np.where(same, before, excess)
    return before, sliding, ~sliding & ((before > 0) ^ (excess > 0))


def _doubt(slots: Slots, variable: int, key: Real, excess: Real, before: Real, met: Any) -> Real:
    """A factor on the miss of a step that met the nearest jump, or may have passed another unseen."""
    if not slots.model.jump_keys:
        return 1.0
    unseen = slots.present[layout.KEY + variable] != key
    if slots.model.averaging == "running-sums":
        unseen = unseen & (abs(excess - before) > abs(excess))
    return np.where(unseen | met, slots.p.jump_doubt, 1.0)


def _may_graze(slots: Slots, variable: int, key: Real, before: Real, excess: Real, span: Real) -> Any:
    """Whether the level may have crossed and come back within a step, where its excess turns.

    A point that rests on its threshold is left out, since no step would be short enough.
    """
    model, (a, c) = slots.model, slots.sizes
    depth, *tips = (slots.present[layout.RATE + point] for point in own_points(model))
    growth = span * reduce(np.maximum, (tip / c for tip in tips), depth / a)
    sag = (_BEND_IN_A_PROFILE if model.is_weighed or model.feels_residual else _BEND) / 8 * (growth * growth)
    nearest, farthest = np.minimum(abs(before), abs(excess)), np.maximum(abs(before), abs(excess))
    grazes = (nearest < sag) & (farthest > _AT_REST * slots.p.step_error) & (abs(excess - before) < 4 * sag)
    if model.jump_keys and model.averaging != "running-sums":
        return grazes & (slots.present[layout.KEY + variable] == key)
    return grazes


def _window(slots: Slots, variable: int, key: Real, crossed: Any, cut: Real, is_under: Any) -> Real:
    """A residual stress can shut a level soon after it has passed the threshold. Gives what a step may have missed so.

    That shows in a jump that has faded, or in one that has changed its kind. Writes LAST_JUMP.
    """
    now, last = slots.scratch[layout.SIGNED_JUMP + variable], slots.present[layout.LAST_JUMP + variable]
    slots.stepped[layout.LAST_JUMP + variable] = now
    missed = np.where(crossed, (1 - cut) * abs(abs(now) - abs(last)), 0.0)
    if slots.model.shuts:
        missed = np.where((crossed | is_under) & ((now < 0) ^ (last < 0)), 0.5 * abs(now), missed)
    return np.where(slots.present[layout.KEY + variable] == key, missed, 0.0) if slots.model.jump_keys else missed


def note(slots: Slots, variable: int, rate: Rate) -> Any:
    """Writes down a point's nearest jump. Gives the slots in which the point may have to slide on it."""
    scratch, jump = slots.scratch, rate.jump
    excess = np.where(jump.excess == 0, -HAIR, jump.excess)
    scratch[layout.FOUND_EXCESS + variable], scratch[layout.JUMP + variable] = excess, jump.size
    scratch[layout.FEEDBACK + variable] = 0.0
    if slots.model.jump_keys:
        scratch[layout.FOUND_KEY + variable] = jump.key
    _, sliding, crossed = _history(slots, variable, excess, jump.key)
    return sliding | (crossed & (jump.size > np.minimum(_SLIGHT_ERRORS * slots.p.step_error, _SLIGHT) * rate.mean))


def corrected(slots: Slots, variable: int, step: Step, trend: Trend, size: Real) -> tuple[Real, Real, Trend]:
    """As `Step.corrected`, whatever the point did at its jump. Writes its EXCESS, KEY, DRIVEN, SURE, CUT and ROUGH."""
    scratch, span = slots.scratch, step.span
    found, excess, jump, feedback = (
        scratch[row + variable] for row in (layout.FOUND, layout.FOUND_EXCESS, layout.JUMP, layout.FEEDBACK)
    )
    key = scratch[layout.FOUND_KEY + variable] if slots.model.jump_keys else 1.0
    before, sliding, crossed = _history(slots, variable, excess, key)
    above = excess > 0
    # In a difference of two roundings, what is left of a rate that is all jump is not growth.
    low = np.where(above, np.where(found - jump > 1e-5 * jump, found - jump, 0.0), found)
    high, returns = np.where(above, found, found + jump), feedback > 0
    # The change of the mean rate that would end the step on the threshold.
    needed = np.where(returns, excess / (feedback * span), np.where(above, working(np.inf), -np.inf))

    unswitched = np.where(crossed, np.where(above, low, high), found)
    mean, miss, smooth = step.corrected(trend, unswitched)
    cut = np.minimum(np.maximum(before / (before - excess), 0.0), 1.0)
    whole = np.where(above, jump, -jump) * (1 - cut)
    caught = crossed & (abs(needed) < abs(whole))
    extra = np.where(caught, needed, whole)
    landed = np.where(caught, unswitched + needed / (1 - cut), found)
    rise = np.where(caught, 0.0, _USUAL_EXPONENT * landed * (excess - before - feedback * extra * span))
    # The others felt none of the extra advance, and the crossing was placed as if the excess were linear.
    growth = np.maximum(high, abs(smooth.rise)) * span / size
    bowed = np.minimum(growth * growth / abs(excess - before), 1.0)
    crossing_miss = jump * (1 - cut) * (4 * (growth + abs(excess - before)) + 0.3 * bowed)
    # A point that rests on its threshold crosses it back and forth by rounding, and is never further out than it moves.
    crossing_miss = np.minimum(crossing_miss, np.where(caught, abs(needed), np.inf))
    crossing = Trend(
        landed, np.where(caught | (low == 0), rise, smooth.rise), np.where(caught | (low == 0), 0.0, smooth.bend)
    )

    guess = np.maximum(step.predicted_mean(trend), 0.0)
    held = np.minimum(np.maximum(guess + needed, low), high)
    wanted = step.predicted_rate(trend) + _RATE_GAIN * needed
    stays = sliding & (wanted > low) & (wanted < high)
    slide = Trend(
        np.minimum(np.maximum(wanted, low), high),
        np.where(stays, trend.rise * step.ratio + _RISE_GAIN * needed, 0.0),
        0.0,
    )
    left_over = excess - feedback * (held - guess) * span
    leaving = np.where(wanted >= high, np.maximum(left_over, HAIR), np.minimum(left_over, -HAIR))
    passed = excess - np.where(crossed, feedback * extra * span, 0.0)
    passed = np.where(above, np.maximum(passed, HAIR), np.minimum(passed, -HAIR))

    on_threshold = stays | caught
    new = smooth.unless(crossed, crossing).unless(sliding, slide)
    slots.stepped[layout.EXCESS + variable] = np.where(on_threshold, 0.0, np.where(sliding, leaving, passed))
    if slots.model.jump_keys:
        slots.stepped[layout.KEY + variable] = key
    scratch[layout.DRIVEN + variable] = np.where(on_threshold, low, new.rate)
    scratch[layout.SURE + variable] = np.where(on_threshold | (excess < _BARELY), low, new.rate)
    scratch[layout.CUT + variable] = np.where(crossed, cut, 1.0)
    scratch[layout.ROUGH + variable] = np.where(sliding | crossed, working(1.0), 0.0)
    miss = np.where(_may_graze(slots, variable, key, before, excess, span) & ~crossed, abs(miss) + 0.5 * jump, miss)
    if slots.model.feels_residual:
        miss = abs(miss) + _window(slots, variable, key, crossed, cut, ~above)
    miss = np.where(sliding, _SLIDING_ERROR * abs(held - guess), np.where(crossed, abs(miss) + crossing_miss, miss))
    return (
        np.where(sliding, held, np.maximum(mean + np.where(crossed, extra, 0.0), 0.0)),
        miss * _doubt(slots, variable, key, excess, before, crossed | sliding),
        new,
    )


def doubt_inside(slots: Slots, stopping: Any) -> None:
    """A stop is placed on a smooth curve through the step. Where a jump bent the path, that adds to the SLIP."""
    scratch = slots.scratch
    for variable in own_points(slots.model):
        slip, bend = (scratch[row + variable] for row in (layout.SLIP, layout.JUMP))
        bent = stopping & (scratch[layout.CUT + variable] < 1)
        scratch.put(layout.SLIP + variable, abs(slip) + _SAG * bend * working(scratch[layout.SPAN]), bent)
