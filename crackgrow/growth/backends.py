"""Fills the same outcome from the kernels or from the reference path."""

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.stepping.job import (
    ARREST,
    CRACK_COLUMNS,
    EFFORT,
    HISTORY_COLUMNS,
    MERGE_COLUMNS,
    POSITION,
    STOPS,
    SUMMARY_ROWS,
    Outcome,
)

# A first guess; a run that needs more says how much and is repeated.
_HISTORY_ROWS_A_CRACK = 400
_NO_CRACK = np.array([-1.0, 1.0, -1.0, 1.0, *Marks()])


def empty_outcome(packed: Packed, detail: str, history_rows: int) -> Outcome:
    """A place that holds no crack has the identity -1."""
    _, samples, cracks = packed.cracks.shape
    final = np.empty((samples * (detail != "none"), cracks, len(CRACK_COLUMNS)))
    final[:] = _NO_CRACK
    return Outcome(
        summary=np.zeros((SUMMARY_ROWS, samples)),
        stops=np.zeros(samples, np.uint8),
        left_range=np.full((len(packed.model.ranges), samples), np.nan),
        omitted=np.zeros(samples, np.uint8),
        cracks=final,
        merges=np.zeros((samples * (detail == "full"), cracks - 1, len(MERGE_COLUMNS))),
        history=np.empty((history_rows * (detail == "full"), len(HISTORY_COLUMNS))),
        history_rows=np.zeros(1, np.int64),
    )


def _fill(packed: Packed, options: Options, out: Outcome) -> None:
    """Each sample takes the first way of averaging its load that is good enough for it."""
    from crackgrow.growth.averaging.attempts import CONDENSED_SHARE, attempts
    from crackgrow_kernels.stepping.launch import forget, launch

    counts, rougher = packed.counts, np.full(len(packed.counts), np.nan)
    for loading, serves, rough in attempts(packed) if counts.any() else ():
        served = counts * serves
        if served.any():
            launch(loading, packed.cracks, served, out=out, cancel=options.cancel, notify=options.notify)
        if rough:
            lives = np.where(served == 0, np.nan, np.where(out.stops == ARREST, np.inf, out.summary[0]))
            agrees = (lives == rougher) | (np.abs(rougher / lives - 1) <= CONDENSED_SHARE * packed.parameters["rtol"])
            serves, rougher = agrees, lives
            forget(out, (served > 0) & ~agrees)
        counts = counts * np.logical_not(serves)
        if not counts.any():
            return


def by_kernel(packed: Packed, options: Options) -> Outcome:
    """All samples at once."""
    rows = _HISTORY_ROWS_A_CRACK * int(packed.counts.sum()) if options.detail == "full" else 0
    while True:
        out = empty_outcome(packed, options.detail, rows)
        _fill(packed, options, out)
        rows = int(out.history_rows[0])
        if rows <= len(out.history):
            return out._replace(history=out.history[:rows])


def by_reference(packed: Packed, options: Options, functions: Functions) -> Outcome:
    """One sample after another."""
    from crackgrow.growth.reference.integrating import grow

    def check_cancel() -> None:
        if options.cancel is not None and options.cancel[0]:
            raise InterruptedError("the run was cancelled")

    out = empty_outcome(packed, options.detail, 0)
    histories = [out.history]
    for sample in np.flatnonzero(packed.counts).tolist():
        cracks = packed.cracks[:, sample, : packed.counts[sample]]
        track = grow(physics_of(packed, sample, functions), cracks, packed.cracks.shape[2], check_cancel)
        depth, left, right = track.state[:3, np.argmax(track.state[0])]
        out.summary[:EFFORT, sample] = track.cycles, depth, (right - left) / 2, len(track.merges)
        out.summary[POSITION, sample] = (right + left) / 2
        out.stops[sample], out.omitted[sample] = STOPS.index(track.stop), track.omitted
        out.left_range[:, sample] = [track.left_range.get(name, np.nan) for name in packed.model.ranges]
        if options.detail != "none":
            out.cracks[sample, : len(track.identities)] = np.vstack([track.identities, track.state]).T
        if options.detail == "full":
            out.merges[sample, : len(track.merges)] = np.reshape(track.merges, (-1, len(MERGE_COLUMNS)))
            histories.append(np.insert(np.concatenate(track.history), 0, sample, axis=1))
    return out._replace(history=np.concatenate(histories))
