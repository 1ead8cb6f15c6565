"""Compiles one model's vector routines into a C function that a driver calls."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from numba import cfunc, types
from numba.extending import intrinsic

from crackgrow_kernels.disk_cache import known_options
from crackgrow_kernels.stepping import caching
from crackgrow_kernels.stepping.kernel import Kernel


def _write(model: Kernel, width: int, builder: Any, routine: Any, *arguments: Any) -> None:
    # Imported here: a kernel that is on disk needs none of this.
    from crackgrow_kernels.simd.emit import DOUBLE, INT64, SINGLE, Target
    from crackgrow_kernels.stepping.lanes import routines as lanes
    from crackgrow_kernels.stepping.rows import routines as rows
    from crackgrow_kernels.stepping.view import View

    Target.builder, Target.width, Target.real = builder, width, SINGLE if model.single_precision else DOUBLE
    Target.has_avx512 = caching.has_avx512()
    view = View(model, width, *arguments)
    for code, body in (rows if model.in_rows else lanes).routines(view).items():
        with builder.if_then(builder.icmp_signed("==", routine, INT64(code))):
            view.shared(body)(view)


def _written_for(model: Kernel, width: int) -> Any:
    @intrinsic
    def written(typing_context: Any, routine: Any, size: Any, plan: Any, work: Any, levels: Any, tables: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            _write(model, width, builder, *arguments)
            return context.get_dummy_value()

        return types.none(routine, size, plan, work, levels, tables), lower

    return written


# Stands for the model's own code in `_entry`; each compiled copy has its own.
_WRITTEN: Any = None


def _entry(routine: int, size: int, plan: Any, work: Any, levels: Any, tables: Any) -> None:
    _WRITTEN(routine, size, plan, work, levels, tables)


class Routines(NamedTuple):
    """The C function's address, and what keeps it alive."""

    address: int
    owner: Any


def compiled(model: Kernel, width: int, announce: Callable[[], None]) -> Routines:
    """From the disk cache, if they are there."""
    doubles = types.CPointer(types.float64)
    signature = types.void(types.int64, types.int64, types.CPointer(types.int64), doubles, doubles, doubles)
    entry = caching.keyed_copy(_entry, f"{model!r} {width}", _WRITTEN=_written_for(model, width))
    options = known_options(no_cpython_wrapper=True, no_cfunc_wrapper=False)
    function = caching.compile_once(entry, signature, announce, **options)
    with suppress(AttributeError):
        result = function.overloads[signature.args]
        if address := result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name):
            return Routines(address, function)
    # Numba's public way, which keeps nothing on disk.
    announce()
    public = cfunc(signature, error_model="numpy")(entry)
    return Routines(public.address, public)
