"""Reads a table of geometry factors."""

from crackgrow.array_types import Floats
from crackgrow.tables.roles import sorted_by_first
from crackgrow.tables.source import Source

_FACTORS = {
    "size": "(crack)?(size|depth|halflength|length)a?|a",
    "full_length": "(crack)?((full|total)(crack)?length(2a)?|(size|length)?2a)",
    "relative_size": "(relative|normali[sz]ed)(crack)?(size|depth|length).*|(crack)?(size|depth|length)?2?[ac][wtbrd]",
    "factor": "(geometry|geometric|shape|correction)?factor(y|f|beta)?|y|f|beta|β",
}


def read_geometry_factors(source: Source) -> tuple[Floats, Floats]:
    """Rising crack sizes, and the geometry factor at each."""
    table = source.open(_FACTORS)
    by_place = not table.has_header and len(table.columns) == 2 and not source.names
    if by_place:
        table.assign(table.columns[0], "size")
        table.assign(table.columns[1], "factor")
    size = table.find("size") or table.find("full_length")
    if not size and (relative := table.find("relative_size")):
        raise table.header_error(f"no column gives size: {relative.label} is a ratio; give a itself, as a length")
    size = size or table.require("size", "a, as a length")
    numbers = table.numbers({size: "mm", table.require("factor", "Y in K = Yσ√(πa)"): ""})
    table.check(numbers.columns[0] < 0, numbers, "size must be at least 0")
    table.check(numbers.columns[1] <= 0, numbers, "factor must be above 0")
    sizes, factors = sorted_by_first(table, numbers, "size")
    if by_place and sizes[-1] <= 1:
        table.guess("column 1 is taken as the size in mm, though it stays within 1, as a/W would")
    elif by_place:
        table.notes.append("has no header, and is read as the size and then the factor")
    return sizes / (2 if size.role == "full_length" else 1), factors
