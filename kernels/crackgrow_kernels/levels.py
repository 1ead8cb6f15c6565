"""The cycles that a load is made of."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from crackgrow_kernels.branching import Real

# In a map of the mean rate under a law that does not fade to a threshold, x is this ΔK, in MPa√mm, over itself plus
# the level's ΔK above any threshold.
MAP_MIDDLE = 200.0
# Its rows come in this many equal bands, each with a spacing of its own.
MAP_BANDS = 256
# Where no cracks interact, a map ends at this -log2(1 - Kmax/Kc), a little beyond fracture.
MAP_LAST_COLUMN = 11.0


class Level(NamedTuple):
    """Stress ranges, their ratio R, and their share of all cycles (in load order: their number)."""

    membrane: Real
    bending: Real
    ratio: Real
    share: Real

    def times(self, part: Real) -> "Level":
        """With both ranges scaled."""
        return self._replace(membrane=part * self.membrane, bending=part * self.bending)


Measure = Callable[[Level], list[Real]]


class Levels(Protocol):
    """Reductions over a table of levels."""

    def total(self, measure: Callable[[Level], Real]) -> Real:
        """The sum."""

    def largest(self, measure: Measure, outputs: int) -> list[Real]:
        """The maximum of each of the measure's outputs."""


class OneLevel(NamedTuple):
    """Constant amplitude."""

    level: Level

    def total(self, measure: Callable[[Level], Real]) -> Real:
        """The level's own value."""
        return measure(self.level)

    def largest(self, measure: Measure, outputs: int) -> list[Real]:
        """The level's own values."""
        return measure(self.level)
