"""The error that bad input raises, and the warning that a formula's range gives."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the field or file, then the cause."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """A hint for a name that is not among the choices."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.6)
    return f"did you mean '{by_lower[close[0]]}'?" if close else f"choose from {', '.join(by_lower.values())}"


class RangeWarning(UserWarning):
    """A result lies outside the range in which its formula is known to hold."""
