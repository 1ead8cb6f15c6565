"""For a power law whose R a residual stress shifts: the sum over the levels, as a table over that shift.

Every rate is C·k^m times a function of Kres/k, where k is the ΔK of a unit range. The places are evenly spaced in the
logarithm of the load's highest Kmax + Kres over its largest ΔK. With a threshold there is a row for each cut.

A level's rate bends where it shuts, or where its valley passes 0. Near a bend that shows, the table holds NaN, and the
kernel sums the levels.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.averaging.grids import MOST_LEVELS, Shelf, Tabulated, columns_for, halfway, shelved, spacing_for
from crackgrow.growth.averaging.power_laws import unit_rate
from crackgrow.growth.averaging.running_sums import ranges_of, searched
from crackgrow.growth.loading.level_table import PEAK, SHARE, LevelTable
from crackgrow_kernels.formulas.laws import POWER_LAWS, shifted
from crackgrow_kernels.model import Model

# In octaves: from a crack that is all but shut, to a residual stress of a thousand times the largest range.
_FROM, _TO = -4, 10
# The places in an octave, at first and at most. Their number doubles as often as the table has room.
_FIRST_DENSITY, _MOST_DENSITY = 8, 2048
# Limits on a table's items and on the rates worked out for it; and on those of each of the tables for a random m.
_LIMITS, _LIMITS_FOR_EACH_M = (2**22, 4e7), (2**18, 1e7)
_MOST_CELLS = 2**16
# With no more levels than these, a sum costs less.
_FEW_LEVELS = 6


def _peaks(table: LevelTable) -> Floats:
    return table.acting[:, PEAK]


def _log_sums(table: LevelTable, law: str, m: float, n: float, cuts: int, octaves: Floats) -> Floats:
    """(octaves, cuts): log2 of the mean rate of the levels above each cut, for C = 1 and k = 1."""
    ranges, levels = ranges_of(table, ""), table.acting
    order = np.argsort(ranges.places, kind="stable")[::-1]
    ends = len(order) - 1 - np.searchsorted(ranges.places[order[::-1]], np.arange(cuts))
    residuals, found = np.exp2(octaves) * ranges.felt.max() - _peaks(table).max(), []
    for part in np.array_split(residuals, 1 + len(residuals) * len(levels) // _MOST_CELLS):
        size, ratio = shifted(ranges.felt[order], levels[order, PEAK] + part[:, None])
        terms = np.where(size > 0, levels[order, SHARE] * unit_rate(law, size, ratio, m, n), 0.0)
        found.append(np.cumsum(terms, axis=1)[:, ends])
    return np.log2(np.concatenate(found))


def _refined(exact: Callable[[Floats], Floats], doublings: int, most_places: float, tolerance: float) -> Floats:
    """Halves the spacing, and works out new places only where the cubic was not yet good. Gives row after row.

    What is still in doubt at the end, or after `most_places`, becomes NaN.
    """
    values = exact(np.linspace(_FROM, _TO, _FIRST_DENSITY * (_TO - _FROM) + 1))
    doubtful: Any = np.ones(len(values) - 1, dtype=bool)
    for remaining in reversed(range(doublings)):
        between = halfway(np.pad(values, ((1, 1), (0, 0)), "reflect", reflect_type="odd"))
        if doubtful.any():
            found = exact(_FROM + (np.flatnonzero(doubtful) + 0.5) / len(doubtful) * (_TO - _FROM))
            is_off = np.zeros(between.shape, dtype=bool)
            is_off[doubtful], between[doubtful] = ~(np.abs(found - between[doubtful]) <= tolerance), found
            # A bend can hide from the middle of its own cell, but not from both cells beside it.
            is_off[1:-1] |= is_off[:-2] | is_off[2:]
            most_places -= doubtful.sum()
            doubtful = (is_off & np.isfinite(between)).any(axis=1)
            if not remaining or 2 * doubtful.sum() > most_places:
                between[is_off], doubtful[:] = np.nan, False
        values, doubtful = np.insert(values, np.arange(1, len(values)), between, axis=0), doubtful.repeat(2)
    return np.where(np.isfinite(values), values, np.nan).T.ravel()


def shifted_sums(
    model: Model, given: dict[str, Any], table: LevelTable, tolerance: float, shelf: Shelf
) -> Tabulated | None:
    """None for other laws and loads, and for too many levels. An exponent m may differ between samples."""
    if model.law not in POWER_LAWS or model.loading != "levels" or model.surface_closure or not model.feels_residual:
        return None
    m, n, ranges, count = given["m"], given.get("n", 1.0), ranges_of(table, ""), len(table.acting)
    cuts = len(ranges.sizes) - 2 if model.jumps else 1
    items, rates = _LIMITS_FOR_EACH_M if np.ndim(m) else _LIMITS
    doublings = int(np.log2(min(items / cuts / (_TO - _FROM), _MOST_DENSITY) / _FIRST_DENSITY))
    if np.ndim(n) or not _FEW_LEVELS < count <= MOST_LEVELS or doublings < 1:
        return None
    density, key = _FIRST_DENSITY * 2**doublings, (model.law, n, cuts, rates, tolerance)

    def column(m: float) -> Floats:
        exact = partial(_log_sums, table, model.law, m, n, cuts)
        return table.derived(("shifted", key, m), lambda: _refined(exact, doublings, rates / count, tolerance))

    def is_good(m: float, guess: Floats) -> bool:
        return table.derived(("shifted error", key, m), lambda: not np.any(np.abs(guess - column(m)) > 2 * tolerance))

    found = searched(ranges, "", shelf) if model.jumps else {}
    found |= {"shift_from": float(_FROM), "shift_scale": float(density), "shift_count": density * (_TO - _FROM) + 1.0}
    found |= {"shift_size": ranges.sizes[-2], "shift_peak": _peaks(table).max()}
    if not np.ndim(m):
        return Tabulated(
            "shifted-sums", found | {"shifted_start": shelf.add(column(m))}, search_steps=ranges.search_steps
        )
    columns = columns_for(m, 2 * spacing_for(20 * tolerance), column, is_good)
    return Tabulated("shifted-sums", found | shelved("shifted", columns, shelf), columns.serves, 3, ranges.search_steps)
