"""Fills the same outcome as the kernels do."""

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.growth.packing.outcomes import empty_outcome
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow.growth.reference import integrating
from crackgrow_kernels.stepping.job import EFFORT, MERGE_COLUMNS, POSITION, STOPS, Outcome


def grow(packed: Packed, options: Options, functions: Functions) -> Outcome:
    """One sample after another."""

    def check_cancel() -> None:
        if options.cancel is not None and options.cancel[0]:
            raise InterruptedError("the run was cancelled")

    out = empty_outcome(packed, options.detail, 0)
    histories = [out.history]
    for sample in np.flatnonzero(packed.counts).tolist():
        cracks = packed.cracks[:, sample, : packed.counts[sample]]
        track = integrating.grow(physics_of(packed, sample, functions), cracks, packed.cracks.shape[2], check_cancel)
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
