"""Reads a case file."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from crackgrow.case.base import Case
from crackgrow.case.problems import explain
from crackgrow.errors import InputError
from crackgrow.tables.decoding import decode, read_bytes, without_fence

MAX_BYTES = 8 << 20
_HINTS = {
    r"[“”‘’]": 'use straight quotation marks (")',
    r'"[^"]*\\': "a backslash between double quotes starts an escape; write a path with / or in single quotes",
    r"=\s*[-+]?\d+,\d": "write a decimal point and no thousands separator",
    r"=\s*[-+]?(\.\d|\d+\.(?!\d))": "a decimal point needs a digit on each side",
    r"=\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?+\s*[^\s\d#.,_]": 'put a number with a unit in quotes, as in "20 mm"',
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"=\s*(?!true|false|inf|nan)[^\W\d]": "put text in quotes",
}


def _syntax_error(error: tomllib.TOMLDecodeError, text: str, path: Path) -> InputError:
    cause, _, place = str(error).rpartition(" (at ")
    lines = text.rstrip().split("\n")
    number = min(int(match[1]), len(lines)) if (match := re.match(r"line (\d+)", place)) else len(lines)
    line = lines[number - 1].strip()[:100]
    hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    if re.match("Cannot (overwrite|declare)", cause):
        cause, hint = "this key or table is given twice", ""
    return InputError(f"{path}, line {number}: not valid TOML: {cause[0].lower()}{cause[1:]} in {line!r}{hint}")


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            # Text copied from a page brings spaces and minus signs that look plain and are not.
            return tomllib.loads(re.sub("[\xa0\u2000-\u200b\u202f\u3000]", " ", text).replace("−", "-"))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(error, text, path) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not valid TOML: a value is too long or nested too deeply") from None


def load(path: str | os.PathLike[str]) -> Case:
    """Reads and checks the case in a TOML file, ready for `run`. Paths inside it are relative to the file.

    Raises:
        InputError: The file is not a valid case. The message names the key and the cause.
    """
    path = Path(path)
    given = _parse(without_fence(decode(read_bytes(path, MAX_BYTES), path)), path)
    if not given:
        raise InputError(f"{path}: the file is empty")
    try:
        return Case.model_validate(given, context={"folder": path.parent}).coming_from(path)
    except ValidationError as error:
        raise InputError(explain(error, given)) from None


def as_case(case: Any) -> Case:
    """From a case, a dictionary or a file's path."""
    if isinstance(case, Case):
        return case
    if isinstance(case, str | os.PathLike):
        return load(case)
    if not isinstance(case, Mapping):
        raise InputError(f"case: expected a Case, a dictionary or a file's path, not {type(case).__name__}")
    try:
        return Case.model_validate(case)
    except ValidationError as error:
        raise InputError(explain(error, case)) from None
