"""One step of the adaptive method for every slot: predict, take the rates there, correct, and weigh the errors."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.stepping.control import allowed_error, is_plain
from crackgrow_kernels.stepping.rows import gaps, layout, thresholds
from crackgrow_kernels.stepping.rows.adams import Step, Trend, record_step
from crackgrow_kernels.stepping.rows.appraisal import appraise
from crackgrow_kernels.stepping.rows.slots import Area, Slots, advanced, each, moving_points, own_points
from crackgrow_kernels.stepping.view import View

# A point that is a little ahead or behind shifts the life by its error over its rate. So an error is set against
# the distance that the point would travel in one life, times the first number, kept between the other two times its
# size. A tip beside no gap counts least, because a wrong shape mends itself. Beside a gap, the second number is of the
# gap if that is smaller, since an error there shifts the merge.
_DEPTH_SCALE = (1.0, 0.03, 8.0)
_TIP_SCALE = (2.0, 0.1, 10.0)
_TRAVEL_AT_GAP = 1.0
# A tip that is held shut stays at rest to the very end of its gap, and must not shorten the steps without limit.
_LEAST_ROOM_AT_REST = 1e-3


def _move(slots: Slots, target: Callable[[Slots], Area], row: int, advances: list[Real]) -> None:
    """Writes the places of the `moving_points` after these advances."""
    for own, variable, place in advanced(slots, slots.present, layout.STATE, list(map(widen, advances))):
        target(own)[row + variable] = place


def _advances(slots: Slots) -> list[Real]:
    return [own.scratch[layout.ADVANCE_BY + variable] for own, variable in moving_points(slots)]


def predict(view: View, spans_of: Callable[[Slots], list[Real]], most_change: float | None = None) -> None:
    """Writes to TRIAL where each crack's `own_points` should be after their spans of cycles.

    No mean rate is taken to be over `most_change` times the present one.
    """
    model = view.model
    for slots in each(view):
        spans, found = dict(zip(own_points(model), spans_of(slots), strict=True)), {}
        for variable in [*spans, *[layout.GAP] * model.singular_gaps]:
            step = Step.of(slots.present, variable, spans[min(variable, layout.RIGHT)])
            mean = step.predicted_mean(trend := Trend.held(slots.present, variable))
            mean = np.minimum(mean, most_change * trend.rate) if most_change else mean
            found[variable] = np.where((step.span > 0) & (mean > 0), step.span * mean, 0.0)
        for variable, advance in found.items():
            slots.scratch[layout.ADVANCE_BY + variable] = advance
    for slots in each(view):
        advances, applies = _advances(slots), slots.linked
        if model.singular_gaps:
            # A sliding tip's advance is set by its threshold instead.
            for own, tip in moving_points(slots)[1:] if model.jumps else ():
                applies = applies & (own.present[layout.EXCESS + tip] != 0)
            gap, lost = gaps.width(slots.present, slots.next.present), slots.scratch[layout.ADVANCE_BY + layout.GAP]
            advances[1:] = gaps.shared_out(gap, lost, advances[1:], applies)
        _move(slots, lambda own: own.scratch, layout.TRIAL, advances)


def _correct_points(slots: Slots) -> None:
    model, present, scratch, variables = slots.model, slots.present, slots.scratch, own_points(slots.model)
    span, sizes = working(scratch[layout.SPAN]), slots.sizes
    steps = {variable: Step.of(present, variable, span) for variable in variables}
    for variable, step in steps.items():
        trend = Trend.held(present, variable)
        if model.jumps:
            mean, miss, trend = thresholds.corrected(slots, variable, step, trend, sizes[variable != layout.DEPTH])
        else:
            mean, miss, trend = step.corrected(trend, scratch[layout.FOUND + variable])
        if model.many:
            slots.stepped[layout.WAIT + variable] = np.maximum(present[layout.WAIT + variable] - span, 0.0)
        trend.keep(slots.stepped, variable)
        scratch[layout.ADVANCE_BY + variable], scratch[layout.SLIP + variable] = mean * step.span, miss * step.span
    record_step(present, slots.stepped, span)
    if model.singular_gaps:
        scratch.write(layout.GAP_STEP, steps[layout.RIGHT])


def _correct_gap(slots: Slots, advances: list[Real]) -> list[Real]:
    """The two tips' advances after the square's own step, which also changes what they have missed."""
    present, scratch, tips = slots.present, slots.scratch, moving_points(slots)[1:]
    step, before = Step(*(scratch[layout.GAP_STEP + i] for i in range(5))), Trend.held(present, layout.GAP)
    gap, trial, span = (
        gaps.width(present, slots.next.present),
        scratch[layout.SIZE + 2],
        slots.stepped[layout.LAST_SPAN],
    )
    right, left = (Trend.held(own.stepped, tip) for own, tip in tips)
    slips, applies = [own.scratch[layout.SLIP + tip] for own, tip in tips], slots.linked
    mean, miss, square = step.corrected(before, 2 * trial * (right.rate + left.rate))
    power = gaps.power_between((gap, trial), (before.rate, square.rate))
    if slots.model.jumps:
        applies = applies & (sum(own.scratch[layout.ROUGH + tip] for own, tip in tips) == 0)
        square = square.unless(~applies, gaps.trend_of_square(trial, right, left, span))
    # Over a small part of the gap that difference is mostly rounding, and the trends do as well.
    shown = applies & (trial < 0.98 * gap)
    above, below = (
        np.where(shown, *parts) for parts in zip(power, gaps.power_of(trial, right, left, span), strict=True)
    )
    # What the two tips miss together is the square's business; what is left is the error in their shares.
    total, lost = advances[0] + advances[1], step.span * mean
    closing = 0.5 * (abs(miss) * step.span + np.maximum(lost - gap * gap, 0.0)) * total
    uneven = abs(slips[0] * advances[1] - slips[1] * advances[0]) * (gap + trial)
    slip = (closing + uneven) / (total * (gap + trial))
    for (own, tip), plain in zip(tips, slips, strict=True):
        own.scratch[layout.SLIP + tip] = np.where(applies & (total > 0), slip, plain)
    scratch[layout.POWER] = above / below
    square.keep(slots.stepped, layout.GAP)
    return gaps.shared_out(gap, lost, advances, applies)


def _correct_places(slots: Slots) -> None:
    advances = _advances(slots)
    if slots.model.many:
        room = slots.physics.clearance(slots.present.crack(layout.STATE), slots.next.present.crack(layout.STATE))
        room = np.where(slots.linked, working(room), np.inf)
        slots.scratch[layout.ROOM + layout.RIGHT] = slots.next.scratch[layout.ROOM + layout.LEFT] = room
    if slots.model.singular_gaps:
        advances[1:] = _correct_gap(slots, advances[1:])
    _move(slots, lambda own: own.stepped, layout.STATE, advances)


def _weighed_errors(slots: Slots) -> list[Real]:
    scratch, errors = slots.scratch, []
    travel: Real
    life, sizes = working(scratch[layout.LIFE]), slots.sizes
    for variable in own_points(slots.model):
        (travel, least, most), size = (_TIP_SCALE, sizes[1]) if variable else (_DEPTH_SCALE, sizes[0])
        floor, rate = size, slots.present[layout.RATE + variable]
        if variable and slots.model.many:
            room = scratch[layout.ROOM + variable]
            if slots.model.singular_gaps and not is_plain(slots.model):
                room = np.where(rate > 0, room, np.maximum(room, _LEAST_ROOM_AT_REST * size))
            floor, travel = np.minimum(room, size), np.where(room < np.inf, working(_TRAVEL_AT_GAP), travel)
        if slots.model.jumps:
            rate = np.maximum(rate, slots.stepped[layout.RATE + variable])
        scale = np.minimum(np.maximum(travel * rate * life, least * floor), most * size)
        errors.append(abs(scratch[layout.SLIP + variable]) / scale)
    return errors


def _judge(slots: Slots) -> None:
    model, scratch, variables = slots.model, slots.scratch, own_points(slots.model)
    driven = [scratch[layout.DRIVEN + i] if model.jumps else slots.stepped[layout.RATE + i] for i in variables]
    margins = appraise(slots, slots.stepped.crack(layout.STATE), driven)
    if model.jumps and model.stops:
        thresholds.doubt_inside(slots, reduce(np.maximum, (margins[name] for name in model.stops)) >= 0)
    allowed = allowed_error(slots.p, [margins[name] for name in model.toughness_stops])
    # A sum, unlike a maximum, lets no NaN hide.
    errors = [error / allowed for error in _weighed_errors(slots)]
    error: Real = np.where(sum(errors) < np.inf, reduce(np.maximum, errors), np.inf)
    if model.many and not model.singular_gaps:
        error = np.maximum(error, gaps.lateness(slots) / (working(scratch[layout.LIFE]) * allowed))
    scratch[layout.ERROR] = np.sqrt(np.sqrt(error))
    if model.jumps:
        cuts = [scratch[layout.CUT + i] for i in variables]
        retries = (
            np.where((own > 1) & (x < 1), x + (1 - x) * 0.5 / own, 1.0) for x, own in zip(cuts, errors, strict=True)
        )
        scratch[layout.HOPE] = sum(scratch[layout.SURE + i] for i in variables)
        scratch[layout.RETRY] = reduce(np.minimum, retries)
    if model.many:
        slots.stepped[layout.DUE] = gaps.time_to_merge(slots, slots.stepped, slots.next.stepped, scratch[layout.LIFE])


def advance(view: View, evaluate: Callable[[View], None]) -> None:
    """Tries each slot's SPAN, and leaves the outcome in the stepped area for the driver to take or refuse."""
    predict(view, lambda slots: [working(slots.scratch[layout.SPAN])] * view.model.points)
    evaluate(view)
    for part in (_correct_points, _correct_places, _judge):
        for slots in each(view):
            part(slots)
