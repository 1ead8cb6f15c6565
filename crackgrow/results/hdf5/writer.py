"""Streams rows into a results file so that a kill or a full disk loses only the rows being written.

The HDF5 library can leave a file unreadable if it is interrupted, so it is kept out of the run. It lays out
`OUT.part` once, with room for every row; rows then go straight to their bytes, and `OUT.journal` lists each
finished run of rows with a checksum. The journal also holds every byte of the layout, which undoes an
interrupted attempt to finish. Only a whole file is ever renamed to `OUT`.
"""

import base64
import io
import math
import os
import zlib
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np
from filelock import Timeout
from numpy.typing import NDArray

from crackgrow.errors import InputError
from crackgrow.results.files import check_place, naming
from crackgrow.results.hdf5.datasets import FORMAT, FORMAT_VERSION, StoredArray, reading
from crackgrow.results.hdf5.interruptions import Draft, Journal, is_journal, locked, read_journal, write_all

_CHANGED = (
    "cannot resume: the case, its data, the inputs, the backend or the version of crackgrow has changed since this "
    "run began; restore them, or start again with --force"
)


class ResultsWriter:
    """The only writer of one results file. `identity` is a digest of all that decides the results."""

    def __init__(self, path: Path, identity: str, *, force: bool, resume: bool) -> None:
        check_place(path)
        self.path = path.resolve()
        self._part, self._journal_path = (Path(f"{self.path}.{suffix}") for suffix in ("part", "journal"))
        # Taking a lock empties its file, so it has a name that no file of the user's has.
        self._lock_path = self.path.with_name(f".{self.path.name}.crackgrow-lock")
        self._identity, self._force, self._resume = identity, force, resume
        self._open = ExitStack()
        # Whether `path` already holds this very run.
        self.finished = False
        self.arrays: dict[str, StoredArray] = {}
        # What `start` was told, and the (start, stop, remarks) of the rows that an earlier run wrote.
        self.description: Any = None
        self.recovered: list[tuple[int, int, Any]] = []
        # What `note` was told, in this run or an earlier one.
        self.notes: dict[str, Any] = {}

    def __enter__(self) -> Self:
        try:
            self._open.enter_context(locked(self._lock_path))
        except Timeout:
            raise InputError(
                f"{self.path}: another run is writing this file; if none is, delete {self._lock_path}"
            ) from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written ({error.strerror})") from None
        try:
            self._take_stock()
        except BaseException:
            self._open.close()
            raise
        return self

    def __exit__(self, *failure: object) -> None:
        self._open.close()

    def _take_stock(self) -> None:
        is_ours = is_journal(self._journal_path)
        for path in self._journal_path, self._part:
            if path.is_symlink() or (path.exists() and not is_ours):
                raise InputError(f"{path}: is in the way, and no run left it; move it, or write to another name")
        records, size = read_journal(self._journal_path) if is_ours else ([], 0)
        unfinished = bool(records) and self._part.is_file()
        if unfinished and self._resume:
            if records[0]["identity"] != self._identity:
                raise InputError(f"{self.path}: {_CHANGED}")
            self._force = self._force or records[0]["force"]
        elif unfinished and not self._force:
            raise InputError(f"{self.path}: an unfinished run is here; use --resume to finish it or --force to restart")
        elif self._resume and self.path.exists():
            with reading(self.path) as file:
                self.finished = file.attrs["identity"] == self._identity
            if self.finished:
                self._journal_path.unlink(missing_ok=True)
                return
            if not self._force:
                raise InputError(f"{self.path}: {_CHANGED}")
        if self.path.exists() and not self._force:
            raise InputError(f"{self.path}: the file exists; use --force (force=True) to overwrite it")
        if unfinished and self._resume:
            with self._writing():
                self._recover(records, size)

    def _writing(self) -> AbstractContextManager[None]:
        return naming(self.path, "; finished samples are kept; put this right and run again with --resume")

    def _adopt(self, header: Mapping[str, Any], journal_size: int) -> None:
        self.description = header["description"]
        self.arrays = {
            name: StoredArray(self._part, offset, np.dtype(dtype), tuple(shape))
            for name, (offset, dtype, shape) in header["arrays"].items()
        }
        self._file = self._open.enter_context(self._part.open("r+b", buffering=0))
        self._journal = Journal(self._journal_path, journal_size)
        self._open.callback(self._journal.close)

    def _recover(self, records: list[Any], journal_size: int) -> None:
        header = records[0]
        self._adopt(header, journal_size)
        self._file.truncate(header["size"])
        for offset, content in header["layout"]:
            self._file.seek(offset)
            write_all(self._file, zlib.decompress(base64.b64decode(content)))
        # After a power cut the journal may be ahead of the rows. Rows redone since then are listed twice.
        reached, runs = 0, [record for record in records[1:] if isinstance(record, list)]
        self.notes = {record["key"]: record["note"] for record in records[1:] if isinstance(record, dict)}
        for start, stop, checksum, remarks in sorted(runs, key=lambda record: record[:2]):
            if start >= reached and checksum == self._checksum({n: a[start:stop] for n, a in self.arrays.items()}):
                self.recovered.append((start, stop, remarks))
                reached = stop

    def _checksum(self, rows: Mapping[str, NDArray[Any]]) -> int:
        checksum = 0
        for name in self.arrays:
            checksum = zlib.crc32(rows[name].data, checksum)
        return checksum

    def start(self, lay_out: Callable[[Any], Mapping[str, tuple[int, str, tuple[int, ...]]]], description: Any) -> None:
        """Creates the file. `lay_out` reserves the arrays in it, and gives each one's offset, type and shape."""
        with self._writing():
            draft = Draft(io.BytesIO())
            with h5py.File(draft, "w", track_order=True) as file:
                file.attrs["format"] = FORMAT
                arrays = lay_out(file)
            Journal(self._journal_path).close()
            self._part.write_bytes(b"")
            header = {"identity": self._identity, "force": self._force, "description": description, "arrays": arrays}
            self._adopt(header, 0)
            draft.apply(self._file)
            layout = [(offset, base64.b64encode(zlib.compress(content)).decode()) for offset, content in draft.writes]
            self._journal.append(header | {"size": draft.size, "layout": layout}, durable=True)

    def put(self, start: int, stop: int, rows: Mapping[str, NDArray[Any]], remarks: Any) -> None:
        """Stores these rows of every array."""
        packed = {name: np.ascontiguousarray(rows[name], array.dtype) for name, array in self.arrays.items()}
        with self._writing():
            for name, array in self.arrays.items():
                self._file.seek(array.offset + start * math.prod(array.shape[1:]) * array.dtype.itemsize)
                write_all(self._file, packed[name].reshape(-1))
            self._journal.append((start, stop, self._checksum(packed), remarks))

    def note(self, key: str, note: Any) -> None:
        """Keeps a piece of JSON for a run that resumes this one."""
        with self._writing():
            self._journal.append({"key": key, "note": note})

    def finish(self, complete: Callable[[Any], None]) -> None:
        """Lets `complete` add to the file, then moves it into place."""
        with self._writing():
            draft = Draft(self._file)
            with h5py.File(draft, "r+") as file:
                complete(file)
                file.attrs.update(identity=self._identity, format_version=FORMAT_VERSION)
            draft.apply(self._file)
            os.fsync(self._file.fileno())
            self._file.close()
            self._journal.close()
            self._part.replace(self.path)
            self._journal_path.unlink()
