"""Small failure probabilities, found in the space of independent standard normal scores.

Importance sampling adapts a mixture of unit normals by the cross-entropy method; a mixture follows several ways
of failing at once. It degrades with many dimensions, so crack fields and long lists of inputs get subset simulation.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP
from crackgrow.results import intervals
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import crack_fields, random_numbers
from crackgrow.studies.sampling.random_numbers import Draws

Floats = NDArray[np.float64]

_MOST_DIMENSIONS = 24
# The share of a stage's samples that leads to the next.
_ELITE = 0.1
_COMPONENTS = 12
_STAGES = 12
_LEVELS = 9
_CHAIN = 10


class _Estimate(NamedTuple):
    value: float
    error: float
    freedom: float
    # The probability of samples without an answer, where the method can tell.
    unanswered: float = 0.0


class _Lives:
    """Lives at given scores: inf for a run-out, NaN without an answer."""

    def __init__(self, engine: Engine, point: int, result: str) -> None:
        self._engine, self._point, self._result = engine, point, result
        plan = engine.plan
        self._per_crack = [*plan.crack_sizes, crack_fields.POSITION] if plan.has_field else []
        self._cracks = plan.most_cracks() if plan.has_field else 0
        self.dimensions = len(plan.names) + len(self._per_crack) * self._cracks
        self.spent = self.unanswered = 0

    def __call__(self, scores: Floats) -> Floats:
        from scipy.special import ndtr

        plan, numbers = self._engine.plan, random_numbers.inside(ndtr(scores))

        def for_cracks(name: str, cracks: int) -> Floats:
            first = len(plan.names) + self._per_crack.index(name) * self._cracks
            return numbers[:, first + np.arange(cracks) % self._cracks]

        by_name = {name: numbers[:, column].copy() for column, name in enumerate(plan.names)}
        values = plan.values_from(Draws(by_name, for_cracks), len(scores), self._point)
        # Lives cut off at a limit would not show which way failure lies.
        values.pop("stop.cycles", None)
        batch = self._engine.evaluate(values)
        lives = np.where(batch.stop_codes == STOP["cycle_limit"], np.inf, batch.columns[self._result])
        self.spent += len(lives)
        self.unanswered += int(np.isnan(lives).sum())
        return lives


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
    lives_at: _Lives, service: float, budget: int, random: np.random.Generator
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
    total = squares = unanswered = 0.0
    for start in range(0, count, 2**17):
        scores = mixture.draw(random, min(2**17, count - start))
        lives, weights = lives_at(scores), mixture.weights(scores)
        total += weights[lives <= service].sum()
        squares += np.square(weights[lives <= service]).sum()
        unanswered += weights[np.isnan(lives)].sum()
    if total == 0:
        return None
    return _Estimate(total / count, math.sqrt(max(squares - total**2 / count, 0)) / count, np.inf, unanswered / count)


def _subset_run(lives_at: _Lives, service: float, size: int, random: np.random.Generator) -> float:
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


def _subset_simulation(lives_at: _Lives, service: float, budget: int, random: np.random.Generator) -> _Estimate | None:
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


def rare_event(
    engine: Engine, point: int, result: str, service: float, answered: float, warnings: list[str]
) -> dict[str, Any]:
    """The probability of failure by `service` cycles, among the share of samples that are `answered`."""
    study, lives_at = engine.plan.study, _Lives(engine, point, result)
    assert study.rare_event is not None
    few = not engine.plan.has_field and lives_at.dimensions <= _MOST_DIMENSIONS
    method, name = (_importance_sampling, "importance-sampling") if few else (_subset_simulation, "subset-simulation")
    estimate = method(lives_at, service, study.rare_event.lives, random_numbers.generator(study.seed, "rare event"))
    found: dict[str, Any] = {"cycles": service, "method": name, "lives": lives_at.spent}
    found |= dict.fromkeys(["value", "lower", "upper", "standard_error", "cov", "reliability_index"])
    found["unanswered"] = lives_at.unanswered
    subject = f"rare event at {service:g} cycles"
    if estimate is None or not answered:
        warnings.append(f"{subject}: no failure was reached, so the probability is unknown; it may be zero")
        return found
    value, cov = min(estimate.value / answered, 1.0), estimate.error / estimate.value
    # The estimate is positive and skewed, so its interval is symmetric in the logarithm.
    factor = math.exp(intervals.student(study.confidence, estimate.freedom) * cov)
    if cov > 0.3:
        warnings.append(f"{subject}: the estimate is rough, and so is its interval; raise study.rare_event.lives")
    if estimate.unanswered > 0.01 * estimate.value or (not few and lives_at.unanswered):
        warnings.append(f"{subject}: {lives_at.unanswered:,} of its samples had no answer and do not count as failures")
    return found | {
        "value": value,
        "lower": value / factor,
        "upper": min(value * factor, 1.0),
        "standard_error": cov * value,
        "cov": cov,
        "reliability_index": intervals.reliability_index(value),
    }
