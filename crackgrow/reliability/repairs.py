"""Follows samples that would fail through a schedule of inspections.

Each counts with the probability that every inspection misses it, so detection adds no noise of its own. A repair
either ends a sample's story, or returns it to its first cycle. Neither can make a sample fail that would not have.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.inspection import DetectionCurve
from crackgrow.case.values import Values
from crackgrow.reliability.crack_sizes import chance_of_missing, largest_at
from crackgrow.studies.execution.dispatch import Engine

Schedule = Sequence[tuple[float, DetectionCurve]]

_FOUND = "Inspections are independent, and each finds a sample with the probability of detection of its largest crack. "
REPAIR_MODELS = {
    "perfect": _FOUND + "A sample that is found is repaired whole, and does not fail afterwards.",
    "renewal": _FOUND + "A sample that is found is repaired whole, and starts again from its own initial cracks, under "
    "its own load and material.",
}


def rounded_age(cycles: float) -> float:
    """So that the ages of a regular schedule repeat."""
    return float(f"{cycles:.10g}")


def values_of(draw: Callable[[int, int], Values], samples: NDArray[np.intp], size: int) -> list[Values]:
    """The numbers of these samples, which are in order, drawn in runs of at most `size`."""
    groups = np.split(samples, np.flatnonzero(np.diff(samples // size)) + 1)
    return [draw(int(group[0]), int(group[-1]) + 1).take(group - group[0]) for group in groups if len(group)]


def _join(pieces: Sequence[Values]) -> Values:
    joined = dict(pieces[0]) if pieces else {}
    for path, first in joined.items():
        if np.ndim(first) == 1:
            joined[path] = np.concatenate([piece[path] for piece in pieces])
        elif np.ndim(first) == 2:
            width = max(piece[path].shape[1] for piece in pieces)
            joined[path] = np.vstack([np.pad(p[path], [(0, 0), (0, width - p[path].shape[1])], "edge") for p in pieces])
    return Values(joined, sum(piece.samples for piece in pieces))


class Missed(NamedTuple):
    """The weight of each sample, in columns, that is never found after it was new at each of `starts`."""

    starts: Floats
    weights: Floats
    lives: Floats

    def failing(self, cycles: float, since: float = -math.inf) -> Floats:
        """The weight of each sample that fails after `since` and by `cycles`."""
        ends = self.starts[:, None] + self.lives
        return self.weights.sum(axis=0, where=(ends > since) & (ends <= cycles))


class Followed:
    """Samples that fail without inspections, each of which stands for `weights` failures."""

    def __init__(self, engine: Engine, pieces: Sequence[Values], lives: Floats, weights: Floats) -> None:
        self._engine, self._values, self.lives, self._weights = engine, _join(pieces), lives, weights

    def _chance_of_missing(self, age: float, curve: DetectionCurve) -> Floats:
        chance, alive = np.ones(len(self.lives)), self.lives > age
        if alive.any():
            cracks = largest_at(self._engine, self._values.take(alive), age)
            chance[alive] = chance_of_missing(cracks, curve)
        return chance

    def missed(self, schedule: Schedule, give_up: float = math.inf) -> Missed:
        """The schedule is in order of time. Stops early once more than `give_up` failures are certain."""
        inspection = self._engine.plan.study.inspection
        renews = inspection is not None and inspection.repair == "renewal"
        starts = np.array([0.0, *(cycles for cycles, _ in schedule if renews)])
        missed = Missed(starts, np.zeros((len(starts), len(self.lives))), self.lives)
        missed.weights[0] = self._weights
        chances: dict[tuple[float, DetectionCurve], Floats] = {}
        for number, (cycles, curve) in enumerate(schedule, 1):
            if give_up < math.inf and missed.failing(cycles).sum() > give_up:
                break
            for start, weights in zip(starts[starts < cycles], missed.weights, strict=False):
                key = rounded_age(cycles - start), curve
                chance = chances[key] if key in chances else self._chance_of_missing(*key)
                if renews:
                    chances[key] = chance
                    missed.weights[number] += weights * (1 - chance)
                weights *= chance
        return missed
