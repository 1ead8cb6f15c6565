"""Turns the sheets of an xlsx workbook into tab-separated text, one line a row."""

import csv
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from crackgrow.errors import InputError
from crackgrow.tables.cells import unambiguous

MAX_UNPACKED_BYTES = 256 << 20


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else " ".join(str(value).split())
    shown_as_percent = "%" in cell.number_format.replace('"%"', "").replace('" %"', "").replace("\\%", "")
    return f"{value * 100:.15e} %" if shown_as_percent else unambiguous(value)


def _rows(data: bytes, formulas: bool) -> dict[str, list[list[str]]]:
    from openpyxl import load_workbook

    sheets = {}
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas).worksheets:
        sheet.reset_dimensions()  # some programs write a wrong size, which would cut rows off
        sheets[sheet.title] = [
            ["=" if cell.data_type == "f" else _unless_blank_result(cell) for cell in row] for row in sheet.iter_rows()
        ]
    return sheets


def _unless_blank_result(cell: Any) -> str:
    # A formula that gave "" is blank on purpose; the space tells it from one that was never calculated.
    return " " if cell.value is None and cell.data_type == "str" else _text(cell)


def _calculated(data: bytes) -> dict[str, list[list[str]]]:
    sheets = _rows(data, formulas=True)
    if any("=" in row for rows in sheets.values() for row in rows):
        for name, rows in _rows(data, formulas=False).items():
            for row, values in zip(sheets[name], rows, strict=True):
                row[:] = [new or (old and "=(formula not calculated)") for old, new in zip(row, values, strict=True)]
    return sheets


def read_sheets(data: bytes, path: Path) -> dict[str, str]:
    """The text of each sheet that holds anything, by name."""
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            sheets = _calculated(data) if unpacked <= MAX_UNPACKED_BYTES else None
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{path}: this is not an xlsx workbook, or it is damaged ({error})") from None
    if sheets is None:
        raise InputError(f"{path}: the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB; save it as CSV")
    texts = {}
    for name, rows in sheets.items():
        if any(map(any, rows)):
            buffer = io.StringIO()
            csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows(row if any(row) else [] for row in rows)
            texts[name] = buffer.getvalue()
    return texts
