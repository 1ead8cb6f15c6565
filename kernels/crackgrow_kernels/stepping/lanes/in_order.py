"""A lone crack under cycles in load order, where an overload retards those that follow.

One cycle is exact, and a stop is tested before it at its own peak. Many are taken at once where that keeps within a
share of `rtol` and passes no stop, so a life still ends at a whole cycle.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, choose, noting_kinks
from crackgrow_kernels.cracks import Crack, Point, outward
from crackgrow_kernels.levels import Cycles, Level, Measure
from crackgrow_kernels.limits import margins
from crackgrow_kernels.simd.flow import Variable, count_to, greatest, repeat, when_any
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.simd.memory import Index
from crackgrow_kernels.stepping.job import LEVEL_COUNT
from crackgrow_kernels.stepping.lanes import events, layout
from crackgrow_kernels.stepping.lanes.lane_view import LaneView
from crackgrow_kernels.stepping.view import LaneLevels, in_double_precision

# The driver sees a lane again after this many steps, or this much relative growth.
_STEPS_A_CALL, _GROWTH_A_CALL = 512, 0.01
# No step is much longer, in relative growth.
_MOST_GROWTH = 0.02
# In a block, the error allowed is a part of the growth in the step, or of the `usual_growth` if that is more.
# That part is this share of rtol where a formula jumps or bends. Elsewhere the step is an order better than its
# estimate, which may then be this share of rtol to the power 2/3.
_BLOCK_SHARE = 0.25
# K is taken to be linear in the sizes over a growth of this times the root of rtol.
_LINEAR_SPAN = 0.5
_SAFETY, _LEAST_CHANGE, _MOST_CHANGE = 0.8, 0.2, 4.0
# Bogacki and Shampine's pair. The last row gives the step, and the second set its error.
_STAGES, _ERROR = ((1 / 2,), (0.0, 3 / 4), (2 / 9, 1 / 3, 4 / 9)), (-5 / 72, 1 / 12, 1 / 9, -1 / 8)


class _Cycle(NamedTuple):
    """For each point, its advance and the reach of the zone after it; and the branches that the formulas took."""

    advances: list[Real]
    zones: list[Real]
    branches: Real


class _Step(NamedTuple):
    """As a `_Cycle`, for many. `room` is how much longer the step could have been."""

    advances: list[Real]
    zones: list[Real]
    room: Real
    # The crack at its end, and its cycles if they are unlike.
    end: Crack
    run: Any = None


def _grown(work: LaneView, advances: list[Real]) -> Crack:
    return Crack(*map(np.add, work.crack(layout.STATE), outward(advances)))


def _growth(work: LaneView, advances: list[Real]) -> Real:
    return work.crack(layout.STATE).relative_speed(outward(advances))


def _one_cycle(work: LaneView, front: list[Point], level: Cycles, depth: Real, zones: list[Real]) -> tuple[Any, Any]:
    """Each point's advance; and whether it has a new zone, with that one's reach.

    The caller shortens an old zone, since one cycle's advance is lost beside it in single precision.
    """
    advances, renewed = [], []
    for point, zone in zip(front, map(working, zones), strict=True):
        advance, reach = work.physics.retarded_growth(point, level, depth, zone)
        advances.append(advance)
        renewed.append((reach > zone - advance, reach))
    return advances, renewed


def _cycle_of(work: LaneView, crack: Crack, level: Cycles, zones: list[Real]) -> _Cycle:
    with noting_kinks(branches := Variable(working(0.0))):
        advances, renewed = _one_cycle(work, _front(work, crack), level, working(crack.depth), zones)
    zones = [
        np.where(is_new, widen(new), old - widen(x))
        for (is_new, new), old, x in zip(renewed, zones, advances, strict=True)
    ]
    return _Cycle(list(map(widen, advances)), zones, branches.get())


def _front(work: LaneView, crack: Crack) -> list[Point]:
    return work.physics.front(working(crack.depth), working(crack.half_length), work.setting)


def _through_block(work: LaneView, level: Cycles, cycles: Real, first: _Cycle) -> _Step:
    """Equal cycles, as a Runge-Kutta step."""
    stages, reaches = [first], list(map(np.add, first.zones, first.advances))

    def summed(weights: tuple[float, ...]) -> list[Real]:
        points = zip(*(stage.advances for stage in stages), strict=True)
        return [cycles * sum(map(np.multiply, weights, point)) for point in points]

    for weights in _STAGES:
        crack = _grown(work, summed(weights))
        stages.append(_cycle_of(work, crack, level, list(map(np.subtract, reaches, summed(weights)))))
    # Each cycle grows at the rate at its start, which Euler and Maclaurin's first term allows for.
    rises = list(map(np.subtract, stages[-1].advances, first.advances))
    advances = [x - rise / 2 for x, rise in zip(summed((*_STAGES[-1], 0.0)), rises, strict=True)]
    growth, rise, rtol = _growth(work, advances), _growth(work, list(map(abs, rises))), widen(work.p.pass_rtol)
    is_rough = reduce(np.bitwise_or, (stage.branches != first.branches for stage in stages[1:]))
    error = _growth(work, list(map(abs, summed(_ERROR)))) / np.where(is_rough, rtol, rtol ** (2 / 3))
    error = np.maximum(error, rise * rise / (3 * rtol * growth + 1e-300))
    allowed = _BLOCK_SHARE * np.maximum(growth, widen(work.p.usual_growth))
    room = np.minimum(((allowed + 1e-300) / (error + 1e-300)) ** 0.5, 2 * _MOST_GROWTH / growth)
    zones = [np.maximum(reach - x, zone) for reach, x, zone in zip(reaches, advances, stages[-1].zones, strict=True)]
    return _Step(advances, zones, room, crack)


class _Run(NamedTuple):
    """The next so many levels of each lane, which are single cycles."""

    work: LaneView
    cycles: Real

    def each(self, visit: Callable[[Cycles, Any], None]) -> None:
        """Calls `visit` with each level, and the lanes whose run has it."""
        work, levels = self.work, LaneLevels(self.work.view, self.work.p)
        starts, cycles = work[layout.LEVEL], np.where(self.cycles > 1, self.cycles, 0.0)
        furthest, last = greatest(np.where(cycles > 0, starts, 0.0)), work.view.planned(LEVEL_COUNT).in_lanes() - 1
        together, longest = working(np.where(cycles > 0, starts - furthest, 0.0)) == 0, greatest(cycles)
        shared = Index.of_first_lane(last - furthest)

        def level(turn: Index) -> Cycles:
            def own() -> Cycles:
                return levels.at(np.minimum(starts + turn.in_lanes(), last))

            if work.model.states:
                return own()
            # Lanes are mostly at one place in the pass, and reading one level for all is far quicker.
            return Level(
                *choose(together, lambda: levels.at(Index.of_first_lane(furthest) + turn.at_most(shared)), own)
            )

        for turn in count_to(Index.of_first_lane(longest)):
            visit(level(turn), working(turn.in_lanes()) < working(cycles))

    def largest(self, measure: Measure, outputs: int) -> list[Real]:
        """The maxima."""
        found = [Variable(-np.inf) for _ in range(outputs)]

        def visit(level: Cycles, inside: Any) -> None:
            for variable, value in zip(found, measure(level), strict=True):
                variable.set(np.maximum(value, variable.get()), only=inside)

        self.each(visit)
        return [variable.get() for variable in found]


def _pairs(first: Point, second: Point) -> Any:
    return zip((first.residual, *first.k), (second.residual, *second.k), strict=True)


def _raised(point: Point, slopes: list[Real], advance: Real) -> Point:
    residual, *k = (x + slope * advance for x, slope in zip((point.residual, *point.k), slopes, strict=True))
    return point._replace(k=k, residual=residual)


def _through_run(work: LaneView, cycles: Real) -> _Step:
    """Unlike cycles, one by one, with K taken from its slopes."""
    crack, span, points = work.crack(layout.STATE), _LINEAR_SPAN * np.sqrt(work.p.pass_rtol), work.model.points
    span, run = widen(np.minimum(span, _MOST_GROWTH)), _Run(work, cycles)
    front, slopes = _front(work, crack), []
    for moved, size in enumerate((crack.depth, crack.half_length)[:points]):
        further = _front(work, _grown(work, [span * size * (i == moved) for i in range(points)]))
        slopes.append(
            [[(y - x) / (span * size) for x, y in _pairs(*both)] for both in zip(front, further, strict=True)]
        )
    # A zone is held by its reach from the run's start.
    held = [Variable(working(x)) for x in (*[0.0] * points, *work.read(layout.ZONE, points))]

    def visit(level: Cycles, inside: Any) -> None:
        advances, reaches = ([x.get() for x in part] for part in (held[:points], held[points:]))
        now = front
        for each, advance in zip(slopes, advances, strict=True):
            now = [_raised(point, own, advance) for point, own in zip(now, each, strict=True)]
        zones = list(map(np.subtract, reaches, advances))
        more, renewed = _one_cycle(work, now, level, working(crack.depth) + advances[0], zones)
        for i, (advance, (is_new, zone)) in enumerate(zip(map(np.add, advances, more), renewed, strict=True)):
            held[i].set(advance, only=inside)
            held[points + i].set(zone + advance, only=inside & is_new)

    run.each(visit)
    advances, reaches = ([widen(x.get()) for x in part] for part in (held[:points], held[points:]))
    zones = list(map(np.subtract, reaches, advances))
    return _Step(advances, zones, span / _growth(work, advances), _grown(work, advances), run)


def begin(work: LaneView) -> None:
    """Starts new samples at their first level. Under unlike cycles they wait for the rest, so as to go together."""
    stale = work.waiting(layout.STALE)
    if "longest_run" in work.p:
        stale = stale & (greatest(np.where(work.waiting(layout.READY), 1.0, 0.0)) == 0)
    longest = work.p.longest_run if "longest_run" in work.p else _MOST_GROWTH
    for row in (layout.STILL_CYCLES, layout.PROGRESS):
        work.put(row, 0.0, stale)
    work.write(layout.LEVEL, (work.p.first_level, work.p.first_done), stale)
    work.put(layout.STEP, longest, stale)
    work.put(layout.MODE, layout.READY, stale)


def _passes_event(work: LaneView, step: _Step, level: Cycles) -> Any:
    """Whether the crack at the step's end, under any of its cycles, is past a stop or the end of another range."""
    # A load that is assessed must be borne whichever cycle is in hand.
    is_run = step.run is not None and "assessed_load" not in work.p
    physics = replace(work.physics, table_of_levels=step.run) if is_run else work.physics
    found = margins(physics, step.end, work.setting, work[layout.CYCLES], None if is_run else level)
    return reduce(np.bitwise_or, ((x >= 0) & events.still_inside(work, name) for name, x in found.items()), False)


def _step(work: LaneView, level: Cycles, first: _Cycle, live: Any) -> None:
    """STEP is the length to try: in cycles where they are unlike, and otherwise in relative growth."""
    points, count = work.model.points, work.view.planned(LEVEL_COUNT).in_lanes()
    if in_runs := "longest_run" in work.p:
        unit, left, longest = 1.0, count - work[layout.LEVEL], work.p.longest_run
    else:
        unit, left, longest = _growth(work, first.advances), level.share - work[layout.LEVEL_DONE], _MOST_GROWTH
    if "cycle_limit" in work.p:
        left = np.minimum(left, -np.floor(work[layout.CYCLES] - work.p.cycle_limit))
    cycles: Real = np.where(live, np.maximum(np.minimum(left, np.floor(widen(work[layout.STEP]) / unit)), 1.0), 0.0)
    held, room = [Variable(x) for x in (*first.advances, *first.zones)], Variable(_MOST_CHANGE)
    with when_any(cycles > 1):
        step = _through_run(work, cycles) if in_runs else _through_block(work, level, cycles, first)
        found = np.where(_passes_event(work, step, level), np.minimum(step.room, 0.5 / _SAFETY), step.room)
        for variable, value in zip((*held, room), (*step.advances, *step.zones, found), strict=True):
            variable.set(value, only=cycles > 1)
    advances, stands = [x.get() for x in held[:points]], live & (room.get() >= 1)
    change = np.where(room.get() > _LEAST_CHANGE, np.minimum(_SAFETY * room.get(), _MOST_CHANGE), _LEAST_CHANGE)
    # A step that the end of a block cut short says little about how long the next may be.
    length = np.maximum(cycles * unit * change, np.where(stands & (cycles >= left), widen(work[layout.STEP]), 1e-30))
    work.put(layout.STEP, np.minimum(length, longest), live)

    growth = _growth(work, advances)
    work.write(layout.START, work.read(layout.STATE, 4))
    work.write(layout.ZONE, (x.get() for x in held[points:]), stands)
    work.write(layout.STATE, (*_grown(work, advances), work[layout.CYCLES] + cycles), stands)
    work.put(layout.PROGRESS, work[layout.PROGRESS] + growth, stands)
    work.put(layout.STILL_CYCLES, np.where(growth == 0, work[layout.STILL_CYCLES] + cycles, 0.0), stands)
    done, following = work[layout.LEVEL_DONE] + cycles, work[layout.LEVEL] + (cycles if in_runs else 1)
    work.put(layout.LEVEL, np.where(following < count, following, 0.0), stands & (done >= level.share))
    work.put(layout.LEVEL_DONE, np.where(done >= level.share, 0.0, done), stands)
    work.finish("arrest", stands & (work[layout.STILL_CYCLES] >= work.p.pass_cycles))
    events.count_step(work, live)


def advance(work: LaneView) -> None:
    """Takes steps until some lane needs the driver."""
    with repeat(_STEPS_A_CALL) as (leave_if, _):
        with in_double_precision():
            ready, level = work.waiting(layout.READY), LaneLevels(work.view, work.p).at(work[layout.LEVEL])
        # With nothing written between them, these two share their K.
        found = margins(work.physics, work.crack(layout.STATE), work.setting, work[layout.CYCLES], level)
        first = _cycle_of(work, work.crack(layout.STATE), level, work.read(layout.ZONE, work.model.points))
        work.write(layout.MARGIN, (found[name] for name in events.event_names(work.model)))
        events.act(work, ready)
        work[layout.MOVED] = 0.0
        _step(work, level, first, work.waiting(layout.READY))
        moved = work[layout.PROGRESS] >= _GROWTH_A_CALL
        work[layout.MOVED] = np.where(moved, 1.0, 0.0)
        work.put(layout.PROGRESS, 0.0, moved)
        leave_if((moved | (work[layout.SAVE_AT] <= work[layout.CYCLES]) | work.waiting(layout.DONE)).any())
