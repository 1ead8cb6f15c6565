"""A point's mean rate over the load, as the kernels find it, with the nearest jump in it.

Apart from a plain sum over the levels, each way reads a table that `crackgrow.growth.averaging` builds for the load.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink, noting_kinks
from crackgrow_kernels.cracks import Point
from crackgrow_kernels.formulas.laws import MOST_STAGES, knees, short_crack
from crackgrow_kernels.interpolation import cubic_weights
from crackgrow_kernels.levels import Cycles, Level
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.simd.calls import look_up_row
from crackgrow_kernels.simd.flow import Variable, count_to, when_any
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.simd.memory import look_up, within
from crackgrow_kernels.stepping import job, rate_table
from crackgrow_kernels.stepping.view import LaneLevels, View

_TINY = 1e-30
# The excess of a point that has no level to jump.
_FAR = 1e3
# The jump of a level that is shut is its rate when it is open by this much.
_AJAR = 1e-9
_UNIT = Level(1.0, 0.0, 1.0, 1.0)


class Jump(NamedTuple):
    """The level whose ΔK is nearest to the threshold, or which is nearest to being shut."""

    # ΔK over the threshold, less 1, or the `openness` if that is less.
    excess: Real
    # What the level adds to the mean rate when that is above 0.
    size: Real
    # Tells this level from the others. In running sums it is the level's range, to which ΔK is proportional.
    key: Real
    level: Cycles


class Rate(NamedTuple):
    """The mean advance a cycle."""

    mean: Real
    jump: Jump
    # False where only a table's few listed levels act, so that the rate may hang on the last digits of K.
    is_broad: Any = True


def openness(physics: Physics, point: Point, level: Cycles) -> Real:
    """Kmax + Kres, over the larger of the two."""
    peak = physics.swing(point, level)[2]
    return (peak + point.residual) / np.maximum(np.maximum(abs(peak), abs(point.residual)), _TINY)


def _jump_of(physics: Physics, point: Point, depth: Real, level: Cycles, key: Real = 1.0) -> Jump:
    ajar = point
    if physics.model.feels_residual:
        peak = physics.swing(point, level)[2]
        ajar = point._replace(residual=np.maximum(point.residual, _AJAR * abs(peak) - peak))
    cycle = physics.cycle(ajar, level, depth)
    onset = np.maximum(physics.law.threshold(physics.p, cycle), _TINY)
    excess = (cycle.delta_k - onset) / onset
    if physics.model.shuts:
        excess = np.minimum(excess, openness(physics, point, level))
    return Jump(excess, level.share * physics.open_rate(cycle), key, level)


def excess_of(physics: Physics, point: Point, depth: Real, level: Cycles) -> Real:
    """See `Jump.excess`."""
    return _jump_of(physics, point, depth, level).excess


def _largest_jump(physics: Physics, point: Point, depth: Real) -> Jump:
    """Of a constant amplitude, or of the cycles that a Weibull load holds at its cap."""
    share = np.exp(-physics.p.weibull_top) if physics.model.loading == "weibull" else 1.0
    return _jump_of(physics, point, depth, physics.largest_level._replace(share=share))


def _added(physics: Physics, point: Point, depth: Real, rest: Real, places: Iterable[tuple[Any, Any]]) -> Rate:
    """Adds the levels in these rows to the rest of the rate, each in the lanes that come with it."""
    levels = physics.table_of_levels
    assert isinstance(levels, LaneLevels)
    total, nearest = Variable(working(rest)), [Variable(working(x)) for x in (_FAR, 0.0, 0.0)]
    for place, lanes in places:
        level = levels.at(place)
        total.set(total.get() + level.share * physics.growth(physics.cycle(point, level, depth)), only=lanes)
        if physics.model.jumps:
            jump, key = _jump_of(physics, point, depth, level), place.in_lanes() if lanes is True else place
            nearer, same = abs(jump.excess) < abs(nearest[0].get()), jump.excess == nearest[0].get()
            # Levels of one range, which differ in R, jump together.
            nearest[1].set(nearest[1].get() + jump.size, only=same & lanes)
            for variable, value in zip(nearest, (jump.excess, jump.size, key), strict=True):
                variable.set(value, only=nearer & lanes)
    excess, size, key = (variable.get() for variable in nearest)
    return Rate(total.get(), Jump(excess, size, key, levels.at(widen(key))))


def _summed(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    if physics.model.loading in ("constant", "weibull"):
        return Rate(physics.untorn_rate(point, depth), _largest_jump(physics, point, depth))
    assert isinstance(physics.table_of_levels, LaneLevels)
    return _added(physics, point, depth, 0.0, ((place, True) for place in physics.table_of_levels.places()))


def _tabulated(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    """Where a Weibull load's cell lists anything, the table has no rate, and the quadrature is made."""
    # Which branches are noted would depend on the other lanes. A cell with a list counts as a branch of its own.
    with noting_kinks(None):
        cell = rate_table.read(view, physics, point, depth)
        if physics.model.loading == "weibull":
            mean = Variable(working(cell.smooth))
            with when_any(cell.listed > 0):
                mean.set(physics.untorn_rate(point, depth), only=cell.listed > 0)
            rate = Rate(mean.get(), _largest_jump(physics, point, depth))
        else:
            rate = _added(physics, point, depth, cell.smooth, cell.places())._replace(is_broad=cell.smooth > 0)
    kink(working(cell.start))
    return rate


def _share(logit: Real) -> Real:
    """The share below a cut if that is under a half, and otherwise minus the share above it: neither form cancels."""
    smaller = 1 / (1 + np.exp2(abs(logit)))
    return np.where(logit < 0, smaller, -smaller)


def _staged(stages: list[tuple[Real, Real]], k: Real, cuts: list[Real], share: Callable[[int, Real], Real]) -> Real:
    """Each stage's Paris line, times the part of its share × range^m that lies between two cuts."""
    total: Real = 0.0
    for stage, ((coefficient, exponent), (start, end)) in enumerate(zip(stages, pairwise(cuts), strict=True)):
        low = share(stage, start)
        if end is None:
            part = np.where(low < 0, -low, 1 - low)
        else:
            high = share(stage, end)
            part = np.where(end > start, high - low + np.where((high < 0) & (low >= 0), working(1.0), 0.0), 0.0)
        total = total + coefficient * k**exponent * np.maximum(part, 0.0)
    return total


def _stages(p: Any, prefix: str) -> list[tuple[Real, Real]]:
    present = [i for i in range(MOST_STAGES) if f"{prefix}C_{i}" in p]
    return [(getattr(p, f"{prefix}C_{i}"), getattr(p, f"exponent_{i}")) for i in present]


def _across(p: Any, name: str, column: Callable[[Real], Real]) -> Real:
    """A table's column, or, where its second input differs between samples, the cubic through four of them."""
    start = getattr(p, f"{name}_start")
    if f"{name}_fraction" not in p:
        return column(start)
    weights = cubic_weights(getattr(p, f"{name}_fraction"))
    return sum(weight * column(start + i * getattr(p, f"{name}_stride")) for i, weight in enumerate(weights))


def _along(view: View, place: Real, count: Real) -> Callable[[Real], Real]:
    """The cubic through a column of `count` evenly spaced values, given its start. The ends are held."""
    place = within(place, 1.0, count - 3)
    cell = np.floor(place)
    weights = cubic_weights(place - cell)
    return lambda start: sum(map(mul, weights, look_up_row(view.tables, _safe(start + cell - 1), 0, len(weights))))


def _safe(index: Real) -> Real:
    """An idle lane's parameters are 0, which can put its index just before the table."""
    return np.maximum(index, 0.0)


def _prefix(physics: Physics, point: Point) -> str:
    """Closure changes the ranges that a point at the surface feels, so such a point has tables of its own."""
    return "surface_" if physics.model.surface_closure and point.at_surface else ""


class _Ranges:
    """The load's distinct ranges, rising, as one point feels them. Their table has a 0 before them and an inf after."""

    def __init__(self, view: View, physics: Physics, point: Point, depth: Real) -> None:
        self._view, self._p, self._prefix = view, physics.p, _prefix(physics, point)
        # ΔK under a unit range.
        self.k, self.count = np.maximum(physics.swing(point, _UNIT)[0], _TINY), self._own("size_count")
        self._threshold = self._p.threshold * short_crack(self._p, depth)

    def _own(self, name: str) -> Real:
        return getattr(self._p, self._prefix + name)

    def _size_at(self, index: Real) -> Real:
        return look_up(self._view.tables, self._own("sizes") + index)

    def count_up_to(self, delta_k: Real) -> Real:
        """How many give no more than this ΔK. The guide starts a short search by halving."""
        place = (np.log2(delta_k) - np.log2(self.k) - self._own("guide_from")) * self._own("guide_scale")
        cell = np.floor(within(place, 0.0, self._own("guide_end")))
        found, leap = Variable(look_up(self._view.tables, self._own("guide") + cell)), Variable(self._p.first_leap)
        for _ in count_to(self._view.planned(job.SEARCH_STEPS)):
            trial = np.minimum(found.get() + leap.get(), self.count)
            found.set(trial, only=self._size_at(trial) * self.k <= delta_k)
            leap.set(0.5 * leap.get())
        return found.get()

    def beyond_nearest(self, first: Real, opening: Any) -> Real:
        """How many would be under the threshold if the nearest to it were on its other side."""
        return np.where(opening, first - 1, np.minimum(first + 1, self.count))

    def at_threshold(self) -> tuple[Real, Any, Jump]:
        """How many are under it, whether the nearest to it is one of those, and that one's jump without its size."""
        onset = np.maximum(self._threshold, _TINY)
        first = self.count_up_to(onset)
        below, above = self._size_at(first), self._size_at(first + 1)
        opening = (first > 0) & ((below + above) * self.k > 2 * onset)
        size = np.where(opening, below, above)
        excess = (size * self.k - onset) / onset
        excess = np.where(opening, np.minimum(excess, 0.0), np.maximum(excess, _TINY))
        return first, opening, Jump(excess, 0.0, size, _UNIT)


def _running_sums(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    p, prefix, ranges = physics.p, _prefix(physics, point), _Ranges(view, physics, point, depth)

    def share(stage: int, index: Real) -> Real:
        name = f"{prefix}sums_{stage}"
        value = _across(p, name, lambda start: look_up(view.tables, start + index))
        return _share(value) if f"{name}_fraction" in p else value

    def rate_from(first: Real) -> Real:
        cuts = [first, *(np.maximum(first, knee) for knee in at_knees), None]
        return np.where(first < ranges.count, _staged(_stages(p, prefix + "mean_"), ranges.k, cuts, share), 0.0)

    at_knees = [ranges.count_up_to(knee) for knee in knees(p)]
    if "threshold" not in p:
        return Rate(rate_from(working(0.0)), Jump(1.0, 0.0, 1.0, _UNIT))
    first, opening, jump = ranges.at_threshold()
    mean, other = rate_from(first), rate_from(ranges.beyond_nearest(first, opening))
    return Rate(mean, jump._replace(size=abs(other - mean)))


def _incomplete_gamma(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    """With z exponentially distributed, the share of range^m below a cut is the incomplete gamma function P."""
    p, largest = physics.p, physics.largest_level
    k = np.maximum(physics.cycle(point, largest, depth).delta_k, _TINY)
    onset = np.maximum(p.threshold * short_crack(p, depth), _TINY) if "threshold" in p else working(_TINY)
    bends = [np.log2(onset), *(np.log2(np.maximum(knee, onset)) for knee in knees(p))]
    # As log2 z.
    cuts = [p.weibull_log_top + p.weibull_shape * np.minimum(bend - np.log2(k), 0.0) for bend in bends]

    def share(stage: int, cut: Real) -> Real:
        return _share(_across(p, f"gamma_{stage}", _along(view, (cut - p.gamma_from) * p.gamma_scale, p.gamma_count)))

    jump = _jump_of(physics, point, depth, largest._replace(share=np.exp(-p.weibull_top)))
    mean = _staged(_stages(p, "mean_"), k, [*cuts, p.weibull_log_top], share) + jump.size
    return Rate(np.where(kink(k <= onset), 0.0, mean), jump)


_WAYS = {
    "sum": _summed,
    "running-sums": _running_sums,
    "incomplete-gamma": _incomplete_gamma,
    "table": _tabulated,
}


def rate_of(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    """`depth` is that of the point's crack. What a stepper does not use of the answer is never compiled."""
    if point.is_idle:
        return Rate(working(0.0), Jump(working(-1.0), working(0.0), working(0.0), _UNIT), False)
    point, factor = physics.tearing(point, depth)
    rate = _WAYS[view.model.averaging](view, physics, point, depth)
    return rate._replace(mean=factor * rate.mean)
