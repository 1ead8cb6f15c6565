"""Reads a stress along a path through the wall or along a weld, as a finite-element program exports it."""

import re

import numpy as np

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.growth.readers.angles import Ring, read_round
from crackgrow.growth.readers.walls import Wall, from_parts, is_part_of_wall
from crackgrow.tables import multipliers
from crackgrow.tables.headings import Column, key
from crackgrow.tables.roles import UNSIGNED, merged_repeats, sorted_by_first
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Table, listed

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
    "distance": f"{_DISTANCE}|position|radius|radialposition|r|s",
    "relative_depth": "(relative|normali[sz]ed)(depth|distance|position).*|(depth|distance)?[xzda][tbw]",
}
_WELD = _SHARED | {
    "position": f"{_DISTANCE}|(position|location)s?x?",
    "factor": "(stress|load)?(concentration)?factors?|scf|kt",
}
# Stresses that do not open a crack, or are not its range; and those that may not.
_NOT_OPENING = "shear|^(s|sigma|stress){1,2}(12|13|23|xy|xz|yz)|^tau|τ"
_NOT_A_RANGE = "ampl|mean|(max|min)(?!.*princ)"
# A path is at a place if it is within this part of its length of it.
_ROUNDING = 1e-4
# A path without a unit that spans less of the wall than this is more likely in metres, inches or centimetres.
_SHORTEST = 0.15
# And one this many walls long, in per cent or in mils.
_LONGEST = 3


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
    is_plain = not re.search(f"{_NORMAL}|{_COMPONENT}", key(column.heading))
    words = table.calls(column, f"{UNSIGNED}|shear", is_plain)
    if not column.said and (words or re.search(_NOT_OPENING, key(column.heading))):
        raise table.header_error(
            f"{column.label} is not the stress normal to the plane of the crack ('{words or column.heading}'); "
            f"export that one, or if it is, name it 'stress' with {table.naming}"
        )
    if not column.role and re.search(_NOT_A_RANGE, key(column.heading)):
        raise table.ambiguous(f"{column.label} may not be 'stress': a load's is its whole range, max less min")
    if not column.role:
        table.guess(f"{column.label} is taken as the stress normal to the plane of the crack")
    return table.assign(column, "stress")


def _open(source: Source, vocabulary: dict[str, str], place: str, value: str, most: int | None) -> Table:
    """Settles which column says where each row is. Two columns need no header."""
    table = source.open(vocabulary, most_rows=most and 2 * most)
    if not table.has_header and len(table.columns) == 2 and not source.names:
        table.notes.append(f"has no header, and is read as the {place} and then the {value}")
        table.assign(table.columns[0], place)
        table.assign(table.columns[1], value)
    if not table.all_with(place, "depth", "y or z") and (x := table.find("x")):
        table.assign(x, place)
    table.set_aside(*table.all_with("node", "x", "y or z"))
    return table


def _check_units(table: Table, place: Column, places: Floats, stress: Column | None, wall: Wall | None) -> None:
    """A finite-element program knows no units, so bare numbers must fit the case to be taken as mm and MPa."""
    unit, span = table.unit_of(place, "mm") or table.first_unit(place), np.ptp(places)
    if wall and not unit and (span < _SHORTEST * wall.thickness or (np.isclose(span, 1) and wall.thickness > 1.05)):
        cause = (
            f"has no unit, and spans only {span:g} where the wall is {wall.thickness:g} mm, as if in metres or inches"
        )
        raise table.unclear_unit(place, f"{cause}, or a ratio", "m")
    if (
        unit
        and stress
        and units.is_us_customary(unit)
        and not (table.unit_of(stress, "MPa") or table.first_unit(stress))
    ):
        raise table.unclear_unit(stress, f"has no unit, and {place.label} is in {unit}", "ksi")


def read_wall_path(
    source: Source, surface: float | None = None, outer: bool = False, wall: Wall | None = None, most: int | None = None
) -> tuple[Floats, Floats]:
    """Depths that rise from 0, and the stress at each, of which there may be `most`.

    `surface` is the distance at which the path meets the cracked surface. `outer` says that this is a pipe's outside.
    """
    table = _open(source, _WALL, "distance", "stress", most)
    place = table.find("depth") or table.find("distance") or table.find("relative_depth")
    if not place:
        raise table.missing("depth (from the cracked surface) or distance (along the path)")
    table.set_aside(*table.all_with("relative_depth"))
    numbers = table.numbers({(stress := _stress_column(table)): "MPa"})
    if place.role == "relative_depth" or is_part_of_wall(table, place):
        places = from_parts(table, place, wall)
    else:
        places = table.numbers({place: "mm"}).columns[0]
        if (
            wall
            and np.ptp(places) > _LONGEST * wall.thickness
            and not (table.unit_of(place, "mm") or table.first_unit(place))
        ):
            raise table.unclear_unit(place, f"has no unit, and runs far past the wall of {wall.thickness:g} mm", "%")
        _check_units(table, place, places, stress, wall if len(places) > 1 else None)
    numbers = merged_repeats(numbers._replace(columns=[places, *numbers.columns]))
    distances, stresses = sorted_by_first(table, numbers, "distance")
    at_end = np.abs(distances[[0, -1]] - (surface or 0.0)) <= _ROUNDING * np.ptp(distances)
    if not at_end.any():
        raise table.error(
            f"the path runs from {distances[0]:g} to {distances[-1]:g} mm, so it does not start at {surface or 0:g}; "
            "export it from the cracked surface, or if one of its ends is there already, give that as `surface`"
        )
    if not at_end[0]:
        distances, stresses = distances[::-1], stresses[::-1]
    if surface is None and outer and place.role != "depth":
        far = np.abs(distances).max()
        if abs(stresses[-1]) > abs(stresses[0]):
            raise table.header_error(
                f"{place.label} may start at either surface of the pipe; give `surface = 0` if it starts at the "
                f"outer one, which is cracked, or `surface = {far:g}` if it runs from the bore"
            )
        table.assume("surface", f"{place.label} starts at the cracked, outer surface, where its stress is the higher.")
    table.notes.append(f"the stress at the cracked surface is read as {stresses[0]:g} MPa")
    return np.abs(distances - distances[0]), stresses


def read_weld_path(
    source: Source,
    nominal: float | None = None,
    ring: Ring | None = None,
    wall: Wall | None = None,
    most: int | None = None,
) -> tuple[Floats, Floats]:
    """Rising positions, and the factor on the load at each. With a `nominal` stress, that is the stress over it."""
    table = _open(source, _WELD | Ring.WORDS if ring else _WELD, "position", "stress" if nominal else "factor", most)
    if not nominal and not table.find("factor") and (stresses := table.all_with("stress")):
        raise table.header_error(
            f"no column gives factor; to use {stresses[0].label}, give `nominal`, the stress at which the factor is 1"
        )
    value = _stress_column(table) if nominal else table.require("factor", "by which the load is multiplied")
    numbers = table.numbers({value: "MPa" if nominal else ""})
    table.check(numbers.columns[0] < 0, numbers, f"{value.role} must be at least 0")
    turned = read_round(table, numbers, ring, ["position"]) if ring else {}
    if "position" not in turned:
        place = table.require("position", "measured as the cracks' is")
        turned["position"] = table.numbers({place: "mm"}).columns[0]
        _check_units(table, place, turned["position"], value if nominal else None, wall)
    numbers = merged_repeats(numbers._replace(columns=[turned["position"], *numbers.columns]))
    positions, values = sorted_by_first(table, numbers, "position")
    return positions, values / (nominal or 1.0)
