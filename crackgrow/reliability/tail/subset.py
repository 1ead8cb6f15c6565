"""Subset simulation, which works in any number of dimensions. A run's samples are correlated, so it is one group."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crackgrow.reliability.blocks import Block
from crackgrow.reliability.tail.score_space import Sampled, ScoreSpace

_LEVELS = 9
_CHAIN = 10
# Inspections leave the failures that come soonest, so with them a run goes on for so many levels.
_DEEPER = 3
FEWEST_LIVES = 10_000


def _run(lives_at: ScoreSpace, service: float, size: int, deeper: int, random: np.random.Generator) -> Iterator[Block]:
    """The failures that each level leaves behind."""
    scores = random.standard_normal((size, lives_at.dimensions))
    lives, probability, step = lives_at(scores), 1.0, 0.6
    for left in reversed(range(_LEVELS + deeper)):
        level = np.sort(np.where(np.isnan(lives), np.inf, lives))[size // _CHAIN - 1]
        deeper -= level <= service
        inside = np.isfinite(lives) & (lives <= level) & (left > 0 and deeper >= 0)
        yield lives_at.block(scores, lives, (lives <= service) & ~inside).weighed(probability / size)
        if not inside.any():
            return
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


def subset_simulation(
    lives_at: ScoreSpace, service: float, budget: int, random: np.random.Generator, goes_deeper: bool = False
) -> Sampled:
    """As many runs as `budget` lives allow, and at least eight."""
    deeper = _DEEPER * goes_deeper
    cost = 1 + (_LEVELS + deeper - 1) * (1 - 1 / _CHAIN)
    size = min(int(budget / cost / max(int(budget / cost / 1000), 8)), 1000) // _CHAIN * _CHAIN
    failures, runs = list[Block](), 0
    while lives_at.spent + cost * size <= budget:
        found = _run(lives_at, service, size, deeper, random)
        failures += (replace(block, replicates=block.replicates + runs) for block in found if len(block))
        runs += 1
    return Sampled(failures, runs)
