"""What lets a results file survive an interrupted write: a draft of the library's edits, a journal and a lock."""

import io
import json
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, SoftFileLock

from crackgrow.results.files import write_whole

# One attempt clears away the marker of a writer that has died, and the next takes its place.
_SECONDS_FOR_A_MARKER = 0.5
_JOURNAL_MARK = b"crackgrow journal\n"


def _line(record: Any) -> bytes:
    text = json.dumps(record).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def is_journal(path: Path) -> bool:
    """Whether this program made the file."""
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_JOURNAL_MARK)) == _JOURNAL_MARK


def read_journal(path: Path) -> tuple[list[Any], int]:
    """The records before the first damaged one, and the bytes that they take."""
    records, size = [], 0
    with path.open("rb") as file:
        file.seek(len(_JOURNAL_MARK))
        for line in file:
            if not line.endswith(b"\n") or line[:9] != b"%08x " % zlib.crc32(line[9:-1]):
                break
            records.append(json.loads(line[9:]))
            size += len(line)
    return records, size


def write_all(file: Any, data: Any) -> None:
    """Writes to an unbuffered file, which may accept fewer bytes than it is given."""
    left = memoryview(data).cast("B")
    while left:
        left = left[file.write(left) :]


class Journal:
    """Appends records after the first `size` bytes of records in a file, which survives being cut off at any byte."""

    def __init__(self, path: Path, size: int = 0) -> None:
        if not path.exists():
            write_whole(path, _JOURNAL_MARK, force=False)
        self._file = path.open("ab", buffering=0)
        self._file.truncate(len(_JOURNAL_MARK) + size)

    def append(self, record: Any, durable: bool = False) -> None:
        """A record outlives the process at once, and a power cut if it is `durable`."""
        write_all(self._file, _line(record))
        if durable:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()


class Draft(io.RawIOBase):
    """A file whose writes are held in memory until `apply`.

    The library does not survive a failed write: it can crash the process when it later closes the file.
    """

    def __init__(self, original: Any) -> None:
        self._original, self._place = original, 0
        self.size = original.seek(0, io.SEEK_END)
        self.writes: list[tuple[int, bytes]] = []

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._place = offset + (0, self._place, self.size)[whence]
        return self._place

    def truncate(self, size: int | None = None) -> int:
        self.size = self._place if size is None else size
        return self.size

    def write(self, data: Any) -> int:
        content = bytes(data)
        self.writes.append((self._place, content))
        self._place += len(content)
        self.size = max(self.size, self._place)
        return len(content)

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        start, stop = self._place, self._place + len(view)
        self._original.seek(start)
        view[:] = self._original.read(len(view)).ljust(len(view), b"\0")
        for offset, content in self.writes:
            low, high = max(offset, start), min(offset + len(content), stop)
            if low < high:
                view[low - start : high - start] = content[low - offset : high - offset]
        self._place = stop
        return len(view)

    def apply(self, file: Any) -> None:
        """Makes the edits in an unbuffered file."""
        for offset, content in self.writes:
            file.seek(offset)
            write_all(file, content)
        file.truncate(self.size)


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
