"""Runs a backend leg by leg. Between legs, cracks appear, surface or break through, and a scattered row is sorted."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.growth.legs import grown as change
from crackgrow.growth.legs.buried import AT_ONCE, NEVER, Backend, grow_buried, surfaced
from crackgrow.growth.legs.grown import Grown
from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.packing.outcomes import empty_outcome
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.stepping import job
from crackgrow_kernels.stepping.job import CRACK_ROWS, FIRST_MARK, LINK

Rows = NDArray[np.intp]
_THROUGH = CRACK_ROWS.index("through")
_MERGES = job.SUMMARY_COLUMNS.index("merges")
# A sample that takes more legs than this for each crack has no answer.
_MOST_LEGS = 100


class _Course:
    """The samples between two legs. `_waiting` holds the cracks that have yet to appear, each in its own column."""

    def __init__(self, packed: Packed, backend: Backend, detail: str, regroups: bool) -> None:
        self._packed, self._backend, self._detail, self._regroups = packed, backend, detail, regroups
        _, samples, size = packed.cracks.shape
        self._waiting = np.empty((len(CRACK_ROWS), samples, size))
        self._waiting[FIRST_MARK:] = np.reshape([*Marks(), 1.0], (-1, 1, 1))
        self._waiting[: len(packed.cracks)] = packed.cracks
        self._starts = np.where(
            np.arange(size) < packed.counts[:, None], 0.0 if packed.starts is None else packed.starts, np.inf
        )
        self._cracks, self._identities = self._waiting.copy(), np.full((samples, size), -1.0)
        self._limits = np.full(samples, packed.parameters.get("cycle_limit", NEVER / 2))
        self._stops_at_limit = np.full(samples, job.CYCLE_LIMIT, np.uint8)
        self.grown = Grown.of(packed, empty_outcome(packed, "full" if detail == "full" else "cracks", 0))
        self._now, self._histories = self.grown.out.summary[0], [self.grown.out.history]
        if "through" in packed.model.marks:
            self.grown.breakthrough = np.array([[np.inf], [np.nan], [0.0], [1.0]]).repeat(samples, axis=1)

    def bury(self) -> None:
        """An embedded flaw appears when it surfaces, and ends its sample if it fails before that."""
        found = grow_buried(self._packed, self._waiting, self._starts, self._limits, self._backend, "cracks")
        self._begun = self._starts.copy()
        self._waiting[:FIRST_MARK, found.samples, found.identities], self._starts[found.samples, found.identities] = (
            surfaced(found)
        )
        fails = ~np.isin(found.out.stops, (job.DEPTH, job.ARREST, job.CYCLE_LIMIT))
        ends = np.where(fails, found.starts + found.out.summary[0], np.inf)
        np.minimum.at(self._limits, found.samples, ends)
        first = ends == self._limits[found.samples]
        self.grown.buried = found._replace(ends_life=first)
        self._stops_at_limit[found.samples[first]] = found.out.stops[first]

    def _admit(self, rows: Rows) -> None:
        """A crack appears unless another has grown over its middle."""
        local, places = np.nonzero(self._starts[rows] <= self._now[rows, None])
        samples, packed = rows[local], self._packed
        new, self._starts[samples, places] = self._waiting[:, samples, places], np.inf
        was_buried = packed.centre_depths[samples, places] > 0 if packed.centre_depths is not None else local < 0
        late, appears = np.flatnonzero((self._now[samples] > 0) & ~was_buried), np.ones(len(samples), bool)
        others, own, p = self._cracks[:, samples[late]], new[:, late, None], packed.parameters
        inside = (own[1] + own[2]) / 2 - others[1]
        if packed.model.is_ring:
            inside %= 2 * np.reshape(of_samples(p["edge"], samples[late]), (-1, 1))
        apart = Marks(*own[FIRST_MARK:LINK]).apart(Marks(*others[FIRST_MARK:LINK]))
        covers = (inside >= 0) & (inside <= others[2] - others[1]) & (self._identities[samples[late]] >= 0)
        covers &= apart <= np.reshape(of_samples(p.get("largest_offset", np.inf), samples[late]), (-1, 1))
        appears[late] = ~covers.any(axis=1)
        changed = {change.SURFACES: was_buried, change.APPEARS: late[appears[late]], change.IS_OVERGROWN: ~appears}
        for kind, which in changed.items() if self._detail == "full" else ():
            self.grown.note(kind, samples[which], self._now[samples[which]], places[which])
        samples, places = samples[appears], places[appears]
        slots = (self._identities[samples] >= 0).sum(axis=1) if len(late) or was_buried.any() else 0
        slots = slots + np.arange(len(samples)) - np.searchsorted(samples, samples)
        self._cracks[:, samples, slots], self._identities[samples, slots] = new[:, appears], places

    def _leg(self, rows: Rows, ends: Floats) -> tuple[Packed, Floats]:
        """The job, and its cracks' identities."""
        counts = (self._identities[rows] >= 0).sum(axis=1)
        size, model = max(counts.max(), 1), self._packed.model
        cracks, identities = np.ascontiguousarray(self._cracks[:, rows, :size]), self._identities[rows, :size]
        cracks[LINK] = 1.0
        leg = self._packed.take(rows, cracks, counts).from_cycle(self._now[rows])
        changes = {"cycle_limit": np.maximum(ends - self._now[rows], AT_ONCE)}
        if model.is_scattered and self._regroups:
            from crackgrow_kernels.stepping.regrouping import regroup

            turn = 2 * leg.parameters["edge"] if model.is_ring else np.inf
            order, changes["regroup_at"] = regroup(
                cracks, counts, model.coalescence, leg.parameters["largest_offset"], turn
            )
        else:
            order = np.argsort(np.where(identities >= 0, cracks[1], np.inf), axis=1, kind="stable")
        places = np.arange(len(rows))[:, None], order
        return replace(leg.changed(**changes), cracks=cracks[:, *places]), identities[places]

    def _take_in(self, rows: Rows, out: job.Outcome, identities: Floats) -> None:
        whole, size, now = self.grown.out, identities.shape[1], self._now[rows]
        merged = whole.summary[_MERGES, rows].astype(np.intp)
        # A leg numbers its cracks afresh. -1 stays -1.
        numbers = np.hstack(
            [identities, self._identities.shape[1] + merged[:, None] + np.arange(size), -np.ones((len(rows), 1))]
        )

        def renumbered(local: Any, own: Floats) -> Floats:
            return numbers[local, own.astype(np.intp)]

        self._identities[rows] = -1.0
        self._identities[rows, :size] = renumbered(np.arange(len(rows))[:, None], out.cracks[..., 0])
        self._cracks[:LINK, rows, :size] = np.moveaxis(out.cracks[..., 1:], -1, 0)
        if self._detail == "full":
            local, places = np.nonzero(np.arange(size - 1) < out.summary[_MERGES][:, None])
            merges, history = out.merges[local, places], out.history.copy()
            merges[:, 0], merges[:, 1:3] = merges[:, 0] + now[local], renumbered(local[:, None], merges[:, 1:3])
            whole.merges[rows[local], merged[local] + places] = merges
            local = history[:, 0].astype(np.intp)
            history[:, 0], history[:, 1], history[:, 2] = (
                rows[local],
                renumbered(local, history[:, 1]),
                history[:, 2] + now[local],
            )
            self._histories.append(history)
        whole.left_range[:, rows] = np.fmin(whole.left_range[:, rows], out.left_range + now)
        whole.omitted[rows] |= out.omitted
        for total in (_MERGES, job.EFFORT):
            whole.summary[total, rows] += out.summary[total]
        self._now[rows] += out.summary[0]

    def _break_through(self, rows: Rows) -> None:
        """Every crack that is at the stop in depth does; there is at least one."""
        first, p = self.grown.breakthrough, self._packed.parameters
        assert first is not None
        depths = np.where(
            (self._identities[rows] >= 0) & (self._cracks[_THROUGH, rows] == 0), self._cracks[0, rows], 0.0
        )
        local, slots = np.nonzero(depths >= np.minimum(of_samples(p["stop_depth"], rows), depths.max(axis=1))[:, None])
        samples = rows[local]
        self._cracks[0, samples, slots], self._cracks[_THROUGH, samples, slots] = (
            of_samples(p["thickness"], samples),
            1.0,
        )
        self.grown.note(change.BREAKS_THROUGH, samples, self._now[samples], self._identities[samples, slots])
        is_first = np.isinf(first[0, samples])
        samples, slots = samples[is_first], slots[is_first]
        _, left, right, stress = self._cracks[: FIRST_MARK + 1, samples, slots]
        longest_last = np.argsort(right - left, kind="stable")
        own = np.array([self._now[samples], (right - left) / 2, (right + left) / 2, stress])
        first[:, samples[longest_last]] = own[:, longest_last]

    def advance(self, rows: Rows) -> Rows:
        """One leg of these samples. Gives those that go on."""
        self._admit(rows)
        following, limits = self._starts[rows].min(axis=1), self._limits[rows]
        ends, stops = np.minimum(following, limits), np.full(len(rows), job.ARREST, np.uint8)
        if (cracked := self._identities[rows, 0] >= 0).any():
            leg, identities = self._leg(rows[cracked], ends[cracked])
            out = self._backend(leg, "full" if self._detail == "full" else "cracks")
            self._take_in(rows[cracked], out, identities)
            stops[cracked] = out.stops
        breaks = (stops == job.DEPTH) & (self.grown.breakthrough is not None)
        if breaks.any():
            self._break_through(rows[breaks])
        is_awaited = (following < np.inf) | (self._stops_at_limit[rows] != job.CYCLE_LIMIT)
        waits = (stops == job.CYCLE_LIMIT) | ((stops == job.ARREST) & is_awaited)
        self._now[rows[waits]] = ends[waits]
        self.grown.out.stops[rows] = np.where(waits, self._stops_at_limit[rows], stops)
        return rows[breaks | (stops == job.REGROUP) | (waits & (following < limits))]

    def _finish_buried(self) -> None:
        """Grows the embedded flaws again, as far as their samples went."""
        found, out = self.grown.buried, self.grown.out
        assert found is not None
        ends = np.where(out.stops == job.ARREST, NEVER / 2, self._now)
        for name, left in zip(found.packed.model.ranges, found.out.left_range + found.starts, strict=True):
            flag = self.grown.flags.setdefault(name, np.full(len(ends), np.nan))
            np.fmin.at(flag, found.samples, np.where(left <= ends[found.samples], left, np.nan))
        assert self._packed.centre_depths is not None
        waiting = self._waiting.copy()
        waiting[:FIRST_MARK] = self._packed.cracks[:FIRST_MARK]
        again = grow_buried(
            self._packed,
            waiting,
            self._begun,
            ends,
            self._backend,
            self._detail if self._detail == "full" else "cracks",
        )
        kept = found.starts <= ends[found.samples]
        has_surfaced = np.isinf(self._starts[again.samples, again.identities]) & ~found.remains[kept]
        self.grown.buried = again._replace(
            remains=~has_surfaced, ends_life=(found.ends_life & (ends >= self._limits)[found.samples])[kept]
        )

    def finish(self) -> Grown:
        """The summary is of the deepest crack, or the longest of those that are through."""
        out, cracks, present = self.grown.out, self._cracks, self._identities >= 0
        order = np.argsort(np.where(present, cracks[1], np.inf), axis=1, kind="stable")
        final = np.concatenate([self._identities[None], cracks[:LINK]])
        out.cracks[:] = np.moveaxis(final[:, np.arange(len(order))[:, None], order], 0, -1)
        ranks = np.where(present, cracks[0] + cracks[_THROUGH] * (cracks[2] - cracks[1]), -1.0)
        depth, left, right = cracks[:FIRST_MARK, np.arange(len(order)), ranks.argmax(axis=1)] * present.any(axis=1)
        out.summary[1], out.summary[2], out.summary[job.POSITION] = depth, (right - left) / 2, (right + left) / 2
        if self.grown.buried:
            self._finish_buried()
            flaws = self.grown.buried
            stands = flaws.ends_life | (flaws.remains & ~present[flaws.samples].any(axis=1))
            chosen = np.flatnonzero(stands)[np.lexsort((flaws.out.summary[1, stands], flaws.ends_life[stands]))]
            out.summary[1:3, flaws.samples[chosen]] = flaws.out.summary[1:3, chosen]
        self.grown.out = out._replace(history=np.concatenate(self._histories))
        return self.grown


def grow(packed: Packed, backend: Backend, detail: str, regroups: bool) -> Grown:
    """`regroups` says that the backend closes gaps only between linked cracks."""
    model = packed.model
    if packed.starts is None and packed.centre_depths is None and not ("through" in model.marks or model.is_scattered):
        return Grown.of(packed, backend(packed, detail))
    course, rows = _Course(packed, backend, detail, regroups), np.flatnonzero(packed.counts)
    if packed.centre_depths is not None:
        course.bury()
    legs = 0
    while len(rows):
        rows, legs = course.advance(rows), legs + 1
        endless = legs > _MOST_LEGS * packed.counts[rows]
        course.grown.out.stops[rows[endless]], rows = job.STEP_LIMIT, rows[~endless]
    return course.finish()
