"""Writes a file whole or not at all, never over another by accident, and names it in any failure."""

import errno
import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from crackgrow.errors import InputError


def check_place(path: Path) -> None:
    """Refuses a path at which no file can be."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file to write")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not an ordinary file")


def check_writable(path: Path, force: bool) -> None:
    """Refuses a path before any work is done."""
    check_place(path)
    if path.exists() and not force:
        raise InputError(f"{path}: the file exists; use --force (force=True) to overwrite it")
    if not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"{path}: cannot be written (the folder is read-only)")


@contextmanager
def naming(path: Path, advice: str = "") -> Iterator[None]:
    """A failed write names no file, or a scratch one. This names the user's."""
    try:
        yield
    except OSError as error:
        code = error.errno or errno.EIO
        raise OSError(code, f"{path}: cannot be written ({os.strerror(code)}){advice}") from error


@contextmanager
def replacing(path: Path, force: bool) -> Iterator[Path]:
    """A scratch file to fill, which then takes the place of `path`. An older file of that name survives a failure."""
    check_writable(path, force)
    target = path.resolve()
    scratch = target.with_name(f".crackgrow-{uuid.uuid4().hex}.part")
    try:
        with naming(path):
            yield scratch
            scratch.replace(target)
    finally:
        with suppress(OSError):
            scratch.unlink()


def same_file(one: Path, other: Path) -> bool:
    """Whether two names lead to one file, which need not exist yet."""
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def check_apart(path: Path, others: Iterable[Path | None]) -> None:
    """Refuses to write to a file that the same command reads or writes, whatever --force says."""
    if any(other is not None and same_file(path, other) for other in others):
        raise InputError(f"{path}: this run also uses that file; name another to write")


def write_whole(path: Path, content: bytes, force: bool) -> None:
    """An older file of that name survives a failure."""
    with replacing(path, force) as scratch:
        scratch.write_bytes(content)
