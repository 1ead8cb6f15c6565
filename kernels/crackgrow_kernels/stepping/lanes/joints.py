"""K jumps or bends at known depths and shapes, which a high-order error estimate would miss. A step ends at each.

It keeps to the piece of K that it began on, so that its stages are smooth even beyond the joint.
"""

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack, Piece
from crackgrow_kernels.formulas.pipes import NODE_SIZE
from crackgrow_kernels.formulas.weight_functions import DEEPEST_FITTED, RAMP_POWERS
from crackgrow_kernels.formulas.weld_toe import DIJKSTRA_JOINTS
from crackgrow_kernels.fronts import ramp_sums
from crackgrow_kernels.geometries import pipes
from crackgrow_kernels.interpolation import next_knot
from crackgrow_kernels.model import Model
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.stepping.lanes import layout
from crackgrow_kernels.stepping.lanes.lane_view import LaneView, stage_row
from crackgrow_kernels.stepping.view import in_double_precision

# A step may carry a piece this many rtol past its joint. The pieces differ there by under 1 %.
_SLACK = 3.0
_KNOT_SLACK = 1e-9
# A piece is chosen this far inside its ends, clear of rounding.
_INSIDE = 1e-6
# As a front passes a knot of a stress table, K leaves its course as the power 1.5. The pair's estimate sees a twelfth
# of the error, which is about this times the knot's sharpness and the step to the power 2.5. A later step may be longer
# by so many times the geometric mean of the first and the distance from the knot.
_KNOT_ERROR, _RECOVERY = 2e-3, 2.0
# A knot counts by the cycles of a unit of growth there, over so many times the cycles until then.
_LIFE = 1.6


def kinds(model: Model) -> tuple[str, ...]:
    """The names of the model's events at joints: in depth, and in a/c."""
    has_joints = model.weld == "dijkstra" or model.geometry.is_tabulated or model.is_weighed
    return ("joint", "node")[: (has_joints + bool(model.geometry.grid)) * (model.stepper == "adaptive")]


def _around(x: Real, joints: list[Real]) -> tuple[Real, Real]:
    """The last joint up to x, or 0; and the first beyond it, or inf."""
    low: Real = 0.0
    high: Real = np.inf
    for at in joints:
        low, high = np.where((at <= x) & (at > low), at, low), np.where((x < at) & (at < high), at, high)
    return low, high


def _summed_tables(model: Model) -> dict[str, int]:
    """The first two tables of stress that an elliptical crack feels, and the rows of their sums."""
    walls = model.table_sizes.walls[: 2 * (model.points > 1)]
    return {name: layout.RAMP_SUMS + i * len(RAMP_POWERS) for i, (name, _) in enumerate(walls)}


def find(work: LaneView) -> None:
    """Writes the joints around the crack as it is, and the piece between them."""
    with in_double_precision():
        model, tables, p, crack = work.model, work.physics.tables, work.p, work.crack(layout.STATE)
        if model.geometry.is_tabulated:
            work[layout.JOINT] = next_knot(crack.depth, tables.factors.knots) * (1 + _KNOT_SLACK)
            return
        grid, fractions = model.geometry.grid, DIJKSTRA_JOINTS * (model.weld == "dijkstra")
        fractions += grid.depths[1:] if grid else (DEEPEST_FITTED,) * model.is_weighed
        wall, slack = getattr(p, model.geometry.wall), 1 + _SLACK * p.rtol
        knots = [curve.knots.at(i) for curve in tables.walls.values() for i in range(1, curve.knots.size)]
        low, high = _around(crack.depth, [*(fraction * wall for fraction in fractions), *knots])
        work[layout.JOINT] = high * slack
        work[layout.PIECE] = np.minimum(np.maximum(crack.depth, low) * (1 + _INSIDE), high * (1 - _INSIDE))
        if knots:
            work[layout.SINCE_KNOT] = 1 - _around(crack.depth, knots)[0] / crack.depth
        if grid:
            low, high = _around(crack.depth / crack.half_length, [x for x in grid.ratios if x])
            work.write(layout.NODES, (low / slack, high * slack))
            work[layout.PIECE + 1] = np.minimum(high * 0.75, low * 1.5 + np.where(low > 0, 0.0, np.inf))
    found = Piece(*work.read(layout.PIECE, 2))
    if grid:
        work.write(layout.CORNERS, pipes.corners(work.physics, found))
    for name, row in _summed_tables(model).items():
        work.write(row, ramp_sums(work.physics.tables.walls[name], found))


def margins(work: LaneView, crack: Crack) -> dict[str, Real]:
    """To the joints that `find` wrote."""
    ratio, (low, high) = crack.depth / crack.half_length, work.read(layout.NODES, 2)
    return {"joint": crack.depth / work[layout.JOINT] - 1, "node": np.maximum(low / ratio, ratio / high) - 1}


def piece(work: LaneView) -> Piece | None:
    """That of the step in hand."""
    if not kinds(work.model):
        return None
    return Piece(
        work[layout.PIECE],
        work[layout.PIECE + 1],
        corners=work.read(layout.CORNERS, 4 * NODE_SIZE) if work.model.geometry.grid else None,
        sums={name: work.read(row, len(RAMP_POWERS)) for name, row in _summed_tables(work.model).items()},
    )


def to_node(work: LaneView) -> Real:
    """The growth in which a/c would reach the next node of a pipe's table, at its present slope."""
    crack, (low, high) = work.crack(layout.STATE), map(working, work.read(layout.NODES, 2))
    ratio = working(crack.depth) / working(crack.half_length)
    slope = work[stage_row(0, layout.SLOPE)] - work[stage_row(0, layout.SLOPE + 1)]
    return np.where(slope != 0, abs(np.where(slope > 0, 1 - ratio / high, 1 - low / ratio) / slope), np.inf)


def longest_step(work: LaneView) -> Real:
    """Just after a knot of a stress table."""
    if "knot_sharpness" not in work.p or not work.model.is_weighed:
        return np.inf
    p, pace = work.p, work[stage_row(0, layout.PACE)]
    weight = np.maximum(_LIFE * working(work[layout.CYCLES]) / pace, 1.0)
    at_knot = (weight * p.step_error / (_KNOT_ERROR * p.knot_sharpness)) ** 0.4
    return at_knot + _RECOVERY * np.sqrt(at_knot * work[layout.SINCE_KNOT])
