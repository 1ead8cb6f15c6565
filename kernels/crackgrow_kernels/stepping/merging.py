"""Scalar bookkeeping for a run of merges: which gap is next, and who neighbours whom.

During a run the cracks stay in their blocks, joined as a linked list. The row is closed up once, at the end.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow_kernels.stepping import layout as at
from crackgrow_kernels.stepping.job import Job, Outcome
from crackgrow_kernels.stepping.samples import NONE, block, record, scalar

_TILE = 16


class Links(NamedTuple):
    """A row a lane. A gap is known by the crack on its left."""

    before: NDArray[Any]
    after: NDArray[Any]
    # Gaps that may close within the horizon, how many of them there are, and the one being closed.
    candidates: NDArray[Any]
    waiting: NDArray[Any]
    chosen: NDArray[Any]
    # The first block that a merge has emptied, or NONE. While the row is closed up, `chosen` is what goes into it.
    hole: NDArray[Any]
    # The first of the rows that must move with a crack.
    first_row: int


def links_for(lanes: int, cracks: int, first_row: int) -> Links:
    """Room for this many cracks. Each merge adds at most two candidates."""
    shapes = (lanes, cracks), (lanes, cracks), (lanes, 3 * cracks), (lanes,), (lanes,)
    before, after, candidates, waiting, chosen = (np.zeros(shape, np.int64) for shape in shapes)
    return Links(before, after, candidates, waiting, chosen, np.full(lanes, NONE, np.int64), first_row)


@scalar
def _window(place: int) -> int:
    return at.LANE_ROWS + place * at.CRACK_ROWS


@scalar
def _copy(work: Any, lane: int, source: int, target: int, links: Links) -> None:
    for row in range(links.first_row, at.CARRIED):
        work[target + row, lane] = work[source + row, lane]


@scalar
def _propose(work: Any, lane: int, index: int, links: Links) -> None:
    if work[block(index) + at.DUE, lane] <= work[at.HORIZON, lane] / at.COAST:
        links.candidates[lane, links.waiting[lane]] = index
        links.waiting[lane] += 1


@scalar
def close_up(work: Any, size: int, links: Links) -> None:
    """Removes the holes that ended runs have left. Lanes share cache lines, so all move along the row together."""
    for stop in range(_TILE, size + _TILE, _TILE):
        for lane in range(work.shape[1]):
            if work[at.MODE, lane] == at.STALE and links.hole[lane] != NONE:
                place = links.hole[lane]
                index = links.chosen[lane]
                while index != NONE and place < stop:
                    _copy(work, lane, block(index), block(place), links)
                    index, place = links.after[lane, index], place + 1
                links.hole[lane], links.chosen[lane] = NONE if index == NONE else place, index


@scalar
def _end_run(work: Any, lane: int, links: Links) -> None:
    if links.hole[lane] != NONE:
        links.chosen[lane] = links.after[lane, links.hole[lane] - 1]
    work[at.MODE, lane] = at.STALE


@scalar
def _choose_next(work: Any, lane: int, links: Links) -> None:
    """Copies the soonest gap's two cracks and their neighbours to the window, or ends the run."""
    chosen, soonest, kept = NONE, np.inf, 0
    for i in range(links.waiting[lane]):
        index = links.candidates[lane, i]
        due = work[block(index) + at.DUE, lane]
        if links.after[lane, index] != NONE and due <= work[at.HORIZON, lane] / at.COAST:
            links.candidates[lane, kept] = index
            kept += 1
            if due < soonest:
                chosen, soonest = index, due
    links.waiting[lane], links.chosen[lane] = kept, chosen
    # No gap may be left behind the end of the run.
    if soonest > max(work[at.HORIZON, lane], work[at.MERGES_END, lane]):
        if work[at.COUNT, lane] > 1 and not work[at.MUST_STEP, lane]:
            coast = min(work[at.HORIZON, lane], at.COAST * soonest)
            work[at.MERGES_END, lane] = max(work[at.MERGES_END, lane], coast)
        _end_run(work, lane, links)
        return
    second = links.after[lane, chosen]
    before, after = links.before[lane, chosen], links.after[lane, second]
    work[at.HAS_BEFORE, lane], work[at.HAS_AFTER, lane] = before != NONE, after != NONE
    for place, index in enumerate((before, chosen, second, after)):
        if index != NONE:
            _copy(work, lane, block(index), _window(place), links)


@scalar
def _begin_run(work: Any, lane: int, links: Links) -> None:
    count = int(work[at.COUNT, lane])
    links.waiting[lane] = 0
    for index in range(count):
        links.before[lane, index], links.after[lane, index] = index - 1, index + 1
        _propose(work, lane, index, links)
    links.after[lane, count - 1] = NONE
    work[at.MODE, lane] = at.MERGING


@scalar
def _log_merge(work: Any, lane: int, number: int, job: Job, out: Outcome) -> None:
    first, second = _window(at.FIRST), _window(at.SECOND)
    sample, cycles = int(work[at.SAMPLE, lane]), work[at.CYCLES, lane] + work[at.MERGE_TIME, lane]
    before = _window(at.BEFORE) + at.SHOWN if work[at.HAS_BEFORE, lane] else NONE
    after = _window(at.AFTER) + at.SHOWN if work[at.HAS_AFTER, lane] else NONE
    if len(out.history):
        record(work, lane, first, at.SHOWN, (before, second + at.SHOWN), cycles, out)
        record(work, lane, second, at.SHOWN, (first + at.SHOWN, after), cycles, out)
        out.merges[sample, number, 0] = cycles
        out.merges[sample, number, 1] = work[first + at.IDENTITY, lane]
        out.merges[sample, number, 2] = work[second + at.IDENTITY, lane]
        for i in range(3):
            out.merges[sample, number, 3 + i] = work[first + at.STATE + i, lane]
    work[first + at.IDENTITY, lane] = job.cracks.shape[2] + number
    if len(out.history):
        record(work, lane, first, at.STATE, (before, after), cycles, out)


@scalar
def _accept_merge(work: Any, lane: int, links: Links, job: Job, out: Outcome) -> None:
    first = links.chosen[lane]
    second = links.after[lane, first]
    before, after = links.before[lane, first], links.after[lane, second]
    _log_merge(work, lane, job.counts[int(work[at.SAMPLE, lane])] - int(work[at.COUNT, lane]), job, out)
    for place, index in ((at.BEFORE, before), (at.FIRST, first), (at.AFTER, after)):
        if index != NONE:
            _copy(work, lane, _window(place), block(index), links)
    links.after[lane, first], links.after[lane, second] = after, NONE
    if links.hole[lane] == NONE or second < links.hole[lane]:
        links.hole[lane] = second
    if after != NONE:
        links.before[lane, after] = first
    if before != NONE:
        _propose(work, lane, before, links)
    work[at.COUNT, lane] -= 1
    work[at.LAST_FIT, lane] = 0.0
    work[at.MERGES_END, lane] = max(work[at.MERGES_END, lane], work[at.MERGE_TIME, lane])


@scalar
def proceed(work: Any, lane: int, links: Links, job: Job, out: Outcome) -> None:
    """Begins a run of merges, or takes in the merge just computed; then sets up the next one or ends the run."""
    if work[at.MODE, lane] == at.NEAR_MERGE:
        _begin_run(work, lane, links)
    elif work[at.MERGE_TIME, lane] == np.inf:
        work[at.MUST_STEP, lane], links.waiting[lane] = 1.0, 0
    else:
        _accept_merge(work, lane, links, job, out)
        work[at.HORIZON, lane] = work[at.MERGE_HORIZON, lane]
    _choose_next(work, lane, links)
