"""Reads a table of geometry factors."""

from crackgrow.array_types import Floats
from crackgrow.tables.headings import Column, key
from crackgrow.tables.roles import sorted_by_first
from crackgrow.tables.source import Source
from crackgrow.tables.table import Table

_FACTOR = "(factor|y|f|beta|β)"
_FACTORS = {
    "size": "(crack)?(size|depth|halflength|length)a?|a",
    "full_length": "(crack)?((full|total)(crack)?length(2a)?|(size|length)?2a)",
    "relative_size": "(relative|normali[sz]ed)(crack)?(size|depth|length).*|(crack)?(size|depth|length)?2?[ac][wtbrd]",
    "factor": "(geometry|geometric|shape|correction)?factor(y|f|beta)?|y|f|beta|β",
    "aspect_ratio": "(crack)?(aspect(ratio)?|shape)(ac)?|ac|aoverc",
    "half_aspect_ratio": "(crack)?(aspect(ratio)?|shape)?(a2c|aover2c|al)",
    "inverse_aspect_ratio": "(crack)?(aspect(ratio)?|shape)?(ca|covera)",
    "deepest": f"{_FACTOR}?(deep(est)?(point)?|bottom)({_FACTOR})?|{_FACTOR}(a|depth)",
    "tip": f"{_FACTOR}?((surface)?tips?|surface(point)?)({_FACTOR})?|{_FACTOR}c",
}


def _of_two_sizes(table: Table, size: Column) -> dict[str, Floats]:
    """A row for each depth and shape."""
    shape = (
        table.find("half_aspect_ratio") or table.find("inverse_aspect_ratio") or table.require("aspect_ratio", "a/c")
    )
    points = [table.require(point, "Y in K = Yσ√(πa)") for point in ("deepest", "tip")]
    numbers = table.numbers({size: "mm"} | dict.fromkeys([shape, *points], ""))
    sizes, shapes, deepest, tip = numbers.columns
    table.check(sizes < 0, numbers, "size must be at least 0")
    table.check((shapes <= 0) | (deepest <= 0) | (tip <= 0), numbers, "aspect_ratio and factors must be above 0")
    shapes = {"half_aspect_ratio": 2 * shapes, "inverse_aspect_ratio": 1 / shapes}.get(str(shape.role), shapes)
    return {"sizes": sizes, "aspect_ratio": shapes, "deepest": deepest, "tip": tip}


def read_geometry_factors(source: Source) -> dict[str, Floats]:
    """By the keys of `[geometry]`: rising crack sizes and the factor at each, or the rows of a table of two sizes."""
    table = source.open(_FACTORS)
    by_place = not table.has_header and len(table.columns) == 2 and not source.names
    if by_place:
        table.assign(table.columns[0], "size")
        table.assign(table.columns[1], "factor")
    size = table.find("size") or table.find("full_length")
    if not size and (relative := table.find("relative_size")):
        raise table.header_error(f"no column gives size: {relative.label} is a ratio; give a itself, as a length")
    size = size or table.require("size", "a, as a length")
    if any(map(table.find, ("aspect_ratio", "half_aspect_ratio", "inverse_aspect_ratio", "tip"))):
        if size.role == "full_length" or "length" in key(size.heading):
            raise table.header_error(f"{size.label} is a length, and a table of two sizes goes by depth")
        return _of_two_sizes(table, size)
    numbers = table.numbers({size: "mm", table.require("factor", "Y in K = Yσ√(πa)"): ""})
    table.check(numbers.columns[0] < 0, numbers, "size must be at least 0")
    table.check(numbers.columns[1] <= 0, numbers, "factor must be above 0")
    sizes, factors = sorted_by_first(table, numbers, "size")
    if by_place and sizes[-1] <= 1:
        raise table.unclear_unit(size, "stays within 1, so it may be a ratio such as a/W, and not the size")
    if by_place:
        table.notes.append("has no header, and is read as the size and then the factor")
    return {"sizes": sizes / (2 if size.role == "full_length" else 1), "factors": factors}
