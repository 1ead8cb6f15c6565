"""Reads a list of cracks."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from crackgrow.tables.headings import key
from crackgrow.tables.roles import check_agreement, read_roles
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Floats, Numbers, Table

_FLAW = "(initial|measured)?(crack|flaw|defect|indication)?"
_CRACKS = {
    "depth": f"{_FLAW}(depth(a0?)?|a0?(depth)?|(half|semi)height|heighta0?)|깊이|균열깊이|深さ|き裂深さ",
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
    "offset": "(plane|lateral|transverse)?offset",
    "ligament": "(surface)?ligament(p|height)?",
    "sizing_error": "sizing(error|tolerance|accuracy|uncertainty)",
}
_SIZES = {"depth": "mm", "height": "mm", "half_length": "mm", "full_length": "mm", "aspect_ratio": "", "a/2c": ""}
# Columns that are used as soon as a crack has a key of that name, and what follows from leaving each out.
_FURTHER = {
    "name": "",
    "kind": "every flaw is grown as the geometry's kind of crack",
    "offset": "the cracks are taken to lie in one plane, where they interact and merge",
    "ligament": "the geometry alone says how far below the surface a flaw lies",
    "sizing_error": "the sizes are taken as exact, so the life may be too long; add the error to them",
}
_KINDS = {
    "embedded": "embedded|buried|subsurface",
    "surface": "surface",
    "corner": "corner",
    "through": "through",
}


def _kinds(table: Table) -> list[str | None]:
    """Each row's kind of flaw. None stands for a word, such as "slag", that does not say."""
    column = table.find("kind")
    words = map(key, table.texts(column, trial=True) if column else ())
    return [next((kind for kind, stem in _KINDS.items() if re.search(stem, word)), None) for word in words]


def _check_kinds(table: Table, numbers: Numbers, kinds: list[str | None], geometry: str) -> None:
    """A flaw may be grown as a kind that is more severe than its own, but never as a milder one."""
    order = list(_KINDS)
    own = order.index(geometry if geometry in _KINDS else "through")
    for kind, line in zip(kinds, numbers.lines, strict=False):
        if kind and order.index(kind) > own:
            column = table.require("kind").label
            raise table.error(f"{column} calls this flaw {kind}, which the {geometry} geometry would understate", line)
    if geometry == "surface" and (count := kinds.count("embedded")):
        table.warnings.append(
            f"{count} embedded flaw(s) are grown as surface cracks, as deep as they are listed; "
            "one close to a surface needs its ligament added to that depth"
        )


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


def _wanted(table: Table) -> dict[str, str]:
    """The roles to read, with their units."""
    has_ends = bool(table.find("start") and table.find("end"))
    has_length = has_ends or bool(table.all_with("half_length", "full_length", "aspect_ratio", "a/2c"))
    if not has_length:
        if length := table.find("length"):
            raise table.ambiguous(f"{length.label} may be c or 2c: 'half_length' or 'full_length'")
        table.refuse_lookalikes("full_length", "length", "2c, from tip to tip; 'half_length' is c")
    if not table.all_with("height"):
        table.refuse_lookalikes("depth", "depth", "a, the size through the wall of a surface crack")
    if not table.all_with(*_SIZES):
        raise table.missing("depth (a), or height (2a of an embedded flaw)")
    wanted = _SIZES | {"position": "mm"}
    if has_ends or (
        table.find("start") and has_length and table.all_with("depth", "height") and not table.find("position")
    ):
        return wanted | {"start": "mm"} | ({"end": "mm"} if has_ends else {})
    stem = "posit|locat|distance|cent(re|er)|coord|start"
    table.refuse_lookalikes("position", stem, "of the crack's centre, from the middle of the plate")
    return wanted


def _labels(table: Table, kinds: list[str | None], numbers: Numbers, keys: Collection[str]) -> dict[str, Any]:
    """The columns of text that a crack has keys for."""
    found: dict[str, Any] = {}
    names = table.all_with("name")
    if names and "name" in keys:
        found["name"] = table.texts(next((each for each in names if not numbers_rows(table, each)), names[0]))
    if "kind" in keys and any(kinds):
        column = table.require("kind")
        table.texts(column)
        table.check(np.array([kind is None for kind in kinds]), numbers, f"{column.label} must say surface or embedded")
        found["kind"] = kinds
    return found


def read_cracks(
    source: Source, geometry: str = "surface", keys: Collection[str] = (), is_placed: bool = False
) -> list[dict[str, Any]]:
    """The cracks of an inspection list, with the keys of `[[cracks]]`.

    `keys` are those that a crack may have. `is_placed` says that the geometry gives an embedded flaw's centre.
    """
    table = source.open(_CRACKS)
    table.consequences = _FURTHER
    further = {role: "mm" for role in ("offset", "ligament", "sizing_error") if role in keys}
    if geometry == "embedded" and not is_placed and "ligament" not in keys and (ligament := table.find("ligament")):
        raise table.header_error(
            f"{ligament.label} is not used, so the flaw would lie at mid-wall; "
            "give geometry.centre_depth, which is the ligament plus half the height"
        )
    read, numbers = read_roles(table, _wanted(table))
    for role in read.keys() & _SIZES.keys():
        table.check(read[role] <= 0, numbers, f"{role} must be above 0")
    kinds = _kinds(table)
    labels = _labels(table, kinds, numbers, keys)
    if "kind" not in labels:
        _check_kinds(table, numbers, kinds, geometry)
    is_embedded = np.array(kinds) == "embedded" if "kind" in labels else geometry == "embedded"
    if np.any(is_embedded) and "height" not in read and (depth := table.find("depth")):
        table.notes.append(f"{depth.label} is read as a, half the height of an embedded flaw")
    _shape(table, numbers, read, is_embedded)
    if any(map(table.find, further)):
        read |= read_roles(table, further, gaps="blank")[0]
    columns = {role: values.tolist() for role, values in read.items()} | labels
    rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
    return [{role: value for role, value in row if value == value and value != ""} for row in rows]
