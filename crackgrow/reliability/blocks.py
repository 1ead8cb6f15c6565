"""A block of weighted samples, small enough to hold in memory, and what observations and inspections do to it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.case.inspection import Observation
from crackgrow.case.values import Values
from crackgrow.reliability.cracks import Cracks, bear, cracks_at
from crackgrow.reliability.repairs import Schedule, Story, may_harm, stories_of
from crackgrow.reliability.trials import Outcomes
from crackgrow.studies.execution.dispatch import Engine

# The most numbers in an array with several for each sample.
_MOST_NUMBERS = 2**21
# A sample less likely than this, as one over eleven deviations from a measurement is, is dropped.
_NEGLIGIBLE = 1e-30


class Source(NamedTuple):
    """Where some samples came from. Their numbers and flags are fetched only if they are wanted."""

    engine: Engine
    values: Callable[[], Values]
    # For each range of validity, the cycles at which each sample left it.
    flags: Callable[[], dict[str, Floats]]
    # Any sizes that were saved as they grew.
    cracks: Cracks | None = None
    # Of a population, the number of the first of them.
    first: int = 0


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
    # Under inspections, the part `unfound[k]` of a sample fails at `ends[k]`.
    ends: Sequence[Floats] = ()
    unfound: Any = (1.0,)

    def __len__(self) -> int:
        return len(self.lives)

    @property
    def samples(self) -> Indices:
        """Their numbers in their population."""
        return self.source.first + self.rows

    def take(self, rows: Any) -> Self:
        """Some of the samples, before any inspection."""
        names = ("lives", "weights", "replicates", "stopped", "rows")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def weighed(self, factors: Any) -> Self:
        """With its weights multiplied."""
        return replace(self, weights=self.weights * factors)

    def failures(self) -> Iterator[tuple[Floats, Any]]:
        """The cycles at which the samples can fail, each with its chance."""
        return zip(self.ends or [self.lives], self.unfound, strict=True)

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
        if self.source.cracks and set(ages) <= set(self.source.cracks.ages):
            return self.source.cracks.take(self.rows)
        return cracks_at(self.source.engine, self.values(), ages)[0]

    def failed_by(self, cycles: float) -> Floats:
        """Each sample's chance of having failed."""
        return sum((part * (ends <= cycles) for ends, part in self.failures()), np.zeros(len(self)))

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
                piece = piece.weighed(chance).take(chance > _NEGLIGIBLE)
            for seen in (seen for seen in observations if seen.proof_load and len(piece)):
                piece = piece.take(bear(self.source.engine, piece.values(), seen))
            yield piece

    def stories(self, schedule: Schedule, horizon: float) -> dict[float, Story]:
        """What becomes of the samples from each start, which serves any part of the schedule too."""
        first = Story(self.lives, self.cracks(schedule.ages() or [0.0]))
        return stories_of(self.source.engine, self.values, first, schedule, horizon)

    def followed(self, schedule: Schedule, stories: dict[float, Story], see: Any = None) -> Self:
        """Under these inspections."""
        ends, unfound = schedule.follow(stories, see)
        return replace(self, ends=ends, unfound=unfound)

    def inspected(self, schedule: Schedule, horizon: float) -> Iterator[Self]:
        """Only the samples that could fail after the first inspection and by `horizon` are followed."""
        first = schedule.visits[0][0] if schedule.visits else np.inf
        followed = (self.lives > first) & ((self.lives <= horizon) | may_harm(self.source.engine.plan))
        yield self.take(~followed)
        for piece in self.take(followed).pieces(len(schedule.ages()) + len(schedule.starts)):
            yield piece.followed(schedule, piece.stories(schedule, horizon))


def of_trials(engine: Engine, found: Outcomes, replicates: Any) -> Block:
    """Some trials' samples, with weights of 1."""
    count, source = found.lives.size, Source(engine, cache(found.values), dict)
    return Block(found.lives.ravel(), np.ones(count), replicates, np.full(count, np.inf), source, np.arange(count))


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
