"""The tables of a run: final cracks, coalescences, changes and each crack's history."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.batch import Rows
from crackgrow.growth.findings.along_life import DELTA_K, described, mark_columns
from crackgrow.growth.life.phases import Phase, phase_at
from crackgrow.growth.life.state import Life
from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions
from crackgrow.growth.schema.laws import K_UNIT
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.stepping.job import FIRST_MARK, IDENTITY, LINK, MERGES

_LENGTHS = ("depth", "half_length", "position", "left_tip", "right_tip", "centre_depth", "offset", "toe_radius")
_UNITS = {"cycles": "cycle", "toe_angle": "deg"} | dict.fromkeys(_LENGTHS, "mm") | dict.fromkeys(DELTA_K, K_UNIT)
Columns = dict[str, NDArray[Any]]


def rows_of(samples: int, owners: NDArray[Any], columns: Columns) -> Rows:
    """`owners` has each row's sample, in order."""
    offsets = np.searchsorted(owners, np.arange(samples + 1)).astype(np.int64)
    return Rows(offsets, columns, {name: _UNITS.get(name, "") for name in columns})


def numbered(packed: Packed, owners: NDArray[Any], identities: Any) -> NDArray[np.int64]:
    """The backends number the first cracks from left to right; the user's order names them.

    Merged cracks are numbered on from the sample's own count, however wide its chunk's arrays were.
    """
    numbers, size = identities.astype(np.int64), packed.cracks.shape[2]
    given = numbers if packed.order is None else packed.order[owners, np.minimum(numbers, size - 1)]
    return np.where(numbers < size, given, numbers - size + packed.counts[owners])


def _turns(packed: Packed, owners: NDArray[Any], left: Floats, right: Floats) -> Any:
    """What brings the middle of each crack of a ring within half a turn of the origin."""
    if not packed.model.is_ring:
        return 0.0
    turn = 2 * of_samples(packed.parameters["edge"], owners)
    return -turn * np.round((left + right) / (2 * turn))


def _shape(packed: Packed, owners: NDArray[Any], depth: Floats, left: Floats, right: Floats) -> Columns:
    position = (left + right) / 2 + _turns(packed, owners, left, right)
    return {"depth": depth, "half_length": (right - left) / 2, "position": position}


def final_cracks(packed: Packed, life: Life) -> Rows:
    """From left to right."""
    owners, places = np.nonzero(life.out.cracks[IDENTITY] >= 0)
    cracks = life.out.cracks[:, owners, places]
    columns = {"id": numbered(packed, owners, cracks[IDENTITY])} | _shape(packed, owners, *cracks[:FIRST_MARK])
    columns |= mark_columns(packed, owners, Marks(*cracks[FIRST_MARK:LINK]))
    order = np.lexsort((columns["position"], owners)) if packed.model.is_scattered else slice(None)
    return rows_of(len(packed.counts), owners[order], {name: column[order] for name, column in columns.items()})


def coalescences(packed: Packed, life: Life) -> Rows:
    """In order of time, each with the crack that it made."""
    out = life.out
    owners, numbers = np.nonzero(np.arange(out.merges.shape[1]) < out.summary[MERGES, :, None])
    numbers = numbers[np.lexsort((out.merges[owners, numbers, 0], owners))]
    cycles, left, right, *state = out.merges[owners, numbers].T
    parents = {"left": numbered(packed, owners, left), "right": numbered(packed, owners, right)}
    columns = {"cycles": cycles, **parents, "merged": packed.counts[owners] + numbers} | _shape(packed, owners, *state)
    return rows_of(len(packed.counts), owners, columns)


def changes(packed: Packed, life: Life) -> Rows:
    """In order of time."""
    found = {name: life.changed(name) for name in ("", *life.changes)}
    words, rows = np.repeat(list(found), [each.shape[1] for each in found.values()]), np.hstack(list(found.values()))
    order = np.lexsort(rows[1::-1])
    owners, cycles, cracks = rows[0, order].astype(np.intp), rows[1, order], rows[2 + IDENTITY, order]
    columns = {"cycles": cycles, "crack": numbered(packed, owners, cracks), "change": words[order]}
    return rows_of(len(packed.counts), owners, columns)


def history(phases: Sequence[Phase], life: Life, functions: Functions) -> Rows:
    """Sorted by crack, then by cycles."""
    packed, rows = life.packed, np.concatenate(life.histories)
    places = phase_at(phases, rows[:, 0].astype(np.intp), rows[:, 2])
    parts = [described(phase.packed, rows[places == i], functions) for i, phase in enumerate(phases)]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if len(phases) > 1:
        columns["phase"] = np.repeat(np.arange(len(parts)), [len(part["cycles"]) for part in parts])
    owners = columns.pop("sample")
    columns["crack"], turns = (
        numbered(packed, owners, columns["crack"]),
        _turns(packed, owners, columns["left_tip"], columns["right_tip"]),
    )
    columns |= {tip: columns[tip] + turns for tip in ("left_tip", "right_tip")}
    has_surfaced = columns.get("centre_depth", owners * 0) == 0
    order = np.lexsort((columns["cycles"], has_surfaced, columns["crack"], owners))
    return rows_of(len(packed.counts), owners[order], {name: column[order] for name, column in columns.items()})
