"""A table in delimited text or in a workbook."""

import csv
import math
import os
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from crackgrow.errors import InputError
from crackgrow.tables.cells import Notation, tidy, written
from crackgrow.tables.decoding import decode, read_bytes, without_fence
from crackgrow.tables.detection import WHITESPACE, Row, find_layout, rows
from crackgrow.tables.headings import Column, Vocabulary
from crackgrow.tables.table import Field, Numbers, Table, may_lack

MAX_BYTES = 1 << 30
MAX_LINE = 100_000
# The header and the notation are looked for in this many lines.
HEAD_LINES = 1000

_BLOCK = 1 << 18
_SUMMARY = re.compile(r"(?i)((grand |sub-?)?totals?|sum|summe|average|mean|합계|合計|合计|итого) ?:?")
_ACCOUNTANTS_NEGATIVE = re.compile(r"\(\d[\d.,]*\)|\d[\d.,]*-")
_MARKUP = {r"<(\?xml|!doctype|html|\w+( [^<>]*)?>\s*<)": "XML or HTML", r'(\[\s*)?\{\s*"': "JSON"}

FilePath = str | os.PathLike[str]


class TextTable(Table):
    """The header is looked for in the first lines. The rest is read in blocks, when numbers are asked for."""

    def __init__(
        self, name: str, text: str, vocabulary: Vocabulary, numbered: bool = False, separator: str | None = None
    ) -> None:
        super().__init__(name, [], False)
        self._text, self._separator = text, separator
        self._selected: list[tuple[Column, set[str]]] = []
        head = text[: 16 * _BLOCK].split("\n", HEAD_LINES)
        if len(head) > HEAD_LINES or (len(text) > 16 * _BLOCK and len(head) > 1):
            head.pop()
        self._check_lengths(head, 1)
        try:
            self._layout = find_layout(head, vocabulary, numbered, separator)
        except csv.Error:
            raise self.error("a quotation mark is not closed") from None
        self.columns = self._layout.columns
        self.preamble = self._layout.preamble
        self.has_header = self._layout.header is not None
        self.notes += [f"line {line} is taken as part of the header" for line in self._layout.skipped]
        self.has_rows = bool(self._layout.body)
        self._first_line = self._layout.body[0].line if self.has_rows else 1
        self._start = sum(len(line) + 1 for line in head[: self._first_line - 1])

    def reread(self, vocabulary: Vocabulary, numbered: bool) -> Table:
        return TextTable(self.name, self._text, vocabulary, numbered, self._separator).with_rows()

    def with_rows(self) -> "TextTable":
        """The table, unless it has nothing under its header."""
        if not self.has_rows:
            raise self.error("there are no rows of numbers" if self.columns else "the file is empty")
        return self

    def place_of(self, line: int) -> str:
        return f"line {line}"

    def header_error(self, cause: str) -> InputError:
        return self.error(cause, self._layout.header.line if self._layout.header else self._first_line)

    @cached_property
    def _numeric_places(self) -> set[int]:
        return {place for row in self._layout.body[:50] for place, cell in enumerate(row.cells) if written(cell)}

    def _holds_numbers(self, column: Column) -> bool:
        return column.place in self._numeric_places

    def is_empty(self, column: Column) -> bool:
        return not column.heading and not any(_cell(row, column) for row in self._sample)

    def head(self, column: Column) -> list[str]:
        return [_cell(row, column) for row in self._layout.body]

    def row_lengths(self) -> list[int]:
        tail = self._text[max(self._start, len(self._text) - MAX_LINE) :].split("\n")[1:][-HEAD_LINES:]
        last = [row for row in rows(tail, self._layout.separator, 0) if not row.is_comment][-1:]
        # A remark is no cell.
        width, fits = len(self.columns), self._layout.fits
        return [min(len(row.cells), width) if fits(row) else len(row.cells) for row in (*self._layout.body, *last)]

    def select(self, column: Column, cells: set[str]) -> None:
        self._selected.append((column, cells))
        self._layout.body = list(islice(self.rows(), HEAD_LINES))

    def has_more_rows_than(self, most: int) -> bool:
        may_have = self._text.count("\n", self._start) >= most
        return may_have and next(islice(self.rows(), most, None), None) is not None

    def _notes(self) -> list[tuple[Row, str]]:
        joint = " " if self._layout.separator == WHITESPACE else ","
        return [(row, joint.join(row.cells)) for row in (*self.preamble, *self._layout.comments)]

    def first_unit(self, column: Column) -> str | None:
        number = written(_cell(self._layout.body[0], column))
        return (number.unit or None) if number else None

    def rows(self) -> Iterator[Row]:
        for line, block in self._blocks():
            yield from self._rows(block, line, ragged=True)

    def _texts(self, column: Column) -> list[str]:
        cells = []
        for line, block in self._blocks():
            cells += self._clean_texts(block, column) or [_cell(row, column) for row in self._rows(block, line)]
        return cells

    def _is_plain(self, block: str) -> bool:
        """Whether every line of a block that is not empty is a row to be read."""
        return not self._selected and not any(sign in block for sign in ("#", "%", "//", "!", "otal"))

    def _clean_texts(self, block: str, column: Column) -> list[str] | None:
        """A column's cells at the csv module's speed, or None if the block needs a closer look."""
        if self._layout.separator == WHITESPACE or not self._is_plain(block) or len(block) < _BLOCK:
            return None
        split = csv.reader(block.split("\n"), delimiter=self._layout.separator, skipinitialspace=True)
        try:
            cells = [tidy(row[column.place]) for row in split if row]
        except (IndexError, csv.Error):
            return None
        return cells if all(cells) else None

    def _numbers(self, wanted: Mapping[Column, str], gaps: str) -> Numbers:
        self._check_preamble()
        notation = self.notation(list(wanted))
        fields = [self._field(column, unit, notation) for column, unit in wanted.items()]
        factors = [field.factor for field in fields]
        values, lines = [], []
        blocks = list(self._blocks())
        for line, block in blocks:
            # The last block is always read with care: that is where totals are.
            clean = None if block is blocks[-1][1] else wanted and self._read_clean(block, list(wanted), notation)
            if clean and (gaps == "any" or np.isfinite(clean[0]).all()):
                values.append(np.where(np.isfinite(clean[0]), clean[0] * factors, np.nan))
                lines.append(line + clean[1])
                continue
            found = list(self._rows(block, line))
            read = [[self._read(row, field, gaps) for field in fields] for row in found]
            values.append(np.array(read).reshape(len(found), len(wanted)))
            lines.append(np.array([row.line for row in found], dtype=np.int64))
        columns = [np.concatenate([block[:, place] for block in values]) for place in range(len(wanted))]
        return Numbers(columns, np.concatenate(lines))

    @cached_property
    def _sample(self) -> list[Row]:
        """The first rows and some from the middle, as a recording often starts with a run of zeros."""
        middle = (self._start + len(self._text)) // 2
        lines = self._text[middle : middle + 10_000].split("\n")[1:-1]
        return [*self._layout.body, *(row for row in rows(lines, self._layout.separator, 0) if not row.is_comment)]

    def _check_lengths(self, lines: list[str], first_line: int) -> None:
        if max(map(len, lines)) > MAX_LINE:
            offset = next(offset for offset, line in enumerate(lines) if len(line) > MAX_LINE)
            raise self.error(f"the line is longer than {MAX_LINE} characters; give one row a line", first_line + offset)

    def _check_preamble(self) -> None:
        for row in self.preamble:
            if not row.is_comment and row.numbers() == len(row.cells) >= len(self._numeric_places):
                raise self.error("a row of numbers stands above the header; keep one table in a file", row.line)

    def notation(self, columns: list[Column]) -> Notation:
        body = self._sample
        notation = Notation.of(_cell(row, column) for row in body for column in columns)
        if not notation.marks:
            notation = Notation.of(cell for row in body for cell in row.cells)
        # Semicolons suggest decimal commas without proving them, so there 1.234 stays ambiguous.
        has_comma = any("," in _cell(row, column) for row in body for column in columns)
        if not notation.marks and self._layout.separator != ";" and not has_comma:
            return Notation(frozenset("."), False)
        return notation

    def _blocks(self) -> Iterator[tuple[int, str]]:
        """The body in pieces that end outside quotes, each with its first line."""
        text, start, line = self._text, self._start, self._first_line
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            if text.count('"', start, end) % 2 and (closing := text.find('"', end, end + _BLOCK)) >= 0:
                end = text.find("\n", closing) + 1 or len(text)
            yield line, text[start:end]
            line += text.count("\n", start, end)
            start = end

    def _read_clean(self, block: str, columns: list[Column], notation: Notation) -> tuple[Any, Any] | None:
        """A block's numbers and their line offsets, at NumPy's speed, or None if it needs a closer look."""
        separator = self._layout.separator
        if notation.marks == {","} and separator != ",":
            # Swapped, so that a point, which here is no decimal mark, fails to parse.
            block = block.translate(str.maketrans(",.", ".,"))
        elif notation.marks != {"."} and "." in block:
            return None
        lines = block.split("\n")[:-1]
        if not block.strip() or not self._is_plain(block):
            return None
        offsets = np.arange(len(lines))
        if block.startswith("\n") or "\n\n" in block:
            offsets = np.flatnonzero(list(map(len, lines)))
            lines = list(filter(None, lines))
        # NumPy insists on rows of equal length when it reads every column, so those not wanted are read as lengths.
        width = len(self.columns) + (separator != WHITESPACE and block.count(separator + "\n") == len(lines))
        width = min(width, lines[0].count(separator) + 1) if separator != WHITESPACE else width
        places = [column.place for column in columns]
        try:
            values = np.loadtxt(
                lines,
                delimiter=None if separator == WHITESPACE else separator,
                converters={place: len for place in range(width) if place not in places},
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        is_whole = values.shape == (len(lines), width) and max(places) < width
        return (values[:, places], offsets) if is_whole else None

    def _rows(self, block: str, first_line: int, ragged: bool = False) -> Iterator[Row]:
        lines, separator = block.split("\n"), self._layout.separator
        self._check_lengths(lines, first_line)
        try:
            for row in rows(lines, separator, first_line):
                if not row.is_comment and all(_cell(row, by).casefold() in cells for by, cells in self._selected):
                    self._check_row(row, ragged)
                    yield row
        except csv.Error:
            raise self.error("a quotation mark on this line or a later one is not closed", first_line) from None

    def _check_row(self, row: Row, ragged: bool) -> None:
        width, separator = len(self.columns), self._layout.separator
        if _SUMMARY.fullmatch(label := next(filter(None, row.cells))):
            raise self.error(f"the row '{label}' is a summary, not data; remove it", row.line)
        if not ragged and not self._layout.fits(row):
            hint = "; with decimal commas, separate cells by semicolons" * (separator == "," and len(row.cells) > width)
            raise self.error(f"the row has {len(row.cells)} cells, but the table has {width} columns{hint}", row.line)
        for cell in row.cells:
            if "\n" in cell and any(Row(0, line.split(separator)).numbers() for line in cell.split("\n")[1:]):
                raise self.error("a quotation mark is not closed, so the rows after it would be lost", row.line)

    def _field(self, column: Column, wanted: str, shared: Notation) -> Field:
        own = Notation.of(_cell(row, column) for row in self._sample)
        factor = self.factor(self.unit_of(column, wanted), column, wanted)
        return Field(column, wanted, factor, shared._replace(marks=own.marks or shared.marks))

    def _gap(self, row: Row, column: Column, gaps: str) -> float:
        cell = _cell(row, column)
        if self._layout.header and row.cells == self._layout.header.cells:
            raise self.error("the header is repeated; remove this line", row.line)
        if _ACCOUNTANTS_NEGATIVE.fullmatch(cell):
            raise self.error(f"{column.label}: write '{cell[:40]}' with a minus sign before it", row.line)
        if may_lack(cell, gaps):
            return math.nan
        raise self._not_a_number(cell, column, row.line)

    def _read(self, row: Row, field: Field, gaps: str) -> float:
        value = self._value(_cell(row, field.column), row.line, field)
        return value if math.isfinite(value) else self._gap(row, field.column, gaps)


def _cell(row: Row, column: Column) -> str:
    return row.cells[column.place] if column.place < len(row.cells) else ""


def _from_workbook(data: bytes, path: Path, sheet: str | None, vocabulary: Vocabulary, numbered: bool) -> TextTable:
    from crackgrow.tables.workbook import read_sheets

    sheets = read_sheets(data, path)
    # A hidden sheet is read only when it is named.
    chosen = [
        name for name, one in sheets.items() if (name.casefold() == sheet.casefold() if sheet else not one.is_hidden)
    ]
    if not chosen:
        cause = f"no sheet '{sheet}' among" if sheet else "no visible sheet holds anything; name one of"
        raise InputError(f"{path}: " + (f"{cause} {', '.join(sheets)}" if sheets else "it is empty"))
    tables = {name: TextTable(f"{path}#{name}", sheets[name].text, vocabulary, numbered, "\t") for name in chosen}
    filled = {name: table for name, table in tables.items() if table.numeric_columns()}
    named = {name: table for name, table in filled.items() if any(column.role for column in table.columns)}
    if len(named or filled) > 1:
        names = list(named or filled)
        raise InputError(f"{path}: sheets {', '.join(names)} each hold a table; name one, as in {path.name}#{names[0]}")
    return next(iter((named or filled or tables).values()))


def read_table(path: FilePath, vocabulary: Vocabulary, numbered: bool = False, encoding: str | None = None) -> Table:
    """The table in a file, or in the sheet that `book.xlsx#Sheet` names. With `numbered`, headings may be numbers."""
    named = re.fullmatch(r"(?i)(.*\.xls[xm])#([^/\\]+)", str(path))
    file, sheet = (Path(named[1]), named[2]) if named else (Path(path), None)
    data = read_bytes(file, MAX_BYTES)
    if data.startswith(b"PK\x03\x04"):
        table = _from_workbook(data, file, sheet, vocabulary, numbered)
    else:
        text = without_fence(decode(data, file, encoding))
        del data
        for opening, kind in _MARKUP.items():
            if re.match(rf"(?i)\s*{opening}", text[:1000]):
                raise InputError(f"{file}: this is {kind}, not a table; export its rows as CSV or xlsx")
        table = TextTable(str(file), text, vocabulary, numbered)
    return table.with_rows()
