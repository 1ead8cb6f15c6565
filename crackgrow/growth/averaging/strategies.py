"""The ways in which the kernels can average a load. Each sample takes the first of `STRATEGIES` that serves it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crackgrow.growth.averaging.condensing import Convergence, condensed
from crackgrow.growth.averaging.equivalent_range import equivalent, has_equivalent
from crackgrow.growth.averaging.grids import MOST_LEVELS, Shelf, Tabulated
from crackgrow.growth.averaging.incomplete_gamma import incomplete_gamma
from crackgrow.growth.averaging.rate_map import outlasts_ripples, rate_map
from crackgrow.growth.averaging.running_sums import running_sums
from crackgrow.growth.averaging.shifted_sums import shifted_sums
from crackgrow.growth.loading.level_table import LevelTable, extreme_levels
from crackgrow.growth.packing.packed import TIGHTEST_RTOL, Packed
from crackgrow_kernels.stepping.job import Outcome
from crackgrow_kernels.stepping.kernel import kernel_for
from crackgrow_kernels.stepping.launch import Loading

# The part of rtol for a table's error. The stepper has the rest, or the second part beside condensed levels.
_TABLE_SHARE, _BESIDE_CONDENSED = 0.1, 0.4
# With no more levels than these, a sum costs less than three condensed sets.
_FEW_TO_CONDENSE = 1536
_FEWEST_GROUPS = 12
_READ_EITHER_SIGN = running_sums, incomplete_gamma


class Average(NamedTuple):
    """One run of the kernel."""

    loading: Loading
    # The samples for which it may be used.
    serves: Any = True
    # From the outcome and the samples that were run, those whose lives stand; if that shows only afterwards.
    confirms: Callable[[Outcome, Any], Any] | None = None


def _summed(packed: Packed, table: LevelTable) -> Loading:
    """The levels one by one. A shared table is headed by the load's own extremes."""
    model, parameters, count = kernel_for(packed.model), packed.parameters, len(table)
    if model.loading == "own-levels" or model.sea_states == "own":
        parameters = parameters | {"own_levels": np.arange(len(packed.counts)) * float(count * (len(table.rows) > 1))}
        model = model.but(given=(*model.given, "own_levels"))
        return Loading(model, parameters, table.rows, packed.tables, (count, 0, count, 0))
    if model.loading != "levels" or model.stepper == "cycle-by-cycle":
        return Loading(
            model, parameters, table.rows, packed.tables, (count * ("assessed_load" in parameters), 0, count, 0)
        )
    extremes = extreme_levels(model, packed.table, packed.tables)
    rows = table.derived(("headed", extremes.tobytes()), lambda: np.vstack([extremes, table.acting])[None])
    return Loading(model, parameters, rows, packed.tables, (len(extremes), len(extremes), len(table.acting), 0))


def _is_averaged(packed: Packed) -> bool:
    """Whether all samples share a spectrum, and the stepper has an rtol that an approximation can take a part of."""
    loading = packed.model.loading
    shared = (loading == "weibull" and packed.model.sea_states != "own") or (
        loading == "levels" and len(packed.table.acting) > 0
    )
    return shared and packed.model.stepper == "adaptive" and not packed.model.states


def _is_even(packed: Packed) -> bool:
    """Whether the mean rate is the same for either sign of K."""
    model, (least, most) = packed.model, packed.load.ratios
    is_blind = model.law in ("paris", "piecewise") and not (model.surface_closure or model.feels_residual)
    if np.ndim(most):
        return is_blind and model.held_open
    return (is_blind and (model.held_open or most < 0)) or least == most == -1


def _equivalent_range(packed: Packed) -> Iterator[Average]:
    if has_equivalent(packed):
        constant = equivalent(packed)
        yield Average(_summed(constant, constant.table))


def _tabulated(
    build: Callable[..., Tabulated | None], packed: Packed, table: LevelTable | None = None, finer: float = 1.0
) -> Iterator[Average]:
    if not _is_averaged(packed) or (packed.model.reverses and not (_is_even(packed) and build in _READ_EITHER_SIGN)):
        return
    model, given, shelf, table = packed.model, packed.parameters, Shelf(packed.tables), table or packed.table
    tolerance = _TABLE_SHARE * (TIGHTEST_RTOL if np.ndim(given["rtol"]) else given["rtol"]) / finer
    if (found := build(model, given, table, tolerance, shelf)) is None:
        return
    own = found.parameters | {"first_leap": 2.0 ** (found.search_steps - 1)}
    model = kernel_for(model).but(
        given=(*model.given, *(name for name in own if name not in given)), averaging=found.name
    )
    plain, share = _summed(packed, table), 1 - _TABLE_SHARE * found.tolerances
    loading = Loading(model, given | own, plain.levels, shelf.joined(), (*plain.plan[:3], found.search_steps), share)
    has_ripples = build is rate_map and model.loading == "levels"
    yield Average(loading, found.serves, partial(outlasts_ripples, packed) if has_ripples else None)


def _condensed(packed: Packed) -> Iterator[Average]:
    model, table, groups = packed.model, packed.table, _FEWEST_GROUPS
    feels_ratio = model.law not in ("paris", "piecewise") or model.surface_closure or model.feels_residual
    convergence = Convergence(packed.parameters["rtol"])
    while (
        _is_averaged(packed)
        and model.loading == "levels"
        and not model.reverses
        and len(table.acting) > max(_FEW_TO_CONDENSE, 8 * groups)
    ):
        few = table.derived(("condensed", groups, feels_ratio), partial(condensed, table, groups, feels_ratio))
        tables = (found for build in (shifted_sums, rate_map) for found in _tabulated(build, packed, few))
        loading, serves, _ = next(tables if len(table) > MOST_LEVELS else iter(()), Average(_summed(packed, few)))
        yield Average(loading._replace(share=_BESIDE_CONDENSED), serves, convergence.confirms)
        groups *= 4


def _every_level(packed: Packed) -> Iterator[Average]:
    yield Average(_summed(packed, packed.table))


# From the quickest to the one that serves all. A strategy that does not apply yields nothing.
STRATEGIES: tuple[Callable[[Packed], Iterator[Average]], ...] = (
    _equivalent_range,
    *(
        partial(_tabulated, build, finer=finer)
        for build in (running_sums, incomplete_gamma, shifted_sums)
        for finer in (1, 256)
    ),
    partial(_tabulated, rate_map),
    _condensed,
    _every_level,
)


def averages(packed: Packed) -> Iterator[Average]:
    """Each is made only when it is asked for."""
    for strategy in STRATEGIES:
        yield from strategy(packed)
