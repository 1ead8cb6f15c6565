"""Sets a time beside each count of cycles in a summary."""

from typing import Any

from crackgrow.case.time_units import Calendar
from crackgrow.display.unit_systems import scaled_statistics, time_name
from crackgrow.results.statistics import is_life

# Counts of cycles under another name, and the tables whose keys are a user's paths.
_OTHERS = {"life": "life_time", "interval": "interval_time"}
# These last from some moment on, and are no time where the rates change.
_SPANS = ("interval", "leak_cycles")
_PATHS = ("units", "axes", "at", "inputs", "indices", "invalid_causes", "cycles_per")


def _statistics_in_time(statistics: dict[str, Any], calendar: Calendar) -> dict[str, Any]:
    """The moments of cycles give those of time only if every life ends at the last rate."""
    found, rate = scaled_statistics(statistics, calendar.time), next(iter(calendar.values()))
    if calendar.earlier and (statistics.get("min") or 0.0) < calendar.earlier[-1][0]:
        return found | {key: None for key in found if key.startswith(("mean", "std"))}
    return found | ({"std": statistics["std"] / rate} if statistics.get("std") is not None else {})


def _in_time(cycles: Any, calendar: Calendar) -> Any:
    if isinstance(cycles, dict):
        return _statistics_in_time(cycles, calendar)
    if isinstance(cycles, list):
        return [_in_time(each, calendar) for each in cycles]
    return None if cycles is None else calendar.time(cycles)


def with_times(value: Any, calendar: Calendar) -> Any:
    """A copy in which `cycles` has `time` beside it, `lower_cycles` has `lower_time`, and so on."""
    if isinstance(value, list):
        return [with_times(item, calendar) for item in value] if value and isinstance(value[0], dict) else value
    if not isinstance(value, dict):
        return value
    found = {}
    for key, item in value.items():
        found[key] = item if key in _PATHS else with_times(item, calendar)
        if calendar.earlier and key in _SPANS:
            continue
        # A flag may have any name.
        if (is_life(key) or key in _OTHERS) and (not isinstance(item, dict) or "quantiles" in item):
            found[_OTHERS.get(key) or time_name(key)] = _in_time(item, calendar)
    return found
