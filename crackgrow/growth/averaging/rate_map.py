"""For any other law: a table of the mean rate, over the rate of the level that passes the threshold first.

Down a column runs √(1 - x), where x is that level's threshold over its ΔK: the rows then crowd where levels open one by
one. Across the columns, for a law with a toughness, runs -log2(1 - Kmax/Kc) at the load's peak. Neither depends on C,
on the size of the threshold or on the toughness, so those may differ between samples.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from crackgrow.growth.grids import Shelf, Tabulated, halfway
from crackgrow.growth.loads.level_table import RATIO, SHARE, Floats, LevelTable
from crackgrow.growth.packing.sample_physics import ArrayLevels
from crackgrow_kernels.cracks import Point
from crackgrow_kernels.formulas.laws import LAWS, Cycle, surface_closure
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.fronts import GEOMETRIES
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.levels import MAP_MIDDLE
from crackgrow_kernels.model import Model, Parameters
from crackgrow_kernels.physics import Physics

# The constants that only scale a law's rate, threshold or toughness, and the values with which the map is made.
_SCALES = {"C": 1.0, "delta_k0": 1.0, "intrinsic_size": 0.0, "critical_k": np.inf}
_SHAPES = ("n", "p", "q", "cth_positive", "cth_negative", "closure_a0", "closure_a1", "threshold", "fugacity")
_WEIBULL = ("weibull_shape", "weibull_top", "ratio")
# Columns run to the floor of a law's margin to fracture. No crack lives beyond the second number but by a ligament.
_LAST_COLUMN, _FRACTURE_COLUMN = 20.0, 10.0
_FEWEST_ROWS, _MOST_ITEMS, _MOST_CELLS = 256, 2**23, 2**18
# Giving up is cheaper than working out more rates than this.
_MOST_RATES = 2e8
# Errors are averaged as a life averages them, over at least this much ln K.
_WINDOW = 0.1


@dataclass(frozen=True)
class _Source:
    """The exact ratio, from the law's own formula."""

    model: Model
    constants: dict[str, float]
    levels: Floats
    tables: Tables

    def _p(self, **changes: Any) -> Parameters:
        numbers = self.constants | changes
        return Parameters(replace(self.model, given=tuple(numbers)), numbers.__getitem__)

    def _physics(self, **changes: Any) -> Physics:
        model = replace(self.model, surface_closure=False)
        law, levels = LAWS[model.law], ArrayLevels(self.levels)
        return Physics(
            model, self._p(membrane=1.0, bending=0.0, **changes), levels, self.tables, law, GEOMETRIES["centre"]
        )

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

    def log_ratio(self, rows: Floats, columns: Floats) -> Floats:
        """(rows, columns)."""
        step = max(_MOST_CELLS // (len(self.levels) * (len(columns) if self.model.loading == "weibull" else 1)), 1)
        return np.concatenate([self._part(rows[i : i + step], columns) for i in range(0, len(rows), step)])

    def _part(self, rows: Floats, columns: Floats) -> Floats:
        first, onset, peak = self.leader
        x = np.clip(1 - rows**2, 1e-9, 1 - 1e-12)
        k = (onset / x if onset else MAP_MIDDLE * (1 / x - 1) / self._cycle(1.0, first).delta_k)[:, None]
        nearness = 1 - np.exp2(-columns)
        if self.model.loading == "weibull":
            k, toughness = (x.ravel() for x in np.broadcast_arrays(k, k * peak / nearness))
            physics = self._physics(critical_k=toughness)
            ratio = physics.untorn_rate(Point(UnitK(k, 0.0)), 1.0) / physics.growth(self._cycle(k))
            return np.log2(ratio).reshape(len(rows), len(columns))
        # The toughness enters each level's rate as a factor that does not depend on the threshold.
        acting, far = np.r_[first, np.flatnonzero(self._onsets < k.max())], 1e9 * (onset or 1.0)
        rates, beyond = self._physics().growth(self._cycle(k, acting)), self._cycle(far, acting)
        factors = self._physics(critical_k=far * peak / nearness[:, None]).growth(beyond)
        factors = np.atleast_2d(factors / self._physics().growth(beyond))
        # Not a matrix product, whose rounding depends on the library's threads.
        mean = np.einsum("rl,cl->rc", rates * np.r_[0, self.levels[acting[1:], SHARE]], factors)
        return np.log2(mean / (rates[:, :1] * factors[:, 0]))


def _columns(source: _Source, rows: Floats, tolerance: float) -> tuple[Floats, Floats] | None:
    """Columns near enough for the tolerance, and the values in them."""
    if "critical_k" not in source.model.given:
        return np.ones(1), source.log_ratio(rows, np.ones(1))
    for spacing in 2.0 ** -np.arange(1, 6):
        columns = np.arange(-spacing, _LAST_COLUMN + 3 * spacing, spacing)
        values = source.log_ratio(rows, np.r_[columns, columns[1:-2] + spacing / 2])
        errors = np.abs(halfway(values[:, : len(columns)].T) - values[:, len(columns) :].T)
        if (errors.max(axis=1) * np.exp2(np.minimum(_FRACTURE_COLUMN - columns[1:-2], 0)) <= tolerance).all():
            return columns, values[:, : len(columns)]
    return None


def _in_a_life(errors: Floats, rows: Floats, log_ratios: Floats) -> tuple[Floats, Any]:
    """What a life from each row on would gain from the new rows, and the row at which its window ends.

    Each ΔK is weighed by the cycles that it takes. A line's mean error is half that at its middle.
    """
    log_k = -np.log(1 - rows**2)
    weights = (np.gradient(log_k) * np.exp2(-log_ratios))[::-1]
    ends = np.searchsorted(log_k, log_k + _WINDOW)
    # Summed from the fast end, so that no small sum is the difference of two large ones.
    error, total = (
        np.cumsum(np.insert(x, 0, 0.0, axis=0), axis=0)[::-1] for x in (errors[::-1] * weights[:, None], weights)
    )
    return 0.5 * np.log(2) * np.abs(error[:-1] - error[ends]).max(axis=1) / (total[:-1] - total[ends]), ends


def _refined(exact: Callable[[Floats], Floats], values: Floats, tolerance: float, most_rows: float) -> Floats | None:
    """Halves the rows' spacing until straight lines are good, working out new rows only where they were not yet."""
    doubtful = np.ones(len(values) - 1, dtype=bool)
    while 2 * values.size <= _MOST_ITEMS and (most_rows := most_rows - doubtful.sum()) >= 0:
        rows, between = (np.arange(len(doubtful)) + 0.5) / len(doubtful), (values[:-1] + values[1:]) / 2
        errors = np.zeros_like(between)
        errors[doubtful] = exact(rows[doubtful]) - between[doubtful]
        values = np.insert(values, np.arange(1, len(values)), between + errors, axis=0)
        in_a_life, ends = _in_a_life(errors, rows, between[:, min(1, between.shape[1] - 1)])
        if np.all(in_a_life <= tolerance):
            return values
        in_bad_window = np.maximum.accumulate(np.where(in_a_life <= tolerance / 4, 0, ends)) > np.arange(len(rows))
        off = np.convolve(~(np.abs(errors).max(axis=1) <= tolerance / 2), np.ones(3), "same") > 0
        doubtful = (off & in_bad_window).repeat(2)
    return None


def _made(source: _Source, tolerance: float) -> tuple[Floats, dict[str, float]] | None:
    if (across := _columns(source, np.linspace(0, 1, _FEWEST_ROWS + 1), tolerance)) is None:
        return None
    columns = across[0]
    most_rows = _MOST_RATES / len(source.levels) / (len(columns) if source.model.loading == "weibull" else 1)
    if (values := _refined(lambda rows: source.log_ratio(rows, columns), across[1], tolerance, most_rows)) is None:
        return None
    first, _, peak = source.leader
    level = source._cycle(1.0, first)
    weibull = source.model.loading == "weibull"
    share = (
        np.exp(-source.constants["weibull_top"])
        if weibull
        else source.levels[source.levels[:, 0] == level.delta_k, SHARE].sum()
    )
    return np.ascontiguousarray(values.T), {
        "size": level.delta_k,
        "ratio": level.ratio,
        "peak": peak / level.delta_k,
        "share": share,
        "count": float(len(values)),
        "columns": float(len(columns)),
        "column_scale": 1 / np.diff(columns)[0] if len(columns) > 1 else 1.0,
    }


def rate_map(
    model: Model, given: dict[str, Any], table: LevelTable, tables: Floats, tolerance: float, shelf: Shelf
) -> Tabulated | None:
    """None if a constant that shapes the law differs between samples, or if no table is good enough."""
    constants = {name: given[name] for name in _SHAPES + _WEIBULL * (model.loading == "weibull") if name in given}
    constants |= {name: value for name, value in _SCALES.items() if name in given}
    if model.law == "hartman-schijve":
        constants["threshold"] = 1.0
    if any(np.ndim(value) for value in constants.values()) or (model.jumps and not constants["threshold"]):
        return None
    found: dict[str, float] = {}
    for prefix in ("", "surface_")[: 1 + (model.surface_closure and model.loading != "weibull")]:

        def make(closed: bool = bool(prefix)) -> Any:
            levels = table.rows[0] if model.loading == "weibull" else table.acting.copy()
            if model.loading != "weibull":
                levels[:, 0] = levels[:, :RATIO].max(axis=1) * (surface_closure(levels[:, RATIO]) if closed else 1.0)
            users = Tables.of(tables, model.table_sizes)
            return _made(_Source(model, constants, levels, users), tolerance)

        key = "map", model.law, prefix, tuple(constants.items()), tables.tobytes(), tolerance
        if (made := table.derived(key, make)) is None:
            return None
        found |= {f"{prefix}map_{name}": value for name, value in (made[1] | {"start": shelf.add(made[0])}).items()}
    return Tabulated(found)
