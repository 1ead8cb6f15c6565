"""Margins over a whole row of cracks, and what follows when one reaches 0."""

from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.weld_toe import DIJKSTRA_JOINTS
from crackgrow_kernels.interpolation import next_knot
from crackgrow_kernels.levels import Level
from crackgrow_kernels.limits import margins
from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.flow import Variable
from crackgrow_kernels.stepping import layout
from crackgrow_kernels.stepping.workspace import Cracks, Workspace, next_block

# A step may carry a piece of Dijkstra's fit this many rtol past its joint. The pieces differ there by under 1 %.
_JOINT_SLACK = 3.0
_KNOT_SLACK = 1e-9


def event_names(model: Model) -> tuple[str, ...]:
    """Everything that ends a step early, in the order of the MARGIN rows."""
    joints = (
        ("joint",) if (model.weld == "dijkstra" or model.geometry == "table") and model.stepper == "adaptive" else ()
    )
    return *model.stops, *model.ranges, *joints, *(("merge",) if model.many else ())


def next_joint(work: Workspace, depth: Real) -> Real:
    """The depth at which a step that starts at `depth` must end.

    Dijkstra's fit changes piece there, or a table of factors has a knot, where K may peak or dip.
    """
    p = work.p
    joint: Real = np.inf
    if work.model.geometry == "table":
        return next_knot(depth, work.physics.tables.sizes) * (1 + _KNOT_SLACK)
    for fraction in reversed(DIJKSTRA_JOINTS):
        joint = np.where(depth / p.thickness < fraction, fraction, joint)
    return joint * p.thickness * (1 + _JOINT_SLACK * p.rtol)


def measure(work: Workspace, cracks: Cracks, row: Any, now: Level | None = None) -> None:
    """Writes to MARGIN the worst margin over the cracks held in `row`, at SHOWN_CYCLES."""
    physics, names = work.physics, event_names(work.model)
    worst = {name: Variable(-np.inf) for name in names}
    for index, block in cracks.each():
        crack = block.shifted(row).crack(0)
        found = margins(physics, crack, cracks.count == 1, work.lane[layout.SHOWN_CYCLES], now)
        if "joint" in names:
            found["joint"] = crack.depth / next_joint(work, block[layout.STATE]) - 1
        if "merge" in names:
            clearance = physics.clearance(crack, next_block(block).shifted(row).crack(0))
            found["merge"] = np.where(cracks.has(index, 1), -clearance / crack.half_length, -np.inf)
        for name, margin in found.items():
            worst[name].set(np.maximum(margin, worst[name].get()), only=cracks.has(index))
    work.lane.write(layout.MARGIN, [worst[name].get() for name in names])


def measured(work: Workspace) -> dict[str, Real]:
    """The margins that `measure` last wrote."""
    return {name: work.lane[layout.MARGIN + i] for i, name in enumerate(event_names(work.model))}


def nearest(work: Workspace, names: list[str]) -> Real:
    """The highest of these margins, as last measured."""
    return reduce(np.maximum, (measured(work)[name] for name in names))


def still_inside(work: Workspace, name: str) -> Any:
    """The lanes that have not yet left the named range. True for any other event."""
    if name not in work.model.ranges:
        return True
    left_at = work.lane[layout.LEFT_RANGE + work.model.ranges.index(name)]
    return left_at != left_at


def act(work: Workspace, lanes: Any) -> None:
    """Notes the ranges that these lanes have left, and ends those at a stop, by the margins last measured."""
    found = measured(work)
    for i, name in enumerate(work.model.ranges):
        leaving = lanes & (found[name] >= 0) & still_inside(work, name)
        work.lane.put(layout.LEFT_RANGE + i, work.lane[layout.CYCLES], leaving)
    for name in reversed(work.model.stops):
        work.finish(name, lanes & (found[name] >= 0))


def count_step(work: Workspace, lanes: Any) -> None:
    """Ends the samples that have used up their steps."""
    work.lane.put(layout.STEPS, work.lane[layout.STEPS] + 1, lanes)
    work.finish("step_limit", lanes & (work.lane[layout.STEPS] > work.p.step_limit) & ~work.waiting(layout.DONE))
