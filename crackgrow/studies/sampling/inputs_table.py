"""Reads a table of samples, headed by dotted paths."""

import re
import warnings
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.numbers import Quantity
from crackgrow.errors import nearest
from crackgrow.tables.headings import Column, key
from crackgrow.tables.reader import FilePath, Table, read_table

Floats = NDArray[np.float64]


def _check_unknown_input(table: Table, column: Column, paths: list[str]) -> None:
    name = re.split(r"[(\[]", column.heading)[0].strip()
    words = {word for path in paths for word in re.split(r"[._]", path.lower())}
    spelled = re.findall(r"[^\W\d_]+", name.lower())
    if re.search(r"\w\.\w", name) or any(get_close_matches(word, words, cutoff=0.8) for word in spelled):
        ending = [path for path in paths if key(path.rsplit(".")[-1]) == key(name)]
        raise table.header_error(f"{column.label} is not an input of this case; {nearest(name, ending or paths)}")
    is_label = re.fullmatch(r"|(sample|run|case|row)?(id|no|number|index|name)?|unnamed\d*|i", key(name))
    if not is_label and column in table.numeric_columns():
        warnings.warn(f"{table.name}: {column.label} is not an input of this case and is ignored", stacklevel=3)


def read_inputs(path: FilePath, quantities: Mapping[str, Quantity]) -> dict[str, Floats]:
    """The samples in a table whose headings are dotted paths. A cell that is no number is NaN: its row stays."""
    table = read_table(path, {name: re.escape(key(name)) for name in quantities})
    if not table.has_header:
        raise table.missing("an input of this case, such as " + next(iter(quantities), "load.membrane_range"))
    for column in table.columns:
        if not column.role:
            _check_unknown_input(table, column, list(quantities))
    found = {column.role: table.require(column.role) for column in table.columns if column.role}
    if not found:
        raise table.missing("an input of this case, such as " + next(iter(quantities), "load.membrane_range"))
    numbers = table.numbers({column: quantities[name].unit for name, column in found.items()}, gaps="any")
    for column, values in zip(found.values(), numbers.columns, strict=True):
        if np.isnan(values).all():
            raise table.header_error(f"{column.label} holds no numbers")
    return dict(zip(found, numbers.columns, strict=True))
