"""What the readers of each kind of table share: columns by role, and the checks between them."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.tables.headings import Column, key
from crackgrow.tables.table import Numbers, Table

STRESS_RATIO = "(stress|load|r)?ratior?|r"
TIME = (
    "(elapsed|test|total|local|utc|sample|rel|relative|abs|absolute|unix|epoch)?time(stamp)?"
    "(t|ms|min|h|hr|utc|gmt|local)?"
    "|t|ts|date(and)?(time)?(utc|gmt|local)?|epoch|seconds?|(uhr)?zeit|zeitstempel|datum|temps|heure|fecha|hora|시간|時間"
)
# Stresses that have no sign or no direction, and so do not say how far a crack is opened.
UNSIGNED = (
    r"(equivalent\W+)?(von.)?mises|tresca|equivalent|intensity|vergleichs"
    r"|(?<![a-z])s?_?eqv|(?<![a-z])s_?(vm|int)(?![a-z])|σ_?(vm|eq)"
)
SPECIMEN = "(specimen|test|coupon|sample|panel)(id|no|number|name)?|id"
REVERSALS = "(no|number)?(of)?(reversals|halfcycles)(tofailure)?(2nf?)?|2nf?"
# Units that stand as a column's whole heading.
SCALED_CYCLES = "(k|kilo|m|mega)cycles?"
# How far an element's value may lie from the mean at its node, as a part of the largest on the path.
_ACROSS_A_NODE = 0.1


def count_unit(column: Column) -> Column:
    """A column of cycles, with the unit that a heading such as "kcycles" is."""
    name = key(column.heading)
    return column._replace(unit=name) if not column.unit and re.fullmatch(SCALED_CYCLES, name) else column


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


def merged_repeats(numbers: Numbers) -> Numbers:
    """Rows of a place and a value, with one row for a node that is listed for each element beside it.

    Their values are averaged, as a finite-element program does. Those far apart are left, as they are no such pair.
    """
    places, values = numbers.columns
    _, first, which, counts = np.unique(places, return_index=True, return_inverse=True, return_counts=True)
    means = np.bincount(which, values) / counts
    follows = np.append(False, np.diff(places) == 0)
    is_beside = follows | np.append(follows[1:], False)
    is_near = np.abs(values - means[which]) <= np.where(is_beside, _ACROSS_A_NODE, 1e-3) * np.abs(values).max()
    is_merged = (np.bincount(which, ~is_near) == 0)[which]
    kept = ~is_merged | (np.arange(len(places)) == first[which])
    return Numbers([places[kept], np.where(is_merged, means[which], values)[kept]], numbers.lines[kept])


def sorted_by_first(table: Table, numbers: Numbers, name: str) -> list[Floats]:
    """The columns in rising order of the first, which is called `name` and may not repeat."""
    if len(numbers.lines) < 2:
        raise table.error("at least two rows are needed")
    order = np.argsort(numbers.columns[0], kind="stable")
    repeats = np.diff(numbers.columns[0][order]) == 0
    table.check(repeats, numbers._replace(lines=numbers.lines[order][1:]), f"this {name} is given twice")
    return [column[order] for column in numbers.columns]
