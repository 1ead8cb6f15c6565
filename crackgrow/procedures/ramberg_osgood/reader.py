"""Reads a tensile curve."""

import math
import re
from typing import Any

import numpy as np

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError
from crackgrow.tables import headings
from crackgrow.tables.cells import Notation, written
from crackgrow.tables.headings import Column
from crackgrow.tables.roles import TIME
from crackgrow.tables.source import Source
from crackgrow.tables.table import Table

_NOMINAL = "(eng|engineering|nominal)?(tensile|axial)?"
_ORIGINAL = "(specimen)?(properties)?(original|initial)?"
_SPECIMEN = {
    "area": f"{_ORIGINAL}(crosssection(al)?)?area|[as]0",
    "diameter": f"{_ORIGINAL}diameter|d0",
    "width": f"{_ORIGINAL}width",
    "thickness": f"{_ORIGINAL}thickness",
}
_TENSILE = {
    "other_strain": r"(?=.*(strain|ε|eps)).*(transverse|lateral|radial|diametral|hoop|width|shear|plastic|rate).*",
    "strain": rf"{_NOMINAL}(strain(\d|extension|displacement)?|ε|eps(ilon)?)|longitudinalstrain|e|변형률|ひずみ",
    "stress": f"{_NOMINAL}(stress|sigma)|s|응력|応力",
    "true_strain": "true(tensile|axial)?strain|straintrue",
    "true_stress": "true(tensile|axial)?stress|stresstrue",
    "load": "(axial|standard)?(load|force)|[fp]|하중|荷重",
    "extension": "extension|elongation|displacement",
    "time": TIME,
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


def _axial_strain(table: Table) -> Column | None:
    """Of several strains, the one whose heading says that it is axial, or the only one that grows."""
    strains = [column for column in table.numeric_columns() if column.role == "strain"]
    if len(strains) > 1:
        named = [each for each in strains if re.search("axial|longitudinal|extensometer", headings.key(each.heading))]
        if len(named) == 1:
            return named[0]
        read = table.numbers({each._replace(unit=None): "" for each in strains}, gaps="any", trial=True).columns
        growing = [each for each, values in zip(strains, read, strict=True) if np.nansum(values) > 0]
        if len(growing) == 1:
            table.guess(f"{growing[0].label} is taken as the axial 'strain', as no other grows")
            return growing[0]
    return table.find("strain")


def _warn_of_idle(table: Table, **reasons: str | None) -> None:
    table.warnings += [f"{option} has no effect, as {reason}" for option, reason in reasons.items() if reason]


def read_tensile_curve(
    source: Source, area: float | None = None, strain_unit: str | None = None, gauge_length: float | None = None
) -> tuple[Floats, Floats]:
    """Engineering strain and stress, in the order of the file.

    Load is divided by `area`, in mm², or else by the area that the file gives. Extension is used, over
    `gauge_length`, only where there is no strain. `strain_unit` is for a strain column that states none.
    """
    table = source.open(_TENSILE)
    table.set_aside(*table.all_with("time"))
    said = {column.role: column for column in table.columns if column.said}
    along = said.get("true_strain") or (said.get("extension") if gauge_length else None) or _axial_strain(table)
    along = along or table.find("true_strain") or (table.find("extension") if gauge_length else None)
    across = said.get("stress") or said.get("true_stress") or said.get("load")
    across = across or (table.find("load") if area is not None else None)
    across = across or table.find("stress") or table.find("true_stress") or table.find("load")
    if not along:
        raise table.missing("strain" + " (extension needs `gauge_length`)" * bool(table.all_with("extension")))
    if not across:
        raise table.missing("stress or load")
    is_extension = along.role == "extension" and not units.converts(along.unit or "mm", "")
    has_unit = is_extension or along.unit or table.first_unit(along)
    _warn_of_idle(
        table,
        area=f"{across.label} is a stress" if area is not None and across.role != "load" else None,
        gauge_length=f"{along.label} is a strain" if gauge_length and along.role != "extension" else None,
        strain_unit=f"{along.label} has a unit" if strain_unit and has_unit else None,
    )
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


def tensile_columns(source: Source, **options: Any) -> dict[str, Any]:
    """`read_tensile_curve`, with its options as a case gives them."""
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
    return dict(zip(("strain", "stress"), read_tensile_curve(source, **options), strict=True))
