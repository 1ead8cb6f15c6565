"""Fills the same outcome as the kernels do."""

import numpy as np

from crackgrow.case.batch import Options
from crackgrow.growth.life.outcomes import as_state
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow.growth.reference import integrating
from crackgrow_kernels.stepping.job import EFFORT, IDENTITY, LINK, MERGE_COLUMNS, MERGES, POSITION, STOPS, ZONE, Outcome


def grow(packed: Packed, out: Outcome, options: Options, functions: Functions) -> Outcome:
    """One sample after another."""

    def check_cancel() -> None:
        if options.cancel is not None and options.cancel[0]:
            raise InterruptedError("the run was cancelled")

    histories, state = [out.history], packed.cracks if len(packed.cracks) > IDENTITY else as_state(packed.cracks)
    for sample in np.flatnonzero(packed.counts).tolist():
        cracks, saved = state[:, sample, : packed.counts[sample]], out.saved[sample]
        cycles, merges = out.resumed[[0, MERGES], sample] if out.resumed.size else (0.0, 0)
        identities, merged = cracks[IDENTITY].astype(int).tolist(), int(merges)
        track = integrating.Track(
            cracks[:LINK].copy(),
            cracks[ZONE:].copy(),
            identities,
            state.shape[2] + merged,
            cycles,
            saved[np.searchsorted(saved[:, 0], cycles) :],
        )
        integrating.grow(physics_of(packed, sample, functions), track, check_cancel)
        depth, left, right = track.state[:3, np.argmax(track.state[0])]
        out.summary[:EFFORT, sample] = track.cycles, depth, (right - left) / 2, merged + len(track.merges)
        out.summary[POSITION, sample] = (right + left) / 2
        out.stops[sample], out.neglected[sample] = STOPS.index(track.stop), track.neglected
        out.left_range[:, sample] = [track.left_range.get(name, np.nan) for name in packed.model.ranges]
        if out.cracks.size:
            final = as_state(track.state[:, None])[:, 0]
            final[IDENTITY], final[ZONE:] = track.identities, track.zones
            out.cracks[:, sample, : len(track.identities)] = final[: len(out.cracks)]
        if len(out.merges):
            out.merges[sample, merged:][: len(track.merges)] = np.reshape(track.merges, (-1, len(MERGE_COLUMNS)))
            histories.append(np.insert(np.concatenate(track.history), 0, sample, axis=1))
    return out._replace(history=np.concatenate(histories))
