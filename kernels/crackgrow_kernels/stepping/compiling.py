"""Compiles a model's vector routines, and the drivers that call them, once each."""

import gc
import hashlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, NamedTuple

import numba
from numba import cfunc, types
from numba.extending import intrinsic

from crackgrow_kernels import disk_cache
from crackgrow_kernels.stepping.kernel import Kernel

Notify = Callable[[str], None] | None
_IN_CHILD = "import pickle, sys; load = lambda: pickle.load(sys.stdin.buffer); sys.path[:] = load(); load()(*load())"

_compiled: dict[Any, Any] = {}
_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def compile_once(
    function: Any, signature: Any, if_missing: Callable[[], None], variant: str = "", **options: Any
) -> Any:
    """The compiled function, from disk if it is there. Each `variant` has a name, and so a file, of its own."""
    if numba.config.DISABLE_JIT:
        raise OSError(
            "NUMBA_DISABLE_JIT is set, and the kernels cannot run without being compiled; "
            'unset it, or use --backend reference (backend="reference")'
        )
    copy = FunctionType(function.__code__, function.__globals__, function.__name__)
    copy.__qualname__ = f"{function.__name__}_{hashlib.sha256(variant.encode()).hexdigest()[:20]}"
    return disk_cache.compiled(copy, signature, if_missing, allocates=False, error_model="numpy", **options)


def _announce(notify: Notify) -> None:
    if notify:
        lost = "It cannot be kept, so every run will do this: set NUMBA_CACHE_DIR to a folder that can be written."
        kept = "It is kept for later runs." if disk_cache.writable_folder() else lost
        notify(f"Compiling the kernel for this kind of case. {kept}")


def _once(key: Any, compile_it: Callable[..., Any], *arguments: Any) -> Any:
    if key not in _compiled:
        with _lock:
            if key not in _compiled:
                _compiled[key] = compile_it(*arguments)
    return _compiled[key]


def _write(model: Kernel, width: int, builder: Any, routine: Any, *arguments: Any) -> None:
    # Imported here: a kernel that is on disk needs none of this.
    from crackgrow_kernels.simd.emit import DOUBLE, INT64, SINGLE, Target
    from crackgrow_kernels.stepping.lanes import routines as lanes
    from crackgrow_kernels.stepping.rows import routines as rows
    from crackgrow_kernels.stepping.view import View

    Target.builder, Target.width, Target.real = builder, width, SINGLE if model.single_precision else DOUBLE
    Target.has_avx512 = disk_cache.has_avx512()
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


class _Routines(NamedTuple):
    address: int
    owner: Any


def _routines(model: Kernel, width: int, notify: Notify) -> _Routines:
    doubles = types.CPointer(types.float64)
    signature = types.void(types.int64, types.int64, types.CPointer(types.int64), doubles, doubles, doubles)
    entry = FunctionType(_entry.__code__, globals() | {"_WRITTEN": _written_for(model, width)})
    options = disk_cache.known_options(no_cpython_wrapper=True, no_cfunc_wrapper=False)
    function = compile_once(entry, signature, lambda: _announce(notify), f"{model!r} {width}", **options)
    with suppress(AttributeError):
        result = function.overloads[signature.args]
        if address := result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name):
            return _Routines(address, function)
    # Numba's public way, which keeps nothing on disk.
    public = cfunc(signature, error_model="numpy")(entry)
    return _Routines(public.address, public)


def routines(model: Kernel, width: int, notify: Notify) -> int:
    """The address of the C function that holds them."""
    return _once(model, _routines, model, width, notify).address


def _leave_on_disk(drive: Any, signature: Any) -> None:
    gc.disable()
    compile_once(drive, signature, lambda: None)
    os._exit(0)


def _on_another_core(drive: Any, signature: Any, meanwhile: Callable[[], None]) -> None:
    """Numba compiles one thing at a time in a process. If the other process fails, this one compiles the driver."""
    if getattr(sys, "frozen", False) or numba.config.NUMBA_NUM_THREADS < 2 or not disk_cache.writable_folder():
        return
    command, quiet = [sys.executable, "-P", "-c", _IN_CHILD], subprocess.DEVNULL
    with suppress(OSError), subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as child:
        assert child.stdin
        child.stdin.write(b"".join(map(pickle.dumps, (sys.path, _leave_on_disk, (drive, signature)))))
        child.stdin.close()
        meanwhile()


def _driver(drive: Any, arguments: Callable[[], Any], notify: Notify, meanwhile: Callable[[], None] | None) -> Any:
    signature = tuple(map(numba.typeof, arguments()))

    def if_missing() -> None:
        _announce(notify)
        if meanwhile:
            _on_another_core(drive, signature, meanwhile)

    return compile_once(drive, signature, if_missing).get_overload(signature)


def driver(drive: Any, arguments: Callable[[], Any], notify: Notify, meanwhile: Callable[[], None] | None) -> Any:
    """For the types of its first `arguments()`, which all have. `meanwhile` may run while it is compiled."""
    return _once(drive, _driver, drive, arguments, notify, meanwhile)
