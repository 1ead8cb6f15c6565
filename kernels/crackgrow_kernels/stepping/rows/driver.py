"""The scalar loop that keeps the slots full and calls the vector routines. One compiled copy serves every model.

Each sample takes its own steps, whichever others share its vectors, so nothing chosen here changes a result.
"""

from typing import Any

from crackgrow_kernels.stepping.job import Job, Outcome
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows import pacing
from crackgrow_kernels.stepping.rows.bench import CYCLE_BY_CYCLE, NONE, address_of, fill_line, integers, row
from crackgrow_kernels.stepping.rows.events import carry_to_deadline, run_routine
from crackgrow_kernels.stepping.rows.merging import any_is_due, merge_and_move
from crackgrow_kernels.stepping.rows.moving import begin_moves, make_moves, plan_move
from crackgrow_kernels.stepping.rows.outcomes import after_step, after_survey
from crackgrow_kernels.stepping.rows.recording import load, unload
from crackgrow_kernels.stepping.scalar import inlined


@inlined
def _plan_step(bench: Any, sample: Any, spills: bool) -> None:
    """Writes SPAN and LIFE. It is quicker if it may spill into the slots that follow."""
    span = sample.span = pacing.next_span(bench, sample)
    life = float(sample.level) if bench.method == CYCLE_BY_CYCLE else pacing.life(bench, sample)
    slot, end = sample.first, sample.first + sample.count
    while slot + (0 if spills else 7) < end:
        fill_line(address_of(bench, at.SPAN) + 8 * slot, span)
        fill_line(address_of(bench, at.LIFE) + 8 * slot, life)
        slot += 8
    while slot < end:
        row(bench, at.SPAN)[slot], row(bench, at.LIFE)[slot] = span, life
        slot += 1


@inlined
def _place(bench: Any, sample: Any, out: Outcome) -> bool:
    """Plans a sample's move, with any merges that are due. False if it has ended."""
    merges = sample.stop == NONE and any_is_due(bench, sample, pacing.horizon(bench, sample))
    if sample.stop == NONE and not merges and sample.deadline < pacing.FOR_EVER:
        carry_to_deadline(bench, sample)
    if sample.stop != NONE:
        unload(bench, sample, out)
        return False
    if merges:
        merge_and_move(bench, sample, pacing.horizon(bench, sample), out)
    else:
        first, sample.first = sample.first, bench.filled
        plan_move(bench, sample.area, first, sample.count)
        _plan_step(bench, sample, True)
    return True


@inlined
def _is_ready(bench: Any, sample: Any) -> bool:
    """Whether a sample that has been surveyed can take its next step where it lies."""
    waits = sample.stop != NONE or sample.deadline < pacing.FOR_EVER or any_is_due(bench, sample, pacing.horizon(bench, sample))
    if not waits:
        _plan_step(bench, sample, False)
    return not waits


def drive(benches: Any, samples: Any, order: Any, controls: Any, room: int, job: Job, out: Outcome) -> bool:
    """Grows every sample of the job, in about `room` slots. False if it was cancelled.

    `order` lists the records in `samples`: first those in flight, from left to right, then the free ones.
    """
    bench, loaded, flying, stepped = benches[0], 0, 0, True
    while not job.cancel[0]:
        begin_moves(bench)
        kept = 0
        for place in range(flying):
            record = order[place]
            sample = samples[record]
            if stepped:
                after_step(bench, sample, job, out)
            else:
                sample.area = bench.present
            if _place(bench, sample, out):
                order[place], order[kept] = order[kept], record
                kept += 1
        flying = kept
        make_moves(bench)
        while loaded < len(job.counts) and (stepped or not flying):
            if flying and bench.filled + job.counts[loaded] > room:
                break
            if job.counts[loaded]:
                load(bench, samples[order[flying]], loaded, controls, job, out)
                flying += 1
            loaded += 1
        if not flying:
            return True
        stepped = True
        if bench.block_count:
            run_routine(bench, at.SURVEY, bench.block_count)
            for place in range(flying):
                sample = samples[order[place]]
                if sample.renewed_last != NONE:
                    after_survey(bench, sample, out)
                    stepped &= _is_ready(bench, sample)
        if stepped:
            blocks = -(-bench.filled // at.BLOCK)
            for block in range(blocks):
                integers(bench.plan)[at.BLOCKS + block] = block * at.BLOCK
            run_routine(bench, at.ADVANCE, blocks)
    return False
