"""Which of a list's flaws ended the life, and the life that each would have by itself."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP_REASONS, Batch, Rows
from crackgrow.growth.findings.histories import numbered, rows_of
from crackgrow.growth.legs.grown import Grown
from crackgrow.growth.loads.level_table import of_samples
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


def _last_cracks(packed: Packed, grown: Grown, functions: Functions) -> Any:
    """Each sample's final crack that is nearest to the stop at which it ended, as CRACK_COLUMNS."""
    cracks, stops = grown.out.cracks, grown.out.stops
    owners, places = np.nonzero(cracks[..., 0] >= 0)
    own, physics = cracks[owners, places].T, physics_of(packed, owners, functions, peaks_only=True)
    crack, marks = Crack(*own[1:4]), Marks(*own[4:])
    setting = Setting(marks, crack.centre, np.bincount(owners)[owners] == 1)
    if packed.model.feels_edges:
        filled = physics.shares(crack.depth, crack.half_length, marks.through)[0]
        setting = setting._replace(filled=np.bincount(owners, filled)[owners])
    nearness = np.full(cracks.shape[:2], -np.inf)
    for name, margin in margins(physics, crack, setting, 0.0).items():
        if name in packed.model.stops:
            ended = stops[owners] == job.STOPS.index(name)
            nearness[owners[ended], places[ended]] = np.broadcast_to(margin, ended.shape)[ended]
    return cracks[np.arange(len(cracks)), nearness.argmax(axis=1)]


def governing(packed: Packed, grown: Grown, functions: Functions) -> NDArray[np.bool_]:
    """(samples, cracks), in the packed order: the flaws that went into the crack that failed."""
    cracks, out = packed.cracks, grown.out
    identity, _, left, right, _, _, below, above = _last_cracks(packed, grown, functions).T[..., None]
    inside = (cracks[1] + cracks[2]) / 2 - left
    if packed.model.is_ring:
        inside %= 2 * np.reshape(packed.parameters["edge"], (-1, 1))
    found = (inside >= 0) & (inside <= right - left) & (identity >= 0)
    if "offset" in packed.model.marks:
        found &= (cracks[5] <= below) & (cracks[6] <= above)
    if packed.starts is not None:
        found &= packed.starts <= out.summary[0][:, None]
    if flaws := grown.buried:
        found[flaws.samples, flaws.identities] &= ~flaws.remains
        found[flaws.samples[flaws.ends_life]] = False
        found[flaws.samples[flaws.ends_life], flaws.identities[flaws.ends_life]] = True
    has_failed = ~np.isin(out.stops, (job.ARREST, job.CYCLE_LIMIT, job.STEP_LIMIT))
    return found & has_failed[:, None] & (np.arange(found.shape[1]) < packed.counts[:, None])


def first_of(packed: Packed, governs: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The number of the deepest of them at the start, or NaN."""
    places = np.where(governs, packed.cracks[0], 0.0).argmax(axis=1)
    return np.where(governs.any(axis=1), numbered(packed, np.arange(len(places)), places), np.nan)


def own_lives(case: GrowthCase, packed: Packed, governs: NDArray[np.bool_], run: Callable[[Packed], Batch]) -> Rows:
    """In the order of the list."""
    owners, places = np.nonzero(np.arange(governs.shape[1]) < packed.counts[:, None])
    order = np.lexsort((numbered(packed, owners, places), owners))
    owners, places = owners[order], places[order]
    apart = packed.take(owners, packed.cracks[:, owners, places, None], np.ones(len(owners), np.int64))
    starts, centres = (of_samples(each, (owners, places, None)) for each in (packed.starts, packed.centre_depths))
    batch, numbers = run(replace(apart, starts=starts, centre_depths=centres)), numbered(packed, owners, places)
    columns = {
        "crack": numbers,
        "name": np.array([crack.name or f"crack {i}" for i, crack in enumerate(case.cracks)])[numbers],
        "cycles": batch.columns["cycles"],
        "stop_reason": np.array(STOP_REASONS)[batch.stop_codes],
        "governs": governs[owners, places].astype(np.int64),
    }
    return rows_of(len(packed.counts), owners, columns)
