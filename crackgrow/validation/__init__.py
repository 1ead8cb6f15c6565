"""Recomputes published tables."""

from collections.abc import Iterable
from importlib import import_module

from crackgrow.errors import InputError, nearest
from crackgrow.validation.check import Group

__all__ = ["GROUPS", "validate"]

GROUPS = ("plates", "t-joints", "asme", "ramberg-osgood", "notch", "biaxial")


def validate(groups: str | Iterable[str] = GROUPS) -> list[Group]:
    """The checks, the caveats and the compared lives of each group."""
    names = [name.strip().lower() for name in ([groups] if isinstance(groups, str) else groups)]
    for name in names:
        if name not in GROUPS:
            raise InputError(f"group: unknown group '{name}'; {nearest(name, GROUPS)}")
    return [import_module(f"{__name__}.{name.replace('-', '_')}").recompute() for name in dict.fromkeys(names)]
