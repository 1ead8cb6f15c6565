"""How large a sequence of loads comes out once it is scaled, which is where a wrong unit or scale shows."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.schema.load_kinds import KINDS
from crackgrow.growth.schema.loads import Load

# For the largest range of a sequence, by its kind. A normalised one that lacks its scale reaches 2.
_USUAL = {
    "membrane": (2, 5000),
    "force": (20, 1e8),
    "pressure": (0.005, 1000),
    "moment": (1e3, 1e13),
    "profile": (0, 20),
}


def history_notes(load: Load, geometry: str, values: Values) -> Iterator[str]:
    """The peak and the trough of a history."""
    for name, scale in load.sizes(geometry, values).items() if load.history else ():
        assert load.history is not None
        scale = scale * values.get("load.scale", 1.0)
        ends = (end(load.history.values) * np.ravel(scale)[0] + 0.0 for end in (np.max, np.min))
        peak, trough = (f"{end:.6g} {KINDS[name].unit}".strip() for end in ends)
        first = ", in the first sample" * bool(np.ndim(scale))
        yield f"load.history: the peak {KINDS[name].words} is {peak}, and the lowest {trough}{first}"


def sequence_cautions(load: Load, geometry: str, values: Values) -> Iterator[str]:
    """Any sequence has small ranges, so it is judged by its largest."""
    sizes: dict[str, Any] = {}
    if load.history:
        path, span = "load.history", np.ptp(load.history.values)
        sizes = {name: span * scale for name, scale in load.sizes(geometry, values).items()}
    elif load.blocks:
        path, blocks = "load.blocks", range(len(load.blocks))
        for name in load.kinds(geometry, values):
            cells = [values.get(f"{path}.{i}.{KINDS[name].range_key}", 0.0) for i in blocks]
            sizes[name] = max(cell if type(cell) is float else np.max(cell) for cell in cells)
    if "bending" in sizes:
        sizes["membrane"] = (np.add if load.history else np.maximum)(sizes.get("membrane", 0.0), sizes.pop("bending"))
    for name, size in sizes.items():
        largest, (low, high) = np.max(size * values.get("load.scale", 1.0)), _USUAL[name]
        if largest > high or 0 < largest <= low:
            amount = f"{largest:g} {KINDS[name].unit}".strip()
            yield f"{path}: its largest range, {amount}, is implausible; check its unit and scale"
