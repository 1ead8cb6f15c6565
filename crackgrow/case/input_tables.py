"""Reads tables of samples and of sites, which are headed by dotted paths."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.advice import hint
from crackgrow.case.attachments import given_at
from crackgrow.case.choices import choice_fields, quantities_of
from crackgrow.case.numbers import Quantity
from crackgrow.case.sites import FAULT, MAX_SITES, NAME, is_common
from crackgrow.case.variation import parameter_unit
from crackgrow.tables.cells import is_blank
from crackgrow.tables.headings import Column, key
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Table

_LABEL = r"(sample|run|case|row)?(id|no|number|index|name)?|unnamed\d*|i"
SITE_NAME = "(site|hotspot|location|feature|joint|detail|unit|aircraft)(id|name|no|nr|number)?|id|name|label|tag"
_SWITCHES = {"true": True, "yes": True, "false": False, "no": False}


def _refuse_misspelt(table: Table, column: Column, paths: list[str]) -> None:
    """An input that was meant and is ignored would leave the case's own value in its place."""
    name = re.split(r"[(\[]", column.heading)[0].strip()
    words = {word for path in paths for word in re.split(r"[._]", path.lower())}
    spelled = re.findall(r"[^\W\d_]+", name.lower())
    if re.search(r"\w\.\w", name) or any(get_close_matches(word, words, cutoff=0.8) for word in spelled):
        ending = [path for path in paths if key(path.rsplit(".")[-1]) == key(name)]
        advice = hint(name, ending or paths) if len(ending) != 1 else f"did you mean '{ending[0]}'?"
        raise table.header_error(
            f"{column.label} is not an input of this case; {advice} "
            f"(Name it, or call it 'unused', with {table.naming}.)"
        )


def refuse_misspelt_paths(table: Table, paths: list[str]) -> None:
    """In a table whose other columns may be called anything."""
    for column in table.columns:
        if not column.role and column.place not in table.aside and re.search(r"[a-z]{3}\.[a-zA-Z\d]", column.heading):
            _refuse_misspelt(table, column, paths)


def _check_other_columns(table: Table, paths: list[str]) -> None:
    table.consequences = {"": "no input of this case has such a name"}
    for column in table.columns:
        if column.role or column.place in table.aside or column.place < 0 or not column.heading:
            continue
        if re.fullmatch(_LABEL, key(column.heading)):
            table.set_aside(column)
        else:
            _refuse_misspelt(table, column, paths)


def read_inputs(source: Source, quantities: Mapping[str, Quantity]) -> dict[str, Floats]:
    """The samples in a table whose headings are dotted paths. A cell that is no number is NaN: its row stays."""
    table = source.open({name: re.escape(key(name)) for name in quantities})
    _check_other_columns(table, list(quantities))
    found = {column.role: table.require(column.role) for column in table.all_with(*quantities) if column.role}
    if not found:
        raise table.missing("an input of this case, such as " + next(iter(quantities), "load.membrane_range"))
    numbers = table.numbers({column: quantities[name].unit for name, column in found.items()}, gaps="any")
    for column, values in zip(found.values(), numbers.columns, strict=True):
        if np.isnan(values).all():
            raise table.header_error(f"{column.label} holds no numbers")
    return dict(zip(found, numbers.columns, strict=True))


def _paths(schema: Any, given: Any, prefix: str) -> Iterator[tuple[str, str | None]]:
    """Each input with its unit, or with None if it is a choice. `given` shows the lists' lengths and the parameters."""
    choices = choice_fields((schema,))
    for name, quantity in quantities_of(schema).items():
        held, path, nested = given_at(given, name.lower()), prefix + name, choices.get(name.lower())
        is_named = isinstance(held, Mapping) and "dict[" in str(schema.model_fields[name].annotation)
        if is_named and not nested:
            yield from ((f"{path}.{own}", quantity.unit if quantity else "") for own in held)
        elif quantity and quantity.varies:
            yield path, quantity.unit
            parameters = (str(each).lower() for each in held) if given_at(held, "distribution") else ()
            yield from ((f"{path}.{each}", parameter_unit(each, quantity.unit)) for each in parameters)
        elif nested and nested.is_choice:
            yield path, None
        elif nested:
            items = [(f"{path}.", held)]
            if is_named:
                items = [(f"{path}.{own}.", item) for own, item in held.items()]
            if isinstance(held, list | tuple) or name == "cracks":
                items = [(f"{path}.{index}.", item) for index, item in enumerate(held or [None])]
            for section in nested.sections:
                yield from (each for within, item in items for each in _paths(section, item, within))


def site_inputs(schema: Any, given: Mapping[str, Any]) -> dict[str, str | None]:
    """The unit of each path that may head a column; None for a named choice."""
    return {
        path: unit for path, unit in _paths(schema, given, "") if not is_common(path) and ".distribution" not in path
    }


def vocabulary_of(inputs: Mapping[str, Any]) -> dict[str, str]:
    """The first of a list may be named without its number, as in cracks.depth."""
    return {path: "0?".join(re.escape(key(part)) for part in path.split(".0.")) for path in inputs}


def input_cells(table: Table, inputs: Mapping[str, str | None]) -> list[dict[str, Any]]:
    """What each row gives for the inputs among the columns. A blank cell gives nothing, and a bad one a fault."""
    rows: list[dict[str, Any]] = [{} for _ in table.numbers({}).lines]
    for path in dict.fromkeys(str(column.role) for column in table.all_with(*inputs)):
        column, unit = table.require(path), inputs[path]
        texts = table.texts(column)
        if unit is None:
            values: list[Any] = [_SWITCHES.get(text.lower(), text) for text in texts]
        else:
            values = table.numbers({column: unit}, gaps="any").columns[0].tolist()
        for row, text, value in zip(rows, texts, values, strict=True):
            if value != value and text:
                row.setdefault(FAULT, f"{column.label}: '{text[:60]}' is not a number")
            elif value == value and not is_blank(text):
                row[path] = value
        if blank := sum(path not in row and FAULT not in row for row in rows):
            table.notes.append(f"{column.label} is blank in {blank:,} of the rows, which take the case's own {path}")
    return rows


def read_sites(source: Source, inputs: Mapping[str, str | None]) -> list[dict[str, Any]]:
    """The rows of `[sites]`."""
    table = source.open(vocabulary_of(inputs) | {NAME: SITE_NAME}, most_rows=MAX_SITES)
    _check_other_columns(table, list(inputs))
    if not table.all_with(*inputs, NAME):
        raise table.missing("a site's name, or an input such as " + next(iter(inputs)))
    rows = input_cells(table, inputs)
    if columns := table.all_with(NAME):
        names = table.texts(next((each for each in columns if not numbers_rows(table, each)), columns[0]))
        rows = [{NAME: name} | row for name, row in zip(names, rows, strict=True)]
    return rows
