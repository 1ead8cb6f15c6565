"""Samples as points in the space of independent standard normal scores, where rare events are searched for."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.batch import STOP, Batch
from crackgrow.case.items import Draws
from crackgrow.case.screening import screen
from crackgrow.case.values import Values
from crackgrow.reliability.blocks import Block, Source
from crackgrow.reliability.cracks import Cracks, saved_in, saving
from crackgrow.reliability.trials import lives_of
from crackgrow.results.tallies import count_flag
from crackgrow.studies.execution.chunks import largest_chunk
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers

# Stretched this much, a score of 0.5 is as far out as any that is ever drawn.
_FARTHEST = 16.0
_HALVINGS = 7


class Sampled(NamedTuple):
    """The failures that a sampler found. The weights of each of its independent groups add up to their probability."""

    failures: list[Block]
    groups: int

    @property
    def probability(self) -> float:
        """That of failure."""
        return min(float(sum(each.weights.sum() for each in self.failures)) / self.groups, 1.0)


class ScoreSpace:
    """The random inputs of one grid point. A search calls it for a number at each point, and seeks small ones."""

    def __init__(self, engine: Engine, point: int, result: str) -> None:
        self.engine, self._point, self._result = engine, point, result
        plan = engine.plan
        self._per_crack = plan.items.item_names
        self._cracks = plan.items.most
        self.dimensions = len(plan.names) + len(self._per_crack) * self._cracks
        self.spent = 0
        # Whether failing points are kept, to be grown again.
        self._keeps = bool(plan.study.inspection or plan.study.observations)

    def __call__(self, scores: Floats) -> Floats:
        raise NotImplementedError

    def block(self, scores: Floats, lives: Floats, rows: NDArray[np.bool_], cracks: Cracks | None = None) -> Block:
        """Some of the points, with weights of 1 and in one group."""
        count, kept = np.count_nonzero(rows), scores[rows & self._keeps]
        source = Source(self.engine, partial(self.values, kept), dict, cracks and cracks.take(rows))
        return Block(
            lives[rows], np.ones(count), np.zeros(count, np.intp), np.full(count, np.inf), source, np.arange(count)
        )

    def failing(self, scores: Floats, level: float) -> tuple[NDArray[np.bool_], Block]:
        """Which of the points are at or under the level, and those as a block."""
        lives = self(scores)
        return lives <= level, self.block(scores, lives, lives <= level)

    def values(self, scores: Floats) -> Values:
        """The numbers of the samples at these points."""
        from scipy.special import ndtr

        plan, numbers = self.engine.plan, random_numbers.inside(ndtr(scores))

        def for_cracks(name: str, cracks: int) -> Floats:
            first = len(plan.names) + self._per_crack.index(name) * self._cracks
            return numbers[:, first + np.arange(cracks) % self._cracks]

        by_name = {name: numbers[:, column].copy() for column, name in enumerate(plan.names)}
        return plan.values_from(Draws(by_name, for_cracks), len(scores), self._point)


class Lives(ScoreSpace):
    """Inf for a run-out and NaN without an answer; but `if_stalled` where the solver ran out of steps."""

    def __init__(
        self, place: tuple[Engine, int, str], service: float, ages: Sequence[float] = (), if_stalled: float = math.nan
    ) -> None:
        """The sizes of failures are saved at `ages`."""
        super().__init__(*place)
        self._service, self._ages, self._if_stalled = service, ages, if_stalled
        self.unanswered = self.stalled = self.failures = 0
        # The ranges of validity that the samples which failed in service had left.
        self.flags: dict[str, dict[str, Any]] = {}

    def __call__(self, scores: Floats) -> Floats:
        return self._grow(self.values(scores))[0]

    def failing(self, scores: Floats, level: float) -> tuple[NDArray[np.bool_], Block]:
        if not self._ages:
            return super().failing(scores, level)
        lives, batch = self._grow(saving(self.values(scores), self._ages))
        cracks = saved_in(batch, self.engine.plan.case, self._ages)
        return lives <= level, self.block(scores, lives, lives <= level, cracks)

    def _grow(self, values: Values) -> tuple[Floats, Batch]:
        # Lives cut off at a limit would not show which way failure lies.
        values.pop("stop.cycles", None)
        batch = self.engine.evaluate(values)
        lives = lives_of(batch, self._result)
        failed, stalled = lives <= self._service, batch.stop_codes == STOP["step_limit"]
        self.spent += len(lives)
        self.unanswered += int(np.isnan(lives).sum())
        self.stalled += int(stalled.sum())
        self.failures += int(failed.sum())
        for name, cycles in batch.flags.items():
            count_flag(self.flags, name, batch.flag_meanings.get(name, name), cycles[failed])
        return np.where(stalled, self._if_stalled, lives), batch


class DistanceToInvalid(ScoreSpace):
    """The factor by which a point's scores must be stretched to make its sample invalid: 1 if it is, inf if none does.

    Being invalid gives no sign of itself in nearby lives, so this leads a search there. No crack is grown.
    """

    def _invalid(self, scores: Floats) -> NDArray[np.bool_]:
        plan, step = self.engine.plan, largest_chunk(max(self._cracks, 1))
        invalid = np.zeros(len(scores), dtype=bool)
        for start in range(0, len(scores), step):
            values = self.values(scores[start : start + step])
            if plan.case.grows_cracks:
                invalid[start : start + step] = screen(plan.case, values, plan.quantities)[0]
            else:
                batch = self.engine.evaluate(values)
                unanswered = np.isnan(batch.columns[self._result])
                invalid[start : start + step] = unanswered & (batch.stop_codes != STOP["step_limit"])
        return invalid

    def __call__(self, scores: Floats) -> Floats:
        self.spent += len(scores)
        factors = np.where(self._invalid(scores), 1.0, np.inf)
        reach = np.flatnonzero((factors > 1) & self._invalid(_FARTHEST * scores))
        far, step = np.full(len(reach), _FARTHEST), _FARTHEST
        for _ in range(_HALVINGS):
            step = math.sqrt(step)
            far[self._invalid(scores[reach] * (far / step)[:, None])] /= step
        factors[reach] = far
        return factors
