"""The few levels at which a stop, or the end of a table of rates, can be reached first."""

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.loading.level_table import BENDING, MEMBRANE, RATIO, LevelTable, frontier
from crackgrow_kernels.formulas.laws import surface_closure
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.model import Model


def _largest(membrane: Floats, bending: Floats) -> list[np.ndarray]:
    """K rises with the membrane stress. Bending may raise it or, deep in the wall, lower it."""
    if np.array_equal(membrane, bending):
        return [np.array([np.argmax(membrane), np.argmin(membrane)])]
    return [frontier(membrane, bending), frontier(membrane, -bending)]


def _extreme_levels(model: Model, table: LevelTable, tables: Floats) -> Floats:
    levels = table.acting if len(table.acting) else table.rows[0, :1]
    membrane, bending, ratio = levels[:, MEMBRANE], levels[:, BENDING], levels[:, RATIO]
    chosen = _largest(membrane / (1 - ratio), bending / (1 - ratio))
    if model.has_residual or "may_reverse" in model.given:
        valleys = np.maximum(membrane, bending) * ratio / (1 - ratio)
        chosen.append(
            np.array([end(x) for end in (np.argmin, np.argmax) for x in (ratio, valleys, membrane + bending)])
        )
    if model.law == "table":
        knots = Tables.of(tables, model.table_sizes).log_delta_k_at(ratio)
        least, most = (np.exp(knots.at(place)) + 0 * ratio for place in (0.0, knots.size - 1.0))
        for factor in (1.0, surface_closure(ratio))[: 1 + model.surface_closure]:
            chosen += _largest(membrane * factor / most, bending * factor / most)
            chosen += [frontier(-size * factor / least, least) for size in (membrane, bending, membrane + bending)]
    return levels[np.unique(np.concatenate(chosen))]


def extreme_levels(model: Model, table: LevelTable, tables: Floats) -> Floats:
    """Rows of a shared table."""
    of_law = model.law == "table" and (model.surface_closure, model.table_sizes, tables.tobytes())
    key = "extremes", model.has_residual, "may_reverse" in model.given, of_law
    return table.derived(key, lambda: _extreme_levels(model, table, tables))
