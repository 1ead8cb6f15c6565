"""Years, flights or hours in place of cycles, at the rates that `load.cycles_per` gives."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from crackgrow import units
from crackgrow.errors import InputError

# The unit that an annual probability needs.
YEAR = "year"
_WORD = re.compile(r"[^\W\d]+(?: [^\W\d]+)*")
_MOST_UNITS, _LONGEST_WORD = 8, 30
# A field is validated without sight of the rest of its case, so the case leaves its rates here meanwhile.
_rates: ContextVar[Mapping[str, float] | None] = ContextVar("cycles_per", default=None)
_calendar: ContextVar["Calendar | None"] = ContextVar("calendar", default=None)


class Calendar(dict[str, float]):
    """The cycles in each unit of time. `earlier` has the last cycle and the rates of any phases with other ones.

    Where no unit is named, it is the first.
    """

    def __init__(self, rates: Mapping[str, float] | None = None, earlier: Iterable[Any] = ()) -> None:
        super().__init__(rates or {})
        self.earlier = [(float(end), dict(own)) for end, own in earlier]

    def _changes(self, unit: str | None) -> tuple[Any, Any, float]:
        unit, ends = unit or next(iter(self)), np.array([0.0, *(end for end, _ in self.earlier)])
        return ends, np.cumsum([0.0, *np.diff(ends) / [own[unit] for _, own in self.earlier]]), self[unit]

    def time(self, cycles: Any, unit: str | None = None) -> Any:
        """From the start of the life."""
        if not self.earlier:
            return cycles / self[unit or next(iter(self))]
        ends, times, rate = self._changes(unit)
        found = np.interp(cycles, ends, times) + np.maximum(cycles - ends[-1], 0.0) / rate
        return found if np.ndim(found) else float(found)

    def cycles(self, time: Any, unit: str | None = None) -> Any:
        """The reverse of `time`."""
        if not self.earlier:
            return time * self[unit or next(iter(self))]
        ends, times, rate = self._changes(unit)
        found = np.interp(time, times, ends) + np.maximum(time - times[-1], 0.0) * rate + np.minimum(time, 0.0)
        return found if np.ndim(found) else float(found)


def singular(word: str) -> str:
    """A unit of time as `cycles_per` holds it."""
    word = " ".join(word.lower().split())
    if word.endswith(("sses", "ches", "shes")):
        return word[:-2]
    return word if word.endswith("ss") or len(word) < 3 else word.removesuffix("s")


def plural(word: str) -> str:
    """Of a unit of time."""
    return word if len(word) < 3 else word + ("es" if word.endswith(("ss", "ch", "sh")) else "s")


def _in_cycles(text: str, rates: Mapping[str, float]) -> float:
    word = units.unit_in(text)
    if singular(word) in rates:
        return units.magnitude(text.strip().removesuffix(word), "") * rates[singular(word)]
    if _WORD.fullmatch(word) and not units.converts(word, "cycle"):
        known = f"load.cycles_per gives only {', '.join(rates)}" if rates else "the case has no load.cycles_per"
        raise InputError(f"'{word}' is not a count of cycles, and {known}; add {{ {singular(word)} = ... }} there")
    return units.magnitude(text, "cycle")


def to_cycles(text: str) -> float:
    """The cycles in a string such as "25 years" or "2 Mcycle"."""
    word, calendar = units.unit_in(text), _calendar.get()
    if calendar and singular(word) in calendar:
        return calendar.cycles(units.magnitude(text.strip().removesuffix(word), ""), singular(word))
    return _in_cycles(text, _rates.get() or {})


def _rate(word: str, given: Any, rates: Mapping[str, float]) -> float:
    if isinstance(given, bool) or not isinstance(given, Real | str):
        raise ValueError(f"{word} must be one number of cycles, which cannot be swept or random")
    try:
        rate = _in_cycles(given, rates) if isinstance(given, str) else float(given)
    except OverflowError:
        rate = math.inf
    if not 0 < rate < math.inf:
        raise ValueError(f"{word} must be a finite number above 0, not {rate:g}")
    return rate


def _parse(given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping) or not 1 <= len(given) <= _MOST_UNITS:
        raise ValueError(f"must be a table of 1 to {_MOST_UNITS} units of time, such as {{ year = 5e6 }}")
    named = {singular(str(word)): value for word, value in given.items()}
    if len(named) < len(given):
        raise ValueError("a unit is given twice")
    for word in named:
        if not _WORD.fullmatch(word) or len(word) > _LONGEST_WORD or units.converts(word, "cycle"):
            raise ValueError(f"'{word[:_LONGEST_WORD]}' cannot name a unit of time; use a word such as year or flight")
    rates: dict[str, float] = {}
    while waiting := [word for word in named if word not in rates]:
        # One unit may be given in terms of another, as in year = "400 flights".
        bases = {word: singular(units.unit_in(named[word])) for word in waiting if isinstance(named[word], str)}
        ready = next((word for word in waiting if bases.get(word) not in waiting), None)
        if ready is None:
            raise ValueError("the units are given in terms of each other; give one as a number of cycles")
        rates[ready] = _rate(ready, named[ready], rates)
    return {word: rates[word] for word in named}


# The first unit is the one that results are shown in.
CyclesPer = Annotated[dict[str, float], BeforeValidator(_parse)]


def count_also_in(cycles_per: Mapping[str, float] | None) -> None:
    """For the rest of `counting_in`, the rates that a case's load turns out to give."""
    _rates.set(cycles_per and _parse(cycles_per))


def rates_in_force() -> Mapping[str, float]:
    """Those of the innermost `counting_in`."""
    return _rates.get() or {}


def count_from_start(calendar: Calendar) -> None:
    """For the rest of `counting_in`, a time is one from the start of a life whose rates change."""
    _calendar.set(calendar)


@contextmanager
def counting_in(cycles_per: Any) -> Iterator[None]:
    """While this lasts, a count of cycles may be written in the units of `cycles_per`, as a case gives it."""
    try:
        token = _rates.set(None if cycles_per is None else _parse(cycles_per))
    except ValueError as error:
        raise InputError(f"load.cycles_per: {error}") from None
    outer = _calendar.set(None)
    try:
        yield
    finally:
        _rates.reset(token)
        _calendar.reset(outer)
