"""A case's load as a table of levels, and the numbers that scale it."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.counting import count_cycles
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.loading.level_table import LevelTable, of_samples
from crackgrow.growth.schema.loads import Load, is_by_scale

NO_LEVELS = LevelTable(np.zeros((1, 1, 4)))
# R is undefined for a cycle whose peak is exactly 0, which is taken to be this part of its range lower.
_HAIR_BELOW_ZERO = -1e-12
# A Weibull load with no cap is followed to the range that is exceeded once in e to this power of cycles.
_UNCAPPED_TOP = 50.0
_USUAL_CYCLES = 1e8
# How much of each kind of load one unit of a shape holds.
Mix = dict[str, Any]


class Spectrum(NamedTuple):
    """`kind` is `Model.loading`. The parameter `load_scale` multiplies every level.

    A wholly compressive level has R above 1, or no range if it grows nothing.
    """

    kind: str
    parameters: dict[str, Any]
    table: LevelTable
    shapes: list[Mix]
    # The least and the greatest stress ratio of the cycles that can cause growth.
    ratios: tuple[Any, Any]
    pass_cycles: Any = None

    def take(self, rows: Any) -> "Spectrum":
        """The parameters and the levels of some of the samples."""
        own = {name: of_samples(value, rows) for name, value in self.parameters.items()}
        return self._replace(parameters=own, table=self.table.take(rows))


def _one_shape(sizes: Mix) -> tuple[dict[str, Any], list[Mix]]:
    """Loads that rise and fall together. The size of a lone kind is kept out of the many terms that it may have."""
    if len(sizes) > 1:
        return {}, [sizes]
    return {"load_scale": next(iter(sizes.values()))}, [dict.fromkeys(sizes, 1.0)]


def _level_columns(size: Floats, peak: Floats, compressive_counts: bool) -> list[Floats]:
    acts = (size > 0) & ((peak > 0) | compressive_counts)
    peak = np.where(peak == 0, _HAIR_BELOW_ZERO * size, peak)
    return [size * acts, np.where(acts, (peak - size) / np.where(acts, peak, 1.0), 0.0), peak * acts]


def _ratio_span(size: Floats, ratio: Floats) -> tuple[Any, Any]:
    return ratio.min(axis=-1, where=size > 0, initial=1.0), ratio.max(axis=-1, where=size > 0, initial=-np.inf)


@lru_cache(maxsize=4)
def _counted(history: Any, in_order: bool, compressive_counts: bool) -> Spectrum:
    """A case's arrays are read-only and hash, so a long history is counted once and not for every chunk."""
    peak, valley, count = count_cycles(history)
    if not len(count):
        peak, valley, count = np.zeros(1), np.zeros(1), np.ones(1)
    columns = _level_columns(peak - valley, peak, compressive_counts)
    if not in_order:
        _, firsts, repeats = np.unique(columns[0] + 1j * columns[2], return_index=True, return_counts=True)
        columns, count = [column[firsts] for column in columns], repeats.astype(np.float64)
    table = LevelTable(np.stack([*columns, count / (1 if in_order else count.sum())], axis=-1)[None])
    return Spectrum("levels", {}, table, [], _ratio_span(*columns[:2]), float(count.sum()))


def _common_mix(ranges: Floats) -> Floats | None:
    """From (blocks, kinds): the kinds in a unit range, if all blocks have them in the same proportion."""
    sizes = ranges.max(axis=1, keepdims=True)
    mix = ranges[np.argmax(sizes)] / (sizes.max() or 1.0)
    return mix if np.allclose(ranges, sizes * mix, rtol=1e-13, atol=0) else None


def _of_blocks(kinds: tuple[str, ...], cells: tuple[Any, ...], in_order: bool, compressive_counts: bool) -> Spectrum:
    """`cells` has each block's R, cycles and peak, and its range of each kind."""
    given = np.stack(np.broadcast_arrays(*cells), axis=-1)
    given = given.reshape(*given.shape[:-1], len(cells) // (3 + len(kinds)), 3 + len(kinds))
    # A block that never occurs must not set the peak load.
    ratio, cycles, peak, ranges = given[..., 0], given[..., 1], given[..., 2], given[..., 3:] * (given[..., 1:2] > 0)
    size, by_ratio, pass_cycles = ranges.max(axis=-1), np.isinf(peak), cycles.sum(axis=-1)
    peak = np.where(by_ratio, size / (1 - ratio), peak * (cycles > 0))
    columns = _level_columns(size, peak, compressive_counts)
    span = _ratio_span(columns[0], np.where(by_ratio, ratio, columns[1]))
    mix = np.ones(1) if len(kinds) == 1 else _common_mix(ranges) if given.ndim == 2 else None
    if mix is None:
        high = ranges * np.divide(peak, size, out=np.zeros_like(size), where=columns[0] > 0)[..., None]
        columns = [*np.moveaxis(high, -1, 0), *np.moveaxis(high - ranges * (columns[0] > 0)[..., None], -1, 0)]
    shapes = [{kind: 1.0} for kind in kinds] if mix is None else [dict(zip(kinds, mix.tolist(), strict=True))]
    rows = np.stack([*columns, cycles if in_order else cycles / pass_cycles[..., None]], axis=-1)
    table = LevelTable(rows if given.ndim == 3 else rows[None], 2 * (mix is None))
    return Spectrum("own-levels" if given.ndim == 3 else "levels", {}, table, shapes, span, pass_cycles)


_of_shared_blocks = lru_cache(maxsize=16)(_of_blocks)


def _blocks(load: Load, kinds: list[str], values: Values, *options: bool) -> Spectrum:
    keys = {"stress_ratio": values.get("load.stress_ratio", 0.0), "cycles": 0.0, "peak_stress": np.inf}
    keys |= {KINDS[kind].range_key: 0.0 for kind in kinds}
    blocks = range(len(load.blocks or ()))
    cells = tuple(values.get(f"load.blocks.{i}.{key}", absent) for i in blocks for key, absent in keys.items())
    varies = any(isinstance(cell, np.ndarray) for cell in cells)
    return (_of_blocks if varies else _of_shared_blocks)(tuple(kinds), cells, *options)


def _constant(load: Load, sizes: Mix, values: Values) -> Spectrum:
    (parameters, shapes), ratio = _one_shape(sizes), values.get("load.stress_ratio", 0.0)
    parameters |= {"ratio": ratio, "peak": 1 / (1 - ratio)}
    if load.weibull is None:
        return Spectrum("constant", parameters, NO_LEVELS, shapes, (ratio, ratio))
    shape = values["load.weibull.shape"]
    top = quoted = np.log(values.get("load.weibull.cycles", _USUAL_CYCLES))
    if is_by_scale(values):
        # A law with a toughness has no rate beyond the range at which fracture is judged.
        top = quoted if "law.toughness" in values else _UNCAPPED_TOP
        parameters |= {"range": top ** (1 / shape), "peak": quoted ** (1 / shape) / (1 - ratio)}
    parameters |= {"weibull_shape": shape, "weibull_top": top}
    return Spectrum("weibull", parameters, NO_LEVELS, shapes, (ratio, ratio))


def spectrum(load: Load, geometry: str, values: Values, in_order: bool, compressive_counts: bool) -> Spectrum:
    """The load as the case gives it. With `compressive_counts`, a cycle that is never tensile still grows cracks."""
    if load.blocks:
        found = _blocks(load, load.kinds(geometry, values), values, in_order, compressive_counts)
    elif load.history:
        scale, shapes = _one_shape(load.sizes(geometry, values))
        history: Any = load.history.values
        found = _counted(history, in_order, compressive_counts)._replace(parameters=scale, shapes=shapes)
    else:
        found = _constant(load, load.sizes(geometry, values), values)
    if "load.scale" not in values:
        return found
    scale = found.parameters.get("load_scale", 1.0) * values["load.scale"]
    return found._replace(parameters=found.parameters | {"load_scale": scale})
