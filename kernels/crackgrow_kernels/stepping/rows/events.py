"""Places a stop, or the end of a range, inside the step in which a margin reached 0."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping import roots
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.recording import show
from crackgrow_kernels.stepping.rows.state import (
    NONE,
    call_routine,
    doubles,
    find_row_effects,
    greater,
    integers,
    note_moment,
    read,
    row,
)
from crackgrow_kernels.stepping.scalar import called, inlined

NEVER = 2.0
# A span under these parts of a wait and of the cycles is rounding, which a tip that is tearing would turn into a leap.
_WAIT_ROUNDING, _CYCLES_ROUNDING = 1e-6, 1e-14


@inlined
def _measure(run: Any, first: int, end: int) -> None:
    integers(run.plan)[at.MEASURED] = end - first
    call_routine(run, at.MEASURE, first)


@inlined
def _worst(run: Any, wanted: int, first: int, end: int) -> tuple[float, int]:
    """The highest of the wanted margins as last measured, and the first of them that is not negative."""
    worst, reached = -np.inf, NONE
    for place in range(run.stops + run.ranges):
        if wanted >> place & 1:
            for slot in range(first, end):
                worst = greater(row(run, at.MARGIN + place)[slot], worst)
            if worst >= 0 and reached == NONE:
                reached = place
    return worst, reached


@called
def _margin_at(run: Any, sample: Any, fraction: float, wanted: int, first: int, end: int) -> tuple[float, int]:
    if run.wide:
        show(run, sample, fraction, sample.first, sample.first + sample.count)
        find_row_effects(run, sample)
    else:
        show(run, sample, fraction, first, end)
    note_moment(run, first, end, sample.began + fraction * sample.span)
    _measure(run, first, end)
    return _worst(run, wanted, first, end)


@called
def _locate(run: Any, sample: Any, wanted: int, high: float) -> tuple[float, int]:
    """The fraction of the step just past the first of the wanted events, and which it is."""
    first, end = sample.first + sample.count, sample.first
    for slot in range(sample.first, sample.first + sample.count):
        if int(row(run, at.EVENTS)[slot]) & wanted:
            first, end = min(first, slot), slot + 1
    at_high, reached = _margin_at(run, sample, high, wanted, first, end)
    if not at_high >= 0:
        return NEVER, NONE
    at_low, already = _margin_at(run, sample, 0.0, wanted, first, end)
    if at_low >= 0:
        return 0.0, already
    band = roots.band(sample.rtol, at_low)
    bracket = 0.0, high, at_low - band, at_high - band
    for _ in range(roots.MOST_ITERATIONS if at_high > 2 * band else 0):
        if roots.is_narrow(bracket, sample.rtol):
            break
        fraction = roots.guess(bracket)
        value, found = _margin_at(run, sample, fraction, wanted, first, end)
        if abs(value - band) <= band:
            return fraction, found
        bracket, reached = roots.narrowed(bracket, fraction, value - band), found if value > band else reached
    return bracket[1], reached


@inlined
def _leave_range(run: Any, sample: Any, place: int, cycles: float) -> None:
    sample.left |= 1 << place
    doubles(run.left_range)[(place - run.stops) * run.samples + sample.index] = cycles


@called
def place_in_step(run: Any, sample: Any, events: int) -> float:
    """Notes the ranges that were left in the step, and any stop. Gives the fraction of the step that stands."""
    kept, stops = 1.0, events & ((1 << run.stops) - 1)
    if stops:
        fraction, place = _locate(run, sample, stops, 1.0)
        if fraction != NEVER:
            kept, sample.stop = fraction, integers(run.stop_codes)[place]
    for place in range(run.stops, run.stops + run.ranges):
        if events >> place & 1:
            fraction = _locate(run, sample, 1 << place, kept)[0]
            if fraction != NEVER:
                _leave_range(run, sample, place, sample.began + fraction * sample.span)
    return kept


@called
def take_as_found(run: Any, sample: Any, events: int, cycles: float) -> int:
    """Notes the ranges among these events as left at `cycles`. Gives the first stop among them, or NONE."""
    stop = NONE
    for place in range(run.stops + run.ranges - 1, -1, -1):
        if events >> place & 1:
            if place < run.stops:
                stop = integers(run.stop_codes)[place]
            else:
                _leave_range(run, sample, place, cycles)
    return stop


@called
def judge_new_crack(run: Any, sample: Any, slot: int, cycles: float) -> None:
    """A crack that is past a stop when it comes into being ends the run then, unless another does so sooner."""
    if run.wide:
        find_row_effects(run, sample)
    note_moment(run, slot, slot + 1, cycles)
    _measure(run, slot, slot + 1)
    events = 0
    for place in range(run.stops + run.ranges):
        events |= (row(run, at.MARGIN + place)[slot] >= 0) << place
    stop = take_as_found(run, sample, events & ~sample.left, cycles)
    if stop != NONE and cycles < sample.deadline:
        sample.deadline, sample.deadline_stop = cycles, stop
    elif stop != NONE and cycles == sample.deadline:
        # Of stops at one moment the model's first counts, and not that of the crack which lies furthest left.
        earlier = sample.deadline_stop
        for place in range(run.stops - 1, -1, -1):
            if integers(run.stop_codes)[place] == stop or integers(run.stop_codes)[place] == earlier:
                sample.deadline_stop = integers(run.stop_codes)[place]


@called
def carry_to_deadline(run: Any, sample: Any) -> None:
    """Ends the sample, with its cracks in TRIAL."""
    for point in range(3):
        for slot in range(sample.first, sample.first + sample.count):
            wait = read(run, run.present + at.WAIT + point, slot)
            span = sample.deadline - sample.cycles - wait
            moves = span > _WAIT_ROUNDING * wait + _CYCLES_ROUNDING * sample.deadline
            advance = span * read(run, run.present + at.RATE + point, slot) if moves else 0.0
            place = row(run, run.present + at.STATE + point)[slot]
            row(run, at.TRIAL + point)[slot] = place - advance if point == at.LEFT else place + advance
    sample.cycles, sample.stop, sample.shown = sample.deadline, sample.deadline_stop, at.TRIAL
