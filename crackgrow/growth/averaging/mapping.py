"""Makes a map: a table of the mean rate, over the rate of the level that passes the threshold first.

Down a column runs √(1 - x), where x falls from 1 as that level's ΔK rises from its threshold. The rows then crowd
where levels open one by one. Under a law that fades to its threshold, x is the threshold over ΔK, and across the
columns runs -log2(1 - Kmax/Kc) at the load's peak. Neither depends on C, on the size of the threshold or on the
toughness, so those may differ between samples. For other laws, see `MAP_MIDDLE`.

Where a level's rate jumps at the threshold, the map leaves that jump out, and the kernel adds it from a staircase.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.averaging.grids import halfway
from crackgrow.growth.averaging.thinning import thinned
from crackgrow.growth.loading.level_table import RATIO, SHARE
from crackgrow.growth.packing.sample_physics import ArrayLevels
from crackgrow_kernels.cracks import Point
from crackgrow_kernels.formulas.laws import LAWS, Cycle
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.levels import MAP_BANDS, MAP_LAST_COLUMN, MAP_MIDDLE
from crackgrow_kernels.model import Model, Parameters
from crackgrow_kernels.physics import Physics

# A crack stops at the first of these. Only a ligament goes further, to the floor of a law's margin.
_FRACTURE_COLUMN, _LAST_WITH_LIGAMENTS = 10.0, 20.0
_MOST_ITEMS, _MOST_CELLS = 2**23, 2**18
# Giving up is cheaper than working out more rates than this.
_MOST_RATES = 2e8
# Errors are averaged as a life averages them, over at least this much ln K.
_WINDOW = 0.1
# Where a table's lines part, its ratio has no limit. It is held beyond a ΔK of 0.02 and of 200,000 MPa√mm.
_FIRST_ROW, _LAST_ROW = 0.01, 0.9995
_PROBED_ROWS = (np.arange(512) + 0.5) / 512
_PROBED_COLUMNS = np.arange(0.0, _FRACTURE_COLUMN + 1)


class Map(NamedTuple):
    """`values` has the first row of each of the `MAP_BANDS` and the number of rows, and then each column in turn."""

    values: Floats
    rows: float
    columns: float
    # The columns in a unit of their coordinate.
    scale: float


@dataclass(frozen=True)
class Source:
    """The exact ratio, from the law's own formula. `held` replaces some of the constants in the divisor."""

    model: Model
    constants: dict[str, float]
    held: dict[str, float]
    levels: Floats
    shared: Floats

    def with_constant(self, name: str, value: float) -> "Source":
        """The same, but for one."""
        return replace(self, constants=self.constants | {name: value})

    @cached_property
    def tables(self) -> Tables:
        """The user's own."""
        return Tables.of(self.shared, self.model.table_sizes)

    def _p(self, **changes: Any) -> Parameters:
        numbers = self.constants | changes
        return Parameters(replace(self.model, given=tuple(numbers)), numbers.__getitem__)

    def _physics(self, **changes: Any) -> Physics:
        model = replace(self.model, surface_closure=False)
        law, levels = LAWS[model.law], ArrayLevels(self.levels)
        return Physics(model, self._p(**changes), levels, self.tables, law)

    def _cycle(self, k: Any, rows: Any = slice(None)) -> Cycle:
        if self.model.loading == "weibull":
            return Cycle(k, np.float64(self.constants["ratio"]), 1.0, self.tables)
        return Cycle(k * self.levels[rows, 0], self.levels[rows, RATIO], 1.0, self.tables)

    @cached_property
    def _onsets(self) -> Floats:
        """The k at which each level passes the threshold."""
        unit = self._cycle(np.ones(1))
        return LAWS[self.model.law].threshold(self._p(), unit) / unit.delta_k

    @cached_property
    def leader(self) -> tuple[int, float, float]:
        """The level that passes the threshold first, the k at which it does (0 without one), and the load's peak."""
        unit = self._cycle(np.ones(1))
        first = int(np.argmin(self._onsets) if np.any(self._onsets) else np.argmax(unit.delta_k))
        return first, float(self._onsets[first]), float(np.max(unit.k_max))

    @cached_property
    def description(self) -> dict[str, float]:
        """Of the leader, for the kernel."""
        first, _, peak = self.leader
        level = self._cycle(1.0, first)
        found = {"size": level.delta_k, "ratio": level.ratio, "peak": peak / level.delta_k}
        return found | ({"share": np.exp(-self.constants["weibull_top"])} if self.model.loading == "weibull" else {})

    @cached_property
    def _jumps(self) -> Floats:
        """The rate at which each level starts, where the staircase holds that. The leader keeps its own."""
        if not self.model.jump_keys:
            return np.zeros(len(self.levels))
        rates = LAWS[self.model.law].rate(self._p(), self._cycle(self._onsets))
        return np.where(np.arange(len(rates)) == self.leader[0], 0.0, rates)

    def stairs(self, places: Any) -> Floats:
        """By how many of the rising ranges are under the threshold: what the others add, and the jump of the last."""
        jumps = np.bincount(places, self._jumps * self.levels[:, SHARE])
        total = np.r_[np.cumsum(jumps[::-1])[::-1], 0.0]
        first = self.leader[0]
        jumps[-1] += self.levels[first, SHARE] * LAWS[self.model.law].rate(
            self._p(), self._cycle(self._onsets[first], first)
        )
        return np.stack([total, np.r_[0.0, jumps]], axis=1)

    def log_ratio(self, rows: Floats, columns: Floats) -> Floats:
        """(rows, columns)."""
        step = max(_MOST_CELLS // (len(self.levels) * (len(columns) if self.model.loading == "weibull" else 1)), 1)
        return np.concatenate([self._part(rows[i : i + step], columns) for i in range(0, len(rows), step)])

    @property
    def _fades(self) -> bool:
        """Whether the law's rate falls smoothly to its threshold, which then sets the scale of ΔK."""
        return bool(self.leader[1]) and not self.model.jumps

    def k_at(self, rows: Floats) -> Floats:
        """The ΔK of a unit range."""
        (first, onset, _), x = self.leader, np.clip(1 - rows**2, 1e-9, 1 - 1e-12)
        return onset / x if self._fades else onset + MAP_MIDDLE * (1 / x - 1) / self._cycle(1.0, first).delta_k

    def _part(self, rows: Floats, columns: Floats) -> Floats:
        first, onset, peak = self.leader
        k = self.k_at(rows if self._fades else np.clip(rows, 0.0 if onset else _FIRST_ROW, _LAST_ROW))[:, None]
        nearness = 1 - np.exp2(-columns)
        if self.model.loading == "weibull":
            k, toughness = (x.ravel() for x in np.broadcast_arrays(k, k * peak / nearness))
            physics = self._physics(critical_k=toughness)
            divisor = self._physics(critical_k=toughness, **self.held).growth(self._cycle(k))
            ratio = physics.untorn_rate(Point([k]), 1.0) / divisor
            return np.log2(ratio).reshape(len(rows), len(columns))
        # The toughness enters each level's rate as a factor that does not depend on the threshold.
        acting, far = np.r_[first, np.flatnonzero(self._onsets < k.max())], 1e9 * (onset or 1.0)
        rates, beyond = self._physics().growth(self._cycle(k, acting)), self._cycle(far, acting)
        divisor = self._physics(**self.held).growth(self._cycle(k, first))
        rates = np.maximum(rates - self._jumps[acting], 0.0) if self.model.jump_keys else rates
        factors = self._physics(critical_k=far * peak / nearness[:, None]).growth(beyond)
        factors = np.atleast_2d(factors / self._physics().growth(beyond))
        # Not a matrix product, whose rounding depends on the library's threads.
        mean = np.einsum("rl,cl->rc", rates * np.r_[0, self.levels[acting[1:], SHARE]], factors)
        return np.log2(mean / (divisor * factors[:, 0]))


def _columns(source: Source, rows: Floats, tolerance: float) -> tuple[Floats, Floats] | None:
    """Columns near enough for the tolerance, and the values in them."""
    if "critical_k" not in source.model.given:
        return np.ones(1), source.log_ratio(rows, np.ones(1))
    last = _LAST_WITH_LIGAMENTS if source.model.interaction else MAP_LAST_COLUMN
    for spacing in 2.0 ** -np.arange(1, 6):
        columns = np.arange(-spacing, last + 3 * spacing, spacing)
        values = source.log_ratio(rows, np.r_[columns, columns[1:-2] + spacing / 2])
        errors = np.abs(halfway(values[:, : len(columns)].T) - values[:, len(columns) :].T)
        if (errors.max(axis=1) * np.exp2(np.minimum(_FRACTURE_COLUMN - columns[1:-2], 0)) <= tolerance).all():
            return columns, values[:, : len(columns)]
    return None


def _windows(k: Floats, log_ratios: Floats) -> tuple[Floats, Any]:
    """The cycles that a life spends at each k, in any unit; and the row at which a window from each row ends."""
    log_k = np.log(k)
    return np.gradient(log_k) * np.exp2(-log_ratios), np.searchsorted(log_k, log_k + _WINDOW)


def _in_windows(terms: Floats, ends: Any) -> Floats:
    """Summed from the fast end, so that no small sum is the difference of two large ones."""
    totals = np.cumsum(np.insert(terms[::-1], 0, 0.0, axis=0), axis=0)[::-1]
    return totals[:-1] - totals[ends]


def _in_a_life(errors: Floats, k: Floats, log_ratios: Floats) -> tuple[Floats, Any]:
    """What a life from each row on would gain from the new rows, and the row at which its window ends.

    A line's mean error is half that at its middle.
    """
    cycles, ends = _windows(k, log_ratios)
    gained = np.abs(_in_windows(errors * cycles[:, None], ends)).max(axis=1)
    return 0.5 * np.log(2) * gained / _in_windows(cycles, ends), ends


def _banded(source: Source, values: Floats, tolerance: float) -> list[Floats]:
    """Each band has its own first and last row. A Weibull load has no ripples."""
    size = (len(values) - 1) // MAP_BANDS
    bands = values[np.arange(MAP_BANDS)[:, None] * size + np.arange(size + 1)]
    if source.model.loading == "weibull":
        return list(bands)
    cycles, ends = _windows(source.k_at((np.arange(len(values) - 1) + 0.5) / (len(values) - 1)), values[1:, 0])
    lives = _in_windows(cycles, ends).reshape(MAP_BANDS, size).min(axis=1)
    return thinned(bands, cycles.reshape(MAP_BANDS, size), lives, tolerance)


def _refined(source: Source, columns: Floats, values: Floats, tolerance: float) -> Floats | None:
    """Halves the rows' spacing until straight lines are good, working out new rows only where they were not yet."""
    most_rows = _MOST_RATES / len(source.levels) / (len(columns) if source.model.loading == "weibull" else 1)
    doubtful = np.ones(len(values) - 1, dtype=bool)
    while 2 * values.size <= _MOST_ITEMS and (most_rows := most_rows - doubtful.sum()) >= 0:
        rows, between = (np.arange(len(doubtful)) + 0.5) / len(doubtful), (values[:-1] + values[1:]) / 2
        errors = np.zeros_like(between)
        errors[doubtful] = source.log_ratio(rows[doubtful], columns) - between[doubtful]
        values = np.insert(values, np.arange(1, len(values)), between + errors, axis=0)
        in_a_life, ends = _in_a_life(errors, source.k_at(rows), between[:, min(1, between.shape[1] - 1)])
        if np.all(in_a_life <= tolerance):
            return values
        in_bad_window = np.maximum.accumulate(np.where(in_a_life <= tolerance / 4, 0, ends)) > np.arange(len(rows))
        off = np.convolve(~(np.abs(errors).max(axis=1) <= tolerance / 2), np.ones(3), "same") > 0
        doubtful = (off & in_bad_window).repeat(2)
    return None


def made(source: Source, tolerance: float) -> Map | None:
    """Within twice the tolerance: once for its rows, and once for thinning them. None if that cannot be had."""
    if (across := _columns(source, np.linspace(0, 1, MAP_BANDS + 1), tolerance)) is None:
        return None
    columns, coarse = across
    if (values := _refined(source, columns, coarse, tolerance)) is None:
        return None
    bands = _banded(source, values, tolerance)
    firsts = np.cumsum([0.0, *map(len, bands)])
    return Map(
        np.r_[firsts, np.concatenate(bands).T.ravel()],
        firsts[-1],
        float(len(columns)),
        1 / np.diff(columns)[0] if len(columns) > 1 else 1.0,
    )


def probed(source: Source) -> Floats:
    """A coarse map, for `error_halfway`."""
    return source.log_ratio(_PROBED_ROWS, _PROBED_COLUMNS if "critical_k" in source.model.given else np.ones(1))


def error_halfway(source: Source, nodes: list[Floats], exact: Floats) -> float:
    """What the cubic through four probes does to a life, at its worst."""
    return 2 * _in_a_life(halfway(np.array(nodes))[0] - exact, source.k_at(_PROBED_ROWS), exact[:, 0])[0].max()
