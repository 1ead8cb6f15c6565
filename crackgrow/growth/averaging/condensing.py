"""Stands fewer levels in for the very many of a long history, while a table's cell is made."""

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.loading.level_table import PEAK, SHARE, SIZE, LevelTable

# Levels are weighed by share × range to this power.
_EXPONENT = 3
# So many of the largest stay as they are, since they alone may act.
_KEPT = 128
# The bins in the largest range, at first; how many more each set has; and how many times fewer levels it must have.
_FIRST_BINS, _FINER, _LEAST_GAIN = 40, 1.9, 3


def _binned(levels: Floats, bins: float) -> Floats:
    """One level for each bin of range and peak, at its centre of weight. Peaks have wider bins, and matter less."""
    size, peak = levels[:, SIZE], levels[:, PEAK]
    across = np.floor((peak - peak.min()) / np.maximum(np.ptp(peak), size.max()) * bins / 2)
    place = (np.floor(size / size.max() * bins) * np.ceil(bins) + across).astype(np.intp) * 2 + (peak > 0)
    weights = levels[:, SHARE] * size**_EXPONENT
    sums = np.array([np.bincount(place, weights * x) for x in (1.0, size, peak)])
    total, *moments = sums[:, sums[0] > 0]
    size, peak = moments / total
    return np.stack([size, 1 - size / peak, peak, total / size**_EXPONENT], axis=1)


def condensed(table: LevelTable) -> list[Floats]:
    """Ever finer sets, for as long as they are much smaller than the load's own."""
    levels, found = table.acting, list[Floats]()
    if table.states or len(levels) < 2 * _LEAST_GAIN * _KEPT:
        return found
    is_kept = np.zeros(len(levels), bool)
    for column in SIZE, PEAK:
        is_kept[np.argpartition(levels[:, column], -_KEPT)[-_KEPT:]] = True
    kept, others = levels[is_kept], levels[~is_kept]
    while (bins := _FIRST_BINS * _FINER ** len(found)) < 2048:
        if _LEAST_GAIN * len(own := np.vstack([kept, _binned(others, bins)])) > len(levels):
            break
        found.append(own)
    return found
