"""Shows results in mm and MPa, or in inch and ksi."""

from collections.abc import Mapping
from typing import Any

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
_WRITTEN = {"cycle": "cycles", "degree": "deg"}
_SCALED_STATISTICS = ("mean", "median", "std", "min", "max", "mean_lower", "mean_upper", "mean_of_failures")


class Units:
    """A system of units. One that it does not know is left as it is, under its own name."""

    def __init__(self, system: str = "mm") -> None:
        if system not in _SYSTEMS:
            raise InputError(f"units: unknown units '{system}'; {nearest(str(system), _SYSTEMS)}")
        self._replacements = _SYSTEMS[system]

    def name(self, unit: str) -> str:
        """The unit that stands for a bare one, as a case file would write it."""
        return self._replacements[unit][0] if unit in self._replacements else unit

    def convert(self, value: Any, unit: str) -> Any:
        """A number or an array, from its bare unit."""
        return value / self._replacements[unit][1] if unit in self._replacements and value is not None else value

    def symbol(self, unit: str) -> str:
        """The unit as it is printed."""
        name = self.name(unit)
        for length in ("mm", "in"):
            name = name.replace(f"*{length}^0.5", f"√{length}")
        return _WRITTEN.get(name, name.replace("*", "·"))

    def label(self, name: str, unit: str) -> str:
        """A heading such as "depth [mm]"."""
        symbol = self.symbol(unit)
        return f"{name} [{symbol}]" if symbol and not name.lower().endswith(symbol) else name

    def number(self, value: float | None, unit: str) -> str:
        """The number alone."""
        return figure(self.convert(value, unit))

    def quantity(self, value: float | None, unit: str) -> str:
        """The number and its unit."""
        text = self.number(value, unit)
        return text if text[-1].isalpha() else f"{text} {self.symbol(unit)}".strip()

    def convert_summary(self, summary: dict[str, Any]) -> dict[str, Any]:
        """Converts what `Result.summary` gave, in place, with its "units"."""
        if not self._replacements:
            return summary
        points = summary.get("points", [summary])
        for path, unit in summary["units"].items():
            keys = path.split(".")
            is_table = isinstance(summary.get(keys[0]), list)
            for holder in ([summary] if is_table else points) if unit in self._replacements else ():
                self._convert_at(holder.get("statistics", holder), keys, unit)
        for point in points:
            for path, value in point.get("at", {}).items():
                point["at"][path] = self.convert(value, summary["axes"][path]["unit"])
        for axis in summary.get("axes", {}).values():
            axis.update(values=[self.convert(v, axis["unit"]) for v in axis["values"]], unit=self.name(axis["unit"]))
        summary["units"] = {path: self.name(unit) for path, unit in summary["units"].items()}
        return summary

    def _convert_at(self, place: Any, keys: list[str], unit: str) -> None:
        if isinstance(place, list):
            for row in place:
                self._convert_at(row, keys, unit)
        elif len(keys) > 1:
            self._convert_at(place[keys[0]], keys[1:], unit)
        elif isinstance(statistics := place[keys[0]], Mapping):
            place[keys[0]] = {
                key: self.convert(value, unit) if key in _SCALED_STATISTICS else value
                for key, value in statistics.items()
            }
            self._convert_at(statistics["quantiles"], ["value"], unit)
        else:
            place[keys[0]] = self.convert(place[keys[0]], unit)
