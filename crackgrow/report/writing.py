"""Writes a file whole or not at all, and never over another by accident."""

import os
from collections.abc import Iterable
from pathlib import Path

from crackgrow.errors import InputError


def same_file(one: Path, other: Path) -> bool:
    """Whether two names lead to one file, which need not exist yet."""
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def check_apart(path: Path, others: Iterable[Path | None]) -> None:
    """Refuses to write to a file that the same command reads or writes, whatever --force says."""
    if any(other is not None and same_file(path, other) for other in others):
        raise InputError(f"{path}: this command also uses that file; name another to write")


def check_writable(path: Path, force: bool) -> None:
    """Refuses a path before any work is done."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file to write")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not an ordinary file")
    if path.exists() and not force:
        raise InputError(f"{path}: the file exists; use --force (force=True) to overwrite it")
    if not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"{path}: cannot be written (the folder is read-only)")


def write_whole(path: Path, content: bytes, force: bool) -> None:
    """An older file of that name survives a failure."""
    check_writable(path, force)
    target = path.resolve()
    scratch = target.with_name(f".crackgrow-{os.getpid()}.part")
    try:
        scratch.write_bytes(content)
        scratch.replace(target)
    except OSError as error:
        raise OSError(error.errno, f"{path}: cannot be written ({error.strerror})") from error
    finally:
        scratch.unlink(missing_ok=True)
