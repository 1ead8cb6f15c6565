"""Keeps compiled functions on disk, and loads only what is whole and current.

Numba's own cache watches only the file that defines a function, and runs whatever bytes it finds: one flipped bit can
change a life. Here a file's name holds a digest of every kernel source, the processor and the signature, so a stale
file is never looked up. Its first bytes are a digest of its name and its content, so a damaged one is compiled again.

Numba has no public way to do this. If its private names move, every function is compiled afresh.
"""

import gc
import hashlib
import pickle
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import codegen, compiler, serialize
from numba.misc.appdirs import user_cache_dir

import crackgrow_kernels

_SEAL_BYTES = hashlib.sha256().digest_size
# Each is some tens of kB.
_MOST_FILES = 2000


def processor_features() -> str:
    """Those that Numba compiles for."""
    chosen = numba.config.CPU_FEATURES
    return codegen.get_host_cpu_features() if chosen is None else chosen


@cache
def has_avx512() -> bool:
    """Whether code is compiled for 512-bit registers."""
    return "+avx512f" in processor_features()


def _digest(*things: Any) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:20]


def _folders() -> list[Path]:
    """All are read, and the first that can be is written. Each serves this installation alone."""
    own, name = crackgrow_kernels.FOLDER / "__pycache__", f"crackgrow-{_digest(crackgrow_kernels.FOLDER)}"
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, name)]
    return [own, Path(user_cache_dir("numba", False), name)]


def writable_folder() -> Path | None:
    """Where compiled code will be kept, if anywhere."""
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _prune(folder: Path) -> None:
    """Deletes what was compiled from other sources, and the oldest of too many."""
    files = sorted(folder.glob("*.nbc"), key=lambda path: path.stat().st_mtime, reverse=True)
    for place, path in enumerate(files):
        if place >= _MOST_FILES or not path.name.startswith(crackgrow_kernels.IMPORTED_SOURCES):
            path.unlink()


class _SealedFile:
    """Stands in for a Numba dispatcher's cache. It can only save time: whatever goes wrong is passed over."""

    cache_path = None

    def __init__(self, function: Any, variant: str, allocates: bool, if_missing: Callable[[], None]) -> None:
        processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name(), processor_features()
        versions = numba.__version__, llvmlite.__version__, numba.config.PYVERSION
        key = _digest(processor, versions, variant)
        self._name = f"{crackgrow_kernels.IMPORTED_SOURCES}.{function.__qualname__}.{key}.nbc"
        self._allocates, self._if_missing = allocates, if_missing

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._name.encode() + content).digest()

    def _load(self, context: Any) -> Any:
        for folder in _folders():
            with suppress(Exception):
                stored = (folder / self._name).read_bytes()
                seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
                if seal == self._seal(content):
                    # This imports all that Numba can compile, which takes half a second. Only its allocator needs it.
                    if self._allocates:
                        context.refresh()
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := self._load(context)) is None:
            self._if_missing()
        return found or self._load(context)

    def save_overload(self, signature: Any, result: Any) -> None:
        # After an update, a module that was imported late may be of the new sources.
        is_mixed = crackgrow_kernels.digest_of_sources() != crackgrow_kernels.IMPORTED_SOURCES
        if is_mixed or result.library.has_dynamic_globals or not (folder := writable_folder()):
            return
        scratch = folder / f"{crackgrow_kernels.IMPORTED_SOURCES}.{uuid.uuid4().hex}.nbc"
        with suppress(Exception):
            content = serialize.dumps(result._reduce())
            scratch.write_bytes(self._seal(content) + content)
            scratch.replace(folder / self._name)
            _prune(folder)


class OptimisedOnce(codegen.JITCodeLibrary):
    """Numba optimises each function by itself, and then the whole module, which does all of that again."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self.codegen.target_data)


class _QuickCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = OptimisedOnce(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        # Hardly any of the many objects that this makes are garbage, and looking for that takes a tenth of the time.
        collects = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collects:
                gc.enable()


def known_options(**options: bool) -> dict[str, bool]:
    """Those of Numba's undocumented options that it still has."""
    with suppress(Exception):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return {}


def compiled(function: Any, signature: Any, if_missing: Callable[[], None], *, allocates: bool, **options: Any) -> Any:
    """The function for this one signature, from disk if it is there. If not, `if_missing` may first put it there.

    One that never `allocates` an array is compiled without reference counts.
    """
    try:
        dispatcher = numba.njit(nogil=True, _nrt=allocates, pipeline_class=_QuickCompiler, **options)(function)
        if not hasattr(dispatcher, "_cache"):
            if_missing()
        dispatcher._cache = _SealedFile(function, f"{signature} {options}", allocates, if_missing)
        dispatcher.compile(signature)
    except Exception:
        if_missing()
        dispatcher = numba.njit(nogil=True, **options)(function)
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
