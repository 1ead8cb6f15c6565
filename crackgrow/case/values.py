"""A case's numbers for a run of samples, by dotted path."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.errors import InputError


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


class NotApplicable(InputError):
    """A key that the kind or the model chosen does not take."""

    def __init__(self, path: str, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path

    def __str__(self) -> str:
        return ": ".join(self.args)


def check_keys(values: Values, table: str, owner: str, required: str, optional: str) -> None:
    """Refuses a table that lacks a number which `owner` needs, or has one that it would ignore.

    `required` and `optional` are keys with spaces between them.
    """
    given = {path.removeprefix(f"{table}.") for path in values if path.rpartition(".")[0] == table}
    for key in required.split():
        if key not in given:
            raise InputError(f"{table}.{key}: is required by {owner}")
    allowed = f"{required} {optional}".split()
    for key in sorted(given.difference(allowed)):
        takes = ", ".join(allowed) or "no numbers"
        raise NotApplicable(f"{table}.{key}", f"does not apply to {owner}, which takes {takes}")
