"""What the readers of each kind of table share: columns by role, and the checks between them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.tables.reader import Numbers, Table

Floats = NDArray[np.float64]


STRESS_RATIO = "(stress|load|r)?ratior?|r"


def read_roles(table: Table, wanted: Mapping[str, str]) -> tuple[dict[str, Floats], Numbers]:
    found = {role: column for role in wanted if (column := table.find(role))}
    numbers = table.numbers({column: wanted[role] for role, column in found.items()})
    return dict(zip(found, numbers.columns, strict=True)), numbers


def as_rows(columns: Mapping[str, Floats]) -> list[dict[str, float]]:
    return [dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist()]


def check_agreement(table: Table, numbers: Numbers, given: Floats, implied: Floats, cause: str, slack: Any) -> None:
    """Refuses columns that say the same thing twice and differ by more than rounding."""
    table.check(np.abs(given - implied) > slack, numbers, cause)


def sorted_by_first(table: Table, numbers: Numbers, name: str) -> list[Floats]:
    if len(numbers.lines) < 2:
        raise table.error("at least two rows are needed")
    order = np.argsort(numbers.columns[0], kind="stable")
    repeats = np.diff(numbers.columns[0][order]) == 0
    table.check(repeats, numbers._replace(lines=numbers.lines[order][1:]), f"this {name} is given twice")
    return [column[order] for column in numbers.columns]
