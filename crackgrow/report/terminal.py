"""Lays answers and tables out for a terminal. Nothing is ever read as markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from crackgrow.display.text import printable
from crackgrow.report.facts import Fact, Table

# Text for a file or a pipe is not wrapped, so that it can be searched.
_UNWRAPPED = 100_000
_NARROWEST_WORDS = 24


class Screen:
    """Gathers text for standard output."""

    def __init__(self) -> None:
        self._console = Console(markup=False, emoji=False, highlight=False)
        self._width = self._console.width if self._console.is_terminal else _UNWRAPPED
        self._lines: list[str] = []

    def _add(self, renderable: Text | RichTable, least_width: int = 0) -> None:
        self._console.width = max(self._width, least_width)
        with self._console.capture() as capture:
            self._console.print(renderable)
        self._lines += [line.rstrip() for line in capture.get().splitlines()]

    def heading(self, text: str) -> None:
        """A bold line, with a blank one above it."""
        self._lines += [""] * bool(self._lines)
        self.line(text, "bold")

    def line(self, text: str, style: str = "") -> None:
        """A paragraph."""
        self._add(Text(printable(text), style))

    def facts(self, facts: Iterable[Fact]) -> None:
        """Labels, each with its text beside it."""
        grid = RichTable.grid(padding=(0, 0, 0, 2), pad_edge=True)
        grid.add_column(overflow="fold")
        grid.add_column(overflow="fold")
        for fact in facts:
            label, text, detail = map(printable, fact)
            grid.add_row(Text(label), Text.assemble((text, "bold"), f" ({detail})" * bool(detail)))
        self._add(grid)

    def items(self, title: str, items: Sequence[str]) -> None:
        """A list under a heading, unless it is empty."""
        if items:
            self.heading(title)
            grid = RichTable.grid(padding=(0, 1))
            grid.add_column()
            grid.add_column(overflow="fold")
            for item in items:
                grid.add_row("  -", Text(printable(item)))
            self._add(grid)

    def table(self, table: Table) -> None:
        """Words wrap on a narrow screen. A number is never cut or broken: the table overflows instead."""
        self.heading(table.title)
        laid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, header_style="", border_style="dim")
        least = 0
        for name, side, *cells in zip(table.header, table.align, *table.rows, strict=True):
            widest = max(map(cell_len, [*cells, *name.split()]), default=0)
            whole = side == "r" or not any(" " in cell for cell in cells)
            width = widest if whole else min(widest, _NARROWEST_WORDS)
            least += width + 3
            justify = "right" if side == "r" else "left"
            laid.add_column(Text(name), justify=justify, overflow="fold", min_width=width, no_wrap=whole)  # type: ignore[arg-type]
            least += max(cell_len(name) - width, 0) * whole
        for row in table.rows:
            laid.add_row(*map(Text, row))
        self._add(laid, least)
        if table.note:
            self.line(f" {table.note}", "dim")

    def text(self) -> str:
        """All that was gathered."""
        return "".join(f"{line}\n" for line in self._lines)
