"""Reads a tensile curve."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError
from crackgrow.tables import headings
from crackgrow.tables.cells import Notation, written
from crackgrow.tables.headings import Column
from crackgrow.tables.reader import FilePath, Table, read_table

Floats = NDArray[np.float64]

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


def tensile_columns(path: Path, **options: Any) -> dict[str, Any]:
    for name, unit in (("area", "mm^2"), ("gauge_length", "mm")):
        if name in options:
            try:
                options[name] = size = Quantity(unit).to_bare(options[name])
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
            if not 0 < size < np.inf:
                raise ValueError(f"{name}: must be a finite number above 0")
    if not isinstance(options.get("strain_unit", ""), str):
        raise ValueError('strain_unit: must be a unit in quotes, such as "%"')
    return dict(zip(("strain", "stress"), read_tensile_curve(path, **options), strict=True))
