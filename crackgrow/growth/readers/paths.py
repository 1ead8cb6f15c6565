"""Reads a stress along a path through the wall or along a weld, as a finite-element program exports it."""

import re

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.readers.angles import Ring, read_round
from crackgrow.tables import multipliers
from crackgrow.tables.headings import Column, key
from crackgrow.tables.roles import sorted_by_first
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Numbers, Table, listed

_DISTANCE = "(true|path)?(distance|dist|length)(along(the)?(path|weld|toe))?[sx]?|path(position)?"
_COMPONENT = "(s|sigma|stress){1,2}(11|22|33|xx?|yy?|zz?|rr?|tt|θθ?)"
_NORMAL = "(hoop|axial|normal|opening|transverse|longitudinal|circumferential|residual|total)"
_SHARED = {
    "stress": f"{_NORMAL}*(stress|sigma)(es)?(ranges?)?|{_NORMAL}|ranges?|(delta|d)(stress|sigma|s)|value|{_COMPONENT}",
    "node": "(node|element)(id|no|number|label)?",
    "x": "x(coord|coordinate|location)?",
    "y or z": "[yz](coord|coordinate|location)?",
}
_WALL = _SHARED | {
    "depth": "depths?[xz]?|(depth|distance)(from|below)(the)?(cracked)?surface",
    "distance": f"{_DISTANCE}|position|radius|radialposition|r",
    "relative_depth": "(relative|normali[sz]ed)(depth|distance|position).*|(depth|distance)?[xzda][tbw]",
}
_WELD = _SHARED | {
    "position": f"{_DISTANCE}|(position|location)s?x?",
    "factor": "(stress|load)?(concentration)?factors?|scf|kt",
}
# Stresses that do not open a crack, or are not its range; and those that may not.
_NOT_OPENING = "mises|equivalent|eqv|tresca|intensity|^sint|shear|^(s|sigma|stress){1,2}(12|13|23|xy|xz|yz)|^tau|τ"
_NOT_A_RANGE = "ampl|mean|(max|min)(?!.*princ)"
# A path is at a place if it is within this part of its length of it.
_ROUNDING = 1e-4


def _is_like_a_stress(table: Table, column: Column) -> bool:
    unit = column.unit or table.first_unit(column)
    is_other = unit and multipliers.is_unit(unit) and not multipliers.converts(unit, "MPa")
    return not is_other and not numbers_rows(table, column)


def _stress_column(table: Table) -> Column:
    """The only column that could be it."""
    found = table.all_with("stress")
    if any(column.said for column in found):
        table.set_aside(*table.all_with("another stress"), *table.unknown_columns())
    else:
        found += [column for column in table.unknown_columns() if _is_like_a_stress(table, column)]
    if not found:
        raise table.missing("stress (that which opens the crack)")
    if len(found) > 1:
        raise table.ambiguous(f"{listed(found)} may each be 'stress', the one normal to the plane of the crack")
    (column,) = found
    if not column.said and re.search(_NOT_OPENING, key(column.heading)):
        raise table.header_error(f"{column.label} is not the stress normal to the plane of the crack; export that one")
    if not column.role and re.search(_NOT_A_RANGE, key(column.heading)):
        raise table.ambiguous(f"{column.label} may not be 'stress': a load's is its whole range, max less min")
    if not column.role:
        table.guess(f"{column.label} is taken as the stress normal to the plane of the crack")
    return table.assign(column, "stress")


def _open(source: Source, vocabulary: dict[str, str], place: str, value: str) -> Table:
    """Settles which column says where each row is. Two columns need no header."""
    table = source.open(vocabulary)
    if not table.has_header and len(table.columns) == 2 and not source.names:
        table.notes.append(f"has no header, and is read as the {place} and then the {value}")
        table.assign(table.columns[0], place)
        table.assign(table.columns[1], value)
    if not table.all_with(place, "depth", "y or z") and (x := table.find("x")):
        table.assign(x, place)
    table.set_aside(*table.all_with("node", "x", "y or z"))
    return table


def _without_repeats(numbers: Numbers) -> Numbers:
    """A node that two elements share is listed for each."""
    kept = np.sort(np.unique(np.column_stack(numbers.columns), axis=0, return_index=True)[1])
    return Numbers([column[kept] for column in numbers.columns], numbers.lines[kept])


def read_wall_path(source: Source, surface: float | None = None, outer: bool = False) -> tuple[Floats, Floats]:
    """Depths that rise from 0, and the stress at each.

    `surface` is the distance at which the path meets the cracked surface. `outer` says that this is a pipe's outside.
    """
    table = _open(source, _WALL, "distance", "stress")
    place = table.find("depth") or table.find("distance")
    if not place and (relative := table.find("relative_depth")):
        raise table.header_error(f"no column gives depth: {relative.label} is a ratio; give the depth as a length")
    if not place:
        raise table.missing("depth (from the cracked surface) or distance (along the path)")
    table.set_aside(*table.all_with("relative_depth"))
    numbers = _without_repeats(table.numbers({place: "mm", _stress_column(table): "MPa"}))
    distances, stresses = sorted_by_first(table, numbers, "distance")
    at_end = np.abs(distances[[0, -1]] - (surface or 0.0)) <= _ROUNDING * np.ptp(distances)
    if not at_end.any():
        raise table.error(
            f"the path runs from {distances[0]:g} to {distances[-1]:g} mm, so it does not start at {surface or 0:g}; "
            "export it from the cracked surface, or if one of its ends is there already, give that as `surface`"
        )
    if surface is None and outer and place.role != "depth":
        table.warnings.append(
            f"{place.label} is taken to run inward from the pipe's outer surface, which is the cracked one; "
            f"confirm this with `surface = 0`, or give `surface = {np.abs(distances).max():g}` if it runs from the bore"
        )
    if not at_end[0]:
        distances, stresses = distances[::-1], stresses[::-1]
    table.notes.append(f"the stress at the cracked surface is read as {stresses[0]:g} MPa")
    return np.abs(distances - distances[0]), stresses


def read_weld_path(source: Source, nominal: float | None = None, ring: Ring | None = None) -> tuple[Floats, Floats]:
    """Rising positions, and the factor on the load at each. With a `nominal` stress, that is the stress over it."""
    table = _open(source, _WELD | Ring.WORDS if ring else _WELD, "position", "stress" if nominal else "factor")
    if not nominal and not table.find("factor") and (stresses := table.all_with("stress")):
        raise table.header_error(
            f"no column gives factor; to use {stresses[0].label}, give `nominal`, the stress at which the factor is 1"
        )
    value = _stress_column(table) if nominal else table.require("factor", "by which the load is multiplied")
    numbers = table.numbers({value: "MPa" if nominal else ""})
    table.check(numbers.columns[0] < 0, numbers, f"{value.role} must be at least 0")
    turned = read_round(table, numbers, ring, ["position"]) if ring else {}
    if "position" not in turned:
        turned["position"] = table.numbers({table.require("position", "measured as the cracks' is"): "mm"}).columns[0]
    numbers = _without_repeats(numbers._replace(columns=[turned["position"], *numbers.columns]))
    positions, values = sorted_by_first(table, numbers, "position")
    return positions, values / (nominal or 1.0)
