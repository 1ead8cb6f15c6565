"""The gap to the right of each crack.

Tips that interact speed up without limit as they meet, about as 1/gap. So the gap's square is what is integrated: it
falls almost evenly, right to the end, and the two tips share what the gap loses.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real, roughly
from crackgrow_kernels.cracks import Crack, outward
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.simd.memory import within
from crackgrow_kernels.stepping.control import is_plain
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.adams import Trend, wait_of
from crackgrow_kernels.stepping.rows.rates import factor_at
from crackgrow_kernels.stepping.rows.slots import Area, Slots

# A step leaves at least this part of a gap, so that the rates stay finite.
_LEAST_LEFT = 0.05
# M steepens as a gap closes, so the rest of it goes by a higher power than the last step showed.
_DRIFT, _DRIFT_3D = 0.1, 0.2
# The power that cracks show by growing alone, and the margin on what `steepness` adds to that.
_POWER_OF_GROWTH, _POWER_MARGIN = 1.1, 1.15
# Under this power M has yet to take hold, and the time left is less sure: only this part of the horizon applies.
_ASYMPTOTIC_POWER, _EARLY_REACH = 1.6, 0.3
# A tip is sure to close its gap if that is this many √rtol of its half length, or if M is already this high.
_SURE_ADVANCE, _SURE_FACTOR = 0.3, 1.25
# Positions carry rounding errors: a gap this small a part of them is closed.
_RESOLUTION = 1e-13


def width(own: Area, following: Area) -> Real:
    """Between a crack and the next."""
    return working(following[layout.STATE + layout.LEFT] - own[layout.STATE + layout.RIGHT])


def remaining(gap: Real, lost_square: Real) -> Real:
    """The gap after its square has fallen by so much."""
    square = gap * gap
    return np.sqrt(np.maximum(square - lost_square, _LEAST_LEFT**2 * square))


def shared_out(gap: Real, lost_square: Real, advances: list[Real], applies: Any) -> list[Real]:
    """The two tips' advances, scaled so that they agree with the square, where that applies."""
    lost_square = np.minimum(lost_square, (1 - _LEAST_LEFT**2) * gap * gap)
    total = (gap + remaining(gap, lost_square)) * (advances[0] + advances[1])
    scale = np.where(applies & (total > 0) & (lost_square > 0), lost_square / total, 1.0)
    return [advance * scale for advance in advances]


def power_of(gap: Real, right: Trend, left: Trend, last_span: Real) -> tuple[Real, Real]:
    """POWER as a fraction, from the trends of the two tips."""
    speed = right.rate + left.rate
    below = speed * (speed * last_span)
    return below + (right.rise + left.rise) * gap, below


def trend_of_square(gap: Real, right: Trend, left: Trend, last_span: Real) -> Trend:
    """The square's trend, from those of the two tips."""
    speed = right.rate + left.rate
    return Trend(2 * gap * speed, 2 * (gap * (right.rise + left.rise) - speed * (speed * last_span)), 0.0)


def power_between(gaps: tuple[Real, Real], rates: tuple[Real, Real]) -> tuple[Real, Real]:
    """The same from the gap and its square's rate before and after a step, with ln(x/y) as 2(x - y)/(x + y)."""
    below = (rates[0] + rates[1]) * (gaps[0] - gaps[1])
    return 2 * below + (rates[1] - rates[0]) * (gaps[0] + gaps[1]), below


def touching(slots: Slots, first: Crack, second: Crack) -> Any:
    """Whether two neighbours are near enough to be one."""
    return slots.physics.clearance(first, second) <= _RESOLUTION * (abs(first.left) + abs(second.right))


def lateness(slots: Slots) -> Real:
    """The cycles by which a step has passed a merge, as it can when the gap or its limit suddenly moves faster."""
    before = slots.scratch[layout.ROOM + layout.RIGHT]
    after = working(slots.physics.clearance(slots.stepped.crack(layout.STATE), slots.next.stepped.crack(layout.STATE)))
    passed = slots.linked & (before > 0) & (after < 0)
    return np.where(passed, after / (after - before) * working(slots.scratch[layout.SPAN]), 0.0)


def steepness(slots: Slots, tip: int) -> Real:
    """About how fast the logarithm of a tip's rate rises as that of its gap falls, from M and the law's exponent."""
    factor = slots.scratch[layout.FROM_NEXT + tip] if slots.model.complete else factor_at(slots, tip)
    return (slots.p.m if "m" in slots.p else 3.0) * 0.42 * (factor - 1) / (factor - 0.7)


def _highest_power(slots: Slots, own: Area, following: Area) -> Real:
    """A merge elsewhere makes rates jump, which must not be taken for the gap's own doing.

    Where the law's exponent is known, each tip counts by its part of the closing speed.
    """
    with roughly(right := own[layout.RATE + layout.RIGHT]):
        steep, left = (
            (steepness(slots, layout.RIGHT), steepness(slots.next, layout.LEFT)),
            following[layout.RATE + layout.LEFT],
        )
        if is_plain(slots.model):
            return np.minimum(
                4.0, _POWER_OF_GROWTH + _POWER_MARGIN * (steep[0] * right + steep[1] * left) / (right + left)
            )
    return np.minimum(1 + _POWER_MARGIN * np.maximum(*steep), 4.0) if slots.model.complete else 4.0


def time_to_merge(slots: Slots, own: Area, following: Area, life: Real = None) -> Real:
    """An estimate of the cycles until a crack and the next merge: 0 if they already should, and inf if never.

    It is negative if it is too unsure for the merge to be taken in ahead.
    """
    model, first, second = slots.model, own.crack(layout.STATE), following.crack(layout.STATE)
    due: Real = np.inf
    early: Any = False
    if model.singular_gaps and model.stepper == "adaptive":
        gap, rate = width(own, following), own[layout.RATE + layout.GAP]
        power = within(slots.scratch[layout.POWER], 1.0, _highest_power(slots, own, following))
        drift = _DRIFT_3D if model.three_d else _DRIFT
        due = np.where(rate > 0, 2 * gap * gap / (rate * (power + drift * (power - 1))), np.inf)
        if not model.three_d:
            early = (power < _ASYMPTOTIC_POWER) & (due > _EARLY_REACH * slots.p.reach * working(life))
    elif model.stepper == "adaptive":
        due = _time_to_limit(slots, own, following)
    due = np.where(touching(slots, first, second), 0.0, due)
    if model.stepper == "adaptive":
        due = np.where(_may_stall(slots, own, following, due) | early, -1.0, 1.0) * (due + wait_of(own, layout.GAP))
    return np.where(slots.linked, due, np.inf)


def _may_stall(slots: Slots, own: Area, following: Area, due: Real) -> Any:
    """Near a threshold or a toughness a tip can slow down abruptly, when its own advance has lowered its K a little."""
    stalls: Any = False
    if "threshold" in slots.p or "critical_k" in slots.p or slots.model.shuts:
        for area, tip in (own, layout.RIGHT), (following, layout.LEFT):
            size = working(area.crack(layout.STATE).half_length)
            far = area[layout.RATE + tip] * due > _SURE_ADVANCE * np.sqrt(slots.p.rtol) * size
            stalls = stalls | (far & (factor_at(area.slots, tip) < _SURE_FACTOR))
    return stalls


def _time_to_limit(slots: Slots, own: Area, following: Area) -> Real:
    """The limit grows with the cracks, so the clearance is differenced along their motion."""
    areas, physics = (own, following), slots.physics

    def moved(cracks: list[Crack], row: int, cycles: Callable[[Area, int], Real]) -> list[Crack]:
        changes = (outward([widen(cycles(area, i) * area[row + i]) for i in range(3)]) for area in areas)
        return [Crack(*map(np.add, *pair)) for pair in zip(cracks, changes, strict=True)]

    # Every point is first brought to the time of the gap's own tips.
    cracks = [area.crack(layout.STATE) for area in areas]
    cracks = moved(cracks, layout.RATE, lambda area, point: wait_of(own, layout.GAP) - wait_of(area, point))
    speed = sum(area[layout.RATE + i] for area in areas for i in range(3))
    brief, clearance = 1e-5 * working(cracks[0].half_length) / np.maximum(speed, 1e-30), physics.clearance(*cracks)
    closing, rise = (
        working(clearance - physics.clearance(*moved(cracks, row, lambda *_: brief))) / brief
        for row in (layout.RATE, layout.RISE)
    )
    even = np.maximum(working(clearance), 0.0) / closing
    hastening = 0.5 * even / own[layout.LAST_SPAN] * rise / closing
    return np.where(closing > 0, even / np.minimum(np.maximum(1 + hastening, 0.8), 1.5), np.inf)
