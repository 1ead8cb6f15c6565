"""A band of failure probabilities, from inputs that have one unknown value and do not vary from part to part.

Each draw of those inputs gets the same samples of the others, so that sampling does not widen the band.
"""

from typing import Annotated, Any, TypedDict

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.errors import InputError, nearest
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.reliability.trials import check_held, outcomes
from crackgrow.results.answers import Flags, Unit
from crackgrow.results.probabilities import entries
from crackgrow.results.tallies import count_flag
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import DEFAULT_SAMPLES, Plan, Trials

_CURVE_POINTS = 60
# A probability that rests on fewer failures than this is rough.
_FEW_FAILURES = 10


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


def _band(failed: Floats, unanswered: Floats, samples: int, share: float) -> dict[str, Floats]:
    """From each draw's failures, in rows. A draw in which no sample has an answer counts only in the worst case."""
    answered, ends = samples - unanswered, [(1 - share) / 2, 0.5, (1 + share) / 2]
    known = failed[answered > 0] / answered[answered > 0, None]
    if not len(known):
        known = np.full((1, failed.shape[1]), np.nan)
    lower, median, upper = np.quantile(known, ends, axis=0)
    worst = np.quantile((failed + unanswered[:, None]) / samples, ends[2], axis=0)
    return {"mean": known.mean(axis=0), "lower": lower, "median": median, "upper": upper, "worst_case": worst}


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
    failed, unanswered, flags = [], [], {}  # type: ignore[var-annotated]
    for found in outcomes(point.engine, trials, limits, samples, point.result):
        failed += [lives.searchsorted(at, "right") for lives in np.sort(found.lives)]
        unanswered.append(np.isnan(found.lives).sum(axis=1))
        for name, cycles in found.flags.items():
            count_flag(flags, name, found.meanings[name], cycles[found.lives <= service])
    columns = {"cycles": at} | _band(np.array(failed), np.concatenate(unanswered), samples, asked.band)
    listed = entries({key: column[_CURVE_POINTS:] for key, column in columns.items()})
    curve: Any = {key: column[:_CURVE_POINTS] for key, column in columns.items()}
    if rough := [each["cycles"] for each in listed if (each["upper"] or 0) * samples < _FEW_FAILURES]:
        point.warnings.append(
            f"epistemic band at {max(rough):g} cycles: even its top rests on under {_FEW_FAILURES} failures, so it is "
            "rough and may be too low; raise study.epistemic.samples"
        )
    point.warn_of_flags("epistemic band, in some failing samples", flags)
    return {
        "inputs": paths,
        "draws": asked.draws,
        "samples": samples,
        "band": asked.band,
        "failure_probability": listed,
        "curve": curve,
        "flags": flags,
    }


QUESTION = Question("epistemic", Answer, _answer, check=_check)
