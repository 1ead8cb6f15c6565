"""The vector routines of the lane stepper."""

import numpy as np

from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.job import FASTEST_SINGLE, SLOWEST_SINGLE
from crackgrow_kernels.stepping.lanes import adaptive, events, explicit, in_order, joints, layout, runge_kutta
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, Routine, stage_row
from crackgrow_kernels.stepping.view import View


def _survey(work: LaneView, evaluate: Routine, measure: Routine) -> None:
    """Moves each stale lane on to READY or DONE. A lane whose step failed gets the same rates and margins again."""
    for part in work.strips():
        crack = part.crack(layout.STATE)
        logs = [np.log2(working(size)) for size in (crack.depth, crack.half_length)]
        if joints.kinds(work.model):
            joints.find(part)
        part.write(layout.LOG_START, logs)
        part.write(layout.TRIAL, logs)
        part.write(layout.SHOWN, (*crack, part[layout.CYCLES]))
    evaluate(work.view.with_size(0))
    for part in work.strips():
        stale, pace = part.waiting(layout.STALE), part[stage_row(0, layout.PACE)]
        part.write(layout.STEP, (0.0, 0.0), part[layout.STEPS] == 0)
        part.call(measure)
        part.write(layout.START_MARGIN, events.measured(part).values())
        part.put(layout.MODE, layout.READY, stale)
        part.finish("arrest", stale & (pace == 0))
        if work.model.single_precision:
            part.finish("redo", stale & (pace != 0) & ~((pace > 1 / FASTEST_SINGLE) & (pace < 1 / SLOWEST_SINGLE)))
        events.act(part, stale)


def routines(outer: View) -> dict[int, Routine]:
    """By the code that the driver calls each with."""
    if outer.model.stepper == "cycle-by-cycle":
        return {
            layout.SURVEY: lambda view: in_order.begin(LaneView(view)),
            layout.ADVANCE: lambda view: in_order.advance(LaneView(view)),
            layout.SAVE: lambda view: explicit.save(LaneView(view)),
        }
    evaluate = outer.shared(lambda view: runge_kutta.evaluate(LaneView(view), view.size))
    measure = outer.shared(lambda view: events.measure(LaneView(view, view.size)))
    found = {layout.SURVEY: lambda view: _survey(LaneView(view), evaluate, measure)}
    if outer.model.stepper == "fixed-ratio":
        return found | {
            layout.ADVANCE: lambda view: explicit.fixed_ratio(LaneView(view)),
            layout.SAVE: lambda view: explicit.save(LaneView(view)),
        }
    return found | {
        layout.ADVANCE: lambda view: adaptive.advance(LaneView(view), evaluate, measure),
        layout.LOOK: lambda view: adaptive.look(LaneView(view)),
        layout.SAVE: lambda view: adaptive.save(LaneView(view)),
    }
