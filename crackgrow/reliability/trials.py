"""The lives of a population, or of one sample, with some of its numbers changed."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.batch import STOP, Batch
from crackgrow.case.values import Values
from crackgrow.studies.execution.dispatch import Engine, join
from crackgrow.studies.execution.machine import check_memory
from crackgrow.studies.sampling.plan import Plan, Trials

# The cycle limit of a run that only asks whether a crack fails as it stands.
INSTANT = 1e-9
_BYTES_A_SAMPLE = 300


def check_held(samples: float, subject: str) -> None:
    """Refuses a population whose results cannot be held in memory at once."""
    check_memory(samples * _BYTES_A_SAMPLE, f"{subject}: {samples:,.0f} samples", "use fewer")


def block_size(engine: Engine) -> int:
    """How many samples to draw at a time: enough to keep a few workers busy."""
    return 4 * engine.largest


def lives_of(batch: Batch, result: str = "cycles") -> Floats:
    """Inf for a run-out of any kind, and NaN without an answer."""
    return np.where(batch.stop_codes == STOP["cycle_limit"], np.inf, batch.columns[result])


def grown(engine: Engine, values: Values, limit: Any) -> Batch:
    """The samples' results, with `limit` in place of the case's cycle limit.

    A limit of 0 assesses them as they are, under the peak of the whole load and not that of its first cycle.
    """
    if not engine.plan.case.grows_cracks:
        return engine.evaluate(values)
    changes = {"stop.cycles": np.maximum(limit, INSTANT)} | ({} if np.any(limit) else {"assessed_load": 1.0})
    return engine.evaluate(Values(values | changes, values.samples))


class Outcomes(NamedTuple):
    """Each array has a row for each trial, and a column for each sample."""

    lives: Floats
    codes: NDArray[np.uint8]
    flags: dict[str, Floats]
    meanings: dict[str, str]
    # Gives the samples' numbers, trial after trial.
    values: Callable[[], Values]


def outcomes(
    engine: Engine, trials: Trials, limits: Floats, samples: int, result: str, rtol: float | None = None
) -> Iterator[Outcomes]:
    """The first `samples` of each trial, a few trials at a time, in order. Each is grown as far as its limit.

    `rtol` stands in for the case's.
    """
    size = block_size(engine)
    together = max(size // samples, 1)
    for first in range(0, len(trials.points), together):
        rows, batches = slice(first, first + together), []
        for start in range(0, samples, size):
            stop = min(start + size, samples)
            values = engine.trials(trials.take(rows), start, stop)
            values.update({"solver.rtol": rtol} if rtol else {})
            batches.append(grown(engine, values, np.repeat(limits[rows], stop - start)))
        batch = join(batches)
        yield Outcomes(
            lives_of(batch, result).reshape(-1, samples),
            batch.stop_codes.reshape(-1, samples),
            {name: cycles.reshape(-1, samples) for name, cycles in batch.flags.items()},
            {name: batch.flag_meanings.get(name, name) for name in batch.flags},
            partial(engine.trials, trials.take(rows), 0, samples),
        )


def fewest_samples(probability: float) -> int:
    """A probability must stand for at least ten failures."""
    return math.ceil(10 / probability - 1e-6)


def cholesky_of(plan: Plan) -> Floats:
    """Turns independent standard normal scores into the correlated ones of `plan.names`."""
    lower, places = np.eye(len(plan.names)), [plan.names.index(path) for path in plan._correlated]
    lower[np.ix_(places, places)] = plan._cholesky
    return lower
