"""Reads a load history."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.readers.load_columns import stated_kind
from crackgrow.tables import clocks, headings, logs, multipliers
from crackgrow.tables.detection import Row
from crackgrow.tables.headings import Column
from crackgrow.tables.roles import TIME, UNSIGNED
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Table, listed

_OF = "(stress|sigma|s|load|force|pressure|moment)?"
_HISTORY = {
    "history": "history",
    "stress": "(membrane|nominal|axial)?(stress|sigma)(history)?|s",
    "load": "load|value|signal|force|strain|(pin|bearing)(load|force)",
    "pressure": "(internal)?pressure",
    "moment": "(bending)?moment",
    "time": f"{TIME}|(elapsed)?(minutes?|hours?|days?)|month|year|index|i|n|no|step|point|sample|record|scan|row|id",
    "range": f"{_OF}range|delta(stress|sigma|s)",
    "max": f"{_OF}(max(imum)?|peaks?){_OF}",
    "min": f"{_OF}(min(imum)?|valleys?|troughs?){_OF}",
    "cycles": "(no|number)?(of)?(cycles|counts?|occurrences|repeats)",
} | logs.ROLES
# What ranges that have been counted are called.
_COUNTED = (
    r"range|rainflow|counted|half.?cycles?|histogram|schwingbreite|[Δ∆]|delta.?s|peak.?(to.?)?peak|p-p|^(ds|sa|σa)\b"
)
_LOADS = ("stress", "load", "pressure", "moment")
_DIMENSIONS = ("MPa", "N", "N*mm", "")
_WRAPPED = "if the lines continue one wrapped sequence, set `wrapped = true`"
# Normalised values stay within this.
_NORMALISED = 1.5
# As a gauge pressure in MPa, with a margin.
_VACUUM = -0.15


class Channel(NamedTuple):
    """A history as it is written, in `unit`, and where it came from."""

    values: Floats
    unit: str | None
    table: Table
    column: Column
    # Of one pass, in seconds.
    duration: float | None = None


def _only_rises(values: Floats) -> bool:
    return len(values) > 2 and bool(np.all(np.diff(values) > 0))


def _is_counter(values: Floats) -> bool:
    """Whether a column of cycles runs on as a rig's counter does, and does not say how many of each row there are."""
    steps = np.diff(values)
    is_even = len(steps) > 1 and len(set(steps[steps > 0])) == 1
    return bool(np.all(steps >= 0) and np.any(steps > 0) and (steps.max() <= 1 or is_even))


def _is_timed(table: Table) -> bool:
    times = (each for each in table.all_with("time") if not numbers_rows(table, each))
    return any(times) or any(clocks.is_stamped(table, each) for each in table.columns[:3])


def _refuse_other_than_signal(table: Table, column: Column, values: Floats) -> None:
    """What has no sign may be no signal at all. Naming it as a stress or a load overrules this."""
    if values.min() < 0 or (column.said and column.role != "history"):
        return
    is_plain, overrule = (
        len(table.numeric_columns()) <= 2,
        f"or if it is the signal, name it 'stress' with {table.naming}",
    )
    counted = table.calls(column, _COUNTED) or (not _is_timed(table) and table.calls(column, "ampl"))
    if not _is_timed(table):
        counted = counted or table.calls(
            column, r"(?<!full.)(?<!scale.)ranges\b|counted|histogram|(stress|cycle) range", is_plain
        )
    if counted:
        raise table.header_error(
            f"{column.label} looks like cycles that are counted already ('{counted}'); "
            f"give it as load.blocks_file, {overrule}"
        )
    if not table.calls(column, r"(?<!un)signed", True) and (
        name := table.calls(column, f"{UNSIGNED}|magnitude", is_plain)
    ):
        raise table.header_error(
            f"{column.label} has no sign ('{name}'), so a reversed cycle would count as two of half its range; "
            f"export the signed stress normal to the crack, {overrule}"
        )


def _refuse_vacuum(table: Table, column: Column, values: Floats) -> None:
    """No gauge reads less than a vacuum, so a few such readings are codes, whatever their digits."""
    unit = column.unit or "MPa"
    if stated_kind(column, unit) in ("pressure", None) and multipliers.converts(unit, "MPa"):
        below = values[values * multipliers.factor(unit, "MPa") < _VACUUM]
        if 0 < len(below) < len(values) / 3:
            raise table.error(
                f"{column.label}: {below[0]:.10g} is below a vacuum; give `missing = [{below[0]:.10g}]` if it is a "
                "code for a missing reading, and `missing = []` if the pressure is from outside"
            )


def _refuse_spectrum(table: Table) -> None:
    """Any one column of counted cycles, read as a history, would give far too long a life."""
    if _is_timed(table) or any(column.said for column in table.all_with(*_LOADS)):
        return
    counts = [each for each in table.all_with("cycles") if not _is_counter(table.peek(each))]
    ends = table.all_with("max", "min") if table.all_with("max") and table.all_with("min") else []
    if telling := table.all_with("range") + ends + counts:
        raise table.header_error(
            f"this looks like a spectrum of cycles, not a history ({listed(telling)}); give it as load.blocks_file"
        )


def _has_channels(table: Table) -> bool:
    """Whether the headings show that the columns are channels. Plain words may be a title over wrapped lines."""
    return bool(table.all_with("time")) or sum(bool(column.unit) for column in table.columns) > 1


def _history_column(table: Table, is_pipe: bool) -> Column:
    """Any of several channels may load a pipe."""
    for column in table.unknown_columns():
        if re.search("bend", headings.key(column.heading)) and len(table.numeric_columns()) > 1 + _is_timed(table):
            raise table.header_error(f"{column.label} may act with the other load; to take one alone, give `column`")
    for roles in (_LOADS,) if is_pipe else (("stress",), ("load",)):
        if len(named := table.all_with(*roles)) == 1:
            return named[0]
        if named:
            break
    candidates = table.numeric_columns() or [each for each in table.columns if each.place not in table.aside]
    others = [column for column in candidates if column.role not in ("time", *logs.ROLES)]
    if len(others) == 2 and others[0].role in (None, "cycles") and _only_rises(clock := table.peek(others[0])):
        table.assign(others[0], "time")
        taken = f"{others[0].label} only rises, and is taken as the time"
        if np.allclose(np.diff(clock), clock[1] - clock[0], rtol=0.02):
            table.notes.append(taken)
        else:
            table.guess(f"{taken}, though its steps are uneven")
        others = others[1:]
    if all(column.unit for column in others):
        others = [
            each for each in others if any(multipliers.converts(str(each.unit), x) for x in _DIMENSIONS)
        ] or others
    if len(others) != 1:
        advice = "give `column`" if _has_channels(table) else f"{_WRAPPED}; if each column is a channel, give `column`"
        raise table.header_error(
            f"which column holds the history is not clear ({listed(others or table.columns)}); {advice}"
        )
    return others[0]


def _looks_wrapped(table: Table) -> bool:
    """Whether the lines are not the rows of any table: of unequal length, one alone, or longer than their header."""
    lengths = table.row_lengths()
    if max(lengths) < 3 or table.all_with("time"):
        return False
    is_uneven = len(lengths) == 1 or len(set(lengths)) > 1
    if not (lengths[0] > len(table.columns) if table.has_header else is_uneven):
        return False
    first = table.peek(table.columns[0])
    return not np.isnan(first).any() and not _only_rises(first)


def _whole_line(table: Table) -> Column:
    """What stands above a wrapped sequence heads all of it."""
    title = " ".join(column.heading for column in table.columns)
    return table.columns[0] if table.columns[0].said else headings.column(0, title, _HISTORY)


def _stated_unit(table: Table, column: Column, bare: str | None) -> str | None:
    """The unit beside the numbers, in the heading or in a note above, whatever its dimension."""
    if own := column.unit or table.first_unit(column):
        return own
    is_unit = column.heading not in ("N", "S", "s") and multipliers.is_unit(column.heading)
    if is_unit and any(multipliers.converts(column.heading, dimension) for dimension in _DIMENSIONS):
        return column.heading
    noted = (unit for dimension in _DIMENSIONS for unit in table.noted_units() if multipliers.converts(unit, dimension))
    return (table.unit_of(column, bare) if bare else None) or next(noted, None)


def _unwrapped(table: Table, column: Column, unit: str) -> Floats:
    cells = (Row(row.line, [cell]) for row in table.rows() for cell in row.cells)
    values = table.cell_by_cell(cells, {column._replace(place=0): unit}).columns[0]
    table.used = {each.place: each._replace(role="history") for each in table.columns}
    return values


def _without_count(table: Table, values: Floats) -> Floats:
    """Some programs put the number of points before them, where it would pass for an overload."""
    first, rest = values[0], np.abs(values[1:]).max(initial=0)
    if len(values) < 3 or first % 1 or first < 2:
        return values
    is_count = first == len(values) - 1
    if is_count and rest <= _NORMALISED < first / 1.3:
        table.warnings.append(f"the first value, {first:g}, is the count of the points after it, and is left out")
        return values[1:]
    if 0 < rest <= _NORMALISED < first / 2 or (is_count and first > 3):
        table.warnings.append(f"the first value, {first:g}, is taken as a load; if it is a count of points, remove it")
    return values


def _interval_ends(table: Table) -> list[Column]:
    """The least and the greatest of each interval, of a log that has both and no plain reading."""
    ends = [table.find("min"), table.find("max")]
    return [end for end in ends if end] if all(ends) and _is_timed(table) and not table.all_with(*_LOADS) else []


def read_history(
    source: Source,
    bare: str | None = "MPa",
    wrapped: bool | None = None,
    is_pipe: bool = False,
    missing: Sequence[float] | None = None,
) -> Channel:
    """One channel, or with `wrapped` every number in turn.

    `bare` is the unit that the load will be in, or None if a scale is to give it one. `missing` are the codes that
    stand for no reading.
    """
    table = source.open(_HISTORY)
    chosen = [column for column in table.all_with("history", *_LOADS) if column.said]
    if len(chosen) > 1:
        raise table.header_error(f"a history is one column, not {listed(chosen)}")
    if wrapped is None and _looks_wrapped(table):
        if chosen:
            raise table.error(f"the lines are not rows of equal length; {_WRAPPED}, and otherwise `wrapped = false`")
        table.warnings.append("is read line after line, as one wrapped sequence; confirm this with `wrapped = true`")
        wrapped = True
    if wrapped and (table.all_with("time") or any(column.place for column in chosen)):
        raise table.header_error("`wrapped` reads every column, so there can be no time and no choice of column")
    if wrapped:
        column = _whole_line(table)
        column = column._replace(unit=_stated_unit(table, column, bare), role="history")
        table.assign(column, "history")
        return Channel(_without_count(table, _unwrapped(table, column, column.unit or "")), column.unit, table, column)
    _refuse_spectrum(table)
    found = chosen or _interval_ends(table) or [_history_column(table, is_pipe)]
    unit = _stated_unit(table, found[0], bare)
    columns = [table.assign(each, "history", unit=each.unit or unit) for each in found]
    log = logs.read_log(table, dict.fromkeys(columns, unit or ""), missing)
    values = np.column_stack(log.columns).ravel()
    _refuse_other_than_signal(table, found[0], values)
    if is_pipe and bare and missing is None and _is_timed(table):
        _refuse_vacuum(table, columns[0], values)
    if len(found) > 1:
        table.warnings.append(f"each row is read as one cycle between {listed(found)}; smaller ones are not in the log")
    if not chosen and len(table.columns) > 1 and not _is_timed(table) and _only_rises(values):
        raise table.header_error(f"{found[0].label} only rises, like a time; give `column` to say which is the history")
    if chosen:
        table.set_aside(*table.columns)
    return Channel(values if _is_timed(table) else _without_count(table, values), unit, table, columns[0], log.duration)
