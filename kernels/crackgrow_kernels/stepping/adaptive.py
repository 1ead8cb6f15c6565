"""One step of the adaptive method: a Runge-Kutta pair in growth, cut short at the first event inside it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.physics import Crack
from crackgrow_kernels.simd.flow import Variable, repeat, when_any
from crackgrow_kernels.stepping import events, layout, slopes
from crackgrow_kernels.stepping.tableaus import DORMAND_PRINCE
from crackgrow_kernels.stepping.workspace import Cracks, Rows, Workspace, next_block

_PAIR = DORMAND_PRINCE
_STAGES = len(_PAIR.stages)
# The share of rtol that one step's error estimate may take, for a lone crack and for a row.
_LONE_SHARE = 0.35
_ROW_SHARE = 0.12
# The share of rtol within which an event is located.
_EVENT_SHARE = 0.02
# No step is longer: beyond it the error estimate cannot be trusted.
_LONGEST = 0.7
# An error in the depth costs more cycles the more slowly the depth nears its stop; this bounds that weight.
_MOST_DEPTH_WEIGHT = 30.0


@dataclass(frozen=True)
class Stepper:
    """`evaluate(cracks, stage)` and `measure(cracks, row)` call the shared, compiled routines."""

    work: Workspace
    cracks: Cracks
    evaluate: Callable[[Cracks, Any], None]
    measure: Callable[[Cracks, Any], None]

    @property
    def _size(self) -> int:
        return 2 if slopes.logarithmic(self.work.model) else 3

    def _cycles(self, weights: Sequence[Real]) -> list[Real]:
        """The cycles for which each stage's rates act."""
        lane = self.work.lane
        return [weight * lane[layout.TRIED] * lane[layout.PACE + j] for j, weight in enumerate(weights)]

    def _sum(self, block: Rows, cycles: list[Real], start: Sequence[Real] = (0.0, 0.0, 0.0)) -> list[Real]:
        terms = list(enumerate(cycles))
        return [sum((n * block[layout.RATE + 3 * j + i] for j, n in terms), start[i]) for i in range(self._size)]

    def show(self, fraction: Real) -> None:
        """Writes the state at a fraction of the last step to SHOWN."""
        weights = [reduce(lambda total, c: (total + c) * fraction, reversed(row), 0.0) for row in _PAIR.inside]
        cycles = self._cycles(weights)
        for _, block in self.cracks.each():
            position = self._sum(block, cycles, block.read(layout.ORIGIN))
            block.write(layout.SHOWN, slopes.crack_at(self.work.model, block, position))
        self.work.lane[layout.SHOWN_CYCLES] = self.work.lane[layout.START_CYCLES] + sum(cycles)

    def _length(self) -> Real:
        """The step to try. A lone crack aims just past the next size that ends a step, not far beyond it."""
        work, lane, block = self.work, self.work.lane, self.cracks[0]
        first = 3.6 * work.p.rtol ** (1 / _PAIR.order)
        step = np.where(lane[layout.STEP] > 0, lane[layout.STEP], np.minimum(first, _LONGEST))
        crack, rates = block.crack(layout.STATE), block.read(layout.RATE)
        if not slopes.logarithmic(work.model):
            rates = [rates[0] / crack.depth, rates[2] / crack.half_length]
        names = events.event_names(work.model)
        for events_ahead, rate in ((("depth", "joint"), rates[0]), (("edge", "length"), rates[1])):
            if ahead := [lane[layout.START_MARGIN + names.index(name)] for name in events_ahead if name in names]:
                distance = -np.log(1 + reduce(np.maximum, ahead, -0.999))
                if "edge" in events_ahead and work.model.many:
                    distance = distance * np.maximum(crack.right, -crack.left) / crack.half_length
                aimed = 1e-3 + 1.1 * distance / (rate * lane[layout.PACE])
                step = np.where(self.cracks.count == 1, np.minimum(step, aimed), step)
        return step

    def _scales(self, index: Any, block: Rows, life: Real, last_gap: Variable) -> list[Real]:
        """The error in each coordinate that would matter as much as an error of one whole life.

        A point that is a little ahead or behind shifts the life by its error over its rate.
        """
        work = self.work
        travel = [abs(rate) * life for rate in block.read(layout.RATE + 3 * (_STAGES - 1))]
        crack = block.crack(layout.STATE)
        a, c = (1.0, 1.0) if slopes.logarithmic(work.model) else (crack.depth, crack.half_length)
        depth = np.minimum(np.maximum(travel[0] * 0.6, a / _MOST_DEPTH_WEIGHT), a * 8.0)
        tips = [np.minimum(np.maximum(x * 1.0, c * 0.15), c * 5.0) for x in travel[1:]]
        if work.model.many:
            clearance = work.physics.clearance(crack, next_block(block).crack(layout.STATE))
            gaps = last_gap.get(), np.where(self.cracks.has(index, 1), clearance, np.inf)
            last_gap.set(gaps[1])
            early = (0.025 * abs(rate) * life for rate in block.read(layout.RATE + 1, 2))
            tips = [np.minimum(g * 1.0 + x, tip) for g, x, tip in zip(gaps, early, tips, strict=True)]
        return [depth, *tips][: self._size]

    def _error(self, weights: list[Sequence[Real]], life: Real) -> Real:
        """The largest scaled sum of the stages' slopes, over these sets of weights and over all points."""
        sets = [self._cycles(row) for row in weights]
        worst = Variable(reduce(np.maximum, (abs(sum(cycles)) for cycles in sets)) / life)
        last_gap = Variable(np.inf)
        for index, block in self.cracks.each():
            sums = zip(*(self._sum(block, cycles) for cycles in sets), strict=True)
            scales = self._scales(index, block, life, last_gap)
            errors = [reduce(np.maximum, map(abs, own)) / scale for own, scale in zip(sums, scales, strict=True)]
            worst.set(reduce(np.maximum, errors, worst.get()), only=self.cracks.has(index))
        return worst.get()

    def _judge(self, ready: Any) -> tuple[Any, Any]:
        """Sets the next step's length. Gives the lanes whose step stands, and those that have arrested."""
        work, lane = self.work, self.work.lane
        step, later = lane[layout.TRIED], range(1, _STAGES)
        life = lane[layout.CYCLES] + abs(sum(self._cycles(_PAIR.stages[-1])))
        rtol = work.p.rtol
        share, trusted = (_ROW_SHARE, 1e-3) if work.model.many else (_LONE_SHARE, 1e-4)
        allowed = share * np.minimum(rtol, np.sqrt(rtol * trusted))
        guard = 0.001 * step
        error = Variable(self._error([_PAIR.error, [guard * w for w in _PAIR.third_difference]], life) / allowed)
        rough = ready & reduce(np.bitwise_or, (lane[layout.BRANCHES + j] != lane[layout.BRANCHES] for j in later))
        with when_any(rough):
            # Across a jump the error is about the step times the jump, which shows as a stage off the chord.
            off_chord = np.eye(_STAGES)[list(_PAIR.probes)]
            for row, probe in zip(off_chord, _PAIR.probes, strict=True):
                row[[0, -1]] = _PAIR.node(probe) - 1, -_PAIR.node(probe)
            error.set(np.maximum(error.get(), self._error((0.5 * off_chord).tolist(), life) / allowed), only=rough)
        still = reduce(np.bitwise_or, (lane[layout.PACE + j] == 0 for j in later))
        stands = ready & (error.get() <= 1) & ~still
        fit = step * (error.get() + 1e-10) ** np.where(rough, -0.5, -1 / _PAIR.order)
        # Where the length that fits is falling, expect it to go on falling (Gustafsson).
        trend = np.where(stands & (fit < lane[layout.LAST_FIT]), np.maximum(fit / lane[layout.LAST_FIT], 0.8), 1.0)
        lane.put(layout.LAST_FIT, np.where(rough, 0.0, fit), stands)
        change = 0.82 * trend * fit / step
        change = np.where((change > 0.2) & ~still, np.minimum(change, 4.0), 0.2)
        # A step that was shortened to meet an event says little about how long the next may be.
        proposal = np.where(stands & (change > 1), np.maximum(step * change, lane[layout.STEP]), step * change)
        lane.put(layout.STEP, np.minimum(proposal, _LONGEST * self.cracks.count**0.25), ready)
        return stands, ready & still & (step < 0.01 * allowed)

    def _cut_at_event(self, stands: Any) -> None:
        """Leaves in SHOWN the step's end, or the state just past its first event (Anderson-Björck)."""
        work, lane = self.work, self.work.lane
        self.show(1.0)
        self.measure(self.cracks, layout.SHOWN)
        lane[layout.KEPT] = 1.0
        crossed = [stands & (m >= 0) & events.still_inside(work, name) for name, m in events.measured(work).items()]
        if not crossed:
            return

        def first_margin(row: int) -> Real:
            return reduce(np.maximum, (np.where(hit, lane[row + i], -np.inf) for i, hit in enumerate(crossed)))

        before = first_margin(layout.START_MARGIN)
        band = np.maximum(0.5 * _EVENT_SHARE * work.p.rtol * np.minimum(-before, 1.0), 1e-14)
        low, high = Variable(0.0), Variable(1.0)
        at_low, at_high = Variable(before - band), Variable(first_margin(layout.MARGIN) - band)
        searching = Variable(np.where(reduce(np.bitwise_or, crossed) & (at_high.get() > band), 1.0, 0.0))
        with repeat(200) as leave_if:
            active = searching.get() > 0
            leave_if(active.none())
            # A margin that jumps never comes within the band: the search then ends on the far side of the jump.
            narrow = high.get() - low.get() < band * high.get()
            share = np.minimum(np.maximum(at_low.get() / (at_low.get() - at_high.get()), 1e-4), 1 - 1e-4)
            lane.put(layout.KEPT, np.where(narrow, high.get(), low.get() + share * (high.get() - low.get())), active)
            self.show(lane[layout.KEPT])
            self.measure(self.cracks, layout.SHOWN)
            value = first_margin(layout.MARGIN) - band
            past = value > 0
            damping = 1 - value / np.where(past, at_high.get(), at_low.get())
            damping = np.where(damping > 0.1, damping, 0.5)
            low.set(lane[layout.KEPT], only=~past)
            high.set(lane[layout.KEPT], only=past)
            at_low.set(np.where(past, at_low.get() * damping, value))
            at_high.set(np.where(past, value, at_high.get() * damping))
            searching.set(0.0, only=narrow | (abs(value) <= band))

    def advance(self) -> None:
        """Tries one step in every lane that is ready."""
        work, lane = self.work, self.work.lane
        ready = work.waiting(layout.READY)
        lane[layout.TRIED] = np.where(ready, self._length(), 0.0)
        lane[layout.START_CYCLES] = lane[layout.CYCLES]
        for stage in range(1, _STAGES):
            cycles = self._cycles(_PAIR.stages[stage])
            for _, block in self.cracks.each():
                block.write(layout.TRIAL, self._sum(block, cycles, block.read(layout.ORIGIN)))
            self.evaluate(self.cracks, stage)
        stands, arrested = self._judge(ready)
        self._cut_at_event(stands)
        for _, block in self.cracks.each():
            block.write(layout.STATE, block.read(layout.SHOWN), stands)
        lane.put(layout.CYCLES, lane[layout.SHOWN_CYCLES], stands)
        lane[layout.MOVED] = np.where(stands, 1.0, 0.0)
        lane.put(layout.MODE, layout.STALE, stands)
        events.act(work, stands)
        work.finish("arrest", arrested)
        work.finish("step_limit", ready & ~stands & ~arrested & ~(lane[layout.STEP] > 1e-15))
        events.count_step(work, ready)
