"""Places round a pipe that are written as angles or as clock positions."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.tables import multipliers
from crackgrow.tables.headings import Column, key
from crackgrow.tables.table import Numbers, Table

_CLOCK_UNIT = "o?clock|h|hr|hours?|hh?mm?|hrmin"
_CLOCK_TIME = re.compile(r"(?i)(0?\d|1[0-2])(?::([0-5]\d)(?::00)?)? ?(?:o'? ?clock|h)?")


@dataclass(frozen=True)
class Ring:
    """The cracked surface of a pipe. `radius` is None where it differs between samples."""

    # Roles that stand for the position.
    WORDS: ClassVar[dict[str, str]] = {
        "angle": "angular(position|location)|azimuth|theta|θ",
        "clock": "o?clock(position|orientation)?|(position|orientation|location)o?clock",
    }
    radius: float | None


def _is_clock(table: Table, column: Column) -> bool:
    is_said = column.role == "clock" or re.fullmatch(_CLOCK_UNIT, key(column.unit or ""))
    return bool(is_said or any(re.search("(?i):|clock", cell) for cell in table.texts(column, trial=True)))


def degrees_in(table: Table, numbers: Numbers, column: Column) -> Floats | None:
    """None for a column of lengths."""
    unit = column.unit or table.first_unit(column)
    if multipliers.converts(unit, "deg") if unit else column.role == "angle":
        return table.numbers({column: "deg"}).columns[0]
    if not _is_clock(table, column):
        return None
    times = [_CLOCK_TIME.fullmatch(cell) for cell in table.texts(column)]
    cause = f"{column.label} must be a clock position, such as 3 or 10:30"
    table.check(np.array([time is None for time in times]), numbers, cause)
    return np.array([30 * (int(time[1]) % 12) + int(time[2] or 0) / 2 if time else np.nan for time in times])


def read_round(table: Table, numbers: Numbers, ring: Ring, roles: Iterable[str]) -> dict[str, Floats]:
    """Those of these roles that are angles, as distances round the cracked surface. `numbers` gives the rows' lines."""
    found = {}
    for role in roles:
        column = table.find(role) or (table.find("angle") or table.find("clock") if role == "position" else None)
        if not column:
            continue
        if (degrees := degrees_in(table, numbers, column)) is None:
            is_bare = not (column.said or table.unit_of(column, "mm") or table.first_unit(column))
            if is_bare and role in ("position", "start") and np.all(np.abs(table.peek(column)) <= 360):
                table.warnings.append(f"{column.label} has no unit, and is taken as mm round the pipe, not as degrees")
            continue
        if ring.radius is None:
            raise table.header_error(
                f"{column.label} is an angle, which needs one inner_radius and thickness for all samples; "
                "give the distance round the cracked surface instead"
            )
        found[role] = np.radians(degrees) * ring.radius
        table.notes.append(
            f"{column.label} is read as an angle round the cracked surface, where one degree is "
            f"{math.radians(ring.radius):.4g} mm"
        )
    return found
