"""The right-hand side: every point's rate, and the pace, which is cycles per unit of growth.

The independent variable is growth, not cycles: a norm of the logarithmic rates of all sizes and, where tips
interact, of all gaps. No point can then outrun the step, and a stalled one does not hold it back.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real, noting_kinks
from crackgrow_kernels.model import Model
from crackgrow_kernels.physics import Crack, Point
from crackgrow_kernels.simd.emit import Target
from crackgrow_kernels.simd.flow import Variable
from crackgrow_kernels.simd.lanes import widen
from crackgrow_kernels.stepping import layout
from crackgrow_kernels.stepping.workspace import Cracks, Rows, Workspace, next_block, scaled

# Weights in the measure of growth: for a lone crack's ln a and ln c, and for the square of ln gap in a row.
_DEPTH_WEIGHT, _LENGTH_WEIGHT, _GAP_WEIGHT = 0.85, 0.35, 0.25


def logarithmic(model: Model) -> bool:
    """A lone crack is stepped in ln a and ln c, which change almost evenly. A row needs its tips' positions."""
    return model.stepper == "adaptive" and not model.many


def coordinates(work: Workspace, crack: Crack) -> list[Real]:
    """What is integrated. The logarithms serve only to work out K."""
    if logarithmic(work.model):
        return [np.log(work.physics.working(size)) for size in (crack.depth, crack.half_length)]
    return list(crack)


def moved_by(model: Model, block: Rows, change: list[Real]) -> Crack:
    """The crack at the start of the step, after this change in its coordinates."""
    start = block.crack(layout.START)
    if not logarithmic(model):
        return Crack(*map(np.add, start, change))
    # As a factor on the start, so that a small change is not lost in the error of a logarithm.
    advance = start.half_length * (np.exp(change[1]) - 1)
    return Crack(start.depth * np.exp(change[0]), start.left - advance, start.right + advance)


def origin(model: Model) -> int:
    """The rows that hold the coordinates at the start of the step."""
    return layout.LOG_START if logarithmic(model) else layout.START


def fronts(work: Workspace, cracks: Cracks, row: int) -> Iterator[tuple[Any, Rows, Crack, list[Point]]]:
    """A loop over the cracks held in `row`, with K at their points: three each, or fewer where they are alike."""
    physics = work.physics
    from_left = Variable(physics.working(1.0))
    for index, block in cracks.each():
        crack = block.crack(row)
        if not work.model.many:
            yield index, block, crack, physics.front(crack.depth, crack.half_length, True)
            continue
        # A lane without this crack takes a harmless shape, so that it wakes no rare branch.
        a, c = physics.working(crack.depth), physics.working(crack.half_length)
        a, c = np.where(cracks.has(index), a, 0.1), np.where(cracks.has(index), c, 0.2)
        left_factor, to_right = from_left.get(), Variable(physics.working(1.0))
        with Target.builder.if_then(Target.builder.icmp_signed("<", scaled(index, 1, 1), cracks.size)):
            own, neighbours = physics.interaction(crack, next_block(block).crack(row))
            to_right.set(own, only=cracks.has(index, 1))
            from_left.set(np.where(cracks.has(index, 1), neighbours, 1.0))
        piece = np.where(work.lane[layout.IN_STEP] > 0, block[layout.STATE], crack.depth)
        front = physics.front(a, c, cracks.count == 1, piece)
        yield index, block, crack, physics.three_points(front, left_factor, to_right.get())


def outward(advances: list[Real]) -> Crack:
    """The signed changes of a crack, from the advances of its points."""
    left, right = advances[1:] if len(advances) == 3 else advances[-1:] * 2
    return Crack(advances[0], -left, right)


def _lone_crack(work: Workspace, block: Rows, stage: Any) -> Real:
    physics = work.physics
    a, c = (np.exp(physics.working(x)) for x in block.read(layout.TRIAL, 2))
    front = physics.front(a, c, True, block[layout.STATE])
    rates = outward(physics.mean_rates(front, [a] * len(front)))
    relative = rates.depth * widen(1 / a), rates.right * widen(1 / c)
    block.shifted(scaled(stage, 3)).write(layout.RATE, relative)
    return _DEPTH_WEIGHT * relative[0] + _LENGTH_WEIGHT * relative[1]


def _row_of_cracks(work: Workspace, cracks: Cracks, stage: Any, branches: Variable) -> tuple[Real, Real]:
    physics = work.physics
    total, signature = Variable(0.0), Variable(0.0)
    last_tip, last_rate = Variable(-np.inf), Variable(0.0)
    for index, block, crack, points in fronts(work, cracks, layout.TRIAL):
        rates = outward(physics.mean_rates(points, [crack.depth] * len(points)))
        block.shifted(scaled(stage, 3)).write(layout.RATE, rates)
        a, c = crack.depth, crack.half_length
        squares = ((rates.depth * c) ** 2 + (rates.half_length * a) ** 2) / (a * c) ** 2
        if work.model.singular_gaps:
            squares = squares + _GAP_WEIGHT * ((last_rate.get() - rates.left) / (crack.left - last_tip.get())) ** 2
            last_tip.set(crack.right)
            last_rate.set(rates.right)
        total.set(total.get() + squares**2, only=cracks.has(index))
        # Mixed in order, so that changes at two cracks do not cancel.
        signature.set(signature.get() * (1 - 2.0**-10) + widen(branches.get()), only=cracks.has(index))
        branches.set(0.0)
    return total.get() ** 0.25, signature.get()


def evaluate(work: Workspace, cracks: Cracks, stage: Any) -> None:
    """From TRIAL to the stage's RATE, PACE and BRANCHES. The pace is 0 where nothing grows."""
    branches = Variable(work.physics.working(0.0))
    with noting_kinks(branches):
        if logarithmic(work.model):
            speed, signature = _lone_crack(work, cracks[0], stage), branches.get()
        else:
            speed, signature = _row_of_cracks(work, cracks, stage, branches)
    # A speed that overflows must fail the step, not pass for one at rest.
    work.lane[scaled(stage, 1, layout.PACE)] = np.where(speed == 0, 0.0, np.where(speed < np.inf, 1 / speed, np.nan))
    work.lane[scaled(stage, 1, layout.BRANCHES)] = signature
