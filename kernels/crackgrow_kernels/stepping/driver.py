"""The scalar loop that keeps the lanes full and calls the vector routines. One compiled copy serves every model.

Each lane follows its own sequence of routines, so the order chosen here changes the speed and never a result.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from crackgrow_kernels.stepping import layout as at
from crackgrow_kernels.stepping.job import Job, Outcome
from crackgrow_kernels.stepping.merging import Links, close_up, proceed
from crackgrow_kernels.stepping.samples import load, record_row, scalar, unload

# A merge costs about as much as evaluating this many cracks; a survey and a step, this many for each crack.
_MERGE_COST, _SURVEY_COST, _STEP_COST = 16, 3, 8
# Times that a recorded step is looked into. Steps of a long row are short already.
_LOOKS, _LOOKS_IN_LONG_ROW, _LONG_ROW = 48, 4, 64
_SHORT_ROW, _ANY_ROW = 8, 2**62


@intrinsic
def _call(typing_context: Any, address: Any, routine: Any, size: Any, work: Any, levels: Any, tables: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[3:], arguments[3:], strict=True)
        passed = [*arguments[1:3], *(context.make_array(kind)(context, builder, array).data for kind, array in arrays)]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64, work, levels, tables), lower


@scalar
def _lanes_in(work: Any, mode: int) -> int:
    """A bit for each lane in this mode."""
    bits = 0
    for lane in range(work.shape[1]):
        bits |= (work[at.MODE, lane] == mode) << lane
    return bits


@scalar
def _census(work: Any, mode: int) -> tuple[int, int]:
    """How many lanes are in this mode, and the longest row among them."""
    lanes = longest = 0
    for lane in range(work.shape[1]):
        lanes += work[at.MODE, lane] == mode
        longest = max(longest, int(work[at.COUNT, lane]) * (work[at.MODE, lane] == mode))
    return lanes, longest


@scalar
def _longest_to_load(work: Any, longest: int) -> int:
    """Every lane pays for the longest row, and long rows that start together want the same routines together."""
    if longest == 0:
        return _ANY_ROW
    mostly_idle = 2 * _census(work, at.IDLE)[0] > work.shape[1]
    return 2 * longest if mostly_idle else min(2 * longest, _SHORT_ROW)


@scalar
def _next_routine(work: Any) -> tuple[int, int, int]:
    """The routine that serves most lanes for its cost, its longest row, and the longest row of any lane."""
    stale, stale_size = _census(work, at.STALE)
    ready, ready_size = _census(work, at.READY)
    merging, merging_size = _census(work, at.MERGING)
    longest = max(stale_size, ready_size, merging_size)
    survey_worth = stale**2 / (_SURVEY_COST * max(stale_size, 1))
    step_worth = ready**2 / (_STEP_COST * max(ready_size, 1))
    if merging and merging**2 / _MERGE_COST >= max(survey_worth, step_worth):
        return at.MERGE, 0, longest
    if stale and (survey_worth >= step_worth or longest == 1):
        return at.SURVEY, stale_size, longest
    return at.ADVANCE, ready_size, longest


@scalar
def _record_step(address: int, size: int, interpolates: bool, work: Any, job: Job, out: Outcome) -> None:
    looks = 1 if not interpolates else _LOOKS if job.cracks.shape[2] <= _LONG_ROW else _LOOKS_IN_LONG_ROW
    state, cycles = (at.SHOWN, at.SHOWN_CYCLES) if interpolates else (at.STATE, at.CYCLES)
    for look in range(looks):
        if interpolates:
            for lane in range(work.shape[1]):
                work[at.LOOK_AT, lane] = (look + 1) / looks
            _call(address, at.LOOK, size, work, job.levels, job.tables)
        for lane in range(work.shape[1]):
            if work[at.MOVED, lane]:
                record_row(work, lane, state, min(work[cycles, lane], work[at.CYCLES, lane]), False, out)


def drive(address: int, interpolates: bool, work: Any, links: Links, job: Job, out: Outcome) -> bool:
    """Grows every sample of the job. False if it was cancelled."""
    loaded, routine, longest, lone = 0, at.ADVANCE, 0, job.cracks.shape[2] == 1
    while not job.cancel[0]:
        lanes = 0 if lone else _lanes_in(work, at.NEAR_MERGE) | (routine == at.MERGE) * _lanes_in(work, at.MERGING)
        while lanes:
            proceed(work, trailing_zeros(lanes), links, job, out)
            lanes ^= 1 << trailing_zeros(lanes)
        lanes = _lanes_in(work, at.DONE)
        while lanes:
            unload(work, trailing_zeros(lanes), job, out)
            lanes ^= 1 << trailing_zeros(lanes)
        lanes, before = _lanes_in(work, at.IDLE), loaded
        room = _longest_to_load(work, longest) if lanes and not lone else job.cracks.shape[2]
        while lanes and loaded < len(job.counts) and job.counts[loaded] <= room:
            if job.counts[loaded]:
                load(work, trailing_zeros(lanes), loaded, job, out)
                lanes ^= 1 << trailing_zeros(lanes)
            loaded += 1
        if loaded > before:
            _call(address, at.PREPARE, 0, work, job.levels, job.tables)
        if lone and loaded < len(job.counts):
            # Every lane is busy and there are no merges, so there is nothing to choose.
            _call(address, at.SURVEY, 1, work, job.levels, job.tables)
            routine, size, longest = at.ADVANCE, 1, 1
        else:
            routine, size, longest = _next_routine(work)
        if routine == at.SURVEY and not lone:
            close_up(work, size, links)
        if longest:
            _call(address, routine, size, work, job.levels, job.tables)
            if len(out.history) and (routine == at.ADVANCE or (routine == at.SURVEY and interpolates)):
                _record_step(address, size, interpolates and routine == at.ADVANCE, work, job, out)
        elif loaded == len(job.counts):
            return True
    return False
