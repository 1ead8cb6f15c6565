"""A crack of fixed shape. A backend grows its depth alone, and its length is filled in from that."""

from typing import Any

import numpy as np

from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.cracks import Crack
from crackgrow_kernels.stepping.job import FIRST_MARK, HISTORY_COLUMNS, Outcome

_DEPTH = HISTORY_COLUMNS.index("depth")


def with_lengths(packed: Packed, out: Outcome) -> Outcome:
    """Changes it in place."""
    ratios: Any = packed.parameters["aspect_ratio"]
    column = np.reshape(ratios, (-1, 1))
    out.summary[2] = out.summary[1] / ratios
    out.saved[..., 2::2] = out.saved[..., 1::2] / column[..., None]
    if out.cracks.size:
        out.cracks[:FIRST_MARK] = Crack(*out.cracks[:FIRST_MARK]).in_shape(column)
    rows, samples = out.history[:, _DEPTH : _DEPTH + FIRST_MARK].T, out.history[:, 0].astype(np.intp)
    rows[:] = Crack(*rows).in_shape(of_samples(ratios, samples))
    return out
