"""Tables on even grids, read by cubics.

A node stands at a whole multiple of its spacing, whatever samples are asked for, so no result depends on the chunk.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow_kernels.interpolation import cubic_weights


class Tabulated(NamedTuple):
    """What a way of averaging adds to the kernel's numbers."""

    # See `Kernel.averaging`.
    name: str
    parameters: dict[str, Any]
    # The samples for which the table's error has been checked to be small enough.
    serves: Any = True
    # How many times the tolerance that error may be.
    tolerances: int = 1
    search_steps: int = 0


class Shelf:
    """Lays arrays end to end, after the user's own tables."""

    def __init__(self, first: Floats) -> None:
        self._arrays, self._length = [first], len(first)

    def add(self, array: Floats) -> float:
        """Gives its start."""
        self._arrays.append(array)
        self._length += array.size
        return float(self._length - array.size)

    def joined(self) -> Floats:
        """With room at the end for a cubic's last reads. The same arrays as last time are not copied again."""
        global _last
        arrays, joined = _last
        same = len(arrays) == len(self._arrays) and all(map(operator.is_, arrays[1:], self._arrays[1:]))
        if not same or not np.array_equal(arrays[0], self._arrays[0]):
            joined = np.concatenate([*(array.ravel() for array in self._arrays), np.zeros(4)])
            _last = self._arrays, joined
        return joined


_last: tuple[list[Floats], Floats] = [], np.zeros(0)


def spacing_for(tolerance: float) -> float:
    """A power of 2 at which a cubic is within the tolerance, for a fourth derivative of about 30."""
    return 2.0 ** np.floor(np.log2(1.13 * tolerance**0.25))


def halfway(nodes: Floats) -> Floats:
    """The cubic between each pair of inner nodes, along the first axis."""
    return (9 * (nodes[1:-2] + nodes[2:-1]) - (nodes[:-3] + nodes[3:])) / 16


class Columns(NamedTuple):
    """The nodes that some samples need, and where each sample lies among them."""

    values: Floats
    cell: Any
    fraction: Any
    serves: Any

    def read(self, row: int) -> Any:
        """One row, at each sample."""
        return sum(weight * self.values[self.cell + i, row] for i, weight in enumerate(cubic_weights(self.fraction)))


def columns_for(
    x: Floats, spacing: float, column: Callable[[float], Floats], is_good: Callable[[float, Floats], bool]
) -> Columns:
    """`is_good` is given the middle of a cell, and the cubic's column there."""
    cell = np.floor(x / spacing)
    first, place = cell.min() - 1, (cell - cell.min()).astype(np.intp)
    used = np.bincount(place) > 0
    needed = np.convolve(used, np.ones(4)) > 0
    found = {i: column((first + i) * spacing) for i in np.flatnonzero(needed).tolist()}
    values = np.zeros((len(needed), len(found[0])))
    for i, own in found.items():
        values[i] = own
    good = [
        is_used and is_good((first + i + 1.5) * spacing, halfway(values[i : i + 4])[0])
        for i, is_used in enumerate(used)
    ]
    return Columns(values, place, x / spacing - cell, True if sum(good) == used.sum() else np.array(good)[place])


def shelved(name: str, columns: Columns, shelf: Shelf) -> dict[str, Any]:
    """The parameters by which the kernel reads the columns."""
    stride = float(columns.values.shape[1])
    start = shelf.add(columns.values) + stride * columns.cell
    return {f"{name}_start": start, f"{name}_stride": stride, f"{name}_fraction": columns.fraction}
