"""Two ways to sample rare failures.

Importance sampling adapts a mixture of unit normals by the cross-entropy method; a mixture follows several ways
of failing at once. It degrades with many dimensions, so crack fields and long lists of inputs get subset simulation.
"""

import math
from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.reliability.samples import REPLICATES
from crackgrow.reliability.tail.score_space import ScoreSpace

# The share of a stage's samples that leads to the next.
_ELITE = 0.1
_COMPONENTS = 12
_STAGES = 12
_LEVELS = 9
_CHAIN = 10


class Failures(NamedTuple):
    """Failing points. The weights of each group add up to an estimate of the probability of failure."""

    scores: Floats
    lives: Floats
    weights: Floats
    groups: Indices


class Sampled(NamedTuple):
    """What a sampler found, in so many independent groups."""

    failures: list[Failures]
    groups: int

    @property
    def probability(self) -> float:
        """That of failure."""
        return min(float(sum(each.weights.sum() for each in self.failures)) / self.groups, 1.0)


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


def importance_sampling(lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator) -> Sampled:
    """Spends `budget` lives, of which the stages that adapt the mixture take a few."""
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
    sizes, failures = np.bincount(np.arange(count) % REPLICATES), []
    for start in range(0, count, 2**17):
        scores = mixture.draw(random, min(2**17, count - start))
        rows = np.flatnonzero((lives := lives_at(scores)) <= service)
        groups = (start + rows) % REPLICATES
        weights = mixture.weights(scores[rows]) / sizes[groups]
        failures.append(Failures(lives_at.kept(scores[rows]), lives[rows], weights, groups))
    return Sampled(failures, len(sizes))


def _subset_run(lives_at: ScoreSpace, service: float, size: int, random: np.random.Generator, run: int) -> Failures:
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
    rows = np.flatnonzero(lives <= service)
    return Failures(lives_at.kept(scores[rows]), lives[rows], np.full(len(rows), probability / size), 0 * rows + run)


def subset_simulation(lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator) -> Sampled:
    """Each group is an independent run, since the samples of one are correlated."""
    cost = 1 + (_LEVELS - 1) * (1 - 1 / _CHAIN)
    runs = max(int(budget / cost / 1000), 8)
    size = min(int(budget / cost / runs), 1000) // _CHAIN * _CHAIN
    found: list[Failures] = []
    while lives_at.spent + cost * size <= budget:
        found.append(_subset_run(lives_at, service, size, random, len(found)))
    return Sampled(found, len(found))
