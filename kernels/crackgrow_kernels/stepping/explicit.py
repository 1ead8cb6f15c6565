"""The two first-order steppers: the published fixed-ratio scheme, and one cycle at a time in load order."""

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.physics import Crack
from crackgrow_kernels.simd.flow import Variable, repeat
from crackgrow_kernels.stepping import events, layout, slopes
from crackgrow_kernels.stepping.workspace import Cracks, Workspace

# The driver sees a lane again after this many cycles, or this much relative growth.
_CYCLES_A_CALL = 4096
_GROWTH_A_CALL = 0.01


def relative_speed(crack: Crack, rates: Crack) -> Real:
    """The fastest point's rate over its size: a at the deepest point, c at a tip."""
    return np.maximum(rates.depth / crack.depth, np.maximum(rates.right, -rates.left) / crack.half_length)


def fixed_ratio(work: Workspace, cracks: Cracks) -> None:
    """Kim et al., eqs. 16-18: the fastest point grows by α of its size. The last step passes the stop, as there."""
    lane, p = work.lane, work.p
    ready = work.waiting(layout.READY)
    fastest = Variable(0.0)
    for index, block in cracks.each():
        speed = relative_speed(block.crack(layout.STATE), block.crack(layout.RATE))
        fastest.set(np.maximum(speed, fastest.get()), only=cracks.has(index))
    step = p.alpha / fastest.get()
    cycles = lane[layout.CYCLES] + step
    if "cycle_limit" in p:
        step, cycles = np.minimum(step, p.cycle_limit - lane[layout.CYCLES]), np.minimum(cycles, p.cycle_limit)
    for _, block in cracks.each():
        block.write(layout.STATE, (block[layout.STATE + i] + step * block[layout.RATE + i] for i in range(3)), ready)
    lane.put(layout.CYCLES, cycles, ready)
    lane[layout.MOVED] = np.where(ready, 1.0, 0.0)
    lane.put(layout.MODE, layout.STALE, ready)
    events.count_step(work, ready)


def _grow_one_cycle(work: Workspace, cracks: Cracks, live: Real) -> None:
    lane, physics = work.lane, work.physics
    level = work.level(lane[layout.LEVEL])
    fastest = Variable(0.0)
    for index, block, crack, points in slopes.fronts(work, cracks, layout.STATE):
        grown = [physics.retarded_growth(x, level, crack.depth, block[layout.ZONE + i]) for i, x in enumerate(points)]
        change = slopes.outward([advance for advance, _ in grown])
        block.write(layout.ZONE, (ahead for _, ahead in grown), live)
        block.write(layout.STATE, (x + dx for x, dx in zip(crack, change, strict=True)), live)
        fastest.set(np.maximum(relative_speed(crack, change), fastest.get()), only=cracks.has(index))
    lane.put(layout.CYCLES, lane[layout.CYCLES] + 1, live)
    lane.put(layout.PROGRESS, lane[layout.PROGRESS] + fastest.get(), live)
    lane.put(layout.STILL_CYCLES, np.where(fastest.get() == 0, lane[layout.STILL_CYCLES] + 1, 0.0), live)
    done = lane[layout.LEVEL_DONE] + 1
    following = np.where(lane[layout.LEVEL] + 1 < lane[layout.LEVEL_COUNT], lane[layout.LEVEL] + 1, 0.0)
    lane.put(layout.LEVEL, following, live & (done >= level.share))
    lane.put(layout.LEVEL_DONE, np.where(done >= level.share, 0.0, done), live)
    work.finish("arrest", live & (lane[layout.STILL_CYCLES] >= work.p.pass_cycles))
    events.count_step(work, live)


def cycle_by_cycle(work: Workspace, cracks: Cracks) -> None:
    """Applies cycles in order until some lane needs the driver. Stops are tested at each cycle's own peak."""
    lane = work.lane
    with repeat(_CYCLES_A_CALL) as leave_if:
        ready = work.waiting(layout.READY)
        lane[layout.SHOWN_CYCLES] = lane[layout.CYCLES]
        events.measure(work, cracks, layout.STATE, now=work.level(lane[layout.LEVEL]))
        if work.model.many:
            lane.put(layout.MODE, layout.STALE, ready & (events.measured(work)["merge"] >= 0))
        events.act(work, work.waiting(layout.READY))
        _grow_one_cycle(work, cracks, work.waiting(layout.READY))
        moved = lane[layout.PROGRESS] >= _GROWTH_A_CALL
        lane[layout.MOVED] = np.where(moved, 1.0, 0.0)
        lane.put(layout.PROGRESS, 0.0, moved)
        leave_if((moved | (ready & ~work.waiting(layout.READY))).any())
