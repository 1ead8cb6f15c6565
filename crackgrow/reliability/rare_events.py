"""Small failure probabilities, found in the space of independent standard normal scores.

Importance sampling adapts a mixture of unit normals by the cross-entropy method; a mixture follows several ways
of failing at once. It degrades with many dimensions, so crack fields and long lists of inputs get subset simulation.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.reliability.score_space import DistanceToInvalid, Lives, ScoreSpace
from crackgrow.results import intervals
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers

_MOST_DIMENSIONS = 24
# The share of a stage's samples that leads to the next.
_ELITE = 0.1
_COMPONENTS = 12
_STAGES = 12
_LEVELS = 9
_CHAIN = 10
# The points at which to look for any invalid sample, and those spent on the probability of one.
_SCOUTS, _INVALID_BUDGET = 2000, 20_000


class _Estimate(NamedTuple):
    value: float
    error: float
    freedom: float


class _Mixture(NamedTuple):
    centres: Floats
    shares: Floats
    spread: float = 1.0

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        centres = self.centres[random.choice(len(self.shares), count, p=self.shares)]
        return centres + self.spread * random.standard_normal(centres.shape)

    def log_parts(self, scores: Floats) -> Floats:
        """The log density that each component adds, less the constant of a standard normal."""
        distances = np.stack([np.square(scores - centre).sum(axis=1) for centre in self.centres], axis=1)
        return np.log(self.shares) - distances / (2 * self.spread**2) - scores.shape[1] * math.log(self.spread)

    def weights(self, scores: Floats) -> Floats:
        return np.exp(-np.square(scores).sum(axis=1) / 2 - np.logaddexp.reduce(self.log_parts(scores), axis=1))


def _fit(scores: Floats, weights: Floats, random: np.random.Generator) -> _Mixture:
    """Weighted expectation-maximisation, from starting points that are far apart."""
    centres = scores[[random.integers(len(scores))]]
    while len(centres) < _COMPONENTS:
        nearest = np.square(scores[:, None] - centres).sum(axis=2).min(axis=1)
        centres = np.vstack([centres, scores[nearest.argmax()]])
    mixture = _Mixture(centres, np.full(_COMPONENTS, 1 / _COMPONENTS))
    for _ in range(12):
        parts = mixture.log_parts(scores)
        owned = np.exp(parts - np.logaddexp.reduce(parts, axis=1, keepdims=True)) * weights[:, None] + 1e-300
        totals = owned.sum(axis=0)
        # No component dies out: a way of failing that matters little now may matter most further out.
        shares = 0.7 * totals / totals.sum() + 0.3 / _COMPONENTS
        mixture = _Mixture((owned[:, :, None] * scores[:, None]).sum(axis=0) / totals[:, None], shares)
    return mixture


def _importance_sampling(
    lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator
) -> _Estimate | None:
    mixture = _Mixture(np.zeros((1, lives_at.dimensions)), np.ones(1))
    size = min(budget // 20, 20_000)
    for _ in range(_STAGES):
        scores = mixture.draw(random, size)
        lives = lives_at(scores)
        level = max(np.sort(np.where(np.isnan(lives), np.inf, lives))[int(_ELITE * size)], service)
        elite = np.isfinite(lives) & (lives <= level)
        if elite.sum() < _COMPONENTS:
            mixture = mixture._replace(spread=1.5 * mixture.spread)
            continue
        was_widened, mixture = mixture.spread > 1, _fit(scores[elite], mixture.weights(scores[elite]), random)
        if level == service and not was_widened:
            break
    mixture, count = mixture._replace(spread=1.0), budget - lives_at.spent
    total = squares = 0.0
    for start in range(0, count, 2**17):
        scores = mixture.draw(random, min(2**17, count - start))
        lives, weights = lives_at(scores), mixture.weights(scores)
        total += weights[lives <= service].sum()
        squares += np.square(weights[lives <= service]).sum()
    if total == 0:
        return None
    return _Estimate(total / count, math.sqrt(max(squares - total**2 / count, 0)) / count, np.inf)


def _subset_run(lives_at: ScoreSpace, service: float, size: int, random: np.random.Generator) -> float:
    scores = random.standard_normal((size, lives_at.dimensions))
    lives, probability, step = lives_at(scores), 1.0, 0.6
    for _ in range(_LEVELS - 1):
        level = np.sort(np.where(np.isnan(lives), np.inf, lives))[size // _CHAIN - 1]
        inside = np.isfinite(lives) & (lives <= level)
        if level <= service or not inside.any():
            break
        probability *= inside.mean()
        seeds = np.resize(random.permutation(np.flatnonzero(inside)), size // _CHAIN)
        chain = [(scores[seeds], lives[seeds])]
        for _ in range(_CHAIN - 1):
            # This proposal leaves the standard normal unchanged, in any number of dimensions.
            here, here_lives = chain[-1]
            there = math.sqrt(1 - step**2) * here + step * random.standard_normal(here.shape)
            there_lives = lives_at(there)
            moves = np.isfinite(there_lives) & (there_lives <= level)
            chain.append((np.where(moves[:, None], there, here), np.where(moves, there_lives, here_lives)))
            step = min(step * math.exp((moves.mean() - 0.44) / 2), 1.0)
        scores, lives = (np.concatenate(part) for part in zip(*chain, strict=True))
    return float(probability * np.mean(lives <= service))


def _subset_simulation(
    lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator
) -> _Estimate | None:
    """Independent runs, whose scatter is the error."""
    cost = 1 + (_LEVELS - 1) * (1 - 1 / _CHAIN)
    runs = max(int(budget / cost / 1000), 8)
    size = min(int(budget / cost / runs), 1000) // _CHAIN * _CHAIN
    found: list[float] = []
    while lives_at.spent + cost * size <= budget:
        found.append(_subset_run(lives_at, service, size, random))
    if not any(found):
        return None
    return _Estimate(float(np.mean(found)), float(np.std(found, ddof=1)) / math.sqrt(len(found)), len(found) - 1)


class RareEvents:
    """The searches at one grid point. `unanswered` and `stalled` count its population's samples."""

    def __init__(self, engine: Engine, point: int, result: str, unanswered: int, stalled: int) -> None:
        self._study, self._place = engine.plan.study, (engine, point, result)
        self._is_swept = bool(engine.plan.axes)
        self._answered = 1 - unanswered / engine.plan.samples
        self._stalled = stalled / engine.plan.samples
        distance = DistanceToInvalid(engine, point, result)
        self._few = not engine.plan.has_field and distance.dimensions <= _MOST_DIMENSIONS
        self._invalid = self._invalid_share(distance, unanswered - stalled, engine.plan.samples)

    def _search(self, space: ScoreSpace, level: float, budget: int, purpose: str) -> _Estimate | None:
        method = _importance_sampling if self._few else _subset_simulation
        return method(space, level, budget, random_numbers.generator(self._study.seed, purpose))

    def _invalid_share(self, distance: DistanceToInvalid, seen: int, samples: int) -> float:
        """The population's own share stands where the search falls below its interval."""
        random = random_numbers.generator(self._study.seed, "scouts")
        rounds = (random.standard_normal((_SCOUTS // 8, distance.dimensions)) for _ in range(8))
        near = any(np.isfinite(distance(scores)).any() for scores in rounds)
        estimate = self._search(distance, 1.0, _INVALID_BUDGET, "invalid") if near else None
        share = min(estimate.value, 1.0) if estimate else 0.0
        least, _ = intervals.binomial_interval(seen / samples, samples, self._study.confidence)
        return share if share >= least else seen / samples

    def at(self, service: float, warnings: list[str]) -> dict[str, Any]:
        """The probability of failure by `service` cycles among the samples with an answer, and its worst case."""
        assert self._study.rare_event is not None
        lives, budget = Lives(*self._place, service), self._study.rare_event.lives
        estimate = self._search(lives, service, budget, "rare event")
        method = "importance-sampling" if self._few else "subset-simulation"
        found: dict[str, Any] = {"cycles": service, "method": method, "lives": lives.spent}
        found |= dict.fromkeys(["value", "lower", "upper", "standard_error", "cov", "reliability_index"])
        found |= {"unanswered": lives.unanswered, "failures": lives.failures, "flags": lives.flags}
        subject = f"rare event at {service:g} cycles"
        if estimate is None or not self._answered:
            warnings.append(f"{subject}: no failure was reached, so the probability is unknown; it may be zero")
        else:
            found |= self._described(estimate)
            if found["cov"] > 0.3:
                warnings.append(
                    f"{subject}: the estimate is rough, and so is its interval; raise study.rare_event.lives"
                )
        for flag in lives.flags.values():
            # The points of a sweep share one warning.
            among = "some of the" if self._is_swept else f"{flag['count']:,} of the {lives.failures:,}"
            warnings.append(f"{subject}: {flag['meaning']} ({among} failing samples of its search)")
        worst = _either(found["value"] or 0.0, self._stalled)
        if lives.stalled:
            # The search steered clear of samples that ran out of steps; another seeks them as failures.
            again = Lives(*self._place, service, if_stalled=0.0)
            if estimate := self._search(again, service, budget, "rare event"):
                worst = max(worst, min(estimate.value, 1.0))
            found["lives"] += again.spent
        return found | {"worst_case": _either(worst, self._invalid) or None}

    def _described(self, estimate: _Estimate) -> dict[str, Any]:
        value, cov = min(estimate.value / self._answered, 1.0), estimate.error / estimate.value
        # The estimate is positive and skewed, so its interval is symmetric in the logarithm.
        factor = math.exp(intervals.student(self._study.confidence, estimate.freedom) * cov)
        return {
            "value": value,
            "lower": value / factor,
            "upper": min(value * factor, 1.0),
            "standard_error": cov * value,
            "cov": cov,
            "reliability_index": intervals.reliability_index(value),
        }


def _either(among_the_rest: float, left_out: float) -> float:
    return left_out + (1 - left_out) * among_the_rest
