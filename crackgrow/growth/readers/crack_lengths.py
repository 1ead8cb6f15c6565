"""Reads measured crack length against cycles."""

import re
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.tables.headings import Column
from crackgrow.tables.reader import FilePath, Numbers, Table, read_table

Floats = NDArray[np.float64]


_LENGTHS = {
    "specimen": "(specimen|test|coupon|sample|panel)(id|no|number|name)?|id",
    "cycles": r"(n|no|number|total|elapsed)?(of)?cycles?(count|n)?\d*|n\d*",
    "size": r"((crack)?(size|depth|half(crack)?length)a?|(crack)?(length)?a)\d*",
    "full_length": r"((full|total)(crack)?length(2a)?|(crack)?(length)?2a)\d*",
    "length": r"(crack)?length\d*",
}


class Specimen(NamedTuple):
    """One test: the crack size a, in mm, at rising cycle counts."""

    name: str
    cycles: Floats
    size: Floats


def _specimen(table: Table, name: str, cycles: Floats, size: Floats, lines: NDArray[np.int64]) -> Specimen:
    order = np.lexsort((size, cycles))
    numbers = Numbers([], lines[order])
    table.check(cycles[order] < 0, numbers, "cycles must be at least 0")
    table.check(size[order] <= 0, numbers, "the crack size must be above 0")
    return Specimen(name, cycles[order], size[order])


def _column_pairs(table: Table, sizes: list[Column]) -> list[tuple[str, Column, Column]]:
    """The name, cycles and size of each specimen of a table that has them side by side."""
    counts = table.all_with("cycles")
    others = [column for column in table.numeric_columns() if not column.role]
    if len(sizes) == 1 and re.match(r"A\b", sizes[0].heading) and any(re.match(r"B\b", c.heading) for c in others):
        sizes = [*sizes, *others]  # A is not the crack size a, but the first of specimens A, B, ...
    if counts and len(counts) == len(sizes):
        return [(str(at + 1), *pair) for at, pair in enumerate(zip(counts, sizes, strict=True))]
    if len(sizes) == 1 and (counts or others):
        return [(column.heading, column, sizes[0]) for column in counts or others]
    if len(counts) == 1 and (sizes or others):
        return [(column.heading, counts[0], column) for column in sizes or others]
    raise table.missing("'cycles' and the crack size 'a'")


def read_crack_lengths(path: FilePath, length: Literal["a", "2a"] | None = None) -> list[Specimen]:
    """The specimens in a table of crack size against cycles, in long or wide form.

    `length` says what a column that is called only "length" holds.
    """
    table = read_table(path, _LENGTHS, numbered=True)
    sizes = table.all_with("size") or table.all_with("full_length") or table.all_with("length")
    if sizes and sizes[0].role == "length" and length is None:
        raise table.header_error(f"{sizes[0].label} may be a or 2a; call it 'a', 'half_length' or 'full_length'")
    is_full = bool(sizes) and (sizes[0].role == "full_length" or (sizes[0].role == "length" and length == "2a"))
    scale = 0.5 if is_full else 1.0
    pairs = _column_pairs(table, sizes)
    wanted = {count: "cycle" for _, count, _ in pairs} | {size: "mm" for _, _, size in pairs}
    numbers = table.numbers(wanted, gaps="refuse" if len(pairs) == 1 else "blank")
    read = dict(zip(wanted, numbers.columns, strict=True))
    if len(pairs) == 1:
        cycles, size = read[pairs[0][1]], read[pairs[0][2]] * scale
        names = _specimen_names(table, numbers)
        chosen = {name: names == name for name in dict.fromkeys(names.tolist())}
        if len(chosen) == 1:
            steps = np.sign(np.diff(cycles))
            restarts = np.append(False, (steps < 0) & np.any(steps > 0))
            table.check(restarts, numbers, "the cycle count falls; tell several specimens apart by a column 'specimen'")
        return [_specimen(table, name, cycles[of], size[of], numbers.lines[of]) for name, of in chosen.items()]
    specimens = []
    for name, count, crack in pairs:
        cycles, size = read[count], read[crack] * scale
        # A specimen's own cells may be blank, as when it broke early, but not the cell that its number goes with.
        for own, other in ((count, crack), (crack, count)):
            if sum(own in pair for pair in pairs) == 1:
                table.check(np.isfinite(read[own]) & np.isnan(read[other]), numbers, f"{other.label} has no number")
        taken = np.isfinite(cycles) & np.isfinite(size)
        specimens.append(_specimen(table, name, cycles[taken], size[taken], numbers.lines[taken]))
    return specimens


def _specimen_names(table: Table, numbers: Numbers) -> NDArray[np.str_]:
    column = table.find("specimen")
    names = table.texts(column) if column else ["1"] * len(numbers.lines)
    if not names[0]:
        raise table.error("the specimen has no name", numbers.lines[0])
    for at, name in enumerate(names):
        names[at] = name or names[at - 1]  # a name is often written on its first row only
    return np.array(names)
