"""The LLVM function being written, and the raw vector instructions that go into it."""

import math
from functools import lru_cache
from typing import Any

from llvmlite import ir
from numba.core import cgutils

SINGLE, DOUBLE, INT32, INT64 = ir.FloatType(), ir.DoubleType(), ir.IntType(32), ir.IntType(64)


class Target:
    """Where instructions go. Numba's compiler lock lets only one kernel be written at a time."""

    builder: Any = None
    # The lanes in the vectors being written, and the precision that the kernel works in.
    width: int = 0
    real: Any = DOUBLE
    # Whether quotients and roots may be estimated: see `branching.roughly`.
    rough: bool = False
    has_avx512: bool = False


def vector(element: Any = DOUBLE) -> Any:
    """The vector type with one element a lane."""
    return ir.VectorType(element, Target.width)


@lru_cache(maxsize=4096)
def _constant(value: float, sign: float, element: Any, width: int) -> Any:
    """Writing constants out as text is much of compiling, so each is kept. `sign` tells -0 from 0."""
    return ir.VectorType(element, width)([element(value)] * width)


def constant(value: float, element: Any = DOUBLE) -> Any:
    """The same constant in every lane."""
    return _constant(value, math.copysign(1, value), element, Target.width)


def converted(value: Any, element: Any) -> Any:
    """A vector of floats in this precision."""
    if value.type.element == element:
        return value
    return (Target.builder.fptrunc if element == SINGLE else Target.builder.fpext)(value, vector(element))


def broadcast(scalar: Any) -> Any:
    """The same run-time scalar in every lane."""
    first = Target.builder.insert_element(vector(scalar.type)(None), scalar, INT32(0))
    return Target.builder.shuffle_vector(first, first, vector(INT32)(None))


def intrinsic(name: str, *arguments: Any) -> Any:
    """A call to an element-wise LLVM intrinsic."""
    kind = arguments[0].type
    name = f"llvm.{name}.v{Target.width}{kind.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(
        Target.builder.module, ir.FunctionType(kind, [kind] * len(arguments)), name
    )
    return Target.builder.call(function, arguments)


def estimate(name: str, x: Any) -> Any:
    """ "rcp14" or "rsqrt14" of a vector, which are good to 6e-5; or None where they may not be used."""
    if not (Target.rough and Target.has_avx512 and x.type.element == SINGLE and Target.width in (16, 32)):
        return None
    b, register, mask = Target.builder, ir.VectorType(SINGLE, 16), ir.IntType(16)
    kind = ir.FunctionType(register, [register, register, mask])
    function = cgutils.get_or_insert_function(b.module, kind, f"llvm.x86.avx512.{name}.ps.512")
    halves = [ir.VectorType(INT32, 16)(list(range(i, i + 16))) for i in range(0, Target.width, 16)]
    parts = [b.call(function, [b.shuffle_vector(x, x, half), register(None), mask(-1)]) for half in halves]
    return b.shuffle_vector(parts[0], parts[-1], vector(INT32)(list(range(Target.width))))
