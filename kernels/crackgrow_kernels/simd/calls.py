"""Addresses that are known only at run time: calls through them, and rows of items at them."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir

from crackgrow_kernels.simd.emit import DOUBLE, INT32, INT64, Target, vector
from crackgrow_kernels.simd.flow import subroutine
from crackgrow_kernels.simd.lanes import Lanes, working
from crackgrow_kernels.simd.memory import Index, offset, store

# A square of so many lanes and items is transposed at a time.
_SQUARE = 4


def pointer_at(address: Index) -> Any:
    """A pointer to doubles."""
    return Target.builder.inttoptr(address.value, DOUBLE.as_pointer())


def in_memory(lanes: Lanes) -> Any:
    """A pointer to a copy, as doubles."""
    with Target.builder.goto_entry_block():
        room = Target.builder.alloca(DOUBLE, Target.width)
    store(room, DOUBLE, lanes)
    return room


def call(address: Index, *arguments: Any) -> None:
    """Of a C function that returns nothing."""
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    Target.builder.call(Target.builder.inttoptr(address.value, kind.as_pointer()), arguments)


def function_named(name: str, body: Callable[..., None], like: Sequence[Any]) -> Any:
    """The address of a C function whose arguments are of the types of these. It is written once for each name."""
    written = vars(Target.builder.module).setdefault("written", {})

    def named(*arguments: Any) -> None:
        written[name] = Target.builder.function
        body(*arguments)

    if name not in written:
        subroutine(named, [argument.type for argument in like])
    return Target.builder.ptrtoint(written[name], INT64)


def _shuffled(first: Any, second: Any, places: Sequence[int]) -> Any:
    return Target.builder.shuffle_vector(first, second, ir.VectorType(INT32, len(places))(list(places)))


def _transposed(rows: list[Any]) -> list[Any]:
    pairs = [_shuffled(rows[i], rows[i + 1], [j, j + 4, j + 2, j + 6]) for i in (0, 2) for j in (0, 1)]
    return [_shuffled(pairs[j], pairs[j + 2], [i, i + 1, i + 4, i + 5]) for i in (0, 2) for j in (0, 1)]


def _joined(parts: list[Any]) -> Any:
    while len(parts) > 1:
        places = range(2 * parts[0].type.count)
        parts = [_shuffled(parts[i], parts[i + 1], places) for i in range(0, len(parts), 2)]
    return parts[0]


def rows_at(pointer: Any, index: Lanes, count: int) -> list[Lanes]:
    """So many doubles from each lane's index on; up to three more are read. It is far quicker than as many look-ups."""
    builder, kind, found = Target.builder, ir.VectorType(DOUBLE, _SQUARE), []
    whole = builder.fptosi(index.value, vector(INT32))
    starts = [
        offset(pointer, builder.zext(builder.extract_element(whole, INT32(i)), INT64)) for i in range(Target.width)
    ]
    for first in range(0, count, _SQUARE):
        rows = [builder.load(builder.bitcast(offset(x, first), kind.as_pointer()), typ=kind, align=8) for x in starts]
        squares = [_transposed(rows[i : i + _SQUARE]) for i in range(0, len(rows), _SQUARE)]
        found += [Lanes(_joined(list(parts))) for parts in zip(*squares, strict=True)]
    return found[:count]


def look_up_row(pointer: Any, index: Lanes, further: int, count: int) -> list[Lanes]:
    """As `look_up`, for so many items in turn."""
    return list(map(working, rows_at(offset(pointer, further), index, count)))
