"""What the ways of averaging a power law, or each stage of a piecewise one, share."""

from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow_kernels.formulas.laws import LAWS, MOST_STAGES, POWER_LAWS, Cycle
from crackgrow_kernels.model import Model, Parameters

STAGED_LAWS = (*POWER_LAWS, "piecewise")
_OF_STAGE = Model(("C", "m", "n"))


def stages(parameters: dict[str, Any]) -> list[tuple[Any, Any]]:
    """Each stage's C and m."""
    if "C" in parameters:
        return [(parameters["C"], parameters["m"])]
    return [(parameters[f"C_{i}"], parameters[f"m_{i}"]) for i in range(MOST_STAGES) if f"C_{i}" in parameters]


def unit_rate(law: str, size: Any, ratio: Any, m: Any, n: Any) -> Floats:
    """One stage's rate for C = 1."""
    p = Parameters(_OF_STAGE, {"C": 1.0, "m": m, "n": n}.__getitem__)
    return LAWS["paris" if law == "piecewise" else law].rate(p, Cycle(np.asarray(size), ratio, 1.0))
