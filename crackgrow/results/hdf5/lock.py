"""Keeps a second writer away from a results file."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, SoftFileLock

# One attempt clears away the marker of a writer that has died, and the next takes its place.
_SECONDS_FOR_A_MARKER = 0.5


def _has_locks(folder: Path) -> bool:
    """Some cluster and network file systems do not."""
    if os.name != "posix":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Holds the lock file `path`, or raises filelock's `Timeout`. Without locks, the file's presence is the lock.

    filelock has such a fallback too, but in many of its versions that lets a second writer in.
    """
    if not _has_locks(path.parent):
        with SoftFileLock(path, timeout=_SECONDS_FOR_A_MARKER):
            yield
        return
    with FileLock(path, timeout=0):
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()
