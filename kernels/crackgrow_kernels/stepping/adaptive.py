"""One step of the adaptive method: a Runge-Kutta pair in growth, cut short at the first event inside it."""

from functools import reduce

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.lanes import narrow, widen
from crackgrow_kernels.stepping import events, layout, slopes
from crackgrow_kernels.stepping.judging import judge
from crackgrow_kernels.stepping.locating import cut_at_event
from crackgrow_kernels.stepping.step import PAIR, STAGES, Step
from crackgrow_kernels.stepping.workspace import Cracks, Routine, Workspace

# A step aims this far past the size that will end it, and is never aimed shorter than the second.
_OVERSHOOT, _LEAST_AIMED = 1.15, 1e-3
# K is singular a little beyond the plate's edge, and an error estimate taken too near that is blind. A step covers
# at most this part of the way, and this much more.
_EDGE_SHARE, _EDGE_MARGIN = 0.5, 0.04
# A step that must be shorter than this has failed.
_SHORTEST = 1e-15


def _length(step: Step) -> Real:
    """The step to try. A lone crack aims just past the next size that ends a step, not far beyond it."""
    work, lane, block = step.work, step.work.lane, step.cracks[0]
    length: Real = np.where(lane[layout.STEP] > 0, lane[layout.STEP], work.p.first_step)
    crack, rates = block.crack(layout.STATE), block.read(layout.RATE)
    if not step.logarithmic:
        rates = [rates[0] / crack.depth, rates[2] / crack.half_length]
    for names, rate in ((("depth", "joint"), rates[0]), (("edge", "length"), rates[1])):
        if ahead := step.start_margins(*names):
            margin = np.maximum(narrow(reduce(np.maximum, ahead)), -1.0)
            distance = -2 * margin / (2 + margin)  # near enough to -ln(1 + margin)
            if "edge" in names and work.model.many:
                distance = distance * np.maximum(crack.right, -crack.left) / crack.half_length
            reach = _OVERSHOOT * distance
            if "edge" in names and "edge" in work.p:
                reach = np.minimum(reach, _EDGE_SHARE * distance + _EDGE_MARGIN)
            aimed = widen(_LEAST_AIMED + reach / (rate * lane[layout.PACE]))
            length = np.where(step.cracks.count == 1, np.minimum(length, aimed), length)
    if near := step.start_margins(*work.model.toughness_stops):
        # K can rise and fall again within a step, by about the step's square. That must not hide a stop.
        length = np.minimum(length, np.sqrt(np.maximum(-reduce(np.maximum, near), work.p.rtol)))
    return length


def _place_stage(step: Step, stage: int) -> None:
    lane = step.work.lane
    lane[layout.SPAN + stage - 1] = lane[layout.TRIED] * lane[layout.PACE + stage - 1]
    cycles = step.cycles(PAIR.stages[stage])
    for _, block in step.cracks.each():
        block.write(layout.TRIAL, step.change(block, cycles, block.read(slopes.origin(step.work.model))))


def _conclude(step: Step, measure: Routine) -> None:
    work, lane = step.work, step.work.lane
    ready = work.waiting(layout.READY)
    stands, arrested = judge(step, ready)
    cut_at_event(step, stands, measure)
    for _, block in step.cracks.each():
        block.write(layout.STATE, block.read(layout.SHOWN), stands)
    lane.put(layout.CYCLES, lane[layout.SHOWN_CYCLES], stands)
    lane[layout.MOVED] = np.where(stands, 1.0, 0.0)
    lane.put(layout.MODE, layout.STALE, stands)
    events.act(work, stands)
    work.finish("arrest", arrested & ~work.waiting(layout.DONE))
    work.finish("step_limit", ready & ~stands & ~arrested & ~(lane[layout.STEP] > _SHORTEST))
    events.count_step(work, ready)


def advance(work: Workspace, cracks: Cracks, evaluate: Routine, measure: Routine) -> None:
    """Tries one step in every lane that is ready."""
    lane = work.lane
    for part, own in work.strips(cracks):
        part.lane[layout.TRIED] = np.where(part.waiting(layout.READY), _length(Step(part, own)), 0.0)
    for _, block in cracks.each():
        block.write(layout.START, block.read(layout.STATE))
    lane[layout.IN_STEP] = 1.0
    lane[layout.START_CYCLES] = lane[layout.CYCLES]
    for stage in range(1, STAGES):
        for part, own in work.strips(cracks):
            _place_stage(Step(part, own), stage)
        evaluate(work, cracks, stage)
    lane[layout.SPAN + STAGES - 1] = lane[layout.TRIED] * lane[layout.PACE + STAGES - 1]
    for part, own in work.strips(cracks):
        _conclude(Step(part, own), measure)


def look(work: Workspace, cracks: Cracks) -> None:
    """Shows the state at LOOK_AT of the part of the last step that was kept."""
    for part, own in work.strips(cracks):
        Step(part, own).show(part.lane[layout.KEPT] * part.lane[layout.LOOK_AT])
