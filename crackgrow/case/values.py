"""A case's numbers for a run of samples, by dotted path."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, cast

import numpy as np
from numpy.typing import NDArray

from crackgrow.errors import InputError

_Given = ParamSpec("_Given")


class Values(dict[str, Any]):
    """Bare-unit numbers: a float where all samples share one, otherwise an array with one row a sample.

    A field that is unset is absent.
    """

    def __init__(self, numbers: Mapping[str, Any], samples: int) -> None:
        super().__init__(numbers)
        self.samples = samples
        # Shared by values that have the same paths and the same floats: see `settles`.
        self.settled: set[Any] | None = None
        # What has been worked out from values that are settled, and so do not change.
        self.known: dict[str, Any] = {}
        self._tables: tuple[int, dict[str, set[str]]] = 0, {}

    def keys_in(self, table: str) -> set[str]:
        """The last parts of the paths that lie directly in a table."""
        if self._tables[0] != len(self):
            tables: dict[str, set[str]] = {}
            for parent, _, key in (path.rpartition(".") for path in self):
                tables.setdefault(parent, set()).add(key)
            self._tables = len(self), tables
        return self._tables[1].get(table, set())

    def take(self, rows: slice | NDArray[Any]) -> "Values":
        """The values of some samples, chosen by a slice, a mask or indices."""
        count = len(range(self.samples)[rows]) if isinstance(rows, slice) else len(np.arange(self.samples)[rows])
        return Values(
            {
                path: value if type(value) is float or not np.ndim(value) else value[rows]
                for path, value in self.items()
            },
            count,
        )


class Fault(NamedTuple):
    """A rule between fields. `broken` is a bool, or an array of them with one row a sample."""

    field: str
    broken: Any
    cause: str


def settles(rules: Callable[_Given, Iterator[Fault]]) -> Callable[_Given, Iterable[Fault]]:
    """Marks rules that yield all their faults, broken or not. If none depends on an array, they are applied once."""

    place = rules.__code__.co_varnames.index("values")

    @wraps(rules)
    def apply(*given: _Given.args, **options: _Given.kwargs) -> Iterable[Fault]:
        settled = cast(Values, given[place]).settled
        if settled is None:
            return rules(*given, **options)
        if rules in settled:
            return ()
        faults = list(rules(*given, **options))
        if not any(np.ndim(fault.broken) or fault.broken for fault in faults):
            settled.add(rules)
        return faults

    return apply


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
    given = values.keys_in(table)
    for key in required.split():
        if key not in given:
            raise InputError(f"{table}.{key}: is required by {owner}")
    allowed = f"{required} {optional}".split()
    for key in sorted(given.difference(allowed)):
        takes = ", ".join(allowed) or "no numbers"
        raise NotApplicable(f"{table}.{key}", f"does not apply to {owner}, which takes {takes}")
