"""One merge: the two cracks and their neighbours are carried to the moment of meeting, and the two become one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.emit import Target
from crackgrow_kernels.simd.flow import Variable, count_to, when_any
from crackgrow_kernels.stepping import events, gaps, layout
from crackgrow_kernels.stepping.layout import AFTER, BEFORE, FIRST, SECOND
from crackgrow_kernels.stepping.workspace import Cracks, Routine, Workspace, as_lanes

# Three-point Gauss-Legendre on (0, 1), from the wide end of the gap inward.
_NODE_SPACING, _MIDDLE_WEIGHT, _END_WEIGHT = 0.15**0.5, 8 / 18, 5 / 18
# A merge is in doubt if the next gap is due within this many times its own wait, unless that wait is a trifle.
_RACE, _TRIFLE = 1.8, 0.07
_DEPTH, _LEFT, _RIGHT = range(3)
# The points, other than the two that meet, whose rates change at the merge.
_AFFECTED = ((BEFORE, _RIGHT), (FIRST, _LEFT), (FIRST, _DEPTH), (SECOND, _DEPTH), (SECOND, _RIGHT), (AFTER, _LEFT))


@dataclass(frozen=True)
class Merger:
    """Works on the window, which the driver has filled. The four cracks at the moment of meeting end in SHOWN."""

    work: Workspace
    evaluate: Routine
    measure: Routine

    @property
    def _window(self) -> Cracks:
        lane = self.work.lane
        whole = self.work.window(BEFORE, layout.WINDOW)
        return replace(whole, count=AFTER + lane[layout.HAS_AFTER], first=1 - lane[layout.HAS_BEFORE])

    @property
    def _has_neighbour(self) -> Any:
        lane = self.work.lane
        return self.work.waiting(layout.MERGING) & (lane[layout.HAS_BEFORE] + lane[layout.HAS_AFTER] > 0)

    def _coast(self, time: Real, row: int) -> None:
        """Writes the four cracks at `time` to `row`."""
        left_due = None
        for place, block in self._window.each():
            block.write(row, gaps.coasted(self.work, block, time, left_due, block[layout.DUE]))
            left_due = np.where(self._window.has(place), block[layout.DUE], np.inf)

    def _close_singular_gap(self) -> Real:
        """The time at which the tips meet. With gap = g₀w², it is a smooth integral over w, and so is every advance."""
        window = self._window
        one, two = window[FIRST], window[SECOND]
        start, estimate = one[layout.CLOCK + _RIGHT], one[layout.DUE] - one[layout.CLOCK + _RIGHT]
        whole = np.maximum(two[layout.STATE + _LEFT] - one[layout.STATE + _RIGHT], 0.0)

        def speed_and_share(row: int) -> tuple[Real, Real]:
            speed = one[row + _RIGHT] - two[row + _LEFT]
            return speed, np.where(speed > 0, one[row + _RIGHT] / speed, 0.5)

        gap, tip, time = Variable(whole), Variable(one[layout.STATE + _RIGHT]), Variable(start)
        last_speed, share = map(Variable, speed_and_share(layout.RATE))
        node_time, advances = Variable(start), [Variable(0.0) for _ in _AFFECTED]
        for index in count_to(3):
            node = 0.5 + _NODE_SPACING * (1 - as_lanes(index))
            closed = gap.get() - whole * node**2
            # The other points are placed by a rough time for the node, as if speed went as 1/√gap.
            slowing = np.where(whole > 0, np.sqrt(whole * node**2 / gap.get()), 1.0)
            self._coast(node_time.get() + closed * 0.5 * (1 + slowing) / last_speed.get(), layout.TRIAL)
            gap.set(whole * node**2)
            one[layout.TRIAL + _RIGHT] = tip.get() + share.get() * closed
            two[layout.TRIAL + _LEFT] = one[layout.TRIAL + _RIGHT] + gap.get()
            with Target.builder.if_else(self._has_neighbour.any()) as (with_neighbours, without):
                with with_neighbours:
                    self.evaluate(self.work, window, layout.SCRATCH_STAGE)
                with without:
                    self.evaluate(self.work, self.work.window(FIRST, 2), layout.SCRATCH_STAGE)
            speed, new_share = speed_and_share(layout.NEW_RATE)
            tip.set(tip.get() + 0.5 * (share.get() + new_share) * closed)
            share.set(new_share)
            node_time.set(node_time.get() + closed * 0.5 * (1 / last_speed.get() + 1 / speed))
            last_speed.set(speed)
            cycles = np.where(as_lanes(index) == 1, _MIDDLE_WEIGHT, _END_WEIGHT) * 2 * node * whole / speed
            time.set(time.get() + cycles)
            for advance, (place, point) in zip(advances, _AFFECTED, strict=True):
                advance.set(advance.get() + cycles * window[place][layout.NEW_RATE + point])
        apart = estimate > 0
        time.set(start, only=~apart)
        self._coast(start, layout.TRIAL)
        self._coast(time.get(), layout.SHOWN)
        for advance, (place, point) in zip(advances, _AFFECTED, strict=True):
            # A point can only coast if another merge has restarted it since `start`, or if its own gap is closing too.
            block = window[place]
            integrated = apart & (block[layout.CLOCK + point] <= start)
            if point != _DEPTH:
                gap_of = place if point == _RIGHT else place - 1
                integrated = integrated & ((window[gap_of][layout.DUE] > one[layout.DUE]) | ~window.has(gap_of, 1))
            block.put(layout.SHOWN + point, block[layout.TRIAL + point] + advance.get(), integrated)
        meeting = tip.get() + share.get() * gap.get()
        one[layout.SHOWN + _RIGHT] = np.where(apart, meeting, one[layout.STATE + _RIGHT])
        two[layout.SHOWN + _LEFT] = np.where(apart, meeting, two[layout.STATE + _LEFT])
        return time.get()

    def _restart_neighbours(self, time: Real) -> None:
        """Gives the merged crack, and the two tips that face it, their new rates and times to merge."""
        work, lane, window = self.work, self.work.lane, self._window
        before, middle, after = window[BEFORE], window[FIRST], window[AFTER]
        has_before, has_after = lane[layout.HAS_BEFORE] > 0, lane[layout.HAS_AFTER] > 0
        left, merged, right = before.crack(layout.SHOWN), middle.crack(layout.STATE), after.crack(layout.SHOWN)
        # The three are evaluated side by side, so the right neighbour borrows the block of the crack that has gone.
        for place, crack in enumerate((left, merged, right)):
            window[place].write(layout.TRIAL, crack)
        self.evaluate(self.work, replace(window, size=3, count=window.count - 1), layout.SCRATCH_STAGE)
        rates = [window[place].crack(layout.NEW_RATE) for place in range(3)]
        middle.write(layout.RATE, rates[1], self._has_neighbour)
        before[layout.STATE + _RIGHT], before[layout.RATE + _RIGHT] = left.right, rates[0].right
        after[layout.STATE + _LEFT], after[layout.RATE + _LEFT] = right.left, rates[2].left
        before[layout.CLOCK + _RIGHT] = left_clock = middle[layout.CLOCK + _LEFT]
        after[layout.CLOCK + _LEFT] = right_clock = middle[layout.CLOCK + _RIGHT]
        before[layout.DUE] = left_clock + gaps.time_to_merge(work.physics, left, merged, rates[0], rates[1])
        middle.put(
            layout.DUE, right_clock + gaps.time_to_merge(work.physics, merged, right, rates[1], rates[2]), has_after
        )
        to_stop = gaps.time_to_stop(work, merged, rates[1], ~has_before, ~has_after)
        lane[layout.MERGE_HORIZON] = np.minimum(lane[layout.HORIZON], time + gaps.short_of(work, to_stop))
        if jumping := gaps.stops_that_jump(work.model):
            self.measure(self.work, Cracks(middle, size=1, count=2.0), layout.STATE)
            lane.put(layout.MERGE_HORIZON, -1.0, events.nearest(work, jumping) >= 0)

    def _keep_tips_in_their_gaps(self) -> None:
        """The gap next door may be closing too, and a tip's speed there has no bound."""
        window = self._window
        for place in (BEFORE, SECOND):
            left, right, there = window[place], window[place + 1], window.has(place, 1)
            ends = left[layout.STATE + _RIGHT], right[layout.STATE + _LEFT]
            left.put(layout.SHOWN + _RIGHT, np.minimum(left[layout.SHOWN + _RIGHT], np.maximum(*ends)), there)
            right.put(layout.SHOWN + _LEFT, np.maximum(right[layout.SHOWN + _LEFT], np.minimum(*ends)), there)

    def _doubtful(self, time: Real) -> Any:
        """Whether the merge is better left to further steps: it is far off, or the next gap may close first."""
        window, horizon = self._window, self.work.lane[layout.HORIZON]
        start = window[FIRST][layout.CLOCK + _RIGHT]
        rival = np.minimum(*(np.where(window.has(i, 1), window[i][layout.DUE], np.inf) for i in (BEFORE, SECOND)))
        raced = (rival - start < _RACE * (time - start)) & (time - start > _TRIFLE * horizon)
        return ((raced | (time > layout.OVERRUN * horizon)) & (window[FIRST][layout.DUE] > start)) | (time != time)

    def merge(self) -> None:
        """Leaves the merged crack in the FIRST block, and its time in MERGE_TIME."""
        model, lane = self.work.model, self.work.lane
        lane[layout.IN_STEP] = 0.0
        one, two = self._window[FIRST], self._window[SECOND]
        if model.singular_gaps and model.stepper == "adaptive":
            time = self._close_singular_gap()
        else:
            time = one[layout.DUE]
            self._coast(time, layout.SHOWN)
        self._keep_tips_in_their_gaps()
        # A depth's clock is its crack's birth, and no crack merges before that.
        time = np.maximum(time, np.maximum(one[layout.CLOCK], two[layout.CLOCK]))
        lane[layout.MERGE_TIME] = np.where(self._doubtful(time), np.inf, time)
        lane[layout.MERGE_HORIZON] = lane[layout.HORIZON]
        first, second = one.crack(layout.SHOWN), two.crack(layout.SHOWN)
        one.write(layout.STATE, first.merged_with(second, lane[layout.CYCLES] + time == 0))
        clocks = one[layout.CLOCK + _LEFT], two[layout.CLOCK + _RIGHT]
        one.write(layout.CLOCK, (time, *(np.maximum(time, clock) for clock in clocks)))
        one.put(layout.ZONE + _DEPTH, two[layout.ZONE + _DEPTH], second.depth > first.depth)
        one[layout.ZONE + _RIGHT] = two[layout.ZONE + _RIGHT]
        one[layout.RATE + _RIGHT], one[layout.DUE] = two[layout.RATE + _RIGHT], np.inf
        if model.stepper == "adaptive":
            with when_any(self._has_neighbour):
                self._restart_neighbours(time)
