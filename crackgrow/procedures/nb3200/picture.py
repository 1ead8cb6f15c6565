"""The load on the design curve."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from crackgrow.display.samples import one_sample
from crackgrow.display.style import BLUE, ORANGE, remark, start
from crackgrow.display.unit_systems import Units
from crackgrow.procedures.common.drawing import POINT, log_axes

if TYPE_CHECKING:
    from crackgrow.results.result import Result


def design_curve(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The NB-3200 design curve, with the allowed and the applied cycles of each load pair."""
    shown, found = Units(units), one_sample(result, sample, "design_curve")
    curve, scale = found.tables["design_curve"], shown.convert(1.0, "MPa")
    pairs: Any = found.tables.get("load_pairs", found.numbers)
    ax = start(ax, "cycles", shown.label("corrected alternating intensity", "MPa"))
    ax.plot(curve["cycles"], scale * curve["amplitude"], color=BLUE, label="design curve")
    intensity = scale * pairs["corrected_intensity"]
    ax.plot(pairs["design_cycles"], intensity, label="allowed", **POINT)
    if "applied_cycles" in pairs:
        ax.plot(pairs["applied_cycles"], intensity, "s", color=ORANGE, label="applied")
    log_axes(ax)
    remark(ax, found.name)
    return ax
