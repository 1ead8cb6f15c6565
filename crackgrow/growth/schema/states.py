"""Loads by name: the profiles of `[load.profiles]`, the `states` of a block, and `[load.histories]`."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section
from crackgrow.errors import InputError, nearest
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.stresses import Coefficients, check_through_wall

MOST_PROFILES, MOST_STATES = 16, 32
_NAME = re.compile(r"[^\W\d][\w-]{0,39}")


class NamedProfile(Section):
    """The stress through the uncracked wall under one unit of a load. A `secondary` one cannot cause collapse."""

    depths: Array | None = None
    stresses: Array | None = None
    coefficients: Coefficients | None = None
    secondary: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.depths is None and self.stresses is None) == (self.coefficients is None):
            raise ValueError("give depths and stresses, or a file, or coefficients")
        if self.coefficients is None:
            check_through_wall(self.depths, self.stresses, "stresses")
        return self


def _by_name(given: Any) -> Any:
    """Names, like keys, may be in any letter case."""
    if not isinstance(given, Mapping):
        return given
    named = {str(name).strip().lower(): value for name, value in given.items()}
    if len(named) < len(given):
        raise ValueError("a name is given twice, in different letter case")
    for name in (name for name in named if not _NAME.fullmatch(name)):
        raise ValueError(f"'{name[:40]}' cannot name a load; use up to 40 letters, digits, _ and -, a letter first")
    return named


def _profiles(given: Any) -> Any:
    named = _by_name(given)
    for name in KINDS.keys() & (named if isinstance(named, Mapping) else ()):
        raise ValueError(f"'{name}' is a kind of load, so it cannot name a profile")
    return named


def quantity_of(name: str) -> Quantity:
    """Of a kind of load, or of the factor on a named profile."""
    return Quantity(KINDS[name].unit if name in KINDS else "")


def amounts(named: Mapping[str, Any], quantity: Callable[[str], Quantity]) -> dict[str, Any]:
    """Numbers by the user's own names, each of which may vary."""
    found = {}
    for name, amount in named.items():
        try:
            found[name] = quantity(name).validate(amount)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return found


def _state(given: Any) -> Any:
    if not isinstance(named := _by_name(given), Mapping):
        raise ValueError("a state is a table of loads, such as { pressure = 10, shock = 1 }")
    return amounts(named, quantity_of)


Profiles = Annotated[dict[str, NamedProfile], BeforeValidator(_profiles), Field(min_length=1, max_length=MOST_PROFILES)]
# A load that a state leaves out is 0 in it.
States = Annotated[
    list[Annotated[dict[str, Any], BeforeValidator(_state)]], Field(min_length=2, max_length=MOST_STATES)
]
Histories = Annotated[dict[str, Array], BeforeValidator(_by_name), Field(min_length=1)]


def check_names(path: str, names: Iterable[str], known: list[str], geometry: str) -> None:
    """`known` are the kinds of load that the geometry takes, and the case's profiles."""
    for name in (name for name in names if name not in known):
        if name in KINDS:
            raise InputError(
                f"{path}.{name}: does not apply to the {geometry} geometry, which takes {', '.join(known)}"
            )
        raise InputError(f"{path}.{name}: names no kind of load and none of load.profiles; {nearest(name, known)}")
