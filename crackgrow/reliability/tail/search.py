"""Searches for rare failures at one grid point, and gives what it finds as weighted samples."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.reliability.blocks import Block, Source
from crackgrow.reliability.samples import REPLICATES, WeightedSamples
from crackgrow.reliability.tail.samplers import Sampled, importance_sampling, subset_simulation
from crackgrow.reliability.tail.score_space import DistanceToInvalid, Lives, ScoreSpace
from crackgrow.results import intervals
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers

_MOST_DIMENSIONS = 24
# The points at which to look for any invalid sample, and those spent on the probability of one.
_SCOUTS, _INVALID_BUDGET = 2000, 20_000


class Tail(NamedTuple):
    """The samples that fail by `cycles`. Their weights add up to the probability of that."""

    cycles: float
    method: str
    space: Lives
    sampled: Sampled
    # Those spent.
    lives: int
    # The probability of having an answer, and of having none at worst.
    answered: float
    left_out: float

    def blocks(self, replicates: int) -> Iterator[Block]:
        """Dealt out among so many replicates, each of which has the same expected weight."""
        groups = np.bincount(np.arange(self.sampled.groups) % replicates)
        for found in self.sampled.failures:
            own, count = found.groups % replicates, len(found.lives)
            source = Source(self.space.engine, partial(self.space.values, found.scores), dict)
            weights = found.weights / (replicates * groups[own])
            yield Block(found.lives, weights, own, np.full(count, np.inf), source, np.arange(count))

    def probability(self) -> dict[str, Any]:
        """With its standard error. It is unknown if no failure was reached."""
        curve = with_the_rest([self]).curve([self.cycles])
        found: Any = curve.at([self.cycles])[0]
        if not found["value"]:
            unknown = ("value", "lower", "upper", "standard_error", "cov", "reliability_index")
            return dict.fromkeys(unknown) | {"worst_case": self.left_out or None}
        error = curve.standard_error(self.cycles)
        return found | {"standard_error": error, "cov": error / found["value"]}


def failing(tails: list[Tail]) -> WeightedSamples:
    """Each search stands for the lives between its own service life and the one before."""
    ordered, blocks = sorted(tails, key=lambda tail: tail.cycles), []
    replicates = min(REPLICATES, *(tail.sampled.groups for tail in tails))
    for tail, before in zip(ordered, [-np.inf, *(tail.cycles for tail in ordered)], strict=False):
        blocks += [block.take(block.lives > before) for block in tail.blocks(replicates)]
    left_out = max(tail.left_out for tail in tails)
    unseen = left_out / (1 - left_out) * tails[0].answered if left_out < 1 else 1.0
    return WeightedSamples(tails[0].space.engine.plan.study, blocks.copy, replicates, is_tail=True, unseen=unseen)


def with_the_rest(tails: list[Tail]) -> WeightedSamples:
    """The failing samples, and in each replicate one that stands for all that last. It has no numbers to grow."""
    samples = failing(tails)
    lasting = np.maximum(tails[0].answered / samples.replicates - samples.curve(()).totals, 0.0)
    rows, never = np.arange(samples.replicates), np.full(samples.replicates, np.inf)
    source = Source(tails[0].space.engine, partial(tails[0].space.values, np.zeros((len(rows), 0))), dict)
    return samples.holding([*samples.blocks(), Block(never, lasting, rows, never, source, rows)])


class Search:
    """At one grid point. `unanswered` and `stalled` count its population's samples."""

    def __init__(self, engine: Engine, point: int, result: str, unanswered: int, stalled: int) -> None:
        self._study, self._place = engine.plan.study, (engine, point, result)
        self._answered = 1 - unanswered / engine.plan.samples
        self._stalled = stalled / engine.plan.samples
        distance = DistanceToInvalid(engine, point, result)
        self._few = not engine.plan.items.table and distance.dimensions <= _MOST_DIMENSIONS
        self._invalid = self._invalid_share(distance, unanswered - stalled, engine.plan.samples)

    def _sample(self, space: ScoreSpace, level: float, budget: int, purpose: str) -> Sampled:
        method = importance_sampling if self._few else subset_simulation
        return method(space, level, budget, random_numbers.generator(self._study.seed, purpose))

    def _invalid_share(self, distance: DistanceToInvalid, seen: int, samples: int) -> float:
        """The population's own share stands where the search falls below its interval."""
        random = random_numbers.generator(self._study.seed, "scouts")
        rounds: Iterator[Floats] = (random.standard_normal((_SCOUTS // 8, distance.dimensions)) for _ in range(8))
        near = any(np.isfinite(distance(scores)).any() for scores in rounds)
        share = self._sample(distance, 1.0, _INVALID_BUDGET, "invalid").probability if near else 0.0
        least, _ = intervals.binomial_interval(seen / samples, samples, self._study.confidence)
        return share if share >= least else seen / samples

    def tail(self, service: float) -> Tail:
        """The failures by so many cycles."""
        assert self._study.rare_event is not None
        space, budget, stalled = Lives(*self._place, service), self._study.rare_event.lives, self._stalled
        sampled, spent = self._sample(space, service, budget, "rare event"), 0
        if space.stalled:
            # The search steered clear of samples that ran out of steps; another seeks them as failures.
            again = Lives(*self._place, service, if_stalled=0.0)
            stalled = max(stalled, self._sample(again, service, budget, "rare event").probability - sampled.probability)
            spent = again.spent
        method = "importance-sampling" if self._few else "subset-simulation"
        left_out = self._invalid + (1 - self._invalid) * stalled
        return Tail(service, method, space, sampled, space.spent + spent, self._answered, left_out)
