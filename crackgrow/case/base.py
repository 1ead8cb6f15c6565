"""The case: one analysis and its numbers."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self, get_args

import numpy as np
from pydantic import BaseModel, ValidationInfo, model_validator

from crackgrow.case import registry
from crackgrow.case.attachments import Attachment, DataFile, attach
from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section
from crackgrow.case.study import Study
from crackgrow.case.values import Fault, Values
from crackgrow.case.variation import Random


class NumberField(NamedTuple):
    """A numeric field and what it holds: a float, a `Variation`, or None where it is unset."""

    quantity: Quantity
    value: Any


def _schema_for(given: Mapping[Any, Any]) -> type["Case"]:
    name = next((value for key, value in given.items() if str(key).strip().lower() == "analysis"), "crack-growth")
    return registry.named(name).schema


def _quantity_in(annotations: Iterable[Any]) -> Quantity | None:
    for annotation in annotations:
        found = annotation if isinstance(annotation, Quantity) else _quantity_in(get_args(annotation))
        if found:
            return found
    return None


@cache
def _quantities(schema: type[BaseModel]) -> dict[str, Quantity | None]:
    return {name: _quantity_in([*field.metadata, field.annotation]) for name, field in schema.model_fields.items()}


def _number_fields(section: BaseModel, prefix: str) -> Iterator[tuple[str, NumberField]]:
    for name, quantity in _quantities(type(section)).items():
        held = getattr(section, name)
        if quantity and not quantity.varies:
            continue
        items = (
            ((f"{name}.{i}", item) for i, item in enumerate(held)) if type(held) in (list, tuple) else [(name, held)]
        )
        for key, item in items:
            if quantity:
                yield prefix + key, NumberField(quantity, item)
            elif item is not None and isinstance(item, Section):
                yield from _number_fields(item, f"{prefix}{key}.")


class Case(Section):
    """A validated case. `Case(...)` and `Case.model_validate(...)` give the schema that `analysis` names."""

    # The result that a study summarises and ranks by default.
    main_result: ClassVar[str] = "cycles"
    # The keys that may name a table.
    attachments: ClassVar[tuple[Attachment, ...]] = ()

    analysis: str = "crack-growth"
    title: str = ""
    study: Study | None = None
    # Filled in as tables are read. It is part of the case so that it reaches the results file and the report.
    data_files: tuple[DataFile, ...] | None = None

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
        return attach(given, cls.attachments, folder) if isinstance(given, Mapping) else given

    def numbers(self) -> dict[str, NumberField]:
        """Every field that may differ between samples, by dotted path."""
        return dict(_number_fields(self, ""))

    def input_quantities(self) -> dict[str, Quantity]:
        """The paths that `inputs` may set."""
        return {path: field.quantity for path, field in self.numbers().items()}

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
        inspection = self.study and self.study.inspection
        if not inspection:
            return {}
        keys = (f"study.inspection.{key}" for key in ("median_size", "exponent", "size"))
        return dict(zip(keys, inspection.detection_curve(), strict=True))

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

    def cautions(self, values: Values) -> Iterable[str]:
        """Warnings about the case's tables, about keys that do nothing, and about values in a doubtful unit."""
        yield from (warning for table in self.data_files or () for warning in table.warnings)
        yield from (f"{path}: has no effect, as {reason}" for path, reason in self.idle_keys(values))
        for path, quantity in self.input_quantities().items():
            if quantity.usual and path in values and np.size(values[path]):
                low, high = quantity.usual
                # A sample from the head is enough: a wrong unit moves all of them.
                head = np.abs(np.ravel(np.atleast_1d(values[path])[:64]))
                head = np.sort(head[np.isfinite(head) & (head > 0)])
                if len(head) and not low <= head[len(head) // 2] <= high:
                    typical = f"{head[len(head) // 2]:g} {quantity.unit}".strip()
                    yield f"{path}: {typical} is implausible (usually {low:g} to {high:g}); check its unit"

    @model_validator(mode="after")
    def _check_faults(self) -> Self:
        varying = {path: np.nan for path, field in self.numbers().items() if field.value is not None}
        with np.errstate(all="ignore"):
            for fault in self.faults(Values(varying | self.fixed_values(), 1)):
                if np.any(fault.broken):
                    raise ValueError(f"{fault.field}: {fault.cause}")
        return self
