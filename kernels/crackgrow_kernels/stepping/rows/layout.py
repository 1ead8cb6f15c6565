"""The workspace that the driver and the vector routines share: a row a quantity and a column, or slot, a crack.

The cracks of all the samples in flight lie end to end, each sample's from left to right, so a neighbour is the next
slot. A row of singles fills the first half of its room.
"""

from collections.abc import Iterator
from itertools import count

from crackgrow_kernels.stepping.job import FIRST_MARK, LINK, NOTED_COLUMNS, PLAN_HEAD

# The vector routines.
SURVEY, ADVANCE, MEASURE, MOVE, ROW_EFFECTS = range(5)
# The routines work on blocks of this many slots. Slot 0 is never a crack's, so that every crack has a slot before it.
BLOCK, FIRST_SLOT = 32, 1
# Bookkeeping takes this many at a time.
STRIP = 16
MOST_MARGINS, MOST_PARAMETERS = 24, 192

# Enough slots to keep the vectors full, and few enough to stay near the first cache; and the most that a sample takes.
USUAL_ROOM, MOST_CRACKS = 192, 10_000

# The plan goes on with the first rows of the present and the spare area, the slots to measure, how many rows of labels
# move with a crack, the most cracks in a row, the blocks that hold the whole of the rows in hand, and the slot after
# those. Then come a row and a mask for each parameter; a row and whether it is single for each label; two lists of the
# first slots of blocks, one of them all in order and one to survey; and the area, first slot and length of each move.
PRESENT, SPARE, MEASURED, LABEL_COUNT, WIDEST, WHOLE, FILLED, PARAMETER_PLAN = range(PLAN_HEAD, PLAN_HEAD + 8)
LABELS = PARAMETER_PLAN + 2 * MOST_PARAMETERS
IN_ORDER = LABELS + 2 * (MOST_PARAMETERS + 16)
TO_SURVEY = IN_ORDER + MOST_CRACKS // BLOCK + 4
MOVES = TO_SURVEY + MOST_CRACKS // BLOCK + 4
# A routine is told its blocks as one number: where in the plan they are listed, times this, plus how many there are.
LIST = 1 << 16


def stride(long_rows: bool) -> int:
    """The length of a row: an odd number of cache lines, so that rows do not compete for a few of the cache's sets."""
    return ((MOST_CRACKS if long_rows else USUAL_ROOM + 64) + 3 * BLOCK) // 16 * 16 + 8


# What is integrated: the advance of the three points, and the loss of the square of the gap to the right.
DEPTH, LEFT, RIGHT, GAP = range(4)


def _rows(counter: Iterator[int], size: int = 1) -> int:
    return min(next(counter) for _ in range(size))


# Scratch rows hold nothing from one round to the next. These are doubles.
_scratch = count()
SPAN = _rows(_scratch)  # the cycles of the step to try
LIFE = _rows(_scratch)  # what errors are weighed against; cycle by cycle, the level to apply
MOMENT = _rows(_scratch)  # the cycles at TRIAL, where a stop depends on them
LEAD = _rows(_scratch)  # for a survey: the cycles until the slot's crack comes into being, or one of these
NOT_NEW, NEAR_NEW = -1.0, -0.5
NEAR_LEAD = _rows(_scratch)  # in a slot that is near to new ones: the lead of the one that it feels most
PULL = _rows(_scratch)  # a new crack's length; in a slot near it, that over the slots between
ERROR = _rows(_scratch)  # the fourth root of the error over what is allowed, which goes as the step
RETRY = _rows(_scratch)  # the part of a failed step that would end just past a jump
HOPE = _rows(_scratch)  # positive if the crack would still grow were its ΔK a little lower
SPEED = _rows(_scratch)  # relative growth a cycle
URGENCY = _rows(_scratch)  # 1 over the cycles to the nearest stop, at that speed
EVENTS = _rows(_scratch)  # a bit for each margin that is not negative
TRIAL = _rows(_scratch, 3)  # the depth and the two tips at which rates or margins are taken
MARGIN = _rows(_scratch, MOST_MARGINS)
BEFORE, AFTER = _rows(_scratch), _rows(_scratch)  # in a wide model: how many cracks of its row lie on each side
FLAW = _rows(_scratch, LINK)  # see `Setting.flaw`: a crack and its marks
# Over a slot and those to its left, the farthest right tip; and to its right, the farthest left. Then the reverse.
EXTENT = _rows(_scratch, 4)
NOTED = _rows(_scratch, len(NOTED_COLUMNS))
# These are in the kernel's working precision.
FIRST_WORKING_SCRATCH = MAGNIFICATION = _rows(_scratch, 6)  # the `Factors` from the left side, then from the right
FROM_NEXT = _rows(_scratch, 3)  # in the complete model: M at each tip if the next crack gives it, and otherwise 1
FACED = _rows(_scratch, 8)  # the `Neighbour` on each side
SUMS = _rows(_scratch, 2)  # see `Setting.filled`
LOOSE = _rows(_scratch)  # see `Setting.loose`
SEPARATION = _rows(_scratch)  # see `Setting.separation`
LARGEST = _rows(_scratch, 4)  # the greatest a and c over a slot and those to its left; then to its right
OPENING = _rows(_scratch, 2)  # see `neighbours._Bound`
PENDING = _rows(_scratch, 5)  # a `Neighbour` whose factors are yet to be found, at a gap of inf if none; 1 if linked
APART = _rows(_scratch)  # the gap to the right, or inf at the end of a row
# A crack's length plus its gap to the left; 1 over its half length; its length plus its gap to the right. A search that
# runs off the middle one reads the others, and so nothing negative.
PITCH, SMALLNESS, _ = (_rows(_scratch) for _ in range(3))
# To the left and to the right of a slot, its own included: the greatest of each crack's c less its distance over a
# usual remoteness: see `searching`.
REACH = _rows(_scratch, 2)
RANKED = _rows(_scratch, 6)  # for each side: the gap and c, or 0, of the crack that seems strongest; the runner-up
FOUND = _rows(_scratch, 3)  # the rates at TRIAL
CALM = _rows(_scratch)  # the speed that they would give without neighbours
SIZE = _rows(_scratch, 3)  # a, c and the gap at TRIAL
POWER = _rows(_scratch)  # of the gap, as which the time to close it goes
FOUND_EXCESS = _rows(_scratch, 3)  # of each point's nearest jump: see `averaging.Jump`
FOUND_KEY = _rows(_scratch, 3)
JUMP = _rows(_scratch, 3)
FEEDBACK = _rows(_scratch, 3)  # how fast a point's own advance lowers its excess, for each mm
SIGNED_JUMP = _rows(_scratch, 3)  # with a residual stress: JUMP, but negative if it is that of being shut
DRIVEN = _rows(_scratch, 3)  # the rate, without the part that only keeps a point on its threshold
SURE = _rows(_scratch, 3)  # the rate, without a level that is barely over the threshold
ADVANCE_BY = _rows(_scratch, 4)  # how far each point goes in the step, before its gap has had its say
SLIP = _rows(_scratch, 3)  # how far its prediction missed, times the step
ROOM = _rows(_scratch, 3)  # at a tip, the clearance to its neighbour
ROUGH = _rows(_scratch, 3)  # 1 if it crossed a jump or slid
GAP_STEP = _rows(_scratch, 5)  # the right tip's `adams.Step`
CUT = _rows(_scratch, 3)  # the fraction of the step at which it crossed a jump
SCRATCH_ROWS = next(_scratch)

# An area holds what cracks keep. A step writes the first part anew, in an area of its own: these doubles,
_kept = count()
STATE = _rows(_kept, 3)
DUE = _rows(_kept)  # the cycles until the gap to the right closes; negative if that is unsure
# and these in working precision. RISE and BEND are the rate's divided differences, in units of the last step.
FIRST_WORKING_KEPT = RATE = _rows(_kept, 4)
RISE = _rows(_kept, 4)
BEND = _rows(_kept, 4)
LAST_SPAN = _rows(_kept)
SPAN_RATIO = _rows(_kept)  # the step before the last, over the last
WAIT = _rows(_kept, 3)  # a point that a merge has put ahead of its row stands still for so many cycles
EXCESS = _rows(_kept, 3)  # exactly 0 while a point slides along its threshold
KEY = _rows(_kept, 3)
LAST_JUMP = _rows(_kept, 3)  # SIGNED_JUMP, at the last step's end
ZONE = _rows(_kept, 3)  # how far an overload's plastic zone reaches ahead
# A step leaves the rest alone.
STEPPED_ROWS = LINKED = _rows(_kept)  # 1 if the next slot holds the crack's neighbour
ALONE = _rows(_kept)  # 1 if the crack is its sample's only one
FIRST_DOUBLE_LABEL = IDENTITY = _rows(_kept)
RECORDED = _rows(_kept, 2)  # depth and length in the crack's last history row
MARKS = _rows(_kept, MARK_ROWS := LINK - FIRST_MARK)
PARAMETERS = next(_kept)

STEPPED = SCRATCH_ROWS
# Two whole areas follow, and take turns to be the present one. After them come the parameters that samples share.
FIRST_AREA = STEPPED + STEPPED_ROWS
