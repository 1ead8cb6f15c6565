"""Brings what an earlier release stored up to date, so that its file opens whole and replays as it was run.

A file of format 2 or later lists the defaults that it was run with, so a default may change without an entry here.
"""

from collections.abc import Callable
from typing import Any

Stored = dict[str, Any]


def _always(case: Stored) -> bool:
    return True


# What releases 0.1.0 and 0.2.0 took for a key that a case of crack growth left out, and the cases that it applies to.
_FORMAT_1_DEFAULTS: list[tuple[str, Any, Callable[[Stored], Any]]] = [
    ("model.row", "published", _always),
    ("model.solution", "newman-raju", lambda case: case["geometry"].get("kind", "").endswith("corner-hole")),
    ("stop.fad", False, _always),
    ("stop.pin_jointed", False, _always),
    ("material.yield_plateau", False, _always),
    ("weld.model", "dijkstra", _always),
    ("study.inspection.repair", "perfect", _always),
    # Release 0.2.0 always stores this key. Its predecessor dropped compressive cycles at any weld.
    ("weld.stress_relieved", True, _always),
]


def pin(case: Stored, path: str, value: Any) -> None:
    """Gives a key its value, if the case has its table and leaves the key out."""
    *parents, key = path.split(".")
    table: Any = case
    for name in parents:
        table = table[int(name)] if isinstance(table, list) else table.get(name)
        if table is None:
            return
    table.setdefault(key, value)


def upgrade_case(case: Stored, format_version: int) -> None:
    """In place, before today's schema sees it."""
    if format_version == 1 and case["analysis"] == "crack-growth":
        for path, value, applies in _FORMAT_1_DEFAULTS:
            if applies(case):
                pin(case, path, value)
    if format_version == 1 and case["analysis"] == "asme-structural-stress":
        pin(case, "geometry.side", "front")


def upgrade_contents(contents: Stored, format_version: int) -> None:
    """The same for the JSON in `statistics/contents`: the description, the remarks and the answers."""
    if format_version == 1:
        contents["description"] = {"cycles_per": {}, "required": {}, "flaw_names": []} | contents["description"]
