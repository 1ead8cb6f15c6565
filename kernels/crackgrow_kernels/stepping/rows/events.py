"""Places a stop, or the end of a range, inside the step in which a margin reached 0."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.control import EVENT_SHARE
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import NONE, doubles, greater, integers, read, row, run_routine, surround
from crackgrow_kernels.stepping.rows.recording import show
from crackgrow_kernels.stepping.scalar import called, inlined

_MOST_ITERATIONS = 100
NEVER = 2.0
# A span under these parts of a wait and of the cycles is rounding, which a tip that is tearing would turn into a leap.
_WAIT_ROUNDING, _CYCLES_ROUNDING = 1e-6, 1e-14


@inlined
def _measure(bench: Any, first: int, end: int) -> None:
    integers(bench.plan)[at.MEASURED] = end - first
    run_routine(bench, at.MEASURE, first)


@inlined
def _worst(bench: Any, wanted: int, first: int, end: int) -> tuple[float, int]:
    """The highest of the wanted margins as last measured, and the first of them that is not negative."""
    worst, reached = -np.inf, NONE
    for place in range(bench.stops + bench.ranges):
        if wanted >> place & 1:
            for slot in range(first, end):
                worst = greater(row(bench, at.MARGIN + place)[slot], worst)
            if worst >= 0 and reached == NONE:
                reached = place
    return worst, reached


@called
def _margin_at(bench: Any, sample: Any, fraction: float, wanted: int, first: int, end: int) -> tuple[float, int]:
    if bench.wide:
        show(bench, sample, fraction, sample.first, sample.first + sample.count)
        surround(bench, sample)
    else:
        show(bench, sample, fraction, first, end)
    _measure(bench, first, end)
    return _worst(bench, wanted, first, end)


@called
def _locate(bench: Any, sample: Any, wanted: int, high: float) -> tuple[float, int]:
    """The fraction of the step just past the first of the wanted events, and which it is (Anderson-Björck)."""
    first, end = sample.first + sample.count, sample.first
    for slot in range(sample.first, sample.first + sample.count):
        if int(row(bench, at.EVENTS)[slot]) & wanted:
            first, end = min(first, slot), slot + 1
    at_high, reached = _margin_at(bench, sample, high, wanted, first, end)
    if not at_high >= 0:
        return NEVER, NONE
    low, (at_low, already) = 0.0, _margin_at(bench, sample, 0.0, wanted, first, end)
    if at_low >= 0:
        return 0.0, already
    # The event is placed where its margin is this far past 0, give or take as much.
    band = max(0.5 * EVENT_SHARE * sample.rtol * min(-at_low, 1.0), 1e-14)
    at_low, at_high = at_low - band, at_high - band
    for _ in range(_MOST_ITERATIONS if at_high > band else 0):
        # A margin that jumps never comes within the band: the search then ends on the far side of the jump.
        if high - low < band * high:
            break
        fraction = low + min(max(at_low / (at_low - at_high), 1e-9), 1 - 1e-4) * (high - low)
        value, found = _margin_at(bench, sample, fraction, wanted, first, end)
        value -= band
        if abs(value) <= band:
            return fraction, found
        damping = 1 - value / (at_high if value > 0 else at_low)
        damping = damping if damping > 0.1 else 0.5
        if value > 0:
            high, at_high, at_low, reached = fraction, value, at_low * damping, found
        else:
            low, at_low, at_high = fraction, value, at_high * damping
    return high, reached


@inlined
def _leave_range(bench: Any, sample: Any, place: int, cycles: float) -> None:
    sample.left |= 1 << place
    doubles(bench.left_range)[(place - bench.stops) * bench.samples + sample.index] = cycles


@called
def place_in_step(bench: Any, sample: Any, events: int) -> float:
    """Notes the ranges that were left in the step, and any stop. Gives the fraction of the step that stands."""
    kept, stops = 1.0, events & ((1 << bench.stops) - 1)
    if stops:
        fraction, place = _locate(bench, sample, stops, 1.0)
        if fraction != NEVER:
            kept, sample.stop = fraction, integers(bench.stop_codes)[place]
    for place in range(bench.stops, bench.stops + bench.ranges):
        if events >> place & 1:
            fraction = _locate(bench, sample, 1 << place, kept)[0]
            if fraction != NEVER:
                _leave_range(bench, sample, place, sample.began + fraction * sample.span)
    return kept


@called
def take_as_found(bench: Any, sample: Any, events: int, cycles: float) -> int:
    """Notes the ranges among these events as left at `cycles`. Gives the first stop among them, or NONE."""
    stop = NONE
    for place in range(bench.stops + bench.ranges - 1, -1, -1):
        if events >> place & 1:
            if place < bench.stops:
                stop = integers(bench.stop_codes)[place]
            else:
                _leave_range(bench, sample, place, cycles)
    return stop


@called
def judge_new_crack(bench: Any, sample: Any, slot: int, cycles: float) -> None:
    """A crack that is past a stop when it comes into being ends the run then, unless another does so sooner."""
    if bench.wide:
        surround(bench, sample)
    _measure(bench, slot, slot + 1)
    events = 0
    for place in range(bench.stops + bench.ranges):
        events |= (row(bench, at.MARGIN + place)[slot] >= 0) << place
    stop = take_as_found(bench, sample, events & ~sample.left, cycles)
    if stop != NONE and cycles < sample.deadline:
        sample.deadline, sample.deadline_stop = cycles, stop


@called
def carry_to_deadline(bench: Any, sample: Any) -> None:
    """Ends the sample, with its cracks in TRIAL."""
    for point in range(3):
        for slot in range(sample.first, sample.first + sample.count):
            wait = read(bench, bench.present + at.WAIT + point, slot)
            span = sample.deadline - sample.cycles - wait
            moves = span > _WAIT_ROUNDING * wait + _CYCLES_ROUNDING * sample.deadline
            advance = span * read(bench, bench.present + at.RATE + point, slot) if moves else 0.0
            place = row(bench, bench.present + at.STATE + point)[slot]
            row(bench, at.TRIAL + point)[slot] = place - advance if point == at.LEFT else place + advance
    sample.cycles, sample.stop, sample.shown = sample.deadline, sample.deadline_stop, at.TRIAL
