"""Whether a step stands, and how long the next should be. Errors are weighed by what they do to the life."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.flow import Variable, when_any
from crackgrow_kernels.simd.lanes import narrow, working
from crackgrow_kernels.stepping.control import LONGEST_STEP, allowed_error
from crackgrow_kernels.stepping.job import FADED
from crackgrow_kernels.stepping.lanes import layout
from crackgrow_kernels.stepping.lanes.events import start_margins
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, stage_row
from crackgrow_kernels.stepping.lanes.runge_kutta import PAIR, summed

# A point that is a little ahead or behind shifts the life by its error over its rate. So an error is set against
# the distance that the point would travel in one life, times the first number, kept between the other two times its
# size. The length counts least, because a wrong shape mends itself.
_SCALES = (0.6, 1 / 30, 8.0), (4.0, 0.15, 10.0)
# But within this margin of a stop at the tips, the length's scale falls, to the second number's part of it.
_NEAR_END, _LEAST_NEAR_END = 0.6, 0.05
# The pair's own estimate can vanish by accident. This much of the slopes' third difference stands guard beside it.
_GUARD = 0.001
# Across a jump the error is about the step times the jump, which shows as a stage off the chord between the ends.
_OFF_CHORD = 0.5
_SAFETY, _LEAST_TREND, _LEAST_CHANGE, _MOST_CHANGE = 0.82, 0.8, 0.2, 4.0
# All growth has stopped if it does so within this part of the error allowed.
_ARREST_SHARE = 0.01
# Before many cycles have passed, the life is taken to be at least this part of the way to the nearest stop.
_LEAST_LIFE = 0.02
_LAST = layout.STAGES - 1


def _error(work: LaneView, weights: Sequence[Sequence[Real]], life: Real) -> Real:
    """The largest scaled sum of the stages' slopes, over these sets of weights."""
    growth = life / work[stage_row(_LAST, layout.PACE)]
    scales = [
        np.minimum(np.maximum(travel * work[stage_row(_LAST, layout.SLOPE + i)] * growth, least), most)
        for i, (travel, least, most) in enumerate(_SCALES)
    ]
    for margin in start_margins(work, "edge", "length"):
        scales[1] = scales[1] * np.minimum(np.maximum(working(margin) / -_NEAR_END, _LEAST_NEAR_END), 1.0)
    sums = [reduce(np.maximum, (abs(summed(work, row, i)) for row in weights)) for i in range(3)]
    return reduce(np.maximum, map(np.divide, sums[::-1], [life, *scales[::-1]]))


def _off_chord_weights() -> list[list[float]]:
    weights = np.eye(layout.STAGES)[list(PAIR.probes)]
    for row, probe in zip(weights, PAIR.probes, strict=True):
        row[[0, -1]] = PAIR.node(probe) - 1, -PAIR.node(probe)
    return (_OFF_CHORD * weights).tolist()


def judge(work: LaneView, ready: Any) -> tuple[Any, Any]:
    """Sets the next step's length. Gives the lanes whose step stands, and those that have arrested."""
    length = work[layout.TRIED]
    paces, branches = (
        [work[stage_row(j, row)] for j in range(layout.STAGES)] for row in (layout.PACE, layout.BRANCHES)
    )
    cycles = work[layout.CYCLES] + abs(summed(work, PAIR.stages[-1], layout.PACE))
    to_stop = -reduce(np.maximum, map(working, start_margins(work, *work.model.stops)), -1.0)
    life = np.maximum(cycles, _LEAST_LIFE * to_stop * paces[0])
    allowed = allowed_error(work.p, start_margins(work, *work.model.toughness_stops))
    guard = [_GUARD * length * weight for weight in PAIR.third_difference]
    error = Variable(_error(work, [PAIR.error, guard], life) / allowed)
    rough = ready & reduce(np.bitwise_or, (branch != branches[0] for branch in branches[1:]))
    with when_any(rough):
        error.set(np.maximum(error.get(), _error(work, _off_chord_weights(), life) / allowed), only=rough)
    still = reduce(np.bitwise_or, (pace == 0 for pace in paces[1:]))
    stands = ready & (error.get() <= 1) & ~still
    # Lengths of steps need no more than single precision.
    room = np.exp2(np.where(rough, narrow(-0.5), -1 / PAIR.order) * np.log2(narrow(error.get()) + 1e-10))
    fit, last_fit = room * length, narrow(work[layout.LAST_FIT])
    # Where the length that fits is falling, expect it to go on falling.
    trend = np.where(stands & (fit < last_fit), np.maximum(fit / last_fit, _LEAST_TREND), 1.0)
    work.put(layout.LAST_FIT, np.where(rough, 0.0, fit), stands)
    change = _SAFETY * trend * room
    change = working(np.where((change > _LEAST_CHANGE) & ~still, np.minimum(change, _MOST_CHANGE), _LEAST_CHANGE))
    # A step that was shortened to meet an event says little about how long the next may be.
    proposal = np.where(stands & (change > 1), np.maximum(length * change, work[layout.STEP]), length * change)
    work.put(layout.STEP, np.minimum(proposal, LONGEST_STEP), ready)
    fading = (length < FADED) & (paces[-1] > paces[0]) & (FADED * paces[-1] > cycles)
    return stands, (ready & still & (length < _ARREST_SHARE * allowed)) | (stands & fading)
