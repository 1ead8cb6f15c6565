"""Numbers and users' text, as they are shown."""

import math
import unicodedata
from typing import Any

# Of a table that is printed.
MOST_ROWS = 100
# Controls, lone surrogates and line separators; and the marks that reorder the text after them.
_HIDDEN_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_REORDERING = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def printable(text: Any) -> str:
    """One line with nothing in it that a terminal would obey."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c) in _HIDDEN_CATEGORIES or c in _REORDERING else c for c in text)


def csv_text(text: str) -> str:
    """A cell that no spreadsheet takes for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def figure(value: float | None, digits: int = 5) -> str:
    """A number to so many significant digits, or whole if it is longer."""
    if value is None or math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}"


def counted(count: int, noun: str) -> str:
    """Such as "1 crack" and "2,000 cracks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
