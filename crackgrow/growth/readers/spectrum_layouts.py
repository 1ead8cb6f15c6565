"""Spectra in other layouts than a header over rows: rainflow matrices, and rows under a line that counts them."""

import re

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.tables import multipliers
from crackgrow.tables.headings import Column, Vocabulary, key, units_mentioned
from crackgrow.tables.table import Numbers, Table

Found = tuple[Numbers, dict[str, Floats]]
_AXES = ("range/mean", "mean/range", "amplitude/mean", "mean/amplitude", "max/min", "min/max")


def corners(vocabulary: Vocabulary) -> dict[str, str]:
    """What the corner of a matrix may say: what its rows are, then what its columns are."""
    ranges = (pattern for role, pattern in vocabulary.items() if role.endswith("range") and role != "bending_range")
    patterns = {**vocabulary, "range": "|".join(ranges)}
    named = {axes: "(vs|by)?".join(f"({patterns[axis]})" for axis in axes.split("/")) for axes in _AXES}
    return named | {"from/to": "fromto|tofrom"}


def _check_nothing_is_lost(table: Table, columns: list[Column]) -> None:
    """A blank cell is a count of 0, but a spoilt heading or a spreadsheet's error would drop cycles."""
    for column in table.numeric_columns():
        if column not in (table.columns[0], *columns) and not re.match("total|sum|all", key(column.heading)):
            raise table.ambiguous(f"{column.label} of this matrix is not headed by a number, and may be 'unused'")
    for row in table.rows():
        if error := next((cell for cell in row.cells if cell.startswith("#")), None):
            raise table.error(f"'{error[:40]}' is not a count", row.line)


def matrix(table: Table, direct: str, unit: str) -> Found | None:
    """The cells of a matrix that hold any cycles, if the table is one."""
    others = table.columns[1:]
    levels = table.notation(table.columns).values(column.heading for column in others)
    if not np.isfinite(levels).any() or table.all_with("cycles"):
        return None
    corner, columns = table.columns[0], [each for each, level in zip(others, levels, strict=True) if level == level]
    if corner.role in (direct, "amplitude", "mean"):
        axes = {direct: "range/mean", "amplitude": "amplitude/mean", "mean": "mean/range"}[corner.role]
        if corner.role == "mean":
            raise table.ambiguous(f"the corner of this matrix, {corner.label}, may be '{axes}' or 'mean/amplitude'")
        table.guess(f"the corner of this matrix, {corner.label}, is taken as '{axes}'")
        corner = table.assign(corner, axes)
    if "/" not in (corner.role or ""):
        raise table.ambiguous(f"if this is a matrix, its first column must be named rows/columns: {', '.join(_AXES)}")
    stated = {
        multipliers.factor(each, unit) for each in units_mentioned([corner.heading]) if multipliers.converts(each, unit)
    }
    if len(stated) > 1:
        raise table.header_error(f"{corner.label}: the rows and the columns of a matrix must share a unit")
    _check_nothing_is_lost(table, columns)
    rows = table.numbers({corner: unit})
    counts = np.nan_to_num(
        np.column_stack(table.numbers({each._replace(unit=None): "cycle" for each in columns}, gaps="blank").columns)
    )
    if not counts.any():
        raise table.error("the matrix holds no cycles")
    shared = table.unit_of(corner, unit) or table.first_unit(corner)
    across = table.numbers_in_headings(columns, shared, unit)
    row, column = np.nonzero(counts)
    down, along = rows.columns[0][row], across[column]
    names = [direct if axis == "range" else axis for axis in str(corner.role).split("/")]
    read = dict(zip(names, (down, along), strict=True)) | {"cycles": counts[row, column]}
    if corner.role == "from/to":
        read = {"max": np.maximum(down, along), "min": np.minimum(down, along), "cycles": read["cycles"]}
        table.warnings.append("each count of this from-to matrix is taken as a whole cycle, not as half of one")
    else:
        table.notes.append(f"is read as a matrix, with a row for each {names[0]} and a column for each {names[1]}")
    return Numbers([], rows.lines[row]), read


def counted_rows(table: Table, unit: str) -> Found | None:
    """Rows of max, min and cycles, in groups that each follow a line with the group's number and its count of rows."""
    if table.has_header or len(table.columns) != 3:
        return None
    first = next(table.rows()).cells
    if len(first) != 2 or not all(map(str.isdecimal, first)):
        return None
    rows, kept = list(table.rows()), []
    at = 0
    while at < len(rows):
        head = rows[at]
        if len(head.cells) != 2 or not head.cells[1].isdecimal():
            raise table.error("there are more rows than the line at their head announces", head.line)
        group = rows[at + 1 : at + 1 + int(head.cells[1])]
        if len(group) != int(head.cells[1]) or any(len(row.cells) != 3 for row in group):
            raise table.error(
                f"this line announces {head.cells[1]} rows of three numbers, which do not follow", head.line
            )
        kept += group
        at += 1 + len(group)
    roles = ("max", "min", "cycles")
    if not any(column.said for column in table.columns):
        table.notes.append("is read as rows of max, min and cycles, under a line that counts them")
        for column, role in zip(table.columns, roles, strict=True):
            table.assign(column, role)
    numbers = table.cell_by_cell(kept, {table.require(role): "cycle" if role == "cycles" else unit for role in roles})
    return numbers, dict(zip(roles, numbers.columns, strict=True))
