"""What the scalar driver keeps: a record for the whole run, one for each sample in flight, and its view of the rows."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from crackgrow_kernels.stepping.rows.layout import BLOCK, IN_ORDER, LIST, MOMENT, ROW_EFFECTS, WHOLE
from crackgrow_kernels.stepping.scalar import call_at, inlined

ADAPTIVE, FIXED_RATIO, CYCLE_BY_CYCLE = range(3)
METHODS = ("adaptive", "fixed-ratio", "cycle-by-cycle")
NONE = -1
# What the driver needs of each sample's solver settings. `longest` is the most relative growth in a step.
CONTROLS = (
    "rtol",
    "reach",
    "first_step",
    "longest",
    "step_limit",
    "cycle_limit",
    "pass_cycles",
    "thickness",
    "width",
    "first_level",
    "first_done",
    "leniency",
)


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in integers.split()] + [(name, np.float64) for name in floats.split()])


RUN = _record(
    # The addresses of the vector routines and of their arguments.
    "routines plan work levels tables "
    # The model: its method, precision and stops. `jumps` says whether it writes RETRY and HOPE.
    "method single points stop_codes stops ranges jumps timed meet_at_tips wide watched affected_slots "
    # The length of a row, and the first row of the present area and of the other.
    "stride present spare "
    # The addresses of the job's arrays and of the outcome's, or 0 for one that is not wanted; and their sizes.
    "cracks counts varying is_single controls resumed summary stop_list left_range neglected final merge_log history "
    "history_rows saved crack_rows samples widest final_width final_rows varying_count control_stride "
    "own_levels level_count level_width history_room save_count "
    # The moves that are planned, the slots that they fill, and the blocks to survey.
    "move_count filled block_count "
    # Whether a sample that comes near to arrest is to be redone, and one of a single crack handed to the lanes.
    "wary hands_on",
    "life_ahead first_error",
)
SAMPLE = _record(
    # Its place in the job, its slots, and the area that holds its cracks' latest state.
    "index first count area "
    # `left` has a bit for each range that was left. Once it has a `stop`, `shown` is the row of its final state.
    "merges steps effort events uneventful left stop shown deadline_stop "
    # The slots that await a survey, whether that is of the whole row, and whether it leaves the row unready to step.
    "renewed_first renewed_last whole waits "
    # A bit for each of the NEGLECTED effects that matters, and whether a hidden neighbour is still looked for.
    "neglected watching "
    # In load order: the present level. And the place of `save_at` among the times at which sizes are wanted.
    "level save_place",
    # This run began at `origin`. The step in hand began at `began` and was `span` long. `step` is the longest
    # that the errors allow next. `strictness` multiplies each ERROR.
    "cycles origin began span error step last_fit last_speed strictness "
    # The next step, the life that it is weighed against, and how many cycles ahead merges are taken in.
    "next_span life horizon "
    # Over the row: the least DUE, and the greatest SPEED, and 1 over the greatest URGENCY.
    "soonest speed to_stop "
    # When the last merge that was taken in happens, and when a merge makes a crack that is past a stop.
    "merges_end deadline level_done still_cycles save_at " + " ".join(CONTROLS),
)


def _pointer_to(kind: Any) -> Any:
    @intrinsic
    def pointer(context: Any, address: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(kind)(types.int64), lower

    return pointer


doubles, singles, integers, octets = map(_pointer_to, (types.float64, types.float32, types.int64, types.uint8))


def _line_of(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, 8)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 8)(None))


def _over_line(name: str, passed_over: float, magnitudes: bool = False) -> Any:
    """A reduction of up to eight doubles without a branch, which rows of uneven lengths would mispredict."""

    @intrinsic
    def reduce(context: Any, address: Any, count: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            line, places = ir.VectorType(ir.DoubleType(), 8), ir.VectorType(ir.IntType(64), 8)
            values = builder.load(builder.inttoptr(arguments[0], line.as_pointer()), typ=line, align=8)
            if magnitudes:
                values = builder.bitcast(builder.and_(builder.bitcast(values, places), places([2**63 - 1] * 8)), line)
            counts = _line_of(builder, arguments[1])
            values = builder.select(
                builder.icmp_signed("<", places(list(range(8))), counts), values, line([passed_over] * 8)
            )
            for half in (4, 2, 1):
                low, high = (
                    builder.shuffle_vector(
                        values, values, ir.VectorType(ir.IntType(32), half)(list(range(i, i + half)))
                    )
                    for i in (0, half)
                )
                values = builder.select(builder.fcmp_ordered(name, low, high), low, high)
            return builder.extract_element(values, ir.IntType(32)(0))

        return types.float64(types.int64, types.int64), lower

    return reduce


most_in_line, least_magnitude_in_line = _over_line(">", 0.0), _over_line("<", np.inf, magnitudes=True)


def _filling(rise: float) -> Any:
    """Writes eight doubles, from a value on."""

    @intrinsic
    def fill(context: Any, target: Any, value: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            line = _line_of(builder, arguments[1])
            line = builder.fadd(line, line.type([rise * i for i in range(8)])) if rise else line
            builder.store(line, builder.inttoptr(arguments[0], line.type.as_pointer()), align=8)
            return context.get_dummy_value()

        return types.none(types.int64, types.float64), lower

    return fill


fill_line, count_up_line, count_down_line = map(_filling, (0.0, 1.0, -1.0))


@inlined
def note_moment(run: Any, first: int, end: int, cycles: float) -> None:
    """Writes MOMENT, if the model needs it."""
    for slot in range(first, end if run.timed else first):
        row(run, MOMENT)[slot] = cycles


@inlined
def call_routine(run: Any, routine: int, size: int) -> None:
    """Calls one of the model's vector routines."""
    call_at(run.routines, routine, size, run.plan, run.work, run.levels, run.tables)


@inlined
def blocks_over(first: int, end: int) -> int:
    """Names to a routine the blocks that hold these slots, and the one before them."""
    return (IN_ORDER + (first - 1) // BLOCK) * LIST + (end - 1) // BLOCK - (first - 1) // BLOCK + 1


@inlined
def find_row_effects(run: Any, sample: Any) -> None:
    """Works out what a sample's cracks do to each other, as they are in TRIAL."""
    blocks = integers(run.plan)[WHOLE] = blocks_over(sample.first, sample.first + sample.count)
    call_routine(run, ROW_EFFECTS, blocks)


@inlined
def address_of(run: Any, number: int) -> int:
    """Where a row of the workspace begins."""
    return run.work + 8 * run.stride * number


@inlined
def row(run: Any, number: int) -> Any:
    """A row of doubles."""
    return doubles(address_of(run, number))


@inlined
def read(run: Any, number: int, slot: int) -> float:
    """An item of a row that is in the kernel's working precision."""
    return singles(address_of(run, number))[slot] if run.single else row(run, number)[slot]


@inlined
def write(run: Any, number: int, slot: int, value: float) -> None:
    """The reverse of `read`."""
    if run.single:
        singles(address_of(run, number))[slot] = value
    else:
        row(run, number)[slot] = value


@inlined
def greater(x: float, y: float) -> float:
    """`max`, as one instruction: a NaN in x is passed over."""
    return x if x > y else y


@inlined
def lesser(x: float, y: float) -> float:
    """`min`, likewise."""
    return x if x < y else y
