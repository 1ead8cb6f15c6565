"""Grows samples on the kernels. Importing this imports Numba."""

from functools import partial

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.growth.averaging.strategies import averages
from crackgrow.growth.life import across_passes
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
            serves = (served > 0) & confirms(out)
            forget(out, (served > 0) & ~serves)
        if serves is True or not (counts := counts * np.logical_not(serves)).any():
            return


def _run(packed: Packed, out: Outcome, options: Options) -> Outcome:
    room = _HISTORY_ROWS_A_CRACK * int(packed.counts.sum()) * (len(out.merges) > 0)
    while True:
        out = out._replace(history=np.empty((room, out.history.shape[1]))) if room else out
        _fill(packed, options, out)
        if (rows := int(out.history_rows[0])) <= room:
            return out._replace(history=out.history[:rows]) if room else out
        room, out.history_rows[0] = rows, 0
        forget(out, packed.counts > 0)


def grow(packed: Packed, out: Outcome, options: Options, functions: object = None) -> Outcome:
    """All samples at once. There are never `functions`, which need the reference."""
    if packed.model.stepper == "cycle-by-cycle":
        return across_passes.grow(packed, out, partial(_run, options=options))
    return _run(packed, out, options)
