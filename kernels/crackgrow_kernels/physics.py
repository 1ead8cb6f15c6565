"""Puts the formulas together for one model: K along a front and the rates that follow.

The kernels run this on lanes, and the reference path on arrays.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink
from crackgrow_kernels.formulas import bowness_lee, newman_raju, retardation, through_cracks, weld_toe
from crackgrow_kernels.formulas.interaction import GAP_LIMITS, elliptic_ratio, facing_tips
from crackgrow_kernels.formulas.laws import Cycle, Law, surface_closure
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.interpolation import Tables, interpolate
from crackgrow_kernels.levels import Level, Levels, OneLevel
from crackgrow_kernels.model import ELLIPTICAL, Model, Parameters

# Where a gap has closed in a trial state, M is taken at this fraction of the two cracks' length.
_LEAST_GAP = 1e-14


class Crack(NamedTuple):
    """A depth and the positions of two tips; or the rates of these. A through crack has depth = half length."""

    depth: Real
    left: Real
    right: Real

    @property
    def half_length(self) -> Real:
        """c."""
        return (self.right - self.left) * 0.5

    def merged_with(self, other: "Crack", at_start: Real) -> "Crack":
        """This crack and the one to its right: the larger depth and the outer tips.

        At the start one may lie inside the other. Later, a tip that has shot past its neighbour is still an inner one.
        """
        right = np.where(at_start, np.maximum(self.right, other.right), other.right)
        return Crack(np.maximum(self.depth, other.depth), self.left, right)


class Point(NamedTuple):
    """A point of a front."""

    k: UnitK
    at_surface: bool


Geometry = Callable[[Real, Real, Real, Any, Any], tuple[UnitK, ...]]

# From a, c, the width, the parameters and the tables: K at the depth and at a tip, or at a through crack's one tip.
GEOMETRIES: dict[str, Geometry] = {
    "surface": lambda a, c, width, p, _: newman_raju.surface_crack(a, c, p.thickness, width),
    "corner": lambda a, c, width, p, _: newman_raju.corner_crack(a, c, p.thickness, width),
    "embedded": lambda a, c, width, p, _: newman_raju.embedded_crack(a, c, p.centre_depth, width),
    "centre": lambda a, c, width, p, _: (through_cracks.centre_crack(a, width),),
    "edge": lambda a, c, width, p, _: (through_cracks.edge_crack(a, width),),
    "double-edge": lambda a, c, width, p, _: (through_cracks.double_edge_crack(a, width),),
    "compact": lambda a, c, width, p, _: (through_cracks.compact_specimen(a, width, p.thickness),),
    "hole": lambda a, c, width, p, _: (through_cracks.hole_crack(a, p.hole_radius),),
    "double-hole": lambda a, c, width, p, _: (through_cracks.double_hole_crack(a, p.hole_radius),),
    "table": lambda a, c, width, p, t: (UnitK(_tabulated_factor(a, t) * np.sqrt(np.pi * a), 0.0),),
}


def _tabulated_factor(a: Real, tables: Tables) -> Real:
    """Y, held at its end values beyond the table."""
    first, last = tables.sizes.at(0.0), tables.sizes.at(tables.sizes.size - 1.0)
    inside = np.where(kink(a < first), first, np.where(kink(a > last), last, a))
    return interpolate(inside, tables.sizes, tables.factors)


def bowness_lee_factors(u: Real, r: Real, length_ratio: Real) -> list[Real]:
    """Membrane and bending Mk at the depth, then at the tips. Shapes beyond the fit take its nearest edge."""
    u = np.where(kink(u > 0.9), 0.9, u)
    r = np.where(kink(r < 0.1), 0.1, np.minimum(r, 1.0))
    w = np.minimum(np.maximum(length_ratio, 0.5), 2.75)
    fits = (
        bowness_lee.deepest_membrane(u, r, w),
        np.where(u > 0.5, 0.0, bowness_lee.deepest_bending(u, r, w)),
        bowness_lee.surface_membrane(u, r, w),
        bowness_lee.surface_bending(u, r, w),
    )
    return [np.where(kink(mk < 1), 1.0, mk) for mk in fits]


def _unchanged(x: Real) -> Real:
    return x


@dataclass(frozen=True)
class Physics:
    """One model with the parameters of a sample, or of a sample in each lane."""

    model: Model
    p: Parameters
    table_of_levels: Levels
    tables: Tables
    law: Law
    geometry: Geometry
    elliptic_ratio: Callable[[Real], Real] = elliptic_ratio
    # Applied to the lengths from which M is worked out.
    working: Callable[[Real], Real] = _unchanged

    @property
    def levels(self) -> Levels:
        """The load's cycles; for a Weibull load, its largest."""
        if self.model.loading in ("constant", "weibull"):
            return OneLevel(Level(self.p.membrane, self.p.bending, self.p.ratio, 1.0))
        return self.table_of_levels

    def plain_k(self, a: Real, c: Real, alone: Real) -> tuple[UnitK, ...]:
        """Without a weld. The plate's width acts only on a crack that is alone."""
        return self.geometry(a, c, np.where(alone, self.p.width, np.inf), self.p, self.tables)

    def front(self, a: Real, c: Real, alone: Real, piece_depth: Real = None) -> list[Point]:
        """The deepest point and a tip, before interaction. `piece_depth` chooses the piece of Dijkstra's fit."""
        p, weld = self.p, self.model.weld
        points = self.plain_k(a, c, alone)
        if weld == "bowness-lee":
            mk = bowness_lee_factors(a / p.thickness, a / c, p.length_ratio)
            points = points[0].times(*mk[:2]), points[1].times(*mk[2:])
        elif weld != "none":
            if weld == "maddox":
                deepest = weld_toe.maddox(a / p.thickness, p.length_ratio)
            else:
                toe = weld_toe.Toe(*(getattr(p, name) for name in weld_toe.Toe._fields))
                piece = (a if piece_depth is None else piece_depth) / p.thickness
                deepest = weld_toe.dijkstra(a / p.thickness, toe, piece)
            points = points[0].times(*deepest), points[1].times(p.tip_mk_membrane, p.tip_mk_bending)
        # Both ends of a corner crack's front meet a free surface; neither of an embedded one's does.
        surface = {"surface": (False, True), "corner": (True, True)}.get(self.model.geometry, (False, False))
        return [Point(k, at_surface) for k, at_surface in zip(points, surface, strict=False)]

    def interaction(self, first: Crack, second: Crack) -> tuple[Real, Real]:
        """M at the two facing tips."""
        if not self.model.interaction:
            return 1.0, 1.0
        left, right = first.right - first.left, second.right - second.left
        gap = np.maximum(second.left - first.right, _LEAST_GAP * (left + right))
        return facing_tips(self.working(left), self.working(gap), self.working(right), self.elliptic_ratio)

    def clearance(self, first: Crack, second: Crack) -> Real:
        """How much of the gap is left before two neighbours merge."""
        limit = GAP_LIMITS[self.model.coalescence](first.depth, first.half_length, second.depth, second.half_length)
        return second.left - first.right - limit

    def cycle(self, point: Point, level: Level, depth: Real) -> Cycle:
        """What the point feels under this level."""
        delta_k = point.k.under(level.membrane, level.bending)
        if self.model.surface_closure and point.at_surface:
            delta_k = delta_k * surface_closure(level.ratio)
        return Cycle(delta_k, level.ratio, depth, self.tables)

    def growth(self, cycle: Cycle) -> Real:
        """The advance in one cycle. A ΔK that is negative or under the threshold gives none."""
        rate, onset = self.law.rate(self.p, cycle), self.law.threshold(self.p, cycle)
        if "bending" not in self.p and isinstance(onset, float) and onset == 0:
            # ΔK is 0 only under no load at all, and never crosses it.
            return np.where(cycle.delta_k <= 0, 0.0, rate)
        return np.where(kink(cycle.delta_k <= onset), 0.0, rate)

    def mean_rates(self, points: list[Point], depths: list[Real]) -> list[Real]:
        """Each point's advance per cycle, averaged over the load. `depths` are those of the points' cracks."""
        if self.model.loading == "weibull":
            return self._weibull_rates(points, depths)

        def measure(level: Level) -> list[Real]:
            return [level.share * self.growth(self.cycle(x, level, a)) for x, a in zip(points, depths, strict=True)]

        return self.levels.total(measure, len(points))

    def _weibull_rates(self, points: list[Point], depths: list[Real]) -> list[Real]:
        """With x exponentially distributed, a range is the largest times (x/top)^(1/shape).

        The quadrature starts at the threshold, so the mean is smooth in K. The table holds its nodes and weights.
        """
        p = self.p
        largest = Level(p.membrane, p.bending, p.ratio, 1.0)
        cycles = [self.cycle(point, largest, a) for point, a in zip(points, depths, strict=True)]
        onsets = [self.law.threshold(p, cycle) for cycle in cycles]
        starts = [p.weibull_top * (k / c.delta_k) ** p.weibull_shape for k, c in zip(onsets, cycles, strict=True)]

        def measure(node: Level) -> list[Real]:
            sizes = (np.minimum((x + node.membrane) / p.weibull_top, 1.0) ** (1 / p.weibull_shape) for x in starts)
            scaled = (c._replace(delta_k=c.delta_k * size) for c, size in zip(cycles, sizes, strict=True))
            return [node.share * self.law.rate(p, cycle) for cycle in scaled]

        totals = self.table_of_levels.total(measure, len(points))
        return [
            np.where(kink(cycle.delta_k <= onset), 0.0, np.exp(-start) * total)
            for cycle, onset, start, total in zip(cycles, onsets, starts, totals, strict=True)
        ]

    def retarded_growth(self, point: Point, level: Level, depth: Real, ahead: Real) -> tuple[Real, Real]:
        """The advance in one cycle, and how far the overload's zone reaches beyond the front after it."""
        p, cycle = self.p, self.cycle(point, level, depth)
        k_max = point.k.under(level.membrane, level.bending) / (1 - level.ratio)
        own = retardation.plastic_zone(k_max, p.yield_strength, p.zone_constraint)
        if self.model.retardation == "wheeler":
            advance = self.growth(cycle) * retardation.wheeler_factor(own, ahead, p.wheeler_exponent)
        else:
            onset = self.law.threshold(p, cycle) / cycle.delta_k
            top = k_max - retardation.willenborg_reduction(k_max, own, ahead, onset, p.shut_off_ratio)
            lowered = cycle._replace(ratio=1 - (1 - level.ratio) * k_max / top)
            advance = np.where((top <= 0) | (onset >= 1), 0.0, self.growth(lowered))
        advance = np.where(cycle.delta_k <= 0, 0.0, advance)
        return advance, np.maximum(own, ahead) - advance

    def three_points(self, front: list[Point], left_factor: Real, right_factor: Real) -> list[Point]:
        """The deepest point and the two tips, each tip raised by its neighbour."""
        if self.model.geometry not in ELLIPTICAL:
            return front * 3
        return [front[0], *(front[1]._replace(k=front[1].k.times(m, m)) for m in (left_factor, right_factor))]
