"""A case's numbers for a run of samples, by dotted path."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Values(dict[str, Any]):
    """Bare-unit numbers: a float where all samples share one, otherwise an array with one row a sample.

    A field that is unset is absent.
    """

    def __init__(self, numbers: Mapping[str, Any], samples: int) -> None:
        super().__init__(numbers)
        self.samples = samples

    def take(self, rows: slice | NDArray[Any]) -> "Values":
        """The values of some samples, chosen by a slice, a mask or indices."""
        count = len(range(self.samples)[rows]) if isinstance(rows, slice) else len(np.arange(self.samples)[rows])
        return Values({path: value[rows] if np.ndim(value) else value for path, value in self.items()}, count)


class Fault(NamedTuple):
    """A rule between fields. `broken` is a bool, or an array of them with one row a sample."""

    field: str
    broken: Any
    cause: str
