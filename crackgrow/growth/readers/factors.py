"""Reads a table of geometry factors."""

import numpy as np
from numpy.typing import NDArray

from crackgrow.tables.reader import FilePath, read_table
from crackgrow.tables.roles import sorted_by_first

Floats = NDArray[np.float64]

_FACTORS = {
    "size": "(crack)?(size|depth|halflength|length)a?|a",
    "factor": "(geometry|geometric|shape|correction)?factor(y|f|beta)?|y|f|beta|β",
}


def read_geometry_factors(path: FilePath) -> tuple[Floats, Floats]:
    """Rising crack sizes, and the geometry factor at each."""
    table = read_table(path, _FACTORS)
    by_place = not table.has_header and len(table.columns) == 2
    size, factor = table.columns if by_place else (table.require("size"), table.require("factor"))
    numbers = table.numbers({size: "mm", factor: ""})
    table.check(numbers.columns[0] < 0, numbers, "size must be at least 0")
    table.check(numbers.columns[1] <= 0, numbers, "factor must be above 0")
    sizes, factors = sorted_by_first(table, numbers, "size")
    return sizes, factors
