"""The two first-order methods: the published fixed-ratio scheme, and one cycle at a time in load order."""

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import outward
from crackgrow_kernels.simd.flow import repeat
from crackgrow_kernels.stepping.job import LEVEL_COUNT
from crackgrow_kernels.stepping.lanes import events, layout
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, stage_row
from crackgrow_kernels.stepping.view import LaneLevels

# The driver sees a lane again after this many cycles, or this much relative growth.
_CYCLES_A_CALL = 4096
_GROWTH_A_CALL = 0.01


def fixed_ratio(work: LaneView) -> None:
    """Kim et al., eqs. 16-18: the fastest point grows by α of its size. The last step passes the stop, as there."""
    p, ready, crack = work.p, work.waiting(layout.READY), work.crack(layout.STATE)
    depth, length, pace = work.read(stage_row(0, 0), 3)
    step = p.alpha * pace / np.maximum(depth, length)
    cycles = work[layout.CYCLES] + step
    if "cycle_limit" in p:
        step, cycles = np.minimum(step, p.cycle_limit - work[layout.CYCLES]), np.minimum(cycles, p.cycle_limit)
    change = outward([depth * crack.depth, length * crack.half_length])
    work.write(layout.START, work.read(layout.STATE, 4))
    work.write(layout.STATE, (*(x + step / pace * dx for x, dx in zip(crack, change, strict=True)), cycles), ready)
    work[layout.MOVED] = np.where(ready, 1.0, 0.0)
    work.put(layout.MODE, layout.STALE, ready)
    events.count_step(work, ready)


def save(work: LaneView) -> None:
    """Shows the state at SAVE_AT. A fixed-ratio step is a straight line, and cycles in order pause there."""
    start, end = work.read(layout.START, 4), work.read(layout.STATE, 4)
    if work.model.stepper == "fixed-ratio":
        part = (work[layout.SAVE_AT] - start[3]) / (end[3] - start[3])
        end = [x + part * (y - x) for x, y in zip(start, end, strict=True)]
    work.write(layout.SHOWN, end)


def begin_cycles(work: LaneView) -> None:
    """Starts new samples at their first level."""
    stale = work.waiting(layout.STALE)
    for row in (layout.STILL_CYCLES, layout.PROGRESS):
        work.put(row, 0.0, stale)
    work.write(layout.LEVEL, (work.p.first_level, work.p.first_done), stale)
    work.put(layout.MODE, layout.READY, stale)


def _grow_one_cycle(work: LaneView, level: Real, live: Real) -> None:
    physics, crack = work.physics, work.crack(layout.STATE)
    points = physics.front(crack.depth, crack.half_length, work.setting)
    grown = [physics.retarded_growth(x, level, crack.depth, work[layout.ZONE + i]) for i, x in enumerate(points)]
    change = outward([advance for advance, _ in grown])
    work.write(layout.ZONE, (ahead for _, ahead in grown), live)
    work.write(layout.STATE, (*map(np.add, crack, change), work[layout.CYCLES] + 1), live)
    fastest = crack.relative_speed(change)
    work.put(layout.PROGRESS, work[layout.PROGRESS] + fastest, live)
    work.put(layout.STILL_CYCLES, np.where(fastest == 0, work[layout.STILL_CYCLES] + 1, 0.0), live)
    done, following = work[layout.LEVEL_DONE] + 1, work[layout.LEVEL] + 1
    following = np.where(following < work.view.planned(LEVEL_COUNT).in_lanes(), following, 0.0)
    work.put(layout.LEVEL, following, live & (done >= level.share))
    work.put(layout.LEVEL_DONE, np.where(done >= level.share, 0.0, done), live)
    work.finish("arrest", live & (work[layout.STILL_CYCLES] >= work.p.pass_cycles))
    events.count_step(work, live)


def cycle_by_cycle(work: LaneView) -> None:
    """Applies cycles in order until some lane needs the driver. Stops are tested at each cycle's own peak."""
    with repeat(_CYCLES_A_CALL) as (leave_if, _):
        ready, level = work.waiting(layout.READY), LaneLevels(work.view, work.p).at(work[layout.LEVEL])
        events.measure(work, layout.STATE, now=level)
        events.act(work, ready)
        _grow_one_cycle(work, level, work.waiting(layout.READY))
        moved = work[layout.PROGRESS] >= _GROWTH_A_CALL
        work[layout.MOVED] = np.where(moved, 1.0, 0.0)
        work.put(layout.PROGRESS, 0.0, moved)
        leave_if((moved | (work[layout.SAVE_AT] <= work[layout.CYCLES]) | (ready & ~work.waiting(layout.READY))).any())
