"""Reads a list of cracks."""

from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.readers.angles import Ring, read_round
from crackgrow.growth.readers.flaw_kinds import find_sides, flaw_kinds, flaw_sides
from crackgrow.growth.readers.toe_scans import TOE_WORDS
from crackgrow.growth.readers.walls import Wall, from_parts, is_part_of_wall
from crackgrow.tables.roles import check_agreement
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Numbers, Table
from crackgrow_kernels.geometries import GEOMETRIES

_FLAW = "(initial|measured)?(crack|flaw|defect|indication)?"
_CRACKS = {
    "depth": f"{_FLAW}((peak|max|maximum)?depth(a0?|d)?|a0?(depth)?|(half|semi)height|heighta0?)"
    "|깊이|균열깊이|深さ|き裂深さ",
    "relative_depth": f"{_FLAW}((relative|normali[sz]ed)depth(ratio)?|depthratio|(depth|[ad])(t|wt|wall|thickness))",
    "wall": "(nominal|local|measured|actual)?(wall(thickness)?|thickness|wt)(nom|nominal)?|t",
    "height": f"{_FLAW}((full|total|throughwall)?height|through(wall|thickness)(extent|size)|twe)(2a|h)?|(depth)?2a",
    "half_length": f"{_FLAW}((half|semi)(crack|surface)?length(c0?)?|c0?(halflength)?|lengthc)",
    "full_length": f"{_FLAW}((full|total)(crack|surface)?length(2c0?)?|((surface)?length)?2c0?|2c(full)?length)",
    "length": f"{_FLAW}(surface)?length|l|길이|균열길이|長さ|き裂長さ",
    "aspect_ratio": f"{_FLAW}(aspect(ratio)?(ac)?|a0?c0?)",
    "a/2c": "(aspect(ratio)?)?a2c",
    "position": f"{_FLAW}(cent(re|er))?((position|location|pos)x?|x(position)?)|cent(re|er)|위치|位置",
    "start": f"{_FLAW}x?(start|from)(position|x)?|positionstart",
    "end": f"{_FLAW}x?(end|stop|to)(position|x)?|positionend",
    "name": f"{_FLAW}(id|name|label|no|nr|number|ref|reference)|crack|flaw|defect|indication",
    "kind": f"{_FLAW}(type|kind)",
    "side": "(wall|pipe)?(side|surface|face)(location|position)?|idod|odid|intext|extint|internalexternal",
    "offset": "(plane|lateral|transverse)?offset",
    "ligament": "(surface)?ligament(p|height)?",
    "sizing_error": "(sizing|depth|height|depthsizing)?(error|tolerance|tol|accuracy|uncertainty)",
    "initiation_cycles": "initiation(cycles|life)",
    "stress_factor": "stressfactor",
    **TOE_WORDS,
}
# In a pipe, these say which way a distance runs.
_AXIAL, _ROUND = "(axial|longitudinal)(position|location)", "circumferential(position|location)"
_SIZES = {"depth": "mm", "height": "mm", "half_length": "mm", "full_length": "mm", "aspect_ratio": "", "a/2c": ""}
# The columns in which a cell may be blank, and their units.
_OPTIONAL = {"offset": "mm", "ligament": "mm", "sizing_error": "mm", "initiation_cycles": "cycle", "stress_factor": ""}
_OPTIONAL |= {"toe_angle": "deg", "toe_radius": "mm"}
# Those that may be given as a part of the wall.
_THROUGH_WALL = ("depth", "height", "ligament", "sizing_error")
_OF_THE_WALL = r"(?<!\d)(?<!\d )(%|per ?cent) ?(of )?(the )?(nominal )?(wall|wt|t\b)"
# What follows where a column is not used.
_CONSEQUENCES = {
    "kind": "it does not say whether a flaw is a surface or an embedded one",
    "side": "every flaw is grown from the cracked surface",
    "ligament": "the geometry alone says how far below the surface a flaw lies",
}


def crack_vocabulary(geometry: str) -> dict[str, str]:
    """What the columns of a list may be called."""
    if GEOMETRIES[geometry].is_ring:
        turned = {"position": f"{_CRACKS['position']}|{_ROUND}", "offset": f"(axial)?({_CRACKS['offset']})"}
        return _CRACKS | Ring.WORDS | turned
    return _CRACKS | ({"position": f"{_CRACKS['position']}|{_AXIAL}"} if GEOMETRIES[geometry].is_pipe else {})


def _unify(table: Table, numbers: Numbers, read: dict[str, Floats], role: str, implied: Floats, cause: str) -> None:
    """Sets a size that other columns imply, or checks it against them."""
    check_agreement(table, numbers, read.setdefault(role, implied), implied, cause, 0.05 * np.abs(implied) + 0.005)


def _shape(table: Table, numbers: Numbers, read: dict[str, Floats], is_embedded: Any) -> None:
    """Leaves depth, position, and half_length or aspect_ratio."""
    if "height" in read:
        cause = (
            "depth and height disagree; a flaw's height is its size through the wall, so if 'depth' says where "
            f"it lies, call that column 'unused' with {table.naming}"
        )
        _unify(table, numbers, read, "depth", read.pop("height") / np.where(is_embedded, 2, 1), cause)
    if "start" in read and "end" in read:
        extent = np.abs(read["end"] - read["start"])
        table.check(extent == 0, numbers, "start and end must differ")
        _unify(table, numbers, read, "full_length", extent, "full_length is not the distance from start to end")
        centre = (read.pop("start") + read.pop("end")) / 2
        check_agreement(
            table,
            numbers,
            read.setdefault("position", centre),
            centre,
            "position is not midway between start and end",
            0.05 * extent,
        )
    if "full_length" in read:
        _unify(table, numbers, read, "half_length", read.pop("full_length") / 2, "full_length is not twice half_length")
    if "a/2c" in read:
        _unify(table, numbers, read, "aspect_ratio", 2 * read.pop("a/2c"), "aspect_ratio is not twice a/2c")
    if read.keys() >= {"depth", "half_length", "aspect_ratio"}:
        ratio = read["depth"] / read["half_length"]
        _unify(table, numbers, read, "aspect_ratio", ratio, "aspect_ratio is not depth / half_length")
        del read["aspect_ratio"]
    if "start" in read:
        half = read["half_length"] if "half_length" in read else read["depth"] / read["aspect_ratio"]
        read["position"] = read.pop("start") + half


def _own_walls(table: Table, wall: Wall | None) -> Floats | None:
    """The wall at each flaw, if the list gives it. The case has one wall, which must not flatter any of them."""
    if not (column := table.find("wall")) or column not in table.numeric_columns():
        return None
    numbers = table.numbers({column: "mm"})
    if wall:
        cause = (
            f"{column.label} is thinner than the geometry's {wall.thickness:g} mm; give the list as [sites], choose "
            f"the rows of one wall with `where`, or call it 'unused' with {table.naming}"
        )
        table.check(wall.is_fixed & (numbers.columns[0] < 0.98 * wall.thickness), numbers, cause)
    return numbers.columns[0]


def _read(table: Table, wanted: dict[str, str], wall: Wall | None, gaps: str = "refuse") -> dict[str, Floats]:
    """Those of these roles that the list has."""
    read = {}
    for role, column in ((role, column) for role in wanted if (column := table.find(role))):
        if role in _THROUGH_WALL and is_part_of_wall(table, column):
            read[role] = from_parts(table, column, wall, gaps, _own_walls(table, wall))
        elif role in ("depth", "height") and not column.unit and table.calls(column, _OF_THE_WALL, is_plain=True):
            raise table.unclear_unit(column, "has no unit, and a line above speaks of per cent of the wall", "%")
        else:
            read[role] = table.numbers({column: wanted[role]}, gaps).columns[0]
    return read


def _choose_depth(table: Table) -> None:
    """A list may give the depth twice, as a length and as a part of the wall. The length is taken."""
    for column in table.all_with("relative_depth"):
        table.assign(column, "depth", is_ratio=True)
    depths = table.all_with("depth")
    parts = [column for column in depths if is_part_of_wall(table, column)]
    for column in parts if len(parts) < len(depths) else ():
        table.set_aside(table.assign(column, "relative_depth"))


def _wanted(table: Table, is_ring: bool, needs_depth: bool) -> dict[str, str]:
    """The roles to read, with their units."""
    has_ends = bool(table.find("start") and table.find("end"))
    has_length = has_ends or bool(table.all_with("half_length", "full_length", "aspect_ratio", "a/2c"))
    if not has_length:
        if length := table.find("length"):
            raise table.ambiguous(f"{length.label} may be c or 2c: 'half_length' or 'full_length'")
        table.refuse_lookalikes("full_length", "length", "2c, from tip to tip; 'half_length' is c")
    if not table.all_with("height"):
        table.refuse_lookalikes("depth", "depth", "a, the size through the wall of a surface crack")
    if not table.all_with(*(("depth", "height") if needs_depth else _SIZES)):
        raise table.missing("depth (a), or height (2a of an embedded flaw)")
    wanted = _SIZES | {"position": "mm"}
    if has_ends or (
        table.find("start") and has_length and table.all_with("depth", "height") and not table.find("position")
    ):
        return wanted | {"start": "mm"} | ({"end": "mm"} if has_ends else {})
    stem = "posit|locat|distance|cent(re|er)|coord|start" + "|angle|orient" * is_ring
    if not table.all_with(*Ring.WORDS):
        table.refuse_lookalikes("position", stem, "of the crack's centre, from the middle of the plate")
    return wanted


def _sizes(table: Table, ring: Ring | None, wall: Wall | None, needs_depth: bool) -> tuple[dict[str, Floats], Numbers]:
    """And the places, all as lengths."""
    find_sides(table)
    _choose_depth(table)
    wanted, turned = _wanted(table, bool(ring), needs_depth), {}
    numbers = table.numbers({})
    if ring:
        along = (role for role in ("position", "start", "end", "half_length", "full_length") if role in wanted)
        turned = read_round(table, numbers, ring, along)
    read = _read(table, {role: unit for role, unit in wanted.items() if role not in turned}, wall) | turned
    _own_walls(table, wall)
    for role in read.keys() & _SIZES.keys():
        table.check(read[role] <= 0, numbers, f"{role} must be above 0")
    if ring and "end" in read:
        cause = "the end is before the start; give a flaw that passes the datum by its position and its length"
        table.check(read["end"] < read["start"], numbers, cause)
    return read, numbers


def _optional(table: Table, numbers: Numbers, roles: list[str], wall: Wall | None) -> dict[str, Floats]:
    """NaN stands for a blank cell."""
    table.refuse_lookalikes("sizing_error", "sizing|tolerance|accuracy", "which is added to each size")
    read = _read(table, {role: _OPTIONAL[role] for role in roles}, wall, gaps="blank")
    for role, values in read.items():
        if role in ("stress_factor", "toe_angle"):
            table.check(values <= 0, numbers, f"{role} must be above 0")
        elif role != "offset":
            table.check(values < 0, numbers, f"{role} must be at least 0")
    return read


def _fill_blanks(table: Table, optional: dict[str, Floats], positions: Floats | None) -> None:
    """What a list gives for some flaws and not for others takes the worst that it could be."""
    for role in optional.keys() & {"sizing_error", "offset"}:
        values, blank = optional[role], np.isnan(optional[role])
        if blank.all() or not blank.any():
            continue
        if role == "sizing_error":
            values[blank], taken = np.nanmax(values), "takes the largest in the list"
        else:
            along = np.zeros(len(values)) if positions is None else positions
            nearest = [np.abs(along[~blank] - place).argmin() for place in along[blank]]
            values[blank], taken = values[~blank][nearest], "lies in the plane of its nearest neighbour"
        table.assume(f"cracks.{role}", f"where {table.require(role).label} is blank, a flaw {taken}.")


def read_cracks(
    source: Source,
    geometry: str = "surface",
    is_placed: bool = False,
    side: str | None = None,
    radius: Any = None,
    wall: Wall | None = None,
    most: int | None = None,
) -> list[dict[str, Any]]:
    """The cracks of an inspection list, with the keys of `[[cracks]]`.

    `is_placed` says that the geometry gives an embedded flaw's centre. `side` and `radius` are a pipe's cracked one.
    """
    return cracks_in(source.open(crack_vocabulary(geometry), most_rows=most), geometry, is_placed, side, radius, wall)


def cracks_in(
    table: Table, geometry: str, is_placed: bool, side: str | None, radius: Any, wall: Wall | None
) -> list[dict[str, Any]]:
    """The same, from a table that is open."""
    record = GEOMETRIES[geometry]
    in_row = record.takes_rows
    table.consequences = _CONSEQUENCES
    read, numbers = _sizes(table, Ring(radius) if record.is_ring else None, wall, record.is_elliptical)
    applies = {"offset": in_row, "ligament": in_row or (record.is_buried and not is_placed)}
    optional = _optional(table, numbers, [role for role in _OPTIONAL if applies.get(role, True)], wall)
    kinds = flaw_kinds(table, numbers, geometry, optional.get("ligament"))
    sides = flaw_sides(table, numbers, side, kinds) if in_row else [""] * len(kinds)
    is_embedded = (np.array(kinds) == "embedded") | record.is_buried
    if np.any(is_embedded) and "height" not in read and (depth := table.find("depth")):
        reading = f"{depth.label} is read as a, half the height of an embedded flaw"
        if in_row and not depth.said:
            table.guess(reading)
        else:
            table.notes.append(reading)
    _shape(table, numbers, read, is_embedded)
    _fill_blanks(table, optional, read.get("position"))
    columns = {role: values.tolist() for role, values in (read | optional).items()} | {"kind": kinds, "side": sides}
    if names := table.all_with("name"):
        columns["name"] = table.texts(next((each for each in names if not numbers_rows(table, each)), names[0]))
    rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
    return [{role: value for role, value in row if value == value and value != ""} for row in rows]
