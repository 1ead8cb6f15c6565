"""What the scalar driver keeps: a record for the whole run, one for each sample in flight, and its view of the rows."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from crackgrow_kernels.stepping.scalar import inlined

ADAPTIVE, FIXED_RATIO, CYCLE_BY_CYCLE = range(3)
METHODS = ("adaptive", "fixed-ratio", "cycle-by-cycle")
NONE = -1
# What the driver needs of each sample's solver settings. `longest` is the most relative growth in a step.
CONTROLS = ("rtol", "reach", "first_step", "longest", "step_limit", "cycle_limit", "pass_cycles")


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in integers.split()] + [(name, np.float64) for name in floats.split()])


BENCH = _record(
    # The addresses of the vector routines and of their arguments.
    "routines plan work levels tables "
    # The model: its method, precision and stops. `jumps` says whether it writes RETRY.
    "method single points stop_codes stops ranges jumps sudden_stops meet_at_tips "
    # The length of a row, and the first row of the present area and of the other.
    "stride present spare "
    # The rows that move with a crack, as (row, is single) pairs, with those that a step writes first.
    "moved moved_count stepped_count "
    # The moves that are planned, as (area, first slot, slots); the slots that they fill; the blocks to survey.
    "moves move_count filled block_count"
)
SAMPLE = _record(
    # Its place in the job, its slots, and the area that holds its cracks' latest state.
    "index first count area "
    # `left` has a bit for each range that was left. Once it has a `stop`, `shown` is the row of its final state.
    "merges steps effort left stop shown deadline_stop "
    # The slots that await a survey, and whether that is of the whole row.
    "renewed_first renewed_last whole "
    # In load order: the present level.
    "level",
    # `span` is the step in hand, and `step` the longest that the errors allow.
    "cycles span step "
    # Over the row: the least DUE, and the greatest SPEED and URGENCY.
    "soonest speed urgency "
    # When the last merge that was taken in happens, and when a merge makes a crack that is past a stop.
    "merges_end deadline level_done still_cycles " + " ".join(CONTROLS),
)


def _pointer_to(kind: Any) -> Any:
    @intrinsic
    def pointer(context: Any, address: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(kind)(types.int64), lower

    return pointer


doubles, singles, integers = map(_pointer_to, (types.float64, types.float32, types.int64))


@intrinsic
def copy_line(context: Any, target: Any, source: Any) -> Any:
    """Copies 64 bytes."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        line = ir.VectorType(ir.IntType(32), 16)
        target, source = (builder.inttoptr(address, line.as_pointer()) for address in arguments)
        builder.store(builder.load(source, typ=line, align=4), target, align=4)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), lower


@intrinsic
def fill_line(context: Any, target: Any, value: Any) -> Any:
    """Writes a double eight times."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        line = ir.VectorType(ir.DoubleType(), 8)
        first = builder.insert_element(line(None), arguments[1], ir.IntType(32)(0))
        spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 8)(None))
        builder.store(spread, builder.inttoptr(arguments[0], line.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(types.int64, types.float64), lower


@inlined
def address_of(bench: Any, number: int) -> int:
    """Where a row of the workspace begins."""
    return bench.work + 8 * bench.stride * number


@inlined
def row(bench: Any, number: int) -> Any:
    """A row of doubles."""
    return doubles(address_of(bench, number))


@inlined
def read(bench: Any, number: int, slot: int) -> float:
    """An item of a row that is in the kernel's working precision."""
    return singles(address_of(bench, number))[slot] if bench.single else row(bench, number)[slot]


@inlined
def write(bench: Any, number: int, slot: int, value: float) -> None:
    """The reverse of `read`."""
    if bench.single:
        singles(address_of(bench, number))[slot] = value
    else:
        row(bench, number)[slot] = value


@inlined
def greater(x: float, y: float) -> float:
    """`max`, as one instruction: a NaN in x is passed over."""
    return x if x > y else y


@inlined
def lesser(x: float, y: float) -> float:
    """`min`, likewise."""
    return x if x < y else y
