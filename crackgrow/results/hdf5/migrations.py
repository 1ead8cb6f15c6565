"""Brings what an earlier release stored up to date, so that its file opens whole and replays as it was run.

A file of format 2 or later lists the defaults that it was run with, so a default may change without an entry here.
"""

from collections.abc import Callable
from typing import Any

Stored = dict[str, Any]


def _is_judged(case: Stored) -> bool:
    return bool(case["stop"].get("toughness") or case["law"].get("toughness"))


def _had_cap(case: Stored) -> bool:
    """A Weibull load that was given by its scale had none, but for the range at which fracture was judged."""
    return not any(
        key.endswith("scale") and x is not None for key, x in (case["load"].get("weibull") or {}).items()
    ) or _is_judged(case)


def _had_no_residual(case: Stored) -> bool:
    """Whether an as-welded toe, which now has a residual stress, would feel it."""
    is_as_welded = case.get("weld") and not case["weld"].get("stress_relieved", True)
    feels_it = _laws(case) - {"paris", "piecewise"} or case.get("retardation") or case["model"].get("surface_closure")
    return bool(is_as_welded and not case["load"].get("residual_profile") and (feels_it or _is_judged(case)))


def _chosen(case: Stored, table: str, key: str, default: str) -> list[str]:
    """A named choice, or all those that are swept. Beside a sweep, what differs between the choices was not stored."""
    choice = case[table].get(key, default)
    return choice["values"] if isinstance(choice, dict) else [choice]


def _is_geometry(*parts: str) -> Callable[[Stored], bool]:
    return lambda case: any(part in kind for kind in _chosen(case, "geometry", "kind", "surface") for part in parts)


def _laws(case: Stored) -> set[str]:
    return set(_chosen(case, "law", "kind", "a swept preset's"))


def _had_long_threshold(case: Stored) -> bool:
    presets = _chosen(case, "law", "preset", "")
    is_nasgro = "nasgro" in _laws(case) or any(name.startswith("nasgro") for name in presets)
    return not is_nasgro and bool(case["law"].get("threshold") or len(presets) > 1)


def _always(case: Stored) -> bool:
    return True


# What releases 0.1.0 and 0.2.0 took for a key that a case of crack growth left out, and the cases that it applies to.
_FORMAT_1_DEFAULTS: list[tuple[str, Any, Callable[[Stored], Any]]] = [
    ("model.row", "published", _is_geometry("surface", "pipe")),
    ("model.solution", "newman-raju", _is_geometry("corner-hole")),
    ("model.load_order", "mixed", _always),
    ("model.leak", "at-breakthrough", _always),
    ("stop.fad", False, _always),
    ("stop.pin_jointed", False, _always),
    ("material.yield_plateau", False, _always),
    ("weld.model", "dijkstra", _always),
    ("study.inspection.repair", "perfect", _always),
    ("law.intrinsic_size", 0.0, _had_long_threshold),
    ("law.independent_stages", True, _always),
    ("law.valid_ratios", [-1e9, 1.0], lambda case: len(case["law"].get("ratios") or ()) == 1),
    ("load.scale", 1.0, lambda case: case["load"].get("history")),
    ("load.weibull.capped", True, _had_cap),
    ("load.residual", 0.0, _had_no_residual),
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
        # A law that ignores R was used at any R.
        if _laws(case) <= {"paris", "piecewise"} and case["law"].get("valid_ratios"):
            case["law"]["valid_ratios"][1] = 1.0
        elif len(_chosen(case, "law", "preset", "")) > 1:
            case["law"]["valid_ratios"] = [-1e9, 1.0]
    if format_version == 1 and case["analysis"] == "asme-structural-stress":
        pin(case, "geometry.side", "front")


def upgrade_contents(contents: Stored, format_version: int) -> None:
    """The same for the JSON in `statistics/contents`: the description, the remarks and the answers."""
    if format_version == 1:
        contents["description"] = {"cycles_per": {}, "required": {}, "flaw_names": []} | contents["description"]
