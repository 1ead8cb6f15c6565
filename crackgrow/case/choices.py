"""Sweeps over named choices, such as `law.preset = { values = [...] }`.

A choice can change which numbers a case has, so each combination is validated as a case of its own.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ValidationError

from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import NotApplicable
from crackgrow.case.variation import Variation
from crackgrow.errors import InputError

MAX_COMBINATIONS = 256
# A run has one of each.
_NEVER_SWEPT = ("analysis", "study.sampling")
# Fields that are typed as text, and name an entry in a file of data.
_LOOKED_UP = ("preset", "curve")
# The keys that lead to a value in a case as it was given.
Place = tuple[Any, ...]


class Choices(NamedTuple):
    """`cases` has one for each combination, with the last axis changing fastest."""

    axes: dict[str, tuple[Any, ...]]
    cases: tuple[Any, ...]
    # For each case, the paths of keys that only other choices take.
    unused: tuple[tuple[str, ...], ...]

    def labels(self) -> dict[str, list[str]]:
        """Each axis's choices as a case file spells them."""
        return {path: [str(v).lower() if isinstance(v, bool) else v for v in axis] for path, axis in self.axes.items()}

    def names(self) -> list[str]:
        """Each combination in words."""
        combinations = product(*self.labels().values())
        return [", ".join(f"{path} = {v}" for path, v in zip(self.axes, each, strict=True)) for each in combinations]

    def notes(self) -> Iterator[str]:
        """Which keys were left out of which combinations."""
        for name, paths in zip(self.names(), self.unused, strict=True):
            if paths:
                yield f"With {name}, these keys do not apply and are not used: {', '.join(paths)}"

    def dump(self, **options: Any) -> dict[str, Any]:
        """One dictionary from which all the cases can be made again."""
        return self._shared([case.model_dump(**options | {"exclude_none": True}) for case in self.cases], "")

    def _shared(self, tables: Sequence[Any], prefix: str) -> Any:
        if isinstance(tables[0], list | tuple):
            return list(self._shared([dict(enumerate(items)) for items in tables], prefix).values())
        shared = {}
        has_choice = any(path.rpartition(".")[0] == prefix[:-1] for path in self.axes)
        for key in dict.fromkeys(key for table in tables for key in table):
            path, held = f"{prefix}{key}", [table[key] for table in tables if key in table]
            is_given = len(held) == len(tables) or any(path in paths for paths in self.unused)
            if path in self.axes:
                shared[key] = {"values": list(self.axes[path])}
            elif any(axis.startswith(f"{path}.") for axis in self.axes):
                shared[key] = self._shared(held, f"{path}.")
            elif is_given and all(each == held[0] for each in held):
                shared[key] = held[0]
            # Beside a choice, what differs was filled in by that choice, as a preset's constants are.
            elif not (has_choice and prefix):
                raise InputError(f"{path}: is read differently for each of the choices swept; run them apart")
        return shared


def attributed(choices: Choices | None, said: Sequence[Iterable[str]]) -> list[str]:
    """What was said of each combination. What is not true of all names its own."""
    each = [list(lines) for lines in said]
    if choices is None:
        return each[0]
    shared = set.intersection(*map(set, each))
    named = zip(choices.names(), each, strict=True)
    found = [line if line in shared else f"With {name}: {line}" for name, lines in named for line in lines]
    return list(dict.fromkeys(found))


def _members(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for inner in get_args(annotation):
            yield from _members(inner)


class _Field(NamedTuple):
    name: str
    is_choice: bool
    sections: tuple[type[Section], ...]


@cache
def choice_fields(schemas: tuple[type[BaseModel], ...]) -> dict[str, _Field]:
    """Those that are a choice or may hold one, by their names in lower case."""
    found = {}
    for name, field in (item for schema in schemas for item in schema.model_fields.items()):
        members = list(_members(field.annotation))
        tables = (each for each in members if isinstance(each, type) and issubclass(each, Section))
        sections = tuple(each for each in tables if not issubclass(each, Variation))
        is_choice = any(
            each is bool or get_origin(each) is Literal or (each is str and name in _LOOKED_UP) for each in members
        )
        if is_choice or sections:
            found[name.lower()] = _Field(name, is_choice, sections)
    return found


def _quantity_in(annotations: Iterable[Any]) -> Quantity | None:
    for annotation in annotations:
        found = annotation if isinstance(annotation, Quantity) else _quantity_in(get_args(annotation))
        if found:
            return found
    return None


@cache
def quantities_of(schema: type[BaseModel]) -> dict[str, Quantity | None]:
    """Of each field; None for one that is no number."""
    return {name: _quantity_in([*field.metadata, field.annotation]) for name, field in schema.model_fields.items()}


def swept_choices(
    schemas: tuple[type[BaseModel], ...], given: Any, prefix: str = "", place: Place = ()
) -> Iterator[tuple[str, Place, Any]]:
    """The path, the place and the list of each sweep over choices, in a case that is yet to be validated."""
    if isinstance(given, list | tuple):
        for index, item in enumerate(given):
            yield from swept_choices(schemas, item, f"{prefix}{index}.", (*place, index))
    elif isinstance(given, Mapping):
        fields = choice_fields(schemas)
        for key, value in given.items():
            if isinstance(value, Mapping | list | tuple) and (field := fields.get(str(key).strip().lower())):
                keys = [str(each).strip().lower() for each in value] if isinstance(value, Mapping) else []
                if field.is_choice and keys == ["values"]:
                    yield prefix + field.name, (*place, key), next(iter(dict(value).values()))
                elif field.sections:
                    yield from swept_choices(field.sections, value, f"{prefix}{field.name}.", (*place, key))


def choices_made(section: Any) -> Iterator[Any]:
    """Every named choice in a case that has been validated, in order."""
    schemas: Any = (type(section),)
    for field in choice_fields(schemas).values():
        held = getattr(section, field.name)
        for item in held if isinstance(held, list | tuple) else [held]:
            yield from choices_made(item) if isinstance(item, Section) else [item if field.is_choice else item is None]


def _with(table: Any, place: Place, value: Any) -> Any:
    if not place:
        return value
    copy: Any = dict(table) if isinstance(table, Mapping) else list(table)
    copy[place[0]] = _with(table[place[0]], place[1:], value)
    return copy


def _without(table: Any, place: Place, name: str) -> Any:
    if place:
        return _with(table, place[:1], _without(table[place[0]], place[1:], name))
    return {key: value for key, value in table.items() if str(key).strip().lower() != name.lower()}


def _chosen(case: Any, path: str) -> Any:
    for key in path.split("."):
        case = case[int(key)] if key.isdigit() else getattr(case, key)
    return case


def without_unused_keys(
    given: Any, tables: Mapping[str, Place], validate: Callable[[Any], Any]
) -> tuple[Any, Any, list[str]]:
    """The case, what it was made from, and the keys beside a swept choice that had to be left out."""
    unused: list[str] = []
    while True:
        try:
            return validate(given), given, unused
        except ValidationError as error:
            cause = error.errors()[0].get("ctx", {}).get("error")
            table, _, key = cause.path.rpartition(".") if isinstance(cause, NotApplicable) else ("", "", "")
            if not key or table not in tables or f"{table}.{key}" in unused:
                raise
            given = _without(given, tables[table], key)
            unused.append(f"{table}.{key}")


def expand(given: Any, swept: Sequence[tuple[str, Place, Any]], validate: Callable[[Any], Any]) -> tuple[Choices, Any]:
    """The cases, and the first of them as it would be given alone."""
    for path, _, listed in swept:
        if path in _NEVER_SWEPT:
            raise InputError(f"{path}: cannot be swept")
        if not isinstance(listed, list | tuple) or not listed or not all(isinstance(v, str | bool) for v in listed):
            raise InputError(f"{path}: values must be a list of names in quotes, or of true and false")
    paths, places, lists = zip(*swept, strict=True)
    if (count := math.prod(map(len, lists))) > MAX_COMBINATIONS:
        raise InputError(f"{', '.join(paths)}: {count:,} combinations of choices; the limit is {MAX_COMBINATIONS}")
    tables = {path.rpartition(".")[0]: place[:-1] for path, place in zip(paths, places, strict=True)}
    made = []
    for combination in product(*lists):
        for place, value in zip(places, combination, strict=True):
            given = _with(given, place, value)
        made.append(without_unused_keys(given, tables, validate))
    cases, givens, unused = zip(*made, strict=True)
    for path in sorted(set.intersection(*map(set, unused))):
        raise InputError(f"{path}: does not apply to any of the choices swept")
    axes = {path: tuple(dict.fromkeys(_chosen(case, path) for case in cases)) for path in paths}
    for path, listed in zip(paths, lists, strict=True):
        if len(axes[path]) < len(listed):
            raise InputError(f"{path}: values lists the same choice twice")
    choices = Choices(axes, cases, tuple(map(tuple, unused)))
    # What could not be kept in a results file is refused now, and not after the run.
    choices.dump()
    return choices, givens[0]
