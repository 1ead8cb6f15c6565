"""A block of weighted samples, small enough to hold in memory, and what observations and inspections do to it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.case.inspection import DetectionCurve, Observation
from crackgrow.case.values import Values
from crackgrow.reliability.cracks import Cracks, cracks_at
from crackgrow.studies.execution.dispatch import Engine

# The most numbers in an array with several for each sample.
_MOST_NUMBERS = 2**21
# A sample less likely than this, as one over eleven deviations from a measurement is, is dropped.
_NEGLIGIBLE = 1e-30


def _rounded(age: float) -> float:
    """So that the ages of a regular schedule repeat."""
    return float(f"{age:.10g}")


class Schedule(NamedTuple):
    """Inspections in order of time. A repair ends a sample's story, or if it `renews`, begins it again."""

    visits: Sequence[tuple[float, DetectionCurve]]
    renews: bool

    @property
    def starts(self) -> list[float]:
        """The cycles at which a sample can be new."""
        return [0.0, *(cycles for cycles, _ in self.visits if self.renews)]

    def ages(self) -> list[float]:
        """Those that a sample can have at an inspection."""
        starts = self.starts
        return sorted({_rounded(cycles - start) for cycles, _ in self.visits for start in starts if start < cycles})

    def follow(self, lives: Floats, cracks: Cracks) -> Floats:
        """(starts, samples): the chance of being new at each start, and never found after it.

        Detection thus adds no noise of its own. No repair can make a sample fail that would not have.
        """
        starts, chances = self.starts, {}
        unfound = np.zeros((len(starts), len(lives)))
        unfound[0] = 1.0
        for number, (cycles, curve) in enumerate(self.visits, 1):
            for start, part in zip(starts, unfound, strict=True):
                if start >= cycles:
                    break
                if (key := (age := _rounded(cycles - start), curve)) not in chances:
                    chances[key] = np.where(lives > age, cracks.missed(age, curve), 1.0)
                if self.renews:
                    unfound[number] += part * (1 - chances[key])
                part *= chances[key]
        return unfound


class Source(NamedTuple):
    """Where some samples came from. Their numbers and flags are fetched only if they are wanted."""

    engine: Engine
    values: Callable[[], Values]
    # For each range of validity, the cycles at which each sample left it.
    flags: Callable[[], dict[str, Floats]]


@dataclass(frozen=True)
class Block:
    """Each array has a value for each sample."""

    # Inf for a run-out, and NaN without an answer.
    lives: Floats
    weights: Floats
    # Samples of different replicates are independent.
    replicates: Indices
    # The cycles at which a sample was stopped unbroken, or inf.
    stopped: Floats
    source: Source
    # Their rows in the source.
    rows: Indices
    # Under inspections, the part `unfound[k]` of a sample fails at `starts[k]` plus its life.
    starts: Sequence[float] = (0.0,)
    unfound: Any = (1.0,)

    def __len__(self) -> int:
        return len(self.lives)

    def take(self, rows: Any) -> Self:
        """Some of the samples, before any inspection."""
        names = ("lives", "weights", "replicates", "stopped", "rows")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def pieces(self, width: int) -> Iterator[Self]:
        """Small enough for an array with `width` numbers for each sample."""
        size = max(_MOST_NUMBERS // max(width, 1), 1)
        return (self.take(slice(start, start + size)) for start in range(0, len(self), size))

    def values(self) -> Values:
        """The samples' numbers."""
        values = self.source.values()
        return values if values.samples == len(self) else values.take(self.rows)

    def flags(self) -> dict[str, Floats]:
        """For each range of validity, the cycles at which each sample left it."""
        return {name: cycles[self.rows] for name, cycles in self.source.flags().items()}

    def cracks(self, ages: Sequence[float]) -> Cracks:
        """Their sizes at these ages."""
        return cracks_at(self.source.engine, self.values(), ages)[0]

    def failed_by(self, cycles: float) -> Floats:
        """Each sample's chance of having failed."""
        parts = zip(self.starts, self.unfound, strict=True)
        return sum((part * (start + self.lives <= cycles) for start, part in parts), np.zeros(len(self)))

    def given(self, observations: Sequence[Observation]) -> Iterator[Self]:
        """The samples that were whole at the last observation, weighed by how well they agree with all of them.

        A sample without an answer keeps the most weight that it could have.
        """
        looks = [seen for seen in observations if seen.has_curve or seen.measured()]
        ages = sorted({seen.cycles for seen in looks})
        for piece in self.take(~(self.lives <= max(seen.cycles for seen in observations))).pieces(len(ages)):
            if looks:
                cracks = piece.cracks(ages)
                chance = math.prod((cracks.likelihood(seen) for seen in looks), start=np.ones(len(piece)))
                piece = replace(piece, weights=piece.weights * chance).take(chance > _NEGLIGIBLE)
            yield piece

    def inspected(self, schedule: Schedule, horizon: float) -> Iterator[Self]:
        """Only the samples that would fail after the first inspection and by `horizon` are followed."""
        first = schedule.visits[0][0] if schedule.visits else np.inf
        followed = (self.lives > first) & (self.lives <= horizon)
        yield self.take(~followed)
        ages = schedule.ages()
        for piece in self.take(followed).pieces(len(ages) + len(schedule.starts)):
            yield replace(piece, starts=schedule.starts, unfound=schedule.follow(piece.lives, piece.cracks(ages)))


def _joined_values(pieces: Sequence[Values]) -> Values:
    joined = dict(pieces[0])
    for path, first in joined.items():
        if np.ndim(first) == 1:
            joined[path] = np.concatenate([piece[path] for piece in pieces])
        elif np.ndim(first) == 2:
            width = max(piece[path].shape[1] for piece in pieces)
            joined[path] = np.vstack([np.pad(p[path], [(0, 0), (0, width - p[path].shape[1])], "edge") for p in pieces])
    return Values(joined, sum(piece.samples for piece in pieces))


def joined(blocks: Sequence[Block]) -> Block:
    """As one, with its numbers in memory, for samples that are grown many times."""
    values = _joined_values([block.values() for block in blocks])

    def flags() -> dict[str, Floats]:
        each = [block.flags() for block in blocks]
        return {name: np.concatenate([own[name] for own in each]) for name in each[0]}

    arrays = zip(*((block.lives, block.weights, block.replicates, block.stopped) for block in blocks), strict=True)
    lives, weights, replicates, stopped = map(np.concatenate, arrays)
    source = Source(blocks[0].source.engine, lambda: values, flags)
    return Block(lives, weights, replicates, stopped, source, np.arange(len(lives)))
