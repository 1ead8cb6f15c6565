"""Whether a step stands, and how long the next should be. Errors are weighed by what they do to the life."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.flow import Variable, when_any
from crackgrow_kernels.simd.lanes import narrow, widen
from crackgrow_kernels.stepping import layout
from crackgrow_kernels.stepping.control import LONGEST_STEP
from crackgrow_kernels.stepping.step import PAIR, STAGES, Step
from crackgrow_kernels.stepping.workspace import Rows, next_block

# A point that is a little ahead or behind shifts the life by its error over its rate. So an error is set against
# the distance that the point would travel in one life, times the first number, kept between the other two times its
# size. A lone crack's length counts least, because a wrong shape mends itself.
_DEPTH_SCALE = (0.6, 1 / 30, 8.0)
_TIP_SCALE = (1.0, 0.15, 10.0)
_LONE_TIP_SCALE = (4.0, 0.15, 10.0)
# Beside a gap it is set against the gap and this much of the travel: less, since these errors all have one sign.
_GAP_TRAVEL = 0.025
# The pair's own estimate can vanish by accident. This much of the slopes' third difference stands guard beside it.
_GUARD = 0.001
# Across a jump the error is about the step times the jump, which shows as a stage off the chord between the ends.
_OFF_CHORD = 0.5
_SAFETY, _LEAST_TREND, _LEAST_CHANGE, _MOST_CHANGE = 0.82, 0.8, 0.2, 4.0
# All growth has stopped if it does so within this part of the error allowed.
_ARREST_SHARE = 0.01
# A rate that falls smoothly to a threshold never quite gets there. It counts as none when it is still falling and this
# much growth would take longer than the whole life so far.
_FADED = 1e-10
# Before many cycles have passed, the life is taken to be at least this part of the way to the nearest stop.
_LEAST_LIFE = 0.02
_NEAR_FRACTURE = 0.01


def _scale(rate: Real, life: Real, size: Real, rule: tuple[float, float, float]) -> Real:
    travel, least, most = rule
    return np.minimum(np.maximum(travel * abs(rate) * life, least * size), most * size)


def _scales(step: Step, index: Any, block: Rows, life: Real, last_gap: Variable) -> list[Real]:
    """The error in each coordinate that would matter as much as an error of one whole life."""
    rates = block.read(layout.RATE + 3 * (STAGES - 1))
    if step.logarithmic:
        return [_scale(rates[0], life, 1.0, _DEPTH_SCALE), _scale(rates[1], life, 1.0, _LONE_TIP_SCALE)]
    crack = block.crack(layout.STATE)
    clearance = step.work.physics.clearance(crack, next_block(block).crack(layout.STATE))
    gaps = last_gap.get(), np.where(step.cracks.has(index, 1), clearance, np.inf)
    last_gap.set(gaps[1])
    tips = (
        np.minimum(gap + _GAP_TRAVEL * abs(first) * life, _scale(last, life, crack.half_length, _TIP_SCALE))
        for gap, first, last in zip(gaps, block.read(layout.RATE + 1, 2), rates[1:], strict=True)
    )
    return [_scale(rates[0], life, crack.depth, _DEPTH_SCALE), *tips]


def _error(step: Step, weights: Sequence[Sequence[Real]], life: Real) -> Real:
    """The largest scaled sum of the stages' slopes, over these sets of weights and over all points."""
    sets = [step.cycles(row) for row in weights]
    worst = Variable(reduce(np.maximum, (abs(sum(cycles)) for cycles in sets)) / life)
    last_gap = Variable(np.inf)
    for index, block in step.cracks.each():
        sums = zip(*(step.change(block, cycles) for cycles in sets), strict=True)
        scales = _scales(step, index, block, life, last_gap)
        errors = [reduce(np.maximum, map(abs, own)) / scale for own, scale in zip(sums, scales, strict=True)]
        worst.set(reduce(np.maximum, errors, worst.get()), only=step.cracks.has(index))
    return worst.get()


def _off_chord_weights() -> list[list[float]]:
    weights = np.eye(STAGES)[list(PAIR.probes)]
    for row, probe in zip(weights, PAIR.probes, strict=True):
        row[[0, -1]] = PAIR.node(probe) - 1, -PAIR.node(probe)
    return (_OFF_CHORD * weights).tolist()


def judge(step: Step, ready: Any) -> tuple[Any, Any]:
    """Sets the next step's length. Gives the lanes whose step stands, and those that have arrested."""
    lane, allowed, later = step.work.lane, step.work.p.step_error, range(1, STAGES)
    length = lane[layout.TRIED]
    cycles = lane[layout.CYCLES] + abs(sum(step.cycles(PAIR.stages[-1])))
    to_stop = -reduce(np.maximum, step.start_margins(*step.work.model.stops), -1.0)
    life = np.maximum(cycles, _LEAST_LIFE * to_stop * lane[layout.PACE])
    if near := step.start_margins(*step.work.model.toughness_stops):
        # A tip can run on just short of the toughness, and an error must not carry it over.
        allowed = np.minimum(allowed, np.maximum(-_NEAR_FRACTURE * reduce(np.maximum, near), _NEAR_FRACTURE * allowed))
    guard = [_GUARD * length * weight for weight in PAIR.third_difference]
    error = Variable(_error(step, [PAIR.error, guard], life) / allowed)
    rough = ready & reduce(np.bitwise_or, (lane[layout.BRANCHES + j] != lane[layout.BRANCHES] for j in later))
    with when_any(rough):
        error.set(np.maximum(error.get(), _error(step, _off_chord_weights(), life) / allowed), only=rough)
    still = reduce(np.bitwise_or, (lane[layout.PACE + j] == 0 for j in later))
    stands = ready & (error.get() <= 1) & ~still
    # Lengths of steps need no more than single precision.
    room = np.exp2(narrow(np.where(rough, -0.5, -1 / PAIR.order)) * np.log2(narrow(error.get()) + 1e-10))
    fit, last_fit = room * length, narrow(lane[layout.LAST_FIT])
    # Where the length that fits is falling, expect it to go on falling.
    trend = np.where(stands & (fit < last_fit), np.maximum(fit / last_fit, _LEAST_TREND), 1.0)
    lane.put(layout.LAST_FIT, np.where(rough, 0.0, fit), stands)
    change = _SAFETY * trend * room
    change = widen(np.where((change > _LEAST_CHANGE) & ~still, np.minimum(change, _MOST_CHANGE), _LEAST_CHANGE))
    # A step that was shortened to meet an event says little about how long the next may be.
    proposal = np.where(stands & (change > 1), np.maximum(length * change, lane[layout.STEP]), length * change)
    lane.put(layout.STEP, np.minimum(proposal, LONGEST_STEP * step.cracks.count**0.25), ready)
    last_pace = lane[layout.PACE + STAGES - 1]
    fading = (length < _FADED) & (last_pace > lane[layout.PACE]) & (_FADED * last_pace > cycles)
    return stands, (ready & still & (length < _ARREST_SHARE * allowed)) | (stands & fading)
