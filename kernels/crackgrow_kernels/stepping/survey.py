"""Takes stock of lanes whose cracks have changed: their rates, their margins, and whether a merge is near."""

from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.flow import Variable
from crackgrow_kernels.stepping import events, gaps, layout, slopes
from crackgrow_kernels.stepping.workspace import Cracks, Workspace, next_block

Routine = Callable[[Cracks, Any], None]


def _refresh_rates(work: Workspace, cracks: Cracks, evaluate: Routine, stale: Any) -> None:
    """Brings every point to the end of the last run of merges, and takes the rates there."""
    model, lane = work.model, work.lane
    coasting = model.many and model.stepper == "adaptive"
    end, left_due = lane[layout.MERGES_END], Variable(np.inf)
    for _, block in cracks.each():
        crack = (
            gaps.coasted(work, block, end, left_due.get(), block[layout.DUE]) if coasting else block.crack(layout.STATE)
        )
        left_due.set(block[layout.DUE])
        block.write(layout.TRIAL, slopes.coordinates(model, crack))
    evaluate(cracks, layout.SCRATCH_STAGE)
    for _, block in cracks.each():
        if coasting:
            block.write(layout.STATE, gaps.corrected(block, end), stale)
            block.write(layout.CLOCK, (0.0, 0.0, 0.0), stale)
        block.write(layout.ORIGIN, block.read(layout.STATE if model.many else layout.TRIAL), stale)
        block.write(layout.RATE, block.read(layout.NEW_RATE), stale)
    for row in (layout.PACE, layout.BRANCHES):
        lane.put(row, lane[row + layout.SCRATCH_STAGE], stale)
    lane.put(layout.CYCLES, lane[layout.CYCLES] + end, stale)
    lane.put(layout.MERGES_END, 0.0, stale)


def _time_gaps(work: Workspace, cracks: Cracks, stale: Any) -> tuple[Real, Real]:
    """Sets when each gap is due to close. Gives the soonest, and the fastest relative growth towards a stop."""
    soonest, fastest = Variable(np.inf), Variable(0.0)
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
        fastest.set(np.maximum(fastest.get(), rates[0].depth / first.depth), only=cracks.has(index))
    return soonest.get(), fastest.get()


def survey(work: Workspace, cracks: Cracks, evaluate: Routine, measure: Routine) -> None:
    """Moves each stale lane on to READY, NEAR_MERGE or DONE."""
    model, lane = work.model, work.lane
    stale = work.waiting(layout.STALE)
    averaged = model.stepper != "cycle-by-cycle"
    if averaged:
        _refresh_rates(work, cracks, evaluate, stale)
        lane[layout.SHOWN_CYCLES] = lane[layout.CYCLES]
        measure(cracks, layout.STATE)
        lane.write(layout.START_MARGIN, events.measured(work).values(), stale)
    lane.put(layout.MODE, layout.READY, stale)
    settled = stale
    if model.many:
        soonest, fastest = _time_gaps(work, cracks, stale)
        horizon = gaps.horizon(work, fastest) if model.stepper == "adaptive" else 0.0
        horizon = np.where(lane[layout.MUST_STEP] > 0, 0.0, horizon)
        lane.put(layout.HORIZON, horizon, stale)
        lane.put(layout.MUST_STEP, 0.0, stale)
        lane.put(layout.MODE, layout.NEAR_MERGE, stale & (soonest <= horizon))
        # Cracks that overlap are judged once they are one.
        settled = stale & (soonest > 0)
    if averaged:
        work.finish("arrest", settled & (lane[layout.PACE] == 0))
        events.act(work, settled)
