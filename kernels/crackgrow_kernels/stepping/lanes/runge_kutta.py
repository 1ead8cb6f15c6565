"""The Runge-Kutta pair, its stages and its interpolant.

A lone crack is stepped in ln a and ln c, which change almost evenly. The independent variable is growth, not cycles:
a weighted sum of the two logarithmic rates. Neither point can then outrun the step, and a stalled one does not hold it
back. The pace is the cycles per unit of growth.
"""

from collections.abc import Sequence
from functools import reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, noting_kinks
from crackgrow_kernels.simd.flow import Variable
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.simd.memory import Index
from crackgrow_kernels.stepping.averaging import rate_of
from crackgrow_kernels.stepping.lanes import joints, layout
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, stage_row


class Tableau(NamedTuple):
    """`inside[j]` holds the coefficients of θ, θ², … in stage j's weight at fraction θ of the step."""

    stages: tuple[tuple[float, ...], ...]
    error: tuple[float, ...]
    inside: tuple[tuple[float, ...], ...]
    order: int
    # Two inner stages, spaced so that a jump anywhere in the step moves one of them well off the chord.
    probes: tuple[int, int]

    @property
    def third_difference(self) -> list[float]:
        """Weights on the ends and the probes that vanish for slopes quadratic in the step."""
        used = (0, *self.probes, len(self.stages) - 1)
        weights = {j: 1 / prod(self.node(j) - self.node(k) for k in used if k != j) for j in used}
        return [weights.get(j, 0.0) for j in range(len(self.stages))]

    def node(self, stage: int) -> float:
        """The fraction of the step at which a stage is taken."""
        return sum(self.stages[stage])


def _hermite(weights: tuple[float, ...], quartic: tuple[float, ...]) -> tuple[tuple[float, ...], ...]:
    """The cubic through both ends and their slopes, plus θ²(1 - θ)² times `quartic`."""
    rows = []
    for j, (b, d) in enumerate(zip((*weights, 0.0), quartic, strict=True)):
        first, last = float(j == 0), float(j == len(weights))
        rows.append((first, 3 * b - 2 * first - last + d, first + last - 2 * b - 2 * d, d))
    return tuple(rows)


_FIFTH = (35 / 384, 0.0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84)
# Dormand and Prince's, of orders 5 and 4.
PAIR = Tableau(
    stages=(
        (),
        (1 / 5,),
        (3 / 40, 9 / 40),
        (44 / 45, -56 / 15, 32 / 9),
        (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
        (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
        _FIFTH,
    ),
    error=(71 / 57600, 0.0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40),
    inside=_hermite(
        _FIFTH,
        (
            -12715105075 / 11282082432,
            0.0,
            87487479700 / 32700410799,
            -10690763975 / 1880347072,
            701980252875 / 199316789632,
            -1453857185 / 822651844,
            69997945 / 29380423,
        ),
    ),
    order=5,
    probes=(2, 3),
)


_DEPTH_WEIGHT, _LENGTH_WEIGHT = 0.85, 0.35


def evaluate(work: LaneView, stage: Any) -> None:
    """From TRIAL to the stage's rows. The pace is 0 where nothing grows."""
    physics, branches = work.physics, Variable(working(0.0))
    a, c = (np.exp2(x) for x in work.read(layout.TRIAL, 2))
    with noting_kinks(branches):
        front = physics.front(a, c, work.setting, joints.piece(work))
        rates = [rate_of(work.view, physics, point, a).mean for point in front]
    # Both are times a·c, which leaves one division.
    depth, length = rates[0] * c, rates[-1] * a
    speed = _DEPTH_WEIGHT * depth + _LENGTH_WEIGHT * length
    # A speed that overflows must fail the step, not pass for one at rest.
    inverse = np.where(speed == 0, 0.0, np.where(speed < np.inf, 1 / speed, np.nan))
    work.write(stage_row(Index(stage), 0), (depth * inverse, length * inverse, a * c * inverse, branches.get()))


def summed(work: LaneView, weights: Sequence[Real], row: int) -> Real:
    """The step's length times a weighted sum of one of the stages' rows."""
    return work[layout.TRIED] * sum(weight * work[stage_row(j, row)] for j, weight in enumerate(weights))


def fraction_at(work: LaneView, row: int, change: Real, iterations: int) -> Real:
    """The fraction of the step in which the integral of one of the stages' rows is `change`, or 1 (Newton)."""
    c1, c2, c3, c4 = (summed(work, column, row) for column in zip(*PAIR.inside, strict=True))
    change, whole = working(change), c1 + c2 + c3 + c4
    x = change / whole
    for _ in range(iterations):
        x = x - ((((c4 * x + c3) * x + c2) * x + c1) * x - change) / (((4 * c4 * x + 3 * c3) * x + 2 * c2) * x + c1)
    return np.where((change < whole) & (x > 0) & (x < 1), x, 1.0)


def show(work: LaneView, fraction: Real) -> None:
    """Writes the state at a fraction of the step to SHOWN."""
    x = working(fraction)
    weights = [reduce(lambda total, c: (total + c) * x, reversed(row), 0.0) for row in PAIR.inside]
    depth, length, cycles = (widen(summed(work, weights, row)) for row in range(3))
    # As factors on the start, so that a small change is not lost in the error of a logarithm.
    start = work.crack(layout.START)
    advance = start.half_length * (np.exp(length) - 1)
    work.write(layout.SHOWN, (start.depth * np.exp(depth), start.left - advance, start.right + advance))
    work[layout.SHOWN_CYCLES] = work[layout.START_CYCLES] + cycles
