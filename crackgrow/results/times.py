"""Sets a time beside each count of cycles in a summary."""

from typing import Any

from crackgrow.display.unit_systems import scaled_statistics, time_name
from crackgrow.results.statistics import is_life

# Counts of cycles under another name, and the tables whose keys are a user's paths.
_OTHERS = {"life": "life_time", "interval": "interval_time"}
_PATHS = ("units", "axes", "at", "inputs", "indices", "invalid_causes", "cycles_per")


def _in_time(cycles: Any, rate: float) -> Any:
    if isinstance(cycles, dict):
        return scaled_statistics(cycles, rate)
    if isinstance(cycles, list):
        return [_in_time(each, rate) for each in cycles]
    return None if cycles is None else cycles / rate


def with_times(value: Any, rate: float) -> Any:
    """A copy in which `cycles` has `time` beside it, `lower_cycles` has `lower_time`, and so on."""
    if isinstance(value, list):
        return [with_times(item, rate) for item in value] if value and isinstance(value[0], dict) else value
    if not isinstance(value, dict):
        return value
    found = {}
    for key, item in value.items():
        found[key] = item if key in _PATHS else with_times(item, rate)
        # A flag may have any name.
        if (is_life(key) or key in _OTHERS) and (not isinstance(item, dict) or "quantiles" in item):
            found[_OTHERS.get(key) or time_name(key)] = _in_time(item, rate)
    return found
