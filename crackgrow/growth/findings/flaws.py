"""Which of a list's flaws ended the life, and the life that each would have by itself."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP_REASONS, Batch, Rows
from crackgrow.growth.findings.chains import envelopes
from crackgrow.growth.findings.histories import numbered, rows_of
from crackgrow.growth.findings.names import listed_names
from crackgrow.growth.life.each_alone import apart
from crackgrow.growth.life.phases import Phase, phase_at
from crackgrow.growth.life.state import Life
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.limits import margins
from crackgrow_kernels.stepping import job


def is_list(case: GrowthCase, packed: Packed) -> bool:
    """Whether the cracks are an inspector's: named, or read from a file."""
    from_file = any(record.key == "cracks_file" for record in case.data_files or ())
    return (from_file or any(crack.name for crack in case.cracks)) and len(case.cracks) == packed.cracks.shape[2]


def _last_cracks(packed: Packed, life: Life, functions: Functions) -> Any:
    """Each sample's final crack, or envelope of close ones, that is nearest to its stop."""
    cracks, stops, model = life.out.cracks.copy(), life.out.stops, packed.model
    owners, places = np.nonzero(cracks[job.IDENTITY] >= 0)
    own, physics = cracks[: job.LINK, owners, places], physics_of(packed, owners, functions, peaks_only=True)
    setting = Setting(alone=np.bincount(owners)[owners] == 1)
    if model.feels_edges:
        filled = physics.shares(own[0], Crack(*own[:3]).half_length, Marks(*own[3:]))[0]
        setting = setting._replace(filled=np.bincount(owners, filled)[owners])
    judged = [(own, model.stops)]
    if model.combines and len(owners):
        judged.append((envelopes(packed, owners, own), model.toughness_stops))
    nearness = np.full(cracks.shape[1:], -np.inf)
    for state, names in judged:
        crack = Crack(*state[:3])
        found = margins(
            physics, crack, setting._replace(marks=Marks(*state[3:]), centre=crack.centre), life.cycles[owners]
        )
        for name in names:
            margin = np.broadcast_to(found[name], owners.shape)
            nearer = (stops[owners] == job.STOPS.index(name)) & (margin > nearness[owners, places])
            nearness[owners[nearer], places[nearer]] = margin[nearer]
            cracks[: job.LINK, owners[nearer], places[nearer]] = state[:, nearer]
    return cracks[:, np.arange(len(stops)), nearness.argmax(axis=1)]


def governing(phases: Sequence[Phase], life: Life, functions: Functions) -> NDArray[np.bool_]:
    """(samples, cracks), in the packed order: the flaws that went into the crack, or the chain, that failed."""
    packed, cracks, out, samples = life.packed, life.packed.cracks, life.out, np.arange(len(life.cycles))
    lasts = np.array([_last_cracks(phase.packed, life, functions) for phase in phases])
    # A crack that fails as a phase begins does so under that phase's load.
    last = lasts[phase_at(phases, samples, np.nextafter(life.cycles, np.inf)), :, samples].T
    (_, left, right, *marks), identity = last[: job.LINK, :, None], last[job.IDENTITY, :, None]
    inside = (cracks[1] + cracks[2]) / 2 - left
    if packed.model.is_ring:
        inside %= 2 * np.reshape(packed.parameters["edge"], (-1, 1))
    found = (inside >= 0) & (inside <= right - left) & (identity >= 0)
    if "offset" in packed.model.marks:
        own, whole = Marks(*cracks[job.FIRST_MARK : job.LINK]), Marks(*marks)
        found &= (own.below <= whole.below) & (own.above <= whole.above)
    if packed.starts is not None:
        found &= packed.starts <= out.summary[0][:, None]
    if packed.model.has_layers:
        own, whole = Marks(*cracks[job.FIRST_MARK : job.LINK]), Marks(*marks)
        wall = np.reshape(packed.parameters["thickness"], (-1, 1))
        (near, far), middle = whole.bounds(last[0, :, None], wall), sum(own.bounds(cracks[0], wall)) / 2
        found &= (near <= middle) & (middle <= far)
    found[life.failed_alone[0]] = np.arange(found.shape[1]) == life.failed_alone[1][:, None]
    return found & life.has_failed[:, None] & (np.arange(found.shape[1]) < packed.counts[:, None])


def first_of(packed: Packed, governs: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The number of the one that reached deepest at the start, or NaN."""
    reach = packed.cracks[0] + Marks(*packed.cracks[job.FIRST_MARK : job.LINK]).centre_depth
    places = np.where(governs, reach, 0.0).argmax(axis=1)
    return np.where(governs.any(axis=1), numbered(packed, np.arange(len(places)), places), np.nan)


def own_lives(case: GrowthCase, phases: Sequence[Phase], governs: Any, run: Callable[[list[Phase]], Batch]) -> Rows:
    """In the order of the list."""
    packed = phases[0].packed
    owners, places = np.nonzero(np.arange(governs.shape[1]) < packed.counts[:, None])
    order = np.lexsort((numbered(packed, owners, places), owners))
    owners, places = owners[order], places[order]
    batch, numbers = run(apart(phases, owners, places)), numbered(packed, owners, places)
    columns = {
        "crack": numbers,
        "name": np.array(listed_names(case))[numbers],
        "cycles": batch.columns["cycles"],
        "stop_reason": np.array(STOP_REASONS)[batch.stop_codes],
        "governs": governs[owners, places].astype(np.int64),
    }
    return rows_of(len(packed.counts), owners, columns)
