"""The ways in which the kernels can average a load. Each sample takes the first of `STRATEGIES` that serves it."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from crackgrow.growth.averaging.condensing import condensed
from crackgrow.growth.averaging.equivalent_range import equivalent, has_equivalent
from crackgrow.growth.averaging.grids import Shelf, Tabulated
from crackgrow.growth.averaging.incomplete_gamma import incomplete_gamma
from crackgrow.growth.averaging.rate_table import SHORT_LIFE, RateTable, layout_for, table_for
from crackgrow.growth.averaging.running_sums import running_sums
from crackgrow.growth.loading.level_table import LevelTable, extreme_levels
from crackgrow.growth.packing.packed import TIGHTEST_RTOL, Packed
from crackgrow_kernels.stepping.job import ARREST, CYCLE_LIMIT, REGROUP, Outcome
from crackgrow_kernels.stepping.kernel import kernel_for
from crackgrow_kernels.stepping.launch import Loading

# The part of rtol for a table's error. The stepper has the rest.
_TABLE_SHARE = 0.1
# With no more levels than these, a sum costs less than a table.
_FEW_LEVELS = 4
# Under this rtol, a table's cells would be too small to be used twice.
_TIGHTEST_FOR_TABLE = 1e-7
# A life is brief if neither size grows by this factor.
_LEAST_GROWTH = 1.05


class Average(NamedTuple):
    """One run of the kernel."""

    loading: Loading
    # The samples for which it may be used.
    serves: Any = True
    # From the outcome, the samples whose lives stand; if that shows only afterwards.
    confirms: Callable[[Outcome], Any] | None = None


def _summed(packed: Packed) -> Loading:
    """The levels one by one. A shared table is headed by the load's own extremes."""
    model, parameters, table, count = kernel_for(packed.model), packed.parameters, packed.table, len(packed.table)
    if model.loading == "own-levels" or model.sea_states == "own":
        parameters = parameters | {"own_levels": np.arange(len(packed.counts)) * float(count * (len(table.rows) > 1))}
        model = model.but(given=(*model.given, "own_levels"))
        return Loading(model, parameters, table.rows, packed.tables, (count, 0, count, 0))
    if model.loading != "levels" or model.stepper == "cycle-by-cycle":
        # An embedded flaw asks every level at which depth the load is worst.
        searches = "centre_depth" in model.marks and (model.states or model.reverses)
        extremes_read = count if searches or "assessed_load" in parameters else 0
        return Loading(model, parameters, table.rows, packed.tables, (extremes_read, 0, count, 0))
    extremes = extreme_levels(model, table, packed.tables)
    rows = table.derived(("headed", extremes.tobytes()), lambda: np.vstack([extremes, table.acting])[None])
    return Loading(model, parameters, rows, packed.tables, (len(extremes), len(extremes), len(table.acting), 0))


def _reading(plain: Loading, own: dict[str, Any], averaging: str, **choices: Any) -> Loading:
    """With the parameters by which the kernel reads a table."""
    given = (*plain.model.given, *(name for name in own if name not in plain.parameters))
    model = plain.model.but(given=given, averaging=averaging, **choices)
    return plain._replace(model=model, parameters={**plain.parameters, **own})


def _is_averaged(packed: Packed) -> bool:
    """Whether all samples share a spectrum, and the stepper has an rtol that an approximation can take a part of."""
    loading = packed.model.loading
    shared = (loading == "weibull" and packed.model.sea_states != "own") or (
        loading == "levels" and len(packed.table.acting) > 0
    )
    return shared and packed.model.stepper == "adaptive"


def _is_even(packed: Packed) -> bool:
    """Whether the mean rate is the same for either sign of K."""
    model, (least, most) = packed.model, packed.load.ratios
    is_blind = model.law in ("paris", "piecewise") and not (model.surface_closure or model.feels_residual)
    if np.ndim(most):
        return is_blind and model.held_open
    return (is_blind and (model.held_open or most < 0)) or least == most == -1


def _equivalent_range(packed: Packed) -> Iterator[Average]:
    if has_equivalent(packed):
        yield Average(_summed(equivalent(packed)))


def _in_stages(build: Callable[..., Tabulated | None], packed: Packed) -> Iterator[Average]:
    """For Paris lines, whose sums are known in parts. A table over a random exponent may need a finer spacing."""
    model, given = packed.model, packed.parameters
    if not _is_averaged(packed) or model.states or (model.reverses and not _is_even(packed)):
        return
    for finer in 1, 256:
        tolerance = _TABLE_SHARE * (TIGHTEST_RTOL if np.ndim(given["rtol"]) else given["rtol"]) / finer
        if (found := build(model, given, packed.table, tolerance, shelf := Shelf(packed.tables))) is None:
            return
        loading = _reading(
            _summed(packed), found.parameters | {"first_leap": 2.0 ** (found.search_steps - 1)}, found.name
        )
        plan, share = (*loading.plan[:3], found.search_steps), 1 - _TABLE_SHARE * found.tolerances
        yield Average(loading._replace(tables=shelf.joined(), plan=plan, share=share), found.serves)


def _fails(out: Outcome) -> Any:
    return (out.summary[0] > 0) & ~np.isin(out.stops, (ARREST, CYCLE_LIMIT, REGROUP))


def _is_short(packed: Packed, out: Outcome) -> Any:
    """A table holds the rate without its factor C."""
    return _fails(out) & (out.summary[0] * packed.parameters.get("C", 1.0) < SHORT_LIFE)


def _is_brief(packed: Packed, out: Outcome) -> Any:
    """Whether a sample fails after so little growth that the ripples of its levels have not averaged out."""
    depth, left, right = np.where(np.arange(packed.cracks.shape[2]) < packed.counts[:, None], packed.cracks[:3], 0.0)
    sizes = np.array([depth.max(axis=1), (right - left).max(axis=1) / 2])
    return _fails(out) & (out.summary[1:3] < _LEAST_GROWTH * sizes).all(axis=0)


def _with_condensed(plain: Loading, table: LevelTable) -> tuple[Loading, list[tuple[int, int]]]:
    """With those after the load's own levels; and the first row and the length of each set, ending with its own."""
    sets = table.derived("condensed", lambda: condensed(table))
    first, count = plain.plan[1:3]
    starts = accumulate(map(len, sets), initial=first + count)
    rows = table.derived(
        ("with condensed", plain.levels[0, :first].tobytes()), lambda: np.vstack([plain.levels[0], *sets])[None]
    )
    return plain._replace(levels=rows), [*zip(starts, map(len, sets), strict=False), (first, count)]


def _rate_table(packed: Packed) -> Iterator[Average]:
    rtol, has_levels = packed.parameters["rtol"], packed.model.loading == "levels"
    if not _is_averaged(packed) or np.ndim(rtol) or rtol < _TIGHTEST_FOR_TABLE:
        return
    if (has_levels and len(packed.table.acting) <= _FEW_LEVELS) or (found := layout_for(packed)) is None:
        return
    layout, own, serves = found
    plain, sets = _with_condensed(_summed(packed), packed.table) if has_levels else (_summed(packed), [(0, 0)])
    loading = _reading(plain, own, "table", table_layout=layout)._replace(share=1 - 2 * _TABLE_SHARE)
    for ripples in (True, False)[not has_levels :]:
        table = table_for(packed, layout, loading.parameters, sets, _TABLE_SHARE * rtol, ripples)

        def confirms(out: Outcome, table: RateTable = table, ripples: bool = ripples) -> Any:
            if table.failure:
                raise table.failure
            stands = ~_is_brief(packed, out) if ripples else True
            return stands if layout.exponent else stands & ~_is_short(packed, out)

        yield Average(loading._replace(plan=(*plain.plan, table.address), allows_single=ripples), serves, confirms)


def _every_level(packed: Packed) -> Iterator[Average]:
    yield Average(_summed(packed))


# From the quickest to the one that serves all. A strategy that does not apply yields nothing.
STRATEGIES: tuple[Callable[[Packed], Iterator[Average]], ...] = (
    _equivalent_range,
    partial(_in_stages, running_sums),
    partial(_in_stages, incomplete_gamma),
    _rate_table,
    _every_level,
)


def averages(packed: Packed) -> Iterator[Average]:
    """Each is made only when it is asked for."""
    for strategy in STRATEGIES:
        yield from strategy(packed)
