"""Weighs each sample of a population by how well it agrees with what inspections saw."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.inspection import Observation
from crackgrow.case.values import Values
from crackgrow.reliability.crack_sizes import Largest, chance_of_missing, largest_at
from crackgrow.reliability.trials import block_size, lives_of
from crackgrow.results import intervals
from crackgrow.studies.execution.dispatch import Engine

# A sample less likely than this, as one over eleven deviations from a measurement is, is not grown further.
_NEGLIGIBLE = 1e-30


def likelihood(seen: Observation, cracks: Largest) -> Floats:
    """Of an observation, given each sample's cracks and scaled to be at most 1."""
    chance = np.where(cracks.failed, 0.0, 1.0)
    if seen.has_curve:
        cracks = cracks.seen_by(seen.detection_curve())
        missed = chance_of_missing(cracks, seen.detection_curve())
        chance *= missed if seen.found is False else 1 - missed
    for key, size in seen.measured().items():
        own = getattr(cracks, key)
        chance *= np.exp(-np.square((own - size) / seen.sizing_std) / 2) * (own > 0)
    return chance


class Block(NamedTuple):
    """The samples of a run that may agree with the observations. One without an answer has a life of NaN."""

    # Counted on through further populations.
    samples: NDArray[np.intp]
    weights: Floats
    lives: Floats
    inputs: dict[str, Floats]
    flags: dict[str, Floats]


class Weigher:
    """Draws populations at one grid point, of which the first is the run's own."""

    def __init__(self, engine: Engine, point: int) -> None:
        self._engine, self._first, study = engine, point * engine.plan.samples, engine.plan.study
        self._observations = sorted(study.observations or (), key=lambda seen: seen.cycles)
        self.last = self._observations[-1].cycles
        self._horizon = max(self.last, *study.service_cycles)
        self.meanings: dict[str, str] = {}
        # The run's own values of each input that varies, block by block.
        self.priors: dict[str, list[Floats]] = {}

    def draw(self, number: int) -> Callable[[int, int], Values]:
        """Gives the numbers of a run of samples in one of the populations."""
        plan, first = self._engine.plan.redrawn(number), self._first
        if number:
            return lambda start, stop: plan.values(first + start, first + stop, {})
        return lambda start, stop: self._engine.values(first + start, first + stop)

    def _weights(self, values: Values) -> tuple[Floats, NDArray[np.bool_]]:
        """A sample without an answer keeps the most weight that it could have."""
        weights, unanswered = np.ones(values.samples), np.zeros(values.samples, dtype=bool)
        for seen in self._observations:
            if (rows := (weights > _NEGLIGIBLE) & ~unanswered).any():
                cracks = largest_at(self._engine, values.take(rows), seen.cycles)
                weights[rows] *= np.where(cracks.unanswered, 1.0, likelihood(seen, cracks))
                unanswered[rows] = cracks.unanswered
        return weights, unanswered

    def population(self, number: int) -> Iterator[Block]:
        """Weighs one, in blocks."""
        plan, size, draw = self._engine.plan, block_size(self._engine), self.draw(number)
        for start in range(0, plan.samples, size):
            values = draw(start, min(start + size, plan.samples))
            paths = [path for path in plan.recorded() if np.ndim(values[path]) == 1]
            for path in paths if number == 0 else ():
                self.priors.setdefault(path, []).append(values[path])
            weights, unanswered = self._weights(values)
            if not len(rows := np.flatnonzero(weights > _NEGLIGIBLE)):
                continue
            values = values.take(rows)
            if "stop.cycles" in values:
                values["stop.cycles"] = np.maximum(values["stop.cycles"], self._horizon)
            batch = self._engine.evaluate(values)
            self.meanings |= batch.flag_meanings
            lives = np.where(unanswered[rows], np.nan, lives_of(batch))
            yield Block(
                number * plan.samples + start + rows,
                # Two runs of one sample may differ, within the solver's tolerance, on whether it survived.
                np.where(lives <= self.last, 0.0, weights[rows]),
                lives,
                {path: values[path] for path in paths},
                batch.flags,
            )


class Weighed:
    """The samples that have an answer and some weight, and the total weight of those that have no answer."""

    def __init__(self, engine: Engine, blocks: list[Block]) -> None:
        plan, self._confidence = engine.plan, engine.plan.study.confidence

        def joined(arrays: Any) -> Any:
            return np.concatenate([*arrays] or [np.empty(0)])

        weights, lives = joined(b.weights for b in blocks), joined(b.lives for b in blocks)
        kept = (weights > 0) & ~np.isnan(lives)
        self.left_out = float(weights[np.isnan(lives)].sum())
        self.weights, self.lives, self.total = weights[kept], lives[kept], float(weights[kept].sum())
        self.samples = joined(b.samples for b in blocks)[kept].astype(np.intp)
        self.inputs = {path: joined(b.inputs[path] for b in blocks)[kept] for b in blocks[:1] for path in b.inputs}
        self.flags = {name: joined(b.flags[name] for b in blocks)[kept] for b in blocks[:1] for name in b.flags}
        self._squares = float(np.square(self.weights).sum())
        self.effective = self.total**2 / self._squares if self.total else 0.0
        self._designs = None
        if plan.replicate:
            number, sample = np.divmod(self.samples, plan.samples)
            self._designs = number * math.ceil(plan.samples / plan.replicate) + sample // plan.replicate

    @cached_property
    def _design_weights(self) -> NDArray[Any]:
        return np.bincount(self._designs, self.weights)  # type: ignore[arg-type]

    def _variance(self, rows: NDArray[np.intp], parts: Floats, share: float) -> float:
        """Of the sum of `parts` less `share` of all weights, which is the error of their ratio to first order."""
        if self._designs is None or (designs := int(np.count_nonzero(self._design_weights))) < 2:
            own = np.square(parts - share * self.weights[rows]).sum()
            return float(own + share**2 * max(self._squares - np.square(self.weights[rows]).sum(), 0))
        totals = np.bincount(self._designs[rows], parts, len(self._design_weights))
        widening = intervals.student(self._confidence, designs - 1) / intervals.student(self._confidence, np.inf)
        return float(intervals.variance_of_total(totals, self._design_weights)) * widening**2

    def share(self, rows: NDArray[np.intp], parts: Floats) -> dict[str, Any]:
        """The probability of which these samples hold these parts of their weight.

        The interval allows for one more sample of a typical weight, on the side that has fewer.
        """
        if not self.total:
            return {"value": None, "lower": 0.0, "upper": 1.0, "reliability_index": None, "worst_case": 1.0}
        value = min(float(parts.sum()) / self.total, 1.0)
        typical, lesser = self._squares / self.total, min(value, 1 - value)
        variance = self._variance(rows, parts, value) / typical**2
        ends = intervals.weighted_interval(lesser * self.effective, variance, self._confidence)
        lower, upper = (min(end / self.effective, 1.0) for end in ends)
        return {
            "value": value,
            "lower": lower if value <= 0.5 else 1 - upper,
            "upper": upper if value <= 0.5 else 1 - lower,
            "reliability_index": intervals.reliability_index(value),
            "worst_case": (value * self.total + self.left_out) / (self.total + self.left_out),
        }

    def probability(self, cycles: float, since: float = -math.inf) -> dict[str, Any]:
        """Of failing after `since` and by `cycles`."""
        rows = np.flatnonzero((self.lives > since) & (self.lives <= cycles))
        return {"cycles": cycles} | self.share(rows, self.weights[rows])
