"""The fits over the tensile curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from crackgrow.display.samples import one_sample
from crackgrow.display.style import legend, remark, start
from crackgrow.display.unit_systems import Units
from crackgrow.procedures.common.drawing import by_fit, draw_curves

if TYPE_CHECKING:
    from crackgrow.results.result import Result


def stress_strain(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The Ramberg-Osgood fits, over the measured curve if there is one."""
    shown, found = Units(units), one_sample(result, sample, "fit_curve")
    scale, fits = shown.convert(1.0, "MPa"), found.tables["fit_curve"]
    ax = start(ax, "strain [%]", shown.label("stress", "MPa"))
    if measured := found.tables.get("measured_curve"):
        for prefix, name, colour in (("", "engineering", "#cbd2d9"), ("true_", "true", "#9aa5b1")):
            strain, stress = 100 * measured[f"{prefix}strain"], scale * measured[f"{prefix}stress"]
            ax.plot(strain, stress, color=colour, linewidth=4, label=f"measured, {name}")
    draw_curves(ax, 100 * fits["strain"], by_fit(fits, "stress_", scale))
    ax.set(xlim=(0, None), ylim=(0, None))
    legend(ax, loc="lower right", ncols=2)
    remark(ax, found.name)
    return ax
