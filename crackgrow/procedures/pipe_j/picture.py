"""J against the moment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from crackgrow.display.samples import one_sample
from crackgrow.display.style import GREY, legend, remark, start
from crackgrow.display.unit_systems import Units
from crackgrow.procedures.common.drawing import POINT, by_fit, draw_curves

if TYPE_CHECKING:
    from crackgrow.results.result import Result


def j_moment(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """J of a cracked pipe against the bending moment, by each fit."""
    shown, found = Units(units), one_sample(result, sample, "j_curve")
    table, scale = found.tables["j_curve"], shown.convert(1.0, "N/mm")
    unit, per_moment = ("kN·m", 1e-6) if units == "mm" else (shown.symbol("N*mm"), shown.convert(1.0, "N*mm"))
    ax = start(ax, f"moment [{unit}]", shown.label("J", "N/mm"))
    draw_curves(ax, per_moment * table["moment"], by_fit(table, "J_", scale))
    ax.axvline(per_moment * found.numbers["limit_moment"], color=GREY, linewidth=0.8, label="limit moment")
    ax.plot(per_moment * found.numbers["load.moment"], scale * found.numbers["J"], label="this load", **POINT)
    ax.set(xlim=(0, None), ylim=(0, None))
    legend(ax, loc="upper left")
    remark(ax, found.name, f"fits are compared by the {found.case.method} method")
    return ax
