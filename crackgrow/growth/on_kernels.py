"""Grows samples on the kernels. Importing this imports Numba."""

from typing import Any

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.growth.averaging.attempts import CONDENSED_SHARE, attempts
from crackgrow.growth.packing.outcomes import empty_outcome
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.stepping.job import ARREST, CYCLE_LIMIT, REGROUP, Outcome
from crackgrow_kernels.stepping.launch import forget, launch

# A first guess; a run that needs more says how much and is repeated.
_HISTORY_ROWS_A_CRACK = 400
# Two rough lives may agree by accident, so the two before must agree within this many times as much.
_CONVERGENCE = 10
# A life is brief if neither size grows by this factor.
_LEAST_GROWTH = 1.05


def _is_brief(packed: Packed, out: Outcome) -> Any:
    """Whether a sample fails after so little growth that a map's ripples have not averaged out."""
    depth, left, right = np.where(np.arange(packed.cracks.shape[2]) < packed.counts[:, None], packed.cracks[:3], 0.0)
    sizes = np.array([depth.max(axis=1), (right - left).max(axis=1) / 2])
    fails = (out.summary[0] > 0) & ~np.isin(out.stops, (ARREST, CYCLE_LIMIT, REGROUP))
    return fails & (out.summary[1:3] < _LEAST_GROWTH * sizes).all(axis=0)


def _fill(packed: Packed, options: Options, out: Outcome) -> None:
    """Each sample takes the first way of averaging its load that is good enough for it."""
    counts, rougher, last_change = packed.counts, np.array(np.nan), np.array(np.nan)
    for loading, serves, rough in attempts(packed) if np.count_nonzero(counts) else ():
        served = counts if serves is True else counts * serves
        if np.count_nonzero(served):
            launch(loading, packed.cracks, served, out=out, cancel=options.cancel, notify=options.notify)
        if loading.model.averaging == "rate-map" and loading.model.loading == "levels":
            forget(out, brief := (served > 0) & _is_brief(packed, out))
            serves, served = serves & ~brief, served * ~brief
        if rough:
            lives = np.where(served == 0, np.nan, np.where(out.stops == ARREST, np.inf, out.summary[0]))
            tolerance = CONDENSED_SHARE * packed.parameters["rtol"]
            change = np.where(lives == rougher, 0.0, np.abs(rougher / lives - 1))
            serves = (change <= tolerance) & (last_change <= _CONVERGENCE * tolerance)
            rougher, last_change = lives, change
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
