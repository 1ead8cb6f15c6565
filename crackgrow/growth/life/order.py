"""Takes a load in the order of its blocks, where they are long against the life.

The mean rate over a pass gives the right sizes at the end of each whole pass. Within one, the damage runs ahead of
that or behind it, by a number of cycles that the load alone decides.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.loading.level_table import PEAK, SHARE, LevelTable, extreme_levels, of_samples
from crackgrow.growth.packing.packed import Packed

# A pass is taken in at most so many stretches, each at its own mean rate.
_MOST_STRETCHES = 64
# For each stretch, the part of the life by which the mean rate may be late. It may be early by this many times more.
_LATE, _EARLY = 3e-4, 5.0
# Damage goes about as one of these powers of a stress.
_EXPONENTS = (3, 6)
# About so many stretches before the end of a life are taken in order, and at least two passes.
_LAST_STRETCHES = 128
_NEGLIGIBLE = 1e-20


def _stretches(sequence: LevelTable) -> int:
    return min(len(sequence), _MOST_STRETCHES)


def without_repeats(sequence: LevelTable) -> LevelTable:
    """Of one that all samples share: a block that repeats the one before it is joined to that."""

    def work_out() -> LevelTable:
        firsts = np.flatnonzero(np.diff(sequence.rows[0, :, :SHARE], axis=0, prepend=np.nan).any(axis=1))
        rows = sequence.rows[:, firsts]
        rows[0, :, SHARE] = np.add.reduceat(sequence.rows[0, :, SHARE], firsts)
        return LevelTable(rows, sequence.states)

    return sequence.derived("without repeats", work_out)


def _lead(sequence: LevelTable) -> Floats:
    """The most cycles by which the damage gets ahead of its mean, or `_EARLY` times as many behind."""
    cycles = sequence.rows[..., SHARE]
    if sequence.states:
        sizes, peaks = np.ptp(sequence.amounts, axis=2), np.maximum(sequence.amounts.max(axis=2), 0.0)
        stresses = [*np.moveaxis(sizes, -1, 0), *np.moveaxis(peaks, -1, 0)]
    else:
        stresses = [sequence.sizes, np.maximum(sequence.rows[..., PEAK], 0.0)]
    found, elapsed = np.zeros(len(cycles)), np.cumsum(cycles, axis=1)
    for stress in stresses:
        for exponent in _EXPONENTS:
            damage = np.cumsum(cycles * (stress / stress.max(axis=1, keepdims=True)) ** exponent, axis=1)
            ahead = damage / damage[:, -1:] * elapsed[:, -1:] - elapsed
            found = np.fmax(found, np.maximum(ahead, -ahead * (exponent == _EXPONENTS[0]) / _EARLY).max(axis=1))
    return found


def may_matter(packed: Packed, cycles: Floats) -> bool:
    """A quick look, which needs no order: whether any of these lives is of few enough passes."""
    return bool(np.any(_LATE * cycles < packed.load.pass_cycles))


def matters(sequence: LevelTable, rows: Any, cycles: Floats, rtol: Any) -> Any:
    """Whether the mean rate could be too far out in lives of these lengths."""
    lead = sequence.derived("lead", lambda: _lead(sequence))
    allowed = np.maximum(_LATE * _stretches(sequence), of_samples(rtol, rows))
    return (cycles >= 1) & (lead[rows if len(lead) > 1 else 0] > allowed * cycles)


def last_passes(sequence: LevelTable) -> int:
    """How many are taken in order."""
    return max(_LAST_STRETCHES // _stretches(sequence), 2)


def _tables(sequence: LevelTable) -> list[tuple[LevelTable, LevelTable, Floats]]:
    found, end = [], np.zeros(1)
    for rows in np.array_split(sequence.rows, _stretches(sequence), axis=1):
        cycles, shares = rows[..., SHARE].sum(axis=1), rows.copy()
        shares[..., SHARE] /= cycles[:, None]
        found.append((LevelTable(shares, sequence.states), LevelTable(rows, sequence.states), end := end + cycles))
    return found


def _with_peaks(stretch: LevelTable, packed: Packed) -> LevelTable:
    """A load that is assessed is the whole sequence's highest, at every moment. Those levels grow nothing."""
    is_shared = packed.model.loading == "levels"
    peaks = (extreme_levels(packed.model, packed.table, packed.tables)[None] if is_shared else packed.table.rows).copy()
    peaks[..., SHARE] *= _NEGLIGIBLE
    return LevelTable(np.concatenate([stretch.rows, peaks], axis=1), stretch.states)


def split(packed: Packed, sequence: LevelTable) -> Iterator[tuple[Packed, LevelTable, Floats]]:
    """Each stretch of a pass: as a load of its own, its levels in order, and the cycles from the start to its end."""
    for table, levels, end in sequence.derived("stretches", lambda: _tables(sequence)):
        if "assessed_load" in packed.parameters:
            table = _with_peaks(table, packed)
        yield replace(packed, table=table, load=packed.load._replace(table=table)), levels, end
