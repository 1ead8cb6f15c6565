"""Takes in what a step or a survey found for one sample, and sets the length of its next step."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import (
    ALONE,
    ARREST,
    CYCLE_LIMIT,
    FADED,
    FASTEST_SINGLE,
    REDO,
    SLOWEST_SINGLE,
    STEP_LIMIT,
)
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.events import judge_new_crack, place_in_step, take_as_found
from crackgrow_kernels.stepping.rows.neglected import RARELY, look_for_hidden
from crackgrow_kernels.stepping.rows.recording import record_row, record_step, save_step, show
from crackgrow_kernels.stepping.rows.state import (
    ADAPTIVE,
    CYCLE_BY_CYCLE,
    FIXED_RATIO,
    NONE,
    doubles,
    greater,
    least_magnitude_in_line,
    lesser,
    most_in_line,
    row,
    write,
)
from crackgrow_kernels.stepping.scalar import called, inlined

_SAFETY, _LEAST_TREND, _LEAST_CHANGE, _MOST_CHANGE = 0.84, 0.7, 0.1, 2.0
# A step covers at most this part of the time to a merge.
_APPROACH = 0.75
_LONGEST_HORIZON = 1e300
# A trend is trusted for so many of the longest steps that its error allows.
_TRUSTED = 2.5
# The horizon is no more than this share of the time to a stop, unless that is under so many rtol of the life.
_STOP_SHARE, _LEAST_REACH = 0.1, 0.02


@inlined
def _resize(sample: Any) -> None:
    """Sets the longest next step from the last one's error."""
    fit = sample.span / sample.error
    # Where the step that fits is falling, as it does toward a merge, expect it to go on falling.
    trend = greater(lesser(fit / sample.last_fit, 1.0), _LEAST_TREND) if sample.error <= 1 else 1.0
    sample.step = lesser(greater(_SAFETY * trend * fit, _LEAST_CHANGE * sample.span), _MOST_CHANGE * sample.span)
    sample.last_fit = fit if sample.error <= 1 else sample.last_fit


@inlined
def _look_ahead(run: Any, sample: Any) -> None:
    """Sets the next step, a low estimate of the life, and the horizon."""
    to_limit = sample.cycle_limit - sample.cycles
    to_stop, longest = lesser(sample.to_stop, to_limit), lesser(sample.longest / sample.speed, to_limit)
    if run.method != ADAPTIVE:
        sample.next_span = 1.0 if run.method == CYCLE_BY_CYCLE else longest
        sample.life, sample.horizon = sample.level, 0.0
        return
    sample.life = sample.cycles + run.life_ahead * to_stop
    clear = greater(_STOP_SHARE * to_stop, _LEAST_REACH * sample.rtol * sample.cycles)
    # The points around a merge are carried to it on their trends, which no error estimate checks.
    clear = lesser(clear, _TRUSTED * sample.last_fit) if sample.last_fit else clear
    # A merge can bring on another at its own moment.
    ahead = greater(lesser(sample.reach * sample.life, clear), (sample.merges_end - sample.cycles) * 1.000001)
    sample.horizon = lesser(lesser(ahead, sample.deadline - sample.cycles), lesser(to_limit, _LONGEST_HORIZON))
    sample.next_span = lesser(lesser(sample.step, _APPROACH * sample.soonest), longest)


@inlined
def _choose_first_step(sample: Any) -> None:
    """For a row whose rates have no history."""
    sample.step, sample.last_fit = lesser(sample.first_step / sample.speed, 0.5 * sample.soonest), 0.0


# A step that must be a smaller part than this of the time in which a crack doubles has failed.
_SHORTEST = 1e-17
# A speed that dies away falls faster than this power of the cycles.
_LEAST_FADING = 0.1


@inlined
def _check_motion(run: Any, sample: Any) -> None:
    """Ends a sample that has reached its limit of cycles, does not grow, or is beyond the kernel's precision."""
    if sample.cycles >= sample.cycle_limit:
        sample.stop = CYCLE_LIMIT
    elif sample.speed == 0:
        sample.stop = ARREST
    elif run.single and not SLOWEST_SINGLE < sample.speed < FASTEST_SINGLE:
        sample.stop = REDO


@inlined
def _over_row(run: Any, sample: Any) -> tuple[float, float, float, float, int]:
    error, speed, urgency, soonest, events = 0.0, 0.0, 0.0, np.inf, 0
    slot, end, most_events = sample.first, sample.first + sample.count, 0.0
    if sample.count <= 2:
        # The commonest rows, for which whole lines are wasted.
        error = greater(row(run, at.ERROR)[slot], row(run, at.ERROR)[end - 1])
        speed = greater(row(run, at.SPEED)[slot], row(run, at.SPEED)[end - 1])
        urgency = greater(row(run, at.URGENCY)[slot], row(run, at.URGENCY)[end - 1])
        most_events = row(run, at.EVENTS)[slot] + row(run, at.EVENTS)[end - 1]
        soonest, slot = abs(row(run, at.STEPPED + at.DUE)[slot]), end
    while slot < end:
        start, stride, count = run.work + 8 * slot, 8 * run.stride, end - slot
        error = greater(most_in_line(start + at.ERROR * stride, count), error)
        speed = greater(most_in_line(start + at.SPEED * stride, count), speed)
        urgency = greater(most_in_line(start + at.URGENCY * stride, count), urgency)
        most_events = greater(most_in_line(start + at.EVENTS * stride, count), most_events)
        soonest = lesser(least_magnitude_in_line(start + (at.STEPPED + at.DUE) * stride, count), soonest)
        slot += 8
    for slot in range(sample.first, end if most_events else 0):
        events |= int(row(run, at.EVENTS)[slot])
    return error, speed, urgency, soonest if run.points == 3 else np.inf, events & ~sample.left


@inlined
def _is_near_arrest(run: Any, sample: Any) -> bool:
    slot, end = sample.first, sample.first + sample.count
    while slot < end and row(run, at.HOPE)[slot] == 0:
        slot += 1
    return slot == end


@inlined
def weigh_step(run: Any, sample: Any) -> None:
    """Takes the step or refuses it, and looks ahead. With hardly a branch, several samples' turns can overlap."""
    error, speed, urgency, soonest, sample.events = _over_row(run, sample)
    sample.error = error * sample.strictness * (run.first_error if sample.cycles == sample.origin else 1.0)
    sample.steps, sample.effort, sample.span = sample.steps + 1, sample.effort + sample.count, sample.next_span
    sample.began, sample.last_speed, stands = sample.cycles, sample.speed, sample.error <= 1
    reaches_limit = sample.span >= sample.cycle_limit - sample.cycles
    ended = sample.cycle_limit if reaches_limit else sample.cycles + sample.span
    sample.cycles, sample.area = (ended, at.STEPPED) if stands else (sample.cycles, run.present)
    sample.speed, sample.soonest = (speed, soonest) if stands else (sample.speed, sample.soonest)
    sample.to_stop = 1 / urgency if stands else sample.to_stop
    _resize(sample)
    _look_ahead(run, sample)
    steady = (speed * sample.cycles > FADED) & (speed > SLOWEST_SINGLE) & (speed < FASTEST_SINGLE)
    inside = (not reaches_limit) & (sample.steps <= sample.step_limit) & (soonest > sample.horizon)
    sample.uneventful = stands & steady & inside & (sample.events == 0) & (ended < sample.save_at)
    if sample.watching and sample.steps & RARELY == 1:
        look_for_hidden(run, sample)
    if run.wary and stands and _is_near_arrest(run, sample):
        sample.uneventful, sample.stop = False, REDO


@called
def _after_failed_step(run: Any, sample: Any) -> None:
    retry = 1.0
    for slot in range(sample.first, sample.first + sample.count * run.jumps):
        retry = lesser(row(run, at.RETRY)[slot], retry)
    if retry < 1:
        sample.step = sample.span * lesser(retry, 0.9)
        _look_ahead(run, sample)
    if not sample.step * sample.speed > _SHORTEST:
        sample.stop = REDO if run.single else STEP_LIMIT


@called
def _after_eventful_step(run: Any, sample: Any) -> None:
    kept = place_in_step(run, sample, sample.events) if sample.events else 1.0
    save_step(run, sample, kept)
    if run.history_rows:
        record_step(run, sample, kept)
    if sample.stop != NONE:
        show(run, sample, kept, sample.first, sample.first + sample.count)
        sample.cycles, sample.shown = sample.began + kept * sample.span, at.TRIAL


@inlined
def _has_faded(sample: Any) -> bool:
    """Just after a gap has closed at the very start, the life so far is tiny too, but the speed is not dying away."""
    if sample.speed * sample.cycles >= FADED or sample.began <= sample.merges_end or sample.cycles < 1:
        return False
    return bool(sample.speed < sample.last_speed * (1 - _LEAST_FADING * sample.span / sample.cycles))


@inlined
def after_step(run: Any, sample: Any) -> None:
    """Acts on whatever happened in the step that has been weighed."""
    sample.shown = sample.area + at.STATE
    if run.method != ADAPTIVE:
        _after_explicit_step(run, sample)
    elif sample.error > 1:
        _after_failed_step(run, sample)
    elif sample.stop == NONE:
        if sample.events or run.history_rows or sample.cycles >= sample.save_at:
            _after_eventful_step(run, sample)
        if sample.stop == NONE and sample.soonest > 0:
            if _has_faded(sample):
                sample.speed = 0.0
            _check_motion(run, sample)
    if sample.steps > sample.step_limit and sample.stop == NONE:
        sample.stop = STEP_LIMIT


@called
def _after_explicit_step(run: Any, sample: Any) -> None:
    if run.method == CYCLE_BY_CYCLE:
        # The margins are those before the cycle.
        sample.stop = take_as_found(run, sample, sample.events, sample.began)
        if sample.stop != NONE or sample.began >= sample.cycle_limit:
            sample.stop = CYCLE_LIMIT if sample.stop == NONE else sample.stop
            sample.cycles, sample.shown = sample.began, run.present + at.STATE
            return
        sample.cycles = sample.began + 1
        _next_cycle(run, sample)
        _look_ahead(run, sample)
    elif sample.soonest > 0:
        sample.stop = take_as_found(run, sample, sample.events, sample.cycles)
        if sample.stop == NONE:
            _check_motion(run, sample)
    save_step(run, sample, 1.0)
    if run.history_rows:
        record_row(run, sample, sample.shown, sample.cycles, False)


@inlined
def _next_cycle(run: Any, sample: Any) -> None:
    sample.still_cycles = sample.still_cycles + 1 if sample.speed == 0 else 0.0
    if sample.still_cycles >= sample.pass_cycles:
        sample.stop = ARREST
    sample.level_done += 1
    row = sample.index * run.own_levels * run.level_count + sample.level
    if sample.level_done >= doubles(run.levels)[(row + 1) * run.level_width - 1]:
        sample.level, sample.level_done = (sample.level + 1) % run.level_count, 0.0


@called
def after_survey(run: Any, sample: Any) -> None:
    """Takes in the new cracks' speeds and gaps, and judges them once none overlap."""
    leads, due, first, last = (
        row(run, at.LEAD),
        row(run, run.present + at.DUE),
        sample.renewed_first,
        sample.renewed_last,
    )
    sample.area, sample.shown = run.present, run.present + at.STATE
    if sample.whole:
        sample.speed, sample.to_stop, sample.soonest = 0.0, np.inf, np.inf
    for slot in range(first, last + 1 if run.points == 3 else first):
        if leads[slot] >= 0:
            sample.soonest = lesser(abs(due[slot]), sample.soonest)
            if slot > sample.first:
                sample.soonest = lesser(abs(due[slot - 1]), sample.soonest)
    settled = sample.soonest > 0 and run.method != CYCLE_BY_CYCLE
    for slot in range(first, last + 1):
        if leads[slot] >= 0 and settled:
            sample.speed = greater(row(run, at.SPEED)[slot], sample.speed)
            sample.to_stop = lesser(1 / row(run, at.URGENCY)[slot], sample.to_stop)
            events = int(row(run, at.EVENTS)[slot]) & ~sample.left
            if events and run.method == FIXED_RATIO:
                stop = take_as_found(run, sample, events, sample.cycles)
                sample.stop = stop if sample.stop == NONE else sample.stop
            elif events:
                judge_new_crack(run, sample, slot, sample.cycles + leads[slot])
        elif sample.cycles == sample.origin and sample.whole:
            # The rates of cracks that overlap must leave no trace.
            write(run, run.present + at.SPAN_RATIO, slot, 0.0)
        leads[slot] = at.NOT_NEW
    sample.renewed_first, sample.renewed_last = 0, NONE
    if run.history_rows and sample.whole and sample.soonest > 0:
        record_row(run, sample, sample.shown, sample.cycles, False)
    if settled and sample.stop == NONE and sample.deadline == np.inf:
        if run.hands_on and sample.count == 1:
            sample.deadline, sample.deadline_stop = max(sample.merges_end, sample.cycles), ALONE
        else:
            _check_motion(run, sample)
    if sample.cycles == sample.origin:
        _choose_first_step(sample)
    _look_ahead(run, sample)
