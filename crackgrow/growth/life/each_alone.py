"""A row lasts no longer than one of its flaws would by itself.

The flaw that encloses several can be milder than one of them. Its tips are flatter, it may lie elsewhere in the wall,
and once through the wall it feels no weld toe. A neighbour flattens a crack too, by drawing its tip on. So a speck
could otherwise save a flaw that is about to break.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from crackgrow.array_types import Indices
from crackgrow.growth.life.phases import Phase
from crackgrow.growth.life.state import Life
from crackgrow.growth.loading.level_table import of_samples
from crackgrow_kernels.stepping.job import ARREST

# Takes the phases, and whether all the detail of the whole run is wanted.
Grow = Callable[[Sequence[Phase], bool], Life]
# A flaw must fail sooner by so many rtol, which two runs of one life can differ by.
_CLEARLY = 2.0


def apart(phases: Sequence[Phase], owners: Indices, places: Indices) -> list[Phase]:
    """Each of these flaws as a sample of its own."""
    packed = phases[0].packed
    cracks, starts = packed.cracks[:, owners, places, None], of_samples(packed.starts, (owners, places, None))
    return [phase.take(owners, cracks, np.ones(len(owners), np.int64), starts) for phase in phases]


def _limited(phases: Sequence[Phase], cycles: Any) -> list[Phase]:
    limits = (np.minimum(phase.packed.parameters.get("cycle_limit", np.inf), cycles) for phase in phases)
    return [x._replace(packed=x.packed.changed(cycle_limit=limit)) for x, limit in zip(phases, limits, strict=True)]


def grow_row(phases: Sequence[Phase], grow: Grow) -> Life:
    """A life that one flaw would end sooner is cut short there, with that flaw's stop."""
    packed = phases[0].packed
    if not (packed.model.complete and (packed.model.has_layers or any(x.packed.model.toughness_stops for x in phases))):
        return grow(phases, True)
    # With a limit from the start, one kernel serves all three runs.
    life = grow(_limited(phases, np.inf), True)
    ends = np.where(life.out.stops == ARREST, np.inf, life.cycles * (1 - _CLEARLY * packed.parameters["rtol"]))
    counts = np.where((packed.counts > 1) & (ends > 0), packed.counts, 0)
    owners, places = np.nonzero(np.arange(packed.cracks.shape[2]) < counts[:, None])
    if not len(owners):
        return life
    alone = grow(_limited(apart(phases, owners, places), ends[owners]), False)
    failed = np.flatnonzero(alone.has_failed)
    failed = failed[np.lexsort((alone.cycles[failed], owners[failed]))]
    rows, firsts = np.unique(owners[failed], return_index=True)
    if len(rows):
        firsts, is_cut = failed[firsts], np.isin(np.arange(len(ends)), rows)
        ends[rows] = alone.cycles[firsts]
        own = [x._replace(packed=replace(x.packed, counts=packed.counts * is_cut)) for x in phases]
        life.adopt(grow(_limited(own, np.maximum(ends, 1e-30)), True), rows)
        life.cycles[rows], life.out.stops[rows] = ends[rows], alone.out.stops[firsts]
        life.failed_alone = rows, places[firsts]
        if life.unbroken:
            # No leak is counted on.
            life.unbroken.out.stops[rows] = life.out.stops[rows]
    return life
