"""Grows samples through their phases, and through the blocks of each where the order of those matters."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.growth.life import order
from crackgrow.growth.life.outcomes import empty_outcome
from crackgrow.growth.life.state import Backend, Life, Resumable
from crackgrow.growth.loading.level_table import SHARE, LevelTable, of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.stepping.job import ARREST, DEPTH, STEP_LIMIT
from crackgrow_kernels.transitions import BREAKING_THROUGH


class Phase(NamedTuple):
    """A model and its load, and the cycles from the start of the life at which they give way to the next."""

    packed: Packed
    until: Any = np.inf
    # Gives the levels in their order, if the load has one that the mean rate would lose.
    sequence: Callable[[], LevelTable] | None = None

    def take(self, rows: Indices, cracks: Floats, counts: Any, starts: Floats | None) -> "Phase":
        """Some of the samples, with other cracks."""
        packed, sequence = replace(self.packed.take(rows, cracks, counts), starts=starts), self.sequence
        return Phase(packed, of_samples(self.until, rows), sequence and cache(lambda: sequence().take(rows)))


def with_origins(phases: Sequence[Phase]) -> Iterator[tuple[Phase, Any]]:
    """Each with the cycles at its start."""
    return zip(phases, [0.0, *(phase.until for phase in phases)], strict=False)


def phase_at(phases: Sequence[Phase], samples: Any, cycles: Floats) -> Indices:
    """The place of the phase in which each of these moments lies. One between two belongs to the earlier."""
    return sum((cycles > of_samples(phase.until, samples) for phase in phases[:-1]), np.zeros(len(cycles), np.intp))


def _misjudged(life: Life, phase: Phase, rows: Indices, origins: Any) -> Indices:
    """Those of the samples that have been grown at the mean rate whose blocks must be taken in order."""
    if phase.sequence is None or not order.may_matter(phase.packed, life.cycles - origins):
        return rows[:0]
    cycles, stops = (life.cycles - origins)[rows], life.out.stops[rows]
    matters = order.matters(phase.sequence(), rows, cycles, phase.packed.parameters["rtol"])
    return rows[matters & (stops != ARREST) & (stops != STEP_LIMIT)]


def _itself(levels: LevelTable) -> LevelTable:
    return levels


def _in_order(life: Resumable, phase: Phase, rows: Indices, origins: Any, begins: Any, ends: Floats) -> Indices:
    """The first pass `begins` then. The mean rate serves until a few passes before the `ends` that it gave."""
    assert phase.sequence is not None
    packed, sequence = phase.packed, phase.sequence()
    length, passes = sequence.rows[..., SHARE].sum(axis=1), order.last_passes(sequence)
    start = begins + length * np.maximum(np.floor((ends - begins) / length) + 1 - passes, 0.0)
    rows = life.advance(packed, rows, np.minimum(start, phase.until), begins)
    for number in range(passes + 2):
        first = start = start + length * (number > 0)
        for own, levels, end in order.split(packed, sequence):
            if np.all(life.cycles[rows] >= of_samples(phase.until, rows)):
                return rows
            until, ordered = np.minimum(start + end, phase.until), partial(_itself, levels) if len(levels) > 1 else None
            rows, first = (
                _through(life, Phase(own, np.broadcast_to(until, ends.shape), ordered), rows, origins, first),
                until,
            )
    return life.advance(packed, rows, phase.until, begins)


def _through(life: Resumable, phase: Phase, rows: Indices, origins: Any, begins: Any = None) -> Indices:
    """Of a phase that starts at `origins`, or of a stretch of it that `begins` later. Gives the samples that go on."""
    is_stretch, begins = begins is not None, origins if begins is None else begins
    before = life.copy() if phase.sequence else None
    going = life.advance(phase.packed, rows, phase.until, begins)
    # The mean rate of a stretch holds for all who come to its end.
    again = _misjudged(life, phase, np.setdiff1d(rows, going) if is_stretch and before else rows, origins)
    if before and len(again):
        ends = life.cycles.copy()
        life.adopt(before, again)
        life.is_ordered = True
        _in_order(life, phase, again, origins, begins, ends)
        return life.going_on(rows)
    return going


def resume(life: Resumable, phases: Sequence[Phase], rows: Indices) -> None:
    """Grows these samples on from where they are."""
    for phase, origins in with_origins(phases):
        rows = _through(life, phase, rows, origins)


def grow(phases: Sequence[Phase], backend: Backend, links: bool, detail: str, save_at: Floats | None = None) -> Life:
    """Each sample to its stop."""
    first = phases[0].packed
    model, rows = first.model, np.flatnonzero(first.counts)
    if len(phases) == 1 and first.starts is None and not (model.transitions or model.is_scattered):
        found = Life(first, backend(first, empty_outcome(first, detail, save_at)))
        if len(rows := _misjudged(found, phases[0], rows, 0.0)):
            life = Resumable(first, backend, links, detail, save_at)
            _in_order(life, phases[0], rows, 0.0, 0.0, found.cycles)
            found.adopt(life.finish(), rows)
            found.is_ordered = True
        return found
    life = Resumable(first, backend, links, detail, save_at)
    life.halts_at = BREAKING_THROUGH
    resume(life, phases, rows)
    if BREAKING_THROUGH in model.transitions and len(rows := rows[life.out.stops[rows] == DEPTH]):
        life.unbroken, life.halts_at = life.copy(), None
        resume(life, phases, life.change_kinds(first, rows))
    return life.finish()
