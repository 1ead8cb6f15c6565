"""Fills the same outcome from the kernels or from the reference path."""

from collections.abc import Callable

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.growth.packing import Packed
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.stepping.job import CRACK_COLUMNS, HISTORY_COLUMNS, MERGE_COLUMNS, SUMMARY_COLUMNS, Outcome
from crackgrow_kernels.stepping.layout import STOPS

# A first guess; a run that needs more says how much and is repeated.
_HISTORY_ROWS_A_CRACK = 400


def _empty_outcome(packed: Packed, detail: str, history_rows: int) -> Outcome:
    _, samples, cracks = packed.cracks.shape
    return Outcome(
        summary=np.zeros((len(SUMMARY_COLUMNS), samples)),
        stops=np.zeros(samples, np.uint8),
        left_range=np.full((len(packed.model.ranges), samples), np.nan),
        cracks=np.zeros((samples * (detail != "none"), cracks, len(CRACK_COLUMNS))),
        merges=np.zeros((samples * (detail == "full"), cracks - 1, len(MERGE_COLUMNS))),
        history=np.empty((history_rows * (detail == "full"), len(HISTORY_COLUMNS))),
        history_rows=np.zeros(1, np.int64),
    )


def by_kernel(packed: Packed, options: Options) -> Outcome:
    """All samples at once."""
    from crackgrow_kernels.stepping.launch import launch

    rows = _HISTORY_ROWS_A_CRACK * int(packed.counts.sum())
    while True:
        out = _empty_outcome(packed, options.detail, rows)
        arrays = packed.cracks, packed.counts, packed.levels, packed.tables
        launch(packed.model, packed.parameters, *arrays, out=out, cancel=options.cancel, notify=options.notify)
        rows = int(out.history_rows[0])
        if rows <= len(out.history):
            return out._replace(history=out.history[:rows])


def by_reference(packed: Packed, options: Options, physics_of: Callable[[int], Physics]) -> Outcome:
    """One sample after another."""
    from crackgrow.growth.reference import grow

    def check_cancel() -> None:
        if options.cancel is not None and options.cancel[0]:
            raise InterruptedError("the run was cancelled")

    out = _empty_outcome(packed, options.detail, 0)
    histories = [out.history]
    for sample in np.flatnonzero(packed.counts).tolist():
        cracks = packed.cracks[:, sample, : packed.counts[sample]]
        track = grow(physics_of(sample), cracks, packed.cracks.shape[2], check_cancel)
        depth, left, right = track.state[:, np.argmax(track.state[0])]
        out.summary[:, sample] = track.cycles, depth, (right - left) / 2, len(track.merges)
        out.stops[sample] = STOPS.index(track.stop)
        out.left_range[:, sample] = [track.left_range.get(name, np.nan) for name in packed.model.ranges]
        if options.detail != "none":
            out.cracks[sample, : len(track.identities)] = np.vstack([track.identities, track.state]).T
        if options.detail == "full":
            out.merges[sample, : len(track.merges)] = np.reshape(track.merges, (-1, len(MERGE_COLUMNS)))
            histories.append(np.insert(np.concatenate(track.history), 0, sample, axis=1))
    return out._replace(history=np.concatenate(histories))
