"""The cycles that a load is made of.

A load is a sum of shapes of stress, and a state says how much of each acts at one moment. Loads that all rise and fall
together are one shape, so their cycles have one R at every point of a front.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from crackgrow_kernels.branching import Real, kink

# A cycle is at least this part of its peak wide, so that its R is under 1 in any precision.
NARROWEST = 1e-6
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
        """Its peak and its valley."""
        return [(self.peak,), (self.peak - self.size,)]

    def swing(self, k: Sequence[Real]) -> tuple[Real, Real, Real]:
        """ΔK, R and Kmax, from K under one unit of each shape."""
        return k[0] * self.size, self.ratio, k[0] * self.peak

    def either_way(self, k: Sequence[Real]) -> tuple[Real, Real, Real]:
        """The same, where K may fall as the load rises. It is then highest at the load's valley."""
        delta_k, ratio, at_peak = self.swing(k)
        k_max = np.maximum(at_peak, at_peak - delta_k)
        return abs(delta_k), np.where(kink(delta_k < 0), at_peak / k_max, ratio), k_max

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
        return k_max - k_min, np.where(k_max > 0, np.minimum(k_min / k_max, 1 - NARROWEST), 0.0), k_max


class Envelope(NamedTuple):
    """A bound on cycles of loads whose phases are not followed: their ranges of K add, under the highest K of all."""

    ranges: State
    lowest: State
    highest: State
    # One of the states that really occur.
    state: State
    share: Real

    @property
    def states(self) -> list[State]:
        """Those in which a crack is judged."""
        return [self.state]

    def swing(self, k: Sequence[Real]) -> tuple[Real, Real, Real]:
        """As `Level.swing`."""
        delta_k = under([abs(each) for each in k], self.ranges)
        k_max = sum(np.maximum(x * low, x * high) for x, low, high in zip(k, self.lowest, self.highest, strict=True))
        return delta_k, np.where(k_max > 0, 1 - np.maximum(delta_k / k_max, NARROWEST), 0.0), k_max


Cycles = Level | Transient | Envelope
Measure = Callable[[Cycles], list[Real]]


def from_row(row: Sequence[Real], states: int, enveloped: bool = False) -> Cycles:
    """A table's row holds a `Level`; or so many states, one after another, and then their share."""
    if not states:
        return Level(*row)
    shapes = (len(row) - 1) // states
    parts = [row[i * shapes : (i + 1) * shapes] for i in range(states)]
    return Envelope._make([*parts, row[-1]]) if enveloped else Transient(parts, row[-1])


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
