"""An analysis with closed-form answers, to test studies apart from any physics."""

from typing import Annotated, Literal

import numpy as np

from crackgrow.case.base import Case
from crackgrow.case.batch import STOP, Batch
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.registry import Analysis, analysis


class ToyCase(Case):
    analysis: Literal["toy"] = "toy"
    formula: Literal["x", "ishigami", "either"] = "x"
    x: Annotated[Number, Quantity("mm")] = 1.0
    y: Annotated[Number, Quantity()] = 1.0
    z: Annotated[Number, Quantity(above=-100)] = 1.0
    limit: Annotated[Number, Quantity()] | None = None


def evaluate(case, values, options):
    """The life is x unless `formula` says otherwise. A negative y arrests it, and y above 2 raises a flag."""
    x, y, z = (np.broadcast_to(values[name], values.samples) for name in "xyz")
    if case.formula == "ishigami":
        cycles = np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)
    elif case.formula == "either":
        cycles = np.exp(np.minimum(np.minimum(x, -x), np.minimum(y, z)))
    else:
        cycles = np.where(y < 0, np.inf, x)
    codes = np.where(np.isinf(cycles), STOP["arrest"], STOP["depth"]).astype(np.uint8)
    if "limit" in values:
        stopped = np.isfinite(cycles) & (cycles > values["limit"])
        cycles, codes[stopped] = np.where(stopped, values["limit"], cycles), STOP["cycle_limit"]
    flags = {"y": np.where(y > 2, 5.0, np.nan)}
    return Batch({"cycles": cycles}, {"cycles": "cycles"}, codes, flags, {"y": "y is above 2"})


@analysis("toy")
def _toy():
    return Analysis(ToyCase, evaluate, lambda case, backend: ["The life is a closed form."])
