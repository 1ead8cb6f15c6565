"""A single run's own tables, such as its final cracks, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from crackgrow.display.unit_systems import Units
from crackgrow.growth.findings.names import crack_names
from crackgrow.report.facts import Table, table
from crackgrow.report.samples import name_of
from crackgrow.results.result import Result
from crackgrow_kernels.geometries import Geometry

Columns = dict[str, Any]
_TITLES = {"cracks": "Final cracks", "front": "Along the front", "flaws": "Each flaw by itself"}
_NUMBERS_OF_CRACKS = ("id", "crack", "left", "right", "merged")
_HEADINGS = {
    ("coalescences", "cycles"): "cycles",
    ("changes", "cycles"): "cycles",
    ("flaws", "cycles"): "own life",
    ("flaws", "name"): "flaw",
    ("flaws", "stop_reason"): "stopped by",
}


def _sorted(columns: Columns, by: Any) -> Columns:
    order = np.argsort(by, kind="stable")
    return {key: column[order] for key, column in columns.items()}


def _flaws(columns: Columns, units: Units) -> tuple[Columns, str]:
    columns = _sorted({key: column for key, column in columns.items() if key != "crack"}, columns["cycles"])
    lives = zip(columns["cycles"], columns["stop_reason"], strict=True)
    columns["cycles"] = ["more than " * (why == "cycle_limit") + units.rounded(life, "cycle") for life, why in lives]
    columns["governs"] = np.where(columns["governs"], "yes", "")
    return columns, "The shortest is first. Each is grown alone; with the others, it may fail sooner."


def _cracks(columns: Columns, geometry: Geometry) -> tuple[Columns, str]:
    centres, total = columns.get("centre_depth", 0.0), len(columns["depth"])
    note = "The deepest is first." * (total > 1)
    if np.any(centres):
        note += " An embedded flaw's depth is half its height."
    if columns.keys() & {"through", "centre_depth"}:
        kinds = np.select([columns.get("through", 0) > 0, centres > 0], ["through", "embedded"], "part-through")
        columns = {key: column for key, column in columns.items() if key != "through"} | {"kind": kinds}
    for key in columns.keys() & {"far_face", "left_edge", "right_edge"}:
        columns = columns | {key: np.where(columns[key], "yes", "")}
    if "centre_depth" in columns:
        columns["centre_depth"] = np.where(centres > 0, centres.astype(object), "")
    columns = _sorted(columns, -columns["depth"])
    if not geometry.is_elliptical:
        # Such a crack has one size, and one place.
        unused = ("depth" if geometry.tips == 2 else "half_length", "position")
        columns = {key: column for key, column in columns.items() if key not in unused}
    return columns, note.strip()


def _listed(result: Result, name: str, columns: Columns, units: Units, names: Mapping[int, str]) -> Table:
    note, total, unit_of = "", len(next(iter(columns.values()))), result.units
    kinds = {key: column.dtype.kind for key, column in columns.items()}
    if name == "flaws":
        columns, note = _flaws(columns, units)
    elif name == "cracks":
        columns, note = _cracks(columns, dict(result.case)["geometry"].record)
    elif name == "coalescences":
        note = "Each row gives the crack that two became." + " The case's cracks are numbered from 0." * (not names)
    named = [key for key in columns if names and key in _NUMBERS_OF_CRACKS]
    columns = columns | {key: [names.get(number, f"crack {number}") for number in columns[key]] for key in named}
    bare = [unit_of.get(f"{name}.{key}", "") for key in columns]
    words = (
        "crack" if key == "id" and names else _HEADINGS.get((name, key)) or name_of(result, key) for key in columns
    )
    align = "".join("l" if key in (*named, "governs") or kinds.get(key, "U") in "UO" else "r" for key in columns)
    rows = (list(map(units.number, row, bare)) for row in zip(*columns.values(), strict=True))
    title = _TITLES.get(name, name.replace("_", " ").capitalize())
    return table(title, list(map(units.label, words, bare)), rows, align, note, total)


def listings(result: Result, units: Units) -> Iterator[Table]:
    """A list's cracks go by their names, and any others by their numbers."""
    tables = result.tables()
    names = crack_names(result.case, tables) if "flaws" in tables else {}
    for name in sorted(tables, key=lambda name: (name == "cracks") - (name == "flaws")):
        if name != "history" and not name.endswith("_curve"):
            yield _listed(result, name, tables[name], units, names)
