"""A band of failure probabilities, from inputs that have one unknown value and do not vary from part to part.

Each draw of those inputs gets the same samples of the others, so that sampling does not widen the band. Observations
weigh the samples within a draw, and so the draws themselves.
"""

from collections.abc import Iterator
from typing import Annotated, Any, TypedDict

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.errors import InputError, nearest
from crackgrow.reliability.blocks import Block, of_trials
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.reliability.samples import FailureCurve, WeightedSamples
from crackgrow.reliability.trials import check_held, outcomes
from crackgrow.results.answers import Flags, Unit
from crackgrow.results.probabilities import entries
from crackgrow.results.tallies import count_flag
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import DEFAULT_SAMPLES, Plan, Trials

_CURVE_POINTS = 60
# A probability that rests on fewer failures than this is rough.
_FEW_FAILURES = 10
# So is a band that observations leave fewer effective draws for.
_FEW_DRAWS = 20


class Band(TypedDict):
    """Of the draws' failure probabilities: numbers at one time, or columns."""

    cycles: Annotated[Any, Unit("cycle")]
    mean: Any
    lower: Any
    median: Any
    upper: Any
    worst_case: Any


class Answer(TypedDict):
    """`band` is the share of the draws between `lower` and `upper`."""

    inputs: list[str]
    draws: int
    effective_draws: float
    samples: int
    band: float
    failure_probability: list[Band]
    curve: Band
    flags: Flags


def _paths(plan: Plan) -> list[str]:
    assert plan.study.epistemic is not None
    by_lower = {path.lower(): path for path in plan.random}
    for name in plan.study.epistemic.inputs:
        if name.strip().lower() not in by_lower:
            hint = nearest(name, plan.random) if plan.random else "the case has none"
            raise InputError(f"study.epistemic: '{name}' is not a random input of each sample; {hint}")
    return list(dict.fromkeys(by_lower[name.strip().lower()] for name in plan.study.epistemic.inputs))


def _samples(plan: Plan) -> int:
    assert plan.study.epistemic is not None
    return plan.study.epistemic.samples or min(plan.samples, DEFAULT_SAMPLES)


def _check(plan: Plan) -> None:
    paths = {path.lower() for path in _paths(plan)}
    if len(paths) == len(plan.random) and not plan.items.table and not plan.given:
        raise InputError("study.epistemic: names every random input, which leaves each probability 0 or 1")
    for correlation in plan.study.correlations:
        if correlation.coefficient and len({name.strip().lower() in paths for name in correlation.between}) > 1:
            raise InputError(
                f"study.epistemic: {' and '.join(correlation.between)} are correlated; name both or neither"
            )
    if _samples(plan) > plan.samples:
        raise InputError(f"study.epistemic.samples: is more than the population of {plan.samples:,}")
    check_held(_samples(plan), "study.epistemic")


def _quantiles(values: Floats, weights: Floats, shares: list[float]) -> Floats:
    """(shares, columns of `values`), interpolated as NumPy does where the weights are equal."""
    found = np.full((len(shares), values.shape[1]), np.nan)
    for column, own in enumerate(values.T) if len(weights) else ():
        order = np.argsort(own)
        middles = np.cumsum(weights[order]) - weights[order] / 2
        found[:, column] = np.interp(middles[0] + np.ptp(middles) * np.array(shares), middles, own[order])
    return found


def _band(curve: FailureCurve, at: Floats, share: float, is_observed: bool) -> dict[str, Floats]:
    """The curve's replicates are the draws. One in which no sample has an answer counts only in the worst case."""
    failed, answered, whole = curve.failed(at), curve.totals, curve.totals + curve.unanswered
    ends, known, drawn = [(1 - share) / 2, 0.5, (1 + share) / 2], answered > 0, whole > 0
    chances, weights = failed[known] / answered[known, None], (answered if is_observed else whole)[known]
    lower, median, upper = _quantiles(chances, weights, ends)
    (worst,) = _quantiles((failed + curve.unanswered[:, None])[drawn] / whole[drawn, None], whole[drawn], ends[2:])
    mean = np.average(chances, axis=0, weights=weights) if known.any() else median
    return {"mean": mean, "lower": lower, "median": median, "upper": upper, "worst_case": np.fmax(worst, upper)}


def _answer(point: GridPoint) -> Answer:
    """The draws are a Latin hypercube."""
    plan, study, asked = point.plan, point.study, point.study.epistemic
    assert asked is not None
    paths, samples, service = _paths(plan), _samples(plan), max(study.service_cycles)
    held = {}
    for path in paths:
        random = random_numbers.generator(study.seed, "epistemic", path)
        held[path] = random_numbers.inside((random.permutation(asked.draws) + random.random(asked.draws)) / asked.draws)
    at = np.concatenate([np.linspace(0, service, _CURVE_POINTS + 1)[1:], study.service_cycles])
    trials, limits = Trials(np.full(asked.draws, point.index), {}, held), np.full(asked.draws, service)
    flags: Any = {}

    def blocks() -> Iterator[Block]:
        first = 0
        for found in outcomes(point.engine, trials, limits, samples, point.result):
            for name, cycles in found.flags.items():
                count_flag(flags, name, found.meanings[name], cycles[found.lives <= service])
            block = of_trials(point.engine, found, first + np.arange(found.lives.size) // samples)
            first += len(found.lives)
            yield from block.given(study.observations) if study.observations else [block]

    failures = WeightedSamples(study, blocks, asked.draws).curve(at)
    columns = {"cycles": at} | _band(failures, at, asked.band, bool(study.observations))
    draws = failures.totals.sum() ** 2 / (np.square(failures.totals).sum() or 1)
    each_draw = failures.effective_samples / max(draws, 1)
    if study.observations and draws < _FEW_DRAWS:
        point.warnings.append(
            f"epistemic band: the observations leave under {_FEW_DRAWS} effective draws, so it is rough and may be too "
            "narrow; raise study.epistemic.draws"
        )
    listed = entries({key: column[_CURVE_POINTS:] for key, column in columns.items()})
    curve: Any = {key: column[:_CURVE_POINTS] for key, column in columns.items()}
    if rough := [each["cycles"] for each in listed if (each["upper"] or 0) * each_draw < _FEW_FAILURES]:
        point.warnings.append(
            f"epistemic band at {max(rough):g} cycles: even its top rests on under {_FEW_FAILURES} failures, so it is "
            "rough and may be too low; raise study.epistemic.samples"
        )
    point.warn_of_flags("epistemic band, in some failing samples", flags)
    return {
        "inputs": paths,
        "draws": asked.draws,
        "effective_draws": draws,
        "samples": samples,
        "band": asked.band,
        "failure_probability": listed,
        "curve": curve,
        "flags": flags,
    }


def _notes(plan: Plan) -> Iterator[str]:
    if plan.study.inspection:
        yield "The epistemic band takes no credit for planned inspections."


QUESTION = Question("epistemic", Answer, _answer, check=_check, notes=_notes)
