"""Takes in what a step or a survey found for one sample."""

from typing import Any

import numpy as np

from crackgrow_kernels.stepping.job import (
    ARREST,
    CYCLE_LIMIT,
    FADED,
    FASTEST_SINGLE,
    REDO,
    SLOWEST_SINGLE,
    STEP_LIMIT,
    Job,
    Outcome,
)
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.bench import ADAPTIVE, CYCLE_BY_CYCLE, FIXED_RATIO, NONE, greater, lesser, row
from crackgrow_kernels.stepping.rows.events import judge_new_crack, place_in_step, take_as_found
from crackgrow_kernels.stepping.rows.pacing import resize
from crackgrow_kernels.stepping.rows.recording import record_row, record_step, show
from crackgrow_kernels.stepping.scalar import called, inlined

# A step that must be a smaller part than this of the time in which a crack doubles has failed.
_SHORTEST = 1e-17


@inlined
def _check_motion(bench: Any, sample: Any) -> None:
    """Ends a sample that has reached its limit of cycles, does not grow, or is beyond the kernel's precision."""
    if sample.cycles >= sample.cycle_limit:
        sample.stop = CYCLE_LIMIT
    elif sample.speed == 0:
        sample.stop = ARREST
    elif bench.single and not SLOWEST_SINGLE < sample.speed < FASTEST_SINGLE:
        sample.stop = REDO


@inlined
def _over_row(bench: Any, sample: Any) -> tuple[float, float, float, float, int]:
    error, speed, urgency, soonest, events = 0.0, 0.0, 0.0, np.inf, 0
    errors, speeds, urgencies = row(bench, at.ERROR), row(bench, at.SPEED), row(bench, at.URGENCY)
    dues, bits = row(bench, at.STEPPED + at.DUE), row(bench, at.EVENTS)
    for slot in range(sample.first, sample.first + sample.count):
        error, speed = greater(errors[slot], error), greater(speeds[slot], speed)
        urgency, events = greater(urgencies[slot], urgency), events | int(bits[slot])
        soonest = lesser(abs(dues[slot]), soonest)
    return error, speed, urgency, soonest if bench.points == 3 else np.inf, events & ~sample.left


@inlined
def _move_on(sample: Any, span: float) -> None:
    reaches_limit = span >= sample.cycle_limit - sample.cycles
    sample.cycles = sample.cycle_limit if reaches_limit else sample.cycles + span


@inlined
def _refuse(bench: Any, sample: Any) -> None:
    retry = 1.0
    for slot in range(sample.first, sample.first + sample.count * bench.jumps):
        retry = lesser(row(bench, at.RETRY)[slot], retry)
    if retry < 1:
        sample.step = sample.span * lesser(retry, 0.9)
    if not sample.step * sample.speed > _SHORTEST:
        sample.stop = REDO if bench.single else STEP_LIMIT


@inlined
def after_step(bench: Any, sample: Any, job: Job, out: Outcome) -> None:
    """Takes the step or refuses it, and sets `area` to match."""
    error, speed, urgency, soonest, events = _over_row(bench, sample)
    sample.steps += 1
    sample.effort += sample.count
    sample.area, sample.shown = at.STEPPED, at.STEPPED + at.STATE
    if bench.method != ADAPTIVE:
        _after_explicit_step(bench, sample, speed, soonest, events, job, out)
    elif error > 1:
        sample.area, sample.shown = bench.present, bench.present + at.STATE
        resize(sample, error)
        _refuse(bench, sample)
    else:
        resize(sample, error)
        kept = place_in_step(bench, sample, events, out) if events else 1.0
        fading = speed < sample.speed and speed * (sample.cycles + sample.span) < FADED
        sample.speed, sample.urgency, sample.soonest = speed, urgency, soonest
        if len(out.history):
            record_step(bench, sample, kept, out)
        if sample.stop != NONE:
            show(bench, sample, kept, sample.first, sample.first + sample.count)
            sample.shown = at.TRIAL
        _move_on(sample, kept * sample.span)
        if sample.stop == NONE and soonest > 0:
            sample.speed = 0.0 if fading else speed
            _check_motion(bench, sample)
    if sample.stop == NONE and sample.steps > sample.step_limit:
        sample.stop = STEP_LIMIT


@called
def _after_explicit_step(
    bench: Any, sample: Any, speed: float, soonest: float, events: int, job: Job, out: Outcome
) -> None:
    sample.speed, sample.soonest = speed, soonest
    if bench.method == CYCLE_BY_CYCLE:
        # The margins are those before the cycle.
        sample.stop = take_as_found(bench, sample, events, sample.cycles, out)
        if sample.stop != NONE or sample.cycles >= sample.cycle_limit:
            sample.stop = CYCLE_LIMIT if sample.stop == NONE else sample.stop
            sample.shown = bench.present + at.STATE
            return
        sample.cycles += 1
        _next_cycle(sample, job)
    else:
        _move_on(sample, sample.span)
        if soonest > 0:
            sample.stop = take_as_found(bench, sample, events, sample.cycles, out)
            if sample.stop == NONE:
                _check_motion(bench, sample)
    if len(out.history):
        record_row(bench, sample, sample.shown, sample.cycles, False, out)


@inlined
def _next_cycle(sample: Any, job: Job) -> None:
    sample.still_cycles = sample.still_cycles + 1 if sample.speed == 0 else 0.0
    if sample.still_cycles >= sample.pass_cycles:
        sample.stop = ARREST
    sample.level_done += 1
    if sample.level_done >= job.levels[sample.index if len(job.levels) > 1 else 0, sample.level, 3]:
        sample.level, sample.level_done = (sample.level + 1) % job.levels.shape[1], 0.0


@called
def after_survey(bench: Any, sample: Any, out: Outcome) -> None:
    """Takes in the new cracks' speeds and gaps, and judges them once none overlap."""
    leads, due, first, last = (
        row(bench, at.LEAD),
        row(bench, bench.present + at.DUE),
        sample.renewed_first,
        sample.renewed_last,
    )
    sample.area, sample.shown = bench.present, bench.present + at.STATE
    if sample.whole:
        sample.speed, sample.urgency, sample.soonest = 0.0, 0.0, np.inf
    for slot in range(first, last + 1 if bench.points == 3 else first):
        if leads[slot] >= 0:
            sample.soonest = lesser(abs(due[slot]), sample.soonest)
            if slot > sample.first:
                sample.soonest = lesser(abs(due[slot - 1]), sample.soonest)
    settled = sample.soonest > 0 and bench.method != CYCLE_BY_CYCLE
    for slot in range(first, last + 1):
        if leads[slot] >= 0 and settled:
            sample.speed = greater(row(bench, at.SPEED)[slot], sample.speed)
            sample.urgency = greater(row(bench, at.URGENCY)[slot], sample.urgency)
            events = int(row(bench, at.EVENTS)[slot]) & ~sample.left
            if events and bench.method == FIXED_RATIO:
                stop = take_as_found(bench, sample, events, sample.cycles, out)
                sample.stop = stop if sample.stop == NONE else sample.stop
            elif events:
                judge_new_crack(bench, sample, slot, sample.cycles + leads[slot], out)
        leads[slot] = -1.0
    sample.renewed_first, sample.renewed_last = 0, NONE
    if settled and sample.stop == NONE and sample.deadline == np.inf:
        _check_motion(bench, sample)
