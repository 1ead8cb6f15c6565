"""The physics on NumPy arrays, with any functions of the user's."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.errors import InputError
from crackgrow.growth.loading.level_table import extreme_levels, of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.schema.laws import K_UNIT, RATE_UNIT, Law
from crackgrow_kernels.formulas import laws
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.record import Flaw, Geometry, Solution
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.levels import Cycles, Measure, from_row
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.physics import Physics


class ArrayLevels(NamedTuple):
    """Levels down the first axis, cracks along the second. `table` is (levels, columns), or has that for each crack."""

    table: NDArray[np.float64]
    states: int = 0

    def _measured(self, measure: Measure) -> list[Any]:
        every_level = from_row(list(self.table.T if self.table.ndim == 3 else self.table.T[:, :, None]), self.states)
        return [np.atleast_2d(value) for value in measure(every_level)]

    def total(self, measure: Callable[[Cycles], Any]) -> Any:
        """The sum."""
        return self._measured(lambda level: [measure(level)])[0].sum(axis=0)

    def largest(self, measure: Measure, outputs: int) -> list[Any]:
        """The maxima."""
        return [value.max(axis=0) for value in self._measured(measure)]


def _checked(name: str, result: Any, shape: tuple[int, ...]) -> NDArray[np.float64]:
    try:
        array = np.broadcast_to(np.asarray(result, dtype=np.float64), shape)
    except (TypeError, ValueError):
        raise InputError(f"{name}: the function must return numbers, in the shape of its arguments") from None
    if not np.all(array >= 0):
        raise InputError(f"{name}: the function returned a negative number or NaN")
    return array


def user_law(function: Callable[..., Any], law: Law) -> laws.Law:
    """`function(delta_k, stress_ratio)` in the law's units. It sees only ranges above 0."""
    rate_factor, k_factor = units.factor(law.rate_unit, RATE_UNIT), units.factor(law.k_unit, K_UNIT)

    def rate(p: Any, cycle: laws.Cycle) -> Any:
        delta_k, ratio = np.broadcast_arrays(cycle.delta_k / k_factor, cycle.ratio)
        opens = np.isfinite(delta_k) & (delta_k > 0) & (ratio < 1)
        rates = np.zeros(delta_k.shape)
        if opens.any():
            rates[opens] = _checked("law", function(delta_k[opens], ratio[opens]), (int(opens.sum()),))
        # An infinite rate is fast fracture.
        return np.minimum(rates * rate_factor, 1e30)

    return laws.Law(rate)


def user_geometry(function: Callable[..., Any], geometry: Geometry) -> Solution:
    """`function(depth, half_length)` gives Y in K = Y·σ·√(πa): one for a through crack, else (deepest, tip)."""

    def solution(x: Flaw) -> tuple[UnitK, ...]:
        a, factors = x.a, function(np.abs(x.a), np.abs(x.c))
        if geometry.is_elliptical and (not isinstance(factors, tuple | list) or len(factors) != 2):
            raise InputError("geometry: the function must return two factors, for the deepest point and the tips")
        points = factors if geometry.is_elliptical else [factors]
        return tuple(
            UnitK(k, 0.0, k) for k in (_checked("geometry", y, np.shape(a)) * np.sqrt(np.pi * a) for y in points)
        )

    return solution


class Functions(NamedTuple):
    """A user's, in place of the case's law and geometry."""

    law: laws.Law | None = None
    geometry: Solution | None = None


def physics_of(packed: Packed, samples: Any, functions: Functions, peaks_only: bool = False) -> Physics:
    """The formulas with the numbers of one sample, or of the sample of each crack in an array.

    With `peaks_only`, the levels are just those at which a stop can be reached first.
    """
    model, table = packed.model, packed.table
    own = {name: np.asarray(of_samples(value, samples), np.float64)[()] for name, value in packed.parameters.items()}
    p = Parameters(model, own.__getitem__)
    rows = table.rows[samples if len(table.rows) > 1 else 0]
    if peaks_only and model.loading == "levels":
        rows = extreme_levels(model, table, packed.tables)
    levels = ArrayLevels(rows, model.states)
    law = functions.law or laws.LAWS[model.law]
    return Physics(model, p, levels, Tables.of(packed.tables, model.table_sizes), law, functions.geometry)
