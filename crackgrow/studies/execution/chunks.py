"""Cuts rows into chunks. No result depends on the cuts, so they follow the measured speed."""

import weakref
from collections.abc import Iterator, Sequence
from typing import Any

LANES = 16
# Few enough to stay in cache, and enough to hide the fixed cost of a call.
LARGEST = 65_536
_MOST_CRACKS = 2**19
_MOST_CRACKS_WITH_HISTORIES = 2**10
_SHORTEST_SECONDS, _UNNOTICED_SECONDS = 0.004, 0.05
# The quickest chunk may be all fixed cost, so later ones take this many times as long, up to so many seconds.
_FIXED_COSTS, _LONGEST_SECONDS = 20, 3.0
_MOST_PACES, _NO_PACE = 64, (0, 1.0)


def largest_chunk(cracks: float) -> int:
    """The most samples that one chunk may hold."""
    return max(min(LARGEST, int(_MOST_CRACKS / cracks)) // LANES * LANES, LANES)


def largest_chunk_of_histories(cracks: float) -> int:
    """The same where each crack leaves a row at every step."""
    return max(int(_MOST_CRACKS_WITH_HISTORIES / cracks), 1)


_paces: dict[tuple[int, Any], tuple[weakref.ref[Any], tuple[int, float]]] = {}


def note_pace(case: Any, form: Any, pace: tuple[int, float]) -> None:
    """Keeps the samples and the seconds of a chunk, for the next run of this very case with inputs of this form."""
    if len(_paces) >= _MOST_PACES:
        _paces.clear()
    _paces[id(case), form] = weakref.ref(case), pace


def known_pace(case: Any, form: Any) -> tuple[int, float]:
    """No samples, if there is none."""
    owner, pace = _paces.get((id(case), form), (lambda: None, _NO_PACE))
    return pace if owner() is case else _NO_PACE


def later_pace(known: tuple[int, float], new: tuple[int, float]) -> tuple[int, float]:
    """A small and brief chunk is mostly the fixed cost of a call, and says little of larger ones."""
    return known if new[0] < known[0] and new[1] < _SHORTEST_SECONDS and new[0] * known[1] < known[0] * new[1] else new


def gaps(finished: Sequence[tuple[int, int]], rows: int) -> list[tuple[int, int]]:
    """The runs of rows that are still to do."""
    edges = [0, *(edge for run in sorted(finished) for edge in run), rows]
    return [(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop]


class Chunks:
    """Yields (start, stop): a small chunk first, then ones that take `seconds`, then smaller ones to end together."""

    def __init__(
        self, runs: Sequence[tuple[int, int]], largest: int, workers: int, seconds: float, fixed: int | None
    ) -> None:
        self._runs, self._largest, self._workers, self._seconds, self._fixed = runs, largest, workers, seconds, fixed
        self._left = sum(stop - start for start, stop in runs)
        self._rate, self._quickest = 0.0, _LONGEST_SECONDS / _FIXED_COSTS

    def observe(self, samples: int, seconds: float) -> None:
        """Takes note of how long a chunk took."""
        self._rate, self._quickest = samples / max(seconds, 1e-6), min(seconds, self._quickest)

    @property
    def is_brief(self) -> bool:
        """Whether all that is left should take less time than sharing it out would save, or than Ctrl-C can wait."""
        return self._left < self._rate * (_SHORTEST_SECONDS if self._workers > 1 else _UNNOTICED_SECONDS)

    def _size(self) -> int:
        # Lanes stand idle at the end of a chunk, so even slow samples come several to a lane.
        seconds = max(self._seconds, _FIXED_COSTS * self._quickest)
        size = min(self._largest, max(self._rate * seconds, min(8 * LANES, self._rate * 10 * self._seconds)))
        if self.is_brief:
            return self._largest
        if self._workers > 1:
            least = min(self._rate * _FIXED_COSTS * self._quickest, self._left / self._workers)
            size = min(size, max(self._left / (2 * self._workers), self._rate * _SHORTEST_SECONDS, least))
        return min(max(int(size) // LANES * LANES, LANES), self._largest)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        for start, stop in self._runs:
            while start < stop:
                size = min(self._fixed or self._size(), stop - start)
                self._left -= size
                yield start, start + size
                start += size
