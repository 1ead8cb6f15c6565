"""One step of the adaptive method: a Runge-Kutta pair in growth, cut short at the first event inside it."""

import math
from functools import reduce

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.limits import NEARLY_CRITICAL
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.lanes import events, joints, layout
from crackgrow_kernels.stepping.lanes.events import cut_at_event, start_margins
from crackgrow_kernels.stepping.lanes.judging import judge
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, Routine, stage_row
from crackgrow_kernels.stepping.lanes.runge_kutta import PAIR, fraction_at, show, summed

# A step aims this far past the size that will end it, and is never aimed shorter than the second.
_OVERSHOOT, _LEAST_AIMED = 1.15, 1e-3
# The fitted K has a pole not far beyond its range.
_WEIGHED_OVERSHOOT = 1.12
# K is singular a little beyond the plate's edge, and an error estimate taken too near that is blind. A step covers
# at most this part of the way, and this much more.
_EDGE_SHARE, _EDGE_MARGIN = 0.5, 0.04
_STABLE = 4.0
# A step that must be shorter than this has failed.
_SHORTEST = 1e-15


def _length(work: LaneView) -> Real:
    """The step to try. It aims just past the next size that ends a step, not far beyond it."""
    length: Real = np.where(work[layout.STEP] > 0, work[layout.STEP], work.p.first_step)
    length = np.minimum(length, joints.longest_step(work))
    for point, names in enumerate((("depth", "joint"), ("edge", "length"))):
        if ahead := start_margins(work, *names):
            margin = np.maximum(working(reduce(np.maximum, ahead)), -1.0)
            distance = -2 * margin / (2 + margin)  # near enough to -ln(1 + margin)
            reach = (_WEIGHED_OVERSHOOT if work.model.is_weighed else _OVERSHOOT) * distance
            if "edge" in names and "edge" in work.p:
                reach = np.minimum(reach, _EDGE_SHARE * distance + _EDGE_MARGIN)
            length = np.minimum(length, _LEAST_AIMED + reach / work[stage_row(0, layout.SLOPE + point)])
    if "node" in joints.kinds(work.model):
        # a/c can pass a node and turn back within a step. On a parabola, it is still past it at twice the distance.
        length = np.minimum(length, _LEAST_AIMED + 2 * joints.to_node(work))
    if near := start_margins(work, *work.model.toughness_stops):
        # K can rise and fall again within a step, by about the step's square. That must not hide a stop.
        length = np.minimum(length, np.sqrt(np.maximum(-reduce(np.maximum, near), work.p.rtol)))
    if "critical_k" in work.p:
        # A tip can race on just short of the law's pole, which shows only in the last of the way and must not be
        # stepped over. It is stiff there, and a longer step would be unstable.
        length = np.minimum(length, _STABLE * (1 - NEARLY_CRITICAL) - working(start_margins(work, "fracture")[0]))
    return length


def _conclude(work: LaneView, measure: Routine) -> None:
    ready = work.waiting(layout.READY)
    stands, arrested = judge(work, ready)
    cut_at_event(work, stands, measure)
    work.write(layout.STATE, work.read(layout.SHOWN, 4), stands)
    work[layout.MOVED] = np.where(stands, 1.0, 0.0)
    work.put(layout.MODE, layout.STALE, stands)
    events.act(work, stands)
    work.finish("arrest", arrested & ~work.waiting(layout.DONE))
    failed = ready & ~stands & ~arrested & ~(work[layout.STEP] > _SHORTEST)
    work.finish("redo" if work.model.single_precision else "step_limit", failed)
    events.count_step(work, ready)


def advance(work: LaneView, evaluate: Routine, measure: Routine) -> None:
    """Tries one step in every lane that is ready."""
    for part in work.strips():
        part[layout.TRIED] = np.where(part.waiting(layout.READY), _length(part), 0.0)
        part.write(layout.START, part.read(layout.STATE, 4))
    for stage in range(1, layout.STAGES):
        weights = [weight * math.log2(math.e) for weight in PAIR.stages[stage]]
        work.write(layout.TRIAL, [work[layout.LOG_START + i] + summed(work, weights, layout.SLOPE + i) for i in (0, 1)])
        evaluate(work.view.with_size(stage))
    for part in work.strips():
        _conclude(part, measure)


def look(work: LaneView) -> None:
    """Shows the state at LOOK_AT of the part of the last step that was kept."""
    for part in work.strips():
        show(part, part[layout.KEPT] * part[layout.LOOK_AT])


def save(work: LaneView) -> None:
    """Shows the state at SAVE_AT, which lies in the last step."""
    for part in work.strips():
        show(part, fraction_at(part, layout.PACE, part[layout.SAVE_AT] - part[layout.START_CYCLES], 4))
