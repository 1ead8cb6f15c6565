"""A case's load as a table of levels, or as one equivalent range where that is exact."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.values import Values
from crackgrow.growth.counting import count_cycles
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.formulas.laws import LAWS, POWER_LAWS, Cycle
from crackgrow_kernels.model import Model, Parameters

Floats = NDArray[np.float64]
MEMBRANE, BENDING, RATIO, SHARE = range(4)
_MOST_CELLS = 2**20


class Spectrum(NamedTuple):
    """`levels` is (1 or samples, levels, 4). Its ranges are multiplied by the parameters `membrane` and `bending`."""

    kind: str
    parameters: dict[str, Any]
    levels: Floats
    # The least and the greatest stress ratio of the cycles that can cause growth.
    ratios: tuple[Any, Any]
    pass_cycles: Any = None
    # Whether the ranges of all levels are in the same proportion, as far as the case alone can tell.
    proportional: bool = True


@lru_cache(maxsize=1)
def _weibull_nodes() -> Floats:
    """Nodes z and weights for ∫f(z)·exp(-z)dz: the trapezoid rule after z = exp(t - exp(-t))."""
    step = 0.075
    t = np.arange(-3.0, 4.2, step)
    z = np.exp(t - np.exp(-t))
    return np.stack([z, 0 * z, 0 * z, step * z * (1 + np.exp(-t)) * np.exp(-z)], axis=-1)[None]


@lru_cache(maxsize=4)
def _counted(history: Any, in_order: bool) -> tuple[Floats, float]:
    """The levels of a history and its cycles a pass. A cycle that is never tensile counts, with no range."""
    peak, valley, count = count_cycles(history)
    tensile = peak > 0
    size, ratio = np.where(tensile, peak - valley, 0.0), np.divide(valley, peak, out=0 * peak, where=tensile)
    if not in_order:
        distinct, repeats = np.unique(size + 1j * ratio, return_counts=True)
        size, ratio, count = distinct.real, distinct.imag, repeats.astype(np.float64)
    if not len(size):
        return np.array([[[0.0, 0.0, 0.0, 1.0]]]), 1.0
    return np.stack([size, size, ratio, count / (1 if in_order else count.sum())], axis=-1)[None], float(count.sum())


def _ratio_span(levels: Floats) -> tuple[Any, Any]:
    acts = (levels[..., MEMBRANE] + levels[..., BENDING] > 0) & (levels[..., SHARE] > 0)
    ratio = levels[..., RATIO]
    span = ratio.min(axis=1, where=acts, initial=1.0), ratio.max(axis=1, where=acts, initial=-np.inf)
    return span if len(levels) > 1 else (span[0][0], span[1][0])


def _history(case: GrowthCase, values: Values, in_order: bool) -> Spectrum:
    assert case.load.history is not None
    # A case's arrays are read-only and hash, so a long history is counted once and not for every chunk.
    history: Any = case.load.history.values
    levels, pass_cycles = _counted(history, in_order)
    keys = {"scale": "membrane", "force_scale": "membrane", "bending_scale": "bending"}
    scales = {name: values[f"load.history.{key}"] for key, name in keys.items() if f"load.history.{key}" in values}
    return Spectrum("levels", scales or {"membrane": 1.0}, levels, _ratio_span(levels), pass_cycles)


def _blocks(case: GrowthCase, values: Values, in_order: bool) -> Spectrum:
    direct = "force_range" if case.geometry.kind == "compact" else "membrane_range"
    defaults = {direct: 0.0, "bending_range": 0.0, "stress_ratio": values.get("load.stress_ratio", 0.0), "cycles": 0.0}
    blocks = range(len(case.load.blocks or ()))
    cells = [values.get(f"load.blocks.{i}.{key}", default) for i in blocks for key, default in defaults.items()]
    for i in blocks:
        if (peak := values.get(f"load.blocks.{i}.peak_stress")) is not None:
            size = cells[4 * i]
            cells[4 * i], cells[4 * i + RATIO] = size * (peak > 0), (1 - size / np.maximum(peak, 1e-300)) * (peak > 0)
    own = any(isinstance(cell, np.ndarray) for cell in cells)
    levels = (np.stack(np.broadcast_arrays(*cells), axis=-1) if own else np.array(cells)).reshape(-1, len(blocks), 4)
    pass_cycles = levels[..., SHARE].sum(axis=1)
    # A block that never occurs must not set the peak load.
    levels[..., :RATIO] *= levels[..., SHARE:] > 0
    if not in_order:
        levels[..., SHARE] /= pass_cycles[:, None]
    used = {"membrane": direct, "bending": "bending_range"}
    scales = {name: 1.0 for name, key in used.items() if any(f"load.blocks.{i}.{key}" in values for i in blocks)}
    kind = "own-levels" if own else "levels"
    return Spectrum(kind, scales, levels, _ratio_span(levels), pass_cycles if own else pass_cycles[0], len(scales) == 1)


def _constant(values: Values) -> Spectrum:
    keys = {"membrane_range": "membrane", "force_range": "membrane", "bending_range": "bending"}
    ratio = values.get("load.stress_ratio", 0.0)
    parameters = {name: values[f"load.{key}"] for key, name in keys.items() if f"load.{key}" in values} | {
        "ratio": ratio
    }
    if "load.weibull.shape" not in values:
        return Spectrum("constant", parameters, np.zeros((1, 1, 4)), (ratio, ratio))
    weibull = {"weibull_shape": values["load.weibull.shape"], "weibull_top": np.log(values["load.weibull.cycles"])}
    return Spectrum("weibull", parameters | weibull, _weibull_nodes(), (ratio, ratio))


def _times(parameters: dict[str, Any], factor: Any, prefix: str = "") -> dict[str, Any]:
    return {prefix + name: parameters[name] * factor for name in ("membrane", "bending") if name in parameters}


def spectrum(case: GrowthCase, values: Values, in_order: bool) -> Spectrum:
    """The load as the case gives it."""
    if case.load.has_passes:
        found = (_blocks if case.load.blocks else _history)(case, values, in_order)
    else:
        found = _constant(values)
    if "load.scale" in values:
        found.parameters.update(_times(found.parameters, values["load.scale"]))
    return found


def _sizes(levels: Floats) -> Floats:
    return np.maximum(levels[..., MEMBRANE], levels[..., BENDING])


def _per_sample(reduction: Callable[..., Floats], levels: Floats, *numbers: Any) -> Any:
    """`reduction(levels, *numbers)` over the axis of levels, a few samples at a time."""
    rows = max(len(levels), *map(np.size, numbers))
    if min(len(levels), *map(np.size, numbers)) == 0:
        return np.zeros(0)
    step = max(_MOST_CELLS // levels.shape[1], 1)
    parts = [levels, *(np.reshape(number, (-1, 1)) for number in numbers)]
    pieces = [reduction(*(x[i : i + step] if len(x) > 1 else x for x in parts)) for i in range(0, rows, step)]
    return np.concatenate(pieces) if rows > 1 else pieces[0][0]


def _equivalent_size(load: Spectrum, case: GrowthCase, values: Values) -> Any:
    """The one range, as a multiple of the load's own, that gives the same mean rate."""
    m = values["law.m"]
    if load.kind == "weibull":
        from scipy.special import gamma, gammainc

        power, top = m / load.parameters["weibull_shape"], load.parameters["weibull_top"]
        return (gamma(1 + power) * gammainc(1 + power, top) / top**power + np.exp(-top)) ** (1 / m)

    def mean(levels: Floats, m: Floats, n: Floats) -> Floats:
        p = Parameters(Model(("C", "m", "n")), {"C": 1.0, "m": m, "n": n}.__getitem__)
        rate = LAWS[case.law.kind].rate
        rates = rate(p, Cycle(_sizes(levels), levels[..., RATIO], 1.0)) / rate(p, Cycle(1.0, 0.0, 1.0))
        return ((levels[..., SHARE] * rates).sum(axis=1, keepdims=True) ** (1 / m))[:, 0]

    return _per_sample(mean, load.levels, m, values.get("law.n", 1.0))


def simplified(load: Spectrum, case: GrowthCase, values: Values, own_law: bool) -> Spectrum:
    """The load that is integrated, with its peak stresses where it is a single level."""
    parameters = load.parameters
    is_power = case.law.kind in POWER_LAWS and "law.threshold" not in values and not own_law
    reducible = is_power and load.proportional and (load.kind == "weibull" or not case.model.surface_closure)
    if load.kind in ("constant", "weibull"):
        parameters = parameters | _times(parameters, 1 / (1 - parameters["ratio"]), "peak_")
    elif reducible:
        peak = _per_sample(lambda levels, _: (_sizes(levels) / (1 - levels[..., RATIO])).max(axis=1), load.levels, 0.0)
        parameters = parameters | _times(parameters, peak, "peak_") | {"ratio": 0.0}
    if load.kind == "constant" or not reducible:
        return load._replace(parameters=parameters)
    parameters |= _times(parameters, _equivalent_size(load, case, values))
    kept = {name: value for name, value in parameters.items() if not name.startswith("weibull")}
    return load._replace(kind="constant", parameters=kept, levels=np.zeros((1, 1, 4)))


def largest_levels(load: Spectrum, sample: int) -> Floats:
    """The membrane and bending ranges, and R, among which one sample's largest ΔK is found: (levels, 3)."""
    own = {name: value[sample] if np.ndim(value) else value for name, value in load.parameters.items()}
    scales = own.get("membrane", 0.0), own.get("bending", 0.0)
    if load.kind in ("constant", "weibull"):
        return np.array([[*scales, own["ratio"]]])
    levels = load.levels[sample if len(load.levels) > 1 else 0]
    return (levels[[np.argmax(_sizes(levels))]] if load.proportional else levels)[:, :SHARE] * (*scales, 1.0)
