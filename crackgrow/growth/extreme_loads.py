"""Lives under a random highest load in each flight or year.

A life that is grown with its cracks judged under some load ends when they just bear that load. A few such lives give
the strength against time, and so the rate at which the extremes exceed it. They break the part when the integral of
that rate reaches an exponential number, which each sample draws. Strength is measured by the reduced variate y of the
extremes, which exceed a load at the rate exp(−y) in each period, and y is linear in cycles between those lives.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import RUN_OUTS, SAVE_AT, STOP, Batch, Options
from crackgrow.case.values import Values
from crackgrow.growth.schema.extreme import QUANTILE
from crackgrow.growth.schema.load_sizes import peak_of

# The first loads to try. A strength above the highest, which is exceeded once in 1e13 periods, is never exceeded.
_COARSE, _FINE = (30.0, 16.0, 8.0, 3.0, -2.5), (30.0, 22.0, 16.0, 12.0, 9.0, 6.0, 3.0, 0.0, -2.5)
# Each further life halves the step of strength that leaves most doubt. Some find the strength at the start.
_FOR_A_LIFE, _FOR_A_CURVE, _FOR_THE_START = 8, 4, 3
_NEVER = 1e30

# Gives the lives of some samples.
Grow = Callable[[Values], Floats]
Analyse = Callable[[Any, Values, Options], Any]


def without_extremes(values: Values) -> Values:
    """The same samples under the load in service alone."""
    return Values({path: x for path, x in values.items() if path != QUANTILE}, values.samples)


def _mean_rate(start: Floats, fall: Floats) -> Floats:
    """While y falls by so much from where it starts."""
    with np.errstate(invalid="ignore"):
        return np.exp(-start) * np.where(fall > 0, np.expm1(fall) / fall, 1.0)


class Strength(NamedTuple):
    """(nodes, samples): falling reduced variates, and the periods after which the strength is down to them."""

    variates: Floats
    periods: Floats
    # The integral of the rate until then.
    totals: Floats
    cycles_per: float

    @classmethod
    def through(cls, variates: Floats, periods: Floats, cycles_per: float) -> Self:
        """From nodes in order. A strength that never falls further is taken as the lower of the two about it."""
        periods = np.maximum.accumulate(periods, axis=0)
        parts = np.diff(periods, axis=0) * _mean_rate(variates[:-1], -np.diff(variates, axis=0))
        return cls(variates, periods, np.vstack([np.zeros(parts.shape[1]), parts.cumsum(axis=0)]), cycles_per)

    def _segment(self, passed: Any) -> tuple[Floats, Floats, Floats, Floats]:
        """Of the last node passed, or else the first: y, the periods, the total, and how fast y falls after it."""
        here, columns = np.maximum(np.count_nonzero(passed, axis=0) - 1, 0), np.arange(passed.shape[1])
        after = np.minimum(here + 1, len(passed) - 1)
        (y, y_after), (start, end) = (array[[here, after], columns] for array in (self.variates, self.periods))
        slope = np.divide(y - y_after, end - start, out=np.zeros(len(y)), where=end > start)
        return np.where(end < _NEVER, y, y_after), start, self.totals[here, columns], slope

    def total(self, cycles: Any) -> Floats:
        """The integral of the rate until so many cycles."""
        periods = np.minimum(cycles / self.cycles_per, _NEVER)
        y, start, before, slope = self._segment(self.periods <= periods)
        span = np.maximum(periods - start, 0.0)
        return before + span * _mean_rate(y, slope * span)

    def rate(self, cycles: Any) -> Floats:
        """In a period, at so many cycles."""
        periods = np.minimum(cycles / self.cycles_per, _NEVER)
        y, start, _, slope = self._segment(self.periods <= periods)
        return np.exp(slope * (periods - start) - y) * (periods >= start)

    def cycles_until(self, total: Any) -> Floats:
        """The inverse of `total`. Inf where the extremes never reach the strength."""
        y, start, before, slope = self._segment(self.totals <= total)
        steady = (total - before) * np.exp(y)
        periods = start + np.divide(np.log1p(slope * steady), slope, out=steady.copy(), where=slope > 0)
        return np.where(periods < _NEVER, periods * self.cycles_per, np.inf)


def strength_of(case: Any, values: Values, grow: Grow, until: Callable[[Strength], Any], is_curve: bool) -> Strength:
    """It is best known where the extremes matter most before the cycles that `until` gives."""
    extreme, columns = case.load.extreme, np.arange(values.samples)
    per, peak = case.cycles_per[extreme.per], peak_of(case, values, extreme.of)
    plain = {path: x for path, x in values.items() if path not in (QUANTILE, SAVE_AT, "stop.cycles")}
    # A law that has a toughness cannot grow a crack beyond that which the load in service breaks.
    least = 1.0 if "law.toughness" in values else 1e-6

    def periods_at(variates: Any) -> Floats:
        loads = extreme.peak.quantile(np.exp(-np.exp(-np.atleast_1d(variates))), {})
        factors = np.broadcast_to(np.maximum(loads / peak, least), values.samples).copy()
        # A life without an answer counts as the shortest that it could be.
        return np.minimum(np.nan_to_num(grow(Values(plain | {"assessed_load": factors}, values.samples))) / per, _NEVER)

    first = np.array(_FINE if is_curve else _COARSE)
    found = Strength.through(first[:, None] + 0 * columns, np.array([periods_at(y) for y in first]), per)
    for number in range(_FOR_THE_START + _FOR_A_CURVE if is_curve else _FOR_A_LIFE):
        if is_curve and number < _FOR_THE_START:
            doubts = np.diff(found.periods, axis=0) > 0
        else:
            spans = np.diff(np.minimum(found.periods, until(found) / per), axis=0)
            doubts = spans * np.diff(np.exp(-found.variates), axis=0) * np.exp(-found.totals[:-1])
        step = doubts.argmax(axis=0)
        middle = (found.variates[step, columns] + found.variates[step + 1, columns]) / 2
        nodes = np.arange(len(found.variates) + 1)[:, None]
        order = np.where(nodes == step + 1, len(found.variates), nodes - (nodes > step))
        variates, periods = (
            np.vstack(pair)[order, columns] for pair in ((found.variates, middle), (found.periods, periods_at(middle)))
        )
        found = Strength.through(variates, periods, per)
    return found


def evaluate_under(evaluate: Analyse, lives: Analyse, case: Any, values: Values, options: Options) -> Batch:
    """As `evaluate`, with any extreme load. `lives` gives its cycles alone."""
    if QUANTILE not in values or not values.samples:
        return evaluate(case, values, options)
    total, quick = -np.log1p(-values[QUANTILE]), replace(options, detail="none")
    strength = strength_of(case, values, lambda x: lives(case, x, quick), lambda x: x.cycles_until(total), False)
    broken, limit = strength.cycles_until(total), values.get("stop.cycles", _NEVER)
    batch = evaluate(case, Values(values | {"stop.cycles": np.minimum(broken, limit)}, values.samples), options)
    breaks = np.isin(batch.stop_codes, [STOP[name] for name in RUN_OUTS]) & (broken < limit)
    batch.stop_codes[breaks] = STOP["extreme_load"]
    batch.columns["cycles"] = np.where(breaks, broken, batch.columns["cycles"])
    return batch


def lives_under(evaluate: Analyse, lives: Analyse, case: Any, values: Values, options: Options) -> Floats:
    """The same for the cycles alone."""
    if QUANTILE not in values:
        return lives(case, values, options)
    return evaluate_under(evaluate, lives, case, values, options).columns["cycles"]
