"""The forms in which any table may be saved, shown on lists of cracks and on histories."""

import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from crackgrow.errors import InputError
from crackgrow.growth.readers import blocks, crack_lengths, cracks, factors, history, rates, scales
from crackgrow.tables import text_table
from crackgrow.tables.source import Source


def read_cracks(path):
    return [{key: x for key, x in crack.items() if key != "name"} for crack in cracks.read_cracks(Source(path))]


def read_history(path, column=None):
    channel = history.read_history(Source(path, {"history": column} if column else None))
    return scales.scaled(channel, {})["values"]


READERS = [
    cracks.read_cracks,
    blocks.read_blocks,
    history.read_history,
    factors.read_geometry_factors,
    crack_lengths.read_crack_lengths,
    crack_lengths.read_surface_cracks,
    lambda source: rates.read_rate_table(source, "m/cycle", "MPa*m^0.5"),
    lambda source: rates.read_measured_rates(source, "m/cycle", "MPa*m^0.5"),
]
HEADINGS = [
    "a",
    "2c",
    "height",
    "start",
    "end",
    "type",
    "range/mean",
    "range",
    "max",
    "min",
    "R",
    "cycle",
    "N",
    "rate",
    "dK",
    "0.5",
    "50",
    "s1",
    "s2",
    "t",
    "stress",
    "Y",
]
ERRORS = ["#NV", "#WERT!", "#BEZUG!", "#¡VALOR!", "#ДЕЛ/0!", "#Н/Д", "#N/D", "#SAKNAS", "#NAAM?", "#####", "Err:502"]
CRACKS = [{"depth": 1.5, "half_length": 3, "position": -9}, {"depth": 2.125, "half_length": 4, "position": 1200.5}]
CLEAN = "depth,half_length,position\n1.5,3,-9\n2.125,4,1200.5\n"
FORMS = {
    "clean": CLEAN,
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "trailing separator": CLEAN.replace("\n", ",\n") + ",,,\n",
    "blank rows": "\n" + CLEAN.replace("\n", "\n  \n,,\n"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "header in a comment": "# " + CLEAN.replace(",", " "),
    "comments": CLEAN.replace("-9\n", '-9\n# checked, 2" probe\n'),
    "decimal commas": "depth;half_length;position\n1,5;3;-9\n2,125;4;1.200,5\n",
    "decimal commas and spaces": "depth half_length position\n1,5 3 -9\n2,125 4 1200,5\n",
    "quoted decimal commas": 'depth,half_length,position\n"1,5",3,-9\n"2,125",4,"1\xa0200,5"\n',
    "thousands": 'depth,half_length,position\n1.5,3,-9\n2.125,4,"1,200.5"\n',
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "typographic": "depth（mm）,half_length,position\n１.５,3,−9\n2.125,4,1.2005D+03\n",
    "preamble": "Crack depth survey 2024\nDepth,5,mm\nInspector,7\n\n" + CLEAN,
    "units in headings": "Depth a [µm],HALF LENGTH (CM),Position_m\n1500,0.3,-0.009\n2125,0.4,1.2005\n",
    "units after a slash": "a / um;c, cm;x in m\n1500;0.3;-0.009\n2125;0.4;1.2005\n",
    "row of units": "id,depth,half_length,position\n-,(um),cm,[m]\nA,1500,0.3,-0.009\nB,2125,0.4,1.2005\n",
    "units in cells": "depth,half_length,position\n1500 um,3mm,-9\n2.125,0.4 cm,1.2005 m\n",
    "units in a note": "All dimensions in cm\ndepth,half_length,position\n0.15,0.3,-0.9\n0.2125,0.4,120.05\n",
    "aligned": "Depth (mm)  Half length (mm)  Position (mm)\n-----  -----  -----\n 1.5   3   -9\n 2.125   4   1200.5\n",
    "spaces and units": "a (mm) c (cm) x (mm)\n1.5 0.3 -9\n2.125 0.4 1200.5\n",
    "full length": "a,Length (2c) (mm),x\n1.5,6,-9\n2.125,8,1200.5\n",
    "labels": '#,note,a,c,x\n#1,"toe,\nleft; 2 of 3",1.5,3,-9\n#2,5" pipe,2.125,4,1200.5\n',
    "markdown": "| a | c | x |\n|---|---|---|\n| 1.5 | 3 | -9 |\n| 2.125 | 4 | 1200.5 |\n",
    "matlab comments": "% a c x\n% measured in May\n1.5 3 -9\n%\n2.125 4 1200.5\n",
    "a location in words": "location,a,c,x\nweb,1.5,3,-9\nflange,2.125,4,1200.5\n",
    "name, symbol and unit": "Depth d (mm),Half length c [cm],Position X (mm)\n1.5,0.3,-9\n2.125,0.4,1200.5\n",
    "padded with NUL": CLEAN.replace(",", "\0\0,").replace("\n", "\0\n"),
    "remarks": "depth half_length position\n1.5 3 -9  # toe, 2 of 3\n2.125 4 1200.5 ! root\n",
    "remarks in cells": "depth,half_length,position\n1.5,3,-9 # toe, left\n2.125,4,1200.5,// root\n",
    "remarks in words": "depth,half_length,position\n1.5,3,-9,at the toe\n2.125,4,1200.5\n",
    "matlab remarks": "a c x\n1.5 3 -9 % toe\n2.125 4 1200.5\n",
    "a column of notes": "id,note,a,c,x\n1,# check,1.5,3,-9\n2,,2.125,4,1200.5\n",
    "a column of units": "a,c,x,Unit\n0.15,0.3,-0.9,cm\n0.2125,0.4,120.05,cm\n",
    "units in a footnote": "a,c,x\n0.15,0.3,-0.9\n0.2125,0.4,120.05\n# all dimensions in cm\n",
    "a title with a size": "Pipe of 30 inches at 900 psi\n" + CLEAN,
    "a system of units": "#UNITS= kN_cm_s\ndepth,half_length,position\n0.15,0.3,-0.9\n0.2125,0.4,120.05\n",
    "descriptions over units": "a,c,x\nthrough wall,to a tip,from datum\ncm,cm,cm\n0.15,0.3,-0.9\n0.2125,0.4,120.05\n",
    "a heading on the row above": "Size,,Position\na,c,\n1.5,3,-9\n2.125,4,1200.5\n",
    "pandas index": ",depth,half_length,position\n0,1.5,3,-9\n1,2.125,4,1200.5\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(saved, form):
    assert read_cracks(saved(FORMS[form])) == [pytest.approx(crack) for crack in CRACKS]


@pytest.mark.parametrize(
    ("encoding", "title", "heading"),
    [
        *[(name, "용접부", "depth (µm)") for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")],
        ("cp1252", "Prüfung bei 20 °C", "depth (µm)"),
        ("cp1252", "", "depth (µm)"),
        ("cp949", "용접부 검사", "깊이 (μm)"),
        ("cp932", "溶接部の検査表", "深さ (μm)"),
        ("cp932", "", "depth (μm)"),
        ("gbk", "焊缝检查记录", "depth (μm)"),
    ],
)
def test_encodings(saved, encoding, title, heading):
    cracks = read_cracks(saved(f"{title}\n{heading},c\n1500,3\n".encode(encoding)))
    assert cracks == [{"depth": pytest.approx(1.5), "half_length": 3}]


@pytest.mark.parametrize(
    ("encoding", "content"),
    [
        ("cp949", "depth (㎛),c\n1500,3\n".encode("cp949")),
        ("cp950", "焊縫檢查記錄\ndepth (μm),c\n1500,3\n".encode("cp950")),
        ("utf-8", "depth (µm),c,note\n1500,3,caf".encode() + b"\xe9\n"),
    ],
)
def test_a_garbled_unit_is_refused_until_the_encoding_is_given(saved, encoding, content):
    with pytest.raises(InputError, match="give the file's `encoding`"):
        read_cracks(saved(content))
    assert cracks.read_cracks(Source(saved(content), encoding=encoding))[0]["depth"] == pytest.approx(1.5)


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "a\0b", 1252])
def test_an_encoding_that_is_none(saved, encoding):
    with pytest.raises(InputError, match="encoding: "):
        cracks.read_cracks(Source(saved(CLEAN), encoding=encoding))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('depth,c\n"1,234",3\n', "line 2: column 'depth': '1,234' is ambiguous"),
        ('depth,c\n"1,234",3.5\n', "line 2: .* ambiguous"),
        ("depth;c\n1,234;3\n", "line 2: .* ambiguous"),
        ("depth;c\n1.234;3\n", "line 2: .* ambiguous"),
        ("depth,c\n1,5,3,5\n", "line 2: the row has 4 cells"),
        ("depth,c\n1,3\n\n2,n/a\n", "line 4: column 'c': 'n/a' is not a finite number"),
        ("depth,c\nn/a,n/a\n2,3\n", "line 2"),
        ("depth,c\n#N/A,3\n2,3\n", "line 2"),
        ("depth,c\n1,3\n2\n", "line 3: column 'c': the cell is empty"),
        ("depth c\n1 3\n2\n", "line 3: the row has 1 cells"),
        ("depth,c\n1e999,3\n", "line 2: .* not a finite number"),
        ("depth,c\n10²,3\n", "line 2: .* not a finite number"),
        ("depth,c,x\n1,3,(9)\n", "line 2: .* minus sign"),
        ("id,depth,c\nA,1,3\nTotal,1,3\n", "line 3: the row 'Total' is a summary"),
        ("depth,c\n1,3\ndepth,c\n2,3\n", "line 3: the header is repeated"),
        ("1,3\ndepth,c\n2,3\n", "line 1: a row of numbers stands above the header"),
        ('depth,c,note\n1,3,"toe\n2,4,root\n', "line 2: a quotation mark is not closed"),
        ('depth,c,note\n1,3,"\n2,4,"\n', "line 2: a quotation mark is not closed"),
        ("depth (furlong),c\n1,3\n", "line 1: .* 'furlong' is not a known unit"),
        ("depth (MPa),c\n1,3\n", "line 1: .* wrong dimension"),
        ("depth %,c\n1,3\n", "line 1: .* needs one geometry.thickness"),
        ("Units: in, mm\ndepth,c\n1,3\n", "line 2: .* notes above give"),
        ("Crack sizes (inches)\ndepth,c\n1,3\n", "line 1: 'inches' may be the unit"),
        ("depth (in),c\n1,3\n", "'c' has no unit, and column 'depth .in.' is in in"),
        ("Survey in inches\ndepth,c\n1,3\n", "line 1: 'inches' may be the unit"),
        ("depth,c,unit\n1,3,in\n2,4,mm\n", "give in and mm"),
        ("Depths in % of wall\ndepth,c\n1,3\n", "per cent of the wall"),
        ("depth (-),c\n1,3\n", "is a ratio"),
        ("depth,c (-)\n1,3\n", "is a ratio, and a length is needed"),
        ("Units: imperial\ndepth,c\n1,3\n", "line 1 says 'Units: imperial'"),
        ("Units: ksi\ndepth,c\n1,3\n", "line 1 says"),
        ("depth,c\nsee note,see note\n2,3\n", "line 2"),
        ("id,depth,c\nA,1,3,bad\n", "line 2: the row has 4 cells"),
        *[(f"depth;c\n1;3\n{error};3\n", f"line 3: .*'{re.escape(error)}' is not") for error in ERRORS],
        *[(f"depth;c\n{error};3\n1;3\n", "line 2: ") for error in ERRORS],
        ('<?xml version="1.0"?>\n<Flaws><F a="1" c="3"/></Flaws>\n', "this is XML"),
        ('[{"depth": 1, "c": 3}]', "this is JSON"),
        ("depth,a,c\n1,1,3\n", "line 1: .* both give depth"),
        ("depth,c,positon\n1,3,5\n", "line 1: column 'positon' is not known"),
        ("1,3\n2,4\n", "add a header"),
        ("depth,c\n", "no rows"),
        ("", "empty"),
        (bytes(range(256)), "binary"),
        (b"CHANNELS 1\n" * 900 + np.arange(200, dtype="<i2").tobytes(), "binary"),
        (b"CHANNELS 1\n" * 900 + np.array([0, 100] * 200, dtype="<f4").tobytes(), "binary"),
        (b"FORMAT".ljust(9216, b"\0") + np.random.default_rng(1).bytes(9000) + b"END\n" * 900, "binary"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        ("depth,c\n1,3\n".encode("utf-16")[:-1], "line 2: .* not a finite number"),
        ("1 " * 60_000, "line 1: the line is longer"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_refusals_name_the_file_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_cracks(saved(content))


def test_missing_folder_and_oversize(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(text_table, "MAX_BYTES", 10)
    for path, cause in ((tmp_path / "absent", "no such file"), (tmp_path, "folder"), (saved(CLEAN), "limit")):
        with pytest.raises(InputError, match=cause):
            read_cracks(path)


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n-2\n3\n1\n",
        "0,5\n-2\n3\n1\n",
        "0,50\n-2,00\n3,00\n1,00\n",
        "stress\n0,5\n-2,0\n3,0\n1,0\n",
        "Sequence 2\n\n0.5\n-2\n3\n1",
        "Gauge 1 (kPa)\n500\n-2000\n3000\n1000\n",
        "kPa\n500\n-2000\n3000\n1000\n",
        "# Stress in kPa\n500\n-2000\n3000\n1000\n",
        "Wing sequence (another copy)\n0.5\n-2\n3\n1\n",
        "Load (normalised)\n0.5\n-2\n3\n1\n",
        "Stress, MPa\n0,5\n-2,0\n3,0\n1,0\n",
        "Gauge S1\n0.5\n-2\n3\n1\n",
        "Gauge\nkPa\n500\n-2000\n3000\n1000\n",
        "0.5 start\n-2 a gust, then calm\n3\n1\n",
        "2024 survey\n0.5\n-2\n3\n1\n",
        "Units: kPa\n500\n-2000\n3000\n1000\n",
        "0 0.5\n1 -2\n2 3\n3 1\n",
        "Stress history\n0,0.5\n1,-2\n2,3\n3,1\n",
        "Rate,100\nLoad,axial\nTime,Gauge 7\n0,0.5\n1,-2\n2,3\n3,1\n",
        "t,gauge,note\n0,0.5,start\n1,-2,\n2,3,\n3,1,\n",
        "stamp,gauge\n2024-01-01 10:00,0.5\n2024-01-01 10:01,-2\n2024-01-01 10:02,3\n2024-01-01 10:03,1\n",
        "Time\tLoad (kN)\tStress (MPa)\n0\t9\t0.5\n1\t9\t-2\n2\t9\t3\n3\t9\t1\n",
    ],
)
def test_histories(saved, content):
    assert read_history(saved(content)) == pytest.approx([0.5, -2, 3, 1])


@pytest.mark.parametrize("header", ["t,G1 (MPa)", "time (s), G1 (MPa)", "Cycle,S", "gauge,stress"])
def test_two_columns_of_whole_numbers_are_not_one_of_decimal_commas(saved, header):
    assert read_history(saved(f"{header}\n1,5\n2,12\n3,7\n")).tolist() == [5, 12, 7]


@pytest.mark.parametrize("column", ["G2", "g2 (kPa)", 3])
def test_a_chosen_column(saved, column):
    assert read_history(saved("t,G1,G2 (kPa)\n0,1,2000\n1,3,4000\n"), column) == pytest.approx([2, 4])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *[(f"{bad}\n1\n2\n", "line 1: ") for bad in ("NaN", "n/a", "#REF!", "approx. 0.5", "0.5x", '""', "-")],
        ("stress\noops\n1\n2\n", "line 2: "),
        ("stress\n-\n1\n2\n", "line 2: "),
        ("1\n2\nbreak\n3\n4\n", "line 3: "),
        ("1\n2\nstress\n3\n4\n", "line 1: a row of numbers"),
        ("t,G1,G2\n0,1,2\n1,3,4\n", "give `column`"),
        ("0,5\n1,2\n0,7\n", "give `column`"),
        ("Load history\n0 5\n1 2\n2 7\n", "give `column`"),
        ("gauge (x1000)\n1\n2\n", "in 'x1000'"),
        ("load (kN)\n1\n2\n", "in 'kN'"),
    ],
)
def test_no_point_of_a_history_is_lost_or_guessed(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_history(saved(content))


@pytest.mark.parametrize("row", ["{v}", "{i},{v}", "{i};{c};x;", "{i}  {v}", '"{i}:00","{v}"', "{i}\t{c}\t"])
def test_a_long_file_is_read_in_blocks(saved, monkeypatch, row):
    monkeypatch.setattr(text_table, "_BLOCK", 500)
    values = np.random.default_rng(1).normal(size=3000).round(3).tolist()
    header = row.format(i="", v="stress", c="stress").replace(":00", "")
    lines = [header if header[0] == "s" else "time" + header.removeprefix('""')]
    lines += [row.format(i=i, v=v, c=str(v).replace(".", ",")) for i, v in enumerate(values)]
    assert read_history(saved("\n".join(lines))).tolist() == values
    for spoilt in (row.format(i=0, v="1x", c="1x"), lines[1] + ("\t1;2,3" * 2)):
        with pytest.raises(InputError, match="line 2001: "):
            read_history(saved("\n".join([*lines[:2000], spoilt, *lines[2000:]])))


@settings(derandomize=True, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.sampled_from([*'\n\n\n,;\t "#.-%(\x00', "1", "2.5", "1,234", "depth", "c", "stress", "mm"]), max_size=25
    )
)
def test_any_text_is_read_or_refused(saved, parts):
    path = saved("".join(parts))
    for read in (read_history, lambda path: [list(crack.values()) for crack in read_cracks(path)]):
        try:
            values = read(path)
        except InputError:
            continue
        assert np.size(values) and np.isfinite(values).all()


def test_blank_lines_in_a_long_file_keep_their_numbers(saved, monkeypatch):
    monkeypatch.setattr(text_table, "_BLOCK", 500)
    lines = ["depth,c", *["1.5,3"] * 3000]
    assert len(read_cracks(saved("\r\r\n".join(lines)))) == 3000
    lines[2000] = "-1,3"
    with pytest.raises(InputError, match="line 4001: depth must be above 0"):
        read_cracks(saved("\r\r\n".join(lines)))


@settings(derandomize=True, deadline=None, max_examples=300, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from(",; \t"),
    st.lists(st.sampled_from(HEADINGS), max_size=4),
    st.lists(st.lists(st.sampled_from(["0", "1", "2", "3", "2.5", "-4", "100", "", "x"]), max_size=4), max_size=5),
)
def test_every_reader_reads_or_refuses_any_table(saved, separator, header, rows):
    path = saved("\n".join(separator.join(row) for row in (header, *rows)))
    for read in READERS:
        source = Source(path)
        try:
            read(source)
        except InputError:
            continue
        assert source.account().used
