"""A run's samples as a pandas table, an xarray dataset or a CSV file."""

from pathlib import Path
from typing import Any

import numpy as np

from crackgrow.case.batch import STOP_REASONS
from crackgrow.display.text import csv_text
from crackgrow.display.unit_systems import time_name
from crackgrow.results.files import replacing
from crackgrow.results.flaws import governing_names
from crackgrow.results.raw_run import CODES, FLAG, GOVERNING, INPUT, Record
from crackgrow.results.statistics import is_life

_CSV_CELLS = 2**20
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


def frame(record: Record, start: int, stop: int) -> Any:
    """These rows. An input with a value for each crack becomes a column for each."""
    import pandas as pd

    table: dict[str, Any] = dict(zip(record.dimensions(), record.swept(start, stop).values(), strict=False))
    units = {name: axis.unit for name, axis in zip(table, record.axes.values(), strict=True)}
    table["sample"] = np.arange(start, stop) % record.description.samples
    for name, (key, unit) in _variables(record).items():
        values = record.arrays[key][start:stop]
        if key == CODES:
            columns = {name: pd.Categorical.from_codes(values, list(STOP_REASONS)).remove_unused_categories()}
        elif values.ndim == 2:
            columns = {name.replace(".", f".{crack}.", 1): column for crack, column in enumerate(values.T)}
        else:
            columns = {name: values}
        if key == GOVERNING:
            columns[_NAMED] = pd.Categorical(governing_names(record, slice(start, stop)))
        table |= columns
        units |= dict.fromkeys(columns, unit)
        for word, rate in list(record.description.cycles_per.items())[:1] if is_life(key) else ():
            table[time_name(name)], units[time_name(name)] = values / rate, word
    made = pd.DataFrame(table, index=pd.RangeIndex(start, stop))
    made.attrs["units"] = units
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


def write_csv(record: Record, path: Path, force: bool) -> None:
    """In blocks, with units in the header. The file appears only when it is whole."""
    step = max(_CSV_CELLS // frame(record, 0, 1).shape[1], 1)
    with replacing(path, force) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        for start in range(0, record.rows, step):
            table = frame(record, start, min(start + step, record.rows))
            units = table.attrs["units"]
            if _NAMED in table:
                table[_NAMED] = table[_NAMED].map(csv_text)
            header = [f"{name} [{units[name]}]" if units.get(name) and not is_life(name) else name for name in table]
            table.to_csv(file, header=header if start == 0 else False, index=False, lineterminator="\n")
