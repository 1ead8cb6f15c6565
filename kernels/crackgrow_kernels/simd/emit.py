"""The LLVM function being written, and the raw vector instructions that go into it."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

DOUBLE, INT32, INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)


class Target:
    """Where instructions go. Numba's compiler lock lets only one kernel be written at a time."""

    builder: Any = None
    width: int = 0


def vector(element: Any = DOUBLE) -> Any:
    """The vector type with one element a lane."""
    return ir.VectorType(element, Target.width)


def constant(value: float, element: Any = DOUBLE) -> Any:
    """The same constant in every lane."""
    return vector(element)([value] * Target.width)


def broadcast(scalar: Any) -> Any:
    """The same run-time scalar in every lane."""
    first = Target.builder.insert_element(vector(scalar.type)(None), scalar, INT32(0))
    return Target.builder.shuffle_vector(first, first, vector(INT32)(None))


def intrinsic(name: str, *arguments: Any) -> Any:
    """A call to an element-wise LLVM intrinsic."""
    kind = ir.FunctionType(vector(), [vector()] * len(arguments))
    function = cgutils.get_or_insert_function(Target.builder.module, kind, f"llvm.{name}.v{Target.width}f64")
    return Target.builder.call(function, arguments)


def gather(pointer: Any, index: Any) -> Any:
    """`pointer[index]` for each lane's own index, which is held as a float."""
    builder = Target.builder
    whole = builder.fptosi(index, vector(INT64))
    gathered = vector()(None)
    for lane in map(INT32, range(Target.width)):
        address = builder.gep(pointer, [builder.extract_element(whole, lane)], source_etype=DOUBLE)
        gathered = builder.insert_element(gathered, builder.load(address, typ=DOUBLE), lane)
    return gathered
