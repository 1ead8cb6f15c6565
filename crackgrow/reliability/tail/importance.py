"""Importance sampling from a mixture of unit normals, which follows several ways of failing at once.

The mixture is led to the failures by the cross-entropy method, or with few lives by design points. It is then adapted
to the failures that observations and inspections leave. Only the samples drawn after all that are counted.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats, Indices
from crackgrow.reliability.blocks import Block
from crackgrow.reliability.samples import REPLICATES
from crackgrow.reliability.tail.design_point import DesignPoint, design_point
from crackgrow.reliability.tail.score_space import Sampled, ScoreSpace

# The share of a stage's samples that leads to the next.
_ELITE = 0.1
_COMPONENTS, _EFFECTIVE_A_COMPONENT = 12, 25
_STAGES, _ROUNDS = 12, 4
# With fewer lives than this, stages are too small to follow several ways of failing.
_FEW_LIVES = 10_000
# Other ways of failing are then looked for at this many times the design point's distance.
_SCOUTING = 1.5
# In standard deviations further out, where the failures lie that come too soon for an inspection.
_LADDER = np.array([0.0, 0.7, 1.4, 2.1])
_DRAWN_AT_ONCE = 2**17
# With few lives, the samples are so many stratified groups, each picked from so many times as many points.
_STRATIFIED_GROUPS, _PICKED_FROM = 16, 32

# The part of each failure's weight that counts towards an answer.
Target = Callable[[Block], Floats]


class _Mixture(NamedTuple):
    centres: Floats
    shares: Floats
    spread: float = 1.0

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        centres = self.centres[random.choice(len(self.shares), count, p=self.shares)]
        return centres + self.spread * random.standard_normal(centres.shape)

    def stratified(self, random: np.random.Generator, groups: Indices) -> Floats:
        """A point for each of `groups`, spread evenly within it along the direction of the centres."""
        found, outwards = np.empty((len(groups), self.centres.shape[1])), self.shares @ self.centres
        for group in np.unique(groups):
            points = self.draw(random, _PICKED_FROM * (count := int(np.count_nonzero(groups == group))))
            picked = _PICKED_FROM * np.arange(count) + random.integers(_PICKED_FROM, size=count)
            found[groups == group] = points[np.argsort(points @ outwards)[picked]]
        return found

    def log_parts(self, scores: Floats) -> Floats:
        """The log density that each component adds, less the constant of a standard normal."""
        distances = np.stack([np.square(scores - centre).sum(axis=1) for centre in self.centres], axis=1)
        return np.log(self.shares) - distances / (2 * self.spread**2) - scores.shape[1] * math.log(self.spread)

    def weights(self, scores: Floats) -> Floats:
        return np.exp(-np.square(scores).sum(axis=1) / 2 - np.logaddexp.reduce(self.log_parts(scores), axis=1))

    def ladder(self, steps: Floats) -> "_Mixture":
        """Each component again at these distances further from the origin."""
        outwards = self.centres / np.maximum(np.linalg.norm(self.centres, axis=1, keepdims=True), 1.0)
        return _blend([(_Mixture(self.centres + step * outwards, self.shares), 1.0) for step in steps])


def _blend(parts: Sequence[tuple[_Mixture, float]]) -> _Mixture:
    shares = np.concatenate([mixture.shares * share for mixture, share in parts])
    return _Mixture(np.vstack([mixture.centres for mixture, _ in parts]), shares / shares.sum())


def _effective(weights: Floats) -> float:
    return float(weights.sum() ** 2 / np.square(weights).sum())


def _fit(scores: Floats, weights: Floats, components: int, random: np.random.Generator) -> _Mixture:
    """Weighted expectation-maximisation, from starting points that are far apart."""
    centres = scores[[random.integers(len(scores))]]
    while len(centres) < components:
        nearest = np.square(scores[:, None] - centres).sum(axis=2).min(axis=1)
        centres = np.vstack([centres, scores[nearest.argmax()]])
    mixture = _Mixture(centres, np.full(components, 1 / components))
    for _ in range(12):
        parts = mixture.log_parts(scores)
        owned = np.exp(parts - np.logaddexp.reduce(parts, axis=1, keepdims=True)) * weights[:, None] + 1e-300
        totals = owned.sum(axis=0)
        # No component dies out: a way of failing that matters little now may matter most further out.
        shares = 0.7 * totals / totals.sum() + 0.3 / components
        mixture = _Mixture((owned[:, :, None] * scores[:, None]).sum(axis=0) / totals[:, None], shares)
    return mixture


def _by_stages(lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator) -> _Mixture:
    """Each stage is fitted to the shortest lives of the one before."""
    mixture, size = _Mixture(np.zeros((1, lives_at.dimensions)), np.ones(1)), min(max(budget // 20, 40), 20_000)
    components = _COMPONENTS if budget >= _FEW_LIVES else 1
    for _ in range(_STAGES):
        if lives_at.spent + size > 0.7 * budget:
            break
        scores = mixture.draw(random, size)
        lives = lives_at(scores)
        level = max(np.sort(np.where(np.isnan(lives), np.inf, lives))[int(_ELITE * size)], service)
        elite = np.isfinite(lives) & (lives <= level)
        if elite.sum() < max(components, 3):
            mixture = mixture._replace(spread=1.5 * mixture.spread)
            continue
        was_widened = mixture.spread > 1
        mixture = _fit(scores[elite], mixture.weights(scores[elite]), components, random)
        if level == service and not was_widened:
            break
    return mixture._replace(spread=1.0)


def _design_points(lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator) -> list[DesignPoint]:
    """That which the origin leads to, and any that failing scouts on other sides lead to."""
    first = design_point(lives_at, service, np.zeros(lives_at.dimensions), budget // 3)
    if first is None or first.reliability_index <= 0:
        return [first] if first else []
    scouts, found = random.standard_normal((budget // 20, lives_at.dimensions)), [first]
    scouts *= _SCOUTING * first.reliability_index / np.linalg.norm(scouts, axis=1, keepdims=True)
    for scout in scouts[lives_at(scouts) <= service]:
        if all(each.direction @ scout < each.reliability_index / 2 for each in found):
            other = design_point(lives_at, service, scout, budget // 3)
            # Without one of its own, the scout itself marks the place.
            length = float(np.linalg.norm(scout))
            found.append(other or DesignPoint(scout / length, length))
    return found


def _lead(
    lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator
) -> tuple[_Mixture, DesignPoint | None]:
    """A mixture about the failures, and the likeliest of them."""
    if budget < _FEW_LIVES and (points := _design_points(lives_at, service, budget, random)):
        indices = np.array([max(each.reliability_index, 0.0) for each in points])
        shares = np.exp((indices.min() ** 2 - indices**2) / 2) + 0.1
        centres = indices[:, None] * np.array([each.direction for each in points])
        return _Mixture(centres, shares / shares.sum()), points[indices.argmin()]
    mixture = _by_stages(lives_at, service, budget, random)
    starts = mixture.centres[np.argsort(-mixture.shares)[:3]]
    found = filter(None, (design_point(lives_at, service, start, int(0.8 * budget)) for start in starts))
    return mixture, min(found, key=lambda each: each.reliability_index, default=None)


def _adapted(
    lives_at: ScoreSpace, service: float, size: int, base: _Mixture, target: Target, random: np.random.Generator
) -> _Mixture:
    """Each round is fitted to the samples of all so far, whose weights are evened out while few of them count."""
    mixture, tried, drawn, parts = base.ladder(_LADDER), [], [], []
    for number in range(1, _ROUNDS + 1):
        scores = mixture.draw(random, size)
        rows, block = lives_at.failing(scores, service)
        tried.append((mixture, 1.0))
        drawn.append(scores[rows])
        parts.append(target(block))
        weights = _blend(tried).weights(np.vstack(drawn)) * np.concatenate(parts)
        if np.count_nonzero(weights) < 3:
            mixture = base.ladder(_LADDER + number * _LADDER[-1])
            continue
        scores, weights = np.vstack(drawn)[weights > 0], weights[weights > 0] / weights.max()
        effective, wanted = _effective(weights), min(lives_at.dimensions + 3, len(weights) / 2)
        while _effective(weights) < wanted:
            weights = weights**0.7
        mixture = _fit(scores, weights, min(max(int(effective / _EFFECTIVE_A_COMPONENT), 1), _COMPONENTS), random)
        if effective > max(5 * wanted, _ELITE * size):
            break
    return mixture


def importance_sampling(
    lives_at: ScoreSpace,
    service: float,
    budget: int,
    random: np.random.Generator,
    targets: Sequence[Target] = (),
    goes_deeper: bool = False,
) -> tuple[Sampled, DesignPoint | None]:
    """Spends `budget` lives. It `goes_deeper` for inspections whose dates are not yet known."""
    mixture, likeliest = _lead(lives_at, service, budget, random)
    size = min((budget - lives_at.spent) // (3 * _ROUNDS * max(len(targets), 1)) + 1, 5000)
    parts = [(_adapted(lives_at, service, size, mixture, target, random), 2.0) for target in targets]
    mixture = _blend([(mixture, 1.0), *parts, *[(mixture.ladder(_LADDER[1:]), 2.0)] * goes_deeper])
    count, failures = budget - lives_at.spent, []
    groups = np.arange(count) % (REPLICATES if budget >= _FEW_LIVES else _STRATIFIED_GROUPS)
    sizes = np.bincount(groups)
    for own in np.split(groups, range(_DRAWN_AT_ONCE, count, _DRAWN_AT_ONCE)):
        scores = mixture.draw(random, len(own)) if budget >= _FEW_LIVES else mixture.stratified(random, own)
        rows, block = lives_at.failing(scores, service)
        failures.append(replace(block, replicates=own[rows]).weighed(mixture.weights(scores[rows]) / sizes[own[rows]]))
    return Sampled(failures, len(sizes)), likeliest
