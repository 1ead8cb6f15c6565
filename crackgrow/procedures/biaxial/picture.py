"""Damage against the plane's angle."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from crackgrow.display.samples import one_sample
from crackgrow.display.style import BLUE, ORANGE, legend, remark, start
from crackgrow.display.text import figure

if TYPE_CHECKING:
    from crackgrow.results.result import Result


def plane_damage(result: Result, ax: Axes | None = None, *, sample: int | None = None) -> Axes:
    """Each damage parameter against the plane's angle, as a share of its value on the critical plane."""
    found = one_sample(result, sample, "plane_curve")
    table = found.tables["plane_curve"]
    ax = start(ax, "angle of the plane [deg]", "damage, relative to the critical plane")
    for key, name, colour, dashes in (("fatemi_socie", "Fatemi-Socie", BLUE, "-"), ("swt", "SWT", ORANGE, "--")):
        critical, angle = found.numbers[f"{key}.parameter"], found.numbers[f"{key}.plane_angle"]
        if critical > 0:
            label = f"{name}: critical at {figure(angle, 3)}°"
            ax.plot(table["plane_angle"], table[key] / critical, color=colour, linestyle=dashes, label=label)
            ax.plot(angle % 180, 1, "o", color=colour, clip_on=False)
    ax.set(xlim=(0, 180), xticks=range(0, 181, 30), ylim=(0, None))
    legend(ax, loc="best")
    remark(ax, found.name, "the critical plane is that of the largest strain amplitude")
    return ax
