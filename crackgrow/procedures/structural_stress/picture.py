"""The load on the master curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.samples import one_sample
from crackgrow.display.style import BLUE, GREY, remark, start
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.procedures.common.drawing import POINT, log_axes
from crackgrow.procedures.structural_stress import formulas as structural_stress

if TYPE_CHECKING:
    from crackgrow.results.result import Result


def master_curve(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The structural-stress master curves from −3σ to +3σ, with this case's factors, and its life."""
    if result.case.analysis != "asme-structural-stress":
        raise InputError(f"this picture needs the master curve, which {result.case.analysis} does not use")
    shown, found, unit = Units(units), one_sample(result, sample), "MPa*mm^(2/9)"
    stress, life, chosen = found.numbers["equivalent_range"], found.numbers["cycles"], found.case.curve
    if not 0 < life < np.inf:
        raise InputError("the life is infinite, so there is no point on the master curve")
    ax = start(ax, "cycles", shown.label("equivalent range", unit))
    cycles = np.array([min(life / 10, 1e2), max(life * 10, 1e7)])
    own, exponent = structural_stress.master_curve(chosen)
    for name, dashes in ({"+3sigma": ":", "mean": "--", "-3sigma": "-."} | {chosen: "-"}).items():
        ranges = stress * structural_stress.master_curve(name)[0] / own * (life / cycles) ** exponent
        colour = BLUE if name == chosen else GREY
        ax.plot(cycles, shown.convert(ranges, unit), color=colour, linestyle=dashes, label=name.replace("sigma", "σ"))
    ax.plot(life, shown.convert(stress, unit), label="this load", **POINT)
    log_axes(ax)
    remark(ax, found.name)
    return ax
