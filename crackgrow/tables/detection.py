"""Finds a table in a text: its separator, its header, and where its numbers start."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile, zip_longest
from typing import NamedTuple

from crackgrow import units
from crackgrow.tables import headings, multipliers
from crackgrow.tables.cells import MISSING, NO_READING, tidy, written
from crackgrow.tables.headings import Column, Vocabulary

WHITESPACE = " "
# In order of preference, where two read a file equally well.
_SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
# A unit in brackets belongs to the heading before it.
_HEADING = re.compile(r"(?:[^ \t(\[]|[ \t]*\((?:[^()]|\([^()]*\))*\)|[ \t]*\[[^\]]*\])+")
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
TIMESTAMP = re.compile(rf"\d+[-/.:]\d+[-/.:]\d.*|\d+:\d+([.,]\d+| ?[AaPp][Mm])?|(\d\d?[- /])?{_MONTH}[- /]\d.*")
# Neither a label such as #12 nor a unit of per cent starts a remark.
_REMARK = re.compile(r"(?:#+|//|!|%(?!$))(?!\d)")
_MOST_HEADER_ROWS = 12
_SPOILT_NUMBER = re.compile(r"(?i)(?:(?:approx|about|circa|ca|c|est)\.? ?|[~<>≈≤≥(]+ ?)?[-+]?[.,]?\d\S*")
_SCORED_ROWS = 30


class Row(NamedTuple):
    """The tidy cells of the row that starts on `line`. Empty cells at the end are left off."""

    line: int
    cells: list[str]
    is_comment: bool = False

    def numbers(self) -> int:
        """How many cells hold a number."""
        return sum(written(cell) is not None for cell in self.cells)


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == WHITESPACE:
        for number, line in enumerate(lines):
            yield number, [quoted or word for quoted, word in _WORD.findall(line)]
        return
    # A quoted empty cell alone on its line is a missing number, not a blank row.
    fed = ("n/a" if line == '""' else line.replace('"', "") if line[:2] == "# " else line + "\n" for line in lines)
    reader = csv.reader(fed, delimiter=separator, skipinitialspace=True)
    start = 0
    for cells in reader:
        yield start, cells
        start = reader.line_num


def _without_remark(cells: list[str], separator: str) -> list[str]:
    """The cells of a row of numbers, up to a remark that starts with a comment's sign."""
    for at, cell in enumerate(cells):
        if (sign := _REMARK.search(cell)) and not MISSING.fullmatch(cell) and sign[0] != "%":
            before = cell[: sign.start()].strip()
            if written(before):
                return [*cells[:at], before]
        # Between separators it may be a column of notes, with numbers after it.
        is_remark = at and (_REMARK.match(cell) or (cell == "%" and cells[at + 1 :] and separator == WHITESPACE))
        is_last = separator == WHITESPACE or not any(map(written, cells[at:]))
        if is_remark and is_last and not MISSING.fullmatch(cell) and any(map(written, cells[:at])):
            return cells[:at]
    return cells


def _starts_with_error(cells: list[str], in_body: bool) -> bool:
    """Whether a first cell such as #SAKNAS or ##### is a spreadsheet's, and no comment: it stands beside numbers."""
    beside_numbers = any(map(written, cells[1:]))
    if re.fullmatch(r"#[^\W\da-z]{2,}", cells[0]):
        return in_body and (beside_numbers or len(cells) == 1)
    return bool(MISSING.fullmatch(cells[0])) or (in_body and beside_numbers and bool(re.fullmatch("#{3,}", cells[0])))


def rows(lines: list[str], separator: str, first_line: int) -> Iterator[Row]:
    """The rows that are not blank. A comment is given without its sign."""
    in_body, has_signs = first_line > 1, any(sign in line for line in lines for sign in ("#", "!", "%", "//"))
    for offset, raw in _records(lines, separator):
        cells = [tidy(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            continue
        # Neither #N/A nor a label such as #12 starts a comment.
        sign = re.match(r"(?:#+|//|%)(?!\d)", cells[0])
        if sign and not _starts_with_error(cells, in_body):
            # A lone % may turn out to be the first of a row of units.
            cells[0] = "%" if cells[0] == "%" else cells[0][sign.end() :].strip()
            if separator == WHITESPACE and not cells[0]:
                del cells[0]
            yield Row(first_line + offset, cells, True)
        else:
            in_body = True
            yield Row(first_line + offset, _without_remark(cells, separator) if has_signs else cells)


@dataclass
class Layout:
    """One way to read the head of a file. `header` is None where the columns have no headings."""

    separator: str
    preamble: list[Row]
    header: Row | None
    columns: list[Column]
    body: list[Row]
    # The lines under the header that were passed over as part of it.
    skipped: tuple[int, ...] = ()
    # The comments among the first rows.
    comments: tuple[Row, ...] = ()

    def fits(self, row: Row) -> bool:
        """Whether each cell of the row can be given to a column."""
        width = len(self.columns)
        if len(row.cells) > width > 0:
            # Words after the last number are a remark, unless they may be its unit, or condemn it.
            first, last = row.cells[width], self.columns[-1]
            is_word = bool(re.match(r"[(\[]?[^\W\d]", first)) and not _is_unit(first) and not MISSING.fullmatch(first)
            ends = (self.separator == WHITESPACE or last.role or last.unit) and written(row.cells[width - 1])
            return bool(is_word and ends and self._takes_remarks and not NO_READING.search(" ".join(row.cells[width:])))
        return len(row.cells) == width or self.separator != WHITESPACE

    @cached_property
    def _takes_remarks(self) -> bool:
        """Without a header, a first line such as "2024 survey" may be a title, unless other rows have words too."""
        return bool(self.header) or any(len(row.cells) > len(self.columns) for row in self.body[1:])

    @cached_property
    def score(self) -> tuple[bool, int, int]:
        """How well this reads the file: by the share of its digits that are in numbers, then by known headings."""
        scored = [row for row in self.body[:_SCORED_ROWS] if self.fits(row)]
        scored += [self.header] if self.header and scored else []
        digits = sum(sum(map(str.isdigit, cell)) for row in scored for cell in row.cells if written(cell))
        known = sum(column.role is not None for column in self.columns)
        filled = sum(row.numbers() > 0 for row in self.body[:_SCORED_ROWS])
        return bool(known and digits) and filled > 0.75 * len(self.body[:_SCORED_ROWS]), digits, known


def _is_numeric(row: Row) -> bool:
    return row.numbers() > 0 and all(not cell or written(cell) or TIMESTAMP.fullmatch(cell) for cell in row.cells)


def _is_unit(cell: str) -> bool:
    multiplier, rest = multipliers.parts(cell)
    return units.is_unit(rest) or bool(multiplier and not rest)


def _is_units_row(row: Row, width: int) -> bool:
    """Whether a row gives the units of the columns above it. A comment must hold nothing else."""
    marked = [_is_unit(cell) or headings.unbracketed(cell) != cell for cell in row.cells if cell.strip("-")]
    if row.numbers() or not marked:
        return width > 1 and "-" in row.cells and not marked
    return all(marked) if row.is_comment else any(marked)


def _is_spoilt_data(row: Row, width: int) -> bool:
    """Whether a row above the numbers is one of them with a bad cell, which must not pass for a title."""
    if row.is_comment:
        return False
    if width == len(row.cells) == 1:
        return bool(MISSING.fullmatch(row.cells[0]) or _SPOILT_NUMBER.fullmatch(row.cells[0]))
    if TIMESTAMP.fullmatch(row.cells[0]) and len(row.cells) <= width:
        return True
    starts_with_number = written(row.cells[0]) is not None
    return row.numbers() > 0 and (len(row.cells) == width or (starts_with_number and row.numbers() >= width - 1))


class _Head:
    """The first rows of a file, split by one separator."""

    def __init__(self, lines: list[str], separator: str, vocabulary: Vocabulary, numbered: bool) -> None:
        self.lines, self.separator, self.vocabulary, self.numbered = lines, separator, vocabulary, numbered
        self.rows = list(rows(lines, separator, 1))

    def layout(self) -> Layout:
        found = self._by_known_headings()
        found = found if found and (found.body or not any(map(_is_numeric, self.rows))) else self._by_numbers()
        first = found.body[0].line if found.body else 0
        after = min(first, found.header.line if found.header else first)
        found.comments = tuple(row for row in self.rows if row.is_comment and row.line > after)
        return found

    def _headings(self, row: Row, width: int) -> list[str]:
        if self.separator != WHITESPACE or len(row.cells) == width:
            return row.cells
        line = tidy(self.lines[row.line - 1]).lstrip("#%/ \t")
        ways = (
            re.split(r"[ \t]{2,}|\t", line),
            _HEADING.findall(line),
            re.findall(r"\S+ ?= ?\S+|\S+", line),
            re.split(r"(?<=[)\]])[ \t]+(?![(\[ \t])", line),
        )
        # A grid may leave its top left corner empty.
        corner = ["", *row.cells] if self.numbered else row.cells
        return next((way for way in (*ways, corner) if len(way) == width), row.cells)

    def _header_rows(self, header: Row, below: list[Row]) -> int:
        """How many of the rows under a header belong to it."""
        width, below = len(header.cells), below[:_MOST_HEADER_ROWS]
        names = self._headings(header, -1)
        is_log = bool(names) and headings.column(0, names[0], self.vocabulary).role == "time"
        if (
            width > 1
            and "time" in self.vocabulary
            and (is_log or any(TIMESTAMP.fullmatch(row.cells[0]) for row in below if row.cells))
        ):
            # Each row of a log has its time, so what stands before the first such is the logger's own.
            for at, row in enumerate(below):
                first = "".join(row.cells[:1])
                if not row.is_comment and (
                    _SPOILT_NUMBER.fullmatch(first) or written(first) or TIMESTAMP.fullmatch(first)
                ):
                    return at
                # Only a logger's channels have numbers above them, such as their gauge factors.
                if row.numbers() and (MISSING.fullmatch(first) or "quality" not in self.vocabulary):
                    break
        # Elsewhere a row of words may be a flaw or a block, unless the units come after it.
        wordy = list(takewhile(lambda row: not row.numbers(), below[:3]))
        last = [at for at, row in enumerate(wordy) if _is_units_row(row, width) and not (at and row.is_comment)]
        return last[-1] + 1 if last else 0

    def _columns(self, names: list[str], at: int) -> list[Column]:
        """With what the row above adds: a heading of a group of columns, or of one that has none of its own."""
        above = self.rows[at - 1] if at and self.separator != WHITESPACE else None
        is_close = above and above.line == self.rows[at].line - 1 and not above.is_comment and not above.numbers()
        groups = above.cells if above and is_close and len(above.cells) > 1 else []
        groups = [] if groups and headings.declares_units(groups[0]) else groups
        columns = []
        for place, (name, group) in enumerate(zip_longest(names, groups, fillvalue="")):
            own = headings.column(place, name or group, self.vocabulary)
            is_shared = name not in ("", group) and group and groups.count(group) > 1
            columns.append(headings.under_group(group, own, self.vocabulary) if is_shared else own)
        while len(columns) > len(names) and not columns[-1].role:
            columns.pop()
        return columns

    def _under(self, at: int) -> Layout:
        """The layout whose header is row `at`."""
        header, below = self.rows[at], self.rows[at + 1 :]
        count = self._header_rows(header, below)
        body = [row for row in below[count:] if not row.is_comment]
        if body and not re.search(r"[^-=_:+ ]", "".join(body[0].cells)) and "---" in body[0].cells[-1]:
            body = body[1:]  # a rule under the header
        names = self._headings(header, len(body[0].cells) if body else 0)
        columns = self._columns(names, at)
        units_rows = [row for row in below[:count] if _is_units_row(row, len(header.cells))]
        # Of several, the last that is labelled as such, or else the one with the most units.
        units_rows.sort(key=lambda row: (headings.declares_units(row.cells[0]), sum(map(_is_unit, row.cells))))
        for row in units_rows[-1:]:
            cells = self._headings(row, len(columns))
            if self.separator == WHITESPACE and len(cells) != len(columns):
                body = [row, *body]  # which column each belongs to cannot be told
            for place, cell in enumerate(cells[: len(columns)]):
                columns[place] = headings.with_unit(columns[place], cell)
        rest = [row for row in below[:count] if row not in units_rows[-1:]]
        preamble = self.rows[:at] + [row for row in rest if not row.numbers()]
        skipped = tuple(row.line for row in rest if not row.is_comment)
        return Layout(self.separator, preamble, header._replace(cells=names), columns, body, skipped)

    def _by_known_headings(self) -> Layout | None:
        best, best_rank = None, (False, 0, 0.0)
        seen = set()
        run = 0
        for at, row in enumerate(self.rows):
            numbers = row.numbers()
            run = run + 1 if numbers else 0
            if (numbers and (not self.numbered or _is_numeric(row) or run > 20)) or tuple(row.cells) in seen:
                continue
            seen.add(tuple(row.cells))
            if any(map(TIMESTAMP.fullmatch, row.cells[:3])):
                continue  # a log's row that has no reading
            if not any(headings.column(0, cell, self.vocabulary).role for cell in self._headings(row, -1)):
                continue
            layout = self._under(at)
            known = sum(column.role is not None for column in layout.columns)
            first = layout.body[0] if layout.body else Row(0, [""])
            share = first.numbers() / len(first.cells)
            # Known words in a title or a comment are no header unless the rows below line up with them.
            lines_up = 2 * sum(map(layout.fits, layout.body[:_SCORED_ROWS])) >= len(layout.body[:_SCORED_ROWS])
            is_sure = known > 1 and self.separator != WHITESPACE and not row.is_comment
            rank = (share > 0, known, share)
            if known and (lines_up or is_sure) and rank > best_rank:
                best, best_rank = layout, rank
        return best

    def _by_numbers(self) -> Layout:
        data = [at for at, row in enumerate(self.rows) if not row.is_comment]
        starts = [at for at in data if _is_numeric(self.rows[at])] or [
            at for at in data if all(self.rows[later].numbers() for later in data[data.index(at) :][:5])
        ]
        if not starts:
            return self._under(0) if self.rows else Layout(self.separator, [], None, [], [])
        start = starts[0]
        first, following = self.rows[start], [self.rows[at] for at in data if at > start][:1]
        if self.numbered and following and (len(first.cells) == len(following[0].cells) - 1 or not first.cells[0]):
            return self._under(start)
        is_remarked = self.separator == WHITESPACE and all(row.numbers() == first.numbers() for row in following)
        width = len(first.cells) if is_remarked else max(len(row.cells) for row in (first, *following))
        while start and _is_spoilt_data(self.rows[start - 1], width):
            start -= 1
        for at in (start - 2, start - 1):
            if at >= 0 and not self.rows[at].numbers():
                layout = self._under(at)
                if layout.body[:1] == [self.rows[start]] and len(layout.columns) >= width:
                    is_title = self.separator == WHITESPACE and len(layout.columns) > width
                    if not is_title and (at == start - 1 or len(self.rows[at].cells) >= len(self.rows[at + 1].cells)):
                        return layout
        body = [row for row in self.rows[start:] if not row.is_comment]
        return Layout(self.separator, self.rows[:start], None, [Column(place, "") for place in range(width)], body)


def _may_be_two_columns(layout: Layout) -> bool:
    """Whether one column of decimal commas could as well be two columns of whole numbers."""
    named = any(column.role or column.unit for column in layout.columns)
    # A comma in the heading parts two names, unless a unit follows it.
    tails = [column.heading.partition(",")[2].strip() for column in layout.columns]
    named = named and all(not tail or headings.is_unit_alone(tail) for tail in tails)
    cells = [cell for row in layout.body for cell in row.cells]
    return not named and len(layout.columns) == 1 and all(re.fullmatch(r"-?\d+,(0|[1-9]\d*)", cell) for cell in cells)


def find_layout(lines: list[str], vocabulary: Vocabulary, numbered: bool, separator: str | None) -> Layout:
    """The best reading of a file's first lines. With `numbered`, headings may be numbers."""
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?\s*', lines[0]):
        lines, separator = ["", *lines[1:]], declared[1]
    text = "\n".join(lines)
    tried = [separator] if separator else [sign for sign in _SEPARATORS if sign in text or sign == "\t"]
    layouts = [_Head(lines, sign, vocabulary, numbered).layout() for sign in tried]
    return max(layouts, key=lambda layout: (layout.score, not _may_be_two_columns(layout)))
