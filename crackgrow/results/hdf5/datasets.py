"""The HDF5 results format: datasets with units and dimension scales, laid out as netCDF-4 readers expect."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from crackgrow.errors import InputError

FORMAT = "crackgrow results"
FORMAT_VERSION = 2
# netCDF-4's mark of a dimension that has no coordinate values, and so takes no space.
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable.%10d"
# A scale lists its datasets in one attribute, which is rewritten for each and is full at 4,000. In a group of more
# datasets than this, the later ones name their scales without being listed there, which is all that readers need.
_MOST_ATTACHED = 256


def add_dataset(
    group: Any, name: str, data: Any, dimensions: Sequence[str], attributes: Mapping[str, Any] | None = None
) -> Any:
    """Writes an array. It is its own dimension scale if its only dimension has its name."""
    dataset = group.create_dataset(name, data=data)
    dataset.attrs.update({"units": "1", **(attributes or {})})
    if list(dimensions) == [name]:
        dataset.make_scale(name)
    else:
        _attach_scales(dataset, dimensions)
    return dataset


def reserve_dataset(
    file: Any, name: str, shape: Sequence[int], dtype: Any, dimensions: Sequence[str], attributes: Mapping[str, Any]
) -> int:
    """Sets aside one unbroken run of bytes for an array, without filling it. Returns where it starts."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    properties.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    dataset = file.create_dataset(name, tuple(shape), dtype, dcpl=properties)
    dataset.attrs.update(attributes)
    _attach_scales(dataset, dimensions)
    return dataset.id.get_offset()


def add_dimension(group: Any, name: str, size: int) -> Any:
    """A dimension that only counts."""
    scale = group.create_dataset(name, (size,), "f4")
    scale.attrs["units"] = "1"
    scale.make_scale(_BARE_DIMENSION % size)
    return scale


def _attach_scales(dataset: Any, dimensions: Sequence[str]) -> None:
    scales = []
    for name, size in zip(dimensions, dataset.shape, strict=True):
        scale = next((g[name] for g in (dataset.file, dataset.parent) if _is_scale(g.get(name))), None)
        scales.append(add_dimension(dataset.parent, name, size) if scale is None else scale)
    if len(dataset.parent) <= _MOST_ATTACHED:
        for dimension, scale in zip(dataset.dims, scales, strict=True):
            dimension.attach_scale(scale)
        return
    references = np.empty(len(scales), h5py.vlen_dtype(h5py.ref_dtype))
    for axis, scale in enumerate(scales):
        references[axis] = np.array([scale.ref], h5py.ref_dtype)
    dataset.attrs["DIMENSION_LIST"] = references


def _is_scale(item: Any) -> bool:
    return isinstance(item, h5py.Dataset) and item.is_scale


def signature(path: Path) -> tuple[int, int]:
    """Changes when the file does."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class StoredArray:
    """An array on disk with one row a sample. A slice reads those rows alone."""

    path: Path
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    expected: tuple[int, int] | None = None

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        if self.expected and not (self.path.exists() and signature(self.path) == self.expected):
            raise InputError(f"{self.path}: the file has moved or changed since it was opened; open it again")
        start, stop, _ = rows.indices(len(self))
        width = math.prod(self.shape[1:])
        offset = self.offset + start * width * self.dtype.itemsize
        return np.fromfile(self.path, self.dtype, (stop - start) * width, offset=offset).reshape(-1, *self.shape[1:])


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """An open results file. Anything missing or unreadable in it becomes an InputError."""
    if not path.is_file():
        if path.with_name(f"{path.name}.part").exists():
            raise InputError(f"{path}: the run has not finished; if it was stopped, run it again with --resume")
        raise InputError(f"{path}: {'is a folder' if path.is_dir() else 'no such file'}")
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    try:
        with stream:
            if not h5py.is_hdf5(path):
                raise InputError(f"{path}: not a crackgrow results file (it is not HDF5)")
            # Given a path, HDF5 would lock the file, and refuse it if it is already open here with other settings.
            with h5py.File(stream, "r") as file:
                _check_format(path, file.attrs)
                if name := file.visititems_links(partial(_leading_outside, file)):
                    raise InputError(f"{path}: '{name}' is kept in another file, and a results file must stand alone")
                yield file
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{path}: the results file is truncated or damaged ({error})") from None


def _leading_outside(file: Any, name: str, link: Any) -> str | None:
    """The name, if reading it would read another file."""
    if not isinstance(link, h5py.HardLink):
        return name if isinstance(link, h5py.ExternalLink) else None
    item = file[name]
    return name if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None


def _check_format(path: Path, attributes: Mapping[str, Any]) -> None:
    if str(attributes.get("format")) != FORMAT:
        raise InputError(f"{path}: an HDF5 file, but not a crackgrow results file")
    if "format_version" not in attributes:
        raise InputError(f"{path}: the run has not finished; if it was stopped, run it again with --resume")
    if int(attributes["format_version"]) > FORMAT_VERSION:
        raise InputError(
            f"{path}: written in format version {attributes['format_version']} by a newer crackgrow; "
            f"this one reads up to version {FORMAT_VERSION}, so upgrade it"
        )
