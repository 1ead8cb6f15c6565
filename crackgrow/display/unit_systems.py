"""Shows results in mm and MPa, or in inch and ksi; and cycles as a time, where a case has a unit of it."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from crackgrow.case.time_units import Calendar, plural
from crackgrow.display.text import figure
from crackgrow.errors import InputError, nearest

_INCH, _KIP = 25.4, 4448.2216152605
_KSI = _KIP / _INCH**2
# Each bare unit, the unit that replaces it, and the size of that in the bare unit.
_SYSTEMS: dict[str, dict[str, tuple[str, float]]] = {
    "mm": {},
    "inch": {
        "mm": ("in", _INCH),
        "1/mm": ("1/in", 1 / _INCH),
        "mm^0.5": ("in^0.5", _INCH**0.5),
        "mm^(-2/9)": ("in^(-2/9)", _INCH ** (-2 / 9)),
        "MPa": ("ksi", _KSI),
        "MPa*mm^0.5": ("ksi*in^0.5", _KSI * _INCH**0.5),
        "MPa*mm^(2/9)": ("ksi*in^(2/9)", _KSI * _INCH ** (2 / 9)),
        "N": ("kip", _KIP),
        "N*mm": ("kip*in", _KIP * _INCH),
        "N/mm": ("kip/in", _KIP / _INCH),
        "N*mm/mm": ("kip*in/in", _KIP),
    },
}
_WRITTEN = {"degree": "deg"}
_SCALED_STATISTICS = ("mean", "median", "std", "min", "max", "mean_lower", "mean_upper", "mean_of_failures")
_QUANTILE_KEYS = ("value", "worst_case")


def time_name(name: str) -> str:
    """The name of a count of cycles when it is given as a time."""
    return name.removesuffix("cycles") + "time" if name.endswith("cycles") else name


def scaled_statistics(statistics: Mapping[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    """A copy in another unit."""

    def scaled(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: convert(value) if key in keys and value is not None else value for key, value in table.items()}

    quantiles = [scaled(each, _QUANTILE_KEYS) for each in statistics["quantiles"]]
    return scaled(statistics, _SCALED_STATISTICS) | {"quantiles": quantiles}


class Units:
    """A system of units. One that it does not know is left as it is, under its own name."""

    def __init__(self, system: str = "mm", cycles_per: Mapping[str, float] | None = None) -> None:
        if system not in _SYSTEMS:
            raise InputError(f"units: unknown units '{system}'; {nearest(str(system), _SYSTEMS)}")
        self._system, self._replacements = system, _SYSTEMS[system]
        self.is_timed = bool(cycles_per)
        self.calendar = cycles_per if isinstance(cycles_per, Calendar) else Calendar(cycles_per)
        for word, rate in list((cycles_per or {}).items())[:1]:
            self._replacements = self._replacements | {"cycle": (word, rate)}

    def in_cycles(self) -> "Units":
        """The same system, but with cycles left as they are."""
        return Units(self._system)

    def name(self, unit: str) -> str:
        """The unit that stands for a bare one, as a case file would write it."""
        return self._replacements[unit][0] if unit in self._replacements else unit

    def convert(self, value: Any, unit: str) -> Any:
        """A number or an array, from its bare unit."""
        if unit not in self._replacements or value is None:
            return value
        return self.calendar.time(value) if unit == "cycle" else value / self._replacements[unit][1]

    def lasting(self, cycles: float | None) -> str:
        """As `life`, for cycles that count from some later moment. They are no time where the rates change."""
        return (self.in_cycles() if self.calendar.earlier else self).life(cycles)

    def symbol(self, unit: str) -> str:
        """The unit as it is printed."""
        name = self.name(unit)
        if unit == "cycle":
            return plural(name)
        for length in ("mm", "in"):
            name = name.replace(f"*{length}^0.5", f"√{length}")
        return _WRITTEN.get(name, name.replace("*", "·"))

    def label(self, name: str, unit: str) -> str:
        """A heading such as "depth [mm]"."""
        symbol = self.symbol(unit)
        name = "time" if (name, unit, self.is_timed) == ("cycles", "cycle", True) else name
        return f"{name} [{symbol}]" if symbol and not name.lower().endswith(symbol) else name

    def number(self, value: float | str | None, unit: str) -> str:
        """The number alone. A name stands as it is."""
        return value if isinstance(value, str) else figure(self.convert(value, unit))

    def quantity(self, value: float | str | None, unit: str) -> str:
        """The number and its unit."""
        return value if isinstance(value, str) else self._with_unit(self.number(value, unit), unit)

    def _with_unit(self, text: str, unit: str) -> str:
        if text[-1].isalpha():
            return text
        return f"{text} {self.name(unit) if (text, unit) == ('1', 'cycle') else self.symbol(unit)}".strip()

    def rounded(self, value: float | None, unit: str, is_sampled: bool = False) -> str:
        """As `number`, but a life keeps the digits that mean something: four, or three where it comes from a sample.

        It is rounded down, so that it never reads as longer than it is.
        """
        if unit != "cycle" or not value or not 0 < (value := self.convert(value, unit)) < math.inf:
            return self.number(value, unit)
        step = 10.0 ** (math.floor(math.log10(value)) - (2 if is_sampled else 3))
        return figure(math.floor(value / step + 1e-9) * step)

    def result(self, value: float | None, unit: str, is_sampled: bool = False) -> str:
        """The same with its unit."""
        return self._with_unit(self.rounded(value, unit, is_sampled), unit)

    def life(self, cycles: float | None, is_sampled: bool = False) -> str:
        """Such as "32.38 years"."""
        return self.result(cycles, "cycle", is_sampled)

    def when(self, cycles: float | None) -> str:
        """Such as "25 years" or "2,000,000 cycles"."""
        return self.quantity(cycles, "cycle")

    @property
    def clock(self) -> str:
        """The heading of cycles, or of the time that stands for them."""
        return self.label("cycles", "cycle")
