"""The files that a command writes: never over another by accident."""

from collections.abc import Iterable
from pathlib import Path

from crackgrow.errors import InputError
from crackgrow.results.files import check_writable as check_writable
from crackgrow.results.files import replacing


def same_file(one: Path, other: Path) -> bool:
    """Whether two names lead to one file, which need not exist yet."""
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def check_apart(path: Path, others: Iterable[Path | None]) -> None:
    """Refuses to write to a file that the same command reads or writes, whatever --force says."""
    if any(other is not None and same_file(path, other) for other in others):
        raise InputError(f"{path}: this command also uses that file; name another to write")


def write_whole(path: Path, content: bytes, force: bool) -> None:
    """An older file of that name survives a failure."""
    with replacing(path, force) as scratch:
        scratch.write_bytes(content)
