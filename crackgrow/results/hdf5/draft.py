"""Lets the HDF5 library edit a file without touching it."""

import io
from typing import Any

from crackgrow.results.hdf5.journal import write_all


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
