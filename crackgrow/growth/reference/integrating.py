"""One sample at a time, by SciPy's integrators.

It steps in plain sizes, closes every gap by integration, and finds each event with SciPy's root finder.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import DOP853, Radau
from scipy.optimize import brentq
from scipy.special import elliprd, elliprf

from crackgrow.array_types import Floats
from crackgrow.growth.packing.sample_physics import ArrayLevels
from crackgrow.growth.reference import rows
from crackgrow_kernels.cracks import Crack, Marks, Point
from crackgrow_kernels.formulas.laws import Cycle, Law
from crackgrow_kernels.interpolation import next_knot
from crackgrow_kernels.levels import Cycles, from_row
from crackgrow_kernels.limits import margins
from crackgrow_kernels.physics import Physics

# SciPy's tolerance is per step; this much tighter, the life is well within rtol.
_TOLERANCE_SHARE = 1e-3
_TIGHTEST_TOLERANCE = 3e-14
# A point can slide along its threshold, or along the edge of being shut, growing just enough to stay on it. A ramp
# this wide, relative to the tolerance, makes that an ordinary stiff problem.
_RAMP_WIDTHS = 10.0
# Growth, as a sum of logarithms, between looks at the history and at the limits.
_SPAN = 0.02
_OUTWARD = np.array([[1.0], [-1.0], [1.0]])


@dataclass
class Track:
    """One sample's cracks as they grow. `state` has rows of depth, left tip, right tip and the marks."""

    state: Floats
    zones: Floats
    identities: list[int]
    next_identity: int
    cycles: float
    # The rows of `Outcome.saved` that have yet to be filled.
    unsaved: Floats
    steps: int = 0
    stop: str = ""
    neglected: int = 0
    # The same if the row had ended just before its last merge, and the cycles then.
    close_before: tuple[int, float] = (0, np.nan)
    origin: float = field(init=False)
    left_range: dict[str, float] = field(default_factory=dict)
    merges: list[tuple[float, ...]] = field(default_factory=list)
    history: list[Floats] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.origin = self.cycles

    def save(self, until: float, state_at: Callable[[float], Floats]) -> None:
        """Notes the sizes at the times up to `until`."""
        while len(self.unsaved) and self.unsaved[0, 0] <= until:
            crack = Crack(*state_at(self.unsaved[0, 0])[:3])
            sizes, is_open = np.array([crack.depth, crack.half_length]), Marks(*self.state[3:]).centre_depth == 0
            self.unsaved[0, 1:], self.unsaved = np.r_[sizes, sizes * is_open].max(axis=1), self.unsaved[1:]

    def record(self, physics: Physics, state: Floats, cycles: float) -> None:
        """Adds the HISTORY_COLUMNS after the first, for every crack."""
        setting = rows.setting(physics, state)
        flaw, marks = setting.flaw or (Crack(np.nan, np.nan, np.nan), Marks())
        noted = *rows.factors(physics, state), setting.filled, setting.lost, *flaw, *marks
        self.history.append(
            np.stack(np.broadcast_arrays(self.identities, cycles, *state, setting.alone, *noted), axis=1)
        )

    def moved(self, advances: Floats) -> Floats:
        """The state after these changes of its first three rows."""
        return np.vstack([self.state[:3] + advances, self.state[3:]])


def _exact_elliptic_ratio(p: Any) -> Any:
    """(1 - E/K)/k² for k² = 1 - p, from Carlson's integrals."""
    return elliprd(0.0, p, 1.0) / (3 * elliprf(0.0, p, 1.0))


def _points(physics: Physics, state: Floats) -> list[Point]:
    crack = Crack(*state[:3])
    front = physics.front(crack.depth, crack.half_length, rows.setting(physics, state))
    return list(map(Point.times, [*front, front[-1], front[-1]], rows.factors(physics, state)))


def _rates(physics: Physics, state: Floats) -> Floats:
    return np.array([physics.mean_rate(point, state[0]) for point in _points(physics, state)]) * _OUTWARD


def _relative(rates: Floats, state: Floats) -> Floats:
    c = (state[2] - state[1]) / 2
    return np.abs(rates) / (state[0], c, c)


def _margins(physics: Physics, state: Floats, cycles: float, now: Cycles | None = None) -> dict[str, float]:
    found = margins(physics, Crack(*state[:3]), rows.setting(physics, state), cycles, now)
    return {name: float(np.max(margin)) for name, margin in found.items()}


def _merge(physics: Physics, track: Track) -> None:
    """The larger depth and the outer tips. One crack can lie inside another only when they first meet."""
    while track.state.shape[1] > 1:
        pairs, clearances = rows.clearances(physics, track.state)
        if not (closed := clearances <= 0).any():
            return
        k = int(np.argmax(closed))
        places, second = [pairs.firsts[k], pairs.seconds[k]], Crack(*(x[k] for x in pairs.second))
        track.record(physics, track.state, track.cycles)
        if track.cycles > track.origin:
            track.close_before = rows.neglected(physics, track.state, track.neglected, True), track.cycles
        first, merged = Crack(*track.state[:3, places[0]]), track.state[:, places].max(axis=1)
        may_contain = track.cycles == track.origin or physics.model.is_scattered
        merged[1:3] = (
            (min(first.left, second.left), max(first.right, second.right))
            if may_contain
            else (first.left, second.right)
        )
        track.merges.append((track.cycles, *(track.identities[i] for i in places), *merged[:3]))
        takes_second = [second.depth > first.depth, False, True]
        track.zones[:, places[0]] = np.where(takes_second, *track.zones[:, places[::-1]].T)
        track.state[:, places[0]], track.identities[places[0]] = merged, track.next_identity
        track.state, track.zones = (np.delete(x, places[1], axis=1) for x in (track.state, track.zones))
        del track.identities[places[1]]
        track.next_identity += 1
        track.record(physics, track.state, track.cycles)


def _judge(physics: Physics, track: Track, now: Cycles | None = None) -> None:
    for name, margin in _margins(physics, track.state, track.cycles, now).items():
        if margin >= 0 and name in physics.model.ranges:
            track.left_range.setdefault(name, track.cycles)
        elif margin >= 0:
            track.stop = track.stop or name


def _with_ramp(physics: Physics, width: float) -> Physics:
    law = physics.law

    def rate(p: Any, cycle: Cycle) -> Any:
        onset = law.threshold(p, cycle)
        excess = np.where(onset > 0, cycle.delta_k / onset - 1, np.inf)
        if physics.model.shuts:
            excess = np.minimum(excess, 1 / (1 - cycle.ratio))
        return law.rate(p, cycle) * np.clip(excess / width, 0, 1)

    return replace(physics, law=Law(rate, law.threshold))


def _first_event(
    margin: Callable[[Floats], float], inside: Callable[[float], Floats], start: float, end: float
) -> float:
    """The first point of a step at which the margin is not negative."""

    def reached(s: float) -> float:
        return margin(inside(s))

    root, nudge = brentq(reached, start, end, xtol=1e-300, rtol=1e-15, maxiter=300, disp=False), np.spacing(end)
    while root < end and reached(root) < 0:
        root, nudge = min(root + nudge, end), 4 * nudge
    return root


def _integrate(physics: Physics, track: Track, check_cancel: Callable[[], None]) -> None:
    """Integrates up to the next merge, stop, end of a range or knot of a table."""
    tolerance = max(physics.p.rtol * _TOLERANCE_SHARE, _TIGHTEST_TOLERANCE)
    jumps = physics.model.shuts or ("threshold" in physics.p and physics.p.threshold > 0)
    slides = jumps and physics.model.loading != "weibull"
    ramped = _with_ramp(physics, max(_RAMP_WIDTHS * tolerance, 1e-9)) if slides else physics
    origin, marks, start = track.state[:3].copy(), track.state[3:], track.cycles

    knot = next_knot(origin[0, 0], physics.tables.factors.knots) if physics.model.geometry.is_tabulated else np.inf

    def unpacked(y: Floats) -> tuple[Floats, float]:
        return np.vstack([origin + y[:-1].reshape(3, -1), marks]), start + y[-1]

    def slopes(_: float, y: Floats) -> Floats:
        state = unpacked(y)[0]
        rates = _rates(ramped, state)
        speed = _relative(rates, state).sum()
        return np.append(rates, 1.0) / speed if speed > 0 else np.zeros_like(y)

    def nearest_event(y: Floats) -> float:
        state, cycles = unpacked(y)
        watched = [m for name, m in _margins(physics, state, cycles).items() if name not in track.left_range]
        return max([-1.0, state[0, 0] / knot - 1, *watched, *-rows.clearances(physics, state)[1]])

    def state_at(inside: Callable[[float], Floats], first: float, last: float, cycles: float) -> Floats:
        is_due = start + inside(first)[-1] >= cycles
        return unpacked(
            inside(first if is_due else _first_event(lambda y: start + y[-1] - cycles, inside, first, last))
        )[0]

    y = np.zeros(origin.size + 1)
    first = slopes(0.0, y)
    if not first.any():
        track.stop = "arrest"
        return
    # A short run needs its small advances to the same relative accuracy as a long one.
    nearness = min(max(-nearest_event(y), 1e-3), 1.0)
    sizes = np.append(np.tile(origin[0], 3), first[-1] + start)
    solver = (Radau if slides else DOP853)(
        slopes, 0.0, y, np.inf, rtol=tolerance, atol=tolerance * nearness * sizes, max_step=25 * _SPAN, first_step=1e-3
    )
    while not track.stop:
        check_cancel()
        solver.step()
        track.steps += 1
        # Where all growth dies away, the cycles run off to infinity and the step shrinks to nothing.
        if solver.status == "failed" or not (pace := slopes(0.0, solver.y)[-1]):
            track.stop = "arrest" if _dying(physics, track, slopes(0.0, y)) else "step_limit"
            return
        inside, end = solver.dense_output(), solver.t
        looks = np.arange(np.floor(solver.t_old / _SPAN) + 1, end / _SPAN) * _SPAN
        # K may pass a stop and fall back within the step.
        checked = [*looks, end] if physics.model.toughness_stops else [end]
        past = next((s for s in checked if nearest_event(inside(s)) >= 0), None)
        if past is not None:
            end = _first_event(nearest_event, inside, solver.t_old, past)
        for s in looks[looks < end]:
            track.record(physics, *unpacked(inside(s)))
        y = inside(end)
        track.state, track.cycles = unpacked(y)
        track.save(track.cycles, partial(state_at, inside, solver.t_old, end))
        if past is not None:
            return
        track.neglected = rows.neglected(physics, track.state, track.neglected, False)
        # Growth that fades smoothly takes for ever to stop.
        if solver.step_size < 1e-9 and pace > 1e10 * track.cycles:
            track.stop = "arrest"
        elif track.steps >= physics.p.step_limit:
            track.stop = "step_limit"


def _dying(physics: Physics, track: Track, slopes: Floats) -> bool:
    """Whether nothing grows a little further along the path."""
    return any(
        not _rates(physics, track.moved(ahead * slopes[:-1].reshape(3, -1))).any() for ahead in (1e-6, 1e-3, _SPAN)
    )


def _fixed_ratio_step(physics: Physics, track: Track) -> None:
    rates = _rates(physics, track.state)
    if not rates.any():
        track.stop = "arrest"
        return
    limit = physics.p.cycle_limit if "cycle_limit" in physics.p else np.inf
    step = physics.p.alpha / _relative(rates, track.state).max()
    track.save(min(track.cycles + step, limit), lambda cycles: track.moved(rates * (cycles - track.cycles)))
    track.state = track.moved(rates * min(step, limit - track.cycles))
    track.cycles = min(track.cycles + step, limit)
    track.steps += 1
    track.record(physics, track.state, track.cycles)


def _cycle_by_cycle(physics: Physics, track: Track, check_cancel: Callable[[], None]) -> None:
    assert isinstance(physics.table_of_levels, ArrayLevels)
    levels, growth = [from_row(row, physics.model.states) for row in physics.table_of_levels.table], 0.0
    first, done = int(physics.p.first_level), physics.p.first_done
    begun = levels[first]
    levels = [
        begun._replace(share=begun.share - done),
        *levels[first + 1 :],
        *levels[:first],
        begun._replace(share=done),
    ]
    while True:
        before = growth
        for level in (block for block in levels for _ in range(int(block.share))):
            check_cancel()
            _merge(physics, track)
            track.save(track.cycles, lambda _: track.state)
            _judge(physics, track, level)
            if track.stop or track.cycles > physics.p.step_limit:
                track.stop = track.stop or "step_limit"
                return
            points = zip(_points(physics, track.state), track.zones, strict=True)
            grown = np.array([physics.retarded_growth(point, level, track.state[0], ahead) for point, ahead in points])
            looks, growth = growth // _SPAN, growth + _relative(grown[:, 0], track.state).max()
            track.state, track.zones = track.moved(grown[:, 0] * _OUTWARD), grown[:, 1]
            track.cycles += 1
            if growth // _SPAN > looks:
                track.record(physics, track.state, track.cycles)
        if growth == before:
            track.stop = "arrest"
            return


def grow(physics: Physics, track: Track, check_cancel: Callable[[], None]) -> None:
    """Grows one sample, whose cracks are sorted by left tip, to its stop."""
    physics = replace(physics, elliptic_ratio=_exact_elliptic_ratio)
    track.record(physics, track.state, track.cycles)
    if physics.model.stepper == "cycle-by-cycle":
        _cycle_by_cycle(physics, track, check_cancel)
    while not track.stop:
        check_cancel()
        _merge(physics, track)
        _judge(physics, track)
        if track.stop or track.steps > physics.p.step_limit:
            track.stop = track.stop or "step_limit"
        elif physics.model.stepper == "adaptive":
            _integrate(physics, track, check_cancel)
        else:
            _fixed_ratio_step(physics, track)
    track.record(physics, track.state, track.cycles)
    track.save(np.inf, lambda _: track.state)
    track.neglected = rows.neglected(physics, track.state, track.neglected, track.cycles > track.origin)
    if track.stop in physics.model.toughness_stops and track.cycles == track.close_before[1]:
        track.neglected |= track.close_before[0]
