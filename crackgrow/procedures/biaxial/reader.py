"""Reads one sampled cycle of strains and stresses."""

from typing import Any

import numpy as np

from crackgrow.tables.roles import TIME
from crackgrow.tables.source import Source

_CYCLE = {
    "axial_strain": "(axial|normal)?(strain|ε|eps(ilon)?)|strain(axial|normal)",
    "shear_strain": "(engineering)?shearstrain|strainshear|gamma|γ",
    "axial_stress": "(axial|normal)?(stress|sigma)|stress(axial|normal)|s",
    "shear_stress": "shearstress|stressshear|tau|τ",
}
_OTHERS = {
    "tensor_shear_strain": ".*tensor.*|(shear)?(strain)?(e|ε|eps(ilon)?)(xy|12)",
    "other": ".*(plastic|hoop|transverse|lateral|radial).*",
    "time": TIME,
}
_LARGEST_PLAIN_STRAIN = 0.05


def read_cycle(source: Source) -> dict[str, Any]:
    """The two strains and the two stresses, in the order of the rows."""
    table = source.open(_CYCLE | _OTHERS)
    table.set_aside(*table.all_with("time"))
    if not table.find("shear_strain") and (tensor := table.find("tensor_shear_strain")):
        raise table.header_error(f"{tensor.label} may be half the engineering shear strain; give γ, as 'shear_strain'")
    meanings = {"shear_strain": "the engineering one, γ"}
    wanted = {table.require(role, meanings.get(role, "")): "MPa" if role.endswith("stress") else "" for role in _CYCLE}
    columns = table.numbers(wanted).columns
    for (column, unit), values in zip(wanted.items(), columns, strict=True):
        if not (unit or column.unit or table.first_unit(column)) and np.abs(values).max() > _LARGEST_PLAIN_STRAIN:
            raise table.header_error(f"{column.label} may be in percent; add (%) or (mm/mm) to its heading")
    return dict(zip(_CYCLE, columns, strict=True))
