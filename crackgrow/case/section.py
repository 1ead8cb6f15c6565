"""The base of every table in a case file."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from crackgrow.case.advice import hint


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


@cache
def _defaults(schema: type[BaseModel]) -> dict[str, Any]:
    return {name: field.get_default(call_default_factory=True) for name, field in schema.model_fields.items()}


class Section(BaseModel):
    """A table whose keys and named choices may be in any letter case, and which refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    def named_numbers(self) -> Iterable[tuple[str, Any, Any]]:
        """The path, the `Quantity` and the value of each number whose unit depends on the name that it was given."""
        return ()

    def changed(self) -> set[str]:
        """The keys whose values are not their defaults."""
        return {name for name, default in _defaults(type(self)).items() if getattr(self, name) != default}

    def taken(self, defaults: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
        """The paths and values of those of `defaults` that stand in for a key, and that the key would accept."""
        for name, value in self:
            default = defaults.get(prefix + name) if value is None else None
            choices = _choices(type(self).model_fields[name].annotation) if isinstance(default, str) else ()
            if isinstance(default, int | float) or default in choices:
                yield prefix + name, default
            items = enumerate(value) if isinstance(value, list | tuple) else [(None, value)]
            for index, item in items:
                if isinstance(item, Section):
                    yield from item.taken(defaults, f"{prefix}{name}." + f"{index}." * (index is not None))

    @model_validator(mode="before")
    @classmethod
    def _match_names(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        fields = cls.model_fields
        by_lower = {name.lower(): name for name in fields}
        matched: dict[str, Any] = {}
        for key, value in given.items():
            name = key if key in fields else by_lower.get(str(key).strip().lower())
            if name is None and str(key).strip().lower() in ("column", "columns"):
                raise ValueError(f"unknown key '{key}'; write `columns` beside the key that names a table's file")
            if name is None:
                raise ValueError(f"unknown key '{key}'; {hint(str(key), fields)}")
            if name in matched:
                raise ValueError(f"'{name}' is given twice, in different letter case")
            if isinstance(value, str):
                choices = {choice.lower(): choice for choice in _choices(fields[name].annotation)}
                value = choices.get(value.strip().lower(), value)
            matched[name] = value
        return matched
