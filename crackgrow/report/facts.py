"""Facts and tables of text, which the terminal and the page both show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from crackgrow.display.text import MOST_ROWS as MOST_ROWS
from crackgrow.display.text import printable


class Fact(NamedTuple):
    """A headline figure."""

    label: str
    text: str
    detail: str = ""


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: "l" for words and "r" for numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    align: str
    note: str = ""


def table(
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    align: str = "",
    note: str = "",
    total: int | None = None,
) -> Table:
    """Columns beyond `align` are numbers. Given the `total` of rows, a long table is cut short and says so."""
    kept = [[printable(cell) for cell in row] for row in islice(rows, None if total is None else MOST_ROWS)]
    if total is not None and total > len(kept):
        note = f"The first {len(kept):,} of {total:,} rows; the results file holds them all. {note}".strip()
    width = len(header) or max(map(len, kept), default=0)
    return Table(printable(title), [printable(name) for name in header], kept, align.ljust(width, "r"), printable(note))
