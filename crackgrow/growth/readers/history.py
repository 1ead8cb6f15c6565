"""Reads a load history."""

import re

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.errors import InputError
from crackgrow.tables import headings
from crackgrow.tables.headings import Column, key
from crackgrow.tables.reader import FilePath, Table, read_table

Floats = NDArray[np.float64]

_HISTORY = {
    "stress": "(membrane|nominal|axial)?(stress|sigma)(history)?|s",
    "load": "load|value|signal|force|strain",
    "time": "(elapsed)?time(stamp)?|t|date(time)?|index|i|n|no|step|point|sample|id|seconds?",
}


def _only_rises(values: Floats) -> bool:
    return len(values) > 2 and bool(np.all(np.diff(values) > 0))


def _history_column(table: Table, choice: str | int | None) -> Column:
    if isinstance(choice, int):
        if not 1 <= choice <= len(table.columns):
            raise table.header_error(f"there is no column {choice}: they are numbered 1 to {len(table.columns)}")
        return table.columns[choice - 1]
    if choice is not None:
        if chosen := table.find("chosen"):
            return chosen
        raise table.missing(f"'{choice}'")
    for role in ("stress", "load"):
        if len(named := table.all_with(role)) == 1:
            return named[0]
        if named:
            break
    others = [column for column in table.numeric_columns() or table.columns if column.role != "time"]
    if len(others) == 2 and not others[0].role:
        clock = table.numbers({others[0]._replace(unit=None): ""}, gaps="any").columns[0]
        others = others[1:] if _only_rises(clock) else others
    if len(others) != 1:
        names = ", ".join(column.label for column in others[:12]) or "no column"
        raise table.header_error(f"which column holds the history is not clear ({names}); give `column`")
    return others[0]


def read_history(path: FilePath, column: str | int | None = None, unit: str = "MPa") -> Floats:
    """A load history, in `unit` if the file states one. `column` is a heading, or a number from 1."""
    if isinstance(column, bool) or not isinstance(column, str | int | None):
        raise InputError("column: must be a heading in quotes, or a whole number from 1")
    chosen = {"chosen": re.escape(key(column))} if isinstance(column, str) else {}
    table = read_table(path, chosen | _HISTORY)
    found = _history_column(table, column)
    if isinstance(column, str) and found.unit is None:
        # A name given with its unit matches whole, so the unit is still to be read.
        found = found._replace(unit=headings.column(found.place, found.heading, {}).unit)
    if found.unit is None and found.heading and units.converts(found.heading, unit):
        found = found._replace(unit=found.heading)
    stated = found.unit or table.first_unit(found)
    is_plain = bool(stated and units.converts(stated, ""))
    if stated and not is_plain and not units.converts(stated, unit):
        advice = f"a history converts to {unit} or has no unit; to scale other values, remove the unit from the file"
        raise table.header_error(f"{found.label} is in '{stated}': {advice}")
    history = table.numbers({found: "" if is_plain else unit}).columns[0]
    if column is None and len(table.columns) > 1 and _only_rises(history):
        raise table.header_error(f"{found.label} only rises, like a time; give `column` to say which is the history")
    return history
