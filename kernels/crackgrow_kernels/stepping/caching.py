"""Numba's disk cache, made safe for code that spans files.

Numba watches only the file that defines a cached function. So each compiled function here is a copy whose name, and
hence whose cache file, holds a digest of every kernel source, the processor and the model. A stale entry is never
looked up, and no two variants share an index that concurrent processes could cross.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import FunctionCache


@cache
def _environment() -> bytes:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    processor = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten()
    settings = repr((processor, numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.__version__))
    return hashlib.sha256(settings.encode() + b"".join(path.read_bytes() for path in sources)).digest()


@cache
def has_avx512() -> bool:
    """Whether code is compiled for 512-bit registers."""
    features = numba.config.CPU_FEATURES
    return "+avx512f" in (llvmlite.binding.get_host_cpu_features().flatten() if features is None else features)


def keyed_copy(function: Any, variant: str = "", **names: Any) -> Any:
    """A copy of the function with a cache file of its own, in which `names` replace globals."""
    copy = FunctionType(function.__code__, function.__globals__ | names, function.__name__)
    digest = hashlib.sha256(_environment() + variant.encode()).hexdigest()[:20]
    copy.__qualname__ = f"{function.__name__}_{digest}"
    return copy


class _Cache(FunctionCache):
    """A cache that can only save time: a file that is damaged, or cannot be written, is passed over."""

    def __init__(self, function: Any, announce: Callable[[], None]) -> None:
        super().__init__(function)
        self._announce = announce

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import all that it can compile, which takes half a second. These functions need none of it.
        try:
            found = self._load_overload(signature, context)
        except Exception:
            found = None
            with suppress(OSError):
                self.flush()
        if found is None:
            self._announce()
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


def compile_once(function: Any, signature: Any, announce: Callable[[], None], **options: Any) -> Any:
    """The compiled function, from disk if it is there; otherwise `announce` is called first.

    Numba uses the user's cache folder where the package is read-only. With no folder at all, nothing is kept.
    """
    compiled = numba.njit(error_model="numpy", nogil=True, _nrt=False, **options)(function)
    try:
        compiled._cache = _Cache(function, announce)
    except RuntimeError:
        announce()
    compiled.compile(signature)
    compiled.disable_compile()
    return compiled
