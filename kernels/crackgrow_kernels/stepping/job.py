"""What a stepper is given and what it fills in."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from crackgrow_kernels.cracks import Crack, Marks
from crackgrow_kernels.model import Model

# Why a sample stopped: its index here. "redo" is no answer: the sample needs a more exact run.
# Nor is "alone": a row has become one crack, which the lane stepper takes on.
# Nor is "regroup": two cracks that are not linked have come close, and the row must be put in a new order.
# "surfacing" and "joining" are followed by a `Transition`.
STOPS = (
    "depth",
    "edge",
    "arrest",
    "fracture",
    "cycle_limit",
    "step_limit",
    "fad",
    "length",
    "redo",
    "alone",
    "regroup",
    "collapse",
    "table_end",
    "surfacing",
    "joining",
)
DEPTH, EDGE, ARREST, FRACTURE, CYCLE_LIMIT, STEP_LIMIT, FAD, LENGTH, REDO, ALONE, REGROUP = range(
    STOPS.index("collapse")
)
# Something that the published model leaves out is flagged if it would raise K by this part.
NOTICEABLE = 0.005
# The relative growth a cycle, beyond which single precision would underflow or overflow.
SLOWEST_SINGLE, FASTEST_SINGLE = 1e-24, 1e8
# A rate that falls smoothly to a threshold never quite gets there. It counts as none when it is still falling and this
# much growth would take longer than the whole life so far.
FADED = 1e-10
# A crack gets a history row when its depth or its length has grown by this factor.
RECORD_EVERY = 1.02

# A crack's rows in a job. Where no crack has marks, and each is linked to the next, there are only the first three.
CRACK_ROWS = (*Crack._fields, *Marks._fields, "linked")
# A life that is resumed has three things more: each crack's identity, which is -1 where there is none; its depth and
# length in its last history row, or 0; and how far an overload's plastic zone reaches ahead of each point.
STATE_ROWS = (*CRACK_ROWS, "crack", "recorded_depth", "recorded_length", *(f"zone_{point}" for point in Crack._fields))
FIRST_MARK, LINK, IDENTITY = len(Crack._fields), STATE_ROWS.index("linked"), STATE_ROWS.index("crack")
# Among the `Marks`.
THROUGH, CENTRE_DEPTH = Marks._fields.index("through"), Marks._fields.index("centre_depth")
RECORDED, ZONE = STATE_ROWS.index("recorded_depth"), STATE_ROWS.index("zone_depth")
# What a history notes of the rest of a crack's row: M at its three points, and parts of its `Setting`. NaN is unknown.
NOTED_COLUMNS = (*(f"factor_{x}" for x in Crack._fields), "filled", "lost", *(f"flaw_{x}" for x in CRACK_ROWS[:LINK]))
HISTORY_COLUMNS = ("sample", "crack", "cycles", *CRACK_ROWS[:LINK], "alone", *NOTED_COLUMNS)
# A time, and the greatest of each size among the cracks then, and among those that break a surface.
SAVED_COLUMNS = ("cycles", "depth", "half_length", "surface_depth", "surface_half_length")
MERGE_COLUMNS = ("cycles", "first", "second", "depth", "left", "right")
SUMMARY_COLUMNS = ("cycles", "final_depth", "final_half_length", "merges")
# Two more rows of the summary. One counts the work, for the benchmarks: the steps tried, each times the cracks in it.
# The other is the deepest crack's position.
MERGES, EFFORT, POSITION, SUMMARY_ROWS = range(SUMMARY_COLUMNS.index("merges"), len(SUMMARY_COLUMNS) + 3)


class Job(NamedTuple):
    """Samples to grow."""

    # (STATE_ROWS, samples, cracks). Linked cracks are in order of their left tips. A count of 0 skips a sample.
    cracks: NDArray[Any]
    counts: NDArray[Any]
    # (parameters, samples), for those that differ between samples, and which of them the workspace holds as singles.
    varying: NDArray[Any]
    is_single: NDArray[Any]
    levels: NDArray[Any]
    tables: NDArray[Any]
    cancel: NDArray[Any]


class Outcome(NamedTuple):
    """Results, from which a life can be resumed. An empty `cracks`, `merges`, `history` or `saved` is not wanted."""

    # (SUMMARY_ROWS, samples)
    summary: NDArray[Any]
    # The summary of the run that this one resumes, from whose cycles and merges it counts on; or empty.
    resumed: NDArray[Any]
    stops: NDArray[Any]
    # (ranges, samples)
    left_range: NDArray[Any]
    # A bit for each of the model's NEGLECTED effects that matters.
    neglected: NDArray[Any]
    # As `Job.cracks`, and (samples, cracks - 1, MERGE_COLUMNS). Merge k makes crack `cracks + k`.
    cracks: NDArray[Any]
    merges: NDArray[Any]
    # (rows, HISTORY_COLUMNS). `history_rows[0]` counts on past the end, to say how much room is needed.
    history: NDArray[Any]
    history_rows: NDArray[Any]
    # (samples, times, SAVED_COLUMNS), with the times given, in order. Those after the end get the last sizes.
    saved: NDArray[Any]


# The plan is an array of integers that every routine reads. It begins with these.
EXTREME_LEVELS, FIRST_LEVEL, LEVEL_COUNT, SEARCH_STEPS, RATE_TABLE, PLAN_HEAD = range(6)

# Parameters that stay double in a single-precision kernel: the limits of sizes and cycles, and large indices.
_DOUBLE_PARAMETERS = (
    "stop_depth",
    "stop_length",
    "edge",
    "cycle_limit",
    "step_limit",
    "pass_cycles",
    "first_level",
    "first_done",
    "own_levels",
    "first_level",
    "first_done",
    "largest_offset",
)
# These come with their inverses, as "1/name", which spares the kernel a division.
DIVISORS = ("thickness", "width", "stop_depth", "edge", "step_error")


def used_marks(model: Model) -> list[int]:
    """The places of the `Marks` that differ from crack to crack. The bounds of a crack's planes are its "offset"."""
    return [i for i, x in enumerate(Marks._fields) if ("offset" if x in ("below", "above") else x) in model.marks]


def stays_double(parameter: str) -> bool:
    """Whether a single-precision kernel holds this parameter as a double."""
    return parameter.removeprefix("1/") in _DOUBLE_PARAMETERS
