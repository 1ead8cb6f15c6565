"""The probability that any site fails, gathered one site at a time."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.reliability import years
from crackgrow.reliability.blocks import Block
from crackgrow.reliability.samples import REPLICATES, WeightedSamples
from crackgrow.results import intervals
from crackgrow.results.probabilities import entries
from crackgrow.studies.execution.machine import check_memory
from crackgrow.studies.sampling.plan import Plan

Columns = dict[str, Floats]
_CURVE_POINTS = 41
_KEYS = ("value", "lower", "upper", "worst_case")


def _any_of(chances: Floats) -> Floats:
    """Of independent events, a row for each."""
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-chances).sum(axis=0))


def combined(parts: list[Columns], are_independent: bool) -> Columns:
    """That any of some events happens, from estimates whose errors are independent.

    Of events that depend on each other it is their sum, which is a bound. The distances to the ends of the intervals
    are added in quadrature, as in Zou and Donner's method of variance estimates recovery.
    """
    value, lower, upper, worst = (np.array([part[key] for part in parts]) for key in _KEYS)
    union: Any = _any_of if are_independent else lambda chances: np.minimum(chances.sum(axis=0), 1.0)
    # One that a cycle limit hides may be anywhere in its interval.
    low, high = np.where(np.isnan(value), lower, value), np.where(np.isnan(value), upper, value)
    least = union(low) - np.linalg.norm(low - lower, axis=0) if are_independent else 0.0
    return {
        "value": union(value),
        "lower": np.maximum(least, union(lower) if are_independent else lower.max(axis=0)),
        "upper": np.minimum(union(high) + np.linalg.norm(upper - high, axis=0), union(upper)),
        "worst_case": union(worst),
    }


class Whole:
    """Sample j of the whole is sample j of each site. `weights` are those of the shared inputs, given any evidence."""

    def __init__(self, plan: Plan, after: float = 0.0, weights: Floats | None = None) -> None:
        self._plan, service, self._years = plan, plan.study.service_cycles, years.ends(plan, after)
        self._weights = np.ones(plan.samples) if weights is None else weights
        # The probabilities that are given: at the service lives, along a curve, and in each year.
        self._ends = np.array([*service, *np.linspace(after, max(service), _CURVE_POINTS), *self._years])
        self._starts = np.array([*[-math.inf] * (len(service) + _CURVE_POINTS), *years.starts(plan, self._years)])
        self._times = np.unique([*self._ends, *self._starts[np.isfinite(self._starts)]])
        # When each sample first fails for certain or is stopped unbroken, and the chance that all its sites answer.
        self._first, self._stopped = np.full((2, plan.samples), np.inf)
        self._answered = np.ones(plan.samples)
        # (samples, times): the chance of failing by then, at the sites where a failure is not certain.
        self._failed: Floats | None = None
        self._like: Block | None = None
        self._apart: list[Columns] = []

    def add_unanswered(self) -> None:
        """A site of which nothing is known."""
        self._answered[:] = 0.0

    def add_apart(self, samples: WeightedSamples) -> None:
        """A site whose samples are its own, and do not go with the others'."""
        self._apart.append(samples.curve(self._times).columns(self._ends, self._starts))

    def add(self, samples: WeightedSamples) -> None:
        """A site's samples share out the weight of the shared draw that they belong to."""
        chances, lacking = [], np.zeros(len(self._weights))
        for block in filter(len, samples.blocks()):
            rows, self._like = block.samples, block
            shares = block.weights / self._weights[rows]
            lacking[rows] += shares * np.isnan(block.lives)
            self._stopped[rows] = np.minimum(self._stopped[rows], block.stopped)
            if not block.ends and (shares == 1).all():
                self._first[rows] = np.fmin(self._first[rows], block.lives)
                continue
            for ends, part in block.failures():
                fails = ends <= self._times[-1]
                chances.append((rows[fails], self._times.searchsorted(ends[fails]), (shares * part)[fails]))
        self._answered *= 1 - np.minimum(lacking, 1.0)
        if chances:
            self._add_chances(*map(np.concatenate, zip(*chances, strict=True)))

    def _add_chances(self, rows: Any, places: Any, chances: Floats) -> None:
        shape = len(self._weights), len(self._times)
        if self._failed is None:
            subject = f"study.samples: {shape[0]:,} samples of the whole, at {shape[1]:,} times,"
            check_memory(24 * math.prod(shape), subject, "ask for fewer samples or service lives")
            self._failed = np.zeros(shape)
        rows, own = np.unique(rows, return_inverse=True)
        failing = np.bincount(own * shape[1] + places, chances, len(rows) * shape[1]).reshape(-1, shape[1])
        self._failed[rows] += np.minimum(failing.cumsum(axis=1), 1.0) * (1 - self._failed[rows])

    def _blocks(self) -> Iterator[Block]:
        assert self._like is not None
        rows, is_hidden = np.arange(len(self._weights)), self._stopped < self._first
        lives, stopped = np.where(is_hidden, np.inf, self._first), np.where(is_hidden, self._stopped, np.inf)
        replicates = rows // (self._plan.replicate or 1) % REPLICATES
        whole = Block(lives, self._weights, replicates, stopped, self._like.source, rows)
        if self._failed is None:
            yield whole
            return
        yield whole.take(self._failed[:, -1] == 0)
        for piece in whole.take(self._failed[:, -1] > 0).pieces(len(self._times)):
            failed = np.where(piece.lives[:, None] <= self._times, 1.0, self._failed[piece.rows])
            ends = [np.full(len(piece), time) for time in self._times]
            yield replace(piece, ends=ends, unfound=np.diff(failed, prepend=0.0).T)

    def columns(self) -> Columns:
        """A site without an answer is left out of its sample, and in the worst case fails."""
        parts = list(self._apart)
        if self._like is not None:
            samples = WeightedSamples(self._plan.study, self._blocks, is_stratified=bool(self._plan.replicate))
            parts.append(samples.curve(self._times).columns(self._ends, self._starts))
        unknown = dict.fromkeys(_KEYS, np.full(len(self._ends), np.nan)) | {"lower": 0 * self._ends}
        found = combined(parts, not self._plan.shares_inputs) if len(parts) > 1 else (*parts, unknown)[0]
        lacking = np.average(1 - self._answered, weights=self._weights) if self._weights.any() else 1.0
        found = {key: found[key] for key in _KEYS} | {"worst_case": np.fmin(found["worst_case"] + lacking, 1.0)}
        return {"cycles": self._ends} | found | {"reliability_index": intervals.reliability_index(found["value"])}

    def answer(self, columns: Columns) -> Any:
        """Laid out as a site's probabilities are."""
        count = len(self._plan.study.service_cycles)
        service, curve, annual = slice(count), slice(count, count + _CURVE_POINTS), slice(count + _CURVE_POINTS, None)
        found: Any = {
            "failure_probability": entries({key: column[service] for key, column in columns.items()}),
            "curve": {key: columns[key][curve] for key in ("cycles", *_KEYS)},
        }
        return found | ({years.KEY: entries({k: v[annual] for k, v in columns.items()})} if self._years else {})
