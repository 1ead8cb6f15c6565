"""A load's levels, with whatever has been worked out from them."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow_kernels.formulas.laws import surface_closure
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.levels import NARROWEST
from crackgrow_kernels.model import Model

SIZE, RATIO, PEAK, SHARE = 0, 1, 2, -1
_MOST_KEPT = 4096
# R is undefined for a cycle whose peak is exactly 0, which is taken to be this part of its range lower.
_HAIR_BELOW_ZERO = -1e-12
# Finding a convex hull costs too much in more dimensions than these.
_MOST_DIMENSIONS = 5
_Derived = TypeVar("_Derived")


def of_samples(value: Any, rows: Any) -> Any:
    """A number's value in some of the samples."""
    return value[rows] if isinstance(value, np.ndarray) and value.ndim else value


def level_columns(size: Floats, peak: Floats, compressive_counts: bool) -> list[Floats]:
    """All but the share. A wholly compressive level has R above 1, or no range if it grows nothing."""
    acts = (size > 0) & ((peak > 0) | compressive_counts)
    size, peak = np.maximum(size, NARROWEST * np.abs(peak)), np.where(peak == 0, _HAIR_BELOW_ZERO * size, peak)
    return [size * acts, np.where(acts, (peak - size) / np.where(acts, peak, 1.0), 0.0), peak * (acts | (peak > 0))]


class LevelTable:
    """`rows` is (1 or samples, levels, columns): see `levels.from_row`.

    A table that all samples share lasts from chunk to chunk and run to run.
    """

    def __init__(self, rows: Floats, states: int = 0) -> None:
        self.rows, self.states = rows, states
        self._derived: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return self.rows.shape[1]

    def take(self, rows: Any) -> "LevelTable":
        """For some of the samples."""
        return LevelTable(self.rows[rows], self.states) if len(self.rows) > 1 else self

    def derived(self, key: Hashable, work_out: Callable[[], _Derived]) -> _Derived:
        """What `work_out` gives, which must depend on the rows and the key alone."""
        if (found := self._derived.get(key, self)) is self:
            if len(self._derived) >= _MOST_KEPT:
                self._derived.clear()
            found = self._derived[key] = work_out()
        return found

    @property
    def amounts(self) -> Floats:
        """Of a table of states: (1 or samples, levels, states, shapes)."""
        return self.rows[..., :SHARE].reshape(*self.rows.shape[:2], self.states, self.rows.shape[2] // self.states)

    @property
    def sizes(self) -> Floats:
        """Each level's range; between states, the largest range of any shape."""
        if not self.states:
            return self.rows[..., SIZE]
        return self.derived("sizes", lambda: np.ptp(self.amounts, axis=2).max(axis=2))

    def facing(self, sign: int, held_open: bool) -> "LevelTable":
        """As a point sees the levels whose K has this sign, with no range for those that never open it."""

        def work_out() -> LevelTable:
            size, _, peak, share = np.moveaxis(self.rows, -1, 0)
            columns = level_columns(size, peak if sign > 0 else size - peak, held_open)
            return LevelTable(np.stack([*columns, share], axis=-1))

        return self.derived(("facing", sign, held_open), work_out)

    def extents(self) -> list[tuple[Any, Any]]:
        """The least and the most of each shape: floats, or a value for each sample."""
        peaks = self.rows[..., PEAK]
        amounts = self.amounts if self.states else np.stack([peaks, peaks - self.rows[..., SIZE]], axis=-1)[..., None]
        ends = (end(amounts if len(amounts) != 1 else amounts[0], axis=(-3, -2)).T for end in (np.min, np.max))
        return list(zip(*ends, strict=True))

    @property
    def acting(self) -> Floats:
        """The rows of a shared table that can cause growth."""
        return self.derived("acting", lambda: self.rows[0, (self.sizes[0] > 0) & (self.rows[0, :, SHARE] > 0)])


def frontier(first: Floats, second: Floats) -> NDArray[np.intp]:
    """The items that no other beats in both."""
    order = np.lexsort((-second, -first))
    return order[np.diff(np.maximum.accumulate(second[order]), prepend=-np.inf) > 0]


def outermost(points: Floats) -> NDArray[np.intp]:
    """The corners of the convex hull of (points, dimensions). A sum of their coordinates is greatest at one of them."""
    from scipy.spatial import ConvexHull

    distinct, places = np.unique(points, axis=0, return_index=True)
    spread = (distinct - distinct[0]) / np.maximum(np.ptp(distinct, axis=0), 1e-300)
    flat, weights, _ = np.linalg.svd(spread, full_matrices=False)
    flat = flat[:, weights > 1e-10 * weights[0]]
    if flat.shape[1] == 1:
        return places[[flat.argmin(), flat.argmax()]]
    if not 0 < flat.shape[1] <= _MOST_DIMENSIONS or len(flat) <= flat.shape[1] + 1:
        return places
    return places[ConvexHull(flat, qhull_options="QJ").vertices]


def _sees_ratios(model: Model) -> bool:
    return model.has_residual or model.reverses or model.law == "custom"


def _extremes(model: Model, table: LevelTable, tables: Floats) -> Floats:
    if table.states:
        if model.law in ("table", "custom") or "least_ratio" in model.given:
            return table.rows[0]
        amounts = table.amounts[0]
        return table.rows[0, np.unique(outermost(amounts.reshape(-1, amounts.shape[2])) // amounts.shape[1])]
    levels = table.rows[0]
    size, ratio, peak = levels[:, :SHARE].T
    measures = [peak, *[ratio, peak - size, np.where(size > 0, size, size.max())] * _sees_ratios(model)]
    chosen = [[end(x) for end in (np.argmin, np.argmax) for x in measures]]
    if model.law == "table":
        knots = Tables.of(tables, model.table_sizes).log_delta_k_at(ratio)
        least, most = (np.exp(knots.at(place)) + 0 * ratio for place in (0.0, knots.size - 1.0))
        for felt in (size, size * surface_closure(ratio))[: 1 + model.surface_closure]:
            chosen += [[np.argmax(felt / most)], list(frontier(np.where(felt > 0, -felt / least, -np.inf), least))]
    return levels[np.unique(np.concatenate(chosen))]


def extreme_levels(model: Model, table: LevelTable, tables: Floats) -> Floats:
    """The few rows of a shared table at which a stop, or the end of a table of rates, can be reached first."""
    of_law = model.law == "table" and (model.surface_closure, model.table_sizes, tables.tobytes())
    key = "extremes", _sees_ratios(model), model.law == "custom", "least_ratio" in model.given, of_law
    return table.derived(key, lambda: _extremes(model, table, tables))
