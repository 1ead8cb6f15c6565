"""The failure probability, lives and inputs, given survival to the last inspection and what each one saw."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.time_units import YEAR
from crackgrow.errors import InputError
from crackgrow.reliability import annual, inspections
from crackgrow.reliability.repairs import Followed, values_of
from crackgrow.reliability.trials import check_held, fewest_samples, warn_of_flags
from crackgrow.reliability.weighing import Weighed, Weigher
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import Plan

NOTE = (
    "The updated results take the part to be whole at the last observation, the observations to be independent and "
    "to be of its largest crack, and nothing to have been repaired."
)
_WANTED, _FEWEST = 1000, 100
_MOST_POPULATIONS = 16
_CURVE_POINTS = 61
_INPUT_QUANTILES = (0.05, 0.5, 0.95)
# Observations that the model finds less likely than this cast doubt on it.
_SURPRISING = 1e-3


def check(plan: Plan) -> None:
    """Refuses what cannot be answered, before any work is done."""
    study = plan.study
    check_held(plan.samples, "study.observations")
    last = max(seen.cycles for seen in study.observations or ())
    if last >= max(study.service_cycles):
        raise InputError(
            "study.observations: the last is at or after the longest service life, so nothing is left to ask"
        )
    if study.next_inspection and study.next_inspection.annual_failure_probability and not annual.year_ends(plan, last):
        raise InputError(f"study.next_inspection.annual_failure_probability: {annual.NEEDS_YEARS}")


def _quantiles(values: Floats, weights: Floats, probabilities: Sequence[float], at_zero: float = 0.0) -> list[float]:
    """A further weight of `at_zero` comes before all the values, and counts as 0."""
    order = np.argsort(values)
    below = at_zero + np.cumsum(weights[order])
    wanted = np.multiply(probabilities, below[-1])
    return np.where(
        wanted < at_zero, 0.0, values[order][np.minimum(below.searchsorted(wanted), len(order) - 1)]
    ).tolist()


def _moments(values: Floats, weights: Floats) -> dict[str, float]:
    with np.errstate(invalid="ignore"):
        mean = float(np.average(values, weights=weights))
        return {"mean": mean, "std": math.sqrt(np.average(np.square(values - mean), weights=weights))}


def _life(weighed: Weighed, probabilities: Sequence[float], last: float) -> dict[str, Any]:
    median, *values = _quantiles(weighed.lives, weighed.weights, [0.5, *probabilities])
    worst = _quantiles(weighed.lives, weighed.weights, probabilities, weighed.left_out)
    quantiles = []
    for probability, value, at_worst in zip(probabilities, values, worst, strict=True):
        in_reach = weighed.effective * min(probability, 1 - probability) >= 1
        quantiles.append({"probability": probability, "value": value if in_reach else None})
        if weighed.left_out:
            quantiles[-1]["worst_case"] = max(at_worst, last) if in_reach else None
    return _moments(weighed.lives, weighed.weights) | {"median": median, "quantiles": quantiles}


def _input(values: Floats, weights: Floats) -> dict[str, Any]:
    known = np.isfinite(values)
    values, weights = values[known], weights[known]
    quantiles = zip(_INPUT_QUANTILES, _quantiles(values, weights, _INPUT_QUANTILES), strict=True)
    listed = [{"probability": probability, "value": value} for probability, value in quantiles]
    return _moments(values, weights) | {"median": listed[1]["value"], "quantiles": listed}


def _flags(weighed: Weighed, meanings: dict[str, str], service: float) -> dict[str, Any]:
    """The ranges that were left within the service life, and the share of the weight that left each."""
    found = {}
    for name, cycles in weighed.flags.items():
        if (left := cycles <= service).any():
            share = weighed.weights[left].sum() / weighed.total
            found[name] = {"count": left.sum(), "share": share, "cycles": cycles[left].min()}
            found[name]["meaning"] = meanings.get(name, name)
    return found


def _last_meeting(weighed: Weighed, key: str, target: float, last: float, service: float) -> float:
    """The cycles until which the worst case, or the upper limit with it, is within the target."""

    def meets(cycles: float) -> bool:
        found = weighed.probability(cycles)
        return found[key] + found["worst_case"] - found["value"] <= target

    low, high = (service, service) if meets(service) else (last, service)
    while high - low > 1e-6 * service:
        middle = (low + high) / 2
        low, high = (middle, high) if meets(middle) else (low, middle)
    return low


def _last_year_meeting(years: list[dict[str, Any]], key: str, target: float, last: float) -> float:
    for year in years:
        if year["value"] is None or year[key] + year["worst_case"] - year["value"] > target:
            break
        last = year["cycles"]
    return last


def _next_inspection(plan: Plan, weighed: Weighed, found: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
    asked, last, service = plan.study.next_inspection, found["cycles"], max(plan.study.service_cycles)
    assert asked is not None
    target, is_annual = asked.target, asked.annual_failure_probability is not None
    answer = {"target_probability": target, "annual": is_annual}
    if weighed.effective < fewest_samples(target):
        warnings.append(
            f"next inspection: no date, as a target of {target:g} needs {fewest_samples(target):,} effective samples; "
            "raise study.samples"
        )
        return answer | dict.fromkeys(["cycles", "lower_cycles", "upper_cycles", "needed"])
    for name, key in ("cycles", "value"), ("lower_cycles", "upper"), ("upper_cycles", "lower"):
        if is_annual:
            answer[name] = _last_year_meeting(found["annual_failure_probability"], key, target, last)
        else:
            answer[name] = _last_meeting(weighed, key, target, last, service)
    if answer["cycles"] == last:
        when = f"in the first {YEAR}" if is_annual else "at once"
        warnings.append(f"next inspection: the target of {target:g} is missed {when}, in the worst case; act now")
    return answer | {"needed": answer["cycles"] < service}


def _with_inspections(engine: Engine, weigher: Weigher, weighed: Weighed) -> dict[str, Any]:
    """Of the inspections that are still to come. Of too many failures, those with little weight are thinned out."""
    plan, service = engine.plan, max(engine.plan.study.service_cycles)
    planned = plan.study.inspection.visits() if plan.study.inspection else []
    if not (schedule := [(cycles, curve) for cycles, curve in planned if cycles > weigher.last]):
        return {}
    rows = np.flatnonzero(weighed.lives <= service)
    weights, most = weighed.weights[rows], inspections.most_followed(plan)
    least = weights.sum() / most if len(rows) > most else 0.0
    kept = random_numbers.generator(plan.study.seed, "updated inspection").random(len(rows)) * least < weights
    rows, weights = rows[kept], np.maximum(weights[kept], least)
    numbers, samples = np.divmod(weighed.samples[rows], plan.samples)
    pieces = [
        piece
        for number in np.unique(numbers).tolist()
        for piece in values_of(weigher.draw(number), samples[numbers == number], engine.largest)
    ]
    missed = Followed(engine, pieces, weighed.lives[rows], weights).missed(schedule)

    def probability(cycles: float, since: float = -math.inf) -> dict[str, Any]:
        return {"cycles": cycles} | weighed.share(rows, missed.failing(cycles, since))

    return {"inspection": inspections.described(schedule) | _probabilities(plan, probability, weigher.last)}


def _probabilities(plan: Plan, probability: Any, last: float) -> dict[str, Any]:
    service = plan.study.service_cycles
    return {
        "failure_probability": [probability(cycles) for cycles in service],
        "curve": inspections.curve_of(probability, np.linspace(last, max(service), _CURVE_POINTS)),
    } | annual.by_year(plan, probability, last)


def _weigh(engine: Engine, weigher: Weigher, wanted: int) -> tuple[Weighed, int]:
    """The weighed samples, and the number of populations that it took."""
    plan, blocks = engine.plan, list(weigher.population(0))
    weighed, populations = Weighed(engine, blocks), 1
    most = _MOST_POPULATIONS if plan.is_random and not plan.given else 1
    while weighed.effective < wanted and populations < most:
        needed = min(math.ceil(1.1 * populations * wanted / max(weighed.effective, 1)), most)
        check_held(sum(len(block.lives) for block in blocks) * needed / populations, "study.effective_samples")
        blocks += [block for number in range(populations, needed) for block in weigher.population(number)]
        weighed, populations = Weighed(engine, blocks), needed
    return weighed, populations


def updated(engine: Engine, point: int, warnings: list[str]) -> dict[str, Any]:
    """At one grid point."""
    plan, study, weigher = engine.plan, engine.plan.study, Weigher(engine, point)
    wanted = max(_WANTED, fewest_samples(study.next_inspection.target) if study.next_inspection else 0)
    wanted = wanted if study.effective_samples is None else study.effective_samples
    weighed, populations = _weigh(engine, weigher, wanted)
    samples = populations * plan.samples
    found: dict[str, Any] = {"cycles": weigher.last, "samples": samples, "effective_samples": weighed.effective}
    found |= _probabilities(plan, weighed.probability, weigher.last) | {"life": None, "inputs": {}, "flags": {}}
    if not weighed.total:
        warnings.append(
            "updated: no sample agrees with the observations, so nothing is known; the model or its distributions "
            "do not describe this part"
        )
        return found
    if weighed.effective < max(wanted, _FEWEST):
        count = "few" if plan.axes else f"only {weighed.effective:,.0f}"
        warnings.append(
            f"updated: the observations leave {count} effective samples, so the results and their intervals are "
            "rough; raise study.samples"
        )
    if weighed.effective < _SURPRISING * samples:
        warnings.append(
            f"updated: under {100 * _SURPRISING:g} % of the samples agree with the observations; check that the model "
            "and its distributions describe this part"
        )
    found["life"] = _life(weighed, study.quantiles, weigher.last)
    for path, values in weighed.inputs.items():
        prior = np.concatenate(weigher.priors[path])
        found["inputs"][path] = _input(values, weighed.weights) | {"prior": _input(prior, np.ones(len(prior)))}
        found["inputs"][path]["unit"] = plan.units.get(path, "")
    found["flags"] = _flags(weighed, weigher.meanings, max(study.service_cycles))
    warn_of_flags("updated, in some samples", found["flags"], warnings)
    if study.next_inspection:
        found["next_inspection"] = _next_inspection(plan, weighed, found, warnings)
    return found | _with_inspections(engine, weigher, weighed)
