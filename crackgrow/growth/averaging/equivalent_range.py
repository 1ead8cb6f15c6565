"""Under a power law without a threshold, one range gives exactly the load's mean rate."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.averaging.grids import columns_for
from crackgrow.growth.averaging.power_laws import unit_rate
from crackgrow.growth.loading.level_table import PEAK, RATIO, SHARE, SIZE, LevelTable
from crackgrow.growth.loading.spectra import NO_LEVELS
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.formulas.laws import POWER_LAWS

_MOST_CELLS = 2**20
# In m. A cubic then gives the logarithm of the mean within about 1e-11.
_SPACING = 1 / 256
_FEW_LEVELS = 8


def _per_sample(reduction: Callable[..., Floats], levels: Floats, *numbers: Any) -> Any:
    """`reduction(levels, *numbers)` over the axis of levels, a few samples at a time."""
    rows = max(len(levels), *map(np.size, numbers))
    step = max(_MOST_CELLS // levels.shape[1], 1)
    parts = [levels, *(np.reshape(number, (-1, 1)) for number in numbers)]
    pieces = [reduction(*(x[i : i + step] if len(x) > 1 else x for x in parts)) for i in range(0, rows, step)]
    return np.concatenate(pieces) if any(np.ndim(x) for x in numbers) or len(levels) > 1 else pieces[0][0]


def _of_levels(table: LevelTable, law: str, m: Any, n: Any) -> Any:
    def mean(levels: Floats, m: Floats, n: Floats) -> Floats:
        rates = unit_rate(law, levels[..., SIZE], levels[..., RATIO], m, n) / unit_rate(law, 1.0, 0.0, m, n)
        return (levels[..., SHARE] * rates).sum(axis=1)

    def log_mean(m: float) -> Floats:
        return table.derived(("log mean", law, m, n), lambda: np.log(mean(table.acting[None], np.array(m), n)))

    if len(table.rows) > 1 or np.ndim(n) or (np.ndim(m) and min(len(table), len(table.acting)) <= _FEW_LEVELS):
        return _per_sample(mean, table.rows, m, n) ** (1 / m)
    logs = columns_for(m, _SPACING, log_mean, lambda *_: True).read(0) if np.ndim(m) else log_mean(m)[0]
    return np.exp(logs / m)


def _of_weibull(shape: Any, top: Any, m: Any) -> Any:
    from scipy.special import gammainc, gammaln

    power = m / shape
    return (np.exp(gammaln(1 + power) - power * np.log(top)) * gammainc(1 + power, top) + np.exp(-top)) ** (1 / m)


def has_equivalent(packed: Packed) -> bool:
    """Every level must feel the same K for each unit of its range, and keep its own R."""
    model = packed.model
    if model.loading == "constant" or model.law not in POWER_LAWS or model.stepper == "cycle-by-cycle":
        return False
    if model.feels_residual or "threshold" in model.given or model.reverses:
        return False
    return not model.states and (model.loading == "weibull" or not model.surface_closure)


def equivalent(packed: Packed) -> Packed:
    """With the load as a constant amplitude, which has the spectrum's own peak stresses."""
    model, table, p = packed.model, packed.table, packed.parameters
    if model.loading == "weibull":
        size = p.get("range", 1.0) * _of_weibull(p["weibull_shape"], p["weibull_top"], p["m"])
        ratio, peak = p["ratio"], p["peak"]
    else:
        size, ratio = _of_levels(table, model.law, p["m"], p.get("n", 1.0)), 0.0
        peak = table.derived("peak", lambda: table.rows[..., PEAK].max(axis=1))
        peak = peak if model.loading == "own-levels" else peak[0]
    unit = size + (size == 0)
    changes = {"load_scale": p.get("load_scale", 1.0) * unit, "range": size / unit, "ratio": ratio, "peak": peak / unit}
    found = packed.changed(model.but(loading="constant"), ("weibull_shape", "weibull_top"), **changes)
    return replace(found, table=NO_LEVELS)
