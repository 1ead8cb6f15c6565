"""What each crack is called, and which one is nearest to failing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crackgrow.display.text import printable

Tables = Mapping[str, Mapping[str, Any]]
_MOST_NAMED = 3


def listed_names(case: Any) -> list[str]:
    """In the order of the case's cracks. One without a name goes by its number."""
    return [printable(crack.name or "").strip() or f"crack {i}" for i, crack in enumerate(case.cracks)]


def crack_names(case: Any, tables: Tables) -> dict[int, str]:
    """By number. A crack that merges made is named for the listed ones in it."""
    given = dict(enumerate(listed_names(case)))
    merges = [tables["coalescences"][key].tolist() for key in ("left", "right", "merged")]
    numbers = {*given, *np.unique(tables["history"]["crack"]).tolist()} - set(merges[2])
    # The first few names in each crack, and how many it holds.
    parts = {number: ([given.get(number) or f"crack {number}"], 1) for number in sorted(numbers)}
    for left, right, merged in zip(*merges, strict=True):
        (first, some), (second, more) = (parts.get(each, ([f"crack {each}"], 1)) for each in (left, right))
        parts[merged] = (first + second)[:_MOST_NAMED], some + more
    return {
        number: " + ".join(names) if count <= _MOST_NAMED else f"{names[0]} + {count - 1:,} more"
        for number, (names, count) in parts.items()
    }


def governing_cracks(tables: Tables) -> list[int]:
    """The numbers of the listed flaws that ended the life."""
    flaws = tables.get("flaws")
    return flaws["crack"][flaws["governs"] > 0].tolist() if flaws else []


def last_points(tables: Tables) -> list[int]:
    """Of the history's rows that end a final crack, that nearest to leaving the diagram. Close cracks share a point."""
    history, curve = tables["history"], tables.get("assessment_curve")
    if curve is None or "kr" not in history:
        return []
    rows = np.flatnonzero(np.isfinite(history["cycles"] + history["kr"]))
    cracks = history["crack"][rows]
    rows = rows[(np.diff(cracks, append=-1) != 0) & np.isin(cracks, tables["cracks"]["id"])]
    if not len(rows):
        return []
    kr, lr = history["kr"][rows], history["lr"][rows]
    margins = np.maximum(kr - np.interp(lr, curve["lr"], curve["kr"]), lr / curve["lr"].max() - 1)
    worst = np.argmax(margins)
    return rows[np.isclose(kr, kr[worst], rtol=1e-6) & np.isclose(lr, lr[worst], rtol=1e-6)].tolist()
