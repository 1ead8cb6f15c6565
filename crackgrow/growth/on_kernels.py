"""Grows samples on the kernels. Importing this imports Numba."""

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.growth.averaging.strategies import averages
from crackgrow.growth.packing.outcomes import empty_outcome
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.stepping.job import Outcome
from crackgrow_kernels.stepping.launch import forget, launch

# A first guess; a run that needs more says how much and is repeated.
_HISTORY_ROWS_A_CRACK = 400


def _fill(packed: Packed, options: Options, out: Outcome) -> None:
    """Each sample takes the first way of averaging its load that is good enough for it."""
    counts = packed.counts
    for loading, serves, confirms in averages(packed) if np.count_nonzero(counts) else ():
        served = counts if serves is True else counts * serves
        if np.count_nonzero(served):
            launch(loading, packed.cracks, served, out=out, cancel=options.cancel, notify=options.notify)
        if confirms:
            serves = (served > 0) & confirms(out, served > 0)
            forget(out, (served > 0) & ~serves)
        if serves is True or not (counts := counts * np.logical_not(serves)).any():
            return


def grow(packed: Packed, options: Options, functions: object = None) -> Outcome:
    """All samples at once. There are never `functions`, which need the reference."""
    rows = _HISTORY_ROWS_A_CRACK * int(packed.counts.sum()) if options.detail == "full" else 0
    while True:
        out = empty_outcome(packed, options.detail, rows)
        _fill(packed, options, out)
        rows = int(out.history_rows[0])
        if rows <= len(out.history):
            return out._replace(history=out.history[:rows]) if len(out.history) else out
