"""The Haigh diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from crackgrow.display.samples import one_sample
from crackgrow.display.style import GREY, legend, remark, start
from crackgrow.display.unit_systems import Units
from crackgrow.procedures.common.drawing import POINT, draw_curves

if TYPE_CHECKING:
    from crackgrow.results.result import Result


def haigh(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The allowable local amplitude against the local mean stress, and the load."""
    shown, found = Units(units), one_sample(result, sample, "haigh_curve")
    scale = shown.convert(1.0, "MPa")
    table = {name: scale * column for name, column in found.tables["haigh_curve"].items()}
    ax = start(ax, shown.label("local mean stress", "MPa"), shown.label("local stress amplitude", "MPa"))
    draw_curves(ax, table["mean"], {name.capitalize(): table[name] for name in ("goodman", "gerber", "soderberg")})
    ax.fill_between(table["mean"], table["elastic"], color=GREY, alpha=0.13, linewidth=0, label="elastic at the root")
    mean, amplitude = (scale * found.numbers[f"local_{name}"] for name in ("mean", "amplitude"))
    ax.plot(mean, amplitude, label="this load", **POINT)
    ax.set(xlim=(min(0, 1.2 * mean), None), ylim=(0, None))
    legend(ax, loc="upper right")
    remark(ax, found.name)
    return ax
