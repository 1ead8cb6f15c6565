"""Files that a case names: where they are, and how what they hold takes their place."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationInfo

from crackgrow.tables.reader import FilePath


def resolve(name: FilePath, info: Any = None) -> Path:
    """Where a file named in a case is: relative to the case's folder in pydantic's context, else the working one."""
    folder = Path((getattr(info, "context", None) or {}).get("folder", ""))
    # A case written on Windows names its files with backslashes.
    as_written, portable = folder / name, folder / str(name).replace("\\", "/")
    try:
        return as_written if as_written.exists() else portable
    except OSError:
        return as_written


def embed_file(given: Any, key: str, info: Any, read: Callable[[Any, dict[str, Any]], dict[str, Any]]) -> Any:
    """A table in which the file named by `key` is replaced by what `read(path, other keys)` finds in it."""
    if not isinstance(given, Mapping):
        return given
    rest = {str(name).strip().lower(): value for name, value in given.items()}
    if (name := rest.pop(key, None)) is None:
        return given
    if not isinstance(name, str | os.PathLike):
        raise ValueError(f"{key} must be a file's name in quotes")

    found = read(resolve(name, info), rest)
    if twice := sorted(found.keys() & rest.keys()):
        raise ValueError(f"give {key} or {twice[0]}, not both")
    return rest | found


def with_file(given: Any, info: ValidationInfo, read: Callable[..., dict[str, Any]], *option_names: str) -> Any:
    """A table, or a bare file name, with `file` replaced by the columns that `read` finds in it.

    The keys in `option_names` go to `read`.
    """
    if isinstance(given, str | os.PathLike):
        given = {"file": given}
    if not isinstance(given, Mapping):
        return given
    keys = {str(key).strip().lower(): key for key in given}
    if "file" not in keys:
        return given
    rest = dict(given)
    name = rest.pop(keys["file"])
    if not isinstance(name, str | os.PathLike):
        raise ValueError("file: must be a file's name in quotes")
    options = {option: rest.pop(keys[option]) for option in option_names if option in keys}
    columns = read(resolve(name, info), **options)
    if twice := sorted(columns.keys() & keys.keys()):
        raise ValueError(f"give either file or {twice[0]}, not both")
    return rest | columns
