"""Gives new cracks, and the tips that face them, their rates.

A merge is taken in a little before it happens, by its lead. The new crack and the tips that face it are carried on to
that moment and given their rates there. They then wait for the rest of the row, which the merge has cost nothing.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.control import affected_slots
from crackgrow_kernels.stepping.rows import gaps, layout, rates
from crackgrow_kernels.stepping.rows.adams import Step, Trend
from crackgrow_kernels.stepping.rows.advance import predict
from crackgrow_kernels.stepping.rows.appraisal import appraise
from crackgrow_kernels.stepping.rows.slots import Slots, each, moving_points, own_points, try_present
from crackgrow_kernels.stepping.view import View

# Stands for the last step of a crack that has taken none and is at rest.
_LONGEST_SPAN = 1e25
# After a ligament has torn, the last steps were so short that their trends are mostly rounding over a lead.
_MOST_CHANGE = 10.0


def _leads(slots: Slots) -> list[Real]:
    """For each of the `moving_points`: the lead of the new crack that it belongs to or faces, or -1."""
    own = working(slots.scratch[layout.LEAD])
    if not slots.model.many:
        return [own] * slots.model.points
    following = working(slots.next.scratch[layout.LEAD])
    return [own, *(np.where(slots.linked, np.maximum(own, following), x) for x in (own, following))]


def _spans(slots: Slots) -> list[Real]:
    """How far each of a crack's own points is carried. K at a neighbour's tip depends on that crack's depth too."""
    if not slots.model.many:
        return _leads(slots)
    left, right = _leads(slots.shifted(-1))[2], _leads(slots)[1]
    return [np.maximum(left, right), left, right]


def _found(slots: Slots) -> list[Real]:
    return [slots.scratch[layout.FOUND + variable] for variable in own_points(slots.model)]


def _begin(slots: Slots) -> None:
    """Writes CALM. A crack that has taken no step gets a last one long enough to have no say in the next."""
    speed = slots.scratch[layout.CALM] = rates.calm_speed(slots, _found(slots), *slots.sizes)
    first = (slots.scratch[layout.LEAD] >= 0) & (slots.present[layout.SPAN_RATIO] == 0)
    slots.present.put(layout.LAST_SPAN, np.where(speed < np.inf, 1 / np.maximum(speed, 1 / _LONGEST_SPAN), 1.0), first)
    slots.present.put(layout.SPAN_RATIO, 1.0, first)


def _hastening(slots: Slots, own: Slots, variable: int) -> Real:
    """A guess at the relative rise of a point's rate a cycle: K goes as √size, and M roughly as a power of the gap."""
    exponent = own.p.m if "m" in own.p else 3.0
    guess = 0.5 * exponent * own.scratch[layout.CALM]
    if variable == layout.DEPTH or not slots.model.interaction:
        return guess
    closing = slots.scratch[layout.FOUND + layout.RIGHT] + slots.next.scratch[layout.FOUND + layout.LEFT]
    return guess + np.where(slots.linked, gaps.steepness(own, variable) * closing / slots.scratch[layout.SIZE + 2], 0.0)


def _renew(slots: Slots) -> None:
    model, trends, leads = slots.model, [], _leads(slots)
    for (own, variable), lead in zip(moving_points(slots), leads, strict=True):
        kept, found, new = own.present, own.scratch[layout.FOUND + variable], lead >= 0
        trends.append(Trend(found, found * (_hastening(slots, own, variable) * kept[layout.LAST_SPAN]), 0.0))
        trends[-1].keep(kept, variable, new)
        if model.many:
            kept.put(layout.STATE + variable, own.scratch[layout.TRIAL + variable], new)
            kept.put(layout.WAIT + variable, np.maximum(kept[layout.WAIT + variable], lead), new)
        if model.jumps:
            kept.put(layout.EXCESS + variable, own.scratch[layout.FOUND_EXCESS + variable], new)
        if model.jumps and model.feels_residual:
            kept.put(layout.LAST_JUMP + variable, own.scratch[layout.SIGNED_JUMP + variable], new)
        if model.jump_keys:
            kept.put(layout.KEY + variable, own.scratch[layout.FOUND_KEY + variable], new)
    if model.singular_gaps:
        gap, span = slots.scratch[layout.SIZE + 2], slots.present[layout.LAST_SPAN]
        left = trends[2]._replace(rise=trends[2].rise * (span / slots.next.present[layout.LAST_SPAN]))
        gaps.trend_of_square(gap, trends[1], left, span).keep(slots.present, layout.GAP, leads[1] >= 0)
        slots.scratch[layout.POWER] = np.divide(*gaps.power_of(gap, trends[1], left, span))


def _refresh(slots: Slots) -> None:
    """A merge changes the factors of points that do not face it. Their trends keep their shape, at the new rate."""
    model, leads, changes = slots.model, _leads(slots), []
    for (own, variable), lead in zip(moving_points(slots), leads, strict=True):
        kept, found, trend = own.present, own.scratch[layout.FOUND + variable], Trend.held(own.present, variable)
        before = trend.rate if variable else Step.of(kept, variable, _spans(own)[0]).predicted_rate(trend)
        applies = (own.scratch[layout.LEAD] == layout.NEAR_NEW) & (lead < 0) & (before > 0) & (found > 0)
        if model.jumps:
            excess = own.scratch[layout.FOUND_EXCESS + variable]
            applies = applies & (excess * kept[layout.EXCESS + variable] > 0)
            if model.jump_keys:
                applies = applies & (own.scratch[layout.FOUND_KEY + variable] == kept[layout.KEY + variable])
            kept.put(layout.EXCESS + variable, excess, applies)
        scale = np.where(applies, found / before, 1.0)
        Trend(*(part * scale for part in trend)).keep(kept, variable, applies)
        changes.append((trend.rate, trend.rate * scale, applies))

    def hold_back(own: Slots, variable: int, scale: Real, only: Any, near: Slots = slots) -> None:
        """The new rate is not due until the merge. So long a wait makes up for having it sooner."""
        lead = working(np.where(near.scratch[layout.LEAD] == layout.NEAR_NEW, near.scratch[layout.NEAR_LEAD], 0.0))
        wait = own.present[layout.WAIT + variable]
        own.present.put(
            layout.WAIT + variable, wait + np.maximum(lead - wait, 0.0) * (1 - 1 / scale), only & (scale > 1)
        )

    (before, after, applies), right, left = changes
    hold_back(slots, layout.DEPTH, after / before, applies)
    scale, applies = (right[1] + left[1]) / (right[0] + left[0]), slots.linked & (right[2] | left[2])
    for (own, tip), (before, after, is_changed) in zip(moving_points(slots)[1:], (right, left), strict=True):
        hold_back(own, tip, scale, applies)
        if model.is_scattered:
            # A merge can bring a crack into the plane of a tip that is almost on it, and not yet linked to it.
            hold_back(own, tip, after / before, is_changed & ~slots.linked, own)
    if model.singular_gaps:
        Trend(*(part * scale for part in Trend.held(slots.present, layout.GAP))).keep(
            slots.present, layout.GAP, applies
        )


def _settle(slots: Slots) -> None:
    appraise(slots, slots.scratch.crack(layout.TRIAL), _found(slots))
    if slots.model.many:
        life = np.where(slots.scratch[layout.LEAD] >= 0, slots.scratch[layout.LIFE], slots.next.scratch[layout.LIFE])
        due = gaps.time_to_merge(slots, slots.present, slots.next.present, life)
        slots.present.put(layout.DUE, due, _leads(slots)[1] >= 0)


def survey(view: View, evaluate: Callable[[View], None]) -> None:
    """Renews, in place, the slots whose LEAD is not negative."""
    if view.model.is_wide:
        try_present(view.with_size(view.planned(layout.WHOLE)))
    predict(view, _spans, _MOST_CHANGE)
    evaluate(view)
    for part in (_begin, *[_refresh] * bool(affected_slots(view.model)), _renew, _settle):
        for slots in each(view):
            part(slots)
