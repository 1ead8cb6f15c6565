"""Keeps compiled functions on disk, and loads only what is whole and current.

Numba's own cache watches only the file that defines a function, and runs whatever bytes it finds: one flipped bit can
change a life. Here a file's name holds a digest of every kernel source, the processor and the signature, so a stale
file is never looked up. Its first bytes are a digest of its name and its content, so a damaged one is compiled again.

Numba has no public way to do this. If its private names move, every function is compiled afresh.
"""

import hashlib
import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

_SEAL_BYTES = hashlib.sha256().digest_size


@cache
def _environment() -> bytes:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    processor = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten()
    settings = processor, numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.__version__, llvmlite.__version__
    return hashlib.sha256(repr(settings).encode() + b"".join(path.read_bytes() for path in sources)).digest()


class _SealedFile:
    """Stands in for a Numba dispatcher's cache. It can only save time: whatever goes wrong is passed over."""

    def __init__(self, function: Any, variant: str, allocates: bool, announce: Callable[[], None]) -> None:
        from numba.core.caching import CompileResultCacheImpl

        # Numba uses the user's cache folder where the package is read-only, and raises if there is none.
        self._numba = CompileResultCacheImpl(function)
        self.cache_path = self._numba.locator.get_cache_path()
        key = hashlib.sha256(_environment() + variant.encode()).hexdigest()[:20]
        self._path = Path(self.cache_path, f"{self._numba.filename_base}.{key}.nbc")
        self._allocates, self._announce = allocates, announce

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._path.name.encode() + content).digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            stored = self._path.read_bytes()
            seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
            if seal == self._seal(content):
                # This imports all that Numba can compile, which takes half a second. Only its allocator needs it.
                if self._allocates:
                    context.refresh()
                return self._numba.rebuild(context, pickle.loads(content))
        self._announce()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        scratch = self._path.with_name(f"{uuid.uuid4().hex}.part")
        with suppress(Exception):
            from numba.core.serialize import dumps

            if self._numba.check_cachable(result):
                content = dumps(self._numba.reduce(result))
                scratch.write_bytes(self._seal(content) + content)
                scratch.replace(self._path)
        with suppress(OSError):
            scratch.unlink()


def known_options(**options: bool) -> dict[str, bool]:
    """Those of Numba's undocumented options that it still has."""
    with suppress(Exception):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return {}


def compiled(function: Any, signature: Any, announce: Callable[[], None], *, allocates: bool, **options: Any) -> Any:
    """The function for this one signature, from disk if it is there; otherwise `announce` is called first.

    One that never `allocates` an array is compiled without reference counts.
    """
    try:
        dispatcher = numba.njit(nogil=True, _nrt=allocates, **options)(function)
        if not hasattr(dispatcher, "_cache"):
            announce()
        dispatcher._cache = _SealedFile(function, f"{signature} {options}", allocates, announce)
        dispatcher.compile(signature)
    except Exception:
        announce()
        dispatcher = numba.njit(nogil=True, **options)(function)
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
