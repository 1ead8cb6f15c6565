"""Reads a case file."""

import os
import tomllib
from pathlib import Path

from pydantic import ValidationError

from crackgrow.case.base import Case
from crackgrow.errors import InputError


def explain(error: ValidationError) -> str:
    """One line for each problem: the field's dotted path, then the cause."""
    lines = []
    for problem in error.errors():
        path = ".".join(str(part) for part in problem["loc"])
        cause = "is required" if problem["type"] == "missing" else problem["msg"].removeprefix("Value error, ")
        lines.append(f"{path}: {cause}" if path else cause)
    return "\n".join(lines)


def load(path: str | os.PathLike[str]) -> Case:
    """The case in a TOML file. Paths inside it are relative to the file."""
    path = Path(path)
    try:
        return Case.model_validate(tomllib.loads(path.read_text(encoding="utf-8")), context={"folder": path.parent})
    except ValidationError as error:
        raise InputError(explain(error)) from None
