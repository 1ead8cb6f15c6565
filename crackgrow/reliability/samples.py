"""Weighted samples, which plain populations, importance sampling and subset simulation all give."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.inspection import Observation
from crackgrow.case.study import Study
from crackgrow.reliability.blocks import Block, joined
from crackgrow.reliability.repairs import Schedule
from crackgrow.results import intervals
from crackgrow.results.answers import Flags, Probability, ProbabilityAt
from crackgrow.results.probabilities import Tally, entries, estimate
from crackgrow.studies.sampling import random_numbers

# Samples are dealt out among so many replicates, whose scatter measures the error.
REPLICATES = 128


class FailureCurve:
    """The weight of the samples that have failed by each of some times, added up block by block."""

    def __init__(self, samples: "WeightedSamples", times: Iterable[float]) -> None:
        self._samples, self._times = samples, np.unique([-math.inf, *times])
        # Those that fail, and those that are stopped unbroken, since the time before. The last column is for the rest.
        self._failing, self._stopping = np.zeros((2, samples.replicates, len(self._times) + 1))
        self.totals, self.unanswered = np.zeros((2, samples.replicates))
        self._squares = 0.0

    def _count(self, table: Floats, block: Block, ends: Floats, weights: Floats, side: Any) -> None:
        if len(rows := np.flatnonzero(ends <= self._times[-1])):
            places = block.replicates[rows] * table.shape[1] + self._times.searchsorted(ends[rows], side)
            sums = np.bincount(places - (first := places.min()), weights[rows])
            table.ravel()[first : first + len(sums)] += sums

    def add(self, block: Block) -> None:
        """Counts it in."""
        weights = np.where(np.isnan(block.lives), 0.0, block.weights)
        self.totals += np.bincount(block.replicates, weights, len(self.totals))
        self.unanswered += np.bincount(block.replicates, block.weights - weights, len(self.totals))
        self._squares += float(np.square(weights).sum())
        self._count(self._stopping, block, block.stopped, weights, "right")
        for ends, part in block.failures():
            self._count(self._failing, block, ends, weights * part, "left")

    def plus(self, samples: "WeightedSamples") -> Self:
        """A copy with these counted in too."""
        whole = copy.deepcopy(self, {id(self._samples): self._samples})
        for block in samples.blocks():
            whole.add(block)
        return whole

    @property
    def effective_samples(self) -> float:
        """How many samples of equal weight these are worth."""
        return float(self.totals.sum() ** 2 / self._squares) if self._squares else 0.0

    @property
    def typical(self) -> float:
        """The weight of a typical sample."""
        return self._squares / float(self.totals.sum()) if self._squares else 1.0

    @property
    def share_unanswered(self) -> float:
        """Of all the weight."""
        unanswered = float(self.unanswered.sum()) + self._samples.unseen
        return unanswered and unanswered / (unanswered + float(self.totals.sum()))

    def failed(self, times: Any) -> Floats:
        """(replicates, times), of times that it was made for."""
        return self._failing.cumsum(axis=1)[:, self._times.searchsorted(times)]

    def standard_error(self, cycles: float) -> float:
        """Of the probability of failing by then."""
        return math.sqrt(intervals.variance_of_total(self.failed(cycles), self.totals)) / self.totals.sum()

    def _typical(self, times: Any) -> Any:
        """Samples of a tail weigh less the sooner they fail, so there each time has its own, or else the next one's."""
        if not self._samples.is_tail:
            return self.typical
        failed = self.failed(self._times)
        with np.errstate(all="ignore"):
            own = intervals.variance_of_total(failed, self.totals[:, None]) / failed.sum(axis=0)
        known = np.flatnonzero(own > 0)
        return np.append(own[known], self.typical)[known.searchsorted(self._times.searchsorted(times))]

    def columns(self, times: Any, since: Any = -math.inf) -> dict[str, Any]:
        """The probability of failing by each time, given survival to `since`."""
        before = self.failed(np.atleast_1d(since))
        # What is left after every sample has failed is rounding.
        alive = (self.totals[:, None] - before) * (before.sum(axis=0) < (1 - 1e-12) * self.totals.sum())
        tally = Tally(
            (self.failed(times) - before) * (alive > 0),
            alive,
            self.unanswered.sum() + self._samples.unseen,
            self._stopping.cumsum(axis=1)[:, self._times.searchsorted(times)],
            self._samples.is_stratified,
            self._typical(times),
        )
        return {"cycles": np.asarray(times, float)} | estimate(tally, self._samples.study.confidence)

    def at(self, times: Any, since: Any = -math.inf) -> list[ProbabilityAt]:
        """The same, as an entry for each time."""
        return entries(self.columns(times, since))


@dataclass(frozen=True)
class WeightedSamples:
    """A stream of blocks, which may be read many times and need not fit in memory."""

    study: Study
    blocks: Callable[[], Iterable[Block]]
    replicates: int = REPLICATES
    # Whether the replicates are designs, such as Latin hypercubes; and whether rare failures were sought out.
    is_stratified: bool = False
    is_tail: bool = False
    # The weight of samples without an answer that are in no block.
    unseen: float = 0.0

    def holding(self, blocks: Iterable[Block]) -> Self:
        """With these blocks in place of its own, kept in memory."""
        return replace(self, blocks=[block for block in blocks if len(block)].copy)

    def given(self, observations: Sequence[Observation]) -> Self:
        """Weighed by what was seen."""
        if not observations:
            return self
        return self.holding(piece for block in self.blocks() for piece in block.given(observations))

    def inspected(self, schedule: Schedule) -> Self:
        """With the cracks that are found repaired. It holds as far as the longest service life."""
        horizon = max(self.study.service_cycles)
        return replace(self, blocks=lambda: (p for block in self.blocks() for p in block.inspected(schedule, horizon)))

    def mapped(self, change: Callable[[Block], Block]) -> Self:
        """With each block changed as it is read."""
        return replace(self, blocks=lambda: map(change, self.blocks()))

    def where(self, chosen: Callable[[Floats], Any]) -> Self:
        """The samples whose lives are chosen."""
        return self.mapped(lambda block: block.take(chosen(block.lives)))

    def thinned(self, most: float) -> Self:
        """In one block in memory. Of more than `most`, some stand for the rest, and the heavy are kept first.

        In a tail all are kept alike, since the light ones fail soonest.
        """
        count, total = np.sum([(0, 0), *((len(block), block.weights.sum()) for block in self.blocks())], axis=0)
        random = random_numbers.generator(self.study.seed, "thinning")

        def kept() -> Iterator[Block]:
            for block in self.blocks():
                chances = np.minimum(most / count if self.is_tail else block.weights * most / total, 1.0)
                yield block.weighed(1 / chances).take(random.random(len(block)) < chances)

        blocks = [*self.holding(kept() if count > most else self.blocks()).blocks()]
        return self.holding([joined(blocks)] if blocks else [])

    def curve(self, times: Iterable[float]) -> FailureCurve:
        """The failure probability at these times, from one reading."""
        return FailureCurve(self, times).plus(self)

    def shares(self, events: Sequence[Any], is_unknown: Any) -> list[Probability]:
        """The probability of each event, which like `is_unknown` is a mask over the `gathered` samples."""
        weights, replicates = (
            self.gathered(lambda block: block.weights),
            self.gathered(lambda block: block.replicates).astype(np.intp),
        )
        known, unknown = weights * ~is_unknown, weights[is_unknown].sum() + self.unseen
        totals, *hits = (np.bincount(replicates, known * event, self.replicates) for event in (1.0, *events))
        typical = np.square(known).sum() / totals.sum() if totals.any() else 1.0
        tally = Tally(np.column_stack(hits), totals[:, None], unknown, 0, self.is_stratified, typical)
        return entries(estimate(tally, self.study.confidence))

    def gathered(self, column: Callable[[Block], Any]) -> Any:
        """An array of the blocks' own, end to end."""
        return np.concatenate([column(block) for block in self.blocks()] or [np.empty(0)])

    def flags(self, meanings: dict[str, str], cycles: float) -> Flags:
        """The ranges of validity that were left within so many cycles, with the share of the weight that left each."""
        found: Flags = {}
        total = sum(block.weights[~np.isnan(block.lives)].sum() for block in self.blocks())
        for block in self.blocks():
            for name, left in block.flags().items():
                if (rows := left <= cycles).any():
                    flag = found.setdefault(name, {"count": 0, "share": 0, "cycles": cycles, "meaning": meanings[name]})
                    flag["count"] += int(rows.sum())
                    flag["share"] += block.weights[rows].sum() / total
                    flag["cycles"] = min(flag["cycles"] or 0.0, left[rows].min())
        return found


def quantiles(values: Floats, weights: Floats, probabilities: Sequence[float]) -> list[float | None]:
    """None for one that is beyond the samples' reach."""
    if not len(values):
        return [None] * len(probabilities)
    effective, last = weights.sum() ** 2 / np.square(weights).sum(), len(values) - 1
    if weights.min() == weights.max():
        found = np.sort(values)[np.clip(np.ceil(np.multiply(probabilities, len(values)) - 1).astype(int), 0, last)]
    else:
        found = np.quantile(values, probabilities, method="inverted_cdf", weights=weights)
    in_reach = (p == 0.5 or effective * min(p, 1 - p) > 0.999 for p in probabilities)
    return [value if known else None for value, known in zip(found.tolist(), in_reach, strict=True)]


def described(values: Floats, weights: Floats, probabilities: Sequence[float], worst: float) -> dict[str, Any]:
    """The median and the quantiles of the values that are not NaN. In the worst case, the others count as `worst`."""
    known = ~np.isnan(values)
    rows = slice(None) if known.all() else known
    median, *found = quantiles(values[rows], weights[rows], [0.5, *probabilities])
    columns = {"probability": probabilities, "value": found}
    if not known.all():
        columns["worst_case"] = quantiles(np.where(known, values, worst), weights, probabilities)
    return {"median": median, "quantiles": entries(columns)}
