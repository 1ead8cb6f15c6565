"""A summary in another system of units."""

from collections.abc import Mapping
from typing import Any

from crackgrow.display.unit_systems import Units, scaled_statistics
from crackgrow.results.answers import converted
from crackgrow.results.json_summary import points_of


def _convert_at(place: Any, keys: list[str], unit: str, units: Units) -> None:
    """Through any lists on the way."""
    key, *further = keys
    for holder in (each for each in (place if isinstance(place, list) else [place]) if key in each):
        if further:
            _convert_at(holder[key], further, unit, units)
        elif isinstance(holder[key], Mapping):
            holder[key] = scaled_statistics(holder[key], lambda value: units.convert(value, unit))
        else:
            holder[key] = units.convert(holder[key], unit)


def in_units(summary: dict[str, Any], units: Units) -> dict[str, Any]:
    """Converts what `Result.summary` gave, in place, with its "units"."""
    if units.name("mm") == "mm":
        return summary
    from crackgrow.reliability.questions import QUESTIONS

    points = points_of(summary)
    for path, unit in summary["units"].items():
        keys = path.split(".")
        holders = [summary] if isinstance(summary.get(keys[0]), list) else points
        for holder in holders if units.name(unit) != unit else ():
            _convert_at(holder.get("statistics", holder), keys, unit, units)
    for point in points:
        for path, value in point.get("at", {}).items():
            point["at"][path] = units.convert(value, summary["axes"][path]["unit"])
        for key in point.keys() & QUESTIONS.keys():
            point[key] = converted(QUESTIONS[key].answer_type, point[key], units)
    for axis in summary.get("axes", {}).values():
        axis.update(values=[units.convert(v, axis["unit"]) for v in axis["values"]], unit=units.name(axis["unit"]))
    summary["units"] = {path: units.name(unit) for path, unit in summary["units"].items()}
    return summary
