"""The ways in which the kernel can average a load, from the quickest to the exact."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from crackgrow.growth.averaging.condensing import condensed
from crackgrow.growth.averaging.incomplete_gamma import incomplete_gamma
from crackgrow.growth.averaging.rate_map import rate_map
from crackgrow.growth.averaging.running_sums import running_sums
from crackgrow.growth.averaging.shifted_sums import shifted_sums
from crackgrow.growth.grids import Shelf, Tabulated
from crackgrow.growth.loads.extremes import extreme_levels
from crackgrow.growth.loads.level_table import LevelTable
from crackgrow.growth.loads.power_laws import STAGED_LAWS
from crackgrow.growth.packing.packed import TIGHTEST_RTOL, Packed
from crackgrow_kernels.stepping.launch import Loading

# The part of rtol for a table's error. The stepper has the rest.
_TABLE_SHARE = 0.1
# The parts for the difference between the lives from two sets of condensed levels, and for the stepper beside it.
CONDENSED_SHARE, _BESIDE_CONDENSED = 0.15, 0.4
# With no more levels than these, a sum costs less than three condensed sets.
_FEW_TO_CONDENSE = 1536
_FEWEST_GROUPS = 12
# A map is made from no more levels than this.
_MOST_FOR_MAP = 50_000


class Attempt(NamedTuple):
    """`serves` says which samples it can be used for. A `rough` life stands only if the two attempts before agree."""

    loading: Loading
    serves: Any = True
    rough: bool = False


def _summed(packed: Packed, table: LevelTable) -> Loading:
    """The levels one by one. A shared table is headed by the load's own extremes."""
    model, parameters, count = packed.model, packed.parameters, len(table)
    if model.loading == "own-levels":
        parameters = parameters | {"own_levels": np.arange(len(packed.counts)) * float(count * (len(table.rows) > 1))}
        return Loading(
            model.but(given=(*model.given, "own_levels")),
            parameters,
            table.rows,
            packed.tables,
            (count, 0, count, 0),
        )
    if model.loading != "levels" or model.stepper == "cycle-by-cycle":
        return Loading(model, parameters, table.rows, packed.tables, (0, 0, count, 0))
    extremes = extreme_levels(model, packed.table, packed.tables)
    rows = table.derived(("headed", extremes.tobytes()), lambda: np.vstack([extremes, table.acting])[None])
    return Loading(model, parameters, rows, packed.tables, (len(extremes), len(extremes), len(table.acting), 0))


def _tabulated(packed: Packed, table: LevelTable, tolerance: float) -> Attempt | None:
    model, given, shelf = packed.model, packed.parameters, Shelf(packed.tables)
    found: Tabulated | None = None
    if model.feels_residual:
        way, found = "shifted-sums", shifted_sums(model, given, table, tolerance, shelf)
    elif model.loading == "weibull" and model.law in STAGED_LAWS:
        way, found = "incomplete-gamma", incomplete_gamma(model.law, given, tolerance, shelf)
    elif model.law in STAGED_LAWS:
        way, found = "running-sums", running_sums(model, given, table, tolerance, shelf)
    elif len(table) <= _MOST_FOR_MAP:
        way, found = "rate-map", rate_map(model, given, table, packed.tables, tolerance, shelf)
    if found is None:
        return None
    plain = _summed(packed, table)
    own = found.parameters | {"first_leap": 2.0 ** (found.search_steps - 1)}
    model = model.but(given=(*model.given, *(name for name in own if name not in given)), averaging=way)
    plan, share = (*plain.plan[:3], found.search_steps), 1 - _TABLE_SHARE * found.tolerances
    return Attempt(Loading(model, given | own, plain.levels, shelf.joined(), plan, share), found.serves)


def attempts(packed: Packed) -> Iterator[Attempt]:
    """Each is made only if the ones before have left samples unanswered. The last serves all."""
    model, table, rtol = packed.model, packed.table, packed.parameters["rtol"]
    averaged = model.stepper == "adaptive" and model.loading in ("levels", "weibull")
    if averaged and (model.loading == "weibull" or len(table.acting)):
        tolerance = _TABLE_SHARE * (TIGHTEST_RTOL if np.ndim(rtol) else rtol)
        for finer in (1, 1 / 256)[: packed.load.proportional * (1 + (model.law in STAGED_LAWS))]:
            if attempt := _tabulated(packed, table, tolerance * finer):
                yield attempt
        groups, feels_ratio = (
            _FEWEST_GROUPS,
            model.law not in ("paris", "piecewise") or model.surface_closure or model.feels_residual,
        )
        while model.loading == "levels" and len(table.acting) > max(_FEW_TO_CONDENSE, 8 * groups):
            few = table.derived(("condensed", groups, feels_ratio), lambda: condensed(table, groups, feels_ratio))  # noqa: B023
            attempt = (
                _tabulated(packed, few, tolerance) if packed.load.proportional and len(table) > _MOST_FOR_MAP else None
            )
            attempt = attempt or Attempt(_summed(packed, few))
            yield Attempt(attempt.loading._replace(share=_BESIDE_CONDENSED), attempt.serves, rough=True)
            groups *= 4
    yield Attempt(_summed(packed, table))
