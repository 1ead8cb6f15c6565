"""Recomputes published tables."""

from collections.abc import Iterable

from crackgrow.case.registry import check_groups
from crackgrow.errors import InputError, nearest
from crackgrow.validation.check import Group

__all__ = ["GROUPS", "validate"]

GROUPS = tuple(check_groups)


def validate(groups: str | Iterable[str] = ()) -> list[Group]:
    """The checks, the caveats and the compared lives of each group, by default of all `GROUPS`."""
    names = [name.strip().lower() for name in ([groups] if isinstance(groups, str) else groups)]
    for name in names:
        if name not in check_groups:
            raise InputError(f"group: unknown group '{name}'; {nearest(name, check_groups)}")
    return [check_groups[name]() for name in dict.fromkeys(names or check_groups)]
