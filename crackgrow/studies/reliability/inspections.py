"""Failure probability when cracks that are found are repaired.

A sample that would fail counts with the probability that every inspection before its failure misses it, so detection
adds no noise of its own and only failing samples are grown again.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import RUN_OUTS, STOP, Batch
from crackgrow.case.study import MAX_INSPECTIONS
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.results import intervals
from crackgrow.results.raw_run import CODES, Record
from crackgrow.results.statistics import BLOCK
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import Plan

Floats = NDArray[np.float64]

REPAIR_MODEL = (
    "Inspections are independent, and each finds a sample with the probability of detection of its largest crack. "
    "A sample that is found is repaired whole, and does not fail afterwards."
)
# With more failures than this, a random share of them stands for the rest.
_MOST_FAILURES = 20_000
# The failures that are followed stay in memory, so with many cracks there are fewer.
_MOST_CRACKS = 2**22
# Of the failures between one service life and the next: how many to follow if there is room, and the fewest that do.
_WANTED_A_BAND, _FEWEST_A_BAND = 500, 50
_SCAN = 0.95
_CURVE_POINTS = 101
_CURVE_KEYS = ("cycles", "value", "lower", "upper", "worst_case")


def _followed_a_band(plan: Plan) -> float:
    bands = len(set(plan.study.service_cycles))
    return min(max(_MOST_FAILURES / bands, _WANTED_A_BAND), _MOST_CRACKS / plan.cracks / bands)


def check_size(plan: Plan) -> None:
    """Refuses a study whose failures cannot be followed in bounded memory."""
    if _followed_a_band(plan) < _FEWEST_A_BAND and plan.samples * plan.cracks > _MOST_CRACKS:
        raise InputError(
            f"study.service_cycles: with about {plan.cracks:,.0f} cracks a sample, inspections can follow at most "
            f"{int(_MOST_CRACKS / plan.cracks / _FEWEST_A_BAND):,} service lives"
        )


def _join(pieces: Sequence[Values]) -> Values:
    joined = dict(pieces[0])
    for path, first in pieces[0].items():
        if np.ndim(first) == 1:
            joined[path] = np.concatenate([piece[path] for piece in pieces])
        elif np.ndim(first) == 2:
            width = max(piece[path].shape[1] for piece in pieces)
            joined[path] = np.vstack([np.pad(p[path], [(0, 0), (0, width - p[path].shape[1])], "edge") for p in pieces])
    return Values(joined, sum(piece.samples for piece in pieces))


class _Failures:
    """The samples of one grid point that fail within the longest service life, without inspections."""

    def __init__(self, engine: Engine, record: Record, point: int) -> None:
        plan = engine.plan
        assert plan.study.inspection is not None
        self._engine, self._record, self._first = engine, record, point * plan.samples
        self._curve, self._confidence = plan.study.inspection.detection_curve(), plan.study.confidence
        self._service = np.unique(plan.study.service_cycles)
        self._design = plan.replicate or BLOCK
        self._answered = np.zeros(math.ceil(plan.samples / self._design))
        # The shortest life at which a sample was stopped unbroken.
        self.horizon = math.inf
        self._undecided = 0
        self._samples, self.lives, self._weights = self._choose(self._count())
        pieces = []
        for group in np.split(self._samples, np.flatnonzero(np.diff(self._samples // engine.largest)) + 1):
            if len(group):
                run = engine.values(self._first + int(group[0]), self._first + int(group[-1]) + 1)
                pieces.append(run.take(group - group[0]))
        self._values = _join(pieces) if pieces else Values({}, 0)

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

    def _chance_of_missing(self, alive: NDArray[np.bool_], cycles: float) -> Floats:
        median, exponent, measure = self._curve

        def largest(batch: Batch) -> Floats:
            cracks, found = batch.tables["cracks"], np.zeros(len(batch.stop_codes))
            sizes = cracks.columns["depth"] if measure == "depth" else self._tips() * cracks.columns["half_length"]
            np.fmax.at(found, np.repeat(np.arange(len(found)), np.diff(cracks.offsets)), sizes)
            return found

        values = self._values.take(alive)
        values["stop.cycles"] = float(cycles)
        sizes = np.concatenate(self._engine.digest(values, "cracks", largest))
        with np.errstate(over="ignore"):
            return 1 / (1 + (sizes / median) ** exponent)

    def _tips(self) -> int:
        """A crack from an edge, a corner or a hole has one tip, and its `half_length` is its whole length."""
        return 2 if dict(self._engine.plan.case)["geometry"].kind in ("surface", "embedded", "centre") else 1

    def missed(self, schedule: Sequence[float], give_up: float = math.inf) -> Floats:
        """The expected failures that each sample stands for. Stops early once more than `give_up` are certain."""
        weights = self._weights.copy()
        for cycles in sorted(schedule):
            alive = self.lives > cycles
            if not alive.any() or weights[~alive].sum() > give_up:
                break
            weights[alive] *= self._chance_of_missing(alive, cycles)
        return weights

    def probability(self, weights: Floats, cycles: float) -> dict[str, Any]:
        """The upper limit allows for one more failure that no inspection could catch, as the sample may lack it."""
        found: dict[str, Any] = {"cycles": cycles, "value": None, "lower": 0.0, "upper": 1.0, "reliability_index": None}
        weights, samples = weights * (self.lives <= cycles), self.answered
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


def _regular(interval: float, service: float) -> list[float]:
    return [interval * number for number in range(1, math.ceil(service / interval))]


def _longest_interval(failures: _Failures, service: float, target: float, warnings: list[str]) -> dict[str, Any]:
    """Scans downwards before it bisects, since a shorter interval is not always a better one.

    The target is met only if it is met in the worst case.
    """
    allowed = target * (failures.answered + failures.left_out) - failures.left_out

    def meets(interval: float) -> bool:
        return bool(failures.missed(_regular(interval, service), allowed).sum() <= allowed)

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
    schedule = _regular(good, service)
    found |= {"interval": good, "inspections": len(schedule)}
    return found | failures.probability(failures.missed(schedule), service)


def inspection(engine: Engine, record: Record, point: int, warnings: list[str]) -> dict[str, Any]:
    """The failure probability with the inspections listed, and the longest regular interval that meets the target."""
    study, failures = engine.plan.study, _Failures(engine, record, point)
    asked, service = study.inspection, max(study.service_cycles)
    assert asked is not None
    found: dict[str, Any] = {"cycles": sorted(asked.cycles), "repair_model": REPAIR_MODEL}
    if asked.cycles:
        weights = failures.missed(asked.cycles)
        found["failure_probability"] = [failures.probability(weights, cycles) for cycles in study.service_cycles]
        earliest = failures.lives[failures.lives > 0].min(initial=service)
        curve = [failures.probability(weights, cycles) for cycles in np.geomspace(earliest, service, _CURVE_POINTS)]
        found["curve"] = {key: [each[key] for each in curve] for key in _CURVE_KEYS}
    if asked.target_probability:
        found["longest_interval"] = _longest_interval(failures, service, asked.target_probability, warnings)
    return found
