"""One comparison with an outside value."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Check:
    """`tolerance` is relative to `expected`, unless `absolute`. `basis` says whose value `expected` is."""

    group: str
    name: str
    expected: float
    actual: float
    tolerance: float
    basis: Literal["paper", "independent"]
    absolute: bool = False

    @property
    def passed(self) -> bool:
        """Whether the value is within the tolerance."""
        return bool(abs(self.actual - self.expected) <= self.tolerance * (1 if self.absolute else abs(self.expected)))


@dataclass(frozen=True)
class Group:
    """What each group's `recompute()` returns. `rows` sets our lives beside the paper's and the tests'."""

    name: str
    checks: list[Check]
    caveats: list[str]
    rows: tuple[dict[str, str | float], ...] = ()
