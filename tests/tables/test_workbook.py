import datetime
import zipfile

import openpyxl
import pytest

from crackgrow.errors import InputError
from crackgrow.growth.readers.blocks import read_blocks
from crackgrow.growth.readers.cracks import read_cracks
from crackgrow.growth.readers.history import read_history
from crackgrow.tables.source import Source

KSI = 6.894757293
SHEET = "xl/worksheets/sheet2.xml"


def ranges(path):
    return [block["membrane_range"] for block in read_blocks(Source(path))]


def edited(path, edit):
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save(path)
    return path


def with_xml(path, part, old, new):
    """The workbook as another program would have written it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text.replace(old, new) if name == part else text)
    return path


def test_a_table_among_titles_and_other_sheets(workbook):
    rows = [["Survey"], [], [None, "Depth", "Half length"], [None, "1,5", 3], [], [None, 2.125, 4]]
    found = read_cracks(Source(workbook(Notes=[["Inspected", 2024]], Cracks=rows)))
    assert found == [{"depth": 1.5, "half_length": 3}, {"depth": 2.125, "half_length": 4}]


def test_one_of_several_sheets_must_be_named(workbook):
    path = workbook(North=[["range", "n"], [1, 2]], South=[["range", "n"], [3, 4]])
    with pytest.raises(InputError, match="North, South each hold a table"):
        ranges(path)
    assert ranges(f"{path}#south") == [3]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(workbook, state):
    path = workbook(Old=[["range", "n"], [30, 2]], Loads=[["Schwingbreite", "Anzahl"], [60, 4]])
    edited(path, lambda book: setattr(book["Old"], "sheet_state", state))
    with pytest.raises(InputError, match=r"#Loads.*no column gives"):
        ranges(path)
    assert ranges(f"{path}#Old") == [30]


def test_a_formula_counts_only_if_a_spreadsheet_calculated_it(workbook):
    path = workbook(Loads=[["range", "n"], [60, 2], ["=A2-60", 5]])
    for stored in (path, lambda: with_xml(path, SHEET, "</f><v />", "</f><v>0</v>")):
        with pytest.raises(InputError, match=r"line 3: .*formula not calculated"):
            ranges(stored() if callable(stored) else stored)
    assert ranges(with_xml(path, "xl/workbook.xml", ' fullCalcOnLoad="1"', "")) == [60, 0]


@pytest.mark.parametrize(
    ("number_format", "value", "expected"),
    [
        ('0.0" ksi"', 10, 10 * KSI),
        (r"0.0\ \k\s\i;[Red]\-0.0", 10, 10 * KSI),
        ('General" psi"', 1e4, 10 * KSI),
        ("#,##0 [$kPa]", 6e4, 60),
        ('0.0,," MPa"', 6e7, 60),
        ('0.00E+00" Pa"', 6e7, 60),
        ('#,##0,"k"', 60, 60),
        ('"Δσ = "0.0', 60, 60),
        ('_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', 60, 60),
        ("# ?/?", 60, 60),
        ("@", 60, 60),
    ],
)
def test_a_number_is_read_with_the_unit_that_its_format_shows(workbook, number_format, value, expected):
    assert ranges(workbook({"A2": number_format}, Loads=[["range", "n"], [value, 2]])) == [pytest.approx(expected)]


@pytest.mark.parametrize("number_format", ['0" tsf"', "#,##0,"])
def test_a_format_that_is_not_understood_is_refused(workbook, number_format):
    with pytest.raises(InputError, match="by its number format"):
        ranges(workbook({"A2": number_format}, Loads=[["range", "n"], [6000, 2]]))


def test_a_cell_shown_as_percent_is_scaled_once(workbook):
    path = workbook({"A2": "0.0%", "A3": '0"%"'}, Data=[["load (%)"], [0.5], [80]])
    assert read_history(Source(path)).values.tolist() == pytest.approx([50, 80])


@pytest.mark.parametrize(
    ("rows", "merges"),
    [
        ([["Stress (ksi)", None, "Cycles"], ["Max", "Min"], [10, 2, 5], [9, 2, 5]], "A1:B1 C1:C2"),
        ([["Stress (ksi)"], ["Max", "Min", "Cycles"], [10, 2, 5], [9, 2, 5]], "A1:B1"),
        ([["Max", "Min", "Cycles"], ["ksi"], [10, 2, 5], [9, 2, 5]], "A2:B2 C1:C2"),
        ([["Wing root"], ["Max (ksi)", "Min (ksi)", "Cycles"], [10, 2, 5], [9]], "A1:C1 B3:B4 C3:C4"),
    ],
)
def test_a_merged_cell_holds_for_all_that_it_covers(workbook, rows, merges):
    path = edited(workbook(Loads=rows), lambda book: [book["Loads"].merge_cells(each) for each in merges.split()])
    assert ranges(path) == pytest.approx([8 * KSI, 7 * KSI])


def test_a_merged_sizing_error_is_not_blank_below_its_first_row(workbook):
    path = workbook(Flaws=[["a", "c", "Sizing error"], [1, 2, 0.5], [1, 2], [1, 2, 2]])
    found = read_cracks(Source(edited(path, lambda book: book["Flaws"].merge_cells("C2:C3"))))
    assert [crack["sizing_error"] for crack in found] == [0.5, 0.5, 2]


@pytest.mark.parametrize(
    "first", [datetime.datetime(2025, 2, 3, 18), datetime.timedelta(hours=18)], ids=["dates", "durations"]
)
def test_times_in_cells_give_the_duration(workbook, first):
    rows = [[first + datetime.timedelta(hours=6 * at), value] for at, value in enumerate([5, 9, 3, 8])]
    assert read_history(Source(workbook(Log=[["Time", "Stress"], *rows]))).duration == 18 * 3600


@pytest.mark.parametrize(
    ("old", "new"),
    [("</sheetData>", '<row r="1000000000"><c r="A1000000000"/></row></sheetData>'), ("</row>", '<c r="XFD1"/></row>')],
)
def test_far_empty_cells_cost_nothing(workbook, old, new):
    path = workbook(Loads=[["range", "n"], *[[60, 2]] * 3000])
    assert ranges(with_xml(path, SHEET, old, new)) == [60] * 3000


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ('<row r="1000000000"><c r="A1000000000"><v>1</v></c></row></sheetData>', "beyond row 1,048,576"),
        (
            '<row r="900000"><c r="A900000"><v>1</v></c></row></sheetData>'
            '<mergeCells><mergeCell ref="B2:XFD900000"/></mergeCells>',
            "cells are merged",
        ),
    ],
)
def test_a_sheet_past_a_limit_is_refused(workbook, new, message):
    with pytest.raises(InputError, match=message):
        ranges(with_xml(workbook(Loads=[["range", "n"], [60, 2]]), SHEET, "</sheetData>", new))
