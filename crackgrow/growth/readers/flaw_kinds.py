"""What a crack list says of each flaw's kind. A flaw may be grown as a more severe kind, but never as a milder one."""

import re
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.tables.headings import key
from crackgrow.tables.table import Numbers, Table
from crackgrow_kernels.geometries import GEOMETRIES

# From the mildest to the most severe.
_KINDS = {
    "embedded": "embedded|buried|subsurface|midwall|no[nt]surface",
    "surface": "(?<!near)surface",
    "corner": "corner",
    "through": "(?<!part)(through|thru)",
}
_SIDES = {"inner": r"inner|inside|\bid\b|bore", "outer": r"outer|outside|\bod\b|external"}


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


def check_sides(table: Table, numbers: Numbers, side: str | None) -> None:
    """All the flaws of a case lie on one surface. `side` is a pipe's."""
    for column in table.all_with("kind", "side"):
        cells = table.texts(column, trial=True)
        on = {name: np.array([bool(re.search(x, cell.lower())) for cell in cells]) for name, x in _SIDES.items()}
        if side:
            other = "outer" if side == "inner" else "inner"
            cause = f"{column.label} puts this flaw on the {other} surface, and geometry.side is {side}"
            table.check(on[other], numbers, f"{cause}; give each surface a list and a case of its own")
            if on[side].any():
                table.texts(column)
        elif all(each.any() for each in on.values()):
            table.warnings.append(f"{column.label} names both surfaces, but every flaw is grown from the cracked one")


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
