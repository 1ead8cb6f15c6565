"""One step of the adaptive method for every slot: predict, take the rates there, correct, and weigh the errors."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.stepping.control import allowed_error
from crackgrow_kernels.stepping.rows import gaps, layout, rates, thresholds
from crackgrow_kernels.stepping.rows.adams import Step, Trend, record_step
from crackgrow_kernels.stepping.rows.appraisal import appraise
from crackgrow_kernels.stepping.rows.slots import Slots, advanced, each, moving_points, own_points
from crackgrow_kernels.stepping.rows.thresholds import Outcome
from crackgrow_kernels.stepping.view import View

# A point that is a little ahead or behind shifts the life by its error over its rate. So an error is set against
# the distance that the point would travel in one life, times the first number, kept between the other two times its
# size. A tip beside no gap counts least, because a wrong shape mends itself.
_DEPTH_SCALE = (1.0, 0.03, 8.0)
_TIP_SCALE = (2.0, 0.1, 10.0)
_GAP_SCALE = (1.0, 0.1, 10.0)


def _follows_square(slots: Slots) -> Any:
    """The gaps that are stepped by their squares. A sliding tip's advance is set by its threshold instead."""
    if not slots.model.jumps:
        return slots.linked
    right, left = (own.present[layout.EXCESS + variable] for own, variable in moving_points(slots)[1:])
    return slots.linked & (right != 0) & (left != 0)


def predict(slots: Slots, spans: list[Real]) -> None:
    """Writes to TRIAL where each of the `moving_points` should be after its span of cycles."""

    def advance(own: Slots, variable: int, span: Real) -> Real:
        step = Step.of(own.present, variable, span)
        mean = step.predicted_mean(Trend.held(own.present, variable))
        return np.where((step.span > 0) & (mean > 0), step.span * mean, 0.0)

    advances = [advance(*point, span) for point, span in zip(moving_points(slots), spans, strict=True)]
    if slots.model.singular_gaps:
        gap = gaps.width(slots.present, slots.next.present, layout.STATE)
        advances[1:] = gaps.shared_out(gap, advance(slots, layout.GAP, spans[1]), advances[1:], _follows_square(slots))
    for own, variable, place in advanced(slots, slots.present, layout.STATE, list(map(widen, advances))):
        own.scratch[layout.TRIAL + variable] = place


def _scale(slots: Slots, rate: Real, size: Real, rule: tuple[Real, Real, float]) -> Real:
    travel, least, most = rule
    return np.minimum(np.maximum(travel * rate * working(slots.scratch[layout.LIFE]), least * size), most * size)


def _corrected_point(own: Slots, variable: int, step: Step, size: Real) -> Outcome:
    trend = Trend.held(own.present, variable)
    if own.model.jumps:
        return thresholds.corrected(own, variable, step, trend, size)
    return Outcome(*step.corrected(trend, own.scratch[layout.FOUND + variable]))


def _correct_gap(slots: Slots, step: Step, tips: list[Outcome], advances: list[Real]) -> tuple[list[Real], list[Real]]:
    """The advances of a gap's two tips, and their misses, after the square's own step."""
    present, right, left = slots.present, *tips
    gap, trial = (
        gaps.width(*areas)
        for areas in ((present, slots.next.present, layout.STATE), (slots.scratch, slots.next.scratch, layout.TRIAL))
    )
    speed = right.trend.rate + left.trend.rate
    mean, miss, square = step.corrected(Trend.held(present, layout.GAP), 2 * trial * speed)
    applies, span = slots.linked, working(slots.scratch[layout.SPAN])
    power = gaps.power_between((gap, trial), (present[layout.RATE + layout.GAP], square.rate))
    if slots.model.jumps:
        applies = applies & ~(right.rough | left.rough)
        square = square.unless(~applies, gaps.trend_of_square(trial, right.trend, left.trend, span))
    # Over a small part of the gap that difference is mostly rounding, and the trends do as well.
    shown = applies & (trial < 0.98 * gap)
    slots.scratch[layout.POWER] = np.where(shown, power, gaps.power_of(trial, right.trend, left.trend, span))
    square.keep(slots.stepped, layout.GAP)
    advances = gaps.shared_out(gap, step.span * mean, advances, applies)
    # What the two tips miss together is the square's business; what is left is the error in their shares.
    closing = (abs(miss) + np.maximum(mean - gap * gap / step.span, 0.0)) / (gap + trial)
    uneven = abs(right.miss * left.mean - left.miss * right.mean) / (right.mean + left.mean)
    applies = applies & (right.mean + left.mean > 0)
    return advances, [np.where(applies, 0.5 * closing + uneven, abs(tip.miss)) for tip in tips]


def _correct(slots: Slots) -> None:
    model, points = slots.model, moving_points(slots)
    spans = [working(own.scratch[layout.SPAN]) for own, _ in points]
    steps = [Step.of(own.present, variable, span) for (own, variable), span in zip(points, spans, strict=True)]
    sizes = [rates.sizes(own)[variable != layout.DEPTH] for own, variable in points]
    outcomes = [_corrected_point(*point, step, size) for point, step, size in zip(points, steps, sizes, strict=True)]
    advances = [outcome.mean * step.span for outcome, step in zip(outcomes, steps, strict=True)]
    misses, rules = [abs(outcome.miss) for outcome in outcomes], [_DEPTH_SCALE, _TIP_SCALE, _TIP_SCALE]
    if model.singular_gaps:
        advances[1:], misses[1:] = _correct_gap(slots, steps[1], outcomes[1:], advances[1:])
    if model.many:
        # An error at a gap counts in full, however small it is beside the crack, since it shifts the merge.
        gap = working(
            slots.physics.clearance(slots.present.crack(layout.STATE), slots.next.present.crack(layout.STATE))
        )
        travel = np.where(slots.linked, working(_GAP_SCALE[0]), _TIP_SCALE[0])
        sizes_at_gap = [np.where(slots.linked, np.minimum(gap, size), size) for size in sizes[1:]]
    for i, ((own, variable), outcome) in enumerate(zip(points, outcomes, strict=True)):
        outcome.trend.keep(own.stepped, variable)
        if model.many:
            own.stepped[layout.WAIT + variable] = np.maximum(own.present[layout.WAIT + variable] - spans[i], 0.0)
        rate = np.maximum(outcome.mean, own.present[layout.RATE + variable]) if model.jumps else outcome.mean
        if model.many and i:
            floor = _GAP_SCALE[1] * sizes_at_gap[i - 1]
            scale = np.minimum(
                np.maximum(travel * rate * working(own.scratch[layout.LIFE]), floor), _GAP_SCALE[2] * sizes[i]
            )
        else:
            scale = _scale(own, rate, sizes[i], rules[i])
        own.scratch[layout.SLIP + variable] = misses[i] * steps[i].span / scale
    record_step(slots.present, slots.stepped, spans[0])
    for own, variable, place in advanced(slots, slots.present, layout.STATE, list(map(widen, advances))):
        own.stepped[layout.STATE + variable] = place


def _judge(slots: Slots) -> None:
    model, scratch, variables = slots.model, slots.scratch, own_points(slots.model)
    driven = [scratch[layout.DRIVEN + i] if model.jumps else slots.stepped[layout.RATE + i] for i in variables]
    margins = appraise(slots, slots.stepped.crack(layout.STATE), driven)
    allowed = allowed_error(slots.p, [margins[name] for name in model.toughness_stops])
    # A sum, unlike a maximum, lets no NaN hide.
    errors = [scratch[layout.SLIP + i] / allowed for i in variables]
    error = np.where(sum(errors) < np.inf, reduce(np.maximum, errors), np.inf)
    scratch[layout.ERROR] = error
    if model.jumps:
        cuts = [scratch[layout.CUT + i] for i in variables]
        retries = (
            np.where((own > 1) & (x < 1), x + (1 - x) * 0.5 / own, 1.0) for x, own in zip(cuts, errors, strict=True)
        )
        scratch[layout.RETRY] = reduce(np.minimum, retries)
    if model.many:
        slots.stepped[layout.DUE] = gaps.time_to_merge(slots, slots.stepped, slots.next.stepped)


def advance(view: View, evaluate: Callable[[View], None]) -> None:
    """Tries each slot's SPAN, and leaves the outcome in the stepped area for the driver to take or refuse."""
    for slots in each(view):
        predict(slots, [working(own.scratch[layout.SPAN]) for own, _ in moving_points(slots)])
    evaluate(view)
    for slots in each(view):
        _correct(slots)
    for slots in each(view):
        _judge(slots)
