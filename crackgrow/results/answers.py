"""The types that answers are made of. An answer is a `TypedDict` whose annotations give the unit of each number.

It is therefore plain JSON as it stands, and its type is all that is needed to show it in any system of units.
"""

from collections.abc import Iterator
from functools import cache
from types import UnionType
from typing import Annotated, Any, NamedTuple, NotRequired, TypedDict, Union, get_args, get_origin, get_type_hints

from crackgrow.display.unit_systems import Units


class Unit(NamedTuple):
    """A bare unit. None stands for the `unit` that the answer itself names."""

    name: str | None


Cycles = Annotated[float | None, Unit("cycle")]
Length = Annotated[float | None, Unit("mm")]
InOwnUnit = Annotated[float | None, Unit(None)]


class Probability(TypedDict):
    """`value` leaves out the samples without an answer, and `worst_case` counts them in."""

    value: float | None
    lower: float | None
    upper: float | None
    reliability_index: float | None
    worst_case: float | None


class ProbabilityAt(Probability):
    """That of failing by, or in the year to, so many cycles."""

    cycles: Cycles


class Quantile(TypedDict):
    """`worst_case` is there if some samples have no answer."""

    probability: float
    value: InOwnUnit
    worst_case: NotRequired[InOwnUnit]


class Flag(TypedDict):
    """A range of validity that the samples behind an answer left."""

    count: NotRequired[int]
    share: NotRequired[float]
    cycles: Cycles
    meaning: str


Flags = dict[str, Flag]


@cache
def fields_of(kind: Any) -> dict[str, Any]:
    """The type of each key of an answer; none for any other type."""
    return get_type_hints(kind, include_extras=True) if hasattr(kind, "__required_keys__") else {}


def _within(kind: Any) -> Iterator[Any]:
    yield kind
    if get_origin(kind) in (Annotated, NotRequired, Union, UnionType, list):
        for inner in get_args(kind):
            yield from _within(inner)


def unit_of(kind: Any, own: str) -> str:
    """Of a number or a list of them. `own` is the unit that the answer names."""
    units = [each.name for each in _within(kind) if isinstance(each, Unit)]
    return (units[0] or own) if units else ""


def parts_of(kind: Any, table: dict[str, Any]) -> dict[str, Any]:
    """The type of each of the table's keys."""
    for each in _within(kind):
        if get_origin(each) is dict:
            return dict.fromkeys(table, get_args(each)[1])
        if fields_of(each):
            return {key: fields_of(each).get(key) for key in table}
    return dict.fromkeys(table)


def converted(kind: Any, value: Any, units: Units, own: str = "") -> Any:
    """A copy of an answer of this type, in these units."""
    if isinstance(value, list):
        return [converted(kind, item, units, own) for item in value]
    if not isinstance(value, dict):
        return units.convert(value, unit_of(kind, own))
    own = value.get("unit", own)
    found = {key: converted(part, value[key], units, own) for key, part in parts_of(kind, value).items()}
    return found | ({"unit": units.name(own)} if "unit" in value else {})
