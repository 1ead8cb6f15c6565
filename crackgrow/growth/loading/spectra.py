"""A case's load as a table of levels, and the numbers that scale it."""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.counting import count_cycles
from crackgrow.growth.loading import channels
from crackgrow.growth.loading.level_table import BENDING, MEMBRANE, RATIO, SHARE, LevelTable, of_samples
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.loads import is_by_scale

NO_LEVELS = LevelTable(np.zeros((1, 1, 4)))
# A law with knots needs many nodes; the others are smooth between the cuts that the quadrature makes.
_WEIBULL_NODES, _WEIBULL_NODES_WITH_KNOTS = 48, 512
_KNOTTED_LAWS = ("table", "custom", "hydrogen")
# Across a bend, this number over √rtol of nodes err by about a tenth of rtol; and there are never more than the other.
_NODES_ACROSS_BENDS, _MOST_NODES = 2.5, 2048
# R is undefined for a cycle whose peak is exactly 0, which is taken to be this part of its range lower.
_HAIR_BELOW_ZERO = -1e-12
# A Weibull load with no cap is followed to the range that is exceeded once in e to this power of cycles.
_UNCAPPED_TOP = 50.0
_USUAL_CYCLES = 1e8


class Spectrum(NamedTuple):
    """The table's ranges are multiplied by the parameters `membrane` and `bending`.

    A wholly compressive level has R above 1, or no range if it grows nothing.
    """

    kind: str
    parameters: dict[str, Any]
    table: LevelTable
    # The least and the greatest stress ratio of the cycles that can cause growth.
    ratios: tuple[Any, Any]
    pass_cycles: Any = None
    # Whether the ranges of all levels are in the same proportion. Each level's two are then equal, or one is unused.
    proportional: bool = True
    mixes: channels.Mixes = {}  # noqa: RUF012
    # What the largest range is multiplied by where it is shown.
    shown: Any = 1.0

    def take(self, rows: Any) -> "Spectrum":
        """The parameters and the levels of some of the samples."""
        own = {name: of_samples(value, rows) for name, value in self.parameters.items()}
        return self._replace(parameters=own, table=self.table.take(rows), shown=of_samples(self.shown, rows))


@cache
def _weibull_nodes(count: int) -> LevelTable:
    """Gauss's nodes and weights on (0, 1), cubed: they crowd toward the threshold, where a rate may rise as a root."""
    t, weights = np.polynomial.legendre.leggauss(count)
    t = (t + 1) / 2
    return LevelTable(np.stack([t**3, 0 * t, 0 * t, 1.5 * t**2 * weights], axis=-1)[None])


def _node_count(case: GrowthCase, values: Values) -> int:
    """With a residual stress, R differs from range to range, and most laws bend at some R."""
    law, load, rtol = case.law, case.load, values["solver.rtol"]
    usual = _WEIBULL_NODES_WITH_KNOTS if law.kind in _KNOTTED_LAWS else _WEIBULL_NODES
    bends = (law.feels_ratio and law.kind != "walker") or case.model.surface_closure
    if not bends or not load.has_residual(values):
        return usual
    needed = _MOST_NODES if np.ndim(rtol) else 2 ** np.ceil(np.log2(_NODES_ACROSS_BENDS / np.sqrt(rtol)))
    return int(np.clip(needed, usual, _MOST_NODES))


def _range_and_ratio(size: Any, peak: Any, compressive_counts: bool) -> tuple[Any, Any]:
    acts = (size > 0) & ((peak > 0) | compressive_counts)
    peak = np.where(peak == 0, _HAIR_BELOW_ZERO * size, peak)
    return np.where(acts, size, 0.0), np.where(acts, (peak - size) / np.where(acts, peak, 1.0), 0.0)


@lru_cache(maxsize=4)
def _counted(history: Any, in_order: bool, compressive_counts: bool) -> tuple[LevelTable, float]:
    """The levels of a history and its cycles a pass."""
    peak, valley, count = count_cycles(history)
    size, ratio = _range_and_ratio(peak - valley, peak, compressive_counts)
    if not in_order:
        distinct, repeats = np.unique(size + 1j * ratio, return_counts=True)
        size, ratio, count = distinct.real, distinct.imag, repeats.astype(np.float64)
    if not len(size):
        return LevelTable(np.array([[[0.0, 0.0, 0.0, 1.0]]])), 1.0
    shares = count / (1 if in_order else count.sum())
    return LevelTable(np.stack([size, size, ratio, shares], axis=-1)[None]), float(count.sum())


def _ratio_span(table: LevelTable) -> tuple[Any, Any]:
    def span() -> tuple[Any, Any]:
        acts, ratio = (table.sizes > 0) & (table.rows[..., SHARE] > 0), table.rows[..., RATIO]
        ends = ratio.min(axis=1, where=acts, initial=1.0), ratio.max(axis=1, where=acts, initial=-np.inf)
        return ends if len(table.rows) > 1 else (ends[0][0], ends[1][0])

    return table.derived("ratio span", span)


def _history(case: GrowthCase, values: Values, in_order: bool, compressive_counts: bool) -> Spectrum:
    assert case.load.history is not None
    # A case's arrays are read-only and hash, so a long history is counted once and not for every chunk.
    history: Any = case.load.history.values
    table, pass_cycles = _counted(history, in_order, compressive_counts)
    scales, mixes = channels.of_sizes(case, values)
    return Spectrum("levels", scales, table, _ratio_span(table), pass_cycles, mixes=mixes)


def _block_levels(cells: tuple[Any, ...], in_order: bool, compressive_counts: bool) -> tuple[Floats, Floats]:
    """From each block's two ranges, R, cycles and peak."""
    given = np.stack(np.broadcast_arrays(*cells), axis=-1).reshape(-1, len(cells) // 5, 5)
    levels, peak = given[..., :4].copy(), given[..., 4]
    by_peak = _range_and_ratio(levels[..., MEMBRANE], peak, compressive_counts)
    for column, value in zip((MEMBRANE, RATIO), by_peak, strict=True):
        levels[..., column] = np.where(np.isinf(peak), levels[..., column], value)
    pass_cycles = levels[..., SHARE].sum(axis=1)
    # A block that never occurs must not set the peak load.
    levels[..., :RATIO] *= levels[..., SHARE:] > 0
    if not in_order:
        levels[..., SHARE] /= pass_cycles[:, None]
    return levels, pass_cycles


@lru_cache(maxsize=16)
def _shared_blocks(cells: tuple[float, ...], *options: bool) -> tuple[LevelTable, float, tuple[float, float] | None]:
    """The table, its cycles a pass, and the membrane and bending stress of a unit range if all blocks share those."""
    levels, pass_cycles = _block_levels(cells, *options)
    ranges, sizes = levels[0, :, :RATIO], levels[0, :, :RATIO].max(axis=1, keepdims=True)
    mix = ranges[np.argmax(sizes)] / (sizes.max() or 1.0)
    if not np.allclose(ranges, sizes * mix, rtol=1e-13, atol=0):
        return LevelTable(levels), pass_cycles[0], None
    levels[0, :, :RATIO] = sizes
    return LevelTable(levels), pass_cycles[0], (mix[MEMBRANE], mix[BENDING])


def _blocks(case: GrowthCase, values: Values, in_order: bool, compressive_counts: bool) -> Spectrum:
    ratio, blocks = values.get("load.stress_ratio", 0.0), range(len(case.load.blocks or ()))
    ranges, mixes = channels.of_blocks(case, values)
    columns = [ranges.get(name, [0.0] * len(blocks)) for name in channels.NAMES]
    for key, default in ("stress_ratio", ratio), ("cycles", 0.0), ("peak_stress", np.inf):
        columns.append([values.get(f"load.blocks.{i}.{key}", default) for i in blocks])
    cells, scales = tuple(cell for block in zip(*columns, strict=True) for cell in block), dict.fromkeys(ranges, 1.0)
    if any(isinstance(cell, np.ndarray) for cell in cells):
        levels, pass_cycles = _block_levels(cells, in_order, compressive_counts)
        table = LevelTable(levels)
        return Spectrum("own-levels", scales, table, _ratio_span(table), pass_cycles, len(scales) == 1, mixes)
    table, cycles, mix = _shared_blocks(cells, in_order, compressive_counts)
    if mix is not None:
        scales = {name: part for name, part in zip(channels.NAMES, mix, strict=True) if name in scales}
    return Spectrum("levels", scales, table, _ratio_span(table), cycles, mix is not None, mixes)


def _constant(case: GrowthCase, values: Values) -> Spectrum:
    (sizes, mixes), ratio = channels.of_sizes(case, values), values.get("load.stress_ratio", 0.0)
    peaks, constants = 1 / (1 - ratio), {"ratio": ratio}
    if case.load.weibull is None:
        return Spectrum(
            "constant", sizes | scaled(sizes, peaks, "peak_") | constants, NO_LEVELS, (ratio, ratio), mixes=mixes
        )
    shape, shown = values["load.weibull.shape"], 1.0
    top = quoted = np.log(values.get("load.weibull.cycles", _USUAL_CYCLES))
    if is_by_scale(values):
        # A law with a toughness has no rate beyond the range at which fracture is judged.
        top = quoted if "law.toughness" in values else _UNCAPPED_TOP
        sizes, shown = scaled(sizes, top ** (1 / shape)), (quoted / top) ** (1 / shape)
    parameters = (
        sizes | scaled(sizes, shown * peaks, "peak_") | constants | {"weibull_shape": shape, "weibull_top": top}
    )
    nodes = _weibull_nodes(_node_count(case, values))
    return Spectrum("weibull", parameters, nodes, (ratio, ratio), mixes=mixes, shown=shown)


def scaled(parameters: dict[str, Any], factor: Any, prefix: str = "") -> dict[str, Any]:
    """The two stresses times a factor, under new names."""
    return {prefix + name: parameters[name] * factor for name in ("membrane", "bending") if name in parameters}


def spectrum(case: GrowthCase, values: Values, in_order: bool, compressive_counts: bool) -> Spectrum:
    """The load as the case gives it. With `compressive_counts`, a cycle that is never tensile still grows cracks."""
    if case.load.has_passes:
        found = (_blocks if case.load.blocks else _history)(case, values, in_order, compressive_counts)
    else:
        found = _constant(case, values)
    if "load.scale" in values:
        stresses = [name for name in found.parameters if name.endswith(("membrane", "bending"))]
        found.parameters.update({name: found.parameters[name] * values["load.scale"] for name in stresses})
    return found
