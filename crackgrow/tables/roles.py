"""What the readers of each kind of table share: columns by role, and the checks between them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.tables.headings import Column, key
from crackgrow.tables.table import Numbers, Table

STRESS_RATIO = "(stress|load|r)?ratior?|r"
TIME = "(elapsed|test|total)?time(stamp)?(t|ms|min|h|hr)?|t|date(time)?|seconds?|zeit|시간|時間"
SPECIMEN = "(specimen|test|coupon|sample|panel)(id|no|number|name)?|id"
REVERSALS = "(no|number)?(of)?(reversals|halfcycles)(tofailure)?(2nf?)?|2nf?"
# Units that stand as a column's whole heading.
SCALED_CYCLES = "(k|kilo|m|mega)cycles?"


def count_unit(column: Column) -> Column:
    """A column of cycles, with the unit that a heading such as "kcycles" is."""
    name = key(column.heading)
    return column._replace(unit=name) if not column.unit and re.fullmatch(SCALED_CYCLES, name) else column


def read_roles(table: Table, wanted: Mapping[str, str], gaps: str = "refuse") -> tuple[dict[str, Floats], Numbers]:
    """The numbers of those wanted roles that the table has, each in its unit."""
    found = {role: column for role in wanted if (column := table.find(role))}
    numbers = table.numbers({column: wanted[role] for role, column in found.items()}, gaps)
    return dict(zip(found, numbers.columns, strict=True)), numbers


def row_names(table: Table, numbers: Numbers) -> NDArray[np.str_]:
    """The specimen that each row belongs to."""
    column = table.find("specimen")
    names = table.texts(column) if column else ["1"] * len(numbers.lines)
    if not names[0]:
        raise table.error("the specimen has no name", numbers.lines[0])
    for at, name in enumerate(names):
        names[at] = name or names[at - 1]  # a name is often written on its first row only
    return np.array(names)


def check_agreement(table: Table, numbers: Numbers, given: Floats, implied: Floats, cause: str, slack: Any) -> None:
    """Refuses columns that say the same thing twice and differ by more than rounding."""
    table.check(np.abs(given - implied) > slack, numbers, cause)


def sorted_by_first(table: Table, numbers: Numbers, name: str) -> list[Floats]:
    """The columns in rising order of the first, which is called `name` and may not repeat."""
    if len(numbers.lines) < 2:
        raise table.error("at least two rows are needed")
    order = np.argsort(numbers.columns[0], kind="stable")
    repeats = np.diff(numbers.columns[0][order]) == 0
    table.check(repeats, numbers._replace(lines=numbers.lines[order][1:]), f"this {name} is given twice")
    return [column[order] for column in numbers.columns]
