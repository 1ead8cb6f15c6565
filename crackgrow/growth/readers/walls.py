"""Lengths that a table gives as a part of the wall."""

from typing import NamedTuple

from crackgrow.array_types import Floats
from crackgrow.tables import multipliers
from crackgrow.tables.headings import Column
from crackgrow.tables.table import Table


class Wall(NamedTuple):
    """The case's wall, in mm. Where it differs between samples, `thickness` is a low typical value."""

    thickness: float
    is_fixed: bool = True


def is_part_of_wall(table: Table, column: Column) -> bool:
    """Whether a column of sizes is in per cent, or is a ratio such as a/t."""
    unit = column.unit or table.first_unit(column)
    return multipliers.converts(unit, "") if unit else column.is_ratio


def from_parts(
    table: Table, column: Column, wall: Wall | None, gaps: str = "refuse", own: Floats | None = None
) -> Floats:
    """Such a column in mm. `own` is the wall that the table gives each row."""
    thickness = own if own is not None else wall.thickness if wall and wall.is_fixed else None
    if thickness is None:
        raise table.header_error(
            f"{column.label} is a ratio, which needs one geometry.thickness for all samples; give it as a length"
        )
    numbers = table.numbers({column: ""}, gaps)
    cause = f"{column.label} is a part of the wall, and is over 1; if it is in per cent, add (%) to its heading"
    table.check(numbers.columns[0] > 1.001, numbers, cause)
    if own is None:
        table.notes.append(f"{column.label} is read as a part of the wall, which is {thickness:g} mm")
    return numbers.columns[0] * thickness
