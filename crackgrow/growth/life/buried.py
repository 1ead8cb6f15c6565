"""Grows a list's embedded flaws, each by itself, until it is near enough to the surface to count as a surface crack."""

from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.growth.life.outcomes import empty_outcome
from crackgrow.growth.life.state import APPEARS, Backend, Life, Resumable
from crackgrow.growth.packing.embedded import embedded
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.stepping.job import ARREST, CYCLE_LIMIT, DEPTH, FIRST_MARK, IDENTITY, Outcome

# A flaw surfaces when its ligament is 0.4 of a, as in ASME XI. Its length is then at least its new depth.
SURFACING = 1 / 1.4
# The shortest limit on cycles.
_AT_ONCE = 1e-9


class Buried(NamedTuple):
    """Embedded flaws, each grown as a sample of its own. The arrays say whose they are, and when they appeared."""

    packed: Packed
    out: Outcome
    samples: Indices
    identities: Indices
    starts: Floats
    centre_depths: Floats
    # Whether each was still under the surface when its sample ended, and whether it was what ended it.
    remains: Any
    ends_life: Any


class _WithBuried(Resumable):
    def _grow_buried(self, starts: Floats, limits: Floats, detail: str) -> Buried:
        packed = self.packed
        assert packed.centre_depths is not None
        samples, places = np.nonzero((packed.centre_depths > 0) & (starts <= limits[:, None]) & (starts < np.inf))
        centres, begun = packed.centre_depths[samples, places], starts[samples, places]
        flaws = embedded(packed, samples, packed.cracks[:, samples, places, None], centres, SURFACING).from_cycle(begun)
        flaws = flaws.changed(cycle_limit=np.maximum(limits[samples] - begun, _AT_ONCE))
        out = self._backend(flaws, empty_outcome(flaws, detail, self.out.saved[samples, :, 0] - begun[:, None]))
        return Buried(flaws, out, samples, places, begun, centres, out.stops != DEPTH, np.zeros(len(samples), bool))

    def _is_overgrown(self, samples: Indices, new: Floats) -> Any:
        centres: Any = self.packed.centre_depths
        return super()._is_overgrown(samples, new) & (centres[samples, new[IDENTITY].astype(np.intp)] == 0)

    def run(self) -> Life:
        """An embedded flaw appears when it surfaces, and ends its sample if it fails before that."""
        begun, out = self._starts.copy(), self.out
        found = self._grow_buried(begun, self._limits, "cracks")
        own, ends = (found.samples, found.identities), found.starts + found.out.summary[0]
        depth, left, right = found.out.cracks[:FIRST_MARK, :, 0]
        depth = depth + found.packed.parameters["centre_depth"]
        centre, half_length = (left + right) / 2, np.maximum(right - left, depth) / 2
        self._waiting[:FIRST_MARK, *own] = depth, centre - half_length, centre + half_length
        self._starts[own] = np.where(found.remains, np.where(found.out.stops == ARREST, np.inf, 1e300), ends)
        fails = ~np.isin(found.out.stops, (DEPTH, ARREST, CYCLE_LIMIT))
        np.minimum.at(self._limits, found.samples[fails], ends[fails])
        self.advance(self.packed, np.flatnonzero(self.packed.counts))
        self.finish()
        first = fails & (ends == self._limits[found.samples]) & (out.stops[found.samples] == CYCLE_LIMIT)
        out.stops[found.samples[first]] = found.out.stops[first]
        last = np.where(out.stops == ARREST, np.inf, self.cycles)
        for name, left in zip(found.packed.model.ranges, found.out.left_range + found.starts, strict=True):
            flag = self.flags.setdefault(name, np.full(len(last), np.nan))
            np.fmin.at(flag, found.samples, np.where(left <= last[found.samples], left, np.nan))
        kept, surfaced = found.starts <= last[found.samples], np.isinf(self._starts[own]) & ~found.remains
        flaws = self.buried = self._grow_buried(begun, last, self._detail)._replace(
            remains=~surfaced[kept], ends_life=first[kept]
        )
        stands = flaws.ends_life | (flaws.remains & (out.cracks[IDENTITY, flaws.samples] < 0).all(axis=1))
        chosen = np.flatnonzero(stands)[np.lexsort((flaws.out.summary[1, stands], flaws.ends_life[stands]))]
        out.summary[1:3, flaws.samples[chosen]] = flaws.out.summary[1:3, chosen]
        appeared, centres = self.changed(APPEARS), np.asarray(self.packed.centre_depths)
        surfaces = centres[*appeared[[0, 2 + IDENTITY]].astype(np.intp)] > 0
        self.changes |= {APPEARS: [appeared[:, ~surfaces]], "surfaces": [appeared[:, surfaces]]}
        return self


def grow(packed: Packed, backend: Backend, links: bool, detail: str, save_at: Floats | None = None) -> Life:
    """Each sample to its stop."""
    return _WithBuried(packed, backend, links, detail, save_at).run()
