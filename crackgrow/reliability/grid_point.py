"""What a question is asked about: one point of the grid, and the weighted samples that all its questions share."""

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import chain
from typing import Any, Self

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import STOP
from crackgrow.case.values import Values
from crackgrow.reliability import repairs
from crackgrow.reliability.blocks import Block, Source
from crackgrow.reliability.samples import REPLICATES, WeightedSamples
from crackgrow.reliability.tail.search import Search, Tail, failing, with_the_rest
from crackgrow.reliability.trials import block_size, check_held, fewest_samples
from crackgrow.results.raw_run import CODES, FLAG, INPUT, Record
from crackgrow.results.statistics import BLOCK
from crackgrow.studies.execution.dispatch import Engine

_WANTED_EFFECTIVE, _MOST_POPULATIONS = 1000, 16


class GridPoint:
    """`warnings` is the list to add to. The points of a sweep share it, so equal ones are shown once."""

    def __init__(self, engine: Engine, record: Record, index: int, warnings: list[str]) -> None:
        self.engine, self.record, self.index, self.warnings = engine, record, index, warnings
        self.plan, self.study, self.result = engine.plan, engine.plan.study, record.description.result
        self.service = max(self.study.service_cycles, default=0.0)
        self.last_seen = max((seen.cycles for seen in self.study.observations or ()), default=0.0)
        # How many populations have been drawn, the run's own among them.
        self.populations = 1
        # The inspections in force: those listed, until a question chooses a plan.
        self.schedule = repairs.listed(self.plan)
        # A `planning.Choice` that was made for several points together.
        self.choice: Any = None
        self._first_population = 0
        self._values = lru_cache(1)(partial(_values, engine, record))

    def doubt(self, warning: str) -> None:
        """Warns of something that could make a probability too low, and so keeps a verdict from being met."""
        self.warnings.append(warning)
        if required := self.record.description.required:
            required["doubts"] = sorted({*required.get("doubts", ()), warning})

    def afresh(self) -> Self:
        """The same point with samples of its own, unless the caller gave them."""
        other = copy.copy(self)
        for name in ("tails", "prior", "updated_population", "posterior") if not self.plan.given else ():
            other.__dict__.pop(name, None)
            other.populations, other._first_population = 1, self._first_population + _MOST_POPULATIONS
        return other

    def warn_of_flags(self, subject: str, flags: Any) -> None:
        """One warning for each range of validity that the samples behind an answer left."""
        self.warnings += [f"{subject}: {flag['meaning']}" for flag in flags.values()]

    def _block(self, number: int, start: int, stop: int, horizon: float) -> Block:
        plan, arrays, first = self.plan, self.record.arrays, self.index * self.plan.samples
        rows = slice(first + start, first + stop)
        values = partial(self._values, number, rows.start, rows.stop)
        lives, codes = arrays[self.result][rows], arrays[CODES][rows]

        def flags() -> dict[str, Floats]:
            return {name: arrays[FLAG + name][rows] for name in self.record.description.flag_meanings}

        if number or np.any(lives[codes == STOP["cycle_limit"]] < horizon):
            longer = {"stop.cycles": np.maximum(values()["stop.cycles"], horizon)} if "stop.cycles" in values() else {}
            batch = self.engine.evaluate(Values(values() | longer, stop - start))
            lives, codes, flags = batch.columns[self.result], batch.stop_codes, batch.flags.copy
        size, is_stopped = plan.replicate or 1, codes == STOP["cycle_limit"]
        return Block(
            np.where(is_stopped, np.inf, lives),
            np.ones(stop - start),
            (number * math.ceil(plan.samples / size) + np.arange(start, stop) // size) % REPLICATES,
            np.where(is_stopped, lives, np.inf),
            Source(self.engine, values, flags, first=start),
            np.arange(stop - start),
        )

    def population(self, number: int = 0, horizon: float = 0.0) -> WeightedSamples:
        """The run's own, or another for each `number`. Samples that were stopped before `horizon` are grown on."""
        samples, size, number = self.plan.samples, block_size(self.engine), number + self._first_population

        def blocks() -> Iterator[Block]:
            return (self._block(number, at, min(at + size, samples), horizon) for at in range(0, samples, size))

        return WeightedSamples(self.study, blocks, is_stratified=bool(self.plan.replicate))

    @cached_property
    def tails(self) -> list[Tail]:
        """A search for rare failures by each service life."""
        unanswered = round(self.population(-self._first_population).curve(()).unanswered.sum())
        codes, first, end = self.record.arrays[CODES], *(self.plan.samples * (self.index + n) for n in (0, 1))
        blocks = (codes[start : min(start + BLOCK, end)] for start in range(first, end, BLOCK))
        stalled = sum(int(np.count_nonzero(block == STOP["step_limit"])) for block in blocks)
        search = Search(self.engine, self.index, self.result, unanswered, stalled, self._first_population)
        return [search.tail(cycles, self.schedule) for cycles in self.study.service_cycles]

    @cached_property
    def prior(self) -> WeightedSamples:
        """Before any observation. With rare events, only the samples that fail can be grown again."""
        return with_the_rest(self.tails) if self.study.rare_event else self.population()

    @property
    def wanted_effective(self) -> int:
        """The effective samples that the observations should leave."""
        asked, next_one = self.study.effective_samples, None if self.study.rare_event else self.study.next_inspection
        return max(_WANTED_EFFECTIVE, fewest_samples(next_one.target) if next_one else 0) if asked is None else asked

    @cached_property
    def updated_population(self) -> WeightedSamples:
        """Given any observations. Further populations are drawn while too few samples agree with them."""
        observations, wanted = self.study.observations or (), self.wanted_effective
        found = self.population(0, self.service).given(observations)
        most = _MOST_POPULATIONS if observations and self.plan.is_random and not self.plan.given else 1
        while self.populations < most and (effective := found.curve(()).effective_samples) < wanted:
            needed = min(math.ceil(1.1 * self.populations * wanted / max(effective, 1)), most)
            check_held(sum(map(len, found.blocks())) * needed / self.populations, "study.effective_samples")
            more = (self.population(n, self.service).given(observations) for n in range(self.populations, needed))
            found, self.populations = found.holding(b for each in (found, *more) for b in each.blocks()), needed
        return found

    @cached_property
    def posterior(self) -> WeightedSamples:
        """Given any observations. With rare events, those that were sought out stand for the samples that fail."""
        population = self.updated_population
        if not self.study.rare_event:
            return population
        tail, drawn = failing(self.tails).given(self.study.observations or ()), self.populations * self.plan.samples

        def lasting(block: Block) -> Block:
            block = block.take(block.lives > self.service)
            return replace(block, replicates=np.arange(len(block)) % tail.replicates).weighed(1 / drawn)

        return replace(tail, blocks=lambda: chain(tail.blocks(), population.mapped(lasting).blocks()))


def _values(engine: Engine, record: Record, number: int, start: int, stop: int) -> Values:
    """The run's own inputs are read, which is quicker than drawing them again."""
    known = {path: record.arrays[INPUT + path][start:stop] for path in engine.plan.recorded() if not number}
    return engine.plan.redrawn(number).values(start, stop, known)
