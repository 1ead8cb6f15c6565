"""The last of a gap, closed without stepping the whole row.

Tips that interact speed up without limit as they meet, yet the time left is finite. Once it is a small part of the
life, it is found by quadrature over the gap, for those two cracks alone. Every other point meanwhile coasts at its
last rate, and is corrected when the run of merges ends. A merge thus costs the same however long the row is.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.physics import Crack, Physics
from crackgrow_kernels.simd.flow import when_any
from crackgrow_kernels.stepping import events, layout
from crackgrow_kernels.stepping.workspace import Cracks, Rows, Workspace

# Three-point Gauss-Legendre on (0, 1), from the wide end of the gap inward.
_NODES = ((0.5 + 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 - 0.15**0.5, 5 / 18))
# A tip's speed near a merge goes roughly as 1/gap, which halves the time that its present speed suggests.
_SINGULAR_SPEED_UP = 2.0
# Positions carry rounding errors: a gap this small a part of them is closed.
_RESOLUTION = 1e-13


def touching(physics: Physics, first: Crack, second: Crack) -> Any:
    """Whether two neighbours are near enough to be one."""
    return physics.clearance(first, second) <= _RESOLUTION * (abs(first.left) + abs(second.right))


def time_to_merge(physics: Physics, first: Crack, second: Crack, first_rate: Crack, second_rate: Crack) -> Real:
    """An estimate of the cycles until two neighbours merge; 0 if they already should."""
    clearance = physics.clearance(first, second)
    if physics.model.coalescence == "touch":
        closing = (first_rate.right - second_rate.left) * (_SINGULAR_SPEED_UP if physics.model.singular_gaps else 1)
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
    """A crack carried from its points' clocks to `time`, with each tip speeding up as 1/gap if its gap is singular."""
    points = []
    for i, due in enumerate((None, left_due, right_due)):
        clock = block[layout.CLOCK + i]
        span = np.maximum(time - clock, 0.0)
        if due is not None and work.model.singular_gaps:
            span = span * 2 / (1 + np.sqrt(np.where(span < due - clock, 1 - span / (due - clock), 0.0)))
        points.append(block[layout.STATE + i] + np.where(span > 0, span * block[layout.RATE + i], 0.0))
    return Crack(*points)


def corrected(block: Rows, time: Real) -> Crack:
    """A crack carried to `time` at the harmonic mean of its old and new rates, which is exact for 1/gap."""
    points = []
    for i in range(3):
        span, old, new = time - block[layout.CLOCK + i], block[layout.RATE + i], block[layout.NEW_RATE + i]
        mean = np.where(old * new > 0, 2 * old * new / (old + new), 0.5 * (old + new))
        points.append(block[layout.STATE + i] + np.where(span > 0, span * mean, 0.0))
    return Crack(*points)


def horizon(work: Workspace, fastest: Real) -> Real:
    """How many cycles ahead merges may be taken analytically. It shrinks near a stop, which they must not pass."""
    cycles, rtol = work.lane[layout.CYCLES], work.p.rtol
    # Quadrature across a threshold is only first order.
    reach = 0.3 if "threshold" in work.p or work.model.law == "nasgro" else 8.0
    margins = events.measured(work)
    nearest = reduce(np.maximum, (margins[name] for name in work.model.stops), -1.0)
    before_stop = -0.1 * nearest / np.maximum(fastest, 1 / cycles)
    return np.maximum(np.minimum(np.minimum(reach * rtol, 0.01) * cycles, before_stop), 0.02 * rtol * cycles)


def _close_singular_gap(
    work: Workspace, evaluate: Callable[[Cracks, Any], None], pair_at: Callable[[Real], tuple[Crack, Crack]]
) -> tuple[Real, Real]:
    """When and where the tips meet. With gap = g₀w², the time is a smooth integral over w."""
    pair = work.window(layout.FIRST, 2)
    start, tip = pair[0][layout.CLOCK + 2], pair[0][layout.STATE + 2]
    whole = np.maximum(pair[1][layout.STATE + 1] - tip, 0.0)
    estimate = pair[0][layout.DUE] - start

    def speed_and_share(row: int) -> tuple[Real, Real]:
        speed = pair[0][row + 2] - pair[1][row + 1]
        return speed, np.where(speed > 0, pair[0][row + 2] / speed, 0.5)

    gap, share, time = whole, speed_and_share(layout.RATE)[1], start
    for node, weight in _NODES:
        closed, gap, last_share = gap - whole * node**2, whole * node**2, share
        first, second = pair_at(start + estimate * (1 - node**4))
        pair[0].write(layout.TRIAL, first._replace(right=tip + share * closed))
        pair[1].write(layout.TRIAL, second._replace(left=tip + share * closed + gap))
        evaluate(pair, layout.SCRATCH_STAGE)
        speed, share = speed_and_share(layout.NEW_RATE)
        tip = tip + 0.5 * (share + last_share) * closed
        time = time + 2 * weight * node * whole / speed
    return np.where(estimate > 0, time, start), tip + share * gap


def _restart_neighbours(work: Workspace, evaluate: Callable[[Cracks, Any], None], merged: Crack, time: Real) -> None:
    """Gives the merged crack, and the two tips that face it, their new rates and times to merge."""
    lane, trio = work.lane, work.window(layout.BEFORE, 3)
    before, middle, after = trio[0], trio[1], work.window(layout.AFTER, 1)[0]
    # A missing neighbour is stood in for by one too far away to matter.
    far, size = 1e7 * merged.half_length, merged.half_length
    sides = (
        (layout.HAS_BEFORE, before.crack(layout.SHOWN), merged.left - far),
        (layout.HAS_AFTER, after.crack(layout.SHOWN), merged.right + far),
    )
    left, right = (
        Crack(
            *(
                np.where(lane[has] > 0, x, y)
                for x, y in zip(real, (0.1 * merged.depth, at - size, at + size), strict=True)
            )
        )
        for has, real, at in sides
    )
    for i, crack in enumerate((left, merged, right)):
        trio[i].write(layout.TRIAL, crack)
    trio[2][layout.STATE] = right.depth
    evaluate(trio, layout.SCRATCH_STAGE)
    rates = [trio[i].crack(layout.NEW_RATE) for i in range(3)]
    middle.write(layout.RATE, rates[1], lane[layout.HAS_BEFORE] + lane[layout.HAS_AFTER] > 0)
    before[layout.STATE + 2], before[layout.RATE + 2] = left.right, rates[0].right
    after[layout.STATE + 1], after[layout.RATE + 1] = right.left, rates[2].left
    before[layout.CLOCK + 2], after[layout.CLOCK + 1] = middle[layout.CLOCK + 1], middle[layout.CLOCK + 2]
    physics = work.physics
    before[layout.DUE] = middle[layout.CLOCK + 1] + time_to_merge(physics, left, merged, rates[0], rates[1])
    due = middle[layout.CLOCK + 2] + time_to_merge(physics, merged, right, rates[1], rates[2])
    middle[layout.DUE] = np.where(lane[layout.HAS_AFTER] > 0, due, np.inf)


def merge(work: Workspace, evaluate: Callable[[Cracks, Any], None], measure: Callable[[Cracks, Any], None]) -> None:
    """Merges the window's pair into its FIRST block. The four cracks as they were at that moment are left in SHOWN."""
    model, lane, window = work.model, work.lane, work.window(layout.BEFORE, layout.WINDOW)
    one, two = window[layout.FIRST], window[layout.SECOND]
    merging = work.waiting(layout.MERGING)
    outer_due = np.where(lane[layout.HAS_BEFORE] > 0, window[layout.BEFORE][layout.DUE], np.inf)

    def pair_at(time: Real) -> tuple[Crack, Crack]:
        return coasted(work, one, time, outer_due, None), coasted(work, two, time, None, two[layout.DUE])

    time = one[layout.DUE]
    if model.singular_gaps and model.stepper == "adaptive":
        apart = time > one[layout.CLOCK + 2]
        time, meeting = _close_singular_gap(work, evaluate, pair_at)
        first, second = pair_at(time)
        first = first._replace(right=np.where(apart, meeting, first.right))
        second = second._replace(left=np.where(apart, meeting, second.left))
    else:
        first, second = pair_at(time)
    # A depth's clock is its crack's birth, and no crack merges before that.
    time = np.maximum(time, np.maximum(one[layout.CLOCK], two[layout.CLOCK]))
    too_late = (time > 2 * lane[layout.HORIZON]) & (one[layout.DUE] > one[layout.CLOCK + 2])
    lane[layout.MERGE_TIME] = np.where(too_late | (time != time), np.inf, time)
    one.write(layout.SHOWN, first)
    two.write(layout.SHOWN, second)
    before, after = window[layout.BEFORE], window[layout.AFTER]
    before.write(layout.SHOWN, coasted(work, before, time, None, before[layout.DUE]))
    after.write(layout.SHOWN, coasted(work, after, time, two[layout.DUE], after[layout.DUE]))
    merged = first.merged_with(second)
    one.write(layout.STATE, merged)
    one.write(layout.CLOCK, (time, np.maximum(time, one[layout.CLOCK + 1]), np.maximum(time, two[layout.CLOCK + 2])))
    one.put(layout.ZONE, two[layout.ZONE], second.depth > first.depth)
    one.put(layout.ZONE + 2, two[layout.ZONE + 2], second.right > first.right)
    one[layout.RATE + 2], one[layout.DUE] = two[layout.RATE + 2], np.inf
    lane[layout.MERGE_STOPS] = 0.0
    if model.stepper != "adaptive":
        return
    with when_any(merging & (lane[layout.HAS_BEFORE] + lane[layout.HAS_AFTER] > 0)):
        _restart_neighbours(work, evaluate, merged, time)
        if jumping := [name for name in ("fracture", "fad", "length") if name in model.stops]:
            measure(Cracks(one, size=1, count=2.0), layout.STATE)
            lane[layout.MERGE_STOPS] = np.where(
                reduce(np.maximum, map(events.measured(work).get, jumping)) >= 0, 1.0, 0.0
            )
