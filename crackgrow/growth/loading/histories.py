"""Histories of several loads at once, as a table of levels."""

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.counting import along_one_line, count_cycles
from crackgrow.growth.loading.level_table import SHARE, LevelTable, outermost
from crackgrow_kernels.levels import Envelope

# Beyond so many cycles, those whose ranges are all within this factor are merged into the largest of them.
_FEW_CYCLES, _MERGED = 256, 1.01
# And so are all that are under this part of their load's largest.
_SLIGHT = 1e-2


class EnvelopeTable(LevelTable):
    """Its rows are `levels.Envelope`."""

    @property
    def amounts(self) -> Floats:
        """Only the states that occur."""
        return super().amounts[:, :, -1:]

    @property
    def sizes(self) -> Floats:
        """Each level's largest range."""
        return super().amounts[:, :, 0].max(axis=2)


def _between_states(lead: Floats, slopes: Floats, offsets: Floats, in_order: bool) -> Floats:
    peak, valley, count = count_cycles(lead)
    ends = np.column_stack([peak, valley]) if len(count) else np.full((1, 2), lead[0])
    ends, times = (ends, np.ones(len(ends))) if in_order else np.unique(ends, axis=0, return_counts=True)
    return np.column_stack([(offsets + ends[..., None] * slopes).reshape(len(ends), -1), times])


def _paired_by_rank(loads: Floats) -> Floats:
    """The largest cycle of each load, then the second largest of each, and so on, with their number."""
    each = [np.sort(np.subtract(*count_cycles(column)[:2]))[::-1] for column in loads.T]
    ranges = np.column_stack([np.pad(own, (0, max(map(len, each)) - len(own))) for own in each])
    bins = ranges
    if len(ranges) > _FEW_CYCLES:
        bins = np.floor(np.log(np.maximum(ranges / (ranges[0] + (ranges[0] == 0)), _SLIGHT)) / np.log(_MERGED))
    firsts = np.flatnonzero(np.diff(bins, axis=0, prepend=np.inf).any(axis=1))
    return np.column_stack([ranges[firsts], np.diff(firsts, append=len(ranges))])


def _enveloped(loads: Floats) -> Floats:
    """Every state that can break the part has a row, and rows that are there for that alone have no cycles."""
    levels, states = _paired_by_rank(loads), loads[outermost(loads)]
    levels = np.pad(levels, ((0, max(len(states) - len(levels), 0)), (0, 0)))
    others = (np.resize(x, (len(levels), loads.shape[1])) for x in (loads.min(axis=0), loads.max(axis=0), states))
    return np.column_stack([levels[:, :SHARE], *others, levels[:, SHARE]])


def counted(loads: Floats, in_order: bool) -> tuple[LevelTable, float]:
    """The levels of (moments, loads), and the cycles in a pass."""
    line = along_one_line(loads)
    rows = _between_states(*line, in_order) if line else _enveloped(loads)
    cycles = rows[:, SHARE].sum()
    rows[:, SHARE] /= 1 if in_order else cycles
    return (LevelTable(rows[None], 2) if line else EnvelopeTable(rows[None], len(Envelope._fields) - 1)), cycles
