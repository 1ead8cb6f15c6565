"""What a stepper is given and what it fills in."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

# Why a sample stopped: its index here. "redo" is no answer: the sample needs a more exact run.
# Nor is "alone": a row has become one crack, which the lane stepper takes on.
STOPS = ("depth", "edge", "arrest", "fracture", "cycle_limit", "step_limit", "fad", "length", "redo", "alone")
ARREST, CYCLE_LIMIT, STEP_LIMIT, REDO, ALONE = map(
    STOPS.index, ("arrest", "cycle_limit", "step_limit", "redo", "alone")
)
# The relative growth a cycle, beyond which single precision would underflow or overflow.
SLOWEST_SINGLE, FASTEST_SINGLE = 1e-24, 1e8
# A rate that falls smoothly to a threshold never quite gets there. It counts as none when it is still falling and this
# much growth would take longer than the whole life so far.
FADED = 1e-10
# A crack gets a history row when its depth or its length has grown by this factor.
RECORD_EVERY = 1.02

# The last four are the tips of the neighbours on each side, or NaN.
HISTORY_COLUMNS = ("sample", "crack", "cycles", "depth", "left", "right", "left-1", "right-1", "left+1", "right+1")
MERGE_COLUMNS = ("cycles", "first", "second", "depth", "left", "right")
CRACK_COLUMNS = ("crack", "depth", "left", "right")
SUMMARY_COLUMNS = ("cycles", "final_depth", "final_half_length", "merges")
# A last row of the summary counts the work, for the benchmarks: the steps tried, each times the cracks in it.
EFFORT = len(SUMMARY_COLUMNS)


class Job(NamedTuple):
    """Samples to grow."""

    # (3, samples, cracks): depth, left tip and right tip, sorted by left tip. A sample with a count of 0 is skipped.
    cracks: NDArray[Any]
    counts: NDArray[Any]
    # (parameters, samples), for those that differ between samples, and which of them the workspace holds as singles.
    varying: NDArray[Any]
    is_single: NDArray[Any]
    levels: NDArray[Any]
    tables: NDArray[Any]
    cancel: NDArray[Any]
    # (5, samples, 1): where the row stepper leaves a lone crack, its cycles and its identity. Empty if it is not to.
    handed: NDArray[Any]


class Outcome(NamedTuple):
    """Results. An empty `cracks`, `merges` or `history` is not wanted."""

    # (SUMMARY_COLUMNS and EFFORT, samples)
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


# The plan is an array of integers that every routine reads. It begins with these.
EXTREME_LEVELS, FIRST_LEVEL, LEVEL_COUNT, SEARCH_STEPS, PLAN_HEAD = range(5)

# Parameters that stay double in a single-precision kernel: the limits of sizes and cycles, and large indices.
_DOUBLE_PARAMETERS = ("stop_depth", "stop_length", "edge", "cycle_limit", "step_limit", "pass_cycles", "own_levels")
# These come with their inverses, as "1/name", which spares the kernel a division.
DIVISORS = ("thickness", "width", "centre_depth", "stop_depth", "edge", "step_error")


def stays_double(parameter: str) -> bool:
    """Whether a single-precision kernel holds this parameter as a double."""
    return parameter.removeprefix("1/") in _DOUBLE_PARAMETERS
