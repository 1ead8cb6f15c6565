"""The cores and the memory that this process may use. In a container or a batch job, its control groups say."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

from crackgrow.errors import InputError

_ROOT = Path("/")
_ASSUMED_BYTES = 16e9


def _words(path: Path) -> list[list[str]]:
    try:
        return [line.split() for line in path.read_text(encoding="utf-8", errors="replace").splitlines()]
    except OSError:
        return []


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, whose limits also hold."""
    entries = (" ".join(line).split(":", 2) for line in _words(_ROOT / "proc/self/cgroup"))
    # Version 2 has one tree, which is listed without a controller's name.
    own = {name: PurePosixPath(entry[2]) for entry in entries if len(entry) == 3 for name in entry[1].split(",")}
    for mount in _words(_ROOT / "proc/self/mountinfo"):
        if mount[-3:-2] == ["cgroup2"]:
            group = own.get("")
        elif mount[-3:-2] == ["cgroup"] and controller in mount[-1].split(","):
            group = own.get(controller)
        else:
            continue
        # A container may be shown its own branch of the tree alone.
        branch, folder = mount[3], _ROOT / mount[4].lstrip("/")
        inner = group.relative_to(branch) if group and group.is_relative_to(branch) else PurePosixPath()
        yield from (folder / part for part in (inner, *inner.parents))


def _limit(path: Path) -> float:
    """No limit is written as "max" or as -1."""
    with suppress(IndexError, ValueError):
        if (value := int(_words(path)[0][0])) > 0:
            return value
    return math.inf


@cache
def available_cores() -> int:
    """Within the process's affinity and its container's quota."""
    import loky

    return loky.cpu_count()


@cache
def available_memory() -> float:
    """In bytes."""
    try:
        installed: float = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        installed = _ASSUMED_BYTES
    names = "memory.max", "memory.high", "memory.limit_in_bytes"
    return min([installed, *(_limit(group / name) for group in _groups("memory") for name in names)])


def check_memory(needed: float, subject: str, advice: str) -> None:
    """Refuses what would take more than half of the memory. Beyond a container's limit a process is killed unwarned."""
    if needed > available_memory() / 2:
        raise InputError(
            f"{subject} need about {needed / 1e9:,.2f} GB, too much to hold in memory "
            f"(the limit is half of {available_memory() / 1e9:,.2f} GB); {advice}"
        )
