"""Checks the arrays that a caller gives for a population."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.advice import hint
from crackgrow.case.attachments import DataFile
from crackgrow.case.base import Case
from crackgrow.case.input_tables import read_inputs
from crackgrow.case.numbers import Quantity
from crackgrow.case.time_units import counting_in
from crackgrow.errors import InputError
from crackgrow.tables.source import Source, is_frame, is_table

SAMPLES_FOR_CAUTIONS = 64


def _as_floats(path: str, given: Any, quantity: Quantity, case: Case) -> NDArray[np.float64]:
    if type(given) is np.ndarray and given.dtype == np.float64:
        return given
    try:
        with counting_in(case.cycles_per or None):
            return quantity.to_array(given)
    except ValueError as error:
        raise InputError(f"inputs: {path}: {error}") from None


def _match_labels(arrays: dict[str, NDArray[np.float64]], labelled: Mapping[str, Any]) -> None:
    """Puts the arrays that came from pandas or xarray in the order of the first, along each axis."""
    dims = {path: each.dims for path, each in labelled.items() if hasattr(each, "dims")}
    along = {each[0] for each in dims.values() if len(each) == 1}
    if len(along) > 1:
        raise InputError(f"inputs: they run along {' and '.join(sorted(map(str, along)))}; stack those into one")
    firsts: dict[int, tuple[str, Any]] = {}
    for path, given in labelled.items():
        if path in dims and given.ndim == 2 and dims[path][1] in (along or {"sample", "samples"}):
            given, arrays[path] = given.T, arrays[path].T
        for axis, labels in enumerate(map(given.get_index, given.dims) if path in dims else given.axes):
            other, first = firsts.setdefault(axis, (path, labels))
            if labels.equals(first) or len(labels) != len(first):
                continue
            order = labels.get_indexer(first) if labels.is_unique and first.is_unique else np.array([-1])
            if order.min() < 0:
                raise InputError(f"inputs: {path} and {other} have different labels; give arrays to pair by place")
            arrays[path] = arrays[path].take(order, axis)


def from_table(case: Case, inputs: Any, columns: Any = None) -> tuple[Case, Any, Any]:
    """The case, the inputs and a frame's index. Inputs in a file or a frame are read, and recorded in the case."""
    records = [record for record in case.data_files or () if record.key != "inputs"]
    # A series is one sample: its index holds the paths.
    is_read = is_table(inputs) and getattr(inputs, "ndim", 2) == 2
    index = inputs.index if is_read and is_frame(inputs) else None
    if is_read:
        # Without its folder, so that a run can be resumed from another.
        name = None if is_frame(inputs) else Path(inputs).name
        source = Source(inputs, columns, name=name, how="`columns` (--column PATH=HEADING)")
        inputs = read_inputs(source, case.input_quantities())
        records.append(DataFile.of("inputs", source))
    elif columns:
        raise InputError("columns: names the columns of a table of inputs, and there is none")
    if tuple(records) != (case.data_files or ()):
        case = case.model_copy(update={"data_files": tuple(records) or None})
    return case, inputs, index


def check_inputs(
    case: Case, inputs: Any, quantities: Mapping[str, Quantity] | None = None
) -> dict[str, NDArray[np.float64]]:
    """Float arrays of equal length by exact path. Arrays that are float already are not copied."""
    if inputs is None:
        return {}
    if not hasattr(inputs, "items"):
        raise InputError(f"inputs: expected a mapping of dotted paths to arrays, not {type(inputs).__name__}")
    quantities = quantities or case.input_quantities()
    arrays: dict[str, NDArray[np.float64]] = {}
    labelled = {}
    for key, given in inputs.items():
        path = key if key in quantities else {path.lower(): path for path in quantities}.get(str(key).strip().lower())
        if path is None:
            raise InputError(f"inputs: unknown path '{key}'; {hint(str(key), quantities)}")
        if path in arrays:
            raise InputError(f"inputs: {path} is given twice, in different letter case")
        array = arrays[path] = _as_floats(path, given, quantities[path], case)
        if type(given) is not np.ndarray and array.ndim and hasattr(given, "attrs") and hasattr(given, "to_numpy"):
            labelled[path] = given
        most, items = quantities[path].most_items, path.partition(".")[0]
        if array.ndim > 1 + bool(most):
            wanted = f"(samples, {items})" if most else "(samples,)"
            raise InputError(f"inputs: {path}: expected shape {wanted}, not {array.shape}")
        if array.size == 0:
            raise InputError(f"inputs: {path}: is empty")
    if labelled:
        _match_labels(arrays, labelled)
    for path, array in arrays.items():
        if array.ndim == 2 and array.shape[1] > (most := quantities[path].most_items):
            raise InputError(f"inputs: {path}: a sample may have at most {most:,} {path.partition('.')[0]}")
    lengths = {path: len(array) for path, array in arrays.items() if array.ndim}
    widths = {path: np.atleast_1d(array)[0].size for path, array in arrays.items() if quantities[path].most_items}
    for what, sizes in ("samples", lengths), (next(iter(widths), "").partition(".")[0], widths):
        if len(set(sizes.values())) > 1:
            listed = ", ".join(f"{path} has {size}" for path, size in sizes.items())
            raise InputError(f"inputs: the numbers of {what} differ: {listed}")
    samples = max(lengths.values(), default=1)
    return {path: array if array.ndim else np.full(samples, array) for path, array in arrays.items()}
