"""`load.sea_states`: spells of narrow-band stress, whose ranges follow Rayleigh's distribution."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Annotated, Any

import numpy as np

from crackgrow.case.attachments import given_at
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.time_units import singular
from crackgrow.case.values import Values

MOST_SEA_STATES = 2000
_SECONDS = {"year": 365.25 * 86400, "day": 86400.0, "hour": 3600.0}
# Shares that add to within this part of the whole time are taken to fill it.
_ROUNDING = 0.02
# The logarithms of the cycles at which the extreme range is worked out. Straight lines between them are safe.
_LOG_CYCLES = (1.0, 4.0, 7.0, 10.0, 12.5, 15.0, 17.0, 19.0, 21.5, 25.0, 32.0, 50.0)
_QUOTED_CYCLES, _NEWTON_STEPS = 1e8, 8


class SeaState(Section):
    """The standard deviation of the stress, its zero up-crossings a second, and the part of the time that it lasts."""

    rms: Annotated[Number, Quantity("MPa", at_least=0)]
    frequency: Annotated[float, Quantity("1/s", above=0, varies=False)]
    share: Annotated[float, Quantity(at_least=0, varies=False)]


def cycles_a_second(states: Sequence[SeaState]) -> list[float]:
    """Those of each state, over a long time. Shares are fractions or percentages, and the rest of the time is calm."""
    total = sum(state.share for state in states)
    if not (0 < total <= 1 + _ROUNDING or abs(total - 100) <= 100 * _ROUNDING):
        raise ValueError(f"the shares of the sea states add to {total:g}; they must add to 1 or less, or to 100")
    return [state.frequency * state.share / (total if total > 1 - _ROUNDING else 1.0) for state in states]


def cycles_per(load: Any) -> dict[str, Any] | None:
    """The `cycles_per` of a load that is yet to be validated, with the year, day and hour of its sea states."""
    states, given = given_at(load, "sea_states"), given_at(load, "cycles_per") or {}
    if not (isinstance(load, Mapping) and isinstance(states, list | tuple) and isinstance(given, Mapping)):
        return None
    try:
        rate = sum(cycles_a_second([SeaState.model_validate(state) for state in states[: MOST_SEA_STATES + 1]]))
    except ValueError:
        return None
    return {**given} | {
        unit: rate * span for unit, span in _SECONDS.items() if unit not in map(singular, map(str, given))
    }


def check_cycles_per(states: Sequence[SeaState], given: Mapping[str, float]) -> None:
    """Fewer cycles in a year than the states have would lengthen the life."""
    rate = sum(cycles_a_second(states))
    for unit in (unit for unit in _SECONDS if abs(given.get(unit, np.nan) / _SECONDS[unit] - rate) > _ROUNDING * rate):
        raise ValueError(
            f"cycles_per.{unit} is {given[unit]:.4g}, but the sea states give {rate * _SECONDS[unit]:.4g}; leave it out"
        )


class Mixture:
    """Weibull distributions of shape 2, with their shares of the cycles. The scale of each is √8 times its rms."""

    def __init__(self, rms: Sequence[Any], cycles: Sequence[float]) -> None:
        scales = np.sqrt(8) * np.stack(np.broadcast_arrays(*rms), axis=-1)
        self.roughest, self.shares = scales.max(axis=-1), np.array(cycles) / sum(cycles)
        # Each state's scale over the roughest's, along the last axis.
        self.parts = np.maximum(scales / np.maximum(self.roughest, 1e-300)[..., None], 1e-9)

    def _extreme(self, log_cycles: float) -> Any:
        """The square of the range that is exceeded once in so many cycles, over the roughest scale's, by Newton."""
        squares = self.parts**2
        found = np.maximum((squares * (log_cycles + np.log(self.shares))).max(axis=-1), 0.0)
        for _ in range(_NEWTON_STEPS):
            times_exceeded = self.shares * np.exp(log_cycles - found[..., None] / squares)
            total = times_exceeded.sum(axis=-1)
            found = found + np.log(total) * total / (times_exceeded / squares).sum(axis=-1)
        return found

    @cached_property
    def _quoted_square(self) -> Any:
        return self._extreme(np.log(_QUOTED_CYCLES))

    @property
    def quoted(self) -> Any:
        """The range that is exceeded once in a hundred million cycles."""
        return self.roughest * np.sqrt(self._quoted_square)

    @cached_property
    def extreme_lines(self) -> list[tuple[Any, Any]]:
        """The square of the extreme range over the quoted one, against ln cycles: the base and rise of each chord."""
        ends = np.array([self._extreme(log) / self._quoted_square for log in _LOG_CYCLES]).T
        rises = np.diff(ends) / np.diff(_LOG_CYCLES)
        return list(zip((ends[..., :-1] - rises * _LOG_CYCLES[:-1]).T, rises.T, strict=True))


_shared_mixture = lru_cache(maxsize=16)(Mixture)


def sea_mixture(states: Sequence[SeaState], values: Values) -> Mixture:
    """Of the states that occur."""
    cycles = {i: each for i, each in enumerate(cycles_a_second(states)) if each}
    rms = tuple(values[f"load.sea_states.{i}.rms"] for i in cycles)
    varies = any(isinstance(each, np.ndarray) for each in rms)
    return (Mixture if varies else _shared_mixture)(rms, tuple(cycles.values()))
