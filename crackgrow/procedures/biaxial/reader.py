"""Reads one sampled cycle of strains and stresses."""

from pathlib import Path
from typing import Any

import numpy as np

from crackgrow.tables.reader import read_table

_CYCLE = {
    "axial_strain": "(axial|normal)?(strain|ε|eps(ilon)?)",
    "shear_strain": "(engineering)?shearstrain|gamma|γ",
    "axial_stress": "(axial|normal)?(stress|sigma)|s",
    "shear_stress": "shearstress|tau|τ",
}
_LARGEST_PLAIN_STRAIN = 0.05


def read_cycle(path: Path) -> dict[str, Any]:
    table = read_table(path, _CYCLE)
    wanted = {table.require(role): "MPa" if role.endswith("stress") else "" for role in _CYCLE}
    columns = table.numbers(wanted).columns
    for (column, unit), values in zip(wanted.items(), columns, strict=True):
        if not (unit or column.unit or table.first_unit(column)) and np.abs(values).max() > _LARGEST_PLAIN_STRAIN:
            raise table.header_error(f"{column.label} may be in percent; add (%) or (mm/mm) to its heading")
    return dict(zip(_CYCLE, columns, strict=True))
