"""A load's levels, with whatever has been worked out from them."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats

MEMBRANE, BENDING, RATIO, SHARE = range(4)
_MOST_KEPT = 4096
_Derived = TypeVar("_Derived")


def of_samples(value: Any, rows: Any) -> Any:
    """A number's value in some of the samples."""
    return value[rows] if isinstance(value, np.ndarray) and value.ndim else value


class LevelTable:
    """`rows` is (1 or samples, levels, 4). A table that all samples share lasts from chunk to chunk and run to run."""

    def __init__(self, rows: Floats) -> None:
        self.rows = rows
        self._derived: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return self.rows.shape[1]

    def take(self, rows: Any) -> "LevelTable":
        """For some of the samples."""
        return LevelTable(self.rows[rows]) if len(self.rows) > 1 else self

    def derived(self, key: Hashable, work_out: Callable[[], _Derived]) -> _Derived:
        """What `work_out` gives, which must depend on the rows and the key alone."""
        if (found := self._derived.get(key, self)) is self:
            if len(self._derived) >= _MOST_KEPT:
                self._derived.clear()
            found = self._derived[key] = work_out()
        return found

    @property
    def sizes(self) -> Floats:
        """Each level's larger range."""
        return self.derived("sizes", lambda: np.maximum(self.rows[..., MEMBRANE], self.rows[..., BENDING]))

    @property
    def acting(self) -> Floats:
        """The rows of a shared table that can cause growth."""
        return self.derived("acting", lambda: self.rows[0, (self.sizes[0] > 0) & (self.rows[0, :, SHARE] > 0)])


def frontier(first: Floats, second: Floats) -> NDArray[np.intp]:
    """The items that no other beats in both."""
    order = np.lexsort((-second, -first))
    return order[np.diff(np.maximum.accumulate(second[order]), prepend=-np.inf) > 0]
