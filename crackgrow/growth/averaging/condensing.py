"""Stands a few levels in for many, where no table applies.

The levels are split into groups, and each group becomes a few levels with its weight, mean and covariance in log range
and stress ratio. The error is found by comparing each life with those from coarser sets.
"""

import heapq
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.loading.level_table import RATIO, SHARE, SIZE, LevelTable, frontier
from crackgrow_kernels.stepping.job import ARREST, Outcome

# Levels are weighed by share × range to this power. A rate changes with R about half as fast as with
# the logarithm of the range, but a threshold cuts across the ranges.
_EXPONENT, _IMPORTANCE = 3.0, np.array([1.0, 0.5])
# So many of those with the highest R for their range stay as they are, since they may pass a threshold first.
_KEPT = 8
# Two sets' lives must agree within this part of rtol. That may be an accident, so the two before must agree too.
_AGREEMENT, _AGREEMENT_BEFORE = 0.15, 1.5


def _coordinates(levels: Floats) -> Floats:
    return np.stack([np.log(levels[:, SIZE]), np.arcsinh(2 / (1 - levels[:, RATIO]))], axis=1)


def _stand_ins(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Two points on each principal axis."""
    mean = np.average(points, axis=0, weights=weights)
    variances, axes = np.linalg.eigh(np.einsum("i,ij,ik->jk", weights / weights.sum(), points - mean, points - mean))
    used = variances > 1e-20
    if len(points) <= max(2 * used.sum(), 1):
        return points, weights
    arms = (axes[:, used] * np.sqrt(used.sum() * variances[used])).T if used.any() else np.zeros((1, 2))
    found = np.clip(mean + np.vstack([arms, -arms]), points.min(axis=0), points.max(axis=0))
    return found, np.full(len(found), weights.sum() / len(found))


def _groups(points: Floats, weights: Floats, count: int) -> list[np.ndarray]:
    def entry(members: np.ndarray) -> tuple[float, int, np.ndarray, np.ndarray]:
        own = points[members] * _IMPORTANCE
        offsets = own - np.average(own, axis=0, weights=weights[members])
        spreads = np.average(offsets**2, axis=0, weights=weights[members])
        # Light groups count for more than their weight: near a threshold, the largest ranges are all that acts.
        return -np.sqrt(weights[members].sum()) * spreads.sum(), members[0], members, offsets[:, np.argmax(spreads)] > 0

    heap = [entry(np.arange(len(points)))]
    while len(heap) < count and 0 < heap[0][3].sum() < len(heap[0][3]):
        _, _, members, upper = heapq.heappop(heap)
        for half in members[upper], members[~upper]:
            heapq.heappush(heap, entry(half))
    return [members for _, _, members, _ in heap]


def condensed(table: LevelTable, groups: int, feels_ratio: bool) -> LevelTable:
    """About so many groups, each of one to six levels; and as many of the largest, which alone may act."""
    levels = table.acting
    points = _coordinates(levels)
    if not feels_ratio:
        points[:, 1] = np.arcsinh(2.0)
    kept = np.zeros(len(levels), dtype=bool)
    kept[np.argsort(points[:, 0])[-groups:]] = kept[frontier(points[:, 0], points[:, 1])[:_KEPT]] = True
    points = points[~kept]
    weights = levels[~kept, SHARE] * np.exp(_EXPONENT * points[:, 0])
    found = [_stand_ins(points[members], weights[members]) for members in _groups(points, weights, groups)]
    (log_total, peak), weights = np.vstack([own for own, _ in found]).T, np.concatenate([w for _, w in found])
    total = np.exp(log_total)
    rows = np.stack([total, 1 - 2 / np.sinh(peak), total * np.sinh(peak) / 2, weights / total**_EXPONENT], axis=1)
    return LevelTable(np.vstack([levels[kept], rows])[None])


class Convergence:
    """Compares the lives from ever finer sets."""

    def __init__(self, rtol: Any) -> None:
        self._rtol, self._lives, self._change = rtol, np.array(np.nan), np.array(np.nan)

    def confirms(self, out: Outcome, were_run: Any) -> Any:
        """The samples whose lives have settled, with those of this set."""
        lives = np.where(were_run, np.where(out.stops == ARREST, np.inf, out.summary[0]), np.nan)
        change = np.where(lives == self._lives, 0.0, np.abs(self._lives / lives - 1))
        settled = (change <= _AGREEMENT * self._rtol) & (self._change <= _AGREEMENT_BEFORE * self._rtol)
        self._lives, self._change = lives, change
        return settled
