"""The workspace that the driver and the vector routines share: a float array with a row a quantity and a column a lane.

Rows of lane state come first, then a block of rows for each crack. Whole numbers are held as floats.
"""

from itertools import count

MOST_STAGES = 7
MOST_RANGES = 8
MOST_MARGINS = 16
MOST_PARAMETERS = 72
# A merge that was due within the horizon may turn out to be this many horizons away, and no more.
OVERRUN = 1.3
# After a run of merges the row coasts on, by a horizon or by this part of the time to the next merge.
COAST = 0.4

# What a lane waits for.
IDLE, STALE, READY, NEAR_MERGE, MERGING, DONE = range(6)
# The vector routines.
SURVEY, ADVANCE, MERGE, LOOK, PREPARE = range(5)
# Why a sample stopped: its index here.
STOPS = ("depth", "edge", "arrest", "fracture", "cycle_limit", "step_limit", "fad", "length")


def _rows(counter: "count[int]", size: int = 1) -> int:
    return min(next(counter) for _ in range(size))


_lane = count()
MODE = _rows(_lane)
SAMPLE = _rows(_lane)
COUNT = _rows(_lane)
STOP = _rows(_lane)
# These start at 0 with each sample.
CYCLES = _rows(_lane)
STEP = _rows(_lane)  # the next step's length in growth; 0 before the first
LAST_FIT = _rows(_lane)  # the length that the last step could just have had; 0 if that is unknown
STEPS = _rows(_lane)
MERGES_END = _rows(_lane)  # cycles from CYCLES to the last of a run of merges
MUST_STEP = _rows(_lane)  # a gap proved too wide to close analytically
LEVEL = _rows(_lane)  # in load order: the present level, and how many of its cycles are done
LEVEL_DONE = _rows(_lane)
STILL_CYCLES = _rows(_lane)  # cycles since anything grew
PROGRESS = _rows(_lane)  # growth since the driver last saw the lane
LAST_CLEARED = PROGRESS
LEVEL_COUNT = _rows(_lane)
HORIZON = _rows(_lane)  # gaps due to close within this many cycles are closed analytically
MOVED = _rows(_lane)
# The last step, for looking inside it.
START_CYCLES = _rows(_lane)
TRIED = _rows(_lane)
KEPT = _rows(_lane)  # the fraction of it before an event
LOOK_AT = _rows(_lane)
SHOWN_CYCLES = _rows(_lane)
# One merge.
HAS_BEFORE = _rows(_lane)
HAS_AFTER = _rows(_lane)
MERGE_TIME = _rows(_lane)  # inf if the merge was declined
MERGE_HORIZON = _rows(_lane)  # shorter if the merged crack is near a stop, and negative if it is past one
IN_STEP = _rows(_lane)  # Dijkstra's fit then keeps the piece that the step began in
EXTENT = _rows(_lane, 2)  # passes a shared routine the count and the first of its cracks
PACE = _rows(_lane, MOST_STAGES)  # cycles per unit of growth, at each stage
SPAN = _rows(_lane, MOST_STAGES)  # the step times the pace
BRANCHES = _rows(_lane, MOST_STAGES)  # a signature of the formulas' branches, at each stage
LEFT_RANGE = _rows(_lane, MOST_RANGES)  # the cycle count at which each range was left; NaN until then
MARGIN = _rows(_lane, MOST_MARGINS)
START_MARGIN = _rows(_lane, MOST_MARGINS)
PARAMETERS = _rows(_lane, MOST_PARAMETERS)
INVERSES = _rows(_lane, MOST_PARAMETERS)  # of the parameters that are divided by
LANE_ROWS = next(_lane)

# Within a crack's block. Three rows are the depth, the left tip and the right tip.
_crack = count()
ZONE = _rows(_crack, 3)  # how far an overload's plastic zone reaches ahead
RECORDED = _rows(_crack, 2)  # depth and length in the crack's last history row
IDENTITY = _rows(_crack)
# Only retardation and the tables of cracks need the rows above.
STATE = _rows(_crack, 3)
CLOCK = _rows(_crack, 3)  # during a run of merges: the cycles after CYCLES at which STATE holds
DUE = _rows(_crack)  # cycles after CYCLES at which the gap to the right should close
RATE = _rows(_crack, 3 * MOST_STAGES)  # per cycle, at each stage
CARRIED = RATE + 3  # rows before this one stay with a crack from step to step
# Between steps, stage 1 is free for evaluations that must not disturb a lane's own rates.
SCRATCH_STAGE = 1
NEW_RATE = RATE + 3 * SCRATCH_STAGE
START = _rows(_crack, 3)  # of the step
LOG_START = _rows(_crack, 2)
TRIAL = _rows(_crack, 3)
SHOWN = _rows(_crack, 3)
CRACK_ROWS = next(_crack)

# The first blocks hold the two cracks of a merge and their neighbours; the sample's own row of cracks follows.
BEFORE, FIRST, SECOND, AFTER, WINDOW = range(5)
ROW_START = LANE_ROWS + WINDOW * CRACK_ROWS
