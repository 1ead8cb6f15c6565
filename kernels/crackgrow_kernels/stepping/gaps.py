"""The last of a gap, closed without stepping the whole row.

Tips that interact speed up without limit as they meet, yet the time left is finite. Once it is a small part of the
life, it is found by quadrature over the gap, for those two cracks alone. Every other point meanwhile coasts at its
last rate, and is corrected when the run of merges ends. A merge thus costs the same however long the row is.
"""

from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.model import Model
from crackgrow_kernels.physics import Crack, Physics
from crackgrow_kernels.simd.lanes import narrow, widen
from crackgrow_kernels.stepping import events, layout
from crackgrow_kernels.stepping.workspace import Rows, Workspace

# Near a merge, M goes roughly as the gap to this power.
_M_EXPONENT = -0.29
# Coasting tips stop speeding up at this part of their time to merge, where the estimate of it begins to matter.
_LAST_SPEED_UP = 0.9
# The horizon in rtols of the life: for a smooth power law; for a law with a threshold or a knee, across which
# quadrature is only first order; and hard by a stop. It is never more than the last part of the life.
_REACH, _ROUGH_REACH, _LEAST_REACH, _LONGEST_HORIZON = 9.0, 0.3, 0.02, 0.015
# Nor is it more than this share of the time to a stop, or of the time in which a depth grows by the second number.
_STOP_SHARE, _MOST_GROWTH = 0.25, 0.5
# Positions carry rounding errors: a gap this small a part of them is closed.
_RESOLUTION = 1e-13


def _speed_up(physics: Physics) -> Real:
    """How many times sooner a gap closes than its tips' present speed suggests."""
    if not physics.model.singular_gaps:
        return 1.0
    return 1 - _M_EXPONENT * (physics.p.m if "m" in physics.p else 3.0)


def touching(physics: Physics, first: Crack, second: Crack) -> Any:
    """Whether two neighbours are near enough to be one."""
    return physics.clearance(first, second) <= _RESOLUTION * (abs(first.left) + abs(second.right))


def time_to_merge(physics: Physics, first: Crack, second: Crack, first_rate: Crack, second_rate: Crack) -> Real:
    """An estimate of the cycles until two neighbours merge; 0 if they already should."""
    clearance = physics.clearance(first, second)
    if physics.model.coalescence == "touch":
        closing = (first_rate.right - second_rate.left) * _speed_up(physics)
    else:
        # The limit grows with the cracks, so the clearance is differenced along their motion.
        brief = 1e-5 * first.half_length / sum((abs(rate) for rate in (*first_rate, *second_rate)), 1e-300)
        later = (
            Crack(*(x + brief * v for x, v in zip(*pair, strict=True)))
            for pair in ((first, first_rate), (second, second_rate))
        )
        closing = (clearance - physics.clearance(*later)) / brief
    return np.where(touching(physics, first, second), 0.0, np.where(closing > 0, clearance / closing, np.inf))


def coasted(work: Workspace, block: Rows, time: Real, left_due: Real, right_due: Real) -> Crack:
    """A crack carried from its points' clocks to `time`, with each tip speeding up as its gap closes."""
    points = []
    for i, due in enumerate((None, left_due, right_due)):
        clock = block[layout.CLOCK + i]
        span = np.maximum(time - clock, 0.0)
        if due is not None and work.model.singular_gaps:
            used = np.where(span < _LAST_SPEED_UP * (due - clock), span / (due - clock), _LAST_SPEED_UP)
            # This only predicts, so single precision is ample.
            speed_up = narrow(_speed_up(work.physics))
            span = span * widen(speed_up / (1 + (speed_up - 1) * np.sqrt(1 - narrow(used))))
        points.append(block[layout.STATE + i] + np.where(span > 0, span * block[layout.RATE + i], 0.0))
    return Crack(*points)


def corrected(work: Workspace, block: Rows, time: Real) -> tuple[Crack, Crack]:
    """A crack and its rates at `time`, from its old rates and those found where it coasted to."""
    points, rates = [], []
    for i in range(3):
        span, old, new = time - block[layout.CLOCK + i], block[layout.RATE + i], block[layout.NEW_RATE + i]
        mean = 0.5 * (old + new)
        if i and work.model.singular_gaps:
            # The harmonic mean is exact for a speed that goes as 1/gap, and finite where the gap has closed.
            mean = np.where(old * new > 0, old * new / mean, mean)
        else:
            # The rate has risen along the way, so the point is further on than it coasted, and faster still.
            extra = np.where((span > 0) & (abs(new - old) < 0.5 * abs(old)), 0.5 * (new - old) ** 2 / old, 0.0)
            mean, new = mean + extra / 3, new + extra
        points.append(block[layout.STATE + i] + np.where(span > 0, span * mean, 0.0))
        rates.append(new)
    return Crack(*points), Crack(*rates)


def time_to_stop(work: Workspace, crack: Crack, rates: Crack, first: Any, last: Any) -> Real:
    """The cycles that a crack needs, at its present rates, to reach the depth stop or, at a row's end, the edge."""
    p = work.p
    time = np.minimum(p.stop_depth - crack.depth, _MOST_GROWTH * crack.depth) / rates.depth
    if "edge" in p:
        time = np.minimum(time, np.where(first, (p.edge + crack.left) / abs(rates.left), np.inf))
        time = np.minimum(time, np.where(last, (p.edge - crack.right) / rates.right, np.inf))
    return time


def short_of(work: Workspace, stop: Real) -> Real:
    """A horizon that keeps a run of merges clear of a stop so many cycles ahead, or passes it by a trifle."""
    return np.maximum(_STOP_SHARE * stop, _LEAST_REACH * work.p.rtol * work.lane[layout.CYCLES])


def horizon(work: Workspace, to_stop: Real) -> Real:
    """How many cycles ahead merges may be taken analytically, given the least `time_to_stop` of the row."""
    model, cycles, p = work.model, work.lane[layout.CYCLES], work.p
    if "cycle_limit" in p:
        to_stop = np.minimum(to_stop, p.cycle_limit - cycles)
    if jumping := stops_that_jump(model):
        # These margins have no known rate. They are taken to close no faster than this.
        nearest = events.nearest(work, jumping)
        life, to_stop = cycles, np.minimum(to_stop, -0.1 * nearest * np.minimum(cycles, 10 * to_stop))
    else:
        # A long row merges early and often; judged by the cycles so far alone, each merge would need its own steps.
        life = np.minimum(cycles * np.sqrt(work.lane[layout.COUNT]), cycles + _STOP_SHARE * to_stop)
    reach = _ROUGH_REACH if "threshold" in p or "m" not in p else _REACH
    return np.minimum(np.minimum(reach * p.rtol, _LONGEST_HORIZON) * life, short_of(work, to_stop))


def stops_that_jump(model: Model) -> list[str]:
    """The stops that a merge can reach at once."""
    return [name for name in (*model.toughness_stops, "length") if name in model.stops]
