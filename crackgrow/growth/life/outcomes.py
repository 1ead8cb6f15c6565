"""The arrays that a backend fills."""

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.stepping import job

# A place that holds no crack.
VACANT = np.array([1.0, -1.0, 1.0, *Marks(), 1.0, -1.0, *[0.0] * (len(job.STATE_ROWS) - job.RECORDED)])[:, None, None]


def as_state(cracks: Floats) -> Floats:
    """With all the STATE_ROWS, for cracks that have some or all of the CRACK_ROWS. Each is numbered by its place."""
    state = np.empty((len(VACANT), *cracks.shape[1:]))
    state[: len(cracks)], state[len(cracks) :] = cracks, VACANT[len(cracks) :]
    state[job.IDENTITY] = np.arange(cracks.shape[2])
    return state


def empty_outcome(packed: Packed, detail: str, save_at: Floats | None = None, kept: int = len(VACANT)) -> job.Outcome:
    """`save_at` has each sample's times, in order. So many STATE_ROWS are `kept`. The history has no room yet."""
    _, samples, cracks = packed.cracks.shape
    final = np.empty((kept, samples * (detail != "none"), cracks))
    left_range = np.empty((len(packed.model.ranges), samples))
    left_range.fill(np.nan)
    saved = np.zeros((samples, 0 if save_at is None else save_at.shape[1], len(job.SAVED_COLUMNS)))
    if final.size:
        final[:] = VACANT[:kept]
    if saved.size:
        saved[..., 0] = save_at
    return job.Outcome(
        summary=np.zeros((job.SUMMARY_ROWS, samples)),
        resumed=np.empty((0, 0)),
        stops=np.zeros(samples, np.uint8),
        left_range=left_range,
        neglected=np.zeros(samples, np.uint8),
        cracks=final,
        merges=np.zeros((samples * (detail == "full"), cracks - 1, len(job.MERGE_COLUMNS))),
        history=np.empty((0, len(job.HISTORY_COLUMNS))),
        history_rows=np.zeros(1, np.int64),
        saved=saved,
    )
