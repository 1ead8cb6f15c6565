"""The failure probabilities in a summary, and their worst cases."""

from collections.abc import Iterator, Mapping
from typing import Any

# A probability is shown to so many digits.
DIGITS = 4
AT_SOLUTION = "failure probability at the solution"


def holders_of(point: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """The parts of a grid point's summary that list failure probabilities. The last takes most into account."""
    updated = point.get("updated", {})
    holders = {
        "population": point,
        "with inspections": point.get("inspection", {}),
        "updated": updated,
        "updated, with inspections": updated.get("inspection", {}),
    }
    return {kind: holder for kind, holder in holders.items() if "failure_probability" in holder}


def probabilities_of(point: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each of one grid point's, with a name for its kind."""
    kinds = {kind: holder["failure_probability"] for kind, holder in holders_of(point).items()}
    kinds = {"failure probability": kinds.pop("population", ()), "rare event": point.get("rare_event", ())} | kinds
    for kind, entries in kinds.items():
        yield from ((kind, found) for found in entries)
    if solved := point.get("solution", {}).get("failure_probability"):
        yield AT_SOLUTION, solved


def worst_case_of(found: Mapping[str, Any]) -> float | None:
    """The probability if every sample without an answer fails, where that reads differently from its value.

    Files of release 0.1.0 hold one for plain probabilities only.
    """
    worst = found.get("worst_case")
    return worst if worst and f"{worst:.{DIGITS}g}" != f"{found['value'] or 0:.{DIGITS}g}" else None
