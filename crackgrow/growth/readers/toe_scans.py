"""Reads a weld toe's angle and radius at positions along the weld, as a scanner exports them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crackgrow.case.numbers import Quantity
from crackgrow.growth.readers.angles import Ring, read_round
from crackgrow.tables.roles import sorted_by_first
from crackgrow.tables.source import Source

TOE_WORDS = {"toe_angle": "(weld)?(toe|flank)angle", "toe_radius": "(weld)?(toe|notch|transition)radius"}
_SCAN = {
    "position": "(position|location|distance|length)(along(the)?(weld|toe))?[sxy]?|[sxy]",
    "toe_angle": f"{TOE_WORDS['toe_angle']}|(weld)?angle|theta|θ|alpha|α",
    "toe_radius": f"{TOE_WORDS['toe_radius']}|(weld)?radius|rho|ρ|r",
}
_KEYS = {"toe_angle": "toe_angles", "toe_radius": "toe_radii"}


def read_toe_scan(
    source: Source,
    quantities: Mapping[str, Quantity],
    severest: Mapping[str, float],
    most: int,
    ring: Ring | None = None,
) -> dict[str, Any]:
    """Rising positions, and the angles, the radii or both. Round a pipe, a plain angle is a position."""
    round_pipe = Ring.WORDS | {"toe_angle": TOE_WORDS["toe_angle"]} if ring else {}
    table = source.open(_SCAN | round_pipe, most_rows=most)
    for role in _KEYS:
        table.refuse_lookalikes(role, role.removeprefix("toe_")[:4], "that of the toe where the cracks are")
    columns = {role: column for role in _KEYS if (column := table.find(role))}
    if not columns:
        raise table.missing("toe_angle or toe_radius")
    numbers = table.numbers({column: quantities[role].unit for role, column in columns.items()}, gaps="blank")
    for (role, column), values in zip(columns.items(), numbers.columns, strict=True):
        quantity, blank = quantities[role], np.isnan(values)
        table.check(~blank & ~quantity.admits(values), numbers, f"{column.label} {quantity.requirement()}")
        if role == "toe_angle" and not table.unit_of(column, "deg") and np.all(blank | (values <= np.pi / 2)):
            raise table.unclear_unit(column, "has no unit, and stays under 1.6, as if in radians", "rad")
        if blank.any():
            values[blank] = severest[role]
            table.assume(
                "file", f"Where {column.label} is blank, the toe has its severest {role.removeprefix('toe_')}."
            )
    positions = read_round(table, numbers, ring, ["position"]).get("position") if ring else None
    if positions is None:
        positions = table.numbers({table.require("position", "measured as the cracks' is"): "mm"}).columns[0]
    found = sorted_by_first(table, numbers._replace(columns=[positions, *numbers.columns]), "position")
    return dict(zip(["positions", *(_KEYS[role] for role in columns)], found, strict=True))
