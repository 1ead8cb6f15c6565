"""The workspace that the driver and the vector routines share: a row a quantity and a column a lane.

Whole numbers are held as floats. A row of singles fills the first half of its room.
"""

from itertools import count

from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.stepping.job import PLAN_HEAD

STAGES = 7
MOST_RANGES = 16
MOST_MARGINS = 24

# Bookkeeping takes this many lanes at a time. The plan goes on with how many such strips are in use, and then each
# parameter's row.
STRIP, STRIPS, PARAMETER_PLAN = 16, PLAN_HEAD, PLAN_HEAD + 1

# What a lane waits for.
IDLE, STALE, READY, DONE = range(4)
# The vector routines.
SURVEY, ADVANCE, LOOK, SAVE = range(4)

_counter = count()


def _rows(size: int = 1) -> int:
    return min(next(_counter) for _ in range(size))


MODE = _rows()
SAMPLE = _rows()
STOP = _rows()
# Three rows are the depth, the left tip and the right tip.
STATE = _rows(3)
CYCLES = _rows()
# The rest of `job.STATE_ROWS`, in their order.
MARKS = _rows(len(Marks._fields) + 1)
IDENTITY = _rows()
RECORDED = _rows(2)
ZONE = _rows(3)
SAVE_AT = _rows()  # the next time at which the sizes are wanted, or inf; and its place among the times
SAVE_PLACE = _rows()
STEPS = _rows()  # 0 for a sample that has just been loaded
LEVEL = _rows()  # in load order: the present level, and how many of its cycles are done
LEVEL_DONE = _rows()
STILL_CYCLES = _rows()  # cycles since anything grew
PROGRESS = _rows()  # growth since the driver last saw the lane
MOVED = _rows()
JOINT = _rows()  # see `joints`
NODES = _rows(2)
# The last step, for looking inside it.
START = _rows(3)
START_CYCLES = _rows()
KEPT = _rows()  # the fraction of it before an event
LOOK_AT = _rows()
SHOWN = _rows(3)
SHOWN_CYCLES = _rows()
LEFT_RANGE = _rows(MOST_RANGES)  # the cycle count at which each range was left; NaN until then
MARGIN = _rows(MOST_MARGINS)
START_MARGIN = _rows(MOST_MARGINS)

# From here on, rows are in the kernel's working precision.
FIRST_WORKING = STEP = _rows()  # the next step's length in growth; 0 before the first
LAST_FIT = _rows()  # the length that the last step could just have had; 0 if that is unknown
TRIED = _rows()
PIECE = _rows(2)
CORNERS = _rows(24)
RAMP_SUMS = _rows(12)
SINCE_KNOT = _rows()
LOG_START = _rows(2)  # log2 of the depth and of the half length
TRIAL = _rows(2)
# At each stage: the slopes of ln a and ln c in growth, the cycles per unit of growth, and the formulas' branches.
SLOPE, PACE, BRANCHES, STAGE_ROWS = 0, 2, 3, 4
STAGE = _rows(STAGES * STAGE_ROWS)
PARAMETERS = next(_counter)
