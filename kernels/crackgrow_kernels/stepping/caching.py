"""Compiles a copy of a function for each model, once."""

import hashlib
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba

from crackgrow_kernels import disk_cache


@cache
def has_avx512() -> bool:
    """Whether code is compiled for 512-bit registers."""
    return "+avx512f" in disk_cache.processor_features()


def keyed_copy(function: Any, variant: str = "", **names: Any) -> Any:
    """A copy of the function with a name, and so a cache file, of its own, in which `names` replace globals."""
    copy = FunctionType(function.__code__, function.__globals__ | names, function.__name__)
    copy.__qualname__ = f"{function.__name__}_{hashlib.sha256(variant.encode()).hexdigest()[:20]}"
    return copy


def compile_once(function: Any, signature: Any, announce: Callable[[], None], **options: Any) -> Any:
    """The compiled function, from disk if it is there; otherwise `announce` is called first."""
    if numba.config.DISABLE_JIT:
        raise OSError(
            "NUMBA_DISABLE_JIT is set, and the kernels cannot run without being compiled; "
            'unset it, or use --backend reference (backend="reference")'
        )
    return disk_cache.compiled(function, signature, announce, allocates=False, error_model="numpy", **options)
