"""A table of any origin: its columns by role, their numbers in the wanted units, and an account of what was used."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.tables import headings, multipliers
from crackgrow.tables.cells import Notation, is_blank, is_gap, written
from crackgrow.tables.detection import Row
from crackgrow.tables.headings import Column, Vocabulary

_MOST_NAMED = 12


class Numbers(NamedTuple):
    """The numbers of some columns, one array each, and the line that each row is on."""

    columns: list[Floats]
    lines: NDArray[np.int64]


class Field(NamedTuple):
    """A column that is being read, and how."""

    column: Column
    wanted: str
    factor: float
    notation: Notation


def may_lack(cell: str, gaps: str) -> bool:
    """Whether a cell that holds no number becomes NaN, and is not refused. See `Table.numbers`."""
    return gaps == "any" or (gaps == "blank" and is_blank(cell)) or (gaps == "log" and is_gap(cell))


def listed(columns: Sequence[Column]) -> str:
    """Some columns, for a message."""
    names = [column.label.removeprefix("column ") for column in columns[:_MOST_NAMED]]
    if len(columns) > _MOST_NAMED:
        names.append(f"{len(columns) - _MOST_NAMED} more")
    return f"columns {', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else f"column {''.join(names)}"


class Table(ABC):
    """A table whose header has been found. Its numbers are read on request, so other columns may hold anything."""

    def __init__(self, name: str, columns: list[Column], has_header: bool) -> None:
        self.name, self.columns, self.has_header = name, columns, has_header
        # The lines above the header.
        self.preamble: list[Row] = []
        # How the user can say which column is which, as the end of a sentence.
        self.naming = "`columns`"
        # By place: the columns that were read, and those that are known to play no part.
        self.used: dict[int, Column] = {}
        self.aside: set[int] = set()
        # Why it matters that a column of some role goes unused.
        self.consequences: dict[str, str] = {}
        self.warnings: list[str] = []
        self.notes: list[str] = []
        # Where a bad row is not to stop the rest, what is wrong with each, by its line.
        self.faults: dict[int, str] | None = None
        # Safe ends that were taken: the key that relaxes each, and what it is.
        self.assumed: list[tuple[str, str]] = []

    @abstractmethod
    def reread(self, vocabulary: Vocabulary, numbered: bool) -> "Table":
        """The same table, looked at afresh as another kind."""

    @abstractmethod
    def notation(self, columns: list[Column]) -> Notation:
        """How these columns write their numbers, going by a sample of the rows."""

    @abstractmethod
    def place_of(self, line: int) -> str:
        """Where a row is, for a message."""

    @abstractmethod
    def _numbers(self, wanted: Mapping[Column, str], gaps: str) -> Numbers: ...

    @abstractmethod
    def _texts(self, column: Column) -> list[str]: ...

    @abstractmethod
    def _holds_numbers(self, column: Column) -> bool: ...

    @abstractmethod
    def is_empty(self, column: Column) -> bool:
        """Whether the first rows have nothing in a column."""

    @abstractmethod
    def head(self, column: Column) -> list[str]:
        """A column's first cells. This does not count as a use."""

    def peek(self, column: Column) -> Floats:
        """A column's first numbers as they are written, with NaN for other cells. This does not count as a use."""
        return self.notation([column]).values(self.head(column))

    @abstractmethod
    def first_unit(self, column: Column) -> str | None:
        """The unit typed beside the column's first number, if any."""

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """The cells of every row, however many there are in each."""

    @abstractmethod
    def select(self, column: Column, cells: set[str]) -> None:
        """Keeps only the rows that have one of these in a column, in any letter case."""

    @abstractmethod
    def has_more_rows_than(self, most: int) -> bool:
        """This reads no further than it must."""

    @cached_property
    def _declarations(self) -> dict[str, str]:
        """What declares units, by where it stands: a note, or a column of them."""
        found = {self.place_of(row.line): note for row, note in self._notes() if headings.declares_units(note)}
        for column in self.columns:
            if re.fullmatch("(eng(ineering)?)?units?|uom|egu|einheit", headings.key(column.heading)):
                cells = set(self.texts(column)) - {""}
                found |= {column.label: f"Units: {', '.join(sorted(cells)[:_MOST_NAMED])}"} if cells else {}
        return found

    def _notes(self) -> list[tuple[Row, str]]:
        """The titles and the comments, each with its text."""
        return []

    def noted_units(self) -> list[str]:
        """The units that are declared apart from the headings."""
        return [unit for note in self._declarations.values() for unit in headings.units_in_note(note)]

    def _noted_unit(self, column: Column, wanted: str) -> str | None:
        declared = self.noted_units()
        for stated in (declared, headings.derived_units(declared)):
            noted = {units.factor(unit, wanted): unit for unit in stated if units.converts(unit, wanted)}
            if len(noted) > 1:
                raise self.unclear_unit(column, f"has no unit, and the notes above give {' and '.join(noted.values())}")
            if noted:
                return noted.popitem()[1]
        if not self.first_unit(column) and wanted not in ("cycle", "deg"):
            self._refuse_hints(column, wanted)
        return None

    def _refuse_hints(self, column: Column, wanted: str) -> None:
        """A column without a unit is in the bare one only where nothing else in the table suggests another."""
        for row, _ in self._notes():
            for unit in [] if row.numbers() else headings.units_mentioned(row.cells):
                if units.converts(unit, wanted) and not math.isclose(units.factor(unit, wanted), 1):
                    raise self.error(f"'{unit}' may be the unit of {column.label}; add a unit to its heading", row.line)
        for place, note in self._declarations.items():
            declared = headings.units_in_note(note)
            is_unread = not declared and re.match(r"(?i)\W*(\w+ )?(units|unit ?system)\b", note)
            if is_unread or any(map(units.is_us_customary, declared)):
                raise self.unclear_unit(column, f"has no unit, and {place} says '{note[:40]}'", wanted)

    def unit_of(self, column: Column, wanted: str) -> str | None:
        """The unit that a column's heading states, or else a note above the table."""
        if column.unit is not None or not wanted or self.first_unit(column):
            return column.unit or (self._noted_unit(column, wanted) if wanted else None)
        if column.is_ratio and wanted == "mm":
            raise self.unclear_unit(column, "is a ratio, and a length is needed")
        noted = self._noted_unit(column, wanted)
        for other in [] if noted else self.columns:
            if other.unit and units.is_us_customary(other.unit) and units.converts(other.unit, wanted):
                raise self.unclear_unit(column, f"has no unit, and {other.label} is in {other.unit}", other.unit)
        return noted

    def unclear_unit(self, column: Column, cause: str, unit: str = "mm") -> InputError:
        """The error for a column whose unit only the user can settle."""
        named = f'"{column.role or "NAME"} ({unit})" = {column.place + 1}'
        return self.header_error(f"{column.label} {cause}; put its unit in its heading, or in `columns`, as in {named}")

    def calls(self, column: Column, pattern: str, is_plain: bool = False) -> str | None:
        """The words that match in a column's heading or, if that `is_plain` and says little, in the lines above."""
        lines = [column.heading, *(" ".join(row.cells)[:1000] for row in self.preamble if is_plain)]
        return next((match[0] for line in lines if (match := re.search(pattern, line, re.IGNORECASE))), None)

    def row_lengths(self) -> list[int]:
        """The number of cells in each of the first rows, and in the last."""
        return [len(self.columns)] * 2

    def error(self, cause: str, line: Any = None) -> InputError:
        """The error for a fault on a line, or in the table as a whole."""
        return InputError(f"{self.name}, {self.place_of(line)}: {cause}" if line else f"{self.name}: {cause}")

    def header_error(self, cause: str) -> InputError:
        """The error for a fault in the header."""
        return self.error(cause)

    def ambiguous(self, cause: str) -> InputError:
        """The error for a doubt about the columns that only the user can settle."""
        return self.header_error(f"{cause}; say which column is which with {self.naming}")

    def guess(self, what: str) -> None:
        """Warns of a reading that is likely but not certain."""
        self.warnings.append(f"{what}; confirm or correct this with {self.naming}")

    def assume(self, key: str, what: str) -> None:
        """Lists a safe end that was taken, with the key that would relax it."""
        self.assumed.append((key, what))

    def check(self, broken: NDArray[np.bool_], numbers: Numbers, cause: str) -> None:
        """Refuses the first row that breaks a rule, or else notes each among the `faults`."""
        if self.faults is not None:
            self.faults = dict.fromkeys(numbers.lines[broken].tolist(), cause) | self.faults
        elif broken.any():
            raise self.error(cause, numbers.lines[np.argmax(broken)])

    def all_with(self, *roles: str) -> list[Column]:
        """The columns that have any of these roles."""
        return [column for column in self.columns if column.role in roles]

    def assign(self, column: Column, role: str | None, **changes: Any) -> Column:
        """Gives a column another role."""
        changed = column._replace(role=role, **changes)
        self.columns = [changed if each.place == column.place else each for each in self.columns]
        return changed

    def set_aside(self, *columns: Column) -> None:
        """Marks columns that are known to play no part, so that they are neither guessed at nor warned of."""
        self.aside.update(column.place for column in columns)

    def find(self, role: str) -> Column | None:
        """The one column that has a role, if there is one."""
        found = self.all_with(role)
        if len(found) > 1:
            found = [column for column in found if self._holds_numbers(column)] or found
        if len(found) > 1:
            raise self.ambiguous(f"{found[0].label} and {found[1].label} both give {role}")
        return found[0] if found else None

    def missing(self, wanted: str) -> InputError:
        """The error for a column that is needed and absent."""
        if not self.has_header:
            return self.header_error(f"no column gives {wanted}; add a header, or name the columns with {self.naming}")
        return self.ambiguous(f"no column gives {wanted}; found {listed(self.columns)}")

    def require(self, role: str, meaning: str = "") -> Column:
        """The one column that has a role."""
        if column := self.find(role):
            return column
        raise self.missing(f"{role} ({meaning})" if meaning else role)

    def refuse_lookalikes(self, role: str, stem: str, meaning: str) -> None:
        """Refuses an unknown column that resembles an absent optional one, which would silently take its default."""
        for column in [] if self.all_with(role) else self.unknown_columns():
            name = headings.key(re.split(r"[(\[]", column.heading)[0])
            if SequenceMatcher(None, name, headings.key(role)).ratio() >= 0.75 or re.search(stem, name):
                raise self.ambiguous(f"{column.label} is not known: it may be '{role}' ({meaning}), or 'unused'")

    def numeric_columns(self) -> list[Column]:
        """The columns that hold numbers, going by the first rows, bar those set aside."""
        return [column for column in self.columns if column.place not in self.aside and self._holds_numbers(column)]

    def unknown_columns(self) -> list[Column]:
        """The columns of numbers that have no role."""
        return [column for column in self.numeric_columns() if not column.role]

    def counts_rows(self, column: Column, least: int = 2) -> bool:
        """Whether a column goes up by one from row to row, in at least so many rows."""
        first = self.peek(column)
        return len(first) >= least and first[0] % 1 == 0 and bool(np.all(np.diff(first) == 1))

    def texts(self, column: Column, trial: bool = False) -> list[str]:
        """The cells of a column. A `trial` does not count as a use."""
        if not trial:
            self.used[column.place] = column
        return self._texts(column)

    def numbers(self, wanted: Mapping[Column, str], gaps: str = "refuse", trial: bool = False) -> Numbers:
        """The numbers of some columns, each in its wanted unit. A `trial` does not count as a use.

        `gaps` says which cells become NaN and are not refused: "refuse" none, "blank" those that are empty or marked
        as missing, "log" also a logger's words for no reading, "any" all that are not finite numbers.
        """
        if not trial:
            self.used |= {column.place: column for column in wanted}
        if self.faults is None or gaps == "any":
            return self._numbers(wanted, gaps)
        numbers = self._numbers(wanted, "any")
        for column, values in zip(wanted, numbers.columns, strict=True):
            is_excused = [may_lack(cell, gaps) for cell in self._texts(column)]
            self.check(np.isnan(values) > is_excused, numbers, f"{column.label} holds no number")
        return numbers

    def cell_by_cell(self, rows: Iterable[Row], wanted: Mapping[Column, str]) -> Numbers:
        """As `numbers`, for some of `rows()`: for layouts in which not every line is a row of the table."""
        self.used |= {column.place: column for column in wanted}
        notation, rows = self.notation(self.columns), list(rows)
        columns = []
        for column, unit in wanted.items():
            factor, values = self.factor(self.unit_of(column, unit), column, unit), []
            for row in rows:
                cell = "".join(row.cells[column.place : column.place + 1])
                values.append(self._value(cell, row.line, Field(column, unit, factor, notation)))
                if not math.isfinite(values[-1]):
                    raise self._not_a_number(cell, column, row.line)
            columns.append(np.array(values))
        return Numbers(columns, np.array([row.line for row in rows]))

    def numbers_in_headings(self, columns: list[Column], unit: str | None, wanted: str) -> Floats:
        """The numbers that head the columns of a matrix. Each is in `unit` unless it has its own."""
        own, body = Notation.of(each.heading for each in columns), self.notation(self.columns)
        if "," in own.marks and "." in body.marks and any("." in cell for row in self.rows() for cell in row.cells):
            raise self.header_error("the headings have decimal commas and the rows have points; use one of the two")
        fields = (Field(each, wanted, self.factor(unit, each, wanted), own if own.marks else body) for each in columns)
        return np.array([self._value(field.column.heading, 0, field) for field in fields])

    def _value(self, cell: str, line: int, field: Field) -> float:
        """The number in a cell, in the wanted unit, or NaN if there is none."""
        column, wanted, factor, notation = field
        number = written(cell)
        if number is None:
            return math.nan
        try:
            value = notation.value(number, is_count=wanted == "cycle")
        except InputError as error:
            raise self.error(f"{column.label}: {error}", line) from None
        return value * (self.factor(number.unit, column, wanted, line) if number.unit else factor)

    def _not_a_number(self, cell: str, column: Column, line: int) -> InputError:
        cause = f"'{cell[:60]}' is not a finite number" if cell else "the cell is empty"
        return self.error(f"{column.label}: {cause}", line)

    def factor(self, unit: str | None, column: Column, wanted: str, line: int | None = None) -> float:
        """What takes a column's numbers from `unit` to `wanted`. A unit need not be known to equal itself."""
        try:
            return 1.0 if unit in (None, wanted) else multipliers.factor(str(unit), wanted)
        except InputError as error:
            if line:
                raise self.error(f"{column.label}: {error}", line) from None
            cause = f"has a unit that cannot be used: {error}"
            if "\ufffd" in str(unit) or (not str(unit).isascii() and not units.is_unit(str(unit))):
                cause += " (if it is garbled, give the file's `encoding`)"
            raise self.unclear_unit(column, cause, wanted or "%") from None
