"""For any other law: the maps that some samples need, and the parameters by which the kernel reads them.

One constant that shapes the law may differ between samples. Each sample then reads the cubic through the maps of four
values of it, which stand at whole multiples of a spacing in its logarithm, so that no result depends on the chunk.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.averaging import mapping
from crackgrow.growth.averaging.grids import MOST_LEVELS, Shelf, Tabulated
from crackgrow.growth.averaging.mapping import Map, Source
from crackgrow.growth.averaging.power_laws import STAGED_LAWS
from crackgrow.growth.averaging.running_sums import ranges_of, searched
from crackgrow.growth.loading.level_table import SIZE, LevelTable
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.model import Model
from crackgrow_kernels.stepping.job import ARREST, CYCLE_LIMIT, REGROUP, Outcome

# The constants that only scale a law's rate, threshold or toughness, and the values with which a map is made.
_SCALES = {"C": 1.0, "delta_k0": 1.0, "intrinsic_size": 0.0, "critical_k": np.inf}
_SHAPES = ("n", "p", "q", "cth_positive", "cth_negative", "closure_a0", "closure_a1", "threshold", "fugacity")
_WEIBULL = ("weibull_shape", "weibull_top", "ratio")
# These leave each level's threshold where it is, so the mean rate changes smoothly with them.
_MAY_VARY = {"n", "p", "q", "fugacity", "weibull_shape"}
# The hydrogen law's knees move with the gas, so its maps are all over the rate in one gas.
_HELD = {"fugacity": 1.0}
# In octaves, from the first that is tried.
_SPACINGS = (1 / 4, 1 / 16, 1 / 64)
# The cubic may err by so many times the tolerance.
_CUBIC_TOLERANCES = 2
_PLACE = ("start", *Map._fields[1:])
# With no more levels than these for each map that is read, a sum costs less.
_FEW_LEVELS = 3
# A life is brief if neither size grows by this factor.
_LEAST_GROWTH = 1.05


class _Maps:
    """Those of one kind of point, by the value of the constant that varies."""

    def __init__(self, source: Source, table: LevelTable, key: Any, varying: str | None, tolerance: float) -> None:
        self._source, self._table, self._varying = source, table, varying
        self._key, self._tolerance = (key, varying, tolerance), tolerance

    def _kept(self, kind: str, value: Any, work_out: Callable[[], Any]) -> Any:
        return self._table.derived((kind, self._key, value), work_out)

    def _at(self, octave: float) -> Source:
        return self._source.with_constant(self._varying, 2.0**octave) if self._varying else self._source

    def made(self, octave: float = 0.0) -> Map | None:
        """None if no map is good enough."""
        return self._kept("map", octave, lambda: mapping.made(self._at(octave), self._tolerance))

    def _probed(self, octave: float) -> Floats:
        return self._kept("probe", octave, lambda: mapping.probed(self._at(octave)))

    def around(self, cell: float, spacing: float) -> list[Map] | None:
        """The four maps for a cell, if the cubic through them is good enough at its middle."""
        octaves = [(cell + i) * spacing for i in (-1, 0, 1, 2)]

        def error() -> float:
            return mapping.error_halfway(
                self._source, list(map(self._probed, octaves)), self._probed((cell + 0.5) * spacing)
            )

        if not self._kept("error", (cell, spacing), error) <= _CUBIC_TOLERANCES * self._tolerance:
            return None
        found = [own for octave in octaves if (own := self.made(octave))]
        return found if len(found) == len(octaves) else None


def _of_one(maps: _Maps, shelf: Shelf) -> tuple[dict[str, Any], Any]:
    if (found := maps.made()) is None:
        return {}, False
    return {f"{name}_0": x for name, x in zip(_PLACE, (shelf.add(found.values), *found[1:]), strict=True)}, True


def _of_many(maps: _Maps, values: Floats, shelf: Shelf) -> tuple[dict[str, Any], Any]:
    octaves, starts = np.log2(values), dict[int, float]()
    places, fraction, serves = np.zeros((4, 4, len(values))), np.zeros(len(values)), np.zeros(len(values), bool)
    for spacing in _SPACINGS:
        cells = np.where(serves, np.nan, np.floor(octaves / spacing))
        for cell in np.unique(cells[np.isfinite(cells)]).tolist():
            inside = cells == cell
            for node, own in enumerate(maps.around(cell, spacing) or ()):
                if id(own) not in starts:
                    starts[id(own)] = shelf.add(own.values)
                places[node][:, inside] = np.array([starts[id(own)], *own[1:]])[:, None]
                fraction[inside], serves[inside] = octaves[inside] / spacing - cell, True
    names = (f"{name}_{node}" for node in range(4) for name in _PLACE)
    return dict(zip(names, places.reshape(16, -1), strict=True)) | {"fraction": fraction}, serves


def _constants(model: Model, given: dict[str, Any]) -> dict[str, Any]:
    constants = {name: given[name] for name in _SHAPES + _WEIBULL * (model.loading == "weibull") if name in given}
    constants |= {name: value for name, value in _SCALES.items() if name in given}
    return constants | ({"threshold": 1.0} if model.law == "hartman-schijve" else {})


def rate_map(
    model: Model, given: dict[str, Any], table: LevelTable, tolerance: float, shelf: Shelf
) -> Tabulated | None:
    """None if the law's shape differs between samples in any other way, or if no map is good enough."""
    if model.law in STAGED_LAWS or model.feels_residual or len(table) > MOST_LEVELS:
        return None
    if (model.jumps and "intrinsic_size" in given) or model.uncapped or model.law.startswith("smooth-"):
        return None
    constants, tables = _constants(model, given), shelf.first
    varying = [name for name, value in constants.items() if np.ndim(value)]
    if varying and (len(varying) > 1 or varying[0] not in _MAY_VARY or model.jumps):
        return None
    if (model.table_sizes.nodes or len(table)) <= _FEW_LEVELS * (4 if varying else 1) or (
        model.jumps and not constants["threshold"]
    ):
        return None
    held = {name: value for name, value in _HELD.items() if name in varying}
    constants |= dict.fromkeys(varying, 1.0)
    found: dict[str, Any] = dict(held)
    serves, steps = True, 0
    for prefix in ("", "surface_")[: 1 + (model.surface_closure and model.loading != "weibull")]:
        key = model.law, model.interaction, prefix, tuple(constants.items()), tables.tobytes()

        def source_for(prefix: str = prefix) -> Source:
            levels = np.zeros((model.table_sizes.nodes, 4))
            if model.loading != "weibull":
                levels = table.acting.copy()
                levels[:, SIZE] = ranges_of(table, prefix).felt
            return Source(model, constants, held, levels, tables)

        source = table.derived(("source", key, tuple(varying)), source_for)
        maps = _Maps(source, table, key, next(iter(varying), None), tolerance)
        own, good = _of_many(maps, given[varying[0]], shelf) if varying else _of_one(maps, shelf)
        found |= {f"{prefix}map_{name}": value for name, value in (own | source.description).items()}
        serves = serves & good
        if model.jump_keys:
            ranges = ranges_of(table, prefix)
            stairs = table.derived(("stairs", key), lambda: source.stairs(ranges.places))  # noqa: B023
            found |= searched(ranges, prefix, shelf) | {f"{prefix}stairs": shelf.add(stairs)}
            steps = max(steps, ranges.search_steps)
    return Tabulated("rate-map", found, serves, 2 + _CUBIC_TOLERANCES * len(varying), steps) if np.any(serves) else None


def outlasts_ripples(packed: Packed, out: Outcome, _: Any) -> Any:
    """False where a sample fails after so little growth that a map's ripples have not averaged out."""
    depth, left, right = np.where(np.arange(packed.cracks.shape[2]) < packed.counts[:, None], packed.cracks[:3], 0.0)
    sizes = np.array([depth.max(axis=1), (right - left).max(axis=1) / 2])
    fails = (out.summary[0] > 0) & ~np.isin(out.stops, (ARREST, CYCLE_LIMIT, REGROUP))
    return ~(fails & (out.summary[1:3] < _LEAST_GROWTH * sizes).all(axis=0))
