"""Sobol indices: how much of a result's variance each random input causes.

Correlated inputs have no shares that add up. Each gets the first-order index of all that it tells, and the total index
of what it alone does, and together they count as one more input.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypedDict

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.items import Draws
from crackgrow.growth.schema.crack_field import COUNT
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_distributions
from crackgrow.reliability.trials import block_size, cholesky_of, lives_of
from crackgrow.results import intervals
from crackgrow.results.statistics import is_life
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import Plan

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


class _Factor(NamedTuple):
    """From two independent sets of scores A and B, each makes a third. Rows are the inputs, and then any field."""

    name: str
    # It shares the factor with B, and nothing else; and it shares all but the factor with A.
    shares_it: Callable[[Floats, Floats], Floats]
    shares_the_rest: Callable[[Floats, Floats], Floats]


def _swap(directions: Floats, a: Floats, b: Floats) -> Floats:
    """A, with B's scores along these orthonormal directions."""
    return a + np.einsum("ki,kn->in", directions, np.einsum("ki,in->kn", directions, b - a))


def _factors(plan: Plan) -> Iterator[_Factor]:
    from scipy.sparse.csgraph import connected_components

    names = [*plan.random, *[_FIELD] * bool(plan.items.table)]
    lower, count = np.eye(len(names)), len(plan.random)
    lower[:count, :count] = cholesky_of(plan)[:count, :count]
    groups, inverse = connected_components(lower != 0, directed=False)[1], np.linalg.inv(lower)
    for row, name in enumerate(names):
        # The first is the direction of the input's own score, and the second the one that leaves all others alone.
        own, alone = (partial(_swap, x[None] / np.linalg.norm(x)) for x in (lower[row], inverse[:, row]))
        yield _Factor(name, own, alone if np.count_nonzero(groups == groups[row]) > 1 else own)
    for group in np.flatnonzero(np.bincount(groups) > 1):
        together = partial(_swap, np.eye(len(names))[groups == group])
        yield _Factor(" + ".join(np.array(names)[groups == group]), together, together)


def _results(point: GridPoint, replicate: int, scores: Floats, field_is_b: bool) -> Floats:
    """At these scores. A life that is a run-out is inf."""
    from scipy.special import ndtr

    plan, size, pieces = point.plan, block_size(point.engine), []
    names = [*plan.random, *[COUNT] * bool(plan.items.table)]
    for start in range(0, scores.shape[1], size):
        numbers = random_numbers.inside(ndtr(scores[:, start : start + size]))

        def for_cracks(name: str, cracks: int, start: int = start, stop: int = start + numbers.shape[1]) -> Floats:
            purpose = f"sensitivity {replicate} {field_is_b} {name}"
            return random_numbers.crack_uniforms(plan.study.seed, purpose, start, stop, cracks)

        values = plan.values_from(
            Draws(dict(zip(names, numbers, strict=True)), for_cracks), numbers.shape[1], point.index
        )
        batch = point.engine.evaluate(values)
        pieces.append(lives_of(batch, point.result) if is_life(point.result) else batch.columns[point.result])
    return np.concatenate(pieces)


def _design(point: GridPoint, replicate: int, factors: list[_Factor], size: int) -> Floats:
    """Rows of results: at A, at B, and then at the two sets of scores of each factor in turn."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    inputs = len(point.plan.random) + bool(point.plan.items.table)
    design = qmc.Sobol(2 * inputs, bits=52, rng=random_numbers.generator(point.study.seed, "sensitivity", replicate))
    a, b = ndtri(random_numbers.inside(design.random(size).T.copy())).reshape(2, inputs, size)
    rows = [_results(point, replicate, a, False), _results(point, replicate, b, True)]
    for name, shares_it, shares_the_rest in factors:
        rows.append(_results(point, replicate, shares_it(a, b), name == _FIELD))
        rows.append(
            rows[-1] if shares_the_rest is shares_it else _results(point, replicate, shares_the_rest(a, b), False)
        )
    return np.array(rows)


def _on_scale(results: Floats, scale: str) -> Floats:
    """In rank, a sample without an answer comes first, and the run-outs tie for last."""
    from scipy.stats import rankdata

    if scale == "rank":
        return rankdata(np.where(np.isnan(results), -np.inf, results)).reshape(results.shape)
    with np.errstate(all="ignore"):
        return np.log(results) if scale == "log" else results


def _indices(results: Floats) -> Floats:
    """(first order and total, factors), by Saltelli's estimator and Jansen's."""
    a, b, *_ = results = results - results[:2].mean()
    shares = [np.mean(b * (results[2::2] - a), axis=1), np.mean(np.square(results[3::2] - a), axis=1) / 2]
    return np.array(shares) / (results[:2].var() or np.inf)


def _answer(point: GridPoint) -> Answer:
    """The intervals come from the scatter between independent designs."""
    asked, result, factors = point.study.sensitivity, point.result, list(_factors(point.plan))
    assert asked is not None
    scale, estimates = asked.scale or ("log" if is_life(result) else "linear"), {}
    for replicate in range(_REPLICATES):
        results = _design(point, replicate, factors, asked.samples // _REPLICATES)
        scale = scale if np.isfinite(_on_scale(results, scale)).all() else "rank"
        estimates[replicate] = {each: _indices(_on_scale(results, each)) for each in {scale, "rank"}}
    if asked.scale and scale != asked.scale:
        point.warnings.append(
            f"sensitivity: the indices are of the rank, as {result} has no variance on a {asked.scale} scale when some "
            "samples are run-outs, invalid or not above zero"
        )
    chosen = [each[scale] for each in estimates.values()]
    means, errors = np.mean(chosen, axis=0), np.std(chosen, axis=0, ddof=1) / np.sqrt(_REPLICATES)
    margins = intervals.student(point.study.confidence, _REPLICATES - 1) * errors
    indices = {
        factor.name: {
            order: Index(value=mean[i], lower=mean[i] - margin[i], upper=mean[i] + margin[i])
            for order, mean, margin in zip(("first_order", "total"), means, margins, strict=True)
        }
        for i, factor in enumerate(factors)
    }
    runs = 2 + sum(len({factor.shares_it, factor.shares_the_rest}) for factor in factors)
    return {"result": result, "scale": scale, "evaluations": asked.samples * runs, "indices": indices}


QUESTION = Question("sensitivity", Answer, _answer, check=partial(check_distributions, name="sensitivity"))
