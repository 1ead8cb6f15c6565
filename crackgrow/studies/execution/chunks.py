"""Cuts rows into chunks. No result depends on the cuts, so they follow the measured speed."""

from collections.abc import Iterator, Sequence

LANES = 16
# Few enough to stay in cache, and enough to hide the fixed cost of a call.
LARGEST = 65_536
_MOST_CRACKS = 2**19
_MOST_CRACKS_WITH_HISTORIES = 2**10
_SHORTEST_SECONDS = 0.004


def largest_chunk(cracks: float) -> int:
    """The most samples that one chunk may hold."""
    return max(min(LARGEST, int(_MOST_CRACKS / cracks)) // LANES * LANES, LANES)


def largest_chunk_of_histories(cracks: float) -> int:
    """The same where each crack leaves a row at every step."""
    return max(int(_MOST_CRACKS_WITH_HISTORIES / cracks), 1)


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
        self._rate = 0.0

    def observe(self, samples: int, seconds: float) -> None:
        """Takes note of how long a chunk took."""
        self._rate = samples / max(seconds, 1e-6)

    def _size(self) -> int:
        # Lanes stand idle at the end of a chunk, so even slow samples come several to a lane.
        size = min(self._largest, max(self._rate * self._seconds, min(8 * LANES, self._rate * 10 * self._seconds)))
        if self._workers > 1:
            size = min(size, max(self._left / (2 * self._workers), self._rate * _SHORTEST_SECONDS))
        return min(max(int(size) // LANES * LANES, LANES), self._largest)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        for start, stop in self._runs:
            while start < stop:
                size = min(self._fixed or self._size(), stop - start)
                self._left -= size
                yield start, start + size
                start += size
