"""An append-only file of records that survives being cut off at any byte."""

import json
import os
import zlib
from pathlib import Path
from typing import Any


def _line(record: Any) -> bytes:
    text = json.dumps(record).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def read_journal(path: Path) -> tuple[list[Any], int]:
    """The records before the first damaged one, and the bytes that they take."""
    records, size = [], 0
    with path.open("rb") as file:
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
    """Appends records after the first `size` bytes of a file."""

    def __init__(self, path: Path, size: int = 0) -> None:
        self._file = path.open("ab", buffering=0)
        self._file.truncate(size)

    def append(self, record: Any, durable: bool = False) -> None:
        """A record outlives the process at once, and a power cut if it is `durable`."""
        write_all(self._file, _line(record))
        if durable:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()
