"""Logs as loggers and historians export them. Each holds the same readings, six hours apart."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from crackgrow.errors import InputError
from crackgrow.growth.readers.history import read_history
from crackgrow.tables import text_table
from reading import read

READINGS = [51.0, 62.5, 43.0, 64.0, 40.5, 58.0, 47.0, 61.0]
STEP = 6 * 3600
TIMES = [datetime(2025, 2, 27, 6) + timedelta(seconds=STEP * at) for at in range(len(READINGS))]
HEADER = "Timestamp,Pressure (bar)"


def log(row="{t},{v}", header=HEADER, order=range(8), **spoilt):
    """`spoilt` replaces a reading, as in r3="NAN"."""
    lines = [
        row.format(t=TIMES[at], v=(v := spoilt.get(f"r{at}", READINGS[at])), c=str(v).replace(".", ","), i=at, h=6 * at)
        for at in order
    ]
    return "\n".join([header, *lines]) + "\n"


def read_log(content, **options):
    return read(read_history, content, is_pipe=True, **options)


FORMS = {
    "iso": log(),
    "iso with a zone": log("{t:%Y-%m-%dT%H:%M:%S}.000+01:00,{v}"),
    "no heading over the dates": log(header=",Pressure (bar)"),
    "no header": "Units: bar\n" + log(header=""),
    "american": log("{t:%m/%d/%Y %I:%M:%S %p},{v}"),
    "british": log("{t:%d/%m/%Y %H:%M},{v}"),
    "german": log("{t:%d.%m.%Y %H:%M:%S};{c}", "Zeitstempel;Druck [bar]"),
    "two-digit years": log("{t:%d.%m.%y %H:%M};{c}", "Zeit;Druck [bar]"),
    "historian": log("PT101.PV,{t:%d-%b-%y %H:%M:%S},{v},Good", "Tag,Time,Value (bar),Quality"),
    "months in words": log('"{t:%b %d, %Y %H:%M}",{v}'),
    "midnight without a time": log("{t:%m/%d/%Y %H:%M},{v}").replace(" 00:00", ""),
    "date and time apart": log("{t:%d/%m/%Y},{t:%H:%M:%S},{v}", "Date,Time,Pressure (bar)"),
    "date and time in spaces": log("{t} {v}", "Date Time Pressure(bar)"),
    "time of day": log("{t:%H:%M:%S},{v}"),
    "hours": log("{h},{v}", "Time (h),Pressure (bar)"),
    "hours by name": log("{h},{v}", "Elapsed hours,Pressure (bar)"),
    "unix": HEADER + "".join(f"\n{1740636000 + STEP * at},{v}" for at, v in enumerate(READINGS)),
    "a spreadsheet's days": HEADER + "".join(f"\n{45715.25 + at / 4},{v}" for at, v in enumerate(READINGS)),
    "no reading at first": log("{t},{v},Good", f"{HEADER},Quality\n2025-02-26 00:00:00,#DIV/0!,Good"),
    "no reading, nor known headings": log(header="Wann,Druck (bar)\n2025-02-26 00:00:00,NAN"),
    "compact stamps": log("{t:%Y%m%dT%H%M%S},{v}", order=[1, 0, *range(2, 8)]),
    "weekdays": log("{t:%a %d %b %Y %H:%M},{v}"),
    "a column for each part": log("{t:%Y,%m,%d,%H},{v}", "Year,Month,Day,Hour,Pressure (bar)"),
    "date and hour": log("{t:%Y-%m-%d,%H},{v}", "Date,Hour,Pressure (bar)"),
    "a column of units": log("{t},PT1,{v},bar", "Time,Tag,Value,EngUnits"),
    "a footer": log() + "Minimum,40.5\nMaximum,64\nEnd of data\n",
    "a temperature beside it": log("{t},{v},20", "Time,PT1 (bar),TT1 (degC)"),
    "newest first": log(order=range(7, -1, -1)),
    "mornings, then evenings": log(order=[0, 2, 4, 6, 1, 3, 5, 7]),
    "opc": log("{t},{v},192", f"{HEADER},Quality"),
    "the plant's status": log("{t},{v},run{i}", f"{HEADER},Pump status"),
    "campbell": log(
        '"{t}",{i},{v}',
        '"TOA5","Site","CR6","1","os","CPU:p.CR6","1","T"\n"TIMESTAMP","RECORD","P_Avg"\n"TS","RN","bar"\n"","","Avg"',
    ),
    "hobo": log(
        "{i},{t:%m/%d/%y %I:%M:%S %p},{v},", '"Plot Title: P"\n"#","Date Time, GMT+00:00","Pressure, bar",Stopped'
    ),
    "channel details": log(header="Time,Pressure\nSerial,20417\nGain,2.5\nUnit,bar\nComment,pump outlet"),
    "frame": pd.DataFrame({"Pressure (bar)": READINGS}, pd.DatetimeIndex(TIMES)).iloc[::-1],
    "series": pd.Series(READINGS, pd.DatetimeIndex(TIMES), name="Pressure (bar)"),
    "elapsed in a frame": pd.DataFrame({"Time": pd.to_timedelta(np.arange(8) * 6, "h"), "Pressure (bar)": READINGS}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    channel = read_log(FORMS[form]).found
    assert (channel.values.tolist(), channel.unit, channel.duration) == (READINGS, "bar", 7 * STEP)


@pytest.mark.parametrize(
    "content",
    [
        *[log(r3=gap) for gap in ("", "NAN", "#N/A", "#NV", "---", "Bad Input", "I/O Timeout", "Pt Created", "ERR")],
        *[log(r3=code) for code in (-9999, -999.25, 99999, -32768, 65535, -7999, "9.9E+37", "-3.4028235e38")],
        *[
            log("{t},{v},@", f"{HEADER},{heading}", r3=f"0,{bad}").replace(f"{bad},@", bad).replace("@", good)
            for heading, good, bad in [
                ("Quality", "Good", "Bad"),
                ("Q", "GOOD", "BAD"),
                ("Status", "OK", "Sensor Fault"),
                ("OPC quality", "192", "24"),
                ("Valid", "1", "0"),
                ("Questionable", "False", "True"),
                ("Error", "0", "1"),
                ("Comment", "", "sensor fault"),
                ("QC flag", "", "suspect"),
            ]
        ],
    ],
)
def test_a_reading_that_was_not_taken_is_left_out_with_its_time(content):
    channel, warnings, notes = read_log(content)
    assert channel.values.tolist() == READINGS[:3] + READINGS[4:] and channel.duration == 6 * STEP
    assert "1 of 8 rows, which are left out (first: line 5)" in warnings and "not counted as service" in notes


@pytest.mark.parametrize(
    ("code", "content"),
    [(-99, log(r3=-99)), (-5, log(r3=-5)), (-1000, log(r3=-1000)), (999, log(r3=999)), (-9999, "5\n9\n-9999\n3\n8\n")],
)
def test_a_number_that_may_be_a_code_needs_a_word(code, content):
    with pytest.raises(InputError, match=rf"`missing = \[{code}\]`"):
        read_log(content)
    assert code in read_log(content, missing=[]).found.values
    assert code not in read_log(content, missing=[code]).found.values


@pytest.mark.parametrize("cell", ["OVER", "Over Range", "+INF", "****"])
def test_a_reading_past_the_scale_is_no_gap(cell):
    with pytest.raises(InputError, match="line 5"):
        read_log(log(r3=cell))


def test_last_readings_without_a_time_are_no_footer():
    channel, warnings, _ = read_log(log() + ",70\n,30\n")
    assert channel.values.tolist() == [*READINGS, 70, 30] and "cannot be read at line 10" in warnings


def test_nines_among_other_readings_are_readings():
    assert read_log("t,stress\n0,0\n1,999\n2,-99\n3,1200\n4,-300\n5,99\n").found.values[1:3].tolist() == [999, -99]


def test_a_mark_of_unknown_meaning_is_refused_and_where_settles_it():
    content = log("{t},{v},0", f"{HEADER},Flag", r3="0,3#").replace("#,0", "")
    with pytest.raises(InputError, match='"Flag" = "0"'):
        read_log(content)
    assert read_log(content, where={"Flag": 0}).found.values.tolist() == READINGS[:3] + READINGS[4:]


def test_each_channel_has_its_own_status():
    content = "Time,P1,P1 status,P2,P2 status\n0,1,Good,5,Good\n1,0,Bad,9,Good\n2,3,Good,0,Bad\n3,1,Good,4,Good\n"
    assert read_log(content, columns={"history": "P2"}).found.values.tolist() == [5, 9, 4]


@pytest.mark.parametrize(
    ("heading", "names", "row"),
    [
        ("Tag", "AB", "{t},A,{v}\n{t},B,1"),
        ("Messstelle", "AB", "{t},A,{v}\n{t},B,1"),
        ("Sensor", "AB", "{t},A,{v}\n{t:%Y-%m-%d %H:%M}:30,B,1"),
        ("Device ID", "78", "{t},7,{v}\n{t},8,1"),
    ],
)
def test_two_signals_are_never_counted_as_one(heading, names, row):
    interleaved = log(row, f"Timestamp,{heading},Pressure (bar)")
    header, *rows = interleaved.splitlines()
    for content in (interleaved, "\n".join([header, *rows[::2], *rows[1::2]])):
        with pytest.raises(InputError, match=f"'{heading}' parts the rows into 2 signals"):
            read_log(content, columns={"history": 3})
        assert read_log(content, where={heading: names[0]}).found.values.tolist() == READINGS


def test_two_signals_without_a_label_are_refused():
    with pytest.raises(InputError, match=r"line 10: .* the same time has different readings"):
        read_log(log() + log("{t},1", "").lstrip())


@pytest.mark.parametrize(
    ("times", "duration"),
    [
        ("0 1 2 3 0 1 2 3", None),
        (" ".join(f"2025-10-26T{half // 2:02}:{half % 2 * 30:02}" for half in (1, 2, 3, 4, 5, 4, 5, 6)), 3 * 3600),
        (" ".join(f"2025-01-01T10:0{minute}" for minute in "00011122"), 120),
        ("10:00 10:01 10:02 10:03 10:04 10:05 10:06 10:07", None),
        (" ".join(f"01/0{day}/2025" for day in range(1, 9)), 7 * 86400),
        (" ".join(f"2025-01-{day:02}" for day in (1, 2, 3, 4, 25, 26, 27, 28)), 7 * 86400),
    ],
    ids=["restart", "summer time", "coarse stamps", "hours or minutes", "day or month first", "an outage"],
)
def test_clocks_that_leave_the_rows_in_order(times, duration):
    rows = [f"{time},{value}" for time, value in zip(times.split(), READINGS, strict=True)]
    channel = read_log("\n".join([HEADER, *rows])).found
    assert (channel.values.tolist(), channel.duration) == (READINGS, duration)


def test_dates_whose_order_depends_on_their_reading_are_refused():
    with pytest.raises(InputError, match="day or month first"):
        read_log(f"{HEADER}\n02/01/2025,5\n01/03/2025,9\n03/02/2025,3\n01/01/2025,4\n")


@settings(derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck))
@given(st.permutations(range(8)), st.lists(st.integers(0, 7), max_size=3))
def test_neither_the_order_of_rows_nor_their_repeats_change_a_log(order, again):
    channel = read_log(log(order=[*order, *again])).found
    assert list(dict.fromkeys(channel.values)) == READINGS and channel.duration == 7 * STEP


def test_a_long_log_is_read_in_blocks(monkeypatch):
    monkeypatch.setattr(text_table, "_BLOCK", 500)
    values = np.random.default_rng(1).normal(50, 5, 3000).round(2)
    rows = [f"{TIMES[0] + timedelta(seconds=at)},{value},Good" for at, value in enumerate(values)]
    rows[1500], rows[2500] = rows[1500].replace("Good", "Bad"), f",,\n# restart\n{rows[2500]}"
    channel = read_log("\n".join([f"{HEADER},Quality", *rows])).found
    assert channel.values.tolist() == np.delete(values, 1500).tolist() and channel.duration == 2998
