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
from crackgrow_kernels.formulas.laws import LEAST_MARGIN, Cycle, Law, knees, surface_closure
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.interpolation import Tables, interpolate
from crackgrow_kernels.levels import Level, Levels, OneLevel
from crackgrow_kernels.model import ELLIPTICAL, Model, Parameters

# Where a gap has closed in a trial state, M is taken at this fraction of the two cracks' length.
_LEAST_GAP = 1e-14
# About as fast as the share of a spectrum's cycles that is beyond the toughness rises with K.
_TEARING_EXPONENT = 12


class Crack(NamedTuple):
    """A depth and the positions of two tips; or the rates of these. A through crack has depth = half length."""

    depth: Real
    left: Real
    right: Real

    @property
    def half_length(self) -> Real:
        """c."""
        return (self.right - self.left) * 0.5

    def relative_speed(self, rates: "Crack") -> Real:
        """The fastest point's rate over its size: a at the deepest point, c at a tip."""
        return np.maximum(rates.depth / self.depth, np.maximum(rates.right, -rates.left) / self.half_length)

    def merged_with(self, other: "Crack", at_start: Real) -> "Crack":
        """This crack and the one to its right: the larger depth and the outer tips.

        At the start one may lie inside the other. Later, a tip that has shot past its neighbour is still an inner one.
        """
        right = np.where(at_start, np.maximum(self.right, other.right), other.right)
        return Crack(np.maximum(self.depth, other.depth), self.left, right)


def outward(advances: list[Real]) -> Crack:
    """The signed changes of a crack, from the advances of its one, two or three points."""
    left, right = advances[1:] if len(advances) == 3 else advances[-1:] * 2
    return Crack(advances[0], -left, right)


class Point(NamedTuple):
    """A point of a front."""

    k: UnitK
    at_surface: bool
    # See `Physics.tearing`.
    relief: Real = 1.0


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
    def largest_level(self) -> Level:
        """A constant amplitude, or a Weibull load's largest cycle."""
        return Level(self.p.membrane, self.p.bending, self.p.ratio, 1.0)

    @property
    def levels(self) -> Levels:
        """The load's cycles; for a Weibull load, its largest."""
        if self.model.loading in ("constant", "weibull"):
            return OneLevel(self.largest_level)
        return self.table_of_levels

    def plain_k(self, a: Real, c: Real, alone: Real) -> tuple[UnitK, ...]:
        """Without a weld. The plate's width acts only on a crack that is alone."""
        return self.geometry(a, c, np.where(alone, self.p.width, np.inf), self.p, self.tables)

    def front(self, a: Real, c: Real, alone: Real, piece_depth: Real = None) -> list[Point]:
        """The deepest point and a tip, before interaction. `piece_depth` chooses the piece of Dijkstra's fit."""
        p, weld = self.p, self.model.weld
        points = self.plain_k(a, c, alone)
        if weld == "bowness-lee":
            mk = bowness_lee.factors(a / p.thickness, a / c, p.together(bowness_lee.Attachment))
            points = points[0].times(*mk[:2]), points[1].times(*mk[2:])
        elif weld != "none":
            if weld == "maddox":
                deepest = weld_toe.maddox(a / p.thickness, p.length_ratio)
            else:
                toe = p.together(weld_toe.Toe)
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
        lengths = first.right - first.left, second.left - first.right, second.right - second.left
        return self.facing(*map(self.working, lengths))

    def facing(self, left: Real, gap: Real, right: Real) -> tuple[Real, Real]:
        """The same, from the two full lengths and the gap."""
        return facing_tips(left, np.maximum(gap, _LEAST_GAP * (left + right)), right, self.elliptic_ratio)

    def clearance(self, first: Crack, second: Crack) -> Real:
        """How much of the gap is left before two neighbours merge."""
        limit = GAP_LIMITS[self.model.coalescence](first.depth, first.half_length, second.depth, second.half_length)
        return second.left - first.right - limit

    def cycle(self, point: Point, level: Level, depth: Real) -> Cycle:
        """What the point feels under this level."""
        delta_k = point.k.under(level.membrane, level.bending)
        if self.model.surface_closure and point.at_surface:
            delta_k = delta_k * surface_closure(level.ratio)
        return Cycle(delta_k, level.ratio, depth, self.tables, point.relief)

    def growth(self, cycle: Cycle) -> Real:
        """The advance in one cycle. A ΔK that is negative or under the threshold gives none."""
        rate, onset = self.law.rate(self.p, cycle), self.law.threshold(self.p, cycle)
        if "bending" not in self.p and isinstance(onset, float) and onset == 0:
            # ΔK is 0 only under no load at all, and never crosses it.
            return np.where(cycle.delta_k <= 0, 0.0, rate)
        return np.where(kink(cycle.delta_k <= onset), 0.0, rate)

    def tearing(self, point: Point, depth: Real) -> tuple[Point, Real]:
        """The point as a spectrum's levels should see it, and a factor on their mean rate.

        A neighbour can raise a tip's peak K past the law's toughness, and the ligament then tears. Level after level
        would pass through the law's pole; instead the peak is held just under it, and the mean rate rises steeply.
        """
        if "critical_k" not in self.p or not self.model.interaction or self.model.loading == "constant":
            return point, 1.0
        (peak,) = self.levels.largest(lambda level: [self.cycle(point, level, depth).k_max], 1)
        beyond = np.maximum(peak / ((1 - LEAST_MARGIN) * self.p.critical_k), 1.0)
        return point._replace(relief=1 / beyond), beyond**_TEARING_EXPONENT

    def mean_rate(self, point: Point, depth: Real) -> Real:
        """The point's advance per cycle, averaged over the load. `depth` is that of its crack."""
        point, factor = self.tearing(point, depth)
        return factor * self.untorn_rate(point, depth)

    def untorn_rate(self, point: Point, depth: Real) -> Real:
        """The same, before the factor for tearing."""
        if self.model.loading == "weibull":
            return self._weibull_rate(self.cycle(point, self.largest_level, depth))
        return self.levels.total(lambda level: level.share * self.growth(self.cycle(point, level, depth)))

    def _weibull_rate(self, largest: Cycle) -> Real:
        """With z exponentially distributed, a range is the largest times (z/top)^(1/shape), and never more.

        The quadrature runs from the threshold to each knee and on to the cap. The table holds its nodes and weights.
        """
        p = self.p
        top, onset = p.weibull_top, self.law.threshold(p, largest)
        bends = [onset, *(np.maximum(knee, onset) for knee in knees(p))]
        ends = [top * np.minimum(bend / np.maximum(largest.delta_k, 1e-30), 1.0) ** p.weibull_shape for bend in bends]

        def between(start: Real, end: Real) -> Real:
            def weighted(node: Level) -> Real:
                z = start + (end - start) * node.membrane
                cycle = largest._replace(delta_k=largest.delta_k * (z / top) ** (1 / p.weibull_shape))
                return node.share * np.exp(-z) * self.law.rate(p, cycle)

            return np.where(end > start, (end - start) * self.table_of_levels.total(weighted), 0.0)

        total = sum(map(between, ends, [*ends[1:], top]), np.exp(-top) * self.law.rate(p, largest))
        return np.where(kink(largest.delta_k <= onset), 0.0, total)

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
