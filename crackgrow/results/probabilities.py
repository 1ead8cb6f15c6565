"""The failure probabilities in a summary, and their worst cases."""

from collections.abc import Iterator, Mapping
from typing import Any

# A probability is shown to so many digits.
DIGITS = 4


def probabilities_of(point: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each of one grid point's, with a name for its kind."""
    for kind, entries in (
        ("failure probability", point.get("failure_probability", ())),
        ("rare event", point.get("rare_event", ())),
        ("with inspections", point.get("inspection", {}).get("failure_probability", ())),
    ):
        yield from ((kind, found) for found in entries)


def worst_case_of(found: Mapping[str, Any]) -> float | None:
    """The probability if every sample without an answer fails, where that reads differently from its value.

    Files of release 0.1.0 hold one for plain probabilities only.
    """
    worst = found.get("worst_case")
    return worst if worst and f"{worst:.{DIGITS}g}" != f"{found['value'] or 0:.{DIGITS}g}" else None
