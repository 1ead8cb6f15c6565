"""A crack's margins, where in a step one reaches 0, and what follows."""

from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.levels import Cycles
from crackgrow_kernels.limits import margins
from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.flow import Variable, repeat
from crackgrow_kernels.stepping import roots
from crackgrow_kernels.stepping.lanes import joints, layout
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, Routine
from crackgrow_kernels.stepping.lanes.runge_kutta import fraction_at, show
from crackgrow_kernels.stepping.view import in_double_precision


def event_names(model: Model) -> tuple[str, ...]:
    """Everything that ends a step early, in the order of the MARGIN rows."""
    return *model.stops, *model.ranges, *joints.kinds(model)


def measure(work: LaneView, row: int = layout.SHOWN, now: Cycles | None = None) -> None:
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


def _aim(work: LaneView) -> Real:
    """The fraction of the step at which it reaches a depth or a limit on cycles that ends it, or 1.

    Every life has such an event, and Newton's method finds it far faster than the general search.
    """
    found: Real = 1.0
    if ahead := start_margins(work, "depth", "joint"):
        before = reduce(np.maximum, ahead)
        found = fraction_at(work, layout.SLOPE, roots.band(work.p.rtol, before) - np.log(1 + before), 2)
    for before in start_margins(work, "cycle_limit"):
        cycles = (roots.band(work.p.rtol, before) - before) * work.p.cycle_limit
        found = np.minimum(found, fraction_at(work, layout.PACE, cycles, 3))
    return found


def cut_at_event(work: LaneView, stands: Any, measure: Routine) -> None:
    """Leaves in SHOWN the step's end, or the state just past its first event."""
    work[layout.KEPT] = _aim(work)
    show(work, work[layout.KEPT])
    work.call(measure)
    crossed = [stands & (m >= 0) & still_inside(work, name) for name, m in measured(work).items()]
    if not crossed:
        return

    def first_margin(row: int) -> Real:
        return reduce(np.maximum, (np.where(hit, work[row + i], -np.inf) for i, hit in enumerate(crossed)))

    before = first_margin(layout.START_MARGIN)
    band = roots.band(work.p.rtol, before)
    held = [Variable(x) for x in (0.0, work[layout.KEPT], before - band, first_margin(layout.MARGIN) - band)]
    searching = Variable(np.where(reduce(np.bitwise_or, crossed) & (held[3].get() > band), 1.0, 0.0))
    with repeat(roots.MOST_ITERATIONS) as (leave_if, turn):
        active, bracket = searching.get() > 0, tuple(variable.get() for variable in held)
        leave_if(active.none())
        # A search that is cut short must end past the event, or the next step would meet it again.
        narrow = roots.is_narrow(bracket, work.p.rtol) | (turn.in_lanes() == roots.MOST_ITERATIONS - 1)
        work.put(layout.KEPT, np.where(narrow, bracket[1], roots.guess(bracket)), active)
        show(work, work[layout.KEPT])
        work.call(measure)
        value = first_margin(layout.MARGIN) - band
        for variable, new in zip(held, roots.narrowed(bracket, work[layout.KEPT], value), strict=True):
            variable.set(new)
        searching.set(0.0, only=narrow | (abs(value) <= band))
