"""Finds the first event inside a step, on the step's own interpolant."""

from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.flow import Variable, repeat
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.control import EVENT_SHARE
from crackgrow_kernels.stepping.lanes import events, layout
from crackgrow_kernels.stepping.lanes.step import PAIR, show, start_margins, summed
from crackgrow_kernels.stepping.lanes.workspace import Routine, Workspace

_MOST_ITERATIONS = 200


def _band(work: Workspace, before: Real) -> Real:
    """An event is placed where its margin is this far past 0, give or take as much."""
    return np.maximum(0.5 * EVENT_SHARE * work.p.rtol * np.minimum(-before, 1.0), 1e-14)


def _depth_reached(work: Workspace) -> Real:
    """The fraction of the step at which the crack reaches a depth that ends it, or 1.

    Every life has such an event, and Newton's method on ln a finds it far faster than the general search.
    """
    ahead = start_margins(work, "depth", "joint")
    if not ahead:
        return 1.0
    before = reduce(np.maximum, ahead)
    distance = working(_band(work, before) - np.log(1 + before))
    c1, c2, c3, c4 = (summed(work, column, layout.SLOPE) for column in zip(*PAIR.inside, strict=True))
    whole = c1 + c2 + c3 + c4
    x = distance / whole
    for _ in range(2):
        x = x - ((((c4 * x + c3) * x + c2) * x + c1) * x - distance) / (((4 * c4 * x + 3 * c3) * x + 2 * c2) * x + c1)
    return np.where((distance < whole) & (x > 0) & (x < 1), x, 1.0)


def cut_at_event(work: Workspace, stands: Any, measure: Routine) -> None:
    """Leaves in SHOWN the step's end, or the state just past its first event (Anderson-Björck)."""
    work[layout.KEPT] = _depth_reached(work)
    show(work, work[layout.KEPT])
    work.call(measure)
    crossed = [stands & (m >= 0) & events.still_inside(work, name) for name, m in events.measured(work).items()]
    if not crossed:
        return

    def first_margin(row: int) -> Real:
        return reduce(np.maximum, (np.where(hit, work[row + i], -np.inf) for i, hit in enumerate(crossed)))

    before = first_margin(layout.START_MARGIN)
    band = _band(work, before)
    low, high = Variable(0.0), Variable(work[layout.KEPT])
    at_low, at_high = Variable(before - band), Variable(first_margin(layout.MARGIN) - band)
    searching = Variable(np.where(reduce(np.bitwise_or, crossed) & (at_high.get() > band), 1.0, 0.0))
    with repeat(_MOST_ITERATIONS) as (leave_if, _):
        active = searching.get() > 0
        leave_if(active.none())
        # A margin that jumps never comes within the band: the search then ends on the far side of the jump.
        narrow = high.get() - low.get() < band * high.get()
        share = np.minimum(np.maximum(at_low.get() / (at_low.get() - at_high.get()), 1e-4), 1 - 1e-4)
        work.put(layout.KEPT, np.where(narrow, high.get(), low.get() + share * (high.get() - low.get())), active)
        show(work, work[layout.KEPT])
        work.call(measure)
        value = first_margin(layout.MARGIN) - band
        past = value > 0
        damping = 1 - value / np.where(past, at_high.get(), at_low.get())
        damping = np.where(damping > 0.1, damping, 0.5)
        low.set(work[layout.KEPT], only=~past)
        high.set(work[layout.KEPT], only=past)
        at_low.set(np.where(past, at_low.get() * damping, value))
        at_high.set(np.where(past, value, at_high.get() * damping))
        searching.set(0.0, only=narrow | (abs(value) <= band))
