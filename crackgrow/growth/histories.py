"""The tables of a run: final cracks, coalescences and each crack's history."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import Rows
from crackgrow.growth.packing import Packed
from crackgrow.growth.sample_physics import ArrayLevels
from crackgrow.growth.schema.laws import K_UNIT
from crackgrow.growth.spectra import largest_levels
from crackgrow_kernels.physics import Crack, Physics
from crackgrow_kernels.stepping.job import Outcome

Floats = NDArray[np.float64]
_UNITS = {"cycles": "cycle", "id": "", "crack": "", "left": "", "right": "", "merged": ""}
_DELTA_K = ("delta_k_depth", "delta_k_left", "delta_k_right")


def _rows(samples: int, owners: NDArray[Any], columns: dict[str, NDArray[Any]]) -> Rows:
    units = {name: K_UNIT if name in _DELTA_K else _UNITS.get(name, "mm") for name in columns}
    return Rows(np.searchsorted(owners, np.arange(samples + 1)).astype(np.int64), columns, units)


def _as_given(packed: Packed, owners: NDArray[Any], identities: Floats) -> NDArray[np.int64]:
    """The backends number the first cracks from left to right; the user's order names them."""
    numbers = identities.astype(np.int64)
    if packed.order is None:
        return numbers
    size = packed.cracks.shape[2]
    return np.where(numbers < size, packed.order[owners, np.minimum(numbers, size - 1)], numbers)


def _close_up(packed: Packed, owners: NDArray[Any], identities: Floats) -> NDArray[np.int64]:
    """Merged cracks are numbered on from the sample's own count, however wide its chunk's arrays were."""
    numbers, size = _as_given(packed, owners, identities), packed.cracks.shape[2]
    return np.where(numbers < size, numbers, numbers - size + packed.counts[owners])


def _shape(depth: Floats, left: Floats, right: Floats) -> dict[str, Floats]:
    return {"depth": depth, "half_length": (right - left) / 2, "position": (left + right) / 2}


def final_cracks(packed: Packed, out: Outcome) -> Rows:
    """From left to right."""
    owners, places = np.nonzero(np.arange(packed.cracks.shape[2]) < (packed.counts - out.summary[3])[:, None])
    identity, *state = out.cracks[owners, places].T
    return _rows(len(packed.counts), owners, {"id": _close_up(packed, owners, identity)} | _shape(*state))


def coalescences(packed: Packed, out: Outcome) -> Rows:
    """In order of time, each with the crack that it made."""
    owners, numbers = np.nonzero(np.arange(out.merges.shape[1]) < out.summary[3][:, None])
    numbers = numbers[np.lexsort((out.merges[owners, numbers, 0], owners))]
    cycles, left, right, *state = out.merges[owners, numbers].T
    parents = {"left": _close_up(packed, owners, left), "right": _close_up(packed, owners, right)}
    columns = {"cycles": cycles, **parents, "merged": packed.counts[owners] + numbers} | _shape(*state)
    return _rows(len(packed.counts), owners, columns)


def _delta_k(physics: Physics, levels: Floats, rows: Floats) -> list[Floats]:
    """At the three points of each row, under the load's largest range."""
    crack, before, after = Crack(*rows[:, 3:6].T), Crack(0.0, *rows[:, 6:8].T), Crack(0.0, *rows[:, 8:10].T)
    factors = []
    for factor, gap in (
        (physics.interaction(before, crack)[1], crack.left - before.right),
        (physics.interaction(crack, after)[0], after.left - crack.right),
    ):
        # K is unbounded where two tips touch: such a row keeps the factor of the row before it.
        touching = gap <= 1e-9 * crack.half_length
        factor = np.where(np.isnan(gap) | touching, 1.0, factor)
        keeps = touching & (np.diff(rows[:, 1], prepend=-1) == 0)
        factors.append(factor[np.maximum.accumulate(np.where(keeps, 0, np.arange(len(rows))))])
    front = physics.front(crack.depth, crack.half_length, np.isnan(before.left) & np.isnan(after.left))
    points = physics.three_points(front, *factors)
    table = ArrayLevels(np.insert(levels, 3, 1.0, axis=1))
    return table.largest(lambda level: [physics.cycle(point, level, crack.depth).delta_k for point in points], 3)


def history(packed: Packed, out: Outcome, physics_of: Callable[[int], Physics]) -> Rows:
    """Sorted by crack, then by cycles."""
    rows = out.history.copy()
    rows[:, 1] = _close_up(packed, rows[:, 0].astype(np.intp), rows[:, 1])
    rows = rows[np.lexsort(rows[:, 2::-1].T)]
    # Of a crack's rows at one cycle count, the last stands.
    rows = rows[np.any(np.diff(rows[:, :3], axis=0, append=-1) != 0, axis=1)] if len(rows) else rows
    columns = {"crack": rows[:, 1].astype(np.int64)}
    columns |= dict(zip(("cycles", "depth", "left_tip", "right_tip"), rows[:, 2:6].T.copy(), strict=True))
    columns |= dict(zip(_DELTA_K, delta_k := np.empty((3, len(rows))), strict=True))
    table = _rows(len(packed.counts), rows[:, 0], columns)
    for sample in np.flatnonzero(np.diff(table.offsets)).tolist():
        own = slice(*table.offsets[sample : sample + 2])
        delta_k[:, own] = _delta_k(physics_of(sample), largest_levels(packed.load, sample), rows[own])
    return table
