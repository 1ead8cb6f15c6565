"""Lists what a program can rely on, a line each. At a release, `python tests/promises/surface.py` records it."""

import importlib
import inspect
import json
import tomllib
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import typer
from pydantic import BaseModel

import crackgrow
from crackgrow.cli.app import app

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
PROCEDURES = ("nb3200", "structural_stress", "ramberg_osgood", "pipe_j", "notch", "biaxial")
MODULES = (
    "crackgrow",
    "crackgrow.validation",
    "crackgrow.procedures",
    *(f"crackgrow.procedures.{n}" for n in PROCEDURES),
)
_FEW_SAMPLES = 256


def _arguments(name, function):
    """Each argument with its place and its default. The required ones share a line, so a new one shows."""
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    yield f"{name} requires ({', '.join(each.name for each in named if each.default is each.empty)})"
    for place, each in enumerate(named):
        where = "by name" if each.kind is each.KEYWORD_ONLY else f"at {place}"
        yield f"{name} takes {each.name} {where}" + (f" = {each.default!r}" if each.default is not each.empty else "")
    returned = inspect.signature(function).return_annotation
    for field in getattr(returned, "_fields", ()):
        yield f"{name} gives {field} at {returned._fields.index(field)}"


def _members(name, thing):
    yield name
    if inspect.isfunction(thing):
        yield from _arguments(name, thing)
    elif inspect.isclass(thing) and not issubclass(thing, BaseModel | Exception):
        yield from (f"{name}.{field} at {i}" for i, field in enumerate(getattr(thing, "_fields", ())))
        for member, value in vars(thing).items():
            if not member.startswith("_"):
                yield from _members(f"{name}.{member}", value)


def python_names():
    modules = {name: importlib.import_module(name) for name in MODULES} | {"crackgrow.plot": crackgrow.plot}
    for module_name, module in modules.items():
        for name in [*module.__all__, *["open"] * (module is crackgrow)]:
            yield from _members(f"{module_name}.{name}", getattr(module, name))


def flags():
    hints = {each.callback.__name__: get_type_hints(each.callback) for each in app.registered_commands}
    for name, command in typer.main.get_command(app).commands.items():
        for option in command.params:
            choices = getattr(hints[name.replace("-", "_")][option.name], "__members__", {}).values()
            for spelling in option.opts:
                yield f"crackgrow {name} {spelling}"
                yield from (f"crackgrow {name} {spelling} {choice}" for choice in choices)


def _keys(path, annotation):
    if get_origin(annotation) is Literal:
        yield from (f"{path} = {choice!r}" for choice in get_args(annotation))
    elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        # Every number may be a distribution, whose keys the recorded cases cover.
        if not annotation.__module__.endswith(".variation"):
            for key, field in annotation.model_fields.items():
                yield f"{path}.{key}"
                yield from _keys(f"{path}.{key}", field.annotation)
    else:
        for inner in get_args(annotation):
            yield from _keys(path, inner)


def case_keys(cases):
    for schema in {type(crackgrow.Case.model_validate(case)) for case in cases}:
        yield from _keys(f"case {schema.model_fields['analysis'].default}", schema)


def surface(cases):
    return sorted({*python_names(), *flags(), *case_keys(cases)})


def json_keys(value, path=""):
    """The dotted keys of a JSON value. The items of a list share theirs."""
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in {f"{path}{key}", *json_keys(item, f"{path}{key}.")}}
    return set().union(*(json_keys(item, path) for item in value)) if isinstance(value, list) else set()


def _small(path):
    """An example with few samples, that needs no other file."""
    given = tomllib.loads(path.read_text(encoding="utf-8"))
    study = given.get("study", {})
    if "samples" in study and "solve" not in given and "target_probability" not in study.get("inspection", {}):
        study["samples"] = min(study["samples"], _FEW_SAMPLES)
    case = crackgrow.Case.model_validate(given, context={"folder": EXAMPLES})
    return json.loads(case.model_dump_json(exclude_none=True)) if ".csv" in path.read_text() else given


def _recorded(case):
    return {"case": case, "keys": sorted(json_keys(crackgrow.run(case).summary()))}


if __name__ == "__main__":
    cases = {path.stem: _small(path) for path in sorted(EXAMPLES.glob("*.toml"))}
    (HERE / f"{crackgrow.__version__}.txt").write_text("\n".join(surface(cases.values())) + "\n", encoding="utf-8")
    rows = (json.dumps({"name": name} | _recorded(case), default=str) for name, case in cases.items())
    (HERE / f"{crackgrow.__version__}.jsonl").write_text("\n".join(rows) + "\n", encoding="utf-8")
