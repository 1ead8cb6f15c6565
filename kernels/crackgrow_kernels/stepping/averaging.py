"""A point's mean rate over the load, as the kernels find it, with the nearest jump in it.

Apart from a plain sum over the levels, each way reads a table that `crackgrow.growth.averaging` has built for the load.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, choose, kink
from crackgrow_kernels.cracks import Point
from crackgrow_kernels.formulas.laws import MOST_STAGES, knees, short_crack
from crackgrow_kernels.interpolation import between, cubic_weights
from crackgrow_kernels.levels import MAP_BANDS, MAP_LAST_COLUMN, MAP_MIDDLE, Cycles, Level
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.simd.flow import Variable, count_to
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.simd.memory import look_up, within
from crackgrow_kernels.stepping import job
from crackgrow_kernels.stepping.view import LaneLevels, View

_TINY = 1e-30
# The jump of a level that is shut is its rate when it is open by this much.
_AJAR = 1e-9
_UNIT = Level(1.0, 0.0, 1.0, 1.0)


class Jump(NamedTuple):
    """The level whose ΔK is nearest to the threshold, or which is nearest to being shut."""

    # ΔK over the threshold, less 1, or the `openness` if that is less.
    excess: Real
    # What the level adds to the mean rate when that is above 0.
    size: Real
    # Tells this level from the others. Where a table is read it is the level's range, to which ΔK is proportional.
    key: Real
    level: Cycles


class Rate(NamedTuple):
    """The mean advance a cycle."""

    mean: Real
    jump: Jump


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
    return Jump(excess, level.share * physics.law.rate(physics.p, cycle), key, level)


def _summed(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    model, levels = physics.model, physics.table_of_levels
    if model.loading in ("constant", "weibull"):
        share = np.exp(-physics.p.weibull_top) if model.loading == "weibull" else 1.0
        largest = physics.largest_level._replace(share=share)
        return Rate(physics.untorn_rate(point, depth), _jump_of(physics, point, depth, largest))
    assert isinstance(levels, LaneLevels)
    total, nearest = Variable(working(0.0)), [Variable(working(x)) for x in (np.inf, 0.0, 0.0)]
    for place in levels.places():
        level = levels.at(place)
        total.set(total.get() + level.share * physics.growth(physics.cycle(point, level, depth)))
        if model.jumps:
            jump = _jump_of(physics, point, depth, level)
            nearer, same = abs(jump.excess) < abs(nearest[0].get()), jump.excess == nearest[0].get()
            # Levels of one range, which differ in R, jump together.
            nearest[1].set(nearest[1].get() + jump.size, only=same)
            for variable, value in zip(nearest, (jump.excess, jump.size, place.in_lanes()), strict=True):
                variable.set(value, only=nearer)
    excess, size, key = (variable.get() for variable in nearest)
    return Rate(total.get(), Jump(excess, size, key, levels.at(widen(key))))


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
    return lambda start: sum(w * look_up(view.tables, _safe(start + cell - 1), i) for i, w in enumerate(weights))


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

    def between(self, count: Real) -> Real:
        """A ΔK that so many are under, and the others over."""
        return 0.5 * self.k * (self._size_at(count) + self._size_at(count + 1))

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


def _sums_over(physics: Physics, point: Point, depth: Real, onsets: list[Real]) -> tuple[Real, ...]:
    """The mean rate of the levels whose ΔK is over each of these."""
    assert isinstance(physics.table_of_levels, LaneLevels)
    totals = [Variable(0.0) for _ in onsets]
    for level in map(physics.table_of_levels.at, physics.table_of_levels.places()):
        cycle = physics.cycle(point, level, depth)
        term = level.share * physics.law.rate(physics.p, cycle)
        for total, onset in zip(totals, onsets, strict=True):
            total.set(total.get() + term, only=cycle.delta_k > onset)
    return tuple(total.get() for total in totals)


def _read_shifted(view: View, p: Any, place: Real, row: Real) -> Real:
    along = _along(view, place, p.shift_count)
    return _across(p, "shifted", lambda start: along(start + row * p.shift_count))


def _shifted_sums(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    """Off the table, and where it holds NaN, the levels are summed."""
    p, k = physics.p, point.k[0]
    cuts, onsets, count, jump = [working(0.0)], [0.0], 1.0, Jump(1.0, 0.0, 1.0, _UNIT)
    if physics.model.jumps:
        ranges = _Ranges(view, physics, point, depth)
        first, opening, jump = ranges.at_threshold()
        cuts, count = [first, ranges.beyond_nearest(first, opening)], ranges.count
        onsets = list(map(ranges.between, cuts))
    peak = (point.residual / k + p.shift_peak) / p.shift_size
    is_open, place = (k > 0) & (peak > 0), (np.log2(peak) - p.shift_from) * p.shift_scale
    logs = [_read_shifted(view, p, place, np.minimum(cut, count - 1)) for cut in cuts]
    is_read = (place > 1) & (place < p.shift_count - 3) & (sum(logs) < np.inf)
    found = choose(
        is_read | ~is_open,
        lambda: tuple(p.C * k**p.m * np.exp2(log) for log in logs),
        lambda: _sums_over(physics, point, depth, onsets),
    )
    means = [np.where(is_open & (cut < count), rate, 0.0) for cut, rate in zip(cuts, found, strict=True)]
    return Rate(means[0], jump._replace(size=abs(means[-1] - means[0])))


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


def _read_map(view: View, own: Callable[[str], Real], node: int, down: Real, across: Real | None) -> Real:
    """By straight lines between its rows, and the cubic through its columns."""
    start, rows, columns, scale = (own(f"{name}_{node}") for name in ("start", "rows", "columns", "scale"))
    band = np.minimum(np.floor(down * MAP_BANDS), MAP_BANDS - 1.0)
    first, following = (look_up(view.tables, start + band, i) for i in (0, 1))
    place = first + (down * MAP_BANDS - band) * (following - first - 1)
    row = within(np.floor(place), 0.0, within(following, 2.0, rows) - 2)
    weights, index = [1.0], start + (MAP_BANDS + 1) + row
    if across is not None:
        column = within(1 + across * scale, 1.0, columns - 3)
        weights, index = cubic_weights(column - np.floor(column)), index + (np.floor(column) - 1) * rows
    low, high = (
        sum(weight * look_up(view.tables, _safe(index + i * rows), further) for i, weight in enumerate(weights))
        for further in (0, 1)
    )
    return between(low, high, place - row)


def _rate_map(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    """The rate of the level that passes the threshold first, times a tabulated ratio.

    That ratio depends on how far above the threshold the level is and, if the law has a toughness, on how near to it
    the peak is.
    """
    p, prefix = physics.p, "" if physics.model.loading == "weibull" else _prefix(physics, point)

    def own(name: str) -> Real:
        return getattr(p, f"{prefix}map_{name}")

    level = Level(own("size") * p.range, own("ratio"), own("size") * p.range / (1 - own("ratio")), 1.0)
    # A table of its own has the closure in its ranges already.
    unclosed = point._replace(at_surface=point.at_surface and not prefix)
    cycle = physics.cycle(unclosed, level, depth)
    onset = physics.law.threshold(p, cycle)
    fades = not (isinstance(onset, float) or physics.model.jumps)
    x = onset / cycle.delta_k if fades else MAP_MIDDLE / (MAP_MIDDLE + np.maximum(cycle.delta_k - onset, 0.0))
    down, across = np.sqrt(within(1 - x, 0.0, 1.0)), None
    if "critical_k" in p:
        nearness = own("peak") * cycle.delta_k / p.critical_k
        across = -np.log2(np.maximum(1 - nearness, _TINY))
        if not physics.model.interaction:
            # Beyond the last column the ratio is held, so the level's own rate must not run on to its pole.
            cycle = cycle._replace(relief=np.minimum((1 - 2**-MAP_LAST_COLUMN) / nearness, 1.0))
    weights = cubic_weights(own("fraction")) if f"{prefix}map_fraction" in p else [1.0]
    ratio = np.exp2(sum(weight * _read_map(view, own, node, down, across) for node, weight in enumerate(weights)))
    if not physics.model.jump_keys:
        share = own("share") if physics.model.loading == "weibull" else 0.0
        return Rate(physics.growth(cycle) * ratio, _jump_of(physics, unclosed, depth, level._replace(share=share)))
    ranges, stairs = _Ranges(view, physics, point, depth), getattr(p, f"{prefix}stairs")
    first, opening, jump = ranges.at_threshold()
    nearest = np.where(opening, first, np.minimum(first + 1, ranges.count))
    mean = physics.law.rate(p, cycle) * ratio + look_up(view.tables, stairs + 2 * first)
    size = look_up(view.tables, stairs + 2 * nearest, 1)
    return Rate(np.where(first < ranges.count, mean, 0.0), jump._replace(size=size))


_WAYS = {
    "sum": _summed,
    "running-sums": _running_sums,
    "shifted-sums": _shifted_sums,
    "incomplete-gamma": _incomplete_gamma,
    "rate-map": _rate_map,
}


def rate_of(view: View, physics: Physics, point: Point, depth: Real) -> Rate:
    """`depth` is that of the point's crack. What a stepper does not use of the answer is never compiled."""
    point, factor = physics.tearing(point, depth)
    rate = _WAYS[view.model.averaging](view, physics, point, depth)
    return rate._replace(mean=factor * rate.mean)
