"""Sorts a load's kinds into the kernel's two channels. Kinds that rise and fall together can share one."""

from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.model import PIPES

NAMES = ("membrane", "bending")
# For each channel that is used, how much of each kind one unit of it holds.
Mixes = dict[str, dict[str, Any]]


def solution_of(case: GrowthCase) -> str:
    """See `Model.solution`."""
    return (
        "weights" if case.geometry.kind in PIPES or case.load.profile or case.model.solution == "fitted" else "closed"
    )


def _closed(case: GrowthCase, values: Values, sizes: dict[str, Any]) -> tuple[dict[str, Any], Mixes]:
    """Each kind has its own channel. A pin's force goes to the second, as a bearing stress."""
    found = {name: sizes[name] for name in NAMES if name in sizes}
    if "force" in sizes and case.geometry.kind == "compact":
        found["membrane"] = sizes["force"]
    elif "force" in sizes:
        bearing = 2 * values["geometry.hole_radius"] * values["geometry.thickness"]
        found["bending"] = [x / bearing for x in sizes["force"]] if case.load.blocks else sizes["force"] / bearing
    return found, {}


def of_sizes(case: GrowthCase, values: Values) -> tuple[dict[str, Any], Mixes]:
    """For a load that is not in blocks: each channel's size, and its mix."""
    sizes = case.load.sizes(case.geometry.kind, values)
    if solution_of(case) == "closed":
        return _closed(case, values, sizes)
    if len(sizes) > 1:
        return {NAMES[0]: 1.0}, {NAMES[0]: sizes}
    return {NAMES[0]: next(iter(sizes.values()))}, {NAMES[0]: dict.fromkeys(sizes, 1.0)}


def _multiple(column: list[Any], lead: list[Any]) -> float | None:
    if any(isinstance(cell, np.ndarray) for cell in (*column, *lead)) or not max(lead):
        return None
    multiple = max(column) / max(lead)
    return multiple if np.allclose(column, multiple * np.array(lead), rtol=1e-12, atol=0) else None


def _grouped(columns: dict[str, list[Any]]) -> dict[str, dict[str, Any]]:
    groups: dict[str, dict[str, Any]] = {}
    for kind, column in columns.items():
        multiples = ((lead, _multiple(column, columns[lead])) for lead in groups)
        lead, multiple = next((pair for pair in multiples if pair[1] is not None), (kind, 1.0))
        groups.setdefault(lead, {})[kind] = multiple
    return groups


def of_blocks(case: GrowthCase, values: Values) -> tuple[dict[str, Any], Mixes]:
    """Each channel's range in every block, and its mix."""
    blocks = range(len(case.load.blocks or ()))
    columns = {
        kind: [values.get(f"load.blocks.{i}.{KINDS[kind].range_key}", 0.0) for i in blocks]
        for kind in case.load.kinds(case.geometry.kind, values)
    }
    if solution_of(case) == "closed":
        return _closed(case, values, columns)
    if len(groups := _grouped(columns)) > 2 and columns.keys() >= {"pressure", "force"} and not case.load.profile:
        # Both are uniform across a girth crack. Pressure on the faces then counts toward collapse, which is safe.
        bears = case.geometry.side == "inner" or case.model.breakthrough
        area = np.pi * (values["geometry.inner_radius"] + bears * values["geometry.thickness"]) ** 2
        columns["force"] = [
            force + area * p for force, p in zip(columns["force"], columns.pop("pressure"), strict=True)
        ]
        groups = _grouped(columns)
    if len(groups) > 2:
        raise InputError(f"load.blocks: at most two loads may vary independently, and {', '.join(groups)} all do")
    return dict(zip(NAMES, map(columns.get, groups), strict=False)), dict(zip(NAMES, groups.values(), strict=False))
