"""What the diagrams of the procedures share."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.style import COLOURS, DASHES, INK, legend, number_ticks

POINT: dict[str, Any] = {"marker": "o", "linestyle": "", "color": INK, "zorder": 5}


def draw_curves(ax: Axes, x: Any, curves: dict[str, Any]) -> None:
    for (name, y), colour, dashes in zip(curves.items(), cycle(COLOURS), cycle(DASHES)):
        if np.isfinite(y).any():
            ax.plot(x, y, color=colour, linestyle=dashes, label=name)


def by_fit(table: dict[str, Any], prefix: str, scale: float) -> dict[str, Any]:
    names = {key: key.removeprefix(prefix) for key in table if key.startswith(prefix)}
    spelled = {"reference_stress": "reference stress", "given": "given α and n"}
    return {spelled.get(name, f"fit {name}"): scale * table[key] for key, name in names.items()}


def log_axes(ax: Axes) -> None:
    ax.set(xscale="log", yscale="log")
    number_ticks(ax.xaxis, log=True)
    number_ticks(ax.yaxis, log=True)
    legend(ax, loc="upper right")
