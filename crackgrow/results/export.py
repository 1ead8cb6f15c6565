"""A run's samples as a pandas table, an xarray dataset or a CSV file."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from crackgrow.case.batch import STOP_REASONS
from crackgrow.display.text import csv_text
from crackgrow.display.unit_systems import time_name
from crackgrow.results.files import replacing
from crackgrow.results.flaws import governing_names
from crackgrow.results.raw_run import CODES, FLAG, GOVERNING, INPUT, Record
from crackgrow.results.statistics import is_life

_CSV_CELLS = 2**17
_NAMED = "governing_flaw"


def _variables(record: Record) -> dict[str, tuple[str, str]]:
    """The array and the unit of each exported name. An input that shares a result's name gets a prefix."""
    about = record.description
    inputs = {
        f"inputs.{path}" if path in about.units else path: (INPUT + path, unit)
        for path, unit in about.input_units.items()
    }
    flags = {f"flags.{name}": (FLAG + name, "cycle") for name in about.flag_meanings}
    return inputs | {name: (name, unit) for name, unit in about.units.items()} | {CODES: (CODES, "")} | flags


class _Words(NamedTuple):
    """A column of text, as the place of each cell among the `names`."""

    codes: NDArray[Any]
    names: Sequence[str]


def _words(cells: NDArray[np.str_]) -> _Words:
    names, codes = np.unique(cells, return_inverse=True)
    return _Words(codes, names.tolist())


def _columns(record: Record, start: int, stop: int) -> Iterator[tuple[str, Any, str]]:
    """The name, these rows and the unit of each. An input with a value for each crack becomes a column for each."""
    swept = record.swept(start, stop).values()
    for name, values, axis in zip(record.dimensions(), swept, record.axes.values(), strict=False):
        yield name, values, axis.unit
    yield "sample", np.arange(start, stop) % record.description.samples, ""
    for name, (key, unit) in _variables(record).items():
        values = record.arrays[key][start:stop]
        if values.ndim == 2:
            yield from ((name.replace(".", f".{crack}.", 1), column, unit) for crack, column in enumerate(values.T))
        else:
            yield name, _Words(values, STOP_REASONS) if key == CODES else values, unit
        if key == GOVERNING:
            yield _NAMED, _words(governing_names(record, slice(start, stop))), unit
        for word in list(record.description.cycles_per)[:1] if is_life(key) else ():
            yield time_name(name), record.description.calendar.time(values), word


def frame(record: Record, start: int, stop: int) -> Any:
    """These rows."""
    import pandas as pd

    table, units = {}, {}
    for name, values, unit in _columns(record, start, stop):
        if isinstance(values, _Words):
            values = pd.Categorical.from_codes(values.codes, list(values.names)).remove_unused_categories()
        table[name], units[name] = values, unit
    made = pd.DataFrame(table, index=pd.RangeIndex(start, stop))
    made.attrs["units"] = {name: unit for name, unit in units.items() if name != "sample"}
    return made


def dataset(record: Record) -> Any:
    """Each sweep is a labelled dimension."""
    import xarray as xr

    dimensions, variables = record.dimensions(), {}
    for name, (key, unit) in _variables(record).items():
        values = record.arrays[key][:]
        values = np.array(STOP_REASONS)[values] if key == CODES else values
        shaped = values.reshape(record.shape + values.shape[1:])
        variables[name] = ([*dimensions, "crack"][: shaped.ndim], shaped, {"units": unit or "1"})
        if key == GOVERNING:
            named = governing_names(record, slice(0, record.rows)).reshape(record.shape)
            variables[_NAMED] = (dimensions, named, {"units": "1"})
    axes = zip(dimensions, record.axes.values(), strict=False)
    about = record.description
    return xr.Dataset(
        variables,
        {name: (name, axis.values, {"units": axis.unit or "1"}) for name, axis in axes},
        {"title": about.title, "analysis": about.analysis, "seed": about.seed, "crackgrow_version": about.version},
    )


def _cell(text: str) -> bytes:
    text = csv_text(text)
    return ('"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text).encode()


def _cells(column: Any) -> bytes | list[bytes]:
    """One alone, if all are the same."""
    if not isinstance(column, _Words) and column.dtype.kind == "U":
        column = _words(column)
    values = column.codes if isinstance(column, _Words) else column
    bits = values.view(f"u{values.itemsize}")
    is_constant = (bits == bits[0]).all()
    values = values[:1] if is_constant else values
    if isinstance(column, _Words):
        cells = np.array([_cell(name) for name in column.names], object)[values].tolist()
    else:
        # The shortest digits that read back as the same number, ten times as fast as Python finds them.
        text = to_json(values.tolist())[1:-1]
        cells = (text if np.isfinite(values).all() else text.replace(b"NaN", b"").replace(b"Infinity", b"inf")).split(
            b","
        )
    return cells[0] if is_constant else cells


def _lines(record: Record, start: int, stop: int) -> bytes:
    pieces: list[Any] = []
    columns = (_cells(values) for _, values, _ in _columns(record, start, stop))
    for is_constant, run in groupby(columns, lambda cells: isinstance(cells, bytes)):
        cells: list[Any] = list(run)
        pieces += [[b",".join(cells)] * (stop - start)] if is_constant else cells
    return b"\n".join(map(b",".join, zip(*pieces, strict=True))) + b"\n"


def write_csv(record: Record, path: Path, force: bool) -> None:
    """In blocks, with units in the header. The file appears only when it is whole."""
    header = [f"{name} [{unit}]" if unit and not is_life(name) else name for name, _, unit in _columns(record, 0, 1)]
    step = max(_CSV_CELLS // len(header), 64)
    with replacing(path, force) as scratch, scratch.open("wb") as file:
        file.write(b",".join(map(_cell, header)) + b"\n")
        for start in range(0, record.rows, step):
            file.write(_lines(record, start, min(start + step, record.rows)))
