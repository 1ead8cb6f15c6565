"""Tables of test data: crack length against cycles, and tensile curves."""

import math
import re
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.errors import InputError
from crackgrow.files import headings
from crackgrow.files.cells import Notation, written
from crackgrow.files.headings import Column
from crackgrow.files.table import FilePath, Numbers, Table, read_table

Floats = NDArray[np.float64]

_LENGTHS = {
    "specimen": "(specimen|test|coupon|sample|panel)(id|no|number|name)?|id",
    "cycles": r"(n|no|number|total|elapsed)?(of)?cycles?(count|n)?\d*|n\d*",
    "size": r"((crack)?(size|depth|half(crack)?length)a?|(crack)?(length)?a)\d*",
    "full_length": r"((full|total)(crack)?length(2a)?|(crack)?(length)?2a)\d*",
    "length": r"(crack)?length\d*",
}
_NOMINAL = "(eng|engineering|nominal)?(tensile|axial)?"
_ORIGINAL = "(specimen)?(properties)?(original|initial)?"
_SPECIMEN = {
    "area": f"{_ORIGINAL}(crosssection(al)?)?area|[as]0",
    "diameter": f"{_ORIGINAL}diameter|d0",
    "width": f"{_ORIGINAL}width",
    "thickness": f"{_ORIGINAL}thickness",
}
_TENSILE = {
    "strain": rf"{_NOMINAL}(strain\d?|ε|eps(ilon)?)|e|변형률|ひずみ",
    "stress": f"{_NOMINAL}(stress|sigma)|s|응력|応力",
    "true_strain": "truestrain",
    "true_stress": "truestress",
    "load": "(axial|standard)?(load|force)|[fp]|하중|荷重",
    "extension": "extension|elongation|displacement",
} | _SPECIMEN
# In MPa. Read as fractions, the percent strains of even the stiffest metal give less than this.
_LEAST_MODULUS = 1e4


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


def _dimension(table: Table, role: str, unit: str) -> float | None:
    """A size of the specimen, from a column of its own or from a line above the table."""
    if column := table.find(role):
        numbers = table.numbers({column: unit}, gaps="blank")
        values = numbers.columns[0]
        given = values[np.isfinite(values)]
        if len(given):
            table.check(np.isfinite(values) & (values != given[0]), numbers, f"the specimen's {role} changes")
            return float(given[0])
    for row in table.preamble:
        cells = (
            row.cells if len(row.cells) != 1 else [part.strip() for part in re.split("[:=](?=[^:=]*$)", row.cells[0])]
        )
        named = headings.column(0, cells[0], _SPECIMEN) if len(cells) > 1 else None
        if named and named.role == role and (number := written(cells[1])):
            stated = number.unit or headings.unbracketed("".join(cells[2:3])) or named.unit or unit
            try:
                notation = Notation(table.notation(table.numeric_columns()).marks, False)
                return notation.value(number, is_count=False) * units.factor(stated, unit)
            except InputError as error:
                raise table.error(f"{role}: {error}", row.line) from None
    return None


def _area(table: Table) -> float:
    if area := _dimension(table, "area", "mm^2"):
        return area
    if diameter := _dimension(table, "diameter", "mm"):
        return math.pi * diameter**2 / 4
    if (width := _dimension(table, "width", "mm")) and (thickness := _dimension(table, "thickness", "mm")):
        return width * thickness
    raise table.header_error("the file gives load, but neither stress nor the specimen's size; give `area`")


def _check_is_fraction(table: Table, column: Column, strain: Floats, stress: Floats) -> None:
    """Refuses a strain without a unit, unless only a fraction gives it a metal's stiffness."""
    loaded = (stress >= 0.3 * stress.max()) & (strain > 0)
    first = np.argmax(loaded)
    if strain.max() > 2 or not loaded.any() or stress[first] < _LEAST_MODULUS * strain[first]:
        raise table.header_error(f"{column.label} may be in percent; add (%) or (mm/mm) to its heading")


def read_tensile_curve(
    path: FilePath, area: float | None = None, strain_unit: str | None = None, gauge_length: float | None = None
) -> tuple[Floats, Floats]:
    """Engineering strain and stress, in the order of the file.

    Load is divided by `area`, in mm², or else by the area that the file gives. Extension is used, over
    `gauge_length`, only where there is no strain. `strain_unit` is for a strain column that states none.
    """
    table = read_table(path, _TENSILE)
    along = table.find("strain") or table.find("true_strain") or (table.find("extension") if gauge_length else None)
    across = table.find("stress") or table.find("true_stress") or table.find("load")
    if not along:
        raise table.missing("strain" + " (extension needs `gauge_length`)" * bool(table.all_with("extension")))
    if not across:
        raise table.missing("stress or load")
    if area is not None and table.find("load"):
        across = table.require("load")
    is_extension = along.role == "extension" and not units.converts(along.unit or "mm", "")
    if along.unit is None and not is_extension:
        along = along._replace(unit=strain_unit)
    strain, stress = table.numbers(
        {along: "mm" if is_extension else "", across: "N" if across.role == "load" else "MPa"}
    ).columns
    if across.role == "load":
        area = _area(table) if area is None else area
        if not 0 < area < math.inf:
            raise table.error(f"the specimen's area must be above 0, not {area:g}")
        stress = stress / area
    if is_extension and gauge_length:
        strain = strain / gauge_length
    elif along.unit is None and not table.first_unit(along):
        _check_is_fraction(table, along, strain, stress)
    if along.role == "true_strain":
        strain = np.expm1(strain)
    return strain, stress / (1 + strain) if across.role == "true_stress" else stress
