"""Failure probability when cracks that are found are repaired. Only failing samples are grown again."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.batch import RUN_OUTS, STOP
from crackgrow.case.inspection import MAX_INSPECTIONS, DetectionCurve
from crackgrow.errors import InputError
from crackgrow.reliability import annual
from crackgrow.reliability.repairs import REPAIR_MODELS, Followed, Missed, Schedule, rounded_age, values_of
from crackgrow.reliability.trials import fewest_samples
from crackgrow.results import intervals
from crackgrow.results.raw_run import CODES, Record
from crackgrow.results.statistics import BLOCK
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.execution.machine import check_memory
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import Plan

# With more failures than this, a random share of them stands for the rest.
_MOST_FAILURES = 20_000
# The failures that are followed stay in memory, so with many cracks there are fewer.
_MOST_CRACKS = 2**22
# Of the failures between one service life and the next: how many to follow if there is room, and the fewest that do.
_WANTED_A_BAND, _FEWEST_A_BAND = 500, 50
# With renewal, the failures are grown once to each age that a site can have at an inspection.
_MOST_AGES = 1024
_SCAN = 0.95
_CURVE_POINTS = 101
_CURVE_KEYS = ("cycles", "value", "lower", "upper", "worst_case")


def _followed_a_band(plan: Plan) -> float:
    bands = len(set(plan.study.service_cycles))
    return min(max(_MOST_FAILURES / bands, _WANTED_A_BAND), _MOST_CRACKS / plan.cracks / bands)


def most_followed(plan: Plan) -> float:
    """The failures that may be held in memory."""
    return min(_followed_a_band(plan) * len(set(plan.study.service_cycles)), plan.samples)


def check(plan: Plan) -> None:
    """Refuses a study whose target is beyond its population, or whose failures cannot be followed in bounded memory."""
    asked = plan.study.inspection
    assert asked is not None
    if (target := asked.target_probability) and plan.samples < fewest_samples(target):
        needed = fewest_samples(target)
        raise InputError(f"study.inspection.target_probability: {target:g} needs at least {needed:,} samples")
    if _followed_a_band(plan) < _FEWEST_A_BAND and plan.samples * plan.cracks > _MOST_CRACKS:
        raise InputError(
            f"study.service_cycles: with about {plan.cracks:,.0f} cracks a sample, inspections can follow at most "
            f"{int(_MOST_CRACKS / plan.cracks / _FEWEST_A_BAND):,} service lives"
        )
    if asked.repair == "renewal":
        visits = asked.visits()
        starts = [0.0, *(cycles for cycles, _ in visits)]
        ages = {(rounded_age(cycles - start), curve) for cycles, curve in visits for start in starts if start < cycles}
        if len(ages) > _MOST_AGES:
            raise InputError(
                f"study.inspection.repair: renewal would size the cracks at {len(ages):,} ages, and the limit is "
                f"{_MOST_AGES:,}; list fewer inspections, or space them evenly"
            )
        rows = max(len(ages) + 3 * len(visits), 4 * MAX_INSPECTIONS * bool(target))
        check_memory(8 * rows * most_followed(plan), "study.inspection: the renewals", "ask for fewer service lives")


class _Failures:
    """The samples of one grid point that fail within the longest service life, without inspections."""

    def __init__(self, engine: Engine, record: Record, point: int) -> None:
        plan = engine.plan
        self._engine, self._record, self._first = engine, record, point * plan.samples
        self._confidence = plan.study.confidence
        self._service = np.unique(plan.study.service_cycles)
        self._design = plan.replicate or BLOCK
        self._answered = np.zeros(math.ceil(plan.samples / self._design))
        # The shortest life at which a sample was stopped unbroken.
        self.horizon = math.inf
        self._undecided = 0
        self._samples, lives, weights = self._choose(self._count())
        pieces = values_of(engine.values, self._first + self._samples, engine.largest)
        self.followed = Followed(engine, pieces, lives, weights)

    def _blocks(self) -> Iterator[tuple[int, Floats, NDArray[np.uint8], NDArray[np.intp]]]:
        samples = self._engine.plan.samples
        for start in range(0, samples, self._design):
            rows = slice(self._first + start, self._first + min(start + self._design, samples))
            lives, codes = self._record.arrays["cycles"][rows], self._record.arrays[CODES][rows]
            failing = (lives <= self._service[-1]) & ~np.isin(codes, [STOP[name] for name in RUN_OUTS])
            yield start, lives, codes, np.flatnonzero(failing)

    def _bands(self, lives: Floats) -> NDArray[np.intp]:
        return np.bincount(self._service.searchsorted(lives), minlength=len(self._service))

    def _count(self) -> NDArray[np.intp]:
        """The failures between each service life and the one before."""
        counts = self._bands(np.empty(0))
        for start, lives, codes, failing in self._blocks():
            counts += self._bands(lives[failing])
            self._answered[start // self._design] = np.count_nonzero(~np.isnan(lives))
            stopped = lives[codes == STOP["cycle_limit"]]
            self.horizon = min(self.horizon, stopped.min(initial=math.inf))
            self._undecided += int(np.sum(stopped < self._service[-1]))
        return counts

    def _choose(self, counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], Floats, Floats]:
        """The samples to follow, their lives, and how many failures each stands for."""
        shares = _followed_a_band(self._engine.plan) / np.maximum(counts, 1)
        random = random_numbers.generator(self._engine.plan.study.seed, "inspection")
        chosen = []
        for start, lives, _, failing in self._blocks():
            kept = failing[random.random(len(failing)) < shares[self._service.searchsorted(lives[failing])]]
            chosen.append((start + kept, lives[kept]))
        samples, lives = (np.concatenate(part) for part in zip(*chosen, strict=True))
        return samples, lives, (counts / np.maximum(self._bands(lives), 1))[self._service.searchsorted(lives)]

    @property
    def answered(self) -> float:
        """The samples that have a life."""
        return float(self._answered.sum())

    @property
    def left_out(self) -> float:
        """The samples without an answer. At worst they fail before any inspection."""
        return self._engine.plan.samples - self.answered

    def probability(self, missed: Missed, cycles: float, since: float = -math.inf) -> dict[str, Any]:
        """The upper limit allows for one more failure that no inspection could catch, as the sample may lack it."""
        found: dict[str, Any] = {"cycles": cycles, "value": None, "lower": 0.0, "upper": 1.0, "reliability_index": None}
        weights, samples = missed.failing(cycles, since), self.answered
        total, hidden = weights.sum(), cycles > self.horizon
        found["worst_case"] = min((total + self.left_out + hidden * self._undecided) / (samples + self.left_out), 1.0)
        if hidden or not samples:
            return found
        if self._engine.plan.replicate:
            totals = np.bincount(self._samples // self._design, weights, len(self._answered))
            ratio = intervals.student(self._confidence, len(totals) - 1) / intervals.student(self._confidence, np.inf)
            variance = intervals.variance_of_total(totals, self._answered) * ratio**2
        else:
            variance = max(np.square(weights).sum() - total**2 / samples, 0)
        lower, upper = intervals.weighted_interval(total, variance, self._confidence)
        value = min(total / samples, 1.0)
        found |= {"value": value, "lower": lower / samples, "upper": min(upper / samples, 1.0)}
        return found | {"reliability_index": intervals.reliability_index(value)}


def _regular(interval: float, service: float, curve: DetectionCurve) -> Schedule:
    return [(interval * number, curve) for number in range(1, math.ceil(service / interval))]


def _longest_interval(
    failures: _Failures, curve: DetectionCurve, service: float, target: float, warnings: list[str]
) -> dict[str, Any]:
    """Scans downwards before it bisects, since a shorter interval is not always a better one.

    The target is met only if it is met in the worst case.
    """
    allowed = target * (failures.answered + failures.left_out) - failures.left_out

    def meets(interval: float) -> bool:
        return bool(
            failures.followed.missed(_regular(interval, service, curve), allowed).failing(service).sum() <= allowed
        )

    found: dict[str, Any] = {"target_probability": target, "interval": None, "inspections": None}
    if allowed < 0:
        share = failures.left_out / (failures.answered + failures.left_out)
        warnings.append(
            f"inspection: no interval is known to meet the target of {target:g}, as a share of {share:.4g} of the "
            "samples has no answer and may fail"
        )
    if allowed < 0 or service > failures.horizon:
        return found
    good = bad = service
    while not meets(good):
        good, bad = _SCAN * good, good
        if good < service / MAX_INSPECTIONS:
            warnings.append(f"inspection: even {MAX_INSPECTIONS} inspections do not meet the target of {target:g}")
            return found
    while bad > 1.001 * good:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if meets(middle) else (good, middle)
    schedule = _regular(good, service, curve)
    found |= {"interval": good, "inspections": len(schedule)}
    return found | failures.probability(failures.followed.missed(schedule), service)


def curve_of(probability: Callable[[float], dict[str, Any]], cycles: Floats) -> dict[str, list[Any]]:
    """A probability against cycles, as columns."""
    points = [probability(each) for each in cycles.tolist()]
    return {key: [each[key] for each in points] for key in _CURVE_KEYS}


def described(schedule: Schedule) -> dict[str, Any]:
    """When the inspections are, and the detection curve of each."""
    visits = [{"cycles": cycles, "unit": "mm"} | curve._asdict() for cycles, curve in schedule]
    return {"cycles": [cycles for cycles, _ in schedule], "schedule": visits}


def inspection(engine: Engine, record: Record, point: int, warnings: list[str]) -> dict[str, Any]:
    """The failure probability with the inspections listed, and the longest regular interval that meets the target."""
    study, failures = engine.plan.study, _Failures(engine, record, point)
    asked, service, lives = study.inspection, max(study.service_cycles), failures.followed.lives
    assert asked is not None
    schedule = asked.visits()
    found = described(schedule) | {"repair_model": REPAIR_MODELS[asked.repair or "perfect"]}
    if schedule:
        probability = partial(failures.probability, failures.followed.missed(schedule))
        found["failure_probability"] = [probability(cycles) for cycles in study.service_cycles]
        earliest = lives[lives > 0].min(initial=service)
        found["curve"] = curve_of(probability, np.geomspace(earliest, service, _CURVE_POINTS))
        found |= annual.by_year(engine.plan, probability)
    if target := asked.target_probability:
        found["longest_interval"] = _longest_interval(failures, asked.detection_curve(), service, target, warnings)
    return found
