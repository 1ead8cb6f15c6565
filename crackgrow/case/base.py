"""The case: one analysis and its numbers."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self, get_args

import numpy as np
from pydantic import BaseModel, model_validator

from crackgrow.case import registry
from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section
from crackgrow.case.study import Study
from crackgrow.case.values import Fault, Values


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

    analysis: str = "crack-growth"
    title: str = ""
    study: Study | None = None

    def __new__(cls, /, **given: Any) -> Any:
        return super().__new__(_schema_for(given) if cls is Case else cls)

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Any:
        """A case from a dictionary shaped like a case file."""
        if cls is Case and isinstance(obj, Mapping):
            return _schema_for(obj).model_validate(obj, **options)
        return super().model_validate(obj, **options)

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

    def cautions(self, values: Values) -> Iterable[str]:
        """Warnings about values that are allowed but probably in the wrong unit."""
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
