"""A Weibull load under a piecewise power law has a closed form, in incomplete gamma functions of order 1 + m/shape."""

from functools import lru_cache
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.averaging.equivalent_range import equivalent_size
from crackgrow.growth.averaging.grids import Shelf, Tabulated, columns_for, halfway, shelved, spacing_for
from crackgrow.growth.averaging.power_laws import STAGED_LAWS, stages, unit_rate
from crackgrow.growth.loading.level_table import SHARE, SIZE, LevelTable
from crackgrow_kernels.model import Model

# In log2 z. Under the first, P is nothing; over the second, so is 1 - P.
_FIRST, _LAST = -32.0, 7.0
# A share beyond 2 to this power plays no part, and its error is not checked.
_LARGEST_LOGIT = 100.0


def _weights(order: float, table: LevelTable | None) -> tuple[Any, Any]:
    """Of each sea state: the square of its size, and its share of the ranges to the power m."""
    squares, shares = (table.rows[0, :, SIZE] ** 2, table.rows[0, :, SHARE]) if table else np.ones((2, 1))
    return squares, shares * squares ** (order - 1)


def _logit(order: float, log_z: Floats, table: LevelTable | None) -> Floats:
    from scipy.special import gammainc, gammaincc

    squares, weights = _weights(order, table)
    below, above = (
        (part(order, np.exp2(log_z)[:, None] / squares) * weights).sum(axis=1) for part in (gammainc, gammaincc)
    )
    return np.clip(np.log2(below) - np.log2(above), -900.0, 900.0)


def _nodes(spacing: float) -> Floats:
    return np.arange(_FIRST, _LAST + 3 * spacing, spacing)


@lru_cache(maxsize=512)
def _column(order: float, spacing: float, table: LevelTable | None) -> Floats:
    return _logit(order, _nodes(spacing), table)


def _error(order: float, spacing: float, table: LevelTable | None, column: Floats) -> float:
    exact = _logit(order, _nodes(spacing)[1:-2] + spacing / 2, table)
    return np.abs(halfway(column) - exact).max(where=np.abs(exact) < _LARGEST_LOGIT, initial=0.0)


@lru_cache(maxsize=512)
def _own_error(order: float, spacing: float, table: LevelTable | None) -> float:
    return _error(order, spacing, table, _column(order, spacing, table))


def incomplete_gamma(
    model: Model, given: dict[str, Any], levels: LevelTable, tolerance: float, shelf: Shelf
) -> Tabulated | None:
    """The logit of P against log2 z for each stage; against log2 of the order too, if that differs between samples."""
    if model.loading != "weibull" or model.law not in STAGED_LAWS or model.feels_residual:
        return None
    from scipy.special import gammaln

    def is_good(log_order: float, guess: Floats) -> bool:
        key = "gamma error", log_order, spacing
        return levels.derived(key, lambda: _error(2.0**log_order, spacing, table, guess)) <= tolerance

    table = levels if model.sea_states else None
    spacing, shape, top = spacing_for(tolerance / 2), given["weibull_shape"], given["weibull_top"]
    found = {"gamma_from": _FIRST, "gamma_scale": 1 / spacing, "gamma_count": float(len(_nodes(spacing)))}
    serves = top < 2.0**_LAST
    for i, (coefficient, m) in enumerate(stages(given)):
        order = 1 + m / shape
        total = np.exp(gammaln(order) - (order - 1) * np.log(top)) * unit_rate(
            model.law, 1.0, given["ratio"], m, given.get("n", 1.0)
        )
        total = total * equivalent_size(levels, "paris", m, 1.0) ** m if table else total
        found |= {f"mean_C_{i}": coefficient * total, f"exponent_{i}": m}
        if np.ndim(order):
            columns = columns_for(
                np.log2(order), spacing, lambda log_order: _column(2.0**log_order, spacing, table), is_good
            )
            found, serves = found | shelved(f"gamma_{i}", columns, shelf), serves & columns.serves
        else:
            found[f"gamma_{i}_start"] = shelf.add(_column(order, spacing, table))
            serves = serves & (_own_error(order, spacing, table) <= tolerance)
    return Tabulated("incomplete-gamma", found | {"weibull_log_top": np.log2(top)}, serves)
