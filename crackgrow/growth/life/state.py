"""The state of a run of samples, from which their lives can be resumed.

A backend grows cracks that are all present and keep their kind. `Life` runs it from one event to the next: a crack
appears, a `Transition` changes one, or a scattered row needs a new order.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.growth.life.outcomes import VACANT, as_state, empty_outcome
from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.cracks import Crack, Marks
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.stepping import job
from crackgrow_kernels.stepping.job import FIRST_MARK, IDENTITY, LINK, RECORDED, Outcome
from crackgrow_kernels.transitions import Transition

# Fills an empty outcome, and gives it back with its history.
Backend = Callable[[Packed, Outcome], Outcome]
APPEARS, IS_OVERGROWN = "appears", "is overgrown"
# A sample that needs more segments than this for each crack has no answer.
_MOST_SEGMENTS = 100


def _parameters(packed: Packed, rows: Indices) -> Parameters:
    """To go with arrays of (samples, cracks)."""
    return Parameters(packed.model, lambda name: of_samples(packed.parameters[name], rows[:, None]))


class Life:
    """`out` is as if one run of a backend had given it. `flags` has, by name, when each sample left a range, or NaN.

    `changes` has, by their name, arrays whose rows are the sample, the cycles, and the STATE_ROWS of the changed crack.
    """

    def __init__(self, packed: Packed, out: Outcome) -> None:
        self.packed, self.out = packed, out
        self.flags = dict(zip(packed.model.ranges, out.left_range, strict=True))
        self.changes: dict[str, list[Floats]] = {}
        self.histories = [out.history]
        # The state just before each sample's first crack broke through, if any did.
        self.unbroken: Resumable | None = None
        # Whether any sample has had its blocks taken in order.
        self.is_ordered = False
        # The samples whose lives are those of one flaw by itself, and the places of those flaws: see `each_alone`.
        self.failed_alone = np.zeros(0, np.intp), np.zeros(0, np.intp)

    @property
    def cycles(self) -> Floats:
        """How far each sample has come."""
        return self.out.summary[0]

    @property
    def has_failed(self) -> Any:
        """Whether each sample is at a stop that ends its life, once it has been grown as far as it goes."""
        return ~np.isin(self.out.stops, (job.ARREST, job.CYCLE_LIMIT, job.STEP_LIMIT))

    def changed(self, name: str) -> Floats:
        """One kind of `changes`, as columns."""
        return np.hstack([np.empty((2 + len(job.STATE_ROWS), 0)), *self.changes.get(name, ())])

    def adopt(self, other: "Life", rows: Indices) -> None:
        """Gives these samples the state that they have in another life of the same cracks."""
        own, theirs, is_taken = self.out, other.out, np.zeros(len(self.cycles), bool)
        for name, axis in ("summary", 1), ("stops", 0), ("neglected", 0), ("cracks", 1), ("merges", 0), ("saved", 0):
            if getattr(own, name).size:
                np.moveaxis(getattr(own, name), axis, 0)[rows] = (
                    getattr(theirs, name).take(rows, axis).swapaxes(0, axis)
                )
        for name in self.flags | other.flags:
            self._flag(name)[rows] = other._flag(name)[rows]
        is_taken[rows] = True
        sides = (self, False), (other, True)
        self.histories = [
            x[is_taken[x[:, 0].astype(np.intp)] == taken] for life, taken in sides for x in life.histories
        ]
        self.changes = {
            name: [(x := life.changed(name))[:, is_taken[x[0].astype(np.intp)] == taken] for life, taken in sides]
            for name in self.changes | other.changes
        }

    def _flag(self, name: str) -> Floats:
        if name not in self.flags:
            self.flags[name] = np.full(len(self.cycles), np.nan)
        return self.flags[name]


class Resumable(Life):
    """A life at its first cycle. `links` says that the backend closes gaps only between cracks that are linked."""

    def __init__(self, packed: Packed, backend: Backend, links: bool, detail: str, save_at: Floats | None) -> None:
        self._detail = "full" if detail == "full" else "cracks"
        super().__init__(packed, empty_outcome(packed, self._detail, save_at, 0))
        self._backend, self._links = backend, links
        # The cracks as they will appear, and when; inf for one that has appeared, or never will.
        self._waiting = as_state(packed.cracks)
        exists = self._waiting[IDENTITY] < packed.counts[:, None]
        self._starts = np.where(exists, np.inf if packed.starts is None else packed.starts, np.inf)
        cracks = self._waiting if packed.starts is None else self._waiting.copy()
        cracks[:, ~exists | (packed.starts is not None)] = VACANT[:, 0]
        self.out = self.out._replace(cracks=cracks)
        self._limits = np.full(len(packed.counts), packed.parameters.get("cycle_limit", np.inf))
        # A life that has only paused is at this stop.
        self.out.stops[:] = job.CYCLE_LIMIT
        # A transition that ends a sample's growth for now, in place of being applied.
        self.halts_at: Transition | None = None

    def copy(self) -> Self:
        """One that grows apart from this."""
        other = copy(self)
        other.out, other._starts = Outcome(*map(np.copy, self.out)), self._starts.copy()
        other.flags = {name: flag.copy() for name, flag in self.flags.items()}
        other.changes, other.histories = {name: [*x] for name, x in self.changes.items()}, [*self.histories]
        return other

    def adopt(self, other: Any, rows: Indices) -> None:
        """With the cracks that have yet to appear."""
        super().adopt(other, rows)
        self._starts[rows] = other._starts[rows]

    def reopen(self, rows: Indices) -> None:
        """Lets these samples go on from the stop that they are at."""
        self.out.stops[rows] = job.CYCLE_LIMIT

    def going_on(self, rows: Indices) -> Indices:
        """Those of these samples whose lives have not ended."""
        return rows[(self.out.stops[rows] == job.CYCLE_LIMIT) & (self.cycles[rows] < self._limits[rows])]

    def _note(self, name: str, samples: Indices, cracks: Floats) -> None:
        self.changes.setdefault(name, []).append(np.vstack([samples, self.cycles[samples], cracks]))

    def _is_overgrown(self, samples: Indices, new: Floats) -> Any:
        """Whether each of these lies wholly within a crack that is there. One that does not merges with it."""
        others, own, p = self.out.cracks.take(samples, axis=1), new[..., None], _parameters(self.packed, samples)
        inside = (own[1] - others[1]) % (2 * p.edge) if self.packed.model.is_ring else own[1] - others[1]
        covers = (inside >= 0) & (inside + own[2] - own[1] <= others[2] - others[1]) & (own[0] <= others[0])
        covers &= others[IDENTITY] >= 0
        covers &= Marks(*own[FIRST_MARK:LINK]).shares_face(Marks(*others[FIRST_MARK:LINK]))
        if "largest_offset" in p:
            covers &= Marks(*own[FIRST_MARK:LINK]).apart(Marks(*others[FIRST_MARK:LINK])) <= p.largest_offset
        return covers.any(axis=1)

    def _admit(self, rows: Indices) -> None:
        """Adds the cracks whose time has come, after those that are there."""
        if self.packed.starts is None:
            return
        local, places = np.nonzero(self._starts[rows] <= self.cycles[rows, None])
        samples, cracks = rows[local], self.out.cracks
        new, self._starts[samples, places], slots = self._waiting[:, samples, places], np.inf, 0
        if (late := self.cycles[samples] > 0).any():
            lost = late & self._is_overgrown(samples, new)
            for name, which in ((APPEARS, late & ~lost), (IS_OVERGROWN, lost)) if self._detail == "full" else ():
                self._note(name, samples[which], new[:, which])
            samples, new = samples[~lost], new[:, ~lost]
            slots = (cracks[IDENTITY, samples] >= 0).sum(axis=1)
        cracks[:, samples, slots + np.arange(len(samples)) - np.searchsorted(samples, samples)] = new

    def _segment(self, packed: Packed, rows: Indices, begins: Floats, ends: Floats) -> Packed:
        """These samples' cracks as they are, in the order that the backend needs."""
        model = packed.model
        if not (model.many or model.marks or model.stepper == "cycle-by-cycle" or self._detail == "full"):
            # Such a crack is its three sizes and no more, and copying the rest would take longer than growing it.
            segment = packed.take(rows, self.out.cracks[:FIRST_MARK].take(rows, axis=1), np.ones(len(rows), np.int64))
            return segment.changed(cycle_limit=np.maximum(ends, begins))
        cracks = self.out.cracks.take(rows, axis=1)
        if model.is_ring:
            turn = 2 * _parameters(packed, rows).edge
            cracks[1:FIRST_MARK] -= turn * np.round(cracks[1] / turn)
        cracks = _sorted(cracks)
        segment = packed.take(rows, cracks, (cracks[IDENTITY] >= 0).sum(axis=1)).from_cycle(begins)
        cracks[LINK], changes = 1.0, {"cycle_limit": np.maximum(ends, begins)}
        if model.stepper != "cycle-by-cycle":
            cracks[job.ZONE :] = 0.0
        if model.is_scattered and self._links:
            from crackgrow_kernels.stepping.regrouping import regroup

            p = segment.parameters
            turn = 2 * p["edge"] if model.is_ring else np.inf
            order, changes["regroup_at"] = regroup(cracks, segment.counts, model.coalescence, p["largest_offset"], turn)
            segment = replace(segment, cracks=_picked(cracks, order))
        return segment.changed(None, (), **changes)

    def _grow(self, packed: Packed, rows: Indices, origins: Floats, ends: Floats) -> Floats:
        """Runs the backend, whose count of cycles is 0 at `origins`. Gives the history."""
        whole, resumed = self.out, self.out.summary.take(rows, axis=1)
        resumed[0] -= origins
        segment, times = self._segment(packed, rows, resumed[0], ends - origins), whole.saved[rows, :, 0]
        out = empty_outcome(segment, self._detail, times - origins[:, None], len(segment.cracks))
        out = out._replace(resumed=resumed)
        out = self._backend(segment, out)
        is_new = out.saved[..., :1] >= resumed[0, :, None, None]
        whole.saved[rows, :, 1:] = np.where(is_new, out.saved[..., 1:], whole.saved[rows, :, 1:])
        out.summary[0] = np.minimum(out.summary[0] + origins, ends)
        out.summary[job.EFFORT] += resumed[job.EFFORT]
        # Row by row, which is several times quicker than one index into all.
        for target, found in zip(
            (whole.stops, *whole.summary, *whole.cracks), (out.stops, *out.summary, *out.cracks), strict=False
        ):
            target[rows] = found
        whole.neglected[rows] |= out.neglected
        for name, left in zip(packed.model.ranges, out.left_range, strict=True):
            local = np.flatnonzero(left == left)
            self._flag(name)[rows[local]] = np.fmin(self._flag(name)[rows[local]], left[local] + origins[local])
        if self._detail == "full":
            out.merges[..., 0] += origins[:, None]
            is_new = np.arange(whole.merges.shape[1])[:, None] >= resumed[job.MERGES, :, None, None]
            whole.merges[rows] = np.where(is_new, out.merges, whole.merges[rows])
            local = out.history[:, 0].astype(np.intp)
            out.history[:, 0], out.history[:, 2] = (
                rows[local],
                np.minimum(out.history[:, 2] + origins[local], ends[local]),
            )
        return out.history

    def change_kinds(self, packed: Packed, rows: Indices) -> Indices:
        """Applies the model's transitions to the samples that are at their stops. Gives those in which one did."""
        cracks, found = self.out.cracks, np.zeros(len(rows), bool)
        for name, stop, apply in (each for each in packed.model.transitions if each != self.halts_at):
            if len(local := np.flatnonzero(self.out.stops[rows] == job.STOPS.index(stop))):
                own = np.where(cracks[IDENTITY, rows[local]] >= 0, cracks[:LINK, rows[local]], np.nan)
                p = _parameters(packed, rows[local])
                changes, crack, marks = apply(p, Crack(*own[:FIRST_MARK]), Marks(*own[FIRST_MARK:]))
                which, slots = np.nonzero(changes)
                samples, found[local[which]] = rows[local[which]], True
                cracks[:LINK, samples, slots] = np.array(np.broadcast_arrays(*crack, *marks))[:, which, slots]
                cracks[RECORDED:, samples, slots] = 0.0
                is_left = ~np.isnan(cracks[0, samples, slots])
                self._note(name, samples, cracks[:, samples, slots])
                cracks[:, samples[~is_left], slots[~is_left]] = VACANT[:, 0]
                cracks[:, rows[local]] = _sorted(cracks[:, rows[local]])
        self.reopen(rows[found])
        return rows[found]

    def _keep(self, history: Floats, paused: Indices) -> None:
        """A backend ends with a row for every crack. In a pause, only one that has changed or was due for it stays."""
        cracks, width = self.out.cracks[:, paused], 2 * self.out.cracks.shape[2]
        is_idle = (cracks[IDENTITY] >= 0) & (cracks[RECORDED] > 0)
        is_idle &= (cracks[RECORDED] != cracks[0]) | (cracks[RECORDED + 1] != cracks[2] - cracks[1])
        is_last = history[:, 2] == self.cycles[history[:, 0].astype(np.intp)]
        idle = np.isin(history[:, 0] * width + history[:, 1], (paused[:, None] * width + cracks[IDENTITY])[is_idle])
        self.histories.append(history[~(is_last & idle)])

    def advance(self, packed: Packed, rows: Indices, until: Any, origins: Any) -> Indices:
        """Grows these samples as far as `until`, under a load that began at `origins`. Gives those that go on."""
        origins, until = (np.broadcast_to(cycles, self.cycles.shape) for cycles in (origins, until))
        stops, given, rows = self.out.stops, rows, rows[self.cycles[rows] < until[rows]]
        for segments in range(1, _MOST_SEGMENTS * self._starts.shape[1] + 2):
            if not len(rows):
                break
            self._admit(rows)
            following = np.minimum(self._starts[rows].min(axis=1), until[rows])
            ends, stops[rows], history = np.minimum(following, self._limits[rows]), job.ARREST, self.out.history
            if (cracked := (self.out.cracks[IDENTITY, rows] >= 0).any(axis=1)).any():
                history = self._grow(packed, rows[cracked], origins[rows[cracked]], ends[cracked])
            waits = (stops[rows] == job.CYCLE_LIMIT) | ((stops[rows] == job.ARREST) & (following < np.inf))
            goes_on = waits & (following < np.minimum(self._limits, until)[rows])
            goes_on |= stops[rows] == job.REGROUP
            goes_on[np.searchsorted(rows, self.change_kinds(packed, rows))] = True
            if len(history):
                self._keep(history, rows[goes_on])
            self.cycles[rows[waits]], stops[rows[waits]] = ends[waits], job.CYCLE_LIMIT
            endless = goes_on & (segments > _MOST_SEGMENTS * self.packed.counts[rows])
            stops[rows[endless]], rows = job.STEP_LIMIT, rows[goes_on & ~endless]
        return self.going_on(given)

    def finish(self) -> Life:
        """The summary is of the deepest crack, or the longest of those that are through."""
        cracks = self.out.cracks[:] = _sorted(self.out.cracks)
        crack, present = Crack(*cracks[:FIRST_MARK]), cracks[IDENTITY] >= 0
        ranks = np.where(present, crack.depth + Marks(*cracks[FIRST_MARK:LINK]).through * crack.half_length, -1.0)
        chosen = _picked(cracks[:FIRST_MARK], ranks.argmax(axis=1)[:, None]) if ranks.shape[1] > 1 else cracks
        crack = Crack(*chosen[:FIRST_MARK, :, 0] * present[:, 0])
        self.out.summary[[1, 2, job.POSITION]] = crack.depth, crack.half_length, crack.centre
        return self


def _picked(cracks: Floats, places: Indices) -> Floats:
    """Each sample's cracks at its own row of places. It is `np.take_along_axis`, in a fraction of the time."""
    firsts = cracks.shape[2] * np.arange(len(places))[:, None]
    return cracks.reshape(len(cracks), -1).take(firsts + places, axis=1)


def _sorted(cracks: Floats) -> Floats:
    """By left tip, with the vacant places last."""
    if cracks.shape[2] == 1:
        return np.ascontiguousarray(cracks)
    return _picked(cracks, np.argsort(np.where(cracks[IDENTITY] >= 0, cracks[1], np.inf), axis=1, kind="stable"))
