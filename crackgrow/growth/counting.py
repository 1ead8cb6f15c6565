"""Counts the cycles of a load history."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crackgrow.array_types import Floats
from crackgrow.errors import InputError


class Cycles(NamedTuple):
    """Counted cycles, in the order in which their peaks occur. `count` is 1, or 0.5 for a half cycle."""

    peak: NDArray[np.float64]
    valley: NDArray[np.float64]
    count: NDArray[np.float64]  # type: ignore[assignment]


def count_cycles(history: ArrayLike, repeated: bool = True) -> Cycles:
    """The rainflow cycles of a history, following ASTM E1049.

    A `repeated` history runs from its last point on to its first, so every cycle closes. Otherwise what is left
    open counts as half cycles. A constant or empty history has no cycles.

    Returns:
        The arrays `peak`, `valley` and `count`, with an item for each cycle. `count` is 1, or 0.5 for a half cycle.
    """
    from crackgrow_kernels.formulas import rainflow

    if np.ma.is_masked(history):
        raise InputError("history: some of its values are masked; leave them out, as `compressed()` does")
    try:
        points = np.asarray(history, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("history: expected a list of numbers") from None
    if points.ndim != 1:
        raise InputError(f"history: expected one list of numbers, not an array of shape {points.shape}")
    if not np.isfinite(points).all():
        first = np.argmin(np.isfinite(points))
        raise InputError(f"history: item {first} must be a finite number, not {points[first]}")
    if not len(points):
        return Cycles(np.empty(0), np.empty(0), np.empty(0))
    return Cycles(*rainflow.count(points, bool(repeated)))


def along_one_line(loads: Floats) -> tuple[Floats, Floats, Floats] | None:
    """Of (moments, loads): the history of one load that all others follow, with each one's slope and offset, if any."""
    spans = np.ptp(loads, axis=0)
    lead = loads[:, np.argmax(spans > 0)]
    low, high = loads[lead.argmin()], loads[lead.argmax()]
    slopes = (high - low) / (np.ptp(lead) or 1.0)
    offsets = low - slopes * lead.min()
    is_straight = np.all(np.abs(offsets + np.outer(lead, slopes) - loads) <= 1e-9 * spans)
    return (lead, slopes, offsets) if is_straight else None
