"""How large a sequence of loads comes out once it is scaled, which is where a wrong unit or scale shows."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.schema.loads import Load

# For the largest range of a sequence, by its unit. A normalised one that lacks its scale reaches 2.
_USUAL = {"MPa": (2, 5000), "N": (20, 1e8)}
_SCALES = {"scale": "membrane stress", "bending_scale": "bending stress", "force_scale": "force"}


def _history_scales(values: Values, unit: str) -> dict[str, Any]:
    """What each part of the load is, and what the history is multiplied by to give it."""
    scales = {part: values[f"load.history.{key}"] for key, part in _SCALES.items() if f"load.history.{key}" in values}
    scales = scales or {_SCALES["force_scale" if unit == "N" else "scale"]: 1.0}
    return {part: scale * values.get("load.scale", 1.0) for part, scale in scales.items()}


def history_notes(load: Load, values: Values, unit: str) -> Iterator[str]:
    """The peak and the trough of a history."""
    for part, scale in _history_scales(values, unit).items() if load.history else ():
        assert load.history is not None
        peak, trough = (end(load.history.values) * np.ravel(scale)[0] + 0.0 for end in (np.max, np.min))
        first = ", in the first sample" * bool(np.ndim(scale))
        yield f"load.history: the peak {part} is {peak:.6g} {unit}, and the lowest {trough:.6g} {unit}{first}"


def sequence_cautions(load: Load, values: Values, unit: str) -> Iterator[str]:
    """Any sequence has small ranges, so it is judged by its largest."""
    if load.history:
        path, largest = "load.history", np.ptp(load.history.values) * sum(_history_scales(values, unit).values())
    elif load.blocks:
        sizes = [np.max(size) for at, size in values.items() if at.startswith("load.blocks.") and at.endswith("_range")]
        path, largest = "load.blocks", max(sizes, default=0.0) * values.get("load.scale", 1.0)
    else:
        return
    largest, (low, high) = np.max(largest), _USUAL[unit]
    if largest > high or 0 < largest <= low:
        yield f"{path}: its largest range, {largest:g} {unit}, is implausible; check its unit and scale"
