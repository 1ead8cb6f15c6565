"""The case: one analysis and its numbers."""

import json
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from crackgrow.case import registry
from crackgrow.case.attachments import Attachment, DataFile, Origin, attach, given_at
from crackgrow.case.batch import Assumption
from crackgrow.case.choices import Choices, attributed, expand, quantities_of, swept_choices
from crackgrow.case.items import Items, Largest
from crackgrow.case.numbers import Quantity
from crackgrow.case.phases import calendar_of
from crackgrow.case.section import Section
from crackgrow.case.sites import SiteCases, Sites, expand_sites
from crackgrow.case.study import Study
from crackgrow.case.targets import Required, SignOff, Solve
from crackgrow.case.time_units import Calendar, counting_in
from crackgrow.case.values import Fault, Values
from crackgrow.case.variation import Distribution, Random, Sweep, parameter_unit
from crackgrow.errors import InputError
from crackgrow.tables.source import Source


class NumberField(NamedTuple):
    """A numeric field and what it holds: a float, a `Variation`, or None where it is unset."""

    quantity: Quantity
    value: Any


_known_numbers: ContextVar[tuple["Case", dict[str, NumberField]] | None] = ContextVar("numbers", default=None)


def _schema_for(given: Mapping[Any, Any]) -> type["Case"]:
    name = next((value for key, value in given.items() if str(key).strip().lower() == "analysis"), "crack-growth")
    return registry.named(name).schema


def _add_numbers(found: dict[str, NumberField], section: Section, prefix: str) -> dict[str, NumberField]:
    for name, quantity in quantities_of(type(section)).items():
        held = getattr(section, name)
        if not (quantity.varies if quantity else held is not None):
            continue
        parts = enumerate(held) if type(held) in (list, tuple) else held.items() if type(held) is dict else None
        for key, item in [(name, held)] if parts is None else [(f"{name}.{own}", item) for own, item in parts]:
            if quantity:
                found[prefix + key] = NumberField(quantity, item)
            elif isinstance(item, Section):
                _add_numbers(found, item, f"{prefix}{key}.")
    for key, quantity, value in section.named_numbers():
        found[prefix + key] = NumberField(quantity, value)
    return found


def _parameter_quantity(name: str, field: NumberField) -> Quantity:
    unit = parameter_unit(name, field.quantity.unit)
    if name in ("std", "cov", "sigma_ln"):
        return Quantity(unit, at_least=0)
    is_signed = name in ("location", "min", "max") or (
        name == "mean" and field.value.distribution in ("normal", "gumbel")
    )
    return Quantity(unit, above=None if is_signed else 0)


class Case(Section):
    """A validated case. `Case(...)` and `Case.model_validate(...)` give the schema that `analysis` names.

    The keywords are the tables of a case file, as dictionaries: `Case(geometry={"thickness": 20}, cracks=[...], ...)`.
    Bad input raises pydantic's `ValidationError`. `run` also takes such a dictionary as it is.
    """

    # The result that a study summarises and ranks by default.
    main_result: ClassVar[str] = "cycles"
    # Whether questions about the sizes of cracks can be asked.
    grows_cracks: ClassVar[bool] = False
    # The keys that may name a table.
    attachments: ClassVar[tuple[Attachment, ...]] = ()

    analysis: str = "crack-growth"
    title: str = ""
    study: Study | None = None
    solve: Solve | None = None
    required: Required | None = None
    report: SignOff | None = None
    sites: Sites | None = None
    # Filled in as tables are read. It is part of the case so that it reaches the results file and the report.
    data_files: tuple[DataFile, ...] | None = None
    # Where named choices are swept, the other fields are those of the first combination.
    _choices: Choices | None = None
    # Likewise, they are those of the first site that can be used.
    _site_cases: SiteCases | None = None
    _origin: Origin = Origin()

    def __new__(cls, /, **given: Any) -> Any:
        return super().__new__(_schema_for(given) if cls is Case else cls)

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Any:
        """A case from a dictionary shaped like a case file."""
        if cls is Case and isinstance(obj, Mapping):
            return _schema_for(obj).model_validate(obj, **options)
        return super().model_validate(obj, **options)

    @model_validator(mode="before")
    @classmethod
    def _read_tables(cls, given: Any, info: ValidationInfo) -> Any:
        folder = (info.context or {}).get("folder", "")
        if not isinstance(given, Mapping):
            return given
        return cls.with_phases_read(attach(given, cls.attachments, folder), folder)

    @classmethod
    def with_phases_read(cls, given: Mapping[Any, Any], folder: Any) -> Any:
        """For a case that has phases: with their files in place, once its own are."""
        return given

    @property
    def choices(self) -> Choices | None:
        """The sweeps over named choices, with a case for each combination."""
        return (self.__pydantic_private__ or {}).get("_choices")

    @property
    def site_cases(self) -> SiteCases | None:
        """A case for each of the sites."""
        return (self.__pydantic_private__ or {}).get("_site_cases")

    def variants(self) -> Sequence["Case"]:
        """The cases that this one stands for: one for each combination of choices or each usable site, or itself."""
        several = self.choices or self.site_cases
        return [case for case in several.cases if case] if several else [self]

    def attributed(self, said: Sequence[Iterable[str]]) -> list[str]:
        """What was said of each combination or each site. What is not true of all names its own."""
        return self.site_cases.attributed(said) if self.site_cases else attributed(self.choices, said)

    def of_variants(self, say: Callable[[Any], Iterable[str]]) -> list[str]:
        """The same, of what `say` says of each case."""
        several = self.choices or self.site_cases
        return self.attributed([say(case) if case else () for case in (several.cases if several else [self])])

    @classmethod
    def read_sites(cls, source: Source, options: dict[str, Any], given: Any) -> dict[str, Any]:
        """The rows of `[sites]`, from a table that is headed by dotted paths."""
        from crackgrow.case.input_tables import read_sites, site_inputs

        for key in options:
            raise InputError(f"{key}: applies only to a list of flaws")
        return {"rows": read_sites(source, site_inputs(cls, given))}

    @property
    def cycles_per(self) -> Calendar:
        """The cycles in each unit of time. Results are shown in the first."""
        rates = getattr(self.__dict__.get("load"), "__dict__", {}).get("cycles_per") or {}
        return calendar_of(phases, rates) if (phases := self.__dict__.get("phases")) else Calendar(rates)

    def coming_from(self, path: Path) -> Self:
        """The same case, which now knows the file that it was read from."""
        self._origin = Origin(path.absolute())
        return self

    def files_read(self) -> list[Path]:
        """The case's own file and its tables', which nothing may overwrite."""
        origins = [self._origin, *(table._origin for table in self.data_files or ())]
        return [origin.path for origin in origins if origin.path]

    def model_dump(self, **options: Any) -> dict[str, Any]:
        """A dictionary from which the case can be made again."""
        several = self.choices or self.site_cases
        return several.dump(**options) if several else super().model_dump(**options)

    def model_dump_json(self, *, indent: int | None = None, **options: Any) -> str:
        """The same as JSON."""
        if self.choices or self.site_cases:
            return json.dumps(self.model_dump(mode="json", **options), indent=indent)
        return super().model_dump_json(indent=indent, **options)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """An update applies to every combination of choices, so it cannot replace a table that sweeps one."""
        if self.site_cases and update:
            anew = type(self).model_validate({**self.site_cases.given, **update})
            anew._origin = self._origin
            return anew
        copy = super().model_copy(update=update, deep=deep)
        if self.choices and update:
            for path in (path for path in self.choices.axes if path.partition(".")[0] in update):
                raise InputError(f"{path}: is swept, so its table cannot be replaced; edit model_dump() instead")
            cases = tuple(case.model_copy(update=update) for case in self.choices.cases)
            copy._choices = self.choices._replace(cases=cases)
        return copy

    def numbers(self) -> dict[str, NumberField]:
        """Every field that may differ between samples, by dotted path."""
        known = _known_numbers.get()
        if known and known[0] is self:
            return dict(known[1])
        return _add_numbers({}, self, "")

    @contextmanager
    def unchanging(self) -> Iterator[None]:
        """While a run lasts, its numbers are looked up only once."""
        token = _known_numbers.set((self, self.numbers()))
        try:
            yield
        finally:
            _known_numbers.reset(token)

    def input_quantities(self) -> dict[str, Quantity]:
        """The paths that `inputs` may set: the numbers, and the parameters that their distributions have."""
        numbers = self.numbers()
        return {path: field.quantity for path, field in numbers.items()} | {
            f"{path}.{name}": _parameter_quantity(name, field)
            for path, field in numbers.items()
            if isinstance(field.value, Distribution)
            for name, value in field.value
            if isinstance(value, float | Sweep)
        }

    def is_overridden(self, path: str, given: Container[str]) -> bool:
        """Whether a caller's arrays, which have the paths `given`, take the place of this number."""
        return path in given

    def sample_items(
        self, given: Mapping[str, tuple[int, ...]], random: Mapping[str, Random], largest: Largest
    ) -> Items:
        """What a sample holds several of. `given` has the shapes of the caller's arrays."""
        return Items()

    def shared_draws(self) -> dict[str, str]:
        """The paths that take the same quantile as another where both are random, each with that other."""
        return {}

    def fixed_values(self) -> dict[str, float]:
        """The numbers that all samples share."""
        return {path: float(f.value) for path, f in self.numbers().items() if isinstance(f.value, int | float)}

    def faults(self, values: Values) -> Iterable[Fault]:
        """Rules between fields, written once for one case and for arrays of samples.

        Numbers that vary are NaN while the case itself is checked, so write each rule as a comparison that is
        true when it is broken.
        """
        return ()

    def defaults(self) -> dict[str, Any]:
        """What the analysis takes for keys that have no default of their own, by dotted path: a number, or words."""
        return self.study.defaults() if self.study else {}

    def resolved_defaults(self) -> dict[str, Any]:
        """The numbers and choices among `defaults` that are in force, in every combination of choices."""
        first, *others = (dict(case.taken(case.defaults())) for case in self.variants())
        return {path: value for path, value in first.items() if all(other.get(path) == value for other in others)}

    def idle_keys(self, values: Values) -> Iterable[tuple[str, str]]:
        """The paths of keys that are accepted but do nothing in this case, each with the reason."""
        changed = self.study.changed() if self.study else set()
        if not changed or getattr(self, "crack_field", None):
            return
        if not any(isinstance(field.value, Random) for field in self.numbers().values()):
            yield from ((f"study.{key}", "no input is random") for key in changed & {"seed", "sampling"})
            if "samples" not in changed and not any(map(np.ndim, values.values())):
                yield from ((f"study.{key}", "there is one sample") for key in changed & {"quantiles", "confidence"})

    def notes(self, values: Values) -> Iterable[str]:
        """Things worth knowing about how the case was understood."""
        return [note for table in self.data_files or () for note in table.notes]

    def assumed(self, values: Values) -> Iterable[Assumption]:
        """The safe ends that follow from the case alone. An analysis adds to `Batch.assumed` those that it finds."""
        return [Assumption(*each) for table in self.data_files or () for each in table.assumed]

    def cautions(self, values: Values) -> Iterable[str]:
        """Warnings about the case's tables, about keys that do nothing, and about values in a doubtful unit."""
        yield from (warning for table in self.data_files or () for warning in table.warnings)
        yield from (f"{path}: has no effect, as {reason}" for path, reason in self.idle_keys(values))
        for path, quantity in self.input_quantities().items():
            if quantity.usual and (value := values.get(path)) is not None:
                low, high = quantity.usual
                if type(value) is float and low <= abs(value) <= high:
                    continue
                # A sample from the head is enough: a wrong unit moves all of them.
                head = np.abs(np.atleast_1d(value)[:64]).ravel()[:512]
                head = np.sort(head[(head > 0) & (head < np.inf)])
                if len(head) and not low <= head[len(head) // 2] <= high:
                    typical = f"{head[len(head) // 2]:g} {quantity.unit}".strip()
                    yield f"{path}: {typical} is implausible (usually {low:g} to {high:g}); check its unit"

    @model_validator(mode="after")
    def _check_faults(self) -> Self:
        with self.unchanging(), np.errstate(all="ignore"):
            varying = {path: np.nan for path, field in self.numbers().items() if field.value is not None}
            for fault in self.faults(Values(varying | self.fixed_values(), 1)):
                if np.any(fault.broken):
                    raise ValueError(f"{fault.field}: {fault.cause}")
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _read_time_and_choices(cls, given: Any, handler: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, Mapping):
            return handler(given)
        if given_at(given, "sites") is not None:
            return cls._with_sites(given, handler, info)
        with counting_in(given_at(given, "load.cycles_per")):
            if not (swept := list(swept_choices((cls,), given))):
                return handler(given)
            choices, first = expand(given, swept, partial(cls.model_validate, context=info.context))
            case = handler(first)
        case._choices = choices
        return case

    @classmethod
    def _with_sites(cls, given: Mapping[str, Any], handler: Any, info: ValidationInfo) -> Any:
        table = Attachment("sites.file", "rows", cls.read_sites, ("reach",), stands_alone=True)
        given = attach(given, [table], (info.context or {}).get("folder", ""))
        site_cases, first = expand_sites(given, partial(cls.model_validate, context=info.context))
        with counting_in(given_at(first, "load.cycles_per")):
            case = handler(first)
        case._site_cases = site_cases
        return case
