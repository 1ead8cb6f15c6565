"""What the observations at all sites say of the inputs that they share, and so of each site.

Given the shared inputs, the sites are independent. So each sample of those is weighed by the product of the sites'
likelihoods, and each of these is a mean over further draws of that site's own inputs. With one draw apiece, the
product over many sites would leave all the weight to a few samples.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.reliability.blocks import Block
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.samples import REPLICATES, WeightedSamples
from crackgrow.reliability.trials import check_held
from crackgrow.results.raw_run import INPUT, Record
from crackgrow.studies.execution.dispatch import Engine

_ROUNDS = (1, 4, 16, 64)
# More rounds are not worth drawing once they raise the effective samples by less than this factor.
_LEAST_GAIN = 1.2
_FEWEST_EFFECTIVE = 100
# A population's number is this times that of its shared inputs, plus its round.
_STRIDE = 1024


def effective(weights: Floats) -> float:
    """How many samples of equal weight these are worth."""
    return float(weights.sum() ** 2 / np.square(weights).sum()) if weights.any() else 0.0


class Evidence:
    """The weight of each sample of the shared inputs, which is worked out when it is first needed."""

    def __init__(self, sites: list[tuple[Engine, Record]], first_population: int = 0) -> None:
        self._sites, self.first_population = (
            [each for each in sites if each[0].plan.study.observations],
            first_population,
        )

    @cached_property
    def afresh(self) -> "Evidence":
        """The same for other samples."""
        return Evidence(self._sites, self.first_population + _STRIDE)

    def _weights(self, rounds: int) -> Floats:
        logarithm = np.zeros(self._sites[0][0].plan.samples)
        for engine, record in self._sites:
            with np.errstate(divide="ignore"):
                logarithm += np.log(InformedPoint(engine, record, [], self).likelihoods(rounds)[1])
        return np.exp(logarithm - logarithm.max()) if np.isfinite(logarithm).any() else np.zeros(len(logarithm))

    @cached_property
    def found(self) -> tuple[Floats, int]:
        """The weights, of which the greatest is 1, and the rounds of draws behind them."""
        point = InformedPoint(*self._sites[0], [], self)
        wanted, before = min(point.wanted_effective, point.plan.samples / 2), 0.0
        for rounds in _ROUNDS:
            now = effective(weights := self._weights(rounds))
            if now >= wanted or (before >= _FEWEST_EFFECTIVE and now < _LEAST_GAIN * before):
                break
            before = now
        return weights, rounds

    def doubts(self) -> Iterator[str]:
        """About the weights themselves, whatever the site."""
        if (worth := effective(self.found[0])) < _FEWEST_EFFECTIVE:
            yield (
                f"updated: the observations at all sites leave only {worth:,.0f} effective samples of the shared "
                "inputs, so the results and their intervals are rough; raise study.samples"
            )


class InformedPoint(GridPoint):
    """A site whose samples are weighed by what was seen at every site. Each keeps its place among the shared draws."""

    def __init__(self, engine: Engine, record: Record, warnings: list[str], evidence: Evidence) -> None:
        super().__init__(engine, record, 0, warnings)
        self.evidence, self._first_population = evidence, evidence.first_population
        self._values = lru_cache(1)(self._round_values)

    def _round_values(self, number: int, start: int, stop: int) -> Values:
        shared, own = divmod(number, _STRIDE)
        known = {path: self.record.arrays[INPUT + path][start:stop] for path in self.plan.given}
        return self.plan.redrawn(shared).redrawn(own, keeps_shared=True).values(start, stop, known)

    def _block(self, number: int, start: int, stop: int, horizon: float) -> Block:
        """The rounds of one shared draw are not independent, so they belong to one replicate."""
        replicates = np.arange(start, stop) // (self.plan.replicate or 1) % REPLICATES
        return replace(super()._block(number, start, stop, horizon), replicates=replicates)

    def afresh(self) -> Self:
        if self.plan.given:
            return self
        other = type(self)(self.engine, self.record, self.warnings, self.evidence.afresh)
        other.schedule = self.schedule
        return other

    def likelihoods(self, rounds: int) -> tuple[list[Block], Floats]:
        """The samples of so many rounds, weighed by this site's own observations; and each shared draw's sum."""
        blocks, sums = list[Block](), np.zeros(self.plan.samples)
        for number in range(rounds):
            blocks += self.population(number, self.service).given(self.study.observations or ()).blocks()
            check_held(sum(map(len, blocks)), "study.observations")
        for block in blocks:
            sums[block.samples] += block.weights
        return blocks, sums

    @cached_property
    def updated_population(self) -> WeightedSamples:
        weights, rounds = self.evidence.found
        self.populations = rounds if self.study.observations else 1
        blocks, sums = self.likelihoods(self.populations)
        weighed = (block.weighed(weights[block.samples] / sums[block.samples]) for block in blocks)
        return self.population().holding(block.take(block.weights > 0) for block in weighed)
