"""A case's load as a table of levels, and the numbers that scale it."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.growth.counting import count_cycles
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.loading import histories
from crackgrow.growth.loading.level_table import SHARE, LevelTable, level_columns, of_samples
from crackgrow.growth.schema.load_sizes import block_amounts
from crackgrow.growth.schema.loads import Load, is_by_scale
from crackgrow.growth.schema.sea_states import Mixture, sea_mixture

NO_LEVELS = LevelTable(np.zeros((1, 1, 4)))
# A Weibull load with no cap is followed to the range that is exceeded once in e to this power of cycles.
_UNCAPPED_TOP = 50.0
_USUAL_CYCLES = 1e8
_ANY_RATIO = -np.inf, 1.0
# How much of each kind of load one unit of a shape holds.
Mix = dict[str, Any]


class Spectrum(NamedTuple):
    """`kind` is `Model.loading`. The parameter `load_scale` multiplies every level."""

    kind: str
    parameters: dict[str, Any]
    table: LevelTable
    shapes: list[Mix]
    # The least and the greatest stress ratio of the cycles that can cause growth.
    ratios: tuple[Any, Any]
    pass_cycles: Any = None
    # Gives the parameters by which the peak of a load with no cap rises with the cycles.
    extremes: Callable[[], dict[str, Any]] | None = None
    # Gives the same load with its levels in order, if it has any.
    in_order: Callable[[], "Spectrum"] | None = None

    def extents(self) -> list[tuple[Any, Any]]:
        """The least and the most of each shape, before `load_scale`; of a Weibull load, in the cycle that it quotes."""
        if "peak" in self.parameters:
            return [(self.parameters["peak"] * self.parameters["ratio"], self.parameters["peak"])]
        return self.table.derived("extents", self.table.extents)

    def take(self, rows: Any) -> "Spectrum":
        """The parameters and the levels of some of the samples."""
        own = {name: of_samples(value, rows) for name, value in self.parameters.items()}
        return self._replace(parameters=own, table=self.table.take(rows))


def _one_shape(sizes: Mix) -> tuple[dict[str, Any], list[Mix]]:
    """Loads that rise and fall together. The size of a lone kind is kept out of the many terms that it may have."""
    if len(sizes) > 1:
        return {}, [sizes]
    return {"load_scale": next(iter(sizes.values()))}, [dict.fromkeys(sizes, 1.0)]


def _ratio_span(size: Floats, ratio: Floats) -> tuple[Any, Any]:
    return ratio.min(axis=-1, where=size > 0, initial=1.0), ratio.max(axis=-1, where=size > 0, initial=-np.inf)


@lru_cache(maxsize=4)
def _counted(history: Any, in_order: bool, compressive_counts: bool) -> Spectrum:
    """A case's arrays are read-only and hash, so a long history is counted once and not for every chunk."""
    peak, valley, count = count_cycles(history)
    if not len(count):
        peak, valley, count = np.zeros(1), np.zeros(1), np.ones(1)
    columns = level_columns(peak - valley, peak, compressive_counts)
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
    columns = level_columns(size, peak, compressive_counts)
    span = _ratio_span(columns[0], np.where(by_ratio, ratio, columns[1]))
    mix = np.ones(1) if len(kinds) == 1 else _common_mix(ranges) if given.ndim == 2 else None
    if mix is None:
        high = ranges * np.divide(peak, size, out=np.zeros_like(size), where=size > 0)[..., None]
        columns = [*np.moveaxis(high, -1, 0), *np.moveaxis(high - ranges, -1, 0)]
    shapes = [{kind: 1.0} for kind in kinds] if mix is None else [dict(zip(kinds, mix.tolist(), strict=True))]
    rows = np.stack([*columns, cycles if in_order else cycles / pass_cycles[..., None]], axis=-1)
    table = LevelTable(rows if given.ndim == 3 else rows[None], 2 * (mix is None))
    return Spectrum("own-levels" if given.ndim == 3 else "levels", {}, table, shapes, span, pass_cycles)


_of_shared_blocks = lru_cache(maxsize=16)(_of_blocks)


def _of_states(states: int, shapes: int, cells: tuple[Any, ...], in_order: bool) -> tuple[LevelTable, Any]:
    """`cells` has the rows of the table, end to end."""
    rows = np.stack(np.broadcast_arrays(*cells), axis=-1)
    rows = rows.reshape(*rows.shape[:-1], len(cells) // (states * shapes + 1), states * shapes + 1)
    pass_cycles = rows[..., SHARE].sum(axis=-1)
    # A block that never occurs must not set the peak load.
    rows *= rows[..., SHARE:] > 0
    rows[..., SHARE] /= 1 if in_order else pass_cycles[..., None]
    return LevelTable(rows if rows.ndim == 3 else rows[None], states), pass_cycles


_of_shared_states = lru_cache(maxsize=16)(_of_states)


def _transients(load: Load, names: list[str], values: Values, in_order: bool) -> Spectrum:
    """A block with fewer states than another repeats its last."""
    blocks, cells = load.blocks or [], []
    states = max(len(block.states or ()) for block in blocks)
    for place in range(len(blocks)):
        amounts = [block_amounts(load, place, name, values) for name in names]
        cells += [own[min(state, len(own) - 1)] for state in range(states) for own in amounts]
        cells.append(values[f"load.blocks.{place}.cycles"])
    varies = any(isinstance(cell, np.ndarray) for cell in cells)
    table, cycles = (_of_states if varies else _of_shared_states)(states, len(names), tuple(cells), in_order)
    return Spectrum("own-levels" if varies else "levels", {}, table, [{x: 1.0} for x in names], _ANY_RATIO, cycles)


@lru_cache(maxsize=4)
def _histories(names: tuple[str, ...], columns: tuple[Any, ...], in_order: bool) -> Spectrum:
    table, cycles = histories.counted(np.column_stack(columns), in_order)
    return Spectrum("levels", {}, table, [{name: 1.0} for name in names], _ANY_RATIO, cycles)


def _blocks(load: Load, kinds: list[str], values: Values, *options: bool) -> Spectrum:
    keys = {"stress_ratio": values.get("load.stress_ratio", 0.0), "cycles": 0.0, "peak_stress": np.inf}
    keys |= {KINDS[kind].range_key: 0.0 for kind in kinds}
    blocks = range(len(load.blocks or ()))
    cells = tuple(values.get(f"load.blocks.{i}.{key}", absent) for i in blocks for key, absent in keys.items())
    varies = any(isinstance(cell, np.ndarray) for cell in cells)
    return (_of_blocks if varies else _of_shared_blocks)(tuple(kinds), cells, *options)


def _extremes(shape: Any, lines: list[tuple[Any, Any]]) -> dict[str, Any]:
    """See `limits._rarity`."""
    keys = (f"extreme_{key}_{i}" for i in range(len(lines)) for key in ("base", "rise"))
    return dict(zip(keys, chain(*lines), strict=True)) | {"extreme_power": 1 / shape}


def _sea_table(mixture: Mixture) -> LevelTable:
    """A state's ranges are those of the roughest, times its size."""
    parts = np.atleast_2d(mixture.parts)
    return LevelTable(np.stack([parts, 0 * parts, parts, 0 * parts + mixture.shares], axis=-1))


_shared_sea_table = lru_cache(maxsize=16)(_sea_table)


def _constant(load: Load, sizes: Mix, values: Values) -> Spectrum:
    (parameters, shapes), ratio = _one_shape(sizes), values.get("load.stress_ratio", 0.0)
    parameters |= {"ratio": ratio, "peak": 1 / (1 - ratio)}
    if load.sea_states:
        mixture = sea_mixture(load.sea_states, values)
        parameters |= {"range": mixture.roughest * _UNCAPPED_TOP**0.5, "peak": mixture.quoted / (1 - ratio)}
        parameters |= {"weibull_shape": 2.0, "weibull_top": _UNCAPPED_TOP}
        table = (_shared_sea_table if mixture.parts.ndim == 1 else _sea_table)(mixture)
        return Spectrum(
            "weibull", parameters, table, shapes, (ratio, ratio), None, lambda: _extremes(2.0, mixture.extreme_lines)
        )
    if load.weibull is None:
        return Spectrum("constant", parameters, NO_LEVELS, shapes, (ratio, ratio))
    shape, quoted = values["load.weibull.shape"], np.log(values.get("load.weibull.cycles", _USUAL_CYCLES))
    top, size = quoted if load.weibull.capped else _UNCAPPED_TOP, quoted ** (1 / shape) if is_by_scale(values) else 1.0
    parameters |= {"range": size * (top / quoted) ** (1 / shape), "peak": size / (1 - ratio)}
    parameters |= {"weibull_shape": shape, "weibull_top": top}
    # Beside its scale, a load's `cycles` can only be there to ask that fracture be judged at no less.
    lines = [(0.0, 1 / quoted), *[(1.0, 0.0)] * (is_by_scale(values) and "load.weibull.cycles" in values)]
    extremes = None if load.weibull.capped else lambda: _extremes(shape, lines)
    return Spectrum("weibull", parameters, NO_LEVELS, shapes, (ratio, ratio), extremes=extremes)


def spectrum(load: Load, geometry: str, values: Values, in_order: bool, compressive_counts: bool) -> Spectrum:
    """The load as the case gives it. With `compressive_counts`, a cycle that is never tensile still grows cracks."""
    if load.has_states:
        names = [*load.kinds(geometry, values), *load.profile_names]
        columns: Any = load.histories and tuple(load.histories[name] for name in names)
        found = _histories(tuple(names), columns, in_order) if columns else _transients(load, names, values, in_order)
    elif load.blocks:
        found = _blocks(load, load.kinds(geometry, values), values, in_order, compressive_counts)
    elif load.history:
        scale, shapes = _one_shape(load.sizes(geometry, values))
        history: Any = load.history.values
        found = _counted(history, in_order, compressive_counts)._replace(parameters=scale, shapes=shapes)
    else:
        found = _constant(load, load.sizes(geometry, values), values)
    if load.has_passes:
        found = found._replace(in_order=partial(spectrum, load, geometry, values, True, compressive_counts))
    if "load.scale" not in values:
        return found
    scale = found.parameters.get("load_scale", 1.0) * values["load.scale"]
    return found._replace(parameters=found.parameters | {"load_scale": scale})
