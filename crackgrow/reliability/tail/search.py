"""Searches for rare failures at one grid point, and gives what it finds as weighted samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.inspection import Observation
from crackgrow.reliability.blocks import Block, Source
from crackgrow.reliability.repairs import Schedule
from crackgrow.reliability.samples import REPLICATES, WeightedSamples
from crackgrow.reliability.tail.design_point import DesignPoint, design_point
from crackgrow.reliability.tail.importance import Target, importance_sampling
from crackgrow.reliability.tail.score_space import DistanceToInvalid, Lives, Sampled, ScoreSpace
from crackgrow.reliability.tail.subset import subset_simulation
from crackgrow.results import intervals
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import Plan

_MOST_DIMENSIONS = 24
# The points at which to look for any invalid sample, and those spent on the probability of one.
_SCOUTS, _INVALID_BUDGET = 2000, 20_000
# The sizes of failures are saved at no more ages than this as they first grow. For more, they are grown again.
_MOST_SAVED = 32


def is_by_subsets(plan: Plan) -> bool:
    """Importance sampling degrades with many dimensions."""
    return bool(plan.items.table) or len(plan.names) > _MOST_DIMENSIONS


def _left_by(observations: Sequence[Observation], schedule: Schedule, service: float, block: Block) -> Floats:
    """The part of each sample that agrees with the observations, and fails in service despite the inspections."""
    found = np.zeros(len(block))
    for piece in block.given(observations) if observations else [block]:
        for each in piece.inspected(schedule, service):
            found[each.rows] = each.weights * each.failed_by(service)
    return found


class Tail(NamedTuple):
    """The samples that fail by `cycles`. Their weights add up to the probability of that."""

    cycles: float
    method: str
    space: Lives
    sampled: Sampled
    design_point: DesignPoint | None
    # Those spent.
    lives: int
    # The probability of having an answer, and of having none at worst.
    answered: float
    left_out: float

    def blocks(self, replicates: int) -> Iterator[Block]:
        """Dealt out among so many replicates, each of which has the same expected weight."""
        groups = np.bincount(np.arange(self.sampled.groups) % replicates)
        for block in self.sampled.failures:
            own = block.replicates % replicates
            yield replace(block, replicates=own).weighed(1 / (replicates * groups[own]))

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
    """At one grid point. `unanswered` and `stalled` count its population's samples.

    Searches of different `number` are independent.
    """

    def __init__(self, engine: Engine, point: int, result: str, unanswered: int, stalled: int, number: int) -> None:
        self._purpose = ["rare event", *[number] * bool(number)]
        self._study, self._place = engine.plan.study, (engine, point, result)
        self._answered = 1 - unanswered / engine.plan.samples
        self._stalled = stalled / engine.plan.samples
        distance = DistanceToInvalid(engine, point, result)
        self._by_subsets = is_by_subsets(engine.plan)
        self._invalid = self._invalid_share(distance, unanswered - stalled, engine.plan.samples)

    def _probability(self, space: ScoreSpace, level: float, budget: int, *purpose: object) -> float:
        random = random_numbers.generator(self._study.seed, *purpose)
        if self._by_subsets:
            return subset_simulation(space, level, budget, random).probability
        return importance_sampling(space, level, budget, random)[0].probability

    def _invalid_share(self, distance: DistanceToInvalid, seen: int, samples: int) -> float:
        """The population's own share stands where the search falls below its interval."""
        random = random_numbers.generator(self._study.seed, "scouts")
        rounds: Iterator[Floats] = (random.standard_normal((_SCOUTS // 8, distance.dimensions)) for _ in range(8))
        near = any(np.isfinite(distance(scores)).any() for scores in rounds)
        share = self._probability(distance, 1.0, _INVALID_BUDGET, "invalid") if near else 0.0
        least, _ = intervals.binomial_interval(seen / samples, samples, self._study.confidence)
        return share if share >= least else seen / samples

    def _targets(self, schedule: Schedule, service: float) -> list[Target]:
        """One for each probability that takes observations or inspections into account."""
        seen, none = self._study.observations or (), schedule._replace(visits=[])
        to_come = schedule.after(max((each.cycles for each in seen), default=0.0))
        targets: list[Target] = [partial(_left_by, (), schedule, service)] * bool(schedule.visits)
        for each in [none, *[to_come] * bool(to_come.visits)] if seen else ():
            targets.append(partial(_left_by, seen, each, service))
        return targets

    def tail(self, service: float, schedule: Schedule) -> Tail:
        """The failures by so many cycles, with enough of those that the observations and the schedule leave."""
        study, stalled, spent = self._study, self._stalled, 0
        assert study.rare_event is not None
        ages = sorted({*schedule.ages(), *(seen.cycles for seen in study.observations or ())})
        space, budget = Lives(self._place, service, ages if len(ages) <= _MOST_SAVED else ()), study.rare_event.lives
        random, asked = random_numbers.generator(study.seed, *self._purpose), study.inspection
        if self._by_subsets:
            origin, is_smooth = np.zeros(space.dimensions), not space.engine.plan.items.table
            likeliest = design_point(space, service, origin, budget // 10) if is_smooth else None
            sampled = subset_simulation(space, service, budget, random, goes_deeper=asked is not None)
        else:
            is_open = bool(study.next_inspection or (asked and (asked.target_probability or asked.has_candidates)))
            targets = self._targets(schedule, service)
            sampled, likeliest = importance_sampling(space, service, budget, random, targets, goes_deeper=is_open)
        if space.stalled:
            # The search steered clear of samples that ran out of steps; another seeks them as failures.
            again = Lives(self._place, service, if_stalled=0.0)
            stalled = max(stalled, self._probability(again, service, budget, *self._purpose) - sampled.probability)
            spent = again.spent
        method = "subset-simulation" if self._by_subsets else "importance-sampling"
        left_out = self._invalid + (1 - self._invalid) * stalled
        return Tail(service, method, space, sampled, likeliest, space.spent + spent, self._answered, left_out)
