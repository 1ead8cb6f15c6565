"""Reads the nodal forces along a weld."""

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.tables.roles import sorted_by_first
from crackgrow.tables.source import Source
from crackgrow.tables.table import listed

_NODES = {
    "position": "(position|distance|coordinate|location)[sxyz]?|[sxyz]",
    "force": "(nodal)?forcef?|f",
    "moment": "(nodal)?(bending)?momentm?|m",
}


def read_nodal_forces(source: Source) -> dict[str, Floats]:
    """The position, force and moment of each node along a front, in order of position. An absent moment is 0."""
    table = source.open(_NODES | {"node": "node(id|no|number|label)?"})
    table.set_aside(*table.all_with("node"))
    table.refuse_lookalikes("moment", "mom|^r?m[xyz123]$", "about the line of the weld")
    if len(places := table.all_with("position")) > 1:
        raise table.ambiguous(
            f"{listed(places)} each give position, which is the distance along the weld; "
            "a coordinate is that only if the weld runs straight along its axis"
        )
    position = table.require("position", "the distance along the weld")
    wanted = {position: "mm", table.require("force", "at each node, across the weld"): "N"}
    if moment := table.find("moment"):
        wanted[moment] = "N*mm"
    else:
        table.notes.append("no column gives the moments, so they are taken as 0")
    columns = sorted_by_first(table, table.numbers(wanted), "position")
    return {"moment": np.zeros_like(columns[0])} | dict(zip(_NODES, columns, strict=False))
