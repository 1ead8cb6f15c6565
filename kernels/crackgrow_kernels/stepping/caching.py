"""Numba's disk cache, made safe for code that spans files.

Numba watches only the file that defines a cached function. So each compiled function here is a copy whose name, and
hence whose cache file, holds a digest of every kernel source, the processor and the model. A stale entry is never
looked up, and no two variants share an index that concurrent processes could cross.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding
import numba
from numba.core import event


@cache
def _environment() -> bytes:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    processor = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten()
    settings = repr((processor, numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.__version__))
    return hashlib.sha256(settings.encode() + b"".join(path.read_bytes() for path in sources)).digest()


def keyed_copy(function: Any, variant: str = "", **names: Any) -> Any:
    """A copy of the function with a cache file of its own, in which `names` replace globals."""
    copy = FunctionType(function.__code__, function.__globals__ | names, function.__name__)
    digest = hashlib.sha256(_environment() + variant.encode()).hexdigest()[:20]
    copy.__qualname__ = f"{function.__name__}_{digest}"
    return copy


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, _: Any) -> None:
        self._announce()

    def on_end(self, _: Any) -> None:
        pass


def compile_once(build: Callable[[bool], Any], announce: Callable[[], None]) -> Any:
    """`build(cache)`, calling `announce` if it really compiles.

    Numba falls back to the user's cache folder where the package is read-only. Where that fails too, or a cache file
    is damaged, the function is compiled for this process alone.
    """
    with event.install_listener("numba:run_pass", _Announcer(announce)):
        try:
            return build(True)
        except numba.core.errors.NumbaError:
            raise
        except Exception:
            return build(False)
