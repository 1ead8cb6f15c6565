"""A case's inputs as tables, with units, the defaults that it took and the data files that it read."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np
from pydantic import BaseModel

from crackgrow.case.base import Case
from crackgrow.case.numbers import Quantity
from crackgrow.case.study import Study
from crackgrow.case.variation import Random, Sweep, Variation, parameter_unit
from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.report.facts import Table, table
from crackgrow.results.result import Result

# A longer array, such as a history, is summed up. The results file holds it whole.
_MOST_LISTED = 200
# A longer list of cracks or blocks is cut short, and says so.
_MOST_SECTIONS = 1000
# A long array carries no unit in the schema.
_ARRAY_UNITS = {
    "geometry.sizes": "mm",
    "load.profile.depths": "mm",
    "load.profile.ranges": "MPa",
    "load.residual_profile.depths": "mm",
    "load.residual_profile.stresses": "MPa",
    "load.along.positions": "mm",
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


class _Input(NamedTuple):
    path: str
    value: Any
    unit: str
    is_default: bool


def _fields(section: BaseModel, prefix: str, defaults: Mapping[str, Any]) -> Iterator[_Input]:
    """All that is set, or that takes one of `defaults`. A list of tables stays whole."""
    for name, field in type(section).model_fields.items():
        value, path = getattr(section, name), prefix + name
        unit = _unit_in([*field.metadata, field.annotation]) or _ARRAY_UNITS.get(path, "")
        if isinstance(value, BaseModel) and not isinstance(value, Variation):
            yield from _fields(value, f"{path}.", defaults)
        elif value is None and path in defaults:
            yield _Input(path, defaults[path], "" if isinstance(defaults[path], str) else unit, True)
        elif value is not None and not (isinstance(value, list | tuple) and not value):
            yield _Input(path, value, unit, not isinstance(value, np.ndarray) and value == field.default)
    for name, added in (section.model_extra or {}).items():
        yield from _fields(added, f"{prefix}{name}.", defaults) if added else ()


def _text(value: Any, unit: str, units: Units) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return figure(units.convert(value, unit), 10 if units.name(unit) == unit else 6)
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_text(item, unit, units)}" for key, item in value.items())
    if isinstance(value, Sweep):
        return f"swept: {_text(value.values, unit, units)}"
    if isinstance(value, Random):
        parameters = {key: held for key, held in value if held is not None and key not in ("distribution", "source")}
        listed = (f"{key} {_text(held, parameter_unit(key, unit), units)}" for key, held in parameters.items())
        return f"{getattr(value, 'distribution', 'random')}: {'; '.join(listed)}"
    if isinstance(value, np.ndarray | list | tuple):
        items: Any = value.ravel() if isinstance(value, np.ndarray) else value
        if len(items) <= _MOST_LISTED:
            joint = " | " if getattr(value, "ndim", 1) > 1 else "; "
            return joint.join(_text(item, unit, units) for item in value)
        low, high = (_text(float(end(items)), unit, units) for end in (np.min, np.max))
        return f"{len(items):,} values from {low} to {high}"
    return str(value)


def _law_unit(case: Case, path: str) -> str:
    """The unit of a number that is in the law's own units, and is shown as it was given."""
    law = getattr(case, "law", None)
    if law is None or not path.startswith("law."):
        return ""
    both = f"{law.rate_unit}, {law.k_unit}"
    return {"C": both, "D": both, "rates": law.rate_unit, "delta_k": law.k_unit}.get(path.rpartition(".")[2], "")


def _listed(case: Case, path: str, sections: Any, defaults: Mapping[str, Any], timed: Units) -> Table:
    units = timed.in_cycles()
    rows = [
        {each.path.removeprefix(f"{path}.{i}."): each for each in _fields(section, f"{path}.{i}.", defaults)}
        for i, section in enumerate(sections)
    ]
    columns = {key: _law_unit(case, each.path) or each.unit for row in rows for key, each in row.items()}

    def cell(each: _Input) -> str:
        time = _remark(each, timed) if path.startswith("study.") and each.unit == "cycle" else ""
        return _text(each.value, each.unit, units) + f" ({time})" * bool(time)

    cells = ([str(i), *(cell(row[key]) if key in row else "" for key in columns)] for i, row in enumerate(rows))
    header = ["number", *(units.label(key, unit) for key, unit in columns.items())]
    is_buried = path == "cracks" and any(crack.kind == "embedded" for crack in sections)
    note = "An embedded flaw's depth is half its height." * is_buried
    total = len(sections) if len(sections) > _MOST_SECTIONS else None
    return table(path, header, cells, "l" * len(header), note, total)


def _data_files(case: Case) -> list[Table]:
    rows = [[each.key, each.name, "; ".join(each.used), "; ".join(each.unused)] for each in case.data_files or ()]
    return [table("Data files", ["input", "file", "read", "not used"], rows, "llll")] if rows else []


def _remark(each: _Input, timed: Units) -> str:
    """A count of cycles is shown as a time too."""
    values = each.value if isinstance(each.value, tuple) else [each.value]
    if each.unit == "cycle" and timed.is_timed and all(isinstance(value, float) for value in values):
        return f"{'; '.join(timed.number(value, 'cycle') for value in values[:_MOST_LISTED])} {timed.symbol('cycle')}"
    return "default" * bool(each.is_default)


def _of_sites(result: Result, paths: tuple[str, ...], units: Units) -> list[Table]:
    """What the sites have in common. The list of sites shows the rest."""
    case = result.case
    plain, *lists = _tables(result, case.variants()[0].model_copy(update={"study": case.study}), units)
    rows = [[path, "given for each site", "", ""] for path in paths]
    rows.append(["sites.shared", "; ".join(case.sites.shared if case.sites else ()) or "none", "", ""])
    rows += [row for row in plain.rows if row[0] not in paths]
    return [replace(plain, rows=rows), *(each for each in lists if each.title not in paths)]


def input_tables(result: Result, units: Units) -> list[Table]:
    """The plain inputs, the data files, then each list of tables, such as the cracks; then what choices change."""
    if sites := result.case.site_cases:
        return _of_sites(result, sites.paths, units)
    if (choices := result.case.choices) is None:
        return _tables(result, result.case, units)
    each = [_tables(result, case, units) for case in choices.cases]
    swept = [[path, f"swept: {'; '.join(names)}", "", ""] for path, names in choices.labels().items()]
    shared = [row for row in each[0][0].rows if row[0] not in choices.axes and all(row in one[0].rows for one in each)]
    lists = [listed for listed in each[0][1:] if all(listed in one for one in each)]
    tables = [replace(each[0][0], rows=swept + shared), *lists]
    for name, (plain, *own) in zip(choices.names(), each, strict=True):
        if rows := [row for row in plain.rows if row not in shared and row[0] not in choices.axes]:
            tables.append(replace(plain, title=f"With {name}", rows=rows))
        tables += [replace(listed, title=f"{listed.title}, with {name}") for listed in own if listed not in lists]
    return tables


def _tables(result: Result, case: Case, timed: Units) -> list[Table]:
    rows, lists, units = [], [], timed.in_cycles()
    defaults = case.defaults()
    varying = [each.numbers() for each in result.case.variants()]
    if result.samples > 1:
        case = case.model_copy(update={"study": case.study or Study()})
        defaults["study.samples"] = result.samples
    given = [
        path
        for path in result.inputs
        if path not in result.axes
        and not any(path in each and isinstance(each[path].value, Random) for each in varying)
        and not (path == "cracks.count" and getattr(case, "crack_field", None))
    ]
    for found in _fields(case, "", defaults):
        path, value, unit, _ = found
        if path in ("title", "data_files", *given) or path.startswith("report."):
            continue
        if isinstance(value, list | tuple) and isinstance(value[0], BaseModel) and not isinstance(value[0], Variation):
            lists.append(_listed(case, path, value, defaults, timed))
        else:
            symbol = _law_unit(case, path) or units.symbol(unit)
            if path == "solve.between":
                symbol = "as written"
            rows.append([path, _text(value, unit, units), symbol, _remark(found, timed)])
    rows.sort(key=lambda row: row[0].startswith("study."))
    rows += [
        [path, "given for each sample, in place of the case's", units.symbol(result.units[path]), ""] for path in given
    ]
    return [table("", ["input", "value", "unit", ""], rows, "llll"), *_data_files(case), *lists]
