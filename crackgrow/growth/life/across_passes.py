"""Lives under cycles in load order, without applying every pass of the load.

The growth in a pass changes slowly from one pass to the next. Each round therefore leaps over some passes on the trend
of the last few, and applies the next one in full. That corrects the leap and gives its error, as in Adams's method. A
leap that meets a stop, a merge or the end of a range is taken back and shortened, so these fall in applied passes.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.growth.life.outcomes import VACANT, as_state, empty_outcome
from crackgrow.growth.life.state import Backend
from crackgrow.growth.loading.level_table import PEAK, RATIO, SHARE, SIZE, LevelTable
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.stepping import job
from crackgrow_kernels.stepping.job import FIRST_MARK, IDENTITY, LINK, ZONE, Outcome

# A trend goes through this many passes.
_ORDER = 4
# The share of rtol, of the life so far, by which a leap may need correcting. What is left after that is far less.
_LEAP_SHARE = 0.4
_SAFETY, _LEAST_CHANGE, _MOST_CHANGE = 0.8, 0.2, 6.0
# In relative growth: the longest leap, and about the whole of a life.
_LONGEST_LEAP, _WHOLE_GROWTH = 0.25, 3.0
# An error in a size is turned into passes at that size's own speed, or this part of the whole speed if that is more.
_SLOWEST_SHARE = 0.1
# A speed that dies away falls faster than this power of the passes.
_LEAST_FADING = 0.1
# After so many rounds without a leap, each applies twice the passes of the one before.
_PATIENCE = 6
# Blocks that are shorter than this on average are applied as single cycles, up to so many in a step.
_SHORT_BLOCKS, _LONGEST_RUN = 8, 256.0


class _Trend(NamedTuple):
    """Newton's polynomials through the last passes, newest first. The last axis is the samples.

    The first is of the passes in a unit of growth, which is a straight line under Paris's law. The rest are of each
    coordinate's share of that growth.
    """

    passes: Floats
    differences: Floats
    known: Indices

    def take(self, samples: Indices) -> "_Trend":
        """That of some of the samples."""
        return _Trend(self.passes.take(samples, -1), self.differences.take(samples, -1), self.known[samples])

    def at(self, place: Floats) -> Floats:
        """The change of each coordinate in this pass, or NaN beyond where growth would be endless."""
        total = self.differences[-1].copy()
        for node, difference in zip(self.passes[-2::-1], self.differences[-2::-1], strict=True):
            total *= place - node
            total += difference
        return total[1:] * (1 / np.where(total[0] > 0, total[0], np.nan))

    def total(self, first: Floats, count: Floats) -> Floats:
        """Over so many passes, by Gauss's rule for a sum."""
        middle, spread = first + (count - 1) / 2, (3 * count**2 - 7) / 20
        outer, offset = count * (count**2 - 1) / (24 * spread), np.sqrt(np.maximum(spread, 0.0))
        total = (count - 2 * outer) * self.at(middle) + outer * (self.at(middle - offset) + self.at(middle + offset))
        return np.where(count > 0, total, 0.0)

    def through(self, place: Floats, change: Floats, speed: Floats) -> "_Trend":
        """With one pass more, and so one order higher."""
        differences = [np.vstack([np.ones_like(speed), change]) / speed]
        for order, (node, difference) in enumerate(zip(self.passes, self.differences, strict=True)):
            differences.append(np.where(order < self.known, (differences[-1] - difference) / (place - node), 0.0))
        return _Trend(np.vstack([place, self.passes]), np.array(differences), self.known + 1)

    def best_order(self) -> Indices:
        """How many passes the next trend should go through. Where the rate has jumps or ripples, fewer do better."""
        spans, orders = np.cumprod(self.passes[0] - self.passes[1:], axis=0), np.arange(1, len(self.passes))[:, None]
        higher = self.differences[1:]
        misses = abs(spans) * np.maximum(abs(higher[:, 0] / self.differences[0, 0]), abs(higher[:, 1:]).max(axis=1))
        # A lower order must do clearly better.
        best = 1 + np.where(orders < self.known, misses / 3.0**orders, np.inf).argmin(axis=0)
        return np.minimum(np.minimum(best + (best == self.known - 1), self.known), _ORDER)


def _coordinates(cracks: Floats) -> Floats:
    """ln a, ln c and the position of every crack, as (3 × cracks, samples)."""
    depth, left, right = np.swapaxes(cracks[:FIRST_MARK], 1, 2)
    return np.vstack([np.log(depth), np.log((right - left) / 2), (right + left) / 2])


def _moved(cracks: Floats, change: Floats) -> Floats:
    """By a change in the `_coordinates`. Zones stay where they are in the metal."""
    depth, length, centre = np.swapaxes(change.reshape(3, -1, change.shape[1]), 1, 2)
    spread, moved = (cracks[2] - cracks[1]) / 2 * np.expm1(length), cracks.copy()
    advances = np.array([cracks[0] * np.expm1(depth), spread - centre, spread + centre])
    moved[:FIRST_MARK] += advances * np.reshape([1, -1, 1], (3, 1, 1))
    moved[ZONE:] = np.maximum(moved[ZONE:] - advances, 0.0)
    return moved


def _relative(change: Floats, cracks: Floats) -> Floats:
    """Its size, with a change of position taken over the half length."""
    found = np.abs(change)
    found[-cracks.shape[2] :] /= (cracks[2] - cracks[1]).T / 2
    return found


def _has_hump(trend: _Trend, now: Floats, leap: Floats) -> Any:
    """Whether a size speeds up and slows down again within the leap. K may then pass a toughness and fall back."""
    sizes = slice(2 * (len(trend.differences[0]) // 3))
    start, middle, end = (trend.at(now + part * leap)[sizes] for part in (0.0, 0.5, 1.0))
    # A size that grows steadily has a logarithm that slows down.
    return (middle * np.exp(middle * leap / 2) > np.maximum(start, end * np.exp(middle * leap))).any(axis=0)


def _in_single_cycles(packed: Packed) -> Packed:
    table = packed.table
    counts = table.rows[0, :, SHARE]
    if packed.model.loading != "levels" or counts.mean() >= _SHORT_BLOCKS:
        return packed

    def written_out() -> LevelTable:
        rows = np.repeat(table.rows, counts.astype(np.intp), axis=1)
        rows[..., SHARE] = 1.0
        return LevelTable(rows, table.states)

    return replace(packed.changed(longest_run=_LONGEST_RUN), table=table.derived("single cycles", written_out))


def _highest_peak(table: LevelTable) -> Floats:
    """Its cycle in the pass. Its zone reaches beyond any earlier one, so a pass from there needs no past."""
    rows, counts = table.rows, table.rows[..., SHARE]
    peaks = np.where(counts > 0, np.where(rows[..., RATIO] > 1, rows[..., SIZE], rows[..., PEAK]), -np.inf)
    return np.where(np.arange(len(table)) < peaks.argmax(axis=1)[:, None], counts, 0.0).sum(axis=1)


class _Samples:
    """Those that are still growing, as their last round left them. Each array's last axis is the samples.

    Only `cracks` has them on its second, as a job's does.
    """

    def __init__(self, packed: Packed, out: Outcome) -> None:
        self.rows, p = np.flatnonzero(packed.counts), packed.parameters
        count, whole, width = len(self.rows), len(packed.counts), packed.cracks.shape[2]
        self.cracks = (packed.cracks if len(packed.cracks) > IDENTITY else as_state(packed.cracks)).take(self.rows, 1)
        self.cracks[:, np.arange(width) >= packed.counts[self.rows, None]] = VACANT[:, 0]
        self.summary = out.resumed.take(self.rows, 1) if out.resumed.size else np.zeros((job.SUMMARY_ROWS, count))
        self.summary[job.EFFORT] = 0.0
        peak = 0.0 if packed.table.states else _highest_peak(packed.table)
        numbers = p["pass_cycles"], p["rtol"], p.get("cycle_limit", np.inf), p["step_limit"] * packed.counts, peak
        self.period, self.rtol, self.limit, self.most_effort, self.peak = (
            np.broadcast_to(x, whole)[self.rows] for x in numbers
        )
        # The passes to leap over next; a pass that is known to hold an event; the rounds since the last leap.
        self.leap, self.event, self.idle = np.zeros(count), np.full(count, np.inf), np.zeros(count)
        self.passes, self.differences = np.zeros((_ORDER, count)), np.zeros((_ORDER, 1 + 3 * width, count))
        # `speed` is the relative growth in the last pass.
        self.known, self.speed = np.zeros(count, np.intp), np.zeros(count)

    @property
    def trend(self) -> _Trend:
        """That of the passes that were applied last."""
        return _Trend(self.passes, self.differences, self.known)

    def learn(self, trend: _Trend, stands: Any, learns: Any) -> None:
        """Of the rounds that stand, those that applied whole passes take the new trend, and the rest have none."""
        self.known = np.where(stands, learns * trend.best_order(), self.known)
        self.passes = np.where(learns, trend.passes[:_ORDER], self.passes)
        is_known = np.arange(_ORDER)[:, None, None] < self.known
        self.differences = np.where(is_known, np.where(learns, trend.differences[:_ORDER], self.differences), 0.0)

    def keep(self, which: Any) -> None:
        """Drops the others. An index would leave the arrays transposed in memory, and far slower."""
        for name, array in vars(self).items():
            setattr(self, name, array.compress(which, axis=1 if name == "cracks" else -1))


class _Rounds:
    def __init__(self, packed: Packed, out: Outcome, backend: Backend) -> None:
        self._packed, self._out, self._backend = _in_single_cycles(packed), out, backend
        self._detail = "full" if len(out.merges) else "cracks"
        self.samples, self.histories = _Samples(self._packed, out), [out.history]

    def _apply(self, local: Any, cracks: Floats, begins: Floats, ends: Floats, times: Floats | None) -> Outcome:
        """The cycles between these counts, for some of the samples. With no `times`, only the cracks are wanted."""
        rows, resumed = self.samples.rows[local], self.samples.summary[:, local].copy()
        resumed[0], counts = begins, (cracks[IDENTITY] >= 0).sum(axis=1)
        segment = self._packed.take(rows, np.ascontiguousarray(cracks), counts).from_cycle(begins)
        out = empty_outcome(segment, "cracks" if times is None else self._detail, times)
        # Few passes grow a crack fast, so their errors count for less of the life.
        speed, passes = self.samples.speed[local], begins / self.samples.period[local]
        rtol = self.samples.rtol[local] * np.clip(speed * passes / _WHOLE_GROWTH, 1.0, 100.0)
        segment = segment.changed(cycle_limit=ends, pass_rtol=rtol, usual_growth=speed / len(segment.table))
        return self._backend(segment, out._replace(resumed=resumed))

    def _landing(self, now: Floats) -> tuple[Floats, Floats]:
        """Shortens each leap until it is allowed. Gives the change that the trend predicts, and the cracks after it."""
        s = self.samples
        room = np.minimum(s.event - now - 1, (s.limit - s.summary[0] - 1) / s.period - 1)
        s.leap, longest = np.floor(np.clip(room, 0.0, s.leap)), np.full(len(now), _LONGEST_LEAP)
        if self._packed.model.toughness_stops:
            longest = np.where(_has_hump(s.trend, now, s.leap), np.sqrt(s.rtol), longest)
        change, local = np.zeros_like(s.differences[0, 1:]), np.flatnonzero(s.leap)
        while len(local):
            change[:, local] = s.trend.take(local).total(now[local], s.leap[local])
            local = local[~(_relative(change[:, local], s.cracks[:FIRST_MARK, local]).max(axis=0) <= longest[local])]
            s.leap[local] = np.floor(0.7 * s.leap[local])
        cracks = _moved(s.cracks, change)
        if (self._packed.model.states or self._packed.model.reverses) and len(local := np.flatnonzero(s.leap)):
            # Each point has its own highest peak, so the zones come from applying the two passes before.
            zones, period = cracks[ZONE:, local], s.period[local]
            for passes in (np.maximum(s.leap[local] - back, 0.0) for back in (2, 1)):
                before = _moved(s.cracks[:, local], s.trend.take(local).total(now[local], passes))
                before[ZONE:, passes > 0], begins = zones[:, passes > 0], s.summary[0, local] + passes * period
                zones = self._apply(local, before, begins, begins + period - 0.5, None).cracks[ZONE:]
            cracks[ZONE:, local] = zones
        return change, cracks

    def _pass_of_event(self, local: Indices, now: Floats) -> Floats:
        """For leaps that met one, how many passes come before it. A run of no cycles tells if a crack is past it."""
        s = self.samples
        trend, clear, past = s.trend.take(local), np.zeros(len(local)), s.leap[local] + 1
        while (past - clear > 1).any():
            middle = np.floor((clear + past) / 2)
            cracks = _moved(s.cracks[:, local], trend.total(now, middle))
            cycles = s.summary[0, local] + middle * s.period[local]
            ran = self._apply(local, cracks, cycles, cycles, None)
            is_past = (middle > clear) & np.logical_or(*self._events(local, cracks, ran))
            clear, past = np.where(is_past, clear, middle), np.where(is_past, middle, past)
        # It may show only later in a pass, and is then closed in on by halves.
        return np.where(clear < s.leap[local], clear, np.ceil(clear / 2))

    def _events(self, local: Any, cracks: Floats, ran: Outcome) -> tuple[Any, Any]:
        """Whether each run stopped or merged cracks, and whether it left a range for the first time."""
        is_new = ~np.isnan(ran.left_range) & np.isnan(self._out.left_range[:, self.samples.rows[local]])
        merged = (ran.cracks[IDENTITY] != cracks[IDENTITY]).any(axis=1)
        return merged | (ran.stops != job.CYCLE_LIMIT), is_new.any(axis=0)

    def _look_into_leaps(self, trend: _Trend, now: Floats, leapt: Any, growth: Floats) -> None:
        """Fills in the history and the saved sizes, from short runs that begin on the corrected trend."""
        s, out = self.samples, self._out

        def look(local: Indices, passes: Floats, times: Floats | None) -> Outcome:
            cracks = _moved(s.cracks[:, local], trend.take(local).total(now[local], passes))
            begins = s.summary[0, local] + passes * s.period[local]
            ends = begins if times is None else times
            return self._apply(local, cracks, begins, ends, ends[:, None])

        within = (out.saved[s.rows, :, 0] - s.summary[0, :, None]) / s.period[:, None]
        local, places = np.nonzero(leapt[:, None] & (within >= 0) & (within <= s.leap[:, None] + 1))
        if len(local):
            ran = look(local, np.floor(within[local, places]), out.saved[s.rows[local], places, 0])
            out.saved[s.rows[local], places] = ran.saved[:, 0]
        if self._detail == "full" and leapt.any():
            looks = np.where(leapt, np.ceil(growth / np.log(job.RECORD_EVERY)), 0.0)
            local, places = np.nonzero(np.arange(looks.max()) < looks[:, None])
            self._record(local, look(local, np.ceil((s.leap + 1)[local] * (places + 1) / looks[local]), None).history)

    def _record(self, local: Indices, history: Floats) -> None:
        history[:, 0] = self.samples.rows[local[history[:, 0].astype(np.intp)]]
        self.histories.append(history)

    def _take_in(self, ran: Outcome, stands: Any, applied: Any) -> None:
        """What the runs that stand found. Those that were `applied` had no leap before them."""
        s, out = self.samples, self._out
        rows = s.rows[stands]
        out.left_range[:, rows] = np.fmin(out.left_range[:, rows], ran.left_range[:, stands])
        out.neglected[rows] |= ran.neglected[stands]
        is_new = applied[:, None, None] & (ran.saved[..., :1] >= s.summary[0, :, None, None])
        out.saved[s.rows] = np.where(is_new, ran.saved, out.saved[s.rows])
        if self._detail == "full":
            is_new = np.arange(out.merges.shape[1]) >= np.where(applied, s.summary[job.MERGES], np.inf)[:, None]
            out.merges[s.rows] = np.where(is_new[..., None], ran.merges, out.merges[s.rows])
            self._record(np.arange(len(applied)), ran.history[applied[ran.history[:, 0].astype(np.intp)]])
        effort = s.summary[job.EFFORT] + ran.summary[job.EFFORT]
        s.summary, s.summary[job.EFFORT] = np.where(stands, ran.summary, s.summary), effort

    def advance(self) -> None:
        """One round of every sample."""
        s, out = self.samples, self._out
        now = np.floor(s.summary[0] / s.period)
        predicted, landing = self._landing(now)
        leaps, begins = s.leap > 0, s.summary[0] + s.leap * s.period
        passes = np.where(leaps, 1.0, 2 ** np.maximum(s.idle - _PATIENCE, 0.0))
        head = (s.peak - np.floor(begins)) % s.period
        ends = np.minimum(begins + np.where(head > 0, head, passes * s.period) - 0.5, s.limit)
        ran = self._apply(slice(None), landing, begins, ends, out.saved[s.rows, :, 0])
        merged = (ran.cracks[IDENTITY] != landing[IDENTITY]).any(axis=1)
        paused = (ran.stops == job.CYCLE_LIMIT) & (ran.summary[0] < s.limit)
        is_abrupt, is_flagged = self._events(slice(None), landing, ran)
        eventful = is_abrupt | (is_flagged & (s.leap > s.rtol * now))

        change = (_coordinates(ran.cracks) - _coordinates(landing)) / passes
        speeds, middle = _relative(change, landing), now + s.leap + (passes - 1) / 2
        # `sum` adds in an order that depends on the number of samples.
        speed = np.sqrt(np.add.accumulate(speeds**2)[-1])
        trend = s.trend.through(middle, change, speed)
        correction = trend.total(now, s.leap) - predicted
        # Without a leap, the pass's own miss says how long one could be. Adams's rule weighs it at about 0.4.
        missed = np.maximum(abs(correction), 0.4 * passes * abs(change - s.trend.at(middle)))
        error = (_relative(missed, landing) / np.maximum(speeds, _SLOWEST_SHARE * speed)).max(axis=0)
        error = np.nan_to_num(error / (_LEAP_SHARE * s.rtol * (now + s.leap + passes)), nan=np.inf)
        stands = ~leaps | (~eventful & (error <= 1))

        s.event[s.event <= now] = np.inf
        if len(local := np.flatnonzero(leaps & eventful)):
            s.event[local] = now[local] + self._pass_of_event(local, now[local])
        self._look_into_leaps(trend, now, stands & leaps, _relative(predicted + change, landing).max(axis=0))
        self._take_in(ran, stands, ~leaps)
        cracks = _moved(ran.cracks, np.where(leaps, correction, 0.0))
        cracks[ZONE:], cracks[LINK] = ran.cracks[ZONE:], np.where(merged[:, None], 1.0, landing[LINK])
        s.cracks = np.where(stands[:, None], cracks, s.cracks)
        is_whole = stands & ~merged & (head == 0)
        s.learn(trend, stands, learns := is_whole & (speed > 0))
        s.speed = np.where(learns, speed, s.speed)
        s.idle = np.where(stands & (leaps | merged), 0.0, s.idle + stands)
        factor = np.clip(_SAFETY * error ** (-1 / (_ORDER + 1)), _LEAST_CHANGE, _MOST_CHANGE)
        following = np.where(s.known > 1, np.round((s.leap + passes) * factor) - 1, 0.0)
        s.leap = np.maximum(np.where(leaps & eventful, s.leap, following) - ~stands, 0.0)

        is_fading = (speed * now < job.FADED) & (trend.differences[1, 0] * now * speed > _LEAST_FADING)
        self._end(
            (stands & ~paused, ran.stops.astype(np.intp)),
            (stands & merged & self._packed.model.is_scattered, job.REGROUP),
            (is_whole & (is_fading | (speed == 0)), job.ARREST),
            (s.summary[job.EFFORT] > s.most_effort, job.STEP_LIMIT),
        )

    def _end(self, *causes: tuple[Any, Any]) -> None:
        """Each cause is the samples that it ends, and their stop. The first that applies counts."""
        s, out, stops = self.samples, self._out, np.select([x for x, _ in causes], [x for _, x in causes], -1)
        if (ended := stops >= 0).any():
            rows = s.rows[ended]
            out.summary[:, rows], out.stops[rows] = s.summary[:, ended], stops[ended]
            if out.cracks.size:
                out.cracks[:, rows] = s.cracks[:, ended]
            s.keep(~ended)


def grow(packed: Packed, out: Outcome, backend: Backend) -> Outcome:
    """As `backend` does, which applies every cycle."""
    rounds = _Rounds(packed, out, backend)
    while len(rounds.samples.rows):
        rounds.advance()
    history = np.concatenate(rounds.histories)
    # One round's last rows are the next one's first.
    _, last = np.unique(history[::-1, [0, 2, 1]], axis=0, return_index=True)
    return out._replace(history=history[::-1][last])
