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


def equivalent_size(table: LevelTable, law: str, m: Any, n: Any) -> Any:
    """The range that gives these levels' mean rate at R = 0."""

    def mean(levels: Floats, m: Floats, n: Floats) -> Floats:
        rates = unit_rate(law, levels[..., SIZE], levels[..., RATIO], m, n) / unit_rate(law, 1.0, 0.0, m, n)
        return (levels[..., SHARE] * rates).sum(axis=1)

    def log_mean(m: float) -> Floats:
        return table.derived(("log mean", law, m, n), lambda: np.log(mean(table.acting[None], np.array(m), n)))

    if len(table.rows) > 1 or np.ndim(n) or (np.ndim(m) and min(len(table), len(table.acting)) <= _FEW_LEVELS):
        return _per_sample(mean, table.rows, m, n) ** (1 / m)
    logs = columns_for(m, _SPACING, log_mean, lambda *_: True).read(0) if np.ndim(m) else log_mean(m)[0]
    return np.exp(logs / m)


def _of_weibull(packed: Packed) -> Any:
    from scipy.special import gammainc, gammaln

    size, shape, top, m = (packed.parameters[name] for name in ("range", "weibull_shape", "weibull_top", "m"))
    power = m / shape
    mean = np.exp(gammaln(1 + power) - power * np.log(top)) * gammainc(1 + power, top) + np.exp(-top)
    if packed.model.sea_states:
        mean = mean * equivalent_size(packed.table, "paris", m, 1.0) ** m
    return size * mean ** (1 / m)


def has_equivalent(packed: Packed) -> bool:
    """Every level must feel the same K for each unit of its range, and keep its own R."""
    model = packed.model
    if model.loading == "constant" or model.law not in POWER_LAWS or model.stepper == "cycle-by-cycle":
        return False
    if model.feels_residual or "threshold" in model.given:
        return False
    return not model.states and (model.loading == "weibull" or not model.surface_closure)


def _either_way(packed: Packed) -> Packed:
    """As one cycle from the load's lowest valley to its highest peak, and the part of its rate for each sign of K."""
    model, p, ((valley, peak),) = packed.model, packed.parameters, packed.load.extents()
    m, n, whole = p["m"], p.get("n", 1.0), peak - valley + (peak == valley)
    if model.loading == "weibull":
        shares = [(_of_weibull(packed) / whole) ** m] * 2
    else:
        sides = [packed.table.facing(sign, model.held_open) for sign in (1, -1)]
        rates = [unit_rate(model.law, equivalent_size(side, model.law, m, n), 0.0, m, n) for side in sides]
        ratios = [np.divide(*ends) if not model.held_open else 0.0 for ends in ((valley, peak), (peak, valley))]
        shares = [
            np.where(x > 0, x / unit_rate(model.law, whole, r, m, n), 0.0) for x, r in zip(rates, ratios, strict=True)
        ]
    changes = {
        "range": whole,
        "ratio": valley / (peak + (peak == 0)),
        "peak": peak,
        "share": shares[0],
        "share_back": shares[1],
    }
    found = packed.changed(model.but(loading="constant", sea_states=""), ("weibull_shape", "weibull_top"), **changes)
    return replace(found, table=NO_LEVELS)


def equivalent(packed: Packed) -> Packed:
    """With the load as a constant amplitude, which has the spectrum's own peak stresses."""
    model, table, p = packed.model, packed.table, packed.parameters
    if model.reverses:
        return _either_way(packed)
    if model.loading == "weibull":
        size = _of_weibull(packed)
        ratio, peak = p["ratio"], p["peak"]
    else:
        size, ratio = equivalent_size(table, model.law, p["m"], p.get("n", 1.0)), 0.0
        peak = table.derived("peak", lambda: table.rows[..., PEAK].max(axis=1))
        peak = peak if model.loading == "own-levels" else peak[0]
    unit = size + (size == 0)
    changes = {"load_scale": p.get("load_scale", 1.0) * unit, "range": size / unit, "ratio": ratio, "peak": peak / unit}
    found = packed.changed(model.but(loading="constant", sea_states=""), ("weibull_shape", "weibull_top"), **changes)
    return replace(found, table=NO_LEVELS)
