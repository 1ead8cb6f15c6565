"""Sobol indices: how much of a result's variance each random input causes."""

from functools import partial
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import STOP
from crackgrow.case.items import Draws
from crackgrow.growth.schema.crack_field import COUNT
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_distributions
from crackgrow.results import intervals
from crackgrow.results.statistics import is_life
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers

_REPLICATES = 8
# The number, places and sizes of a field's cracks count as one input.
_FIELD = "crack_field"


class Index(TypedDict):
    """A share of the variance, within its confidence interval."""

    value: float
    lower: float
    upper: float


class Answer(TypedDict):
    """Each input has a "first_order" and a "total" index."""

    result: str
    scale: str
    evaluations: int
    indices: dict[str, dict[str, Index]]


def _results(engine: Engine, point: int, result: str, replicate: int, factors: list[str]) -> NDArray[np.float64]:
    """Rows: at the points A, at B, and at A with each factor in turn from B. NaN for a censored life."""
    from scipy.stats import qmc

    plan = engine.plan
    assert plan.study.sensitivity is not None
    seed, size = plan.study.seed, plan.study.sensitivity.samples // _REPLICATES
    design = qmc.Sobol(2 * len(factors), bits=52, rng=random_numbers.generator(seed, "sensitivity", replicate))
    numbers = random_numbers.inside(design.random(size).T.copy()).reshape(2, len(factors), size)

    def results(from_b: list[str]) -> NDArray[np.float64]:
        by_name = {COUNT if f == _FIELD else f: numbers[int(f in from_b), i] for i, f in enumerate(factors)}
        pieces = []
        for start in range(0, size, 4 * engine.largest):
            stop = min(start + 4 * engine.largest, size)

            def for_cracks(name: str, cracks: int, start: int = start, stop: int = stop) -> NDArray[np.float64]:
                return random_numbers.crack_uniforms(
                    seed, f"sensitivity {replicate} {_FIELD in from_b} {name}", start, stop, cracks
                )

            draws = Draws({name: row[start:stop] for name, row in by_name.items()}, for_cracks)
            batch = engine.evaluate(plan.values_from(draws, stop - start, point))
            censored = is_life(result) & (batch.stop_codes == STOP["cycle_limit"])
            pieces.append(np.where(censored, np.nan, batch.columns[result]))
        return np.concatenate(pieces)

    return np.array([results(from_b) for from_b in [[], factors, *([factor] for factor in factors)]])


def _answer(point: GridPoint) -> Answer:
    """First-order and total indices, with intervals from the scatter between independent designs."""
    from scipy.stats import sobol_indices

    plan, result = point.plan, point.result
    asked = plan.study.sensitivity
    assert asked is not None
    factors = [*plan.random, *[_FIELD] * bool(plan.items.table)]
    scale = asked.scale or ("log" if is_life(result) else "linear")
    found: Any = {"result": result, "scale": scale, "evaluations": asked.samples * (len(factors) + 2)}
    estimates = []
    for replicate in range(_REPLICATES):
        results = _results(point.engine, point.index, result, replicate, factors)
        with np.errstate(all="ignore"):
            results = np.log(results) if scale == "log" else results
        if not np.isfinite(results).all():
            point.warnings.append(
                f"sensitivity: no indices, as {result} has no variance when some samples are run-outs, invalid"
                + (" or not above zero" if scale == "log" else "")
            )
            return found | {"indices": {}}
        # The output is given twice, as SciPy fails on one output of one input.
        twice = np.stack([results, results], axis=1)
        indices = sobol_indices(func={"f_A": twice[0], "f_B": twice[1], "f_AB": twice[2:]}, n=results.shape[1])
        estimates.append([np.ravel(indices.first_order[0]), np.ravel(indices.total_order[0])])
    means = np.mean(estimates, axis=0)
    margins = intervals.student(plan.study.confidence, _REPLICATES - 1) * np.std(estimates, axis=0, ddof=1)
    margins /= np.sqrt(_REPLICATES)
    found["indices"] = {
        factor: {
            order: {"value": mean[i], "lower": mean[i] - margin[i], "upper": mean[i] + margin[i]}
            for order, mean, margin in zip(("first_order", "total"), means, margins, strict=True)
        }
        for i, factor in enumerate(factors)
    }
    return found


QUESTION = Question("sensitivity", Answer, _answer, check=partial(check_distributions, name="sensitivity"))
