"""Reads a table of samples, headed by dotted paths."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.advice import hint
from crackgrow.case.numbers import Quantity
from crackgrow.tables.headings import Column, key
from crackgrow.tables.source import Source
from crackgrow.tables.table import Table

_LABEL = r"(sample|run|case|row)?(id|no|number|index|name)?|unnamed\d*|i"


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


def read_inputs(source: Source, quantities: Mapping[str, Quantity]) -> dict[str, Floats]:
    """The samples in a table whose headings are dotted paths. A cell that is no number is NaN: its row stays."""
    table = source.open({name: re.escape(key(name)) for name in quantities})
    table.consequences = {"": "no input of this case has such a name"}
    for column in table.columns:
        if column.role or column.place in table.aside or column.place < 0 or not column.heading:
            continue
        if re.fullmatch(_LABEL, key(column.heading)):
            table.set_aside(column)
        else:
            _refuse_misspelt(table, column, list(quantities))
    found = {column.role: table.require(column.role) for column in table.all_with(*quantities) if column.role}
    if not found:
        raise table.missing("an input of this case, such as " + next(iter(quantities), "load.membrane_range"))
    numbers = table.numbers({column: quantities[name].unit for name, column in found.items()}, gaps="any")
    for column, values in zip(found.values(), numbers.columns, strict=True):
        if np.isnan(values).all():
            raise table.header_error(f"{column.label} holds no numbers")
    return dict(zip(found, numbers.columns, strict=True))
