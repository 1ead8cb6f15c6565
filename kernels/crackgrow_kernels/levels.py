"""The cycles that a load is made of.

A load is a sum of shapes of stress, and a state says how much of each acts at one moment. Loads that all rise and fall
together are one shape, so their cycles have one R at every point of a front.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from crackgrow_kernels.branching import Real

# In a map of the mean rate under a law that does not fade to a threshold, x is this ΔK, in MPa√mm, over itself plus
# the level's ΔK above any threshold.
MAP_MIDDLE = 200.0
# Its rows come in this many equal bands, each with a spacing of its own.
MAP_BANDS = 256
# Where no cracks interact, a map ends at this -log2(1 - Kmax/Kc), a little beyond fracture.
MAP_LAST_COLUMN = 11.0

State = Sequence[Real]


def under(unit: Sequence[Real], state: State) -> Real:
    """A K or a stress in this state, from its value under one unit of each shape."""
    return sum(each * amount for each, amount in zip(unit, state, strict=True))


class Level(NamedTuple):
    """Cycles of a load that has one shape: their range, R and peak, and their share (in load order: their number)."""

    size: Real
    ratio: Real
    peak: Real
    share: Real

    @property
    def states(self) -> list[State]:
        """Those in which K can be highest."""
        return [(self.peak,)]

    def swing(self, k: Sequence[Real]) -> tuple[Real, Real, Real]:
        """ΔK, R and Kmax, from K under one unit of each shape."""
        return k[0] * self.size, self.ratio, k[0] * self.peak

    def times(self, part: Real) -> "Level":
        """With its stresses scaled."""
        return self._replace(size=part * self.size, peak=part * self.peak)


class Transient(NamedTuple):
    """Cycles through several states. At each point they run from the lowest K of these to the highest."""

    states: list[State]
    share: Real

    def swing(self, k: Sequence[Real]) -> tuple[Real, Real, Real]:
        """As `Level.swing`."""
        each = [under(k, state) for state in self.states]
        k_min, k_max = reduce(np.minimum, each), reduce(np.maximum, each)
        return k_max - k_min, np.where(k_max > 0, k_min / k_max, 0.0), k_max


Cycles = Level | Transient
Measure = Callable[[Cycles], list[Real]]


def from_row(row: Sequence[Real], states: int) -> Cycles:
    """A table's row holds a `Level`; or so many states, one after another, and then their share."""
    if not states:
        return Level(*row)
    shapes = (len(row) - 1) // states
    return Transient([row[i * shapes : (i + 1) * shapes] for i in range(states)], row[-1])


class Levels(Protocol):
    """Reductions over a table of levels."""

    def total(self, measure: Callable[[Cycles], Real]) -> Real:
        """The sum."""

    def largest(self, measure: Measure, outputs: int) -> list[Real]:
        """The maximum of each of the measure's outputs."""


class OneLevel(NamedTuple):
    """Constant amplitude."""

    level: Cycles

    def total(self, measure: Callable[[Cycles], Real]) -> Real:
        """The level's own value."""
        return measure(self.level)

    def largest(self, measure: Measure, outputs: int) -> list[Real]:
        """The level's own values."""
        return measure(self.level)
