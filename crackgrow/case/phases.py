"""`[[phases]]`: parts of a life, one after another, in each of which some of the case's tables are changed.

A phase holds only what it changes. Every other number is the case's own, so a sample keeps its draws.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import wraps
from itertools import accumulate
from types import SimpleNamespace
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, create_model, model_validator

from crackgrow.case.attachments import given_at
from crackgrow.case.batch import Assumption
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.time_units import Calendar, count_from_start, counting_in, rates_in_force
from crackgrow.case.values import Fault, Values
from crackgrow.errors import InputError, nearest

MOST_PHASES = 100
_FIXED = "must be one fixed count or time, since a later phase has another load.cycles_per"
_Said = TypeVar("_Said", Fault, Assumption, str, tuple[str, str])


def _given_keys(_: Any, given: Any) -> Any:
    return {key: value for key, value in given.items() if value is not None} if isinstance(given, Mapping) else given


def changes_to(table: type[Section]) -> Any:
    """A table with the same keys, of which none is required and none has a default. No rule ties them together."""
    fields: dict[str, Any] = {
        name: ((Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation) | None, None)  # type: ignore[operator]
        for name, field in table.model_fields.items()
    }
    rules = table.__pydantic_decorators__.model_validators.keys() - Section.__pydantic_decorators__.model_validators
    no_rule: Any = classmethod(_given_keys)
    lifted: Any = {name: model_validator(mode="before")(no_rule) for name in rules}
    return create_model(f"{table.__name__}Changes", __base__=table, __validators__=lifted, **fields)


def _rates_of(phase: Any, of_case: Mapping[str, float]) -> dict[str, float]:
    with counting_in(given_at(phase, "load.cycles_per")):
        return {**of_case, **rates_in_force()}


def calendar_of(phases: Sequence[Any], of_case: Mapping[str, float]) -> Calendar:
    """Of phases that may be yet to be validated. It has the units that they all have."""
    rates = [_rates_of(phase, of_case) for phase in phases]
    rates = [{unit: own[unit] for unit in rates[0] if all(unit in each for each in rates)} for own in rates]
    while len(rates) > 1 and rates[-2] == rates[-1]:
        rates.pop()
    lengths = []
    for i, own in enumerate(rates[:-1]):
        with counting_in(own):
            try:
                lengths.append(Quantity("cycle").to_bare(given_at(phases[i], "cycles")))
            except ValueError:
                raise InputError(f"phases.{i}.cycles: {_FIXED}") from None
    return Calendar(rates[-1], zip(accumulate(lengths), rates, strict=False))


def check_fixed_lengths(case: Any, given: Container[str]) -> None:
    """Nor may a caller's arrays, which have the paths `given`, or `[solve]` vary a length that `calendar_of` needs."""
    for path in (f"phases.{i}.cycles" for i in range(len(case.cycles_per.earlier))):
        if path in given or (case.solve and case.solve.path == path):
            raise InputError(f"{path}: {_FIXED}")


def count_through(phases: Any) -> None:
    """While their case is validated, lets its times be those of a life in these phases."""
    if isinstance(phases, list | tuple) and phases and all(isinstance(x, Mapping | Phase) for x in phases):
        count_from_start(calendar_of(phases, rates_in_force()))


class Phase(Section):
    """A subclass adds a field for each of its `tables`, whose type is made by `changes_to`."""

    tables: ClassVar[tuple[str, ...]] = ()

    name: str | None = None
    cycles: Annotated[Number, Quantity("cycle", above=0)] | None = None
    # The paths of keys of the case that do not apply in this phase.
    without: list[str] | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _count_at_own_rates(cls, given: Any, handler: Any) -> Any:
        with counting_in(_rates_of(given, rates_in_force()) or None):
            return handler(given)

    def own(self, table: str) -> dict[str, Any]:
        """The keys of a table that it gives."""
        return {key: value for key, value in getattr(self, table) or () if value is not None}

    def superseded(self, table: str, of_case: Any) -> Iterable[str]:
        """The keys of the case's table that cannot go with its own."""
        return ()

    def changes(self, case: Any) -> dict[str, dict[str, Any]]:
        """By table, the keys that are not the case's. One that does not apply is back at its default."""
        found = {}
        for table in self.tables:
            fields = type(getattr(case, table)).model_fields
            left_out = [key for name, _, key in (path.partition(".") for path in self.without or ()) if name == table]
            keys = (*self.superseded(table, getattr(case, table)), *left_out)
            found[table] = {key: fields[key].default for key in keys} | self.own(table)
        return {table: keys for table, keys in found.items() if keys}

    def applied(self, period: "Period") -> "Period":
        """A last chance to adjust the phase as a case of its own."""
        return period

    def check(self, case: Any) -> None:
        """Holds each changed table to its own rules."""
        known = [f"{table}.{key}" for table in self.tables for key in type(getattr(case, table)).model_fields]
        for path in (path for path in self.without or () if path not in known):
            raise InputError(f"without: unknown key '{path}'; {nearest(path, known)}")
        for table, keys in self.changes(case).items():
            schema, whole = type(getattr(case, table)), dict(getattr(case, table)) | keys
            try:
                schema.model_validate({key: value for key, value in whole.items() if value is not None})
            except ValueError as error:
                raise InputError(f"{table}: {first_cause(error)}") from None


def first_cause(error: ValueError) -> str:
    """Of one of pydantic's errors, or of any other."""
    if not hasattr(error, "errors"):
        return str(error)
    first = error.errors()[0]
    place = ".".join(map(str, first["loc"]))
    return f"{place}: " * bool(place) + first["msg"].removeprefix("Value error, ")


def _checked(phase: Phase, info: ValidationInfo) -> Phase:
    """The case's own tables come first, and one that is bad has an error of its own."""
    if info.data.keys() >= set(phase.tables):
        phase.check(SimpleNamespace(**info.data))
    return phase


def _check_lengths(phases: list[Any]) -> list[Any]:
    for i in (i for i, phase in enumerate(phases[:-1]) if phase.cycles is None):
        raise ValueError(f"give phases.{i}.cycles; only the last phase may go on to the end of the life")
    return phases


def list_of(phase: type[Phase]) -> Any:
    """The type of a case's `phases`, which must follow the tables that they change."""
    checked: Any = Annotated[phase, AfterValidator(_checked)]
    return Annotated[list[checked], Field(min_length=1, max_length=MOST_PHASES), AfterValidator(_check_lengths)] | None


class _OfPhase(Values):
    """Values in which a phase's own numbers have taken the place of the case's."""


class Period(NamedTuple):
    """A phase as a case of its own, and the cycles from the start of the life to its end."""

    case: Any
    values: Values
    until: Any = np.inf


def _changed(case: Any, changes: Mapping[str, Mapping[str, Any]]) -> Any:
    tables = {table: getattr(case, table).model_copy(update=keys) for table, keys in changes.items()}
    return Section.model_copy(case, update=tables)


def phase_cases(case: Any) -> list[Any]:
    """The case as it is in each of its phases; or itself, if it has none."""
    return [_changed(case, phase.changes(case)) for phase in getattr(case, "phases", None) or ()] or [case]


def periods(case: Any, values: Values) -> list[Period]:
    """One for each phase; or one for the whole life."""
    if not case.phases or isinstance(values, _OfPhase):
        return [Period(case, values)]
    found: list[Period] = []
    for i, phase in enumerate(case.phases):
        changes, prefix = phase.changes(case), f"phases.{i}."
        gone = ("phases.", *(f"{table}.{key}." for table, keys in changes.items() for key in keys))
        numbers = {path: value for path, value in values.items() if not f"{path}.".startswith(gone)}
        numbers |= {path.removeprefix(prefix): value for path, value in values.items() if path.startswith(prefix)}
        until = numbers.pop("cycles", np.inf) + (found[-1].until if found else 0.0)
        found.append(phase.applied(Period(_changed(case, changes), _OfPhase(numbers, values.samples), until)))
    return found


def _attributed(said: _Said, i: int, own: tuple[str, ...]) -> _Said:
    """Names the phase, if this is about a key that it gives."""
    text = said if isinstance(said, str) else said[0]
    if not text.replace(":", ".").startswith(own) and f"{text}." not in own:
        return said
    text = f"phases.{i}.{text}"
    if isinstance(said, str):
        return text
    kind: Any = type(said)
    return kind(text, *said[1:]) if isinstance(said, Fault | Assumption) else (text, said[1])


def in_each_phase(method: Callable[[Any, Values], Iterable[_Said]]) -> Callable[[Any, Values], Iterator[_Said]]:
    """Marks a method of a case that yields faults or remarks, so that it yields those of every phase."""

    @wraps(method)
    def apply(case: Any, values: Values) -> Iterator[_Said]:
        if not case.phases or isinstance(values, _OfPhase):
            yield from method(case, values)
            return
        seen = set()
        for i, period in enumerate(periods(case, values)):
            own = tuple(f"{table}.{key}." for table, keys in case.phases[i].changes(case).items() for key in keys)
            try:
                found = [_attributed(said, i, own) for said in method(period.case, period.values)]
            except InputError as error:
                if not str(error).startswith(tuple(path.partition(".")[0] for path in own)):
                    raise
                raise InputError(f"phases.{i}.{error}") from None
            yield from (said for said in found if isinstance(said, Fault) or said not in seen)
            seen |= {said for said in found if not isinstance(said, Fault)}

    return apply
