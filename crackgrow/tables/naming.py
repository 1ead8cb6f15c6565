"""The user's word on which column is which: `columns`, the same for every kind of table.

A key is the heading that a column ought to have, perhaps with a unit. Its value is the heading that the column does
have, or its number from 1, or a list of those.
"""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from crackgrow.errors import InputError, nearest
from crackgrow.tables import headings, multipliers
from crackgrow.tables.headings import Column, Vocabulary, key
from crackgrow.tables.table import Table, listed

UNUSED = "unused"
# The role that lets a header be found by the headings that the user quotes.
_QUOTED = "quoted"
_MOST_ROLES = 20

Names = dict[str, list[str | int]]


def checked(columns: Any) -> Names:
    """`columns` as it was given, with a list for each key."""
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise InputError('columns: must be a table, such as { cycles = "Heading", unused = [1, 4] }')
    names: Names = {}
    for name, given in columns.items():
        items = list(given) if isinstance(given, list | tuple) else [given]
        if any(isinstance(item, bool) or not isinstance(item, str | Integral) for item in items):
            raise InputError(f"columns: {name}: must be a heading in quotes, a whole number from 1, or a list of them")
        names[str(name).strip()] = [item if isinstance(item, str) else int(item) for item in items]
    return names


def from_options(options: Iterable[str]) -> Names:
    """`columns` from a command line's NAME=HEADING. The = of a stress ratio, as in R=0.1=Test 2, is the name's."""
    names: Names = {}
    for option in options:
        parts = re.fullmatch(r"((?:[Rr] ?= ?[-+\d.]+)?[^=]*)=(.+)", option)
        if not parts or not parts[1].strip():
            raise InputError(f"--column: '{option}' is not NAME=HEADING or NAME=NUMBER, as in --column cycles=2")
        names.setdefault(parts[1].strip(), []).append(parts[2].strip())
    return names


def checked_selection(where: Any) -> dict[str, set[str]]:
    """`where` as it was given: for each column, the cells of the rows to keep."""
    if not isinstance(where, Mapping | None):
        raise InputError('where: must be a table, such as { Tag = "PT-101" }')
    listed_cells = {
        name: cells if isinstance(cells, list | tuple) else [cells] for name, cells in (where or {}).items()
    }
    return {str(name): {str(cell).strip().casefold() for cell in cells} for name, cells in listed_cells.items()}


def select(table: Table, where: Mapping[str, set[str]]) -> None:
    """Keeps the rows that `where` asks for."""
    for name, cells in where.items():
        column = meant(table, name)
        found = dict.fromkeys(table.texts(column, trial=True))
        if absent := cells - {cell.casefold() for cell in found}:
            raise table.error(
                f"where: {column.label} has no '{min(absent)}'; {nearest(min(absent), list(found)[:100])}"
            )
        table.select(column, cells)
        table.set_aside(column)
        table.notes.append(f"only the rows with {' or '.join(sorted(cells))} in {column.label} are read")


def with_quoted(vocabulary: Vocabulary, names: Names) -> Vocabulary:
    """The vocabulary by which to look for the header."""
    quoted = [key(item) for items in names.values() for item in items if isinstance(item, str)]
    pattern = "|".join(re.escape(item) for item in quoted if not item.isdigit())
    return {**vocabulary, _QUOTED: pattern} if pattern else vocabulary


def meant(table: Table, item: str | int) -> Column:
    """The column that has this heading, or this number."""
    if isinstance(item, str):
        for found in (
            [each for each in table.columns if each.heading == item.strip()],
            [each for each in table.columns if key(item) and key(each.heading) == key(item)],
            [each for each in table.columns if headings.column(0, each.heading, {_QUOTED: re.escape(key(item))}).role],
        ):
            if len(found) > 1:
                raise table.header_error(f"'{item}' heads {len(found)} columns; give the column's number, from 1")
            if found:
                return found[0]
        if not re.fullmatch(r"[0-9]{1,9}", item):
            raise table.header_error(f"no column is headed '{item}'; found {listed(table.columns)}")
    numbered = {each.place + 1: each for each in table.columns if each.place >= 0}
    if int(item) not in numbered:
        raise table.header_error(f"there is no column {item}: they are numbered 1 to {len(numbered)}")
    return numbered[int(item)]


def _unit(table: Table, column: Column, said: str | None, name: str) -> str | None:
    """The user's unit stands in for one that is absent or unreadable, and may not contradict the file's."""
    own = column.unit or table.first_unit(column)
    if said and own and multipliers.is_unit(own) and multipliers.is_unit(said):
        plain = multipliers.parts(said)[1]
        sizes = [multipliers.factor(unit, plain) for unit in (own, said) if multipliers.converts(unit, plain)]
        if len(sizes) == 2 and not math.isclose(*sizes):
            raise table.header_error(f"{column.label} is in '{own}', but `columns` calls it '{name}'")
    return said or column.unit


def apply(table: Table, names: Names, vocabulary: Vocabulary, numbered: bool) -> None:
    """Gives the named columns their roles, and takes those roles from any other column."""
    for column in table.all_with(_QUOTED):
        # A heading that was quoted with its unit matched whole, so the unit is still to be read.
        table.assign(column, None, unit=column.unit or headings.column(0, column.heading, {}).unit)
    named: set[int] = set()
    for name, items in names.items():
        wanted = headings.column(0, name, vocabulary)
        is_unused = name.lower() == UNUSED
        if not (wanted.role or is_unused or (numbered and re.search(r"\d", name))):
            roles = [*list(vocabulary)[:_MOST_ROLES], *["…"] * (len(vocabulary) > _MOST_ROLES), UNUSED]
            raise InputError(f"columns: '{name}' is not a column of this kind of table; it has {', '.join(roles)}")
        for column in [meant(table, item) for item in items]:
            if column.place in named:
                raise InputError(f"columns: {column.label} is named twice")
            named.add(column.place)
            table.assign(column, wanted.role, unit=_unit(table, column, wanted.unit, name), said=name, remark="")
            if is_unused:
                table.set_aside(column)
    taken = {column.role for column in table.columns if column.said and column.role}
    for column in table.all_with(*taken):
        if not column.said:
            table.assign(column, f"another {column.role}")
