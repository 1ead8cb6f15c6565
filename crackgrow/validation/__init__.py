"""Recomputes published tables."""

from collections.abc import Iterable

from crackgrow.case.registry import check_groups
from crackgrow.errors import InputError, nearest
from crackgrow.validation.check import Group

__all__ = ["GROUPS", "validate"]

GROUPS = tuple(check_groups)
_OF_PAPERS = ("plates", "t-joints", "asme", "ramberg-osgood", "notch", "biaxial")


def validate(groups: str | Iterable[str] = _OF_PAPERS) -> list[Group]:
    """The checks, the caveats and the compared lives of each group: the papers', unless given. `GROUPS` has all."""
    names = [name.strip().lower() for name in ([groups] if isinstance(groups, str) else groups)]
    for name in names:
        if name not in GROUPS:
            raise InputError(f"group: unknown group '{name}'; {nearest(name, GROUPS)}")
    return [check_groups[name]() for name in dict.fromkeys(names)]
