"""The largest load of a case, where one number describes it."""

from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.load_sizes import largest_cycles
from crackgrow.studies.sampling.plan import Plan


def peak_load(plan: Plan, values: Values) -> tuple[float, str] | None:
    """One sample's nominal peak and its unit. None for a profile that is its own load, or for several kinds at once."""
    case: Any = plan.case
    cycles = largest_cycles(case.load, case.geometry.kind, values)
    acting = [name for name, cycle in cycles.items() if np.any(cycle.range)]
    if len(acting) != 1 or acting == ["profile"]:
        return None
    return float(np.ravel(cycles[acting[0]].peak)[0]), KINDS[acting[0]].unit
