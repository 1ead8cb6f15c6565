"""Takes stock of lanes whose cracks have changed: their rates, their margins, and whether a merge is near."""

from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.flow import Variable
from crackgrow_kernels.stepping import events, gaps, layout, slopes
from crackgrow_kernels.stepping.workspace import Cracks, Routine, Workspace, as_lanes, next_block

# With a merge this many horizons ahead, coasting towards it is cheaper than a step.
_COASTING_HORIZONS = 2.5


def _coasts(work: Workspace) -> bool:
    return work.model.many and work.model.stepper == "adaptive"


def _place(work: Workspace, cracks: Cracks) -> None:
    """Puts in TRIAL where every point should be at the end of the last run of merges."""
    end, left_due = work.lane[layout.MERGES_END], Variable(np.inf)
    for _, block in cracks.each():
        crack = block.crack(layout.STATE)
        if _coasts(work):
            crack = gaps.coasted(work, block, end, left_due.get(), block[layout.DUE])
            left_due.set(block[layout.DUE])
        block.write(layout.TRIAL, slopes.coordinates(work, crack))


def _take_rates(work: Workspace, cracks: Cracks, stale: Any) -> None:
    model, lane = work.model, work.lane
    end = lane[layout.MERGES_END]
    for _, block in cracks.each():
        rates = block.crack(layout.NEW_RATE)
        if _coasts(work):
            crack, rates = gaps.corrected(work, block, end)
            block.write(layout.STATE, crack, stale)
            block.write(layout.CLOCK, (0.0, 0.0, 0.0), stale)
        if slopes.logarithmic(model):
            block.write(layout.LOG_START, block.read(layout.TRIAL, 2))
        block.write(layout.RATE, rates, stale)
    for row in (layout.PACE, layout.BRANCHES):
        lane.put(row, lane[row + layout.SCRATCH_STAGE], stale)
    lane.put(layout.CYCLES, lane[layout.CYCLES] + end, stale)
    lane[layout.MOVED] = np.where(stale & (end > 0), 1.0, 0.0)
    lane.put(layout.MERGES_END, 0.0, stale)


def _time_gaps(work: Workspace, cracks: Cracks, stale: Any) -> tuple[Real, Real]:
    """Sets when each gap is due to close. Gives the soonest, and the least time to a stop."""
    soonest, to_stop = Variable(np.inf), Variable(np.inf)
    for index, block in cracks.each():
        pair = block, next_block(block)
        first, second = (side.crack(layout.STATE) for side in pair)
        rates = [side.crack(layout.RATE) for side in pair]
        if work.model.stepper == "adaptive":
            due = gaps.time_to_merge(work.physics, first, second, *rates)
        else:
            due = np.where(gaps.touching(work.physics, first, second), 0.0, np.inf)
        due = np.where(cracks.has(index, 1), due, np.inf)
        block.put(layout.DUE, due, stale)
        soonest.set(np.minimum(soonest.get(), due))
        own = gaps.time_to_stop(work, first, rates[0], as_lanes(index) == 0, ~cracks.has(index, 1))
        to_stop.set(np.minimum(to_stop.get(), own), only=cracks.has(index))
    return soonest.get(), to_stop.get()


def _decide(work: Workspace, cracks: Cracks, measure: Routine) -> None:
    model, lane = work.model, work.lane
    stale = work.waiting(layout.STALE)
    averaged = model.stepper != "cycle-by-cycle"
    if averaged:
        _take_rates(work, cracks, stale)
        lane[layout.SHOWN_CYCLES] = lane[layout.CYCLES]
        measure(work, cracks, layout.STATE)
        lane.write(layout.START_MARGIN, events.measured(work).values(), stale)
    lane.put(layout.MODE, layout.READY, stale)
    settled = stale
    if model.many:
        soonest, to_stop = _time_gaps(work, cracks, stale)
        horizon = gaps.horizon(work, to_stop) if model.stepper == "adaptive" else 0.0
        horizon = np.where(lane[layout.MUST_STEP] > 0, 0.0, horizon)
        lane.put(layout.HORIZON, horizon, stale)
        lane.put(layout.MUST_STEP, 0.0, stale)
        lane.put(layout.MODE, layout.NEAR_MERGE, stale & (soonest <= horizon * _COASTING_HORIZONS))
        # Cracks that overlap are judged once they are one.
        settled = stale & (soonest > 0)
    if averaged:
        work.finish("arrest", settled & (lane[layout.PACE] == 0))
        events.act(work, settled)


def survey(work: Workspace, cracks: Cracks, evaluate: Routine, measure: Routine) -> None:
    """Moves each stale lane on to READY, NEAR_MERGE or DONE."""
    if work.model.stepper != "cycle-by-cycle":
        _place(work, cracks)
        work.lane[layout.IN_STEP] = 0.0
        evaluate(work, cracks, layout.SCRATCH_STAGE)
    for part in work.strips(cracks):
        _decide(*part, measure)
