"""What the schemas of the procedures share: above all, tables that are filled from a file."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import ValidationInfo

from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.tables import read_nodal_forces, read_tensile_curve, resolve
from crackgrow.files.table import read_table

PoissonRatio = Annotated[Number, Quantity(at_least=0, at_most=0.5)]

_SN_CURVE = {
    "cycles": "(n|no|number)?(of)?(allow(ed|able))?cycles?(tofailure)?n?|nf?|life",
    "amplitude": "(stress)?(amp(litude)?|alternating)(stress)?(intensity)?(sa)?|(s|sigma)a(lt)?",
    "range": "(stress)?range|(delta|d)(stress|sigma|s)",
    "stress": "stress|sigma|s",
}
_CYCLE = {
    "axial_strain": "(axial|normal)?(strain|ε|eps(ilon)?)",
    "shear_strain": "(engineering)?shearstrain|gamma|γ",
    "axial_stress": "(axial|normal)?(stress|sigma)|s",
    "shear_stress": "shearstress|tau|τ",
}
_LARGEST_PLAIN_STRAIN = 0.05


def _read_sn_curve(path: Path) -> dict[str, Any]:
    table = read_table(path, _SN_CURVE)
    stress = table.find("amplitude") or table.find("range")
    if not stress and (vague := table.find("stress")):
        raise table.header_error(f"{vague.label} may be an amplitude or a range; call it 'amplitude' or 'range'")
    stress = stress or table.require("amplitude")
    numbers = table.numbers({table.require("cycles"): "cycle", stress: "MPa"})
    cycles, values = numbers.columns
    table.check((cycles <= 0) | (values <= 0), numbers, "cycles and stresses must be above 0")
    return {"cycles": cycles, "amplitude": values / 2 if stress.role == "range" else values}


def _read_cycle(path: Path) -> dict[str, Any]:
    table = read_table(path, _CYCLE)
    wanted = {table.require(role): "MPa" if role.endswith("stress") else "" for role in _CYCLE}
    columns = table.numbers(wanted).columns
    for (column, unit), values in zip(wanted.items(), columns, strict=True):
        if not (unit or column.unit or table.first_unit(column)) and np.abs(values).max() > _LARGEST_PLAIN_STRAIN:
            raise table.header_error(f"{column.label} may be in percent; add (%) or (mm/mm) to its heading")
    return dict(zip(_CYCLE, columns, strict=True))


def _read_tensile_curve(path: Path, **options: Any) -> dict[str, Any]:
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


# Each kind's reader, and the keys that go to it.
_READERS: dict[str, tuple[Callable[..., dict[str, Any]], tuple[str, ...]]] = {
    "sn_curve": (_read_sn_curve, ()),
    "nodal_forces": (read_nodal_forces, ()),
    "tensile_curve": (_read_tensile_curve, ("area", "gauge_length", "strain_unit")),
    "biaxial_cycle": (_read_cycle, ()),
}


def with_file(given: Any, info: ValidationInfo, kind: str) -> Any:
    """A table, or a bare file name, with `file` replaced by the columns that it holds."""
    if isinstance(given, str | os.PathLike):
        given = {"file": given}
    if not isinstance(given, Mapping):
        return given
    keys = {str(key).strip().lower(): key for key in given}
    if "file" not in keys:
        return given
    read, option_names = _READERS[kind]
    rest = dict(given)
    name = rest.pop(keys["file"])
    if not isinstance(name, str | os.PathLike):
        raise ValueError("file: must be a file's name in quotes")
    options = {option: rest.pop(keys[option]) for option in option_names if option in keys}
    columns = read(resolve(name, info), **options)
    if twice := sorted(columns.keys() & keys.keys()):
        raise ValueError(f"give either file or {twice[0]}, not both")
    return rest | columns
