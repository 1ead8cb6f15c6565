"""Puts a run into a results file, and takes it out again. docs/file-format.md describes the layout."""

import hashlib
import json
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from crackgrow.case import registry
from crackgrow.case.attachments import attach
from crackgrow.case.base import Case
from crackgrow.case.batch import STOP_REASONS, Rows
from crackgrow.case.problems import explain
from crackgrow.errors import InputError
from crackgrow.results.hdf5 import migrations
from crackgrow.results.hdf5.datasets import StoredArray, add_dataset, add_dimension, reading, reserve_dataset, signature
from crackgrow.results.raw_run import CODES, FLAG, INPUT, Description, Record, Remarks
from crackgrow.results.result import Result
from crackgrow.results.tallies import Findings, strict
from crackgrow.studies.sampling.plan import Axis
from crackgrow.version import __version__

# A longer list of numbers in a case becomes a dataset.
_LONGEST_LIST = 256
# The arrays of a smaller file are read at once, so that the result outlives the file.
_EAGER_BYTES = 2**26
# A stored case has no folder to read from.
_NO_FILES = {"folder": None}


class PackedCase(NamedTuple):
    """`text` is JSON, in which {"dataset": "case_data/0"} stands for the first of the arrays."""

    text: str
    arrays: list[NDArray[Any]]
    # What was taken for each key that the case leaves out, by dotted path.
    defaults: dict[str, Any]


def pack_case(case: Case) -> PackedCase:
    """As a file keeps it."""
    arrays: list[NDArray[Any]] = []

    def pack(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: pack(item) for key, item in value.items()}
        if isinstance(value, list | tuple | np.ndarray):
            if len(value) > _LONGEST_LIST and isinstance(value[0], float | np.floating):
                array = np.asarray(value)
                if array.dtype.kind == "f":
                    arrays.append(np.ascontiguousarray(array))
                    return {"dataset": f"case_data/{len(arrays) - 1}"}
            return [pack(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    text = json.dumps(pack(case.model_dump(exclude_none=True)), default=str)
    return PackedCase(text, arrays, case.resolved_defaults())


def _stored_case(attributes: Mapping[str, Any], arrays: Mapping[str, Any] | None) -> dict[str, Any]:
    """Without `arrays`, the long ones are left unread."""

    def unpack(table: dict[str, Any]) -> Any:
        return arrays[table["dataset"]][:] if arrays and isinstance(table.get("dataset"), str) else table

    return json.loads(attributes["case"], object_hook=unpack)


def _unpack_case(path: Path, attributes: Mapping[str, Any], arrays: Mapping[str, Any]) -> Case:
    """A default that has changed since the run is written into the case."""
    try:
        stored = _stored_case(attributes, arrays)
        migrations.upgrade_case(stored, attributes["format_version"])
        case = Case.model_validate(stored, context=_NO_FILES)
        then, now = json.loads(attributes.get("defaults", "{}")), case.resolved_defaults()
        changed = {key: value for key, value in then.items() if value != now.get(key)}
        for key, value in changed.items():
            migrations.pin(stored, key, value)
        return Case.model_validate(stored, context=_NO_FILES) if changed else case
    except ValidationError as error:
        raise InputError(f"{path}: its case cannot be read by this version: {explain(error)}") from None
    except (json.JSONDecodeError, KeyError) as error:
        raise InputError(f"{path}: its case is damaged ({error})") from None


def _check_names_no_file(path: Path, attributes: Mapping[str, Any]) -> None:
    """The case is validated only when it is asked for, and this cannot wait till then."""
    stored = _stored_case(attributes, None)
    try:
        attach(stored, registry.named(stored["analysis"]).schema.attachments, **_NO_FILES)
    except InputError as error:
        raise InputError(f"{path}: its case cannot be used: {error}") from None


def identify(packed: PackedCase, given: Mapping[str, NDArray[Any]], *settings: Any) -> str:
    """A digest of all that decides a run's results."""
    shapes = sorted((path, array.shape) for path, array in given.items())
    digest = hashlib.sha256(json.dumps([packed.text, shapes, settings, __version__]).encode())
    for array in [*packed.arrays, *(given[path] for path in sorted(given))]:
        for start in range(0, len(array), 2**16):
            digest.update(np.ascontiguousarray(array[start : start + 2**16]).data)
    return digest.hexdigest()


def _attributes(about: Description, name: str) -> dict[str, Any]:
    if name == CODES:
        codes = np.arange(len(STOP_REASONS), dtype=np.uint8)
        return {"units": "1", "flag_values": codes, "flag_meanings": " ".join(STOP_REASONS)}
    if name.startswith(FLAG):
        return {"units": "cycle", "long_name": about.flag_meanings[name.removeprefix(FLAG)]}
    return {
        "units": (about.input_units[name.removeprefix(INPUT)] if name.startswith(INPUT) else about.units[name]) or "1"
    }


def _storable(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(h5py.string_dtype()) if array.dtype.kind == "U" else array


def _restored(dataset: Any) -> NDArray[Any]:
    return dataset.asstr()[:].astype(str) if dataset.dtype == "O" else dataset[:]


def lay_out(record: Record, rows: int, file: Any) -> dict[str, tuple[int, str, tuple[int, ...]]]:
    """Reserves room for `rows` of each array, given a record of any one chunk."""
    dimensions, reserved = record.dimensions(), {}
    file.create_group(INPUT)
    for name, (path, axis) in zip(dimensions, record.axes.items(), strict=False):
        add_dataset(file, name, _storable(axis.values), [name], {"units": axis.unit or "1"})
        swept = file[INPUT].create_dataset(path, data=_storable(axis.values))
        swept.attrs["units"] = axis.unit or "1"
        swept.dims[0].attach_scale(file[name])
    if "sample" in dimensions:
        add_dimension(file, "sample", record.description.samples)
    for name, array in record.arrays.items():
        shape = record.shape + array.shape[1:]
        names = [*dimensions, "crack"][: len(shape)]
        offset = reserve_dataset(file, name, shape, array.dtype, names, _attributes(record.description, name))
        reserved[name] = offset, array.dtype.str, (rows, *array.shape[1:])
    return reserved


def _add_json(group: Any, name: str, value: Any) -> None:
    add_dataset(group, name, np.frombuffer(json.dumps(value).encode(), np.uint8), [f"{name}_byte"])


def complete(record: Record, found: Findings, packed: PackedCase, file: Any) -> None:
    """Adds all but the arrays of samples."""
    about = record.description
    file.attrs.update(case=packed.text, crackgrow_version=about.version, seed=about.seed, analysis=about.analysis)
    file.attrs["defaults"] = json.dumps(packed.defaults)
    for index, array in enumerate(packed.arrays):
        add_dataset(file.require_group("case_data"), str(index), array, [f"row_{index}"])
    if about.flaw_names:
        add_dataset(file, "flaw_names", _storable(np.array(about.flaw_names)), ["flaw"])
    for name, rows in record.tables.items():
        group = file.require_group("tables").create_group(name)
        add_dataset(group, "samples", record.kept, ["kept"])
        add_dataset(group, "offsets", rows.offsets, ["boundary"])
        for key, column in rows.columns.items():
            add_dataset(group, key, _storable(column), ["row"], {"units": rows.units.get(key) or "1"})
    statistics = file.create_group("statistics")
    for name, curve in found.curves.items():
        unit = about.units[about.result] if name == "level" else ""
        add_dataset(statistics, name, curve, ["point", "bin" if name == "count" else "step"], {"units": unit or "1"})
    contents = {
        "description": asdict(about),
        "axes": {path: axis.unit for path, axis in record.axes.items()},
        "tables": {
            name: {key: rows.units.get(key, "") for key in rows.columns} for name, rows in record.tables.items()
        },
        "kept": record.kept.tolist(),
        "remarks": asdict(record.remarks),
        "further": strict(record.further),
        "facts": found.facts,
    }
    _add_json(statistics, "contents", contents)


def _read_table(group: Any, units: dict[str, str]) -> Rows:
    return Rows(group["offsets"][:], {key: _restored(group[key]) for key in units}, units)


def read_result(path: Path) -> tuple[Record, Callable[[], Case], Findings]:
    """The parts of a result."""
    with reading(path) as file:
        stamp = signature(path)
        _check_names_no_file(path, file.attrs)

        def flat(name: str, leading: int) -> Any:
            dataset = file[name]
            shape = (math.prod(dataset.shape[:leading]), *dataset.shape[leading:])
            if stamp[0] < _EAGER_BYTES or dataset.id.get_offset() is None:
                return dataset[...].reshape(shape)
            return StoredArray(path.resolve(), dataset.id.get_offset(), dataset.dtype, shape, stamp)

        statistics = file["statistics"]
        contents = json.loads(statistics["contents"][:].tobytes())
        migrations.upgrade_contents(contents, file.attrs["format_version"])
        about = Description(**contents["description"])
        names = [*about.units, CODES, *(FLAG + n for n in about.flag_meanings), *(INPUT + p for p in about.input_units)]
        leading = file[CODES].ndim
        record = Record(
            about,
            {name: Axis(_restored(file[INPUT + name]), unit) for name, unit in contents["axes"].items()},
            {name: flat(name, leading) for name in names},
            Remarks(**contents["remarks"]),
            np.array(contents["kept"], dtype=np.int64),
            {name: _read_table(file["tables"][name], units) for name, units in contents["tables"].items()},
            contents["further"],
            file=path.absolute(),
        )
        curves = {
            name: statistics[name][:]
            for name in ("level", "probability", "lower", "upper", "count")
            if name in statistics
        }
        data = {
            f"case_data/{name}": flat(f"case_data/{name}", 1) for name in file.get("case_data", ()) if name.isdigit()
        }
        return record, partial(_unpack_case, path, dict(file.attrs), data), Findings(contents["facts"], curves)


def open_result(path: str | os.PathLike[str]) -> Result:
    """`crackgrow.open(path)` gives the `Result` in a file that `run` wrote.

    The samples of a large file are read only when they are asked for.
    """
    return Result(*read_result(Path(path)))
