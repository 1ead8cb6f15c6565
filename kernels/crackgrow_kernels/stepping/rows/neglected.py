"""Watches a row under the published model for what that leaves out. Each check is a rough one, made now and then."""

from typing import Any

import numpy as np

from crackgrow_kernels.model import NEGLECTED
from crackgrow_kernels.stepping.job import FAD, FRACTURE, NOTICEABLE
from crackgrow_kernels.stepping.rows import layout as at
from crackgrow_kernels.stepping.rows.state import greater, read, row
from crackgrow_kernels.stepping.scalar import called, inlined

HIDDEN, WIDTH, CLOSE = (1 << place for place in range(len(NEGLECTED)))
# A hidden neighbour is looked for once in so many steps, less 1.
RARELY = 7


@inlined
def _factor(own: float, gap: float, other: float) -> float:
    """M within a few per cent of its excess over 1."""
    ratio = other / gap * (1 - own / (own + gap) * (0.25 + 0.1 * own / (own + gap)))
    return (1 + 0.5 * ratio) / np.sqrt(1 + ratio)


@inlined
def _is_hidden(run: Any, sample: Any, slot: int, way: int, longest: float) -> bool:
    left, right = row(run, run.present + at.STATE + at.LEFT), row(run, run.present + at.STATE + at.RIGHT)
    other, best, needed, passed = slot + way, 0.0, 0.0, 0.0
    while sample.first <= other < sample.first + sample.count and read(
        run, run.present + at.LINKED, min(other, other - way)
    ):
        gap, length = left[other] - right[slot] if way > 0 else left[slot] - right[other], right[other] - left[other]
        if longest < needed * gap:
            return False
        if length > passed and length > needed * gap:
            factor = _factor(right[slot] - left[slot], gap, length)
            if passed and factor > best:
                return True
            if not passed:
                best, needed = factor * (1 + NOTICEABLE), 0.6 * length / gap
            passed = length
        other += way
    return False


@called
def look_for_hidden(run: Any, sample: Any) -> None:
    """Notes whether a tip would feel some crack more than it feels the next."""
    slots, longest, state = range(sample.first, sample.first + sample.count), 0.0, run.present + at.STATE
    for slot in slots:
        longest = greater(row(run, state + at.RIGHT)[slot] - row(run, state + at.LEFT)[slot], longest)
    for place in range(2 * sample.count):
        if _is_hidden(run, sample, sample.first + place // 2, place % 2 * 2 - 1, longest):
            sample.neglected |= HIDDEN
            break
    sample.watching = sample.count > 2 and not sample.neglected & HIDDEN


@called
def look_at_width(run: Any, sample: Any, state: int) -> None:
    """Notes whether the width factors would matter. They only rise, so the row's last state as several cracks tells."""
    filled, nearest = 0.0, 0.0
    for slot in range(sample.first, sample.first + sample.count):
        left, right = row(run, state + at.LEFT)[slot], row(run, state + at.RIGHT)[slot]
        size = (right - left) * np.sqrt(row(run, state)[slot] / sample.thickness)
        filled, nearest = filled + size / sample.width, greater(size / (sample.width - abs(left + right)), nearest)
    if (0.5 * np.pi) ** 2 * (nearest**2 / 4 + filled**2 / 8) > 2 * NOTICEABLE:
        sample.neglected |= WIDTH


@called
def look_at_end(run: Any, sample: Any) -> None:
    """Close cracks matter if they fail as they merge, or may if they are still apart."""
    state, last = sample.shown, sample.first + sample.count - 1
    if run.watched & WIDTH and sample.count > 1:
        look_at_width(run, sample, state)
    if run.watched & CLOSE:
        has_grown, is_merging = sample.cycles > sample.origin, sample.cycles <= sample.merges_end * (1 + sample.rtol)
        close = (sample.stop == FRACTURE or sample.stop == FAD) and has_grown and is_merging
        for slot in range(sample.first, last):
            gap = row(run, state + at.LEFT)[slot + 1] - row(run, state + at.RIGHT)[slot]
            near = gap <= 2 * greater(row(run, state)[slot], row(run, state)[slot + 1])
            close |= near and has_grown and read(run, run.present + at.LINKED, slot) > 0
        sample.neglected |= CLOSE * close
