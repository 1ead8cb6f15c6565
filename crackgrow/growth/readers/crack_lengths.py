"""Reads measured crack size against cycles."""

import re
from collections import Counter
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.tables import multipliers
from crackgrow.tables.headings import Column, key
from crackgrow.tables.roles import SCALED_CYCLES, SPECIMEN, STRESS_RATIO, TIME, count_unit, row_names
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Numbers, Table, listed

Mask = NDArray[np.bool_]
_SHARED = {
    "specimen": SPECIMEN,
    "cycles": rf"(n|no|number|total|elapsed|cumulative)?(of)?cycles?(count|n|no|number)?\d*|n\d*|{SCALED_CYCLES}",
}
_LOAD = "((applied|axial|nominal|remote|gross|cyclic)?(stress|load|force|sigma|s|p|f))"
# What a test rig logs beside them, and which is therefore no specimen's name.
_LOGGED = {
    "load_range": f"{_LOAD}?range{_LOAD}?|(delta|d){_LOAD}",
    "load_max": f"{_LOAD}?(max(imum)?|peak){_LOAD}?",
    "load_min": f"{_LOAD}?(min(imum)?|valley){_LOAD}?",
    "load_amplitude": f"{_LOAD}?amp(l|litude)?{_LOAD}?",
    "stress_ratio": STRESS_RATIO,
    "load": "(applied|axial|nominal)?(stress|load|force)",
    "rate": "(crack)?(growth)?rate|d[ac]dn",
    "other": rf"(delta|d)?k(max|min|eff|range)?|(delta|d)[an]|a[wt]|{TIME}|hours?|days?|years?|flights?|blocks?|passes"
    r"|temp(erature)?|freq(uency)?|compliance|c?m?od|voltage|width|thickness",
}
_THROUGH = {
    "size": r"((crack)?(size|depth|half(crack)?length)a?|(crack)?(length)?a)\d*",
    "full_length": r"((full|total)(crack)?length(2a)?|(crack)?(length|size)?2a)\d*",
    "length": r"(crack)?length\d*",
}
_SURFACE = {
    "depth": "(crack)?(depth|height)a?|a",
    "half_length": "(crack)?((half|semi)(crack|surface)?lengthc?|(length)?c)",
    "full_length": "(crack)?((full|total)(crack|surface)?length(2c)?|((surface)?length)?2c)",
    "length": "(crack)?(surface)?length",
}
_LOADS = ("load_range", "load_max", "load_min", "load_amplitude", "load")


class LoggedLoad(NamedTuple):
    """The load at each reading: a range in `unit`, or with no `unit` something that only follows the range."""

    values: Floats
    unit: str | None
    label: str

    def at(self, rows: Any) -> "LoggedLoad":
        """Of some of the readings."""
        return self._replace(values=self.values[rows])


class Specimen(NamedTuple):
    """One test: crack sizes in mm at rising cycle counts.

    A surface crack has its depth as `size`, and a `half_length`. Either is NaN where it was not measured.
    """

    name: str
    cycles: Floats
    size: Floats
    half_length: Floats | None = None
    load: LoggedLoad | None = None


def _open(source: Source, sizes: dict[str, str]) -> Table:
    table = source.open(_SHARED | sizes | _LOGGED, numbered=True)
    for column in table.all_with("specimen"):
        if column.unit:
            table.assign(column, None)  # "Specimen B (mm)" holds sizes, not names
    counts = table.all_with("cycles")
    for column in table.numeric_columns():
        is_spare = not column.role or (column in counts and len(counts) > 1)
        if is_spare and not column.said and numbers_rows(table, column):
            table.set_aside(table.assign(column, None))
    for column in table.all_with("cycles"):
        column = table.assign(column, "cycles", unit=count_unit(column).unit)
        if not column.said and not column.unit and table.counts_rows(column, least=3):
            raise table.ambiguous(f"{column.label} goes up by one a row, so it may number the rows and not be 'cycles'")
    return table


def _logged_load(table: Table, preferred: str) -> LoggedLoad | None:
    """The range, from any columns that fix it, in the `preferred` unit if they can be. NaN is a row that lacks it."""
    columns = [each for each in table.numeric_columns() if each.role in _LOADS or not (each.role or each.said)]
    for unit in (preferred, *{"N", "MPa"} - {preferred}, None):
        stated = [(each, each.unit or table.first_unit(each)) for each in columns]
        found = [
            each
            for each, own in stated
            if (multipliers.converts(own, unit) if own and unit else not unit and each.role)
        ]
        if not found:
            continue
        numbers = table.numbers({each if unit else each._replace(unit=""): unit or "" for each in found}, gaps="any")
        read = {
            each.role: np.abs(x) if each.role == "load_range" else x
            for each, x in zip(found, numbers.columns, strict=True)
        }
        if "load_max" in read and "load_min" not in read and (ratio := table.find("stress_ratio")):
            read["load_min"] = read["load_max"] * table.numbers({ratio: ""}, gaps="any").columns[0]
        if read.keys() >= {"load_max", "load_min"}:
            read.setdefault("load_range", read["load_max"] - read["load_min"])
        if "load_amplitude" in read:
            read.setdefault("load_range", 2 * read["load_amplitude"])
        values = read.get("load_range", read.get("load_max", numbers.columns[0]))
        return LoggedLoad(
            np.where(values == 0, np.nan, np.abs(values)), unit if "load_range" in read else None, listed(found)
        )
    return None


def _specimen(table: Table, name: str, numbers: Numbers, rows: Mask, load: LoggedLoad | None) -> Specimen:
    """`numbers` are the cycles, and then the sizes."""
    cycles, *sizes = numbers.columns
    order = np.flatnonzero(rows)[np.lexsort((sizes[0][rows], cycles[rows]))]
    own = Numbers([], numbers.lines[order])
    table.check(cycles[order] < 0, own, "cycles must be at least 0")
    for size in sizes:
        table.check(size[order] <= 0, own, "the crack size must be above 0")
    lengths = sizes[1][order] if len(sizes) > 1 else None
    return Specimen(name, cycles[order], sizes[0][order], lengths, load and load.at(order))


def _long_form(table: Table, numbers: Numbers, load: LoggedLoad | None) -> list[Specimen]:
    names = row_names(table, numbers)
    chosen = {name: names == name for name in dict.fromkeys(names.tolist())}
    if len(chosen) == 1:
        steps = np.sign(np.diff(numbers.columns[0]))
        restarts = np.append(False, (steps < 0) & np.any(steps > 0))
        table.check(restarts, numbers, "the cycle count falls; tell several specimens apart by a column 'specimen'")
    return [_specimen(table, name, numbers, rows, load) for name, rows in chosen.items()]


def _stem(column: Column) -> str:
    """A heading without the number or the letter that tells one specimen from the next."""
    name = re.sub(r"[(\[].*", "", column.heading).strip()
    return re.sub(r"\d", "", key(re.sub(r"(?<![^\W_])[A-Za-z]$|(?<=\d)[A-Za-z]$", "", name)))


def _are_alike(table: Table, columns: list[Column]) -> bool:
    """Whether columns start together and end within a factor of a few, as specimens of one series do."""
    numbers = [values[np.isfinite(values)] for values in map(table.peek, columns)]
    if not all(map(len, numbers)):
        return False
    lows, highs = np.array([[values.min(), values.max()] for values in numbers]).T
    return (
        len({column.unit for column in columns}) == 1
        and highs.max() < 4 * highs.min()
        and lows.max() <= 1.3 * lows.min()
    )


def _unnamed(table: Table, role: str, meaning: str) -> list[Column]:
    """The columns that stand for a role which no heading gives: those headed with the names of specimens."""
    unknown = table.unknown_columns()
    if not unknown or not table.has_header:
        raise table.missing(f"'{role}' ({meaning})")
    stem, count = Counter(map(_stem, unknown)).most_common(1)[0]
    found = [column for column in unknown if _stem(column) == stem] if count > 1 else unknown
    if count > 1:
        # One that is named otherwise, such as their mean, may as well be a specimen, and is warned of as unused.
        return [table.assign(column, role) for column in found]
    if len(found) > 1 and not _are_alike(table, found):
        raise table.missing(f"'{role}' ({meaning})")
    table.guess(f"{listed(found)} {'are each' if len(found) > 1 else 'is'} taken as '{role}' ({meaning})")
    return [table.assign(column, role) for column in found]


def _column_pairs(table: Table, sizes: list[Column]) -> list[tuple[str, Column, Column]]:
    """The name, cycles and size of each specimen of a table that has them side by side."""
    counts = table.all_with("cycles")
    for columns in (counts, sizes):
        if len({_stem(column) for column in columns if not column.said}) > 1:
            raise table.ambiguous(f"{listed(columns)} each give {columns[0].role}")
    is_lettered = any(re.search(r"\bB\b", column.heading) for column in table.unknown_columns())
    if counts and is_lettered and len(sizes) == 1 and not sizes[0].said and re.search(r"\bA\b", sizes[0].heading):
        table.assign(sizes.pop(), None)  # A is not the crack size a, but the first of specimens A, B, ...
    if len(sizes) == 1 and not counts:
        counts = _unnamed(table, "cycles", "the count so far")
    elif len(counts) == 1 and not sizes:
        sizes = _unnamed(table, "size", "a; 'full_length' is 2a")
    if counts and len(counts) == len(sizes):
        return [(str(at + 1), *pair) for at, pair in enumerate(zip(counts, sizes, strict=True))]
    if len(sizes) == 1:
        return [(column.heading or str(column.place + 1), column, sizes[0]) for column in counts]
    if len(counts) == 1:
        return [(column.heading or str(column.place + 1), counts[0], column) for column in sizes]
    if table.all_with("rate") and not counts:
        raise table.header_error("the table gives rates, not crack sizes against cycles; fit it without a geometry")
    raise table.missing("'cycles' and the crack size 'a'")


def read_crack_lengths(
    source: Source, length: Literal["a", "2a"] | None = None, load_unit: str = "MPa"
) -> list[Specimen]:
    """The specimens in a table of a through crack's size against cycles, in long or wide form.

    `length` says what a column that is called only "length" holds. `load_unit` is that of the specimens' load.
    """
    table = _open(source, _THROUGH)
    said = [column for column in table.all_with(*_THROUGH) if column.said]
    sizes = said or table.all_with("size") or table.all_with("full_length") or table.all_with("length")
    if length is None and (vague := [column for column in sizes if column.role == "length"]):
        raise table.ambiguous(f"{vague[0].label} may be a or 2a: 'half_length' or 'full_length'")
    pairs = _column_pairs(table, sizes)
    wanted = {count: "cycle" for _, count, _ in pairs} | {size: "mm" for _, _, size in pairs}
    numbers = table.numbers(wanted, gaps="refuse" if len(pairs) == 1 else "blank")
    halved = ("full_length", "length") if length == "2a" else ("full_length",)
    read = {each: values / (1 + (each.role in halved)) for each, values in zip(wanted, numbers.columns, strict=True)}
    load = _logged_load(table, load_unit)
    if len(pairs) == 1:
        return _long_form(table, numbers._replace(columns=[read[column] for column in pairs[0][1:]]), load)
    specimens = []
    for name, count, crack in pairs:
        # A specimen's own cells may be blank, as when it broke early, but not the cell that its number goes with.
        for own, other in ((count, crack), (crack, count)):
            if sum(own in pair for pair in pairs) == 1:
                table.check(np.isfinite(read[own]) & np.isnan(read[other]), numbers, f"{other.label} has no number")
        taken = np.isfinite(read[count]) & np.isfinite(read[crack])
        specimens.append(_specimen(table, name, numbers._replace(columns=[read[count], read[crack]]), taken, load))
    return specimens


def read_surface_cracks(source: Source) -> list[Specimen]:
    """The specimens in a long table of a surface crack's depth, its length or both against cycles."""
    table = _open(source, _SURFACE)
    depth, length = table.find("depth"), table.find("half_length") or table.find("full_length")
    if not length and (vague := table.find("length")):
        raise table.ambiguous(f"{vague.label} may be c or 2c: 'half_length' or 'full_length'")
    if not depth and not length:
        raise table.missing("'depth' (a), 'half_length' (c) or 'full_length' (2c)")
    numbers = table.numbers({table.require("cycles"): "cycle"})
    sizes = [
        table.numbers({column: "mm"}, gaps="blank").columns[0] if column else np.full(len(numbers.lines), np.nan)
        for column in (depth, length)
    ]
    table.check(np.isnan(sizes[0]) & np.isnan(sizes[1]), numbers, "the row has no crack size")
    halves = 2 if length and length.role == "full_length" else 1
    return _long_form(
        table, numbers._replace(columns=[*numbers.columns, sizes[0], sizes[1] / halves]), _logged_load(table, "MPa")
    )
