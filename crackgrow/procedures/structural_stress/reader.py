"""Reads the nodal forces along a weld."""

import numpy as np
from numpy.typing import NDArray

from crackgrow.tables.reader import FilePath, read_table
from crackgrow.tables.roles import sorted_by_first

Floats = NDArray[np.float64]

_NODES = {
    "position": "(position|distance|coordinate|location)[sxyz]?|[sxyz]",
    "force": "(nodal)?forcef?|f",
    "moment": "(nodal)?(bending)?momentm?|m",
}


def read_nodal_forces(path: FilePath) -> dict[str, Floats]:
    """The position, force and moment of each node along a front, in order of position. An absent moment is 0."""
    table = read_table(path, _NODES)
    table.refuse_lookalikes({"moment": "mom|^r?m[xyz123]$"})
    wanted = {table.require("position"): "mm", table.require("force"): "N"}
    if moment := table.find("moment"):
        wanted[moment] = "N*mm"
    columns = sorted_by_first(table, table.numbers(wanted), "position")
    return {"moment": np.zeros_like(columns[0])} | dict(zip(_NODES, columns, strict=False))
