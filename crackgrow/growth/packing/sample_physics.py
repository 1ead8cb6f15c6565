"""The physics on NumPy arrays, with any functions of the user's."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.errors import InputError
from crackgrow.growth.loading.level_table import extreme_levels, of_samples
from crackgrow.growth.own_law.function import checked
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.cracks import Crack, Setting
from crackgrow_kernels.formulas import laws, retardation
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
    enveloped: bool = False

    def _measured(self, measure: Measure) -> list[Any]:
        every_level = from_row(list(self.table.T if self.table.ndim == 3 else self.table.T[:, :, None]), *self[1:])
        return [np.atleast_2d(value) for value in measure(every_level)]

    def total(self, measure: Callable[[Cycles], Any]) -> Any:
        """The sum."""
        return self._measured(lambda level: [measure(level)])[0].sum(axis=0)

    def largest(self, measure: Measure, outputs: int) -> list[Any]:
        """The maxima."""
        return [value.max(axis=0) for value in self._measured(measure)]


def user_geometry(function: Callable[..., Any], geometry: Geometry) -> Solution:
    """`function(depth, half_length)` gives Y in K = Y·σ·√(πa): one for a through crack, else (deepest, tip)."""

    def solution(x: Flaw) -> tuple[UnitK, ...]:
        a, factors = x.a, function(np.abs(x.a), np.abs(x.c))
        if geometry.is_elliptical and (not isinstance(factors, tuple | list) or len(factors) != 2):
            raise InputError("geometry: the function must return two factors, for the deepest point and the tips")
        points = factors if geometry.is_elliptical else [factors]
        return tuple(
            UnitK(k, 0.0, k) for k in (checked("geometry", y, np.shape(a)) * np.sqrt(np.pi * a) for y in points)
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
    levels = ArrayLevels(rows, model.states, model.enveloped)
    law = functions.law or model.growth_law
    return Physics(model, p, levels, Tables.of(packed.tables, model.table_sizes), law, functions.geometry)


def with_constraint(packed: Packed, functions: Functions) -> Packed:
    """With an overload's zone as the thickness makes it under the first peak K. K rises later, so that is safe."""
    physics, crack = physics_of(packed, np.arange(len(packed.counts)), functions, True), Crack(*packed.cracks[:3, :, 0])
    (point,) = physics.front(crack.depth, crack.half_length, Setting())
    (k_max,) = physics.levels.largest(lambda level: [physics.swing(point, level)[2]], 1)
    k_max, p = np.maximum(k_max, 0.0), physics.p
    return packed.changed(zone_constraint=retardation.constraint(k_max, p.yield_strength, p.thickness))
