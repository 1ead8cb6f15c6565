"""For any other law: a table of the mean rate, over the rate of the level that passes the threshold first.

Down a column runs log2 of how far that level is above its threshold, or of its ΔK if there is none. Across the columns,
for a law with a toughness, runs -log2(1 - Kmax/Kc) at the load's peak. Neither depends on C, on the size of the
threshold or on the toughness, so those may differ between samples.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crackgrow.growth.averaging.grids import Shelf, Tabulated, halfway
from crackgrow.growth.level_table import RATIO, SHARE, Floats, LevelTable
from crackgrow.growth.sample_physics import ArrayLevels
from crackgrow_kernels.formulas.laws import LAWS, Cycle, surface_closure
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.model import Model, Parameters
from crackgrow_kernels.physics import GEOMETRIES, Physics, Point

# The constants that only scale a law's rate, threshold or toughness, and the values with which the map is made.
_SCALES = {"C": 1.0, "delta_k0": 1.0, "intrinsic_size": 0.0, "critical_k": np.inf}
_SHAPES = ("n", "p", "q", "cth_positive", "cth_negative", "closure_a0", "closure_a1", "threshold")
_WEIBULL = ("weibull_shape", "weibull_top", "ratio")
_FIRST_ROW, _LAST_ROW, _LAST_COLUMN = -20.0, 28.0, 20.0
_COARSEST, _MOST_ITEMS, _MOST_CELLS = 1 / 8, 2**22, 2**20
# A life spans at least this much of a column, so the errors within it are averaged.
_WINDOW = 0.5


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

    def leader(self) -> tuple[int, float, float]:
        """The level that passes the threshold first, the k at which it does (0 without one), and the load's peak."""
        unit = self._cycle(np.ones(1))
        onsets = LAWS[self.model.law].threshold(self._p(), unit) / unit.delta_k
        first = int(np.argmin(onsets) if np.any(onsets) else np.argmax(unit.delta_k))
        return first, float(onsets[first]), float(np.max(unit.k_max))

    def log_ratio(self, rows: Floats, columns: Floats) -> Floats:
        """(rows, columns)."""
        step = max(_MOST_CELLS // (len(self.levels) * (len(columns) if self.model.loading == "weibull" else 1)), 1)
        return np.concatenate([self._part(rows[i : i + step], columns) for i in range(0, len(rows), step)])

    def _part(self, rows: Floats, columns: Floats) -> Floats:
        first, onset, peak = self.leader()
        k = (onset * (1 + np.exp2(rows)) if onset else np.exp2(rows) / self._cycle(1.0, first).delta_k)[:, None]
        nearness = 1 - np.exp2(-columns)
        if self.model.loading == "weibull":
            k, toughness = (x.ravel() for x in np.broadcast_arrays(k, k * peak / nearness))
            physics = self._physics(critical_k=toughness)
            ratio = physics.mean_rate(Point(UnitK(k, 0.0), False), 1.0) / physics.growth(self._cycle(k))
            return np.log2(ratio).reshape(len(rows), len(columns))
        # The toughness enters each level's rate as a factor that does not depend on the threshold.
        rates, far = self._physics().growth(self._cycle(k)), 1e9 * (onset or 1.0)
        factors = self._physics(critical_k=far * peak / nearness[:, None]).growth(self._cycle(far))
        factors = np.atleast_2d(factors / self._physics().growth(self._cycle(far)))
        # Not a matrix product, whose rounding depends on the library's threads.
        mean = np.einsum("rl,cl->rc", rates * self.levels[:, SHARE], factors)
        return np.log2(mean / (rates[:, [first]] * factors[:, first]))


def _columns(source: _Source, rows: Floats, tolerance: float) -> tuple[Floats, Floats] | None:
    """Columns near enough for the tolerance, and the values in them."""
    if "critical_k" not in source.model.given:
        return np.ones(1), source.log_ratio(rows, np.ones(1))
    for spacing in 2.0 ** -np.arange(1, 6):
        columns = np.arange(-spacing, _LAST_COLUMN + 3 * spacing, spacing)
        values = source.log_ratio(rows, np.r_[columns, columns[1:-2] + spacing / 2])
        errors = np.abs(halfway(values[:, : len(columns)].T) - values[:, len(columns) :].T)
        # The nearer a crack is to fracture, the less of its life is left.
        if (errors.max(axis=1) * np.exp2(-columns[1:-2]) <= tolerance).all():
            return columns, values[:, : len(columns)]
    return None


def _refined(exact: Callable[[Floats], Floats], values: Floats, tolerance: float) -> tuple[Floats, float] | None:
    """Halves the rows' spacing until the cubics are good, working out new rows only where they were not yet."""
    spacing, doubtful = _COARSEST, np.ones(len(values) - 3, dtype=bool)
    while 2 * values.size <= _MOST_ITEMS:
        between, window = halfway(values), round(_WINDOW / spacing)
        errors = np.zeros_like(between)
        errors[doubtful] = exact(_FIRST_ROW + spacing * (1.5 + np.flatnonzero(doubtful))) - between[doubtful]
        sums = np.cumsum(np.pad(errors, ((window + 1, window), (0, 0))), axis=0)
        bad = ~(np.abs(sums[window:] - sums[:-window]).max(axis=1) <= tolerance * window)
        finer = np.empty((2 * len(values) - 1, values.shape[1]))
        finer[::2], finer[1::2] = (
            values,
            np.vstack([values[:2].mean(axis=0), between + errors, values[-2:].mean(axis=0)]),
        )
        values, spacing = finer, spacing / 2
        if not bad.any():
            return values, spacing
        near = np.convolve(bad, np.ones(window + 2), "valid")[: len(doubtful)] > 0
        doubtful = np.r_[False, near.repeat(2), False, False][: len(values) - 3]
    return None


def _made(source: _Source, tolerance: float) -> tuple[Floats, dict[str, float]] | None:
    if (across := _columns(source, np.arange(_FIRST_ROW, _LAST_ROW, _COARSEST), tolerance)) is None:
        return None
    columns, values = across
    if (down := _refined(lambda rows: source.log_ratio(rows, columns), values, tolerance)) is None:
        return None
    (values, spacing), (first, _, peak) = down, source.leader()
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
        "from": _FIRST_ROW,
        "scale": 1 / spacing,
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
    found = {}
    for prefix in ("", "surface_")[: 1 + (model.surface_closure and model.loading != "weibull")]:

        def make(closed: bool = bool(prefix)) -> Any:
            levels = table.rows[0] if model.loading == "weibull" else table.acting.copy()
            if model.loading != "weibull":
                levels[:, 0] = levels[:, :RATIO].max(axis=1) * (surface_closure(levels[:, RATIO]) if closed else 1.0)
            users = Tables.within(lambda index: tables[np.asarray(index, dtype=np.intp)], *model.table_shape)
            return _made(_Source(model, constants, levels, users), tolerance)

        key = "map", model.law, prefix, tuple(constants.items()), tables.tobytes(), tolerance
        if (made := table.derived(key, make)) is None:
            return None
        found |= {f"{prefix}map_{name}": value for name, value in (made[1] | {"start": shelf.add(made[0])}).items()}
    return Tabulated(found)
