"""What the driver is given and what it fills in."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

# The last four are the tips of the neighbours on each side, or NaN.
HISTORY_COLUMNS = ("sample", "crack", "cycles", "depth", "left", "right", "left-1", "right-1", "left+1", "right+1")
MERGE_COLUMNS = ("cycles", "first", "second", "depth", "left", "right")
CRACK_COLUMNS = ("crack", "depth", "left", "right")
SUMMARY_COLUMNS = ("cycles", "final_depth", "final_half_length", "merges")


class Job(NamedTuple):
    """Samples to grow."""

    # (3, samples, cracks): depth, left tip and right tip, sorted by left tip.
    cracks: NDArray[Any]
    counts: NDArray[Any]
    # (parameters, samples), for those that differ between samples, and their rows in the workspace.
    varying: NDArray[Any]
    varying_rows: NDArray[Any]
    levels: NDArray[Any]
    tables: NDArray[Any]
    cancel: NDArray[Any]


class Outcome(NamedTuple):
    """Results. An empty `cracks`, `merges` or `history` is not wanted."""

    # (SUMMARY_COLUMNS, samples)
    summary: NDArray[Any]
    stops: NDArray[Any]
    # (ranges, samples)
    left_range: NDArray[Any]
    # (samples, cracks, CRACK_COLUMNS), and (samples, cracks - 1, MERGE_COLUMNS). Merge k makes crack `cracks + k`.
    cracks: NDArray[Any]
    merges: NDArray[Any]
    # (rows, HISTORY_COLUMNS). `history_rows[0]` counts on past the end, to say how much room is needed.
    history: NDArray[Any]
    history_rows: NDArray[Any]
