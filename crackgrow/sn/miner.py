"""Miner's sum under one load and one curve. Every number is a float, or has a value for each sample."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.growth.loading.level_table import SHARE, SIZE, LevelTable, of_samples
from crackgrow.growth.loading.spectra import NO_LEVELS, Spectrum
from crackgrow.sn.curves import Segment, damage

# The order of cycles is followed until it can move the answer by less than this part.
_ORDER_TOLERANCE = 1e-4
_FEW_LEVELS, _MOST_CELLS = 8, 2**20
_CYCLES, _DAMAGE = range(2)
_Rows = NDArray[np.intp]


def _stretched(segments: list[Segment], factor: Any) -> list[Segment]:
    """The curve as it is seen by ranges that have yet to be multiplied by `factor`."""

    def stretched(end: Any) -> Any:
        return end if np.ndim(end) == 0 and end in (0, np.inf) else end / factor

    return [x._replace(low=stretched(x.low), high=stretched(x.high), at=x.at / factor) for x in segments]


def _weibull_damage(segments: list[Segment], shape: Any, top: Any) -> Any:
    """Of a mean cycle. With z exponentially distributed, a range is (z/top)^(1/shape), and never over 1."""
    from scipy.special import gammainc, gammaincc, gammaln

    total = np.exp(-top) * damage(segments, 1.0)
    for x in segments:
        power = 1 + x.m / shape
        low, high = (top * np.fmin(end, 1.0) ** shape for end in (x.low, x.high))
        from_zero = np.ndim(x.low) == 0 and x.low == 0
        inside = gammainc(power, high) if from_zero else gammaincc(power, low) - gammaincc(power, high)
        total = total + x.damage(1.0) * np.exp(gammaln(power) - (power - 1) * np.log(top)) * inside
    return total


class Steady(NamedTuple):
    """A load whose cycles have no order."""

    rate: Any

    def damage_after(self, cycles: Floats) -> Floats:
        """From its start."""
        return np.where(self.rate > 0, self.rate * cycles, 0.0)

    def cycles_to(self, damage: Floats) -> Floats:
        """Infinite where no range does any."""
        return damage / self.rate


class Ordered:
    """A pass of levels that repeats. `sizes` and `counts` are (1 or samples, levels)."""

    def __init__(self, table: LevelTable, sizes: Floats, segments: list[Segment], key: Any) -> None:
        """`key` stands for the sizes of a table that all samples share, and is None for any other."""
        self._table, self._sizes, self._counts, self._segments = table, sizes, table.rows[..., SHARE], segments
        self._key = None if any(np.ndim(x.m) for x in segments) else key

    def _running_sums(self, first: int, last: int, m: float) -> tuple[Floats, Floats]:
        """The rising sizes of some levels, and the sum of count·(size/largest)^m under each."""

        def work_out() -> tuple[Floats, Floats]:
            order = first + np.argsort(self._sizes[0, first:last])
            sizes, counts = self._sizes[0, order], self._counts[0, order]
            return sizes, np.r_[0, np.cumsum(counts * (sizes / (sizes[-1] or 1.0)) ** m)]

        return self._table.derived(("damage", self._key, first, last, m), work_out)

    def _damage(self, first: int, last: int, rows: _Rows) -> Any:
        segments = [Segment(*(of_samples(number, rows) for number in x)) for x in self._segments]
        if self._key is not None and last - first > _FEW_LEVELS:
            total = 0.0
            for x in segments:
                sizes, sums = self._running_sums(first, last, float(x.m))
                total += x.damage(sizes[-1]) * (sums[sizes.searchsorted(x.high)] - sums[sizes.searchsorted(x.low)])
            return total
        if len(rows) > (most := max(_MOST_CELLS // (last - first), 1)):
            return np.concatenate([self._part(first, last, rows[i : i + most])[1] for i in range(0, len(rows), most)])
        sizes, counts = (x[rows if len(x) > 1 else slice(None), first:last] for x in (self._sizes, self._counts))
        columns = [Segment(*(np.reshape(number, (-1, 1)) for number in x)) for x in segments]
        return (counts * damage(columns, sizes)).sum(axis=1)

    def _part(self, first: int, last: int, rows: _Rows) -> Floats:
        """The cycles and the damage of some levels, for some samples."""
        counts = self._counts[rows if len(self._counts) > 1 else slice(None), first:last]
        return np.array(np.broadcast_arrays(counts.sum(axis=1), self._damage(first, last, rows), rows)[:2])

    def _into(self, first: int, last: int, rows: _Rows, whole: Floats, goal: Floats, by: int, slack: Floats) -> Floats:
        """The cycles and the damage at which one of them reaches its goal, within levels that hold `whole`."""
        found = whole * np.nan_to_num(goal / whole[by])
        if last - first == 1 or not len(near := np.flatnonzero(whole[1 - by] > slack)):
            return found
        middle = (first + last) // 2
        head = self._part(first, middle, rows[near])
        is_past = goal[near] > head[by]
        if len(own := near[~is_past]):
            found[:, own] = self._into(first, middle, rows[own], head[:, ~is_past], goal[own], by, slack[own])
        if len(own := near[is_past]):
            done = head[:, is_past]
            rest = whole[:, own] - done, goal[own] - done[by]
            found[:, own] = done + self._into(middle, last, rows[own], *rest, by, slack[own])
        return found

    def _reach(self, goal: Floats, by: int) -> Floats:
        """The other of the two, after whole passes and a part of the next."""
        rows, levels = np.arange(len(goal)), self._sizes.shape[1]
        whole = self._part(0, levels, rows)
        passes = np.maximum(np.ceil(goal / whole[by]) - 1, 0)
        found = passes * whole[1 - by]
        own = rows[np.isfinite(found)]
        rest = np.clip(goal - passes * whole[by], 0, whole[by])[own]
        found[own] += self._into(0, levels, own, whole[:, own], rest, by, _ORDER_TOLERANCE * found[own])[1 - by]
        return found

    def damage_after(self, cycles: Floats) -> Floats:
        """From the start of a pass."""
        return self._reach(cycles, _CYCLES)

    def cycles_to(self, damage: Floats) -> Floats:
        """Infinite where no range does any."""
        return self._reach(damage, _DAMAGE)


class Phased(NamedTuple):
    """Loads that follow one another, each with the cycles at which it starts and ends."""

    parts: list[tuple[Steady | Ordered, Any, Any]]

    def damage_after(self, cycles: Floats) -> Any:
        """From the start of the first."""
        return sum(own.damage_after(np.clip(cycles, start, end) - start) for own, start, end in self.parts)

    def cycles_to(self, damage: Floats) -> Floats:
        """Infinite where it is not reached by the end of the last."""
        found = np.full(len(damage), np.inf)
        for own, start, end in self.parts:
            reached = start + own.cycles_to(damage)
            found = np.minimum(found, np.where(reached <= end, reached, np.inf))
            if own is not self.parts[-1][0]:
                damage = np.maximum(damage - own.damage_after(np.full(len(damage), end - start)), np.finfo(float).tiny)
        return found


def level_sizes(load: Spectrum, stresses: list[Any]) -> Floats:
    """The range of each level before `load_scale`, from the stress of each shape: (1 or samples, levels)."""
    table = load.table
    if not table.states:
        return table.rows[..., SIZE] * np.abs(np.reshape(stresses[0], (-1, 1)))
    return np.ptp(sum(table.amounts[..., i] * np.reshape(x, (-1, 1, 1)) for i, x in enumerate(stresses)), axis=2)


def miner(load: Spectrum, stresses: list[Any], segments: list[Segment]) -> Steady | Ordered:
    """`load` has its levels in order. `stresses` are those at the surface under one unit of each of its shapes."""
    p, table = load.parameters, load.table
    scale = p.get("load_scale", 1.0) * (1.0 if table.states else np.abs(stresses[0]))
    segments = _stretched(segments, np.asarray(scale * p.get("range", 1.0), float))
    if load.kind == "constant":
        return Steady(damage(segments, 1.0))
    if load.kind == "weibull":
        # Each sea state is a Weibull load of its own size.
        states = table.rows[..., [SIZE, SHARE]].transpose(1, 2, 0) if table is not NO_LEVELS else [(1.0, 1.0)]
        of_each = (
            share * _weibull_damage(_stretched(segments, size), p["weibull_shape"], p["weibull_top"])
            for size, share in states
        )
        return Steady(sum(of_each))
    stresses = stresses if table.states else [1.0]
    if len(table.rows) > 1 or load.kind == "own-levels" or any(map(np.ndim, stresses)):
        return Ordered(table, level_sizes(load, stresses), segments, None)
    key = tuple(stresses)
    return Ordered(table, table.derived(("surface ranges", key), lambda: level_sizes(load, stresses)), segments, key)
