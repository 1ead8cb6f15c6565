"""The largest load of a case, where one number describes it."""

from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.studies.sampling.plan import Plan


def peak_load(plan: Plan, values: Values) -> tuple[float, str] | None:
    """One sample's peak and its unit. None for a load of several kinds at once, such as tension with bending."""
    own = {path: float(np.ravel(value)[0]) for path, value in values.items() if path.startswith("load.")}
    load: Any = dict(plan.case)["load"]
    if getattr(load, "profile", None):
        return None
    if load.history:
        scales = [path for path in own if path.startswith("load.history.") and path.endswith("scale")]
        scales = scales or [path for path in plan.case.defaults() if path.startswith("load.history.")]
        kinds = {path: plan.units[path] for path in scales}
        peaks = [own.get(path, 1.0) * float(np.max(load.history.values)) for path in scales]
    else:
        ranges = [path for path in own if path.endswith("_range") and own[path]]
        kinds = {path.rpartition(".")[2]: plan.units[path] for path in ranges}
        peaks = []
        for path in ranges:
            table = path.rpartition(".")[0]
            ratio = own.get(f"{table}.stress_ratio", own.get("load.stress_ratio", 0.0))
            if own.get(f"{table}.cycles", 1.0):
                peaks.append(own.get(f"{table}.peak_stress", own[path] / (1 - ratio)))
    if len(kinds) != 1 or not peaks:
        return None
    return max(peaks) * own.get("load.scale", 1.0), next(iter(kinds.values()))
