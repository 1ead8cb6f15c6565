"""Puts what is wrong with a case into words."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from crackgrow.errors import nearest

_MOST_PROBLEMS = 20

# What pydantic puts in a location for the member of a union that it tried.
_TYPE_LABEL = re.compile(r".*\[.*|(constrained-)?(float|int|str|bool|list|tuple|dict)|[A-Z]\w*[a-z]{2}\w*")
_CAUSES = {
    "missing": "is required",
    "model_type": "must be a table",
    "model_attributes_type": "must be a table",
    "dict_type": "must be a table",
    "list_type": "must be a list",
    "tuple_type": "must be a list",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "finite_number": "must be a finite number",
    "too_short": "needs at least {min_length} item(s)",
    "too_long": "may have at most {max_length} item(s)",
    "greater_than": "must be above {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than": "must be below {lt}",
    "less_than_equal": "must be at most {le}",
}


def _dotted(location: tuple[int | str, ...], given: Any) -> str:
    parts = []
    for part in location:
        held = {str(name).strip().lower(): value for name, value in given.items()} if isinstance(given, Mapping) else {}
        name = str(part).lower()
        is_tag = any(isinstance(value, str) and value.strip().lower() == name for value in held.values())
        if name not in held and (is_tag or _TYPE_LABEL.fullmatch(str(part))):
            continue
        parts.append(str(part))
        is_item = isinstance(given, list) and isinstance(part, int) and part < len(given)
        given = given[part] if is_item else held.get(name)
    return ".".join(parts)


def _problem(problem: Mapping[str, Any], given: Any) -> tuple[str, str]:
    kind, context, value = problem["type"], problem.get("ctx", {}), problem["input"]
    path = _dotted(problem["loc"], given)
    if kind.startswith("union_tag"):
        tag = (re.findall(r"^'(\w+)'", context["discriminator"]) or ["kind"])[0]
        path, value = f"{path}.{tag}".lstrip("."), context.get("tag")
        if value is None:
            return path, "is required"
    if choices := re.findall(r"'([^']*)'", str(context.get("expected") or context.get("expected_tags") or "")):
        return path, f"'{str(value)[:60]}' is not known; {nearest(str(value), choices)}"
    if kind not in _CAUSES:
        return path, problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
    cause = _CAUSES[kind].format(**context)
    if kind in ("list_type", "tuple_type") and isinstance(value, Mapping):
        return path, f"{cause}; a list of tables is written [[{path}]]"
    if kind != "missing" and isinstance(value, str | int | float):
        return path, f"{cause}, not {value!r:.60}"
    return path, cause


def explain(error: ValidationError, given: Any = None) -> str:
    """One line for each problem: the field's dotted path, then the cause. `given` is what was validated."""
    found = [(problem["type"], *_problem(problem, given)) for problem in error.errors(include_url=False)]
    # A union reports every member that it tried, and a list reports itself short of the items that failed.
    specific = {path for kind, path, _ in found if kind == "value_error"}
    parents = {path[: dot.start()] for _, path, _ in found for dot in re.finditer(r"\.", path)}
    causes: dict[str, list[str]] = {}
    for kind, path, cause in found:
        if kind == "value_error" or (path not in specific and path not in parents):
            causes.setdefault(path, []).append(cause)
    lines = [f"{path}: " * bool(path) + ", or ".join(dict.fromkeys(each)) for path, each in causes.items()]
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"and {len(lines) - _MOST_PROBLEMS} more problems"]
    return "\n".join(lines)
