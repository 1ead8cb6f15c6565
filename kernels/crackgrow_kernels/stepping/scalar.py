"""What the steppers' scalar drivers share: how their functions are compiled, and how they call the routines."""

from collections.abc import Callable
from functools import cache, partial, wraps
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, type_callable

from crackgrow_kernels.disk_cache import OptimisedOnce

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _ScalarCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = PassManager("scalar")
        for each in _PASSES:
            manager.add_pass(each)
        manager.finalize()
        return [manager]


class _OnlyLinked(OptimisedOnce):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _subroutine(function: Callable[..., Any], inline: bool) -> Callable[..., Any]:
    """Lets a driver call a function that neither allocates nor raises.

    `njit` would optimise it and make machine code of it, and do so again inside every caller, which doubles the time
    of a first run. This leaves all of that to the driver.
    """

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags, context = compiler.Flags(), cpu_target.target_context
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
        library = _OnlyLinked(context.codegen(), function.__qualname__)
        return compiler.compile_extra(
            context.typing_context, context, function, arguments, None, flags, {}, library, _ScalarCompiler
        )

    @wraps(function)
    def signature(*arguments: Any) -> Any:
        return compiled(tuple(map(types.unliteral, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found = compiled(signature.args)
        context.add_linking_libs([found.library])
        return context.call_internal_no_propagate(builder, found.fndesc, signature, arguments)[1]

    type_callable(function)(lambda _: signature)
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


inlined, called = partial(_subroutine, inline=True), partial(_subroutine, inline=False)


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
