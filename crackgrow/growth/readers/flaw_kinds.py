"""What a crack list says of each flaw's kind. A flaw may be grown as a more severe kind, but never as a milder one."""

import re
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.tables.headings import Column, key
from crackgrow.tables.table import Numbers, Table
from crackgrow_kernels.geometries import GEOMETRIES

# From the mildest to the most severe.
_KINDS = {
    "embedded": "embedded|buried|subsurface|midwall|no[nt]surface",
    "surface": "(?<!near)surface",
    "corner": "corner",
    "through": "(?<!part)(through|thru)",
}
_SIDES = {
    "inner": r"\b(inner|inside|internal|interior|int|id|bore|innen)\b|^i$",
    "outer": r"\b(outer|outside|external|exterior|ext|od|au(ss|ß)en)\b|^[eo]$",
    "front": r"^(front|near)( face| side)?$",
    "back": r"^(back|rear|far)( face| side| ?wall)?$",
}
_FLAGS = {"y": True, "yes": True, "true": True, "n": False, "no": False, "false": False}


def _own_kind(geometry: str) -> str:
    if (record := GEOMETRIES[geometry]).is_elliptical:
        return "embedded" if record.is_buried else "surface" if record.tips == 2 else "corner"
    return "through"


def _stated(table: Table, rows: int) -> Any:
    """Each row's kind; "" for a word, such as "slag", that does not say."""
    column = table.find("kind")
    words = map(key, table.texts(column, trial=True)) if column else [""] * rows
    kinds = np.array([next((kind for kind, stem in _KINDS.items() if re.search(stem, x)), "") for x in words], object)
    if column and kinds.any():
        table.texts(column)
    return kinds


def _faces(column: Column, cells: list[str]) -> list[str]:
    """The face that each cell names, or "". A heading may name one, over a yes or a no."""

    def named(text: str) -> str:
        found = [face for face, words in _SIDES.items() if re.search(words, text.lower().replace(".", ""))]
        return found[0] if len(found) == 1 else ""

    if (face := named(column.heading)) in ("inner", "outer") and set(map(key, cells)) <= _FLAGS.keys():
        return [face if _FLAGS[key(cell)] else {"inner": "outer", "outer": "inner"}[face] for cell in cells]
    return [named(cell) for cell in cells]


def find_sides(table: Table) -> None:
    """A heading such as "Location" or "Wall" may stand over faces in place of numbers."""
    for column in table.all_with("position", "wall"):
        if column not in table.numeric_columns() and any(_faces(column, table.head(column))):
            table.assign(column, "side")


def flaw_sides(table: Table, numbers: Numbers, side: str | None, kinds: list[str]) -> list[str]:
    """The key `side` of each flaw, or "" where it is the geometry's. That of a pipe is `side`."""
    own, faces = side or "front", ("inner", "outer") if side else ("front", "back")
    sides = np.full(len(numbers.lines), "", object)
    numeric = table.numeric_columns()
    for column in (each for each in table.columns if each not in numeric and each.place not in table.aside):
        if column.role not in (None, "kind", "side"):
            continue
        cells = table.texts(column, trial=True)
        found = np.array(_faces(column, cells), object)
        # A remark may mention a face, but a column that is about faces does so in most of its rows.
        if not column.role and 2 * np.count_nonzero(found) <= sum(map(bool, cells)):
            continue
        if column.role != "side" and side == "outer":
            cause = f"'internal' in {column.label} may mean embedded, or the inner face; give a column 'side'"
            is_internal = np.array(["internal" in cell.lower() for cell in cells]) & (np.array(kinds) == "embedded")
            table.check(is_internal & (not table.all_with("side")), numbers, cause)
            found[is_internal] = ""
        if column.role == "side" and side:
            cause = f"{column.label} must say inner or outer, or be called 'unused' with {table.naming}"
            table.check((found == "") & (np.array(kinds) != "embedded"), numbers, cause)
        if (
            not side
            and len(set(cells) - {""}) > 1
            and not set(found) <= {*faces}
            and (column.role == "side" or len(set(found) - {""}) > 1)
        ):
            table.assume("cracks.side", f"{column.label} names both surfaces, and every flaw lies on the front one.")
            table.set_aside(column)
        elif (is_face := np.isin(found, faces)).any():
            cause = f"{column.label} and another column put this flaw on different faces"
            table.check(is_face & (sides != "") & (sides != found), numbers, cause)
            sides[is_face] = found[is_face]
            table.texts(column if column.role else table.assign(column, "side"))
    return ["" if face == own else face for face in sides]


def _by_ligament(table: Table, numbers: Numbers, kinds: Any, ligaments: Floats) -> Any:
    """The kinds of a row's flaws, with those that are not stated taken from their ligaments."""
    unsaid, is_buried = kinds == "", ligaments > 0
    if not unsaid.all():
        cause = f"{table.require('kind').label} must say surface or embedded"
        table.check(unsaid & np.isnan(ligaments), numbers, cause)
    table.check(
        (kinds == "surface") & is_buried,
        numbers,
        "a surface flaw has no metal over it, so its ligament must be 0 or blank; if it has some, call it embedded",
    )
    cause = "an embedded flaw needs its ligament, the metal between it and the cracked surface"
    table.check((kinds == "embedded") & np.isnan(ligaments), numbers, cause)
    if count := np.count_nonzero(unsaid & is_buried):
        table.warnings.append(
            f"{count} flaw(s) with a ligament and no type are taken as embedded, with that much metal over them; "
            "confirm or correct this with a column 'type' that says surface or embedded"
        )
    return np.where(unsaid, np.where(is_buried, "embedded", "surface"), kinds)


def flaw_kinds(table: Table, numbers: Numbers, geometry: str, ligaments: Floats | None) -> list[str]:
    """The key `kind` of each flaw, or "" where the geometry says it."""
    rows, order, own = len(numbers.lines), list(_KINDS), _own_kind(geometry)
    kinds = _stated(table, rows)
    for kind, line in zip(kinds, numbers.lines, strict=True):
        if kind and order.index(kind) > order.index(own):
            column = table.require("kind").label
            raise table.error(f"{column} calls this flaw {kind}, which the {geometry} geometry would understate", line)
    if GEOMETRIES[geometry].takes_rows and (kinds.any() or ligaments is not None):
        return _by_ligament(table, numbers, kinds, np.full(rows, np.nan) if ligaments is None else ligaments).tolist()
    if milder := set(kinds) - {"", own}:
        table.warnings.append(f"a flaw that is listed as {min(milder)} is grown as a {own} crack, which is more severe")
    return [""] * rows
