"""What the steppers' scalar drivers share."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from crackgrow_kernels.disk_cache import known_options

# Without reference counting, passing arrays between these functions costs nothing.
_OPTIONS = {"error_model": "numpy", **known_options(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)}
inlined = njit(forceinline=True, **_OPTIONS)
called = njit(**_OPTIONS)


@intrinsic
def call(context: Any, address: Any, routine: Any, size: Any, plan: Any, work: Any, levels: Any, tables: Any) -> Any:
    """Runs one of the vector routines that were compiled for a model."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[3:], arguments[3:], strict=True)
        passed = [*arguments[1:3], *(context.make_array(kind)(context, builder, array).data for kind, array in arrays)]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64, plan, work, levels, tables), lower


@intrinsic
def call_at(context: Any, address: Any, routine: Any, size: Any, plan: Any, work: Any, levels: Any, tables: Any) -> Any:
    """As `call`, with the addresses of the arrays."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        passed = [*arguments[1:3], *(builder.inttoptr(value, ir.DoubleType().as_pointer()) for value in arguments[3:])]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.none(*[types.int64] * 7), lower


def aligned_rows(rows: int, columns: int) -> Any:
    """Zeros that begin on a cache line."""
    memory = np.zeros(rows * columns + 16)
    start = 8 + -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * columns].reshape(rows, columns)
