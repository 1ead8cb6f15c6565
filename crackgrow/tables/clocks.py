"""The time of each row of a log, from its dates, its times of day or its numbers."""

import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from crackgrow import units
from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.tables.cells import written
from crackgrow.tables.detection import TIMESTAMP
from crackgrow.tables.headings import Column, key
from crackgrow.tables.source import ROW_LABEL
from crackgrow.tables.table import Table

HOUR, DAY, YEAR = 3600.0, 86400.0, 365.25 * 86400
_SECONDS = {
    "[µμu]s|microseconds?": 1e-6,
    "ms|msec|milliseconds?": 1e-3,
    "s|secs?|seconds?": 1.0,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": HOUR,
    "d|days?": DAY,
    "weeks?": 7 * DAY,
    "yrs?|years?": YEAR,
}
_PARTS = {"day": DAY, "hour": HOUR, "minute": 60.0, "second": 1.0}
_TIME_OF_DAY = re.compile(r"(?i)(\d+):(\d\d)(?::(\d\d))?([.,]\d+)? ?(?:([ap])\.?m\.?)?")
# Dates from about 1990 to 2100 as numbers, by their unit: a spreadsheet's days, and Unix seconds or milliseconds.
_DATE_NUMBERS = {DAY: (33e3, 73e3), 1.0: (6e8, 4e9), 1e-3: (6e11, 4e12)}
# More stamps than this that do not follow the pattern of the rest are not worth reading one by one.
_MOST_ODD_STAMPS = 100_000


class Clock(NamedTuple):
    """`times` are in seconds if `is_timed`; otherwise they only give the order. NaN is a time that was not read."""

    column: Column
    times: Floats
    is_timed: bool
    is_dated: bool = False


def _seconds_in(word: str) -> float | None:
    return next((size for names, size in _SECONDS.items() if re.fullmatch(f"(?i){names}", word)), None)


def duration(given: Any) -> float:
    """The seconds in a text such as "7 days"."""
    word = units.unit_in(given) if isinstance(given, str) else ""
    if (
        not (size := _seconds_in(word))
        or not (seconds := units.magnitude(given.strip().removesuffix(word), "") * size) > 0
    ):
        raise InputError('must be a time above 0 in seconds, minutes, hours, days, weeks or years, such as "7 days"')
    return seconds


def is_stamped(table: Table, column: Column) -> bool:
    """Whether a column holds dates or times of day."""
    cells = [cell for cell in table.head(column)[:20] if cell]
    return 2 * sum(bool(TIMESTAMP.fullmatch(cell)) and not written(cell) for cell in cells) > len(cells)


def _parsed(stamps: Any, form: str, day_first: bool) -> Floats:
    """Seconds since 1970."""
    import pandas as pd

    dates = pd.to_datetime(stamps, format=form, dayfirst=day_first, errors="coerce", utc=True).tz_localize(None)
    seconds = (dates.to_numpy("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    return np.where(dates.year > 1800, seconds, np.nan)


def _from_dates(table: Table, column: Column, cells: list[str]) -> Clock:
    """Of day first and month first, the reading that fits more cells, then that is in order, then the shorter."""
    from pandas.tseries.api import guess_datetime_format

    stamps, readings = np.array(cells, dtype=object), []
    example = max(cells[:100], key=len)
    for day_first in (
        (False,) if re.match(r"\d{4}", example) else (True,) if re.match(r"\d+\.", example) else (True, False)
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a reading that may be the wrong one, which is judged below
            form = "ISO8601" if re.match(r"\d{4}-\d", example) else guess_datetime_format(example, day_first) or "mixed"
            times = _parsed(stamps, form, day_first)
            if 0 < (odd := np.isnan(times)).sum() <= _MOST_ODD_STAMPS:
                times[odd] = _parsed(stamps[odd], "mixed", day_first)
        steps = np.diff(times[~np.isnan(times)])
        readings.append(((odd.sum(), np.any(steps < 0) and np.any(steps > 0)), np.abs(steps).sum(), times))
    (rank, span, times), *others = sorted(readings, key=lambda reading: reading[:2])
    for other_rank, other_span, other in others:
        if other_rank == rank and not np.array_equal(times.argsort(kind="stable"), other.argsort(kind="stable")):
            raise table.header_error(
                f"in {column.label}, '{example}' may be day or month first; write it as 2025-12-31"
            )
        if other_rank == rank and other_span > span:
            table.assume("duration", f"'{example}' is read in the order that makes the log the shorter.")
    return Clock(column, times, True, True)


def _from_times_of_day(column: Column, cells: list[str]) -> Clock:
    """10:30 may be hours or minutes, so it is only an order; 10:30.5 is minutes."""
    times, is_timed, turn = np.full(len(cells), np.nan), True, DAY
    for at, match in enumerate(map(_TIME_OF_DAY.fullmatch, cells)):
        if match:
            first, second, third, fraction, half = match.groups("")
            hours = int(first) % 12 + 12 * (half in "pP") if half else int(first)
            times[at] = hours * HOUR + int(second) * 60 + int(third or 0)
            if fraction and not third:
                times[at], turn = times[at] / 60, HOUR
            times[at] += float(fraction.replace(",", ".") or 0)
            is_timed &= bool(third or fraction or half or re.search("(?i)h+:mm", column.heading))
    # The clock starts again at midnight.
    turns = np.cumsum(np.diff(times, prepend=times[0]) < -turn / 2) * (np.nanmax(times) < turn)
    return Clock(column, times + turn * turns, is_timed)


def _from_numbers(table: Table, column: Column) -> Clock:
    own = table.first_unit(column) or column.unit or re.sub(r"[\W_]+$", "", column.heading)
    size = _seconds_in(re.split(r"[\W_]|(?<=[a-z])(?=[A-Z])", own)[-1])
    times = table.numbers({column._replace(unit="s"): "s"}, gaps="any", trial=True).columns[0]
    if not size and re.search("stamp|epoch|unix|dat[eu]", key(column.heading)):
        size = next((step for step, (low, high) in _DATE_NUMBERS.items() if low < np.fmin.reduce(times) < high), None)
    return Clock(column, times * (size or 1.0), size is not None)


def _from_calendar(table: Table, parts: dict[str, Column], dates: Clock | None) -> Clock:
    """From a column each for the year, the month and so on, or for those that a date leaves out."""
    wanted = {column._replace(unit=None): "" for column in parts.values()}
    read = dict(zip(parts, table.numbers(wanted, gaps="any", trial=True).columns, strict=True))
    times = dates.times if dates else 0.0
    if not dates and (months := np.nan_to_num(12 * (read.get("year", 1970) - 1970) + read.get("month", 1) - 1)).ndim:
        times = np.clip(months, -1e5, 1e5).astype("datetime64[M]").astype("datetime64[s]").astype(float)
    for part in parts.keys() & (_PARTS.keys() - {"day"} if dates else _PARTS.keys()):
        times = times + read[part] * _PARTS[part]
    return Clock(dates.column if dates else next(iter(parts.values())), np.asarray(times), True, True)


def read_clock(table: Table, others: list[Column]) -> Clock | None:
    """The best of a table's columns of time, bar `others`. A date and a time of day may be two columns."""
    columns = [each for each in table.columns if each.place not in table.aside and each not in others]
    numeric = [each for each in table.numeric_columns() if each in columns]
    counted = [each for each in numeric if each.role == "time"]
    stamped = [each for each in columns if each.role in (None, "time") and is_stamped(table, each)]
    # Dates are written in more ways than are recognised at sight.
    worded = (each for each in columns if each.role == "time" and each not in numeric and not table.is_empty(each))
    stamped = stamped or [each for each in worded if not re.fullmatch(ROW_LABEL, key(each.heading))]
    parts = {key(each.heading): each for each in numeric if key(each.heading) in ("year", "month", *_PARTS)}
    table.set_aside(*stamped, *table.all_with("time"))
    of_day = [each for each in stamped if any(map(_TIME_OF_DAY.fullmatch, table.head(each)[:5]))]
    dated = [each for each in stamped if each not in of_day]
    if dated:
        cells = table.texts(dated[0], trial=True)
        if of_day and not any(":" in cell.removesuffix(" 00:00:00") for cell in cells[:100]):
            hours = table.texts(of_day[0], trial=True)
            cells = [f"{date.removesuffix(' 00:00:00')} {time}" for date, time in zip(cells, hours, strict=True)]
        dates = _from_dates(table, dated[0], cells)
        is_whole = of_day or not parts or any(":" in cell.removesuffix(" 00:00:00") for cell in cells[:100])
        return dates if is_whole else _from_calendar(table, parts, dates)
    if len(parts) > 1:
        return _from_calendar(table, parts, None)
    if of_day:
        return _from_times_of_day(of_day[0], table.texts(of_day[0], trial=True))
    counted.sort(key=lambda each: bool(re.fullmatch(ROW_LABEL, key(each.heading))))
    return _from_numbers(table, counted[0]) if counted else None
