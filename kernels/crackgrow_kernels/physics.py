"""Puts the formulas together for one model: K along a front and the rates that follow.

The kernels run this on lanes, and the reference path on arrays.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crackgrow_kernels import fronts
from crackgrow_kernels.branching import Real, bisect, fold, kink, roughly
from crackgrow_kernels.cracks import Crack, Marks, Neighbour, Piece, Point, Setting
from crackgrow_kernels.formulas import interaction_3d, retardation
from crackgrow_kernels.formulas.interaction import GAP_LIMITS, elliptic_ratio, facing_tips, outer_tip
from crackgrow_kernels.formulas.interaction_3d import Factors
from crackgrow_kernels.formulas.laws import LEAST_MARGIN, Cycle, Law, knees, shifted, surface_closure
from crackgrow_kernels.geometries.record import Flaw
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.levels import Cycles, Level, Levels, OneLevel
from crackgrow_kernels.model import Model, Parameters

# Where a gap has closed in a trial state, M is taken at this fraction of the two cracks' length.
_LEAST_GAP = 1e-14
# About as fast as the share of a spectrum's cycles that is beyond the toughness rises with K.
_TEARING_EXPONENT = 12
_BISECTIONS = 40
# A range whose Kmax is over this part of the law's toughness is left to the stop for fracture.
_NEARLY_BREAKING = 0.99
# Under a load with no cap, a ligament tears once its residual K is over this part of the toughness.
_MOST_RESIDUAL = 0.8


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
    # A user's function, in place of the geometry's own.
    own_solution: Any = None
    elliptic_ratio: Callable[[Real], Real] = elliptic_ratio
    # Applied to the lengths from which M is worked out.
    working: Callable[[Real], Real] = _unchanged

    @property
    def largest_level(self) -> Level:
        """A constant amplitude, or a Weibull load's largest cycle."""
        p = self.p
        return Level(p.range, p.ratio, p.range / (1 - p.ratio) if self.model.loading == "weibull" else p.peak, 1.0)

    @property
    def levels(self) -> Levels:
        """The load's cycles; for a Weibull load, the one that it quotes."""
        if self.model.loading == "weibull":
            return OneLevel(Level(self.p.peak * (1 - self.p.ratio), self.p.ratio, self.p.peak, 1.0))
        return OneLevel(self.largest_level) if self.model.loading == "constant" else self.table_of_levels

    def seen_by(self, marks: Marks) -> "Physics":
        """With the stresses and the body as they are from each crack's own face."""
        if "far_face" not in self.model.marks:
            return self
        is_far = marks.far_face > 0
        walls = {name: curve.mirrored(self.p.thickness, is_far) for name, curve in self.tables.walls.items()}
        return replace(self, p=self.p.from_far_face(self.model, is_far), tables=self.tables._replace(walls=walls))

    def flaw(self, a: Real, c: Real, setting: Setting, width: Real = np.inf) -> Flaw:
        """A surface crack as its geometry sees it. One at an edge is taken together with its mirror image."""
        c = np.where(setting.marks.edges > 0, 2 * c, c) if self.model.passes_edges else c
        return Flaw(a, c, self.p, self.tables, self.model, width, setting.centre)

    def embedded_flaw(self, a: Real, c: Real, setting: Setting) -> Flaw:
        """As if in the middle of a plate that ends at the nearer edge on both sides. Other cracks get any depth."""
        own, width = self.working(setting.marks.centre_depth), self.p.width
        width = np.maximum(width - 2 * abs(self.working(setting.centre)), c) if "width" in self.p else width
        return Flaw(a, c, self.p, self.tables, self.model, width, setting.centre, np.where(own > 0, own, 2 * a))

    def height(self, a: Real, marks: Marks) -> Real:
        """A flaw's whole size through the wall."""
        return np.where(marks.centre_depth > 0, 2 * a, a) if "centre_depth" in self.model.marks else a

    def front(self, a: Real, c: Real, setting: Setting, piece: Piece | None = None) -> list[Point]:
        """The points of `fronts.front` that grow by their own K."""
        if self.model.has_fixed_shape:
            return fronts.front(self, a, a / self.p.aspect_ratio, setting)[:1]
        return fronts.front(self, a, c, setting, piece)

    def facing(self, left: Real, gap: Real, right: Real) -> tuple[Real, Real]:
        """The through cracks' M at two facing tips, from the two full lengths and the gap."""
        return facing_tips(left, np.maximum(gap, _LEAST_GAP * (left + right)), right, self.elliptic_ratio)

    def magnification(self, a: Real, c: Real, through: Real, other: Neighbour, plane: Real = None) -> Factors:
        """What one neighbour does to a crack. `plane` is `facing` at that tip, if it is known."""
        model, gap = self.model, np.maximum(other.gap, 2 * _LEAST_GAP * (c + other.half_length))
        plane = self.facing(2 * c, gap, 2 * other.half_length)[0] if plane is None else plane
        found = Factors(plane, 1.0, 1.0)
        if model.three_d:
            with roughly(a):
                found = interaction_3d.factors(a, c, gap, other.depth, other.half_length, plane)
        if "through" in model.marks:
            found = found._replace(near=np.where(through + other.through > 0, plane, found.near))
            if model.complete:
                outer = outer_tip(2 * c, gap, 2 * other.half_length, self.elliptic_ratio)
                found = found._replace(far=np.where(through * other.through > 0, outer, found.far))
        return found

    def clearance(self, first: Crack, second: Crack) -> Real:
        """How much of the gap is left before two neighbours merge."""
        limit = GAP_LIMITS[self.model.coalescence](first.depth, first.half_length, second.depth, second.half_length)
        return second.left - first.right - limit

    def in_one_plane(self, first: Marks, second: Marks) -> Any:
        """Whether two cracks break one face, and are near enough across the weld, to interact and merge."""
        is_near = first.apart(second) <= self.p.largest_offset if "offset" in self.model.marks else True
        return first.shares_face(second) & is_near if self.model.has_layers else is_near

    def shares(self, a: Real, c: Real, marks: Marks) -> tuple[Real, Real]:
        """What a crack adds to its row's `Setting.filled` and `Setting.lost`: parts of the width and the section."""
        p = self.p
        u, part = (
            self.height(a, marks) / p.thickness,
            c / (np.pi * p.cracked_radius) if self.model.is_ring else 2 * c / p.width,
        )
        return part * np.sqrt(u), part * np.where(marks.through > 0, u, np.pi / 4 * u)

    def swing(self, point: Point, level: Cycles) -> tuple[Real, Real, Real]:
        """ΔK, R and Kmax under the load alone."""
        return level.either_way(point.k) if self.model.reverses and isinstance(level, Level) else level.swing(point.k)

    def cycle(self, point: Point, level: Cycles, depth: Real) -> Cycle:
        """What the point feels under this level. A residual stress shifts R, and may hold the crack shut."""
        delta_k, ratio, k_max = self.swing(point, level)
        if self.model.feels_residual:
            peak = k_max + point.residual
            if "sliver" in self.p:
                peak = np.where(peak > 0, np.maximum(peak, self.p.sliver * abs(k_max)), peak)
            delta_k, ratio = shifted(delta_k, peak)
        elif (self.model.states or self.model.reverses) and not self.model.held_open:
            delta_k = np.where(kink(k_max > 0), delta_k, 0.0)
        if self.model.surface_closure and point.at_surface:
            delta_k = delta_k * surface_closure(ratio)
        return Cycle(delta_k, ratio, depth, self.tables, point.relief)

    def open_rate(self, cycle: Cycle) -> Real:
        """The law's, for a cycle that is over the threshold. See `Model.fades` for the sliver."""
        if "sliver" in self.p:
            least = self.law.threshold(self.p, cycle) * (1 + self.p.sliver)
            cycle = cycle._replace(delta_k=np.maximum(cycle.delta_k, least))
        return self.law.rate(self.p, cycle)

    def growth(self, cycle: Cycle) -> Real:
        """The advance in one cycle. A ΔK that is negative or under the threshold gives none."""
        rate, onset = self.open_rate(cycle), self.law.threshold(self.p, cycle)
        is_positive = self.model.solution == "closed" and not self.model.carries("bending")
        if is_positive and isinstance(onset, float) and onset == 0:
            # ΔK is 0 only under no load at all, and never crosses it.
            return np.where(cycle.delta_k <= 0, 0.0, rate)
        return np.where(kink(cycle.delta_k <= onset), 0.0, rate)

    def tearing(self, point: Point, depth: Real) -> tuple[Point, Real]:
        """The point as a spectrum's levels should see it, and a factor on their mean rate.

        A neighbour can raise a tip's peak K past the law's toughness, and the ligament then tears. Level after level
        would pass through the law's pole; instead the peak is held just under it, and the mean rate rises steeply.
        """
        model = self.model
        if "critical_k" not in self.p or not model.interaction or model.loading == "constant":
            return point, 1.0
        if model.uncapped:
            # Such a load's ranges are cut to what the residual K leaves of the toughness, which must not be nothing.
            beyond = np.maximum(point.residual / (_MOST_RESIDUAL * self.p.critical_k), 1.0)
            return point._replace(residual=point.residual / beyond), beyond**_TEARING_EXPONENT
        (peak,) = self.levels.largest(lambda level: [self.cycle(point, level, depth).k_max], 1)
        beyond = np.maximum(peak / ((1 - LEAST_MARGIN) * self.p.critical_k), 1.0)
        return point._replace(relief=1 / beyond), beyond**_TEARING_EXPONENT

    def mean_rate(self, point: Point, depth: Real) -> Real:
        """The point's advance per cycle, averaged over the load. `depth` is that of its crack."""
        point, factor = self.tearing(point, depth)
        return factor * self.untorn_rate(point, depth)

    def untorn_rate(self, point: Point, depth: Real) -> Real:
        """The same, before the factor for tearing."""

        def in_sea_state(state: Any) -> Real:
            return state.share * self._weibull_rate(point, self.largest_level.times(state.size), depth)

        if self.model.sea_states:
            return self.table_of_levels.total(in_sea_state)
        if self.model.loading == "weibull":
            return self._weibull_rate(point, self.largest_level, depth)
        rate = self.levels.total(lambda level: level.share * self.growth(self.cycle(point, level, depth)))
        # One cycle that stands for a spectrum does so unlike for the two signs of K.
        return rate * np.where(point.k[0] < 0, self.p.share_back, self.p.share) if "share" in self.p else rate

    def _weibull_rate(self, point: Point, level: Any, depth: Real) -> Real:
        """With z exponentially distributed, a range is the level's times (z/top)^(1/shape), and never more.

        The quadrature runs from the threshold to each knee and on to the cap.
        """
        p, (nodes, weights), top = self.p, self.tables.nodes, self.p.weibull_top
        k_max = np.maximum(self.swing(point, level)[2], 1e-30)
        if self.model.uncapped and "critical_k" in p:
            # The law has no rate for a range that breaks the part, which counts as the largest that does not.
            part = np.minimum(np.maximum(_NEARLY_BREAKING * p.critical_k - point.residual, 1.0) / k_max, 1.0)
            level, k_max, top = level.times(part), k_max * part, top * part**p.weibull_shape
        largest, is_own = self.cycle(point, level, depth), self.model.law == "custom"

        def at(part: Real) -> Cycle:
            return self.cycle(point, level.times(part), depth)

        def acts(cycle: Cycle) -> Any:
            # A user's function has any threshold within it.
            return self.law.rate(p, cycle) > 0 if is_own else cycle.delta_k > self.law.threshold(p, cycle)

        size = np.maximum(largest.delta_k, 1e-30)
        if self.model.feels_residual or is_own:
            # R, and the threshold with it, then differ from range to range.
            onset = bisect(size, lambda part: acts(at(part)), _BISECTIONS)
        else:
            onset = self.law.threshold(p, largest) / size
        bends = [onset, *(np.maximum(knee / size, onset) for knee in knees(p))]
        if self.model.feels_residual and self.model.law == "nasgro":
            # Its threshold falls again at a very low R, so ranges that are only just open may act too.
            bends.insert(0, np.minimum(np.maximum(-point.residual / k_max, 0.0), onset))
        ends = [top * np.minimum(bend, 1.0) ** p.weibull_shape for bend in bends]

        def between(start: Real, end: Real) -> Real:
            def weighted(node: Any) -> Real:
                z = start + (end - start) * nodes.at(node)
                return weights.at(node) * np.exp(-z) * self.law.rate(p, at((z / top) ** (1 / p.weibull_shape)))

            return np.where(end > start, (end - start) * fold(np.add, size, nodes.size, weighted), 0.0)

        total = sum(map(between, ends, [*ends[1:], top]), np.exp(-top) * self.law.rate(p, largest))
        return np.where(kink(largest.delta_k <= self.law.threshold(p, largest)), 0.0, total)

    def retarded_growth(self, point: Point, level: Cycles, depth: Real, ahead: Real) -> tuple[Real, Real]:
        """The advance in one cycle, and how far the overload's zone reaches beyond the front after it."""
        if point.is_idle:
            return 0.0, 0.0
        p, cycle = self.p, self.cycle(point, level, depth)
        full = self.swing(point, level)[0]
        # A compressive cycle that counts is taken to start from 0.
        k_max = np.where(cycle.ratio > 1, full, np.where(cycle.delta_k > 0, full / (1 - cycle.ratio), 0.0))
        own = retardation.plastic_zone(k_max, p.yield_strength, p.zone_constraint)
        if self.model.retardation == "wheeler":
            advance = self.growth(cycle) * retardation.wheeler_factor(own, ahead, p.wheeler_exponent)
        else:
            onset = self.law.threshold(p, cycle) / cycle.delta_k
            top = k_max - retardation.willenborg_reduction(k_max, own, ahead, onset, p.shut_off_ratio)
            lowered = cycle._replace(ratio=1 - full / top)
            advance = np.where((top <= 0) | (onset >= 1), 0.0, self.growth(lowered))
        advance = np.where(cycle.delta_k <= 0, 0.0, advance)
        return advance, np.maximum(own, ahead) - advance


def raised(left: Factors, right: Factors) -> list[Real]:
    """M at the deepest point and the two tips, from what a crack feels on each side. The excesses over 1 add."""
    return [x + (y - 1) for x, y in ((left.deepest, right.deepest), (left.near, right.far), (right.near, left.far))]
