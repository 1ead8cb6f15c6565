"""How near a crack is to the end of each formula's range. See `limits` for what a margin is."""

from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point, Setting
from crackgrow_kernels.formulas.interaction_3d import FITTED_RATIOS
from crackgrow_kernels.formulas.traced import FASTEST
from crackgrow_kernels.geometries.plates import CORNER
from crackgrow_kernels.geometries.record import Flaw, Range, outside, worst
from crackgrow_kernels.levels import Cycles, Levels
from crackgrow_kernels.physics import Physics

# Of the range that a Weibull load quotes.
_SMALL_RANGE = 1e-3


def _unless(condition: Real, usual: dict[str, Real], ranges: dict[str, Range], flaw: Flaw) -> dict[str, Real]:
    """Where a crack is of another kind, it has only that kind's ranges."""
    own = {name: each.margin(flaw) for name, each in ranges.items()}
    return {name: np.where(condition, own.get(name, -1.0), usual.get(name, -1.0)) for name in usual | own}


def of_shape(physics: Physics, a: Real, c: Real, setting: Setting) -> dict[str, Real]:
    """The margins that depend on a crack's size and shape alone."""
    model, p, marks, physics = physics.model, physics.p, setting.marks, physics.seen_by(setting.marks)
    flaw = (physics.embedded_flaw if model.geometry.is_buried else physics.flaw)(a, c, setting)
    found = {name: each.margin(flaw) for name, each in model.shape_ranges.items()}
    if "interaction_shape" in model.ranges:
        found["interaction_shape"] = np.where(setting.alone, -1.0, outside(a / c, *FITTED_RATIOS))
    if "table_end" in p:
        found["stress_table"] = (marks.bounds(a, p.thickness)[1] if "far_face" in model.marks else a) / p.table_end - 1
    if model.buries:
        found = _unless(marks.centre_depth > 0, found, model.embedded_ranges, physics.embedded_flaw(a, c, setting))
    if model.passes_edges:
        found |= {
            name: np.where(marks.edges > 0, np.where(marks.edges > 1, -1.0, each.margin(flaw)), found[name])
            for name, each in CORNER.ranges.items()
        }
    return _unless(marks.through > 0, found, model.through_ranges, flaw) if "through" in model.marks else found


def _of_law_table(physics: Physics, depth: Real, front: list[Point], levels: Levels) -> dict[str, Real]:
    def measure(level: Cycles) -> list[Real]:
        below, above = [], []
        for cycle in (physics.cycle(point, level, depth) for point in front):
            knots = physics.tables.log_delta_k_at(cycle.ratio)
            least, most = np.exp(knots.at(0.0)), np.exp(knots.at(knots.size - 1.0))
            # A Weibull load has cycles of every size down to 0; any cycle under the threshold never reads the table.
            smallest = 0.0 if physics.model.loading == "weibull" else np.where(cycle.delta_k > 0, cycle.delta_k, least)
            below.append(1 - np.maximum(smallest, physics.law.threshold(physics.p, cycle)) / least)
            above.append(cycle.delta_k / most - 1)
        return [worst(*below), worst(*above)]

    return dict(zip(("below_law_table", "above_law_table"), levels.largest(measure, 2), strict=True))


def of_stresses(physics: Physics, depth: Real, front: list[Point], levels: Levels) -> dict[str, Real]:
    """The margins that depend on K."""
    model, p = physics.model, physics.p
    found = _of_law_table(physics, depth, front, levels) if model.law == "table" else {}

    def of_ratio(level: Cycles) -> list[Real]:
        cycles = [physics.cycle(point, level, depth) for point in front]
        beyond = (np.where(x.delta_k > 0, worst(p.least_ratio - x.ratio, x.ratio - p.most_ratio), -1.0) for x in cycles)
        return [worst(*beyond)]

    def of_rate(level: Any) -> list[Real]:
        own = [level, level.times(_SMALL_RANGE)] if model.loading == "weibull" else [level]
        rates = (physics.growth(physics.cycle(point, each, depth)) for point in front for each in own)
        return [np.where(worst(*rates) > FASTEST, physics.working(1.0), -1.0)]

    if "undefined_rate" in model.ranges:
        (found["undefined_rate"],) = levels.largest(of_rate, 1)
    if "stress_ratio" in model.ranges:
        (found["stress_ratio"],) = levels.largest(of_ratio, 1)
    return found
