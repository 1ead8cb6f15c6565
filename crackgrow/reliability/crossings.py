"""Finds where many functions of one variable change sign, all at once and in few rounds.

A function may be infinite, may jump, and may have no value (NaN) in places. Nothing is assumed of its slope.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats, Indices

# A bracket this narrow holds a jump. The end of the range that has values needs less care.
_NARROWEST, _NARROWEST_AT_AN_END = 1e-5, 1e-3
# Smooth functions are done in so many rounds. After them, brackets are also cut in four, which never stalls.
_SMOOTH_ROUNDS = 4
_DIP_ROUNDS = 5
# Differences under so many tolerances are the solver's error.
_NOISE = 4
_QUARTERS = np.array([0.25, 0.5, 0.75])
_PADDING = np.array([np.inf, np.nan, 0.0]).reshape(3, 1, 1)
# Where trials are cheap, a guess from a trial that missed by so many tolerances has a second, this part further on.
_FAR, _FLANK = 100, 0.25


class Crossing(NamedTuple):
    """Neighbouring trials, by their number in the order of measurement: one above zero, and one not."""

    above: int
    below: int


class _Trials:
    """A row for each function, sorted by x, and padded with an infinite x and no value."""

    def __init__(self, count: int) -> None:
        self._table = np.empty((3, count, 0))
        self.x, self.y, self.number = self._table

    def add(self, rows: Indices, x: Floats, y: Floats, numbers: Indices) -> None:
        """`rows` is sorted."""
        columns, (count, width) = np.arange(len(rows)) - rows.searchsorted(rows), self._table.shape[1:]
        table = np.concatenate([self._table, _PADDING.repeat(count, 1).repeat(columns.max(initial=0) + 1, 2)], axis=2)
        table[:, rows, width + columns] = x, y, numbers
        self._table = table[:, np.arange(count)[:, None], np.argsort(table[0], axis=1, kind="stable")]
        self.x, self.y, self.number = self._table


def _padded(array: Floats) -> Floats:
    edge = np.full((len(array), 1), np.nan)
    return np.hstack([edge, array, edge])


def _interpolated(x: Floats, y: Floats) -> Floats:
    """The zero between the middle two of four points: on a parabola through a third, or else on the straight line."""
    (x0, xa, xb, x3), (y0, ya, yb, y3) = x, y
    slope = (xb - xa) / (yb - ya)
    line = xa - ya * slope
    usable = [np.isfinite(y0) & ((ya - y0) * slope > 0), np.isfinite(y3) & ((y3 - yb) * slope > 0)]
    left = usable[0] & (~usable[1] | (np.abs(y0) < np.abs(y3)))
    xc, yc = np.where(left, x0, x3), np.where(left, y0, y3)
    curved = line + ya * yb * ((xc - xb) / (yc - yb) - slope) / (yc - ya)
    return np.where((left | usable[1]) & (curved > xa) & (curved < xb), curved, line)


def _proposals(trials: _Trials, tolerance: Floats, done_rounds: int, flanks: bool) -> list[tuple[Indices, Floats]]:
    x, y, tolerance = _padded(trials.x), _padded(trials.y), tolerance[:, None]
    before, a, b, after = y[:, :-3], y[:, 1:-2], y[:, 2:-1], y[:, 3:]
    starts, widths = x[:, 1:-2], np.diff(trials.x, axis=1)
    real = np.isfinite(widths)
    is_end = np.isnan(a) != np.isnan(b)
    narrowest = np.where(is_end, _NARROWEST_AT_AN_END, _NARROWEST)
    crosses = ((a > 0) != (b > 0)) & ~(np.fmax(a, b) <= tolerance)
    # A function that climbs towards the end of its values may cross before it gets there.
    last, previous = np.where(np.isnan(a), b, a), np.where(np.isnan(a), after, before)
    climbs = is_end & np.isfinite(last) & ~(last <= previous + _NOISE * tolerance)
    unsettled = real & (crosses | climbs) & (widths > narrowest)
    smooth = unsettled & np.isfinite(a) & np.isfinite(b)

    rows, places = np.nonzero(smooth)
    four = places + np.arange(4)[:, None]
    # Aimed at the middle of what is accepted, which is from zero to the tolerance.
    found = [(rows, guesses := _interpolated(x[rows, four], y[rows, four] - tolerance[rows, 0] / 2))]
    if flanks and done_rounds:
        nearer = places + 1 + (np.abs(b[rows, places]) < np.abs(a[rows, places]))
        beside = guesses + _FLANK * (guesses - x[rows, nearer])
        far = np.abs(y[rows, nearer]) > _FAR * tolerance[rows, 0]
        far &= (x[rows, places + 1] < beside) & (beside < x[rows, places + 2])
        found.append((rows[far], beside[far]))
    rows, places = np.nonzero(unsettled if done_rounds >= _SMOOTH_ROUNDS else unsettled & ~smooth)
    found.append((rows.repeat(3), (starts[rows, places, None] + widths[rows, places, None] * _QUARTERS).ravel()))
    if done_rounds < _DIP_ROUNDS:
        # Two crossings may hide beside a trial that is nearer to zero than both of its neighbours.
        dips = np.ones(trials.y.shape, dtype=bool)
        for side in y[:, :-2], y[:, 2:]:
            dips &= ((side > 0) == (trials.y > 0)) & (np.abs(trials.y) + _NOISE * tolerance < np.abs(side))
        rows, places = np.nonzero((dips[:, :-1] | dips[:, 1:]) & real)
        found.append((rows, starts[rows, places] + widths[rows, places] / 2))
    return found


def _distinct(y: Floats, places: list[int], noise: float) -> list[int]:
    """Of three crossings that only the solver's error parts, keeps the one beside the stretch above zero."""
    index = 0
    while index + 2 < len(places):
        first, last = places[index], places[index + 2]
        if np.all(np.abs(y[first + 1 : last + 1]) <= noise):
            places[index : index + 3] = [first if y[first] > 0 else last]
        else:
            index += 1
    return places


def find(
    measure: Callable[[Indices, Floats], tuple[Floats, Any]], nodes: Floats, tolerance: Floats, is_cheap: bool = False
) -> list[list[Crossing]]:
    """Each function's crossings, from left to right, among its values at `nodes` and wherever they lead.

    `measure(functions, x)` gives each of those functions at its x, and whether that is sure. One that is not is asked
    for again. A crossing is settled when its trial above zero is within that function's `tolerance` of zero, or else
    when it is as narrow as a jump. No value counts as not above. If a trial `is_cheap`, more are spent to save rounds.
    """
    trials, rounds, measured = _Trials(len(tolerance)), 0, 0
    rows, x = np.repeat(np.arange(len(tolerance)), len(nodes)), np.tile(nodes, len(tolerance))
    while len(rows):
        y, sure = measure(rows, x)
        trials.add(rows[sure], x[sure], y[sure], measured + np.flatnonzero(sure))
        with np.errstate(all="ignore"):
            proposed = [(rows[~sure], x[~sure]), *_proposals(trials, tolerance, rounds, is_cheap)]
        rounds, measured = rounds + 1, measured + len(rows)
        rows, x = (np.concatenate(part) for part in zip(*proposed, strict=True))
        order = np.argsort(rows, kind="stable")
        rows, x = rows[order], x[order]
    above, found = trials.y > 0, []
    changes = (above[:, 1:] != above[:, :-1]) & np.isfinite(trials.x[:, 1:])
    for y, number, changed, noise in zip(
        trials.y, trials.number.astype(np.intp).tolist(), changes, _NOISE * tolerance, strict=True
    ):
        places = _distinct(y, np.flatnonzero(changed).tolist(), noise)
        found.append([Crossing(*number[i : i + 2][:: 1 if y[i] > 0 else -1]) for i in places])
    return found
