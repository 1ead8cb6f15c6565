"""A crack's margins, where in a step one reaches 0, and what follows."""

from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.levels import Level
from crackgrow_kernels.limits import margins
from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.flow import Variable, repeat
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.control import EVENT_SHARE
from crackgrow_kernels.stepping.lanes import joints, layout
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, Routine
from crackgrow_kernels.stepping.lanes.runge_kutta import PAIR, show, summed
from crackgrow_kernels.stepping.view import in_double_precision


def event_names(model: Model) -> tuple[str, ...]:
    """Everything that ends a step early, in the order of the MARGIN rows."""
    return *model.stops, *model.ranges, *joints.kinds(model)


def measure(work: LaneView, row: int = layout.SHOWN, now: Level | None = None) -> None:
    """Writes to MARGIN the margins of the crack in `row`, whose cycles are in the row after it."""
    with in_double_precision():
        crack, names = work.crack(row), event_names(work.model)
        found = margins(work.physics, crack, work.setting, work[row + 3], now)
        found |= joints.margins(work, crack)
        work.write(layout.MARGIN, [found[name] for name in names])


def measured(work: LaneView) -> dict[str, Real]:
    """The margins that `measure` last wrote."""
    return {name: work[layout.MARGIN + i] for i, name in enumerate(event_names(work.model))}


def start_margins(work: LaneView, *wanted: str) -> list[Real]:
    """Those of these margins that the model has, as they were when the step began."""
    names = event_names(work.model)
    return [work[layout.START_MARGIN + names.index(name)] for name in wanted if name in names]


def still_inside(work: LaneView, name: str) -> Any:
    """The lanes that have not yet left the named range. True for any other event."""
    if name not in work.model.ranges:
        return True
    left_at = work[layout.LEFT_RANGE + work.model.ranges.index(name)]
    return left_at != left_at


def act(work: LaneView, lanes: Any) -> None:
    """Notes the ranges that these lanes have left, and ends those at a stop, by the margins last measured."""
    found = measured(work)
    for i, name in enumerate(work.model.ranges):
        work.put(layout.LEFT_RANGE + i, work[layout.CYCLES], lanes & (found[name] >= 0) & still_inside(work, name))
    for name in reversed(work.model.stops):
        work.finish(name, lanes & (found[name] >= 0))


def count_step(work: LaneView, lanes: Any) -> None:
    """Ends the samples that have used up their steps."""
    work.put(layout.STEPS, work[layout.STEPS] + 1, lanes)
    work.finish("step_limit", lanes & (work[layout.STEPS] > work.p.step_limit) & ~work.waiting(layout.DONE))


_MOST_ITERATIONS = 200


def _band(work: LaneView, before: Real) -> Real:
    """An event is placed where its margin is this far past 0, give or take as much."""
    return np.maximum(0.5 * EVENT_SHARE * work.p.rtol * np.minimum(-before, 1.0), 1e-14)


def _depth_reached(work: LaneView) -> Real:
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


def cut_at_event(work: LaneView, stands: Any, measure: Routine) -> None:
    """Leaves in SHOWN the step's end, or the state just past its first event (Anderson-Björck)."""
    work[layout.KEPT] = _depth_reached(work)
    show(work, work[layout.KEPT])
    work.call(measure)
    crossed = [stands & (m >= 0) & still_inside(work, name) for name, m in measured(work).items()]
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
