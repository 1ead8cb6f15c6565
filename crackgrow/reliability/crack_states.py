"""Puts the cracks of some moments of a life back into their case, as its initial cracks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.base import Case
from crackgrow.case.batch import Rows
from crackgrow.case.values import Values


class States(NamedTuple):
    """A sample for each moment. Which flaws are embedded is no number, so `cases` has one for each set of them."""

    values: Values
    cases: list[Case]
    case_of: NDArray[np.intp]


def _rows_of_listed(cracks: Rows, merges: dict[str, NDArray[Any]], listed: int) -> NDArray[np.intp]:
    """(moments, listed cracks): the row of the crack that each has become, or -1 if it has not appeared."""
    heirs = dict(zip([*merges["left"].tolist(), *merges["right"].tolist()], 2 * merges["merged"].tolist(), strict=True))
    rows = np.full((len(cracks.offsets) - 1, listed), -1)
    for moment, (start, stop) in enumerate(zip(cracks.offsets[:-1], cracks.offsets[1:], strict=True)):
        present = dict(zip(cracks.columns["id"][start:stop].tolist(), range(start, stop), strict=True))
        for crack in range(listed):
            heir = crack
            while heir not in present and heir in heirs:
                heir = heirs[heir]
            rows[moment, crack] = present.get(heir, -1)
    return rows


def _placed(values: Values, columns: dict[str, NDArray[Any]], rows: NDArray[np.intp], buried: Any) -> Values:
    """The sizes hold their sizing errors already. A crack that has not appeared is told to start later."""
    placed = {path: value for path, value in values.items() if not path.endswith(".sizing_error")}
    columns = columns | {"aspect_ratio": columns["depth"] / columns["half_length"]}
    for crack, own in enumerate(rows.T):
        table = f"cracks.{crack}"
        for key in ("depth", "half_length", "aspect_ratio", "position"):
            if (path := f"{table}.{key}") in values:
                placed[path] = np.where(own < 0, values[path], columns[key][own])
        if (path := f"{table}.initiation_cycles") in values:
            placed[path] = 1.0 * (own < 0)
        if (path := f"{table}.ligament") in values:
            placed[path] = (values[path] + values[f"{table}.depth"] - placed[f"{table}.depth"]) * buried[:, crack]
    return Values(placed, len(rows))


def as_initial(case: Any, values: Values, cracks: Rows, merges: dict[str, NDArray[Any]]) -> States:
    """`cracks` has each moment's. Cracks that have merged each take the shape of what they became, and merge again."""
    rows = _rows_of_listed(cracks, merges, len(case.cracks))
    buried = np.tile(
        [case.geometry.kind == "embedded" or crack.kind == "embedded" for crack in case.cracks], (len(rows), 1)
    )
    if "centre_depth" in cracks.columns:
        buried &= (rows < 0) | (cracks.columns["centre_depth"][rows] > 0)
    patterns, case_of = np.unique(buried, axis=0, return_inverse=True)

    def with_kinds(pattern: NDArray[np.bool_]) -> Case:
        pairs = zip(case.cracks, pattern, strict=True)
        return case.model_copy(
            update={"cracks": [x if stays else x.model_copy(update={"kind": None}) for x, stays in pairs]}
        )

    return States(_placed(values, cracks.columns, rows, buried), list(map(with_kinds, patterns)), case_of.ravel())
