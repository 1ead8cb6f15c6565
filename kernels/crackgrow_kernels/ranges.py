"""How near a crack is to the end of each formula's range. See `limits` for what a margin is."""

from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point, Setting
from crackgrow_kernels.formulas import pipes
from crackgrow_kernels.formulas.interaction_3d import FITTED_RATIOS
from crackgrow_kernels.formulas.weight_functions import DEEPEST_FITTED
from crackgrow_kernels.levels import Level, Levels
from crackgrow_kernels.model import AT_HOLES, PIPES, Model, Parameters
from crackgrow_kernels.physics import Physics

# The usual stop is at the end of the fits' range, and is located a little past it.
_DEEPEST = DEEPEST_FITTED + 0.001
# The series for the hoop stress holds to this depth over the radius.
_DEEPEST_IN_SERIES = 0.2


def worst(*margins: Real) -> Real:
    """The highest."""
    return reduce(np.maximum, margins)


def _outside(value: Real, low: Real, high: Real) -> Real:
    return worst(1 - value / low, value / high - 1)


def _of_surface_crack(model: Model, a: Real, c: Real, p: Parameters, centre: Real) -> dict[str, Real]:
    r, u = a / c, a / (p.centre_depth if model.geometry == "embedded" else p.thickness)
    found = {
        "aspect_ratio": r / 2 - 1,
        "width_ratio": 2 * c / (p.edge - abs(centre)) - 1 if model.feels_edges else 4 * c / p.width - 1,
        "depth_ratio": np.minimum(u - 1.25 * (r + 0.6), 1 - r / 0.2),
        "weld_range": worst(_outside(u, 0.005, 0.9), _outside(r, 0.1, 1.0)),
        # Where Newman and Raju's K at the tips is more than about 15 % over the fit's.
        "long_crack_tips": np.minimum(u - 0.17 - 19 * r * r, 1 - r / 0.135),
        "fitted_depth": u / _DEEPEST - 1,
    }
    if model.geometry in PIPES:
        ratios = pipes.NODES[model.geometry][0]
        found["aspect_ratio"] = _outside(r, ratios[0], ratios[-1]) if ratios[0] else r / ratios[-1] - 1
        found["pipe_size"] = c / (pipes.WIDEST_SURFACE * np.pi * p.cracked_radius) - 1
        if model.geometry == "pipe-axial":
            found["pipe_size"] = a / (_DEEPEST_IN_SERIES * p.cracked_radius) - 1
    return found


def _of_part_through(model: Model, a: Real, c: Real, p: Parameters, tables: Any, centre: Real) -> dict[str, Real]:
    if model.geometry == "compact":
        return {"depth_ratio": 1 - a / (0.2 * p.width)}
    if model.geometry == "table":
        return {"geometry_table": _outside(a, *tables.factors.ends)}
    if model.geometry == "edge":
        return {"fitted_depth": a / (_DEEPEST * p.width) - 1}
    if model.geometry == "corner":
        return {"aspect_ratio": _outside(a / c, 0.2, 2.0), "width_ratio": 2 * c / p.width - 1}
    if model.geometry in AT_HOLES:
        found = {"aspect_ratio": _outside(a / c, 0.2, 2.0), "width_ratio": 4 * (p.hole_radius + c) / p.width - 1}
        return found | {"depth_ratio": a / (_DEEPEST * p.thickness) - 1}
    return _of_surface_crack(model, a, c, p, centre) if "aspect_ratio" in model.ranges else {}


def of_shape(model: Model, a: Real, c: Real, p: Parameters, tables: Any, setting: Setting) -> dict[str, Real]:
    """The margins that depend on a crack's size and shape alone."""
    found = _of_part_through(model, a, c, p, tables, setting.centre)
    if "interaction_shape" in model.ranges:
        found["interaction_shape"] = np.where(setting.alone, -1.0, _outside(a / c, *FITTED_RATIOS))
    if "table_end" in p:
        found["stress_table"] = a / p.table_end - 1
    if "through" not in model.marks:
        return found
    through = setting.marks.through > 0
    found = {name: np.where(through, -1.0, margin) for name, margin in found.items()}
    if model.geometry == "pipe-axial":
        beyond = c / (pipes.LONGEST_AXIAL * np.sqrt(p.mean_radius * p.thickness)) - 1
    elif model.geometry == "pipe-circumferential":
        beyond = worst(
            c / (pipes.WIDEST_THROUGH * np.pi * p.cracked_radius) - 1, _outside(p.mean_radius / p.thickness, 5, 100.5)
        )
    else:
        return found
    return found | {"through_pipe": np.where(through, beyond, -1.0)}


def _of_law_table(physics: Physics, depth: Real, front: list[Point], levels: Levels) -> dict[str, Real]:
    def measure(level: Level) -> list[Real]:
        below, above = [], []
        for cycle in (physics.cycle(point, level, depth) for point in front):
            knots = physics.tables.log_delta_k_at(cycle.ratio)
            least, most = np.exp(knots.at(0.0)), np.exp(knots.at(knots.size - 1.0))
            # A Weibull load has cycles of every size down to 0; any cycle under the threshold never reads the table.
            smallest = 0.0 if physics.model.loading == "weibull" else np.where(cycle.delta_k > 0, cycle.delta_k, least)
            below.append(1 - np.maximum(smallest, physics.p.threshold) / least)
            above.append(cycle.delta_k / most - 1)
        return [worst(*below), worst(*above)]

    return dict(zip(("below_law_table", "above_law_table"), levels.largest(measure, 2), strict=True))


def of_stresses(physics: Physics, depth: Real, front: list[Point], levels: Levels) -> dict[str, Real]:
    """The margins that depend on K."""
    model, p = physics.model, physics.p
    found = _of_law_table(physics, depth, front, levels) if model.law == "table" else {}

    def in_stress(k: Real, point: Point) -> Real:
        """Over 100 MPa; and inside the range at the depth of a through crack, which has no K."""
        return np.where(point.uniform > 0, 0.01 * k / point.uniform, -1.0)

    def shifted(level: Level) -> list[Real]:
        cycles = [physics.cycle(point, level, depth) for point in front]
        outside = (
            np.where(x.delta_k > 0, worst(p.least_ratio - x.ratio, x.ratio - p.most_ratio), -1.0) for x in cycles
        )
        return [worst(*outside)]

    def reversed_k(level: Level) -> list[Real]:
        pressed = (level.ratio < 0) | (level.ratio > 1)
        return [np.where(pressed, worst(*(in_stress(-x.k.under(*level[:2]), x) for x in front)), -1.0)]

    if "compressive_residual" in model.ranges:
        found["compressive_residual"] = worst(*(in_stress(-point.residual, point) for point in front)) - 1e-5
    for name, measure in ("residual_ratio", shifted), ("reversed_k", reversed_k):
        if name in model.ranges:
            (found[name],) = levels.largest(measure, 1)
    return found
