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
from crackgrow_kernels.stepping import layout
from crackgrow_kernels.stepping.workspace import Cracks, Rows, Workspace, next_block, scaled


def logarithmic(model: Model) -> bool:
    """A lone crack is stepped in ln a and ln c, which change almost evenly. A row needs its tips' positions."""
    return model.stepper == "adaptive" and not model.many


def coordinates(model: Model, crack: Crack) -> list[Real]:
    """What is integrated."""
    return [np.log(crack.depth), np.log(crack.half_length)] if logarithmic(model) else list(crack)


def crack_at(model: Model, block: Rows, position: list[Real]) -> Crack:
    """The inverse of `coordinates`."""
    if not logarithmic(model):
        return Crack(*position)
    state = block.crack(layout.STATE)
    centre, c = (state.left + state.right) * 0.5, np.exp(position[1])
    return Crack(np.exp(position[0]), centre - c, centre + c)


def fronts(work: Workspace, cracks: Cracks, row: int) -> Iterator[tuple[Any, Rows, Crack, list[Point]]]:
    """A loop over the cracks held in `row`, with K at their points: three each, or fewer where they are alike."""
    physics = work.physics
    from_left = Variable(1.0)
    for index, block in cracks.each():
        crack = block.crack(row)
        if not work.model.many:
            yield index, block, crack, physics.front(crack.depth, crack.half_length, True)
            continue
        # A lane without this crack takes a harmless shape, so that it wakes no rare branch.
        a, c = np.where(cracks.has(index), crack.depth, 0.1), np.where(cracks.has(index), crack.half_length, 0.2)
        left_factor, to_right = from_left.get(), Variable(1.0)
        with Target.builder.if_then(Target.builder.icmp_signed("<", scaled(index, 1, 1), cracks.size)):
            own, neighbours = physics.interaction(crack, next_block(block).crack(row))
            to_right.set(own, only=cracks.has(index, 1))
            from_left.set(np.where(cracks.has(index, 1), neighbours, 1.0))
        front = physics.front(a, c, cracks.count == 1, block[layout.STATE])
        yield index, block, crack, physics.three_points(front, left_factor, to_right.get())


def outward(advances: list[Real]) -> Crack:
    """The signed changes of a crack, from the advances of its points."""
    left, right = advances[1:] if len(advances) == 3 else advances[-1:] * 2
    return Crack(advances[0], -left, right)


def _lone_crack(work: Workspace, block: Rows, stage: Any) -> Real:
    physics = work.physics
    a, c = (np.exp(x) for x in block.read(layout.TRIAL, 2))
    front = physics.front(a, c, True, block[layout.STATE])
    rates = outward(physics.mean_rates(front, [a] * len(front)))
    relative = rates.depth / a, rates.right / c
    block.shifted(scaled(stage, 3)).write(layout.RATE, relative)
    return np.sqrt(relative[0] ** 2 + relative[1] ** 2)


def _row_of_cracks(work: Workspace, cracks: Cracks, stage: Any, branches: Variable) -> Real:
    physics = work.physics
    total, signature = Variable(0.0), Variable(0.0)
    last_tip, last_rate = Variable(-np.inf), Variable(0.0)
    for index, block, crack, points in fronts(work, cracks, layout.TRIAL):
        rates = outward(physics.mean_rates(points, [crack.depth] * len(points)))
        block.shifted(scaled(stage, 3)).write(layout.RATE, rates)
        squares = (rates.depth / crack.depth) ** 2 + (rates.half_length / crack.half_length) ** 2
        if work.model.singular_gaps:
            squares = squares + GAP_WEIGHT * ((last_rate.get() - rates.left) / (crack.left - last_tip.get())) ** 2
            last_tip.set(crack.right)
            last_rate.set(rates.right)
        total.set(total.get() + squares**2, only=cracks.has(index))
        # Mixed in order, so that changes at two cracks do not cancel.
        signature.set(signature.get() * 0.9990234375 + branches.get(), only=cracks.has(index))
        branches.set(0.0)
    branches.set(signature.get())
    return total.get() ** 0.25


def evaluate(work: Workspace, cracks: Cracks, stage: Any) -> None:
    """From TRIAL to the stage's RATE, PACE and BRANCHES. The pace is 0 where nothing grows."""
    branches = Variable(0.0)
    with noting_kinks(branches):
        if logarithmic(work.model):
            speed = _lone_crack(work, cracks[0], stage)
        else:
            speed = _row_of_cracks(work, cracks, stage, branches)
    # A speed that overflows must fail the step, not pass for one at rest.
    work.lane[scaled(stage, 1, layout.PACE)] = np.where(speed == 0, 0.0, np.where(speed < np.inf, 1 / speed, np.nan))
    work.lane[scaled(stage, 1, layout.BRANCHES)] = branches.get()


GAP_WEIGHT = 0.25
