"""The scalar loop that keeps the lanes full and calls the vector routines. One compiled copy serves every model.

Each lane follows its own sequence of routines, so the order chosen here changes the speed and never a result.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from crackgrow_kernels.stepping import layout as at
from crackgrow_kernels.stepping.job import Job, Outcome
from crackgrow_kernels.stepping.merging import Links, proceed
from crackgrow_kernels.stepping.samples import load, record_row, scalar, unload

# A merge costs about as much as evaluating this many cracks; a survey and a step, this many for each crack.
_MERGE_COST, _SURVEY_COST, _STEP_COST = 12, 2, 8
# Times that a recorded step is looked into. Steps of a long row are short already.
_LOOKS, _LOOKS_IN_LONG_ROW, _LONG_ROW = 48, 4, 64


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
def _next_routine(work: Any) -> tuple[int, int, int]:
    """The routine that serves most lanes for its cost, its longest row, and the longest row of any lane."""
    stale = ready = merging = 0
    stale_size = ready_size = longest = 0.0
    for lane in range(work.shape[1]):
        mode, count = work[at.MODE, lane], work[at.COUNT, lane]
        stale += mode == at.STALE
        ready += mode == at.READY
        merging += mode == at.MERGING
        stale_size = max(stale_size, count if mode == at.STALE else 0.0)
        ready_size = max(ready_size, count if mode == at.READY else 0.0)
        longest = max(longest, count if mode != at.IDLE else 0.0)
    survey_worth = stale**2 / (_SURVEY_COST * max(stale_size, 1.0))
    step_worth = ready**2 / (_STEP_COST * max(ready_size, 1.0))
    if merging and merging**2 / _MERGE_COST >= max(survey_worth, step_worth):
        return at.MERGE, 0, int(longest)
    if stale and (survey_worth >= step_worth or longest == 1):
        return at.SURVEY, int(stale_size), int(longest)
    return at.ADVANCE, int(ready_size), int(longest)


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
    loaded, routine, longest = 0, at.ADVANCE, 0
    while not job.cancel[0]:
        for lane in range(work.shape[1]):
            mode = work[at.MODE, lane]
            if mode == at.NEAR_MERGE or (mode == at.MERGING and routine == at.MERGE):
                proceed(work, lane, links, job, out)
            elif mode == at.DONE:
                unload(work, lane, job, out)
            # Every lane pays for the longest row, so a long one waits until the short ones have finished.
            if work[at.MODE, lane] == at.IDLE and loaded < len(job.counts):
                if longest == 0 or job.counts[loaded] <= 2 * longest:
                    if job.counts[loaded]:
                        load(work, lane, loaded, job, out)
                    loaded += 1
        routine, size, longest = _next_routine(work)
        if longest:
            _call(address, routine, size, work, job.levels, job.tables)
            if routine == at.ADVANCE and len(out.history):
                _record_step(address, size, interpolates, work, job, out)
        elif loaded == len(job.counts):
            return True
    return False
