"""A log is one signal, of readings that were really taken, in the order of time. This makes it so, or refuses it."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.tables.cells import NO_READING, is_blank
from crackgrow.tables.clocks import HOUR, YEAR, Clock, read_clock
from crackgrow.tables.headings import Column, key
from crackgrow.tables.table import Numbers, Table

Mask = NDArray[np.bool_]

_IF_BAD = "bad|invalid|questionable|suspect|error|err|fault"
# Columns that describe the readings.
ROLES = {
    "quality": ".*(quality|qual|flags?|valid|validity)(code)?|.*q[ac]|isgood|good|(is)?(" + _IF_BAD + ")(code)?",
    "status": ".*(status|state)(code)?",
    "tag": "(tag|pen|variable|parameter|metric|transmitter|instrument|device|station|site|logger)(name|id|no)?"
    "|(point|channel|sensor|gauge|gage|signal|node|element)(name|id|no|number|label)|name",
}
# As words these name the signal; over numbers they may as well head a second one.
_MAY_BE_TAG = "point|channel|sensor|gauge|gage|signal|location|source|description|id|node|element"
_GOOD = re.compile(r"(?i)good.*|ok|valid|true|yes|pass(ed)?|normal|192")
# Loggers write these for a missing reading: runs of one digit, and the ends of their integers.
_NINES = [float("9" * count + tail) for count in range(2, 11) for tail in ("", ".9", ".99", ".999", ".9999", ".25")]
_CODES = np.array(
    [
        *_NINES,
        *10.0 ** np.arange(3, 20),
        6999,
        7777,
        7999,
        8888,
        9998,
        88888,
        32767,
        32768,
        65535,
        2**31 - 1,
        2**31,
        2**32 - 1,
    ]
)
_NO_NUMBER = 1e20
# In spans of the other readings: a code this far outside them is certain, and one that far is in doubt.
_CERTAIN, _DOUBTFUL = 2.0, 0.25
# A step this many times the usual one, in a log that is otherwise even, is a time when the logger was off.
_OUTAGE = 10
# A log may end with so many rows of statistics.
_FOOTER = 8


class Log(NamedTuple):
    """The readings of each column, and the seconds that they cover, if the table says."""

    columns: list[Floats]
    duration: float | None


def _coded(table: Table, column: Column, values: Floats, numbers: Numbers, is_timed: bool) -> Mask:
    """Where a number is a code for a missing reading."""
    is_code = np.abs(values) >= 99
    is_code[is_code] = np.isin(np.abs(values[is_code]), _CODES) | (np.abs(values[is_code]) >= _NO_NUMBER)
    real = values[~is_code & ~np.isnan(values)]
    if not is_code.any() or len(real) < 3:
        return np.zeros(len(values), bool)
    low, high, certain = real.min(), real.max(), []
    for code, count in zip(*np.unique(values[is_code], return_counts=True), strict=True):
        beyond = max(low - code, code - high)
        stands_out = count > 2 and code % 1 == 0 and np.mean(real % 1 == 0) < count / len(real) / 10
        is_round = np.log10(abs(code)) % 1 == 0 and abs(code) < 1e6
        if is_round and (code > 0 or not is_timed or beyond <= _CERTAIN * (high - low)):
            continue
        if beyond > _CERTAIN * (high - low) and is_timed and not (is_round or -999 < code < 9999):
            certain.append(code)
        elif (beyond > _DOUBTFUL * (high - low) or stands_out) and not 0 < code < 999:
            table.check(
                values == code,
                numbers,
                f"{column.label}: {code:.10g} may be a code for a missing reading; "
                f"give `missing = [{code:.10g}]` if it is, and `missing = []` if it is a real one",
            )
    return np.isin(values, certain)


def _quality_of(table: Table, column: Column) -> Column | None:
    """Where several channels each have one, it is named after its channel, or follows it."""
    found = [each for each in table.all_with("quality", "status") if each.place not in table.aside]
    for other in [] if found else table.columns:
        if not other.role and other.place not in table.aside and other not in table.numeric_columns():
            marks = set(table.texts(other, trial=True))
            found += [other._replace(role="status")] * any(NO_READING.fullmatch(mark) for mark in marks)
    name = key(re.split(r"[(\[]", column.heading)[0])
    own = [each for each in found if name and name in key(each.heading)]
    own = own or [each for each in found if each.place == column.place + 1]
    return next(iter(own or found), None)


def _marked_bad(table: Table, column: Column, numbers: Numbers) -> Mask:
    """Where the column that gives a reading's quality condemns it."""
    if not (quality := _quality_of(table, column)):
        return np.zeros(len(numbers.lines), bool)
    table.set_aside(quality)
    marks, which = np.unique(table.texts(quality, trial=True)[: len(numbers.lines)], return_inverse=True)
    is_opc, asks_if_good = "192" in marks, re.search("valid$|good$", key(quality.heading))
    says = dict.fromkeys(("1", "true", "yes"), bool(asks_if_good)) | dict.fromkeys(
        ("0", "false", "no"), not asks_if_good
    )
    is_good = says if asks_if_good or re.search(f"({_IF_BAD})$", key(quality.heading)) else {}
    bad, unknown = [], []
    for mark in marks.tolist():
        is_bad = NO_READING.search(mark) or (is_opc and mark.isdigit() and int(mark) < 192)
        bad.append(bool(is_bad or not is_good.get(key(mark), True)))
        # A status may be the plant's, such as "running", and says nothing of the reading.
        is_of_plant = quality.role == "status" and not re.search(r"(?i)^\W*\d|err|fault|fail", mark)
        if not (bad[-1] or is_blank(mark) or _GOOD.fullmatch(mark) or is_of_plant or key(mark) in is_good):
            unknown.append(mark)
    if unknown and len(marks) > 1:
        usual = marks[np.bincount(which).argmax()]
        raise table.header_error(
            f"{quality.label} may mark bad readings, with '{(set(unknown) - {usual} or unknown).pop()[:40]}'; "
            f'keep the good ones, as in `where = {{ "{quality.heading}" = "{usual[:40]}" }}`, '
            f"or call it 'unused' with {table.naming}"
        )
    return np.array(bad)[which]


def _refuse_several_signals(table: Table, signals: list[Column], clock: Clock | None) -> None:
    """A column of labels parts the rows if its heading says so, or if it tells apart those of one time."""
    rows = len(clock.times) if clock else 0
    repeats = clock is not None and len(np.unique(clock.times)) <= 0.75 * rows
    numeric = table.numeric_columns()
    for column in table.columns:
        if column in signals or column.role in ("quality", "status") or column.said.lower() == "unused":
            continue
        is_text, name = column not in numeric, key(column.heading)
        is_tag = column.role == "tag" or (re.fullmatch(_MAY_BE_TAG, name) and (is_text or name in ("id", "node")))
        if not (is_tag or (repeats and is_text and column.place not in table.aside)):
            continue
        distinct, which = np.unique(table.texts(column, trial=True), return_inverse=True)
        labels = [label for label in distinct.tolist() if label]
        if len(labels) < 2 or len(labels) > 0.75 * len(which):
            table.set_aside(*[column] * bool(is_tag))
        elif is_tag or (clock and len(np.unique(clock.times + 1j * which)) == rows):
            raise table.header_error(
                f"{column.label} parts the rows into {len(labels)} signals, which cannot be counted as one; choose "
                f'one, as in `where = {{ "{column.heading or column.place + 1}" = "{labels[0][:40]}" }}`, '
                f"or call it 'unused' with {table.naming}"
            )


def _order(table: Table, clock: Clock, values: Floats, lines: NDArray[np.int64]) -> NDArray[np.intp]:
    """Of the rows in time."""
    times, rows, label = clock.times, np.arange(len(values)), clock.column.label
    steps = np.diff(times)
    if not (back := steps < 0).any():
        return rows
    if not np.any(steps > 0):
        table.notes.append(f"{label} runs backward, so the rows are taken from the last to the first")
        return rows[::-1]
    if not clock.is_dated and np.isin(times[1:][back], [times[0], 0]).all():
        table.notes.append(f"{label} starts again, so its runs are taken one after another")
        return rows
    order = np.argsort(times, kind="stable")
    if not np.any((np.diff(times[order]) == 0) & (np.diff(values[order]) != 0)):
        table.warnings.append(f"{label} does not always rise, so the rows are sorted by it")
        return order
    span = np.ptp(times)
    if clock.is_dated and steps.min() >= -HOUR and span > 2 * HOUR and back.sum() <= 1 + span / YEAR:
        table.notes.append(f"{label} goes back by up to an hour, as when summer time ends; the rows keep their order")
        return rows
    raise table.error(
        f"{label} is out of order, and the same time has different readings; keep one signal, "
        f"or call that column 'unused' with {table.naming} to take the rows as they stand",
        lines[1:][back][0],
    )


def _duration(table: Table, times: Floats, is_kept: Mask) -> float | None:
    """A time without readings may have had cycles, so it counts as no longer than a usual step."""
    steps = np.diff(times[is_kept])
    if not np.any(steps > 0):
        return None
    usual = np.quantile(steps[steps > 0], 0.5, method="lower")
    is_even = np.mean(np.abs(steps[steps > 0] / usual - 1) < 0.1) >= 0.75
    unseen = (np.diff(np.flatnonzero(is_kept)) > 1) | (is_even & (steps > _OUTAGE * usual))
    seen = np.clip(steps, 0, np.where(unseen, usual, np.inf)).sum()
    if (lost := np.maximum(steps, 0).sum() - seen) > 0.001 * seen:
        share = f"{100 * lost / (seen + lost):.2g} %"
        table.assume("duration", f"the {share} of its time that has no readings is not counted as service.")
    return float(seen)


def _without_reading(
    table: Table, wanted: list[Column], numbers: Numbers, codes: Sequence[float] | None, is_timed: bool
) -> Mask:
    causes: dict[str, Mask] = {}
    for column, values in zip(wanted, numbers.columns, strict=True):
        is_bad = _marked_bad(table, column, numbers)
        good = np.where(is_bad, np.nan, values)
        is_code = _coded(table, column, good, numbers, is_timed) if codes is None else np.isin(good, codes)
        causes[f"{column.label} is empty or marked as missing"] = np.isnan(values)
        causes[f"{column.label} is marked as bad"] = is_bad & ~np.isnan(values)
        causes[f"{column.label} has a code for a missing reading"] = is_code
    for cause, rows in causes.items():
        if rows.any():
            first = table.place_of(numbers.lines[rows.argmax()])
            table.warnings.append(
                f"{cause} in {rows.sum():,} of {len(rows):,} rows, which are left out (first: {first})"
            )
    return np.any(list(causes.values()), axis=0)


def _without_footer(table: Table, clock: Clock, numbers: Numbers) -> tuple[Clock, Numbers]:
    """The last few rows are no readings if they have words, such as "Maximum", in place of a time."""
    timed = np.flatnonzero(~np.isnan(clock.times))
    end = timed[-1] + 1 if len(timed) else 0
    if not end or not 0 < len(clock.times) - end <= _FOOTER:
        return clock, numbers
    if not all(re.match(r"\W*[^\W\d]", cell) and not is_blank(cell) for cell in table.texts(clock.column, True)[end:]):
        return clock, numbers
    table.notes.append(f"the rows after {table.place_of(numbers.lines[end - 1])} have no time, and are not read")
    kept = Numbers([values[:end] for values in numbers.columns], numbers.lines[:end])
    return clock._replace(times=clock.times[:end]), kept


def read_log(table: Table, wanted: Mapping[Column, str], codes: Sequence[float] | None = None) -> Log:
    """Some columns of a log, each in its wanted unit. `codes` stand for a missing reading; None looks for them.

    Without a time or `codes`, the rows are a sequence that someone wrote, and none of them may be missing.
    """
    clock = read_clock(table, list(wanted))
    _refuse_several_signals(table, list(wanted), clock)
    numbers = table.numbers(wanted, gaps="log" if clock or codes is not None else "refuse")
    if clock:
        clock, numbers = _without_footer(table, clock, numbers)
    is_kept = ~_without_reading(table, list(wanted), numbers, codes, clock is not None)
    if not is_kept.any():
        raise table.header_error(f"{next(iter(wanted)).label} holds no readings")
    if clock and np.isnan(clock.times[is_kept]).any():
        line = table.place_of(numbers.lines[is_kept][np.isnan(clock.times[is_kept]).argmax()])
        table.warnings.append(f"{clock.column.label} cannot be read at {line}, so the rows are taken as they stand")
        clock = None
    if not clock:
        return Log([values[is_kept] for values in numbers.columns], None)
    rows = np.flatnonzero(~np.isnan(clock.times))
    order = rows[_order(table, clock._replace(times=clock.times[rows]), numbers.columns[0][rows], numbers.lines[rows])]
    duration = _duration(table, clock.times[order], is_kept[order]) if clock.is_timed else None
    return Log([values[order][is_kept[order]] for values in numbers.columns], duration)
