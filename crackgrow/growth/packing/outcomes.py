"""The arrays that a backend fills."""

import numpy as np

from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.stepping.job import CRACK_COLUMNS, HISTORY_COLUMNS, MERGE_COLUMNS, SUMMARY_ROWS, Outcome

_NO_CRACK = np.array([-1.0, 1.0, -1.0, 1.0, *Marks()])


def empty_outcome(packed: Packed, detail: str, history_rows: int) -> Outcome:
    """A place that holds no crack has the identity -1."""
    _, samples, cracks = packed.cracks.shape
    final = np.empty((samples * (detail != "none"), cracks, len(CRACK_COLUMNS)))
    left_range = np.empty((len(packed.model.ranges), samples))
    left_range.fill(np.nan)
    if len(final):
        final[:] = _NO_CRACK
    return Outcome(
        summary=np.zeros((SUMMARY_ROWS, samples)),
        stops=np.zeros(samples, np.uint8),
        left_range=left_range,
        omitted=np.zeros(samples, np.uint8),
        cracks=final,
        merges=np.zeros((samples * (detail == "full"), cracks - 1, len(MERGE_COLUMNS))),
        history=np.empty((history_rows * (detail == "full"), len(HISTORY_COLUMNS))),
        history_rows=np.zeros(1, np.int64),
    )
