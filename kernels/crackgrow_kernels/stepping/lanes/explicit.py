"""The published fixed-ratio scheme."""

import numpy as np

from crackgrow_kernels.cracks import outward
from crackgrow_kernels.stepping.lanes import events, layout
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, stage_row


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
    """Shows the state at SAVE_AT, on a straight line through the last step."""
    start, end = work.read(layout.START, 4), work.read(layout.STATE, 4)
    part = (work[layout.SAVE_AT] - start[3]) / (end[3] - start[3])
    work.write(layout.SHOWN, (x + part * (y - x) for x, y in zip(start, end, strict=True)))
