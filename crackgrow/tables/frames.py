"""A pandas frame as a table. Columns of numbers are taken as they are, without passing through text."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.tables import headings
from crackgrow.tables.cells import Notation, tidy, unambiguous, written
from crackgrow.tables.detection import Row
from crackgrow.tables.headings import Column, Vocabulary
from crackgrow.tables.table import Field, Numbers, Table, may_lack

_HEAD_ROWS = 1000


def _heading(label: Any) -> str:
    """The levels of a column's label: a name, and under it perhaps a unit."""
    parts = [str(part) for part in (label if isinstance(label, tuple) else [label]) if part is not None]
    name, *rest = [part for part in map(tidy, parts) if not part.startswith("Unnamed: ")] or [""]
    return " ".join([name, *(f"({headings.unbracketed(part)})" for part in rest if part)])


def _is_numeric(series: Any) -> bool:
    return series.dtype.kind in "fiu"


def _cells(series: Any) -> list[str]:
    if series.dtype.kind == "m":
        return [f"{seconds} s" for seconds in series.dt.total_seconds().tolist()]
    return [
        "" if absent else unambiguous(value) if isinstance(value, float) else tidy(str(value))
        for value, absent in zip(series.tolist(), series.isna().tolist(), strict=True)
    ]


class FrameTable(Table):
    """Levels of the index that are named, or hold fractions or times, come first as columns with negative places."""

    def __init__(self, name: str, frame: Any, vocabulary: Vocabulary) -> None:
        if frame.ndim == 1:
            unit, name = units.unit_carried(frame), "" if frame.name is None else frame.name
            frame = (frame if frame.index.dtype.kind in "mM" else frame.reset_index(drop=True)).to_frame(name)
            frame.attrs = {"units": {str(name): unit}}
        self._frame, index = frame, frame.index
        has_header = list(frame.columns) != list(range(frame.shape[1]))
        self._series = {place: frame.iloc[:, place] for place in range(frame.shape[1])}
        labels = {place: _heading(label) * has_header for place, label in enumerate(frame.columns)}
        levels = {at - index.nlevels: index.get_level_values(at) for at in range(index.nlevels)}
        levels = {place: each for place, each in levels.items() if each.name is not None or each.dtype.kind in "fmM"}
        self._series |= {place: level.to_series() for place, level in levels.items()}
        # The corner of a pivot table names both of its axes.
        across = f" / {frame.columns.name}" if frame.columns.name and frame.columns.dtype.kind in "fiu" else ""
        labels = {place: _heading(level.name) + across for place, level in levels.items()} | labels
        stated = frame.attrs.get("units")
        columns = [headings.column(place, label, vocabulary) for place, label in labels.items()]
        if isinstance(stated, Mapping):
            columns = [each._replace(unit=each.unit or str(stated.get(each.heading) or "") or None) for each in columns]
        super().__init__(name, columns, has_header)
        if frame.empty:
            raise self.error("the frame is empty")

    def reread(self, vocabulary: Vocabulary, numbered: bool) -> Table:
        return FrameTable(self.name, self._frame, vocabulary)

    def select(self, column: Column, cells: set[str]) -> None:
        kept = np.array([cell.casefold() in cells for cell in self._texts(column)])
        self._frame, self._series = self._frame[kept], {place: each[kept] for place, each in self._series.items()}

    def has_more_rows_than(self, most: int) -> bool:
        return len(self._frame) > most

    def notation(self, columns: list[Column]) -> Notation:
        cells = [cell for column in columns for cell in self.head(column)]
        found = Notation.of(cells)
        return found if found.marks or any("," in cell for cell in cells) else Notation(frozenset("."), False)

    def place_of(self, line: int) -> str:
        return f"index {str(self._frame.index[line - 1])[:40]}"

    def head(self, column: Column) -> list[str]:
        return _cells(self._series[column.place].iloc[:_HEAD_ROWS])

    def _holds_numbers(self, column: Column) -> bool:
        series = self._series[column.place]
        return bool(series.notna().any()) if _is_numeric(series) else any(map(written, self.head(column)))

    def is_empty(self, column: Column) -> bool:
        return not any(self.head(column))

    def first_unit(self, column: Column) -> str | None:
        number = written(_cells(self._series[column.place].iloc[:1])[0])
        return (number.unit or None) if number else None

    def rows(self) -> Iterator[Row]:
        columns = [self._texts(column) for column in self.columns if column.place >= 0]
        for at, cells in enumerate(zip(*columns, strict=True)):
            filled = max((place + 1 for place, cell in enumerate(cells) if cell), default=0)
            yield Row(at + 1, list(cells[:filled]))

    def _texts(self, column: Column) -> list[str]:
        return _cells(self._series[column.place])

    def _from_text(self, column: Column, wanted: str, factor: float, gaps: str) -> Floats:
        cells = self._texts(column)
        field = Field(column, wanted, factor, self.notation([column]))
        values = np.array([self._value(cell, at + 1, field) for at, cell in enumerate(cells)])
        for at in np.flatnonzero(np.isnan(values)).tolist() if gaps != "any" else ():
            if not may_lack(cells[at], gaps):
                raise self._not_a_number(cells[at], column, at + 1)
        return values

    def _numbers(self, wanted: Mapping[Column, str], gaps: str) -> Numbers:
        numbers = Numbers([], np.arange(1, len(self._frame) + 1))
        for column, unit in wanted.items():
            series, factor = self._series[column.place], self.factor(self.unit_of(column, unit), column, unit)
            if _is_numeric(series):
                values = series.to_numpy(np.float64, na_value=math.nan) * factor
            else:
                values = self._from_text(column, unit, factor, gaps)
            if gaps != "any":
                bad = ~np.isfinite(values) if gaps == "refuse" else np.isinf(values)
                self.check(bad, numbers, f"{column.label}: the value is missing or not finite")
            values[np.isinf(values)] = math.nan
            numbers.columns.append(values)
        return numbers
