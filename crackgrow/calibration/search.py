"""Finds the inputs at which a population of lives lies nearest to its target, and how sharply they are fixed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr

from crackgrow.array_types import Floats
from crackgrow.calibration.mismatch import Likelihood, ReliabilityMatch, bounded
from crackgrow.calibration.unknowns import Unknown
from crackgrow.errors import InputError
from crackgrow.studies.prepared import Prepared

# Of ln life.
_MOST_SCATTER = 10.0
# In an unknown's coordinate: the search's first and last steps, and that of a slope, far above the lives' error.
_FIRST_STEP, _LAST_STEP, _SLOPE_STEP = 0.5, 1e-5, 0.01
_MOST_TRIALS_EACH = 200
# Inputs are not told apart if some mixture of them moves the lives by under this part of what each does alone.
_LEAST_DISTINCT = 1e-3


class Optimum(NamedTuple):
    """`slopes` are those of `logs`, with the unknowns along the last axis."""

    place: Floats
    scatter: float
    lives: Floats
    logs: Floats
    slopes: Floats
    has_converged: bool

    def nearby(self, function: Callable[[Floats, float], Any]) -> Callable[[Floats], Any]:
        """As a smooth function of a shift in the coordinates and, if there is one more, in ln `scatter`."""
        count = len(self.place)
        return lambda shift: function(
            self.logs + self.slopes @ shift[:count], self.scatter * np.exp(shift[count:].sum())
        )

    def quantiles(self, probabilities: Floats, scatter: float) -> Floats:
        """Of ln life with this scatter added: a row for each probability, and a column for each condition."""

        def excess(life: Floats, rows: Any, probability: Floats) -> Floats:
            return ndtr((life[:, None] - self.logs[rows]) / scatter).mean(axis=1) - probability

        ends = self.logs.min() - 8 * scatter, self.logs.max() + 8 * scatter
        rows, wanted = (x.ravel() for x in np.meshgrid(np.arange(len(self.logs)), probabilities))
        found = find_root(lambda x, row, p: excess(x, row.astype(int), p), ends, args=(rows, wanted))
        return found.x.reshape(len(probabilities), -1)


@dataclass(frozen=True)
class Search:
    """Every trial uses the same draws. The scatter lies within `scatters`, and is fitted anew for each trial."""

    prepared: Prepared
    samples: int
    conditions: Mapping[str, Floats]
    unknowns: list[Unknown]
    target: Likelihood | ReliabilityMatch
    scatters: tuple[float, float]

    def _lives(self, place: Floats) -> Floats:
        count = max(map(len, self.conditions.values()), default=1)
        own = {each.path: np.full(count, each.at(x)) for each, x in zip(self.unknowns, place, strict=True)}
        return self.prepared.populations({**self.conditions, **own}, self.samples)

    def _logs(self, place: Floats) -> Floats:
        return bounded(self._lives(place), self.target.log_cycles)

    def _scatter(self, logs: Floats) -> float:
        least, most = np.log(np.minimum(self.scatters, _MOST_SCATTER))
        found = minimize_scalar(
            lambda x: self.target.cost(logs, np.exp(x)), bounds=(least, most), options={"xatol": 1e-6}
        )
        return float(np.exp(found.x))

    def _cost(self, place: Floats) -> float:
        return self.target.cost(logs := self._logs(place), self._scatter(logs))

    def _slopes(self, place: Floats) -> Floats:
        """A sample that arrests on either side has none."""
        found = []
        for step, each in zip(_SLOPE_STEP * np.eye(len(place)), self.unknowns, strict=True):
            ends = [np.where(step, np.clip(place + sign * step, *each.bounds), place) for sign in (-1, 1)]
            with np.errstate(all="ignore"):
                slope = np.log(self._lives(ends[1]) / self._lives(ends[0])) / np.sum(ends[1] - ends[0])
            found.append(np.where(np.isfinite(slope), slope, 0.0))
        return np.stack(found, axis=-1)

    def _check_distinct(self, slopes: Floats) -> None:
        columns = slopes.reshape(-1, slopes.shape[-1])
        sizes = np.sqrt(np.mean(columns**2, axis=0))
        for each in (each for each, size in zip(self.unknowns, sizes, strict=True) if size < _LEAST_DISTINCT):
            raise InputError(f"fit: {each.path} hardly changes these lives, so they cannot fix it; leave it out")
        if np.linalg.eigvalsh((columns / sizes).T @ (columns / sizes) / len(columns))[0] < _LEAST_DISTINCT**2:
            paths = " and ".join(each.path for each in self.unknowns)
            raise InputError(f"fit: {paths} change these lives alike, so they cannot be told apart; leave one out")

    def optimum(self) -> Optimum:
        """By a search that needs no slopes, since a life jumps where a crack arrests."""
        found = minimize(
            self._cost,
            np.zeros(len(self.unknowns)),
            method="COBYQA",
            bounds=[each.bounds for each in self.unknowns],
            options={
                "initial_tr_radius": _FIRST_STEP,
                "final_tr_radius": _LAST_STEP,
                "maxfev": _MOST_TRIALS_EACH * len(self.unknowns),
            },
        )
        lives, slopes = self._lives(found.x), self._slopes(found.x)
        logs = bounded(lives, self.target.log_cycles)
        self._check_distinct(slopes)
        return Optimum(found.x, self._scatter(logs), lives, logs, slopes, bool(found.success))
