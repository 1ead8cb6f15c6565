"""The base of every table in a case file."""

import os
from collections.abc import Callable, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from crackgrow.errors import nearest


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


class Section(BaseModel):
    """A table whose keys and named choices may be in any letter case, and which refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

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
            if name is None:
                raise ValueError(f"unknown key '{key}'; {nearest(str(key), fields)}")
            if name in matched:
                raise ValueError(f"'{name}' is given twice, in different letter case")
            if isinstance(value, str):
                choices = {choice.lower(): choice for choice in _choices(fields[name].annotation)}
                value = choices.get(value.strip().lower(), value)
            matched[name] = value
        return matched


def embed_file(given: Any, key: str, info: Any, read: Callable[[Any, dict[str, Any]], dict[str, Any]]) -> Any:
    """A table in which the file named by `key` is replaced by what `read(path, other keys)` finds in it."""
    if not isinstance(given, Mapping):
        return given
    rest = {str(name).strip().lower(): value for name, value in given.items()}
    if (name := rest.pop(key, None)) is None:
        return given
    if not isinstance(name, str | os.PathLike):
        raise ValueError(f"{key} must be a file's name in quotes")
    from crackgrow.case.tables import resolve

    found = read(resolve(name, info), rest)
    if twice := sorted(found.keys() & rest.keys()):
        raise ValueError(f"give {key} or {twice[0]}, not both")
    return rest | found
