"""A case's inputs as tables, with units, and with the defaults that it took."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, get_args

import numpy as np
from pydantic import BaseModel

from crackgrow.case.numbers import Quantity
from crackgrow.case.variation import Random, Sweep, Variation, parameter_unit
from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import MOST_ROWS, Table, table
from crackgrow.results.result import Result

_MOST_LISTED = 12
# A long array carries no unit in the schema.
_ARRAY_UNITS = {
    "geometry.sizes": "mm",
    "curve.amplitude": "MPa",
    "material.tensile_curve.stress": "MPa",
    "load.nodal_forces.position": "mm",
    "load.nodal_forces.force": "N",
    "load.nodal_forces.moment": "N*mm",
    "load.cycle.axial_stress": "MPa",
    "load.cycle.shear_stress": "MPa",
}


def _unit_in(annotations: Iterable[Any]) -> str:
    units = (each.unit if isinstance(each, Quantity) else _unit_in(get_args(each)) for each in annotations)
    return next(filter(None, units), "")


def _fields(section: BaseModel, prefix: str) -> Iterator[tuple[str, Any, str]]:
    """The path, the value and the unit of all that is set. A list of tables stays whole."""
    for name, field in type(section).model_fields.items():
        value, path = getattr(section, name), prefix + name
        if isinstance(value, BaseModel) and not isinstance(value, Variation):
            yield from _fields(value, f"{path}.")
        elif value is not None and not (isinstance(value, list | tuple) and not value):
            yield path, value, _unit_in([*field.metadata, field.annotation]) or _ARRAY_UNITS.get(path, "")


def _text(value: Any, unit: str, units: Units) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return figure(units.convert(value, unit), 10 if units.name(unit) == unit else 6)
    if isinstance(value, Sweep):
        return f"swept: {_text(value.values, unit, units)}"
    if isinstance(value, Random):
        parameters = {key: held for key, held in value if held is not None and key not in ("distribution", "source")}
        listed = (f"{key} {_text(held, parameter_unit(key, unit), units)}" for key, held in parameters.items())
        return f"{getattr(value, 'distribution', 'random')}: {'; '.join(listed)}"
    if isinstance(value, np.ndarray | list | tuple):
        items: Any = value.ravel() if isinstance(value, np.ndarray) else value
        if len(items) <= _MOST_LISTED:
            return "; ".join(_text(item, unit, units) for item in items)
        low, high = (_text(float(end(items)), unit, units) for end in (np.min, np.max))
        return f"{len(items):,} values from {low} to {high}"
    return str(value)


def _listed(path: str, sections: Any, units: Units) -> Table:
    rows = [{key: (value, unit) for key, value, unit in _fields(each, "")} for each in islice(sections, MOST_ROWS)]
    columns = {key: unit for row in rows for key, (_, unit) in row.items()}
    cells = (
        [str(i), *(_text(*row[key], units) if key in row else "" for key in columns)] for i, row in enumerate(rows)
    )
    header = ["number", *(units.label(key, unit) for key, unit in columns.items())]
    return table(path, header, cells, "l" * len(header), total=len(sections))


def input_tables(result: Result, units: Units) -> list[Table]:
    """The plain inputs, then each list of tables, such as the cracks."""
    case, rows, lists = result.case, [], []
    law, varying = getattr(case, "law", None), case.numbers()
    given = [
        path
        for path in result.inputs
        if path not in result.axes
        and not (path in varying and isinstance(varying[path].value, Random))
        and not (path == "cracks.count" and getattr(case, "crack_field", None))
    ]
    for path, value, unit in _fields(case, ""):
        if isinstance(value, list | tuple) and isinstance(value[0], BaseModel) and not isinstance(value[0], Variation):
            lists.append(_listed(path, value, units))
        elif path not in ("title", *given):
            in_law_units = law and path in ("law.C", "law.D") and f"{law.rate_unit}, {law.k_unit}"
            rows.append([path, _text(value, unit, units), in_law_units or units.symbol(unit)])
    rows.sort(key=lambda row: row[0].startswith("study."))
    rows += [
        [path, "given for each sample, in place of the case's", units.symbol(result.units[path])] for path in given
    ]
    return [table("", ["input", "value", "unit"], rows, "lll"), *lists]
