"""Turns the sheets of an xlsx workbook into tab-separated text that says what the sheet shows, one line a row."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell

# The public reader fills in every cell that a sheet leaves out, and tells of neither merges nor formulas with values.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from crackgrow import units
from crackgrow.errors import InputError
from crackgrow.tables.cells import unambiguous

MAX_UNPACKED_BYTES = 256 << 20
# Excel's own limit.
MAX_ROWS = 1 << 20
MAX_CELLS = 50_000_000
# Further right than this, empty columns are left out.
_NUMBERED_COLUMNS = 256
_LONGEST_CELL = 1000
_NOT_CALCULATED = "=(formula not calculated; open and save it)"
# The digits of a number format, the commas that each divide by 1,000, and what is shown after them.
_FORMAT = re.compile(r'(?:"[^"]*"|\\.|\[[^\]]*\]|[^0#?"\\\[])*[0#?](?:[0#?.,/ ]*[0#?])?(?:[eE][-+]0+)?\.?(,*)(.*)')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|(;.*)|(.)')

Cells = dict[int, dict[int, str]]


class Sheet(NamedTuple):
    """A sheet that holds anything."""

    text: str
    is_hidden: bool


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        return super().parse_cell(element) | {"is_formula": element.find(FORMULA_TAG) is not None}


@lru_cache(maxsize=1024)
def _shown_as(number_format: str) -> tuple[float, str]:
    """What a format multiplies a number by, and the unit that it writes after it."""
    match = _FORMAT.fullmatch(number_format.replace("General", "0"))
    if not match:
        return 1.0, ""
    parts = _LITERAL.findall(match[2])
    suffix = "".join(quoted + escaped + currency + plain for quoted, escaped, currency, _, plain in parts).strip()
    size = (100.0 if any(plain == "%" for *_, plain in parts) else 1.0) / 1000 ** len(match[1])
    if (size, suffix) in ((1, ""), (1e-3, "k"), (1e-3, "K"), (1e-6, "M")):
        return 1.0, ""
    return size, suffix if units.is_unit(suffix) else f"{suffix or 'thousands'} (by its number format)"


def _text(sheet: Any, cell: dict[str, Any], is_stale: bool) -> str:
    value = cell["value"]
    # A formula that gave "" is blank on purpose. A library that calculates nothing stores nothing, or 0.
    if cell["is_formula"] and (cell["data_type"] != "str" if value is None else is_stale and value == 0):
        return _NOT_CALCULATED
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else " ".join(str(value)[:_LONGEST_CELL].split())
    size, unit = _shown_as(ReadOnlyCell(sheet, 0, 0, None, style_id=cell["style_id"] or 0).number_format)
    return f"{unambiguous(float(f'{value * size:.15g}'))} {unit}" if unit else unambiguous(value)


def _fill_merged(cells: Cells, merges: list[Any]) -> None:
    """A merged cell stands in every place that it covers, unless it is a title across the whole table."""
    last_row, filled = max(cells), 0
    for merge in merges:
        if not (text := cells.get(merge.min_row, {}).get(merge.min_col)):
            continue
        below = cells.get(merge.max_row + 1, {})
        heads_some = any(not merge.min_col <= place <= merge.max_col for place in below)
        is_title = len(cells[merge.min_row]) == 1 and not (heads_some and merge.min_col in below)
        if is_title and merge.max_col > merge.min_col:
            continue
        rows, places = range(merge.min_row, min(merge.max_row, last_row) + 1), range(merge.min_col, merge.max_col + 1)
        if (filled := filled + len(rows) * len(places)) > MAX_CELLS / 10:
            raise InputError(f"more than {MAX_CELLS // 10:,} cells are merged; save it as CSV")
        for row in rows:
            cells.setdefault(row, {}).update(dict.fromkeys(places, text))


def _cells(sheet: Any, is_stale: bool) -> Cells:
    """Those that hold anything, by row and column."""
    book, cells = sheet.parent, {}
    with sheet._get_source() as source:
        parser = _Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)
        for number, row in parser.parse():
            if filled := {cell["column"]: text for cell in row if (text := _text(sheet, cell, is_stale))}:
                cells[number] = filled
    if cells and max(cells) > MAX_ROWS:
        raise InputError(f"sheet {sheet.title} has a cell beyond row {MAX_ROWS:,}")
    if cells and parser.merged_cells:
        _fill_merged(cells, parser.merged_cells.mergeCell)
    return cells


def _as_text(cells: Cells) -> str:
    kept = sorted(set(range(1, _NUMBERED_COLUMNS + 1)).union(*cells.values()))
    widths = {place: at + 1 for at, place in enumerate(kept)}
    if sum(widths[max(row)] for row in cells.values()) > MAX_CELLS:
        raise InputError(f"a sheet spans more than {MAX_CELLS:,} cells; save the table alone as CSV")
    buffer = io.StringIO()
    rows = (cells.get(number) for number in range(1, max(cells) + 1))
    csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows(
        [row.get(place, "") for place in kept[: widths[max(row)]]] if row else [] for row in rows
    )
    return buffer.getvalue()


def _sheets(data: bytes) -> dict[str, Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB; save it as CSV")
    book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    # openpyxl reports this flag as set wherever it is absent.
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    is_stale = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)
    found = ((sheet, _cells(sheet, is_stale)) for sheet in book.worksheets)
    return {sheet.title: Sheet(_as_text(cells), sheet.sheet_state != "visible") for sheet, cells in found if cells}


def read_sheets(data: bytes, path: Path) -> dict[str, Sheet]:
    """By name."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            return _sheets(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{path}: this is not an xlsx workbook, or it is damaged ({error})") from None
