"""The few levels at which a stop, or the end of a table of rates, can be reached first."""

import numpy as np

from crackgrow.growth.level_table import BENDING, MEMBRANE, RATIO, Floats, LevelTable, frontier
from crackgrow_kernels.formulas.laws import surface_closure
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.model import Model


def _largest(membrane: Floats, bending: Floats) -> list[np.ndarray]:
    """K rises with the membrane stress. Bending may raise it or, deep in the wall, lower it."""
    if np.array_equal(membrane, bending):
        return [np.array([np.argmax(membrane), np.argmin(membrane)])]
    return [frontier(membrane, bending), frontier(membrane, -bending)]


def extreme_levels(model: Model, table: LevelTable, tables: Floats) -> Floats:
    """Rows of a shared table."""
    levels = table.acting if len(table.acting) else table.rows[0, :1]
    membrane, bending, ratio = levels[:, MEMBRANE], levels[:, BENDING], levels[:, RATIO]
    chosen = _largest(membrane / (1 - ratio), bending / (1 - ratio))
    if model.law == "table":
        knots = Tables.within(
            lambda index: tables[np.asarray(index, dtype=np.intp)], *model.table_shape
        ).log_delta_k_at(ratio)
        least, most = (np.exp(knots.at(place)) + 0 * ratio for place in (0.0, knots.size - 1.0))
        for factor in (1.0, surface_closure(ratio))[: 1 + model.surface_closure]:
            chosen += _largest(membrane * factor / most, bending * factor / most)
            chosen += [frontier(-size * factor / least, least) for size in (membrane, bending, membrane + bending)]
    return levels[np.unique(np.concatenate(chosen))]
