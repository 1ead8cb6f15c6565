"""Predictions and fits beside what was measured."""

from collections.abc import Iterable
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import counted, printable
from crackgrow.errors import InputError
from crackgrow.report.plots.style import BLUE, COLOURS, GREY, INK, SQUARE, legend, number_ticks, remark, start
from crackgrow.validation.check import Group

if TYPE_CHECKING:
    from crackgrow.growth.fitting import Fit


def predicted_life(groups: Group | Iterable[Group], ax: Axes | None = None) -> Axes:
    """Predicted against tested life, ours and the papers', for groups from `crackgrow.validation.validate`."""
    series: dict[str, list[Any]] = {}
    for group in [groups] if isinstance(groups, Group) else groups:
        for row in group.rows:
            series.setdefault(f"{group.name}, {row['method']}".replace("_", " "), []).append(row)
    if not series:
        raise InputError("these groups have no tested lives to draw")
    ax = start(ax, "tested life [cycles]", "predicted life [cycles]", SQUARE)
    every = [row for rows in series.values() for row in rows]
    for (name, rows), colour, marker in zip(series.items(), cycle(COLOURS), cycle("os^Dv")):
        tested, ours, paper = np.array([[row.get(key, np.nan) for key in ("test", "ours", "paper")] for row in rows]).T
        ax.plot(tested, ours, marker, color=colour, markersize=5.5, alpha=0.8, markeredgewidth=0, label=name)
        ax.plot(tested, paper, "+", color=INK, markersize=4, markeredgewidth=0.6)
    if any("paper" in row for row in every):
        ax.plot([], [], "+", color=INK, markeredgewidth=0.6, label="the paper's prediction")
    lives = [row[key] for row in every for key in ("test", "ours")]
    ends = np.array([min(lives) / 1.6, max(lives) * 1.6])
    ax.fill_between(ends, ends / 2, ends * 2, color=GREY, alpha=0.13, linewidth=0, label="within a factor of 2")
    ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=1)
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        number_ticks(axis, log=True)
    legend(ax, loc="upper left")
    remark(ax, "below the line is on the safe side")
    return ax


def growth_rates(fit: "Fit", ax: Axes | None = None) -> Axes:
    """The measured or secant growth rates of `crackgrow.fit` against ΔK, and the fitted law."""
    ax = start(ax, f"ΔK [{fit.k_unit}]", f"da/dN [{fit.rate_unit}]")
    ax.set(xscale="log", yscale="log")
    delta_k, rate = (np.concatenate([getattr(one, key) for one in fit.specimens]) for key in ("delta_k", "rate"))
    rising, label = rate > 0, printable(counted(len(fit.specimens), "specimen"))
    ax.plot(delta_k[rising], rate[rising], ".", color=BLUE, alpha=0.5, rasterized=len(rate) > 2000, label=label)
    ends = np.array([delta_k.min(), delta_k.max()])
    ax.plot(ends, fit.C * ends**fit.m, color=INK, label=f"C = {fit.C:.4g}, m = {fit.m:.4g}")
    number_ticks(ax.xaxis, log=True)
    number_ticks(ax.yaxis, log=True)
    legend(ax, loc="upper left")
    remark(ax, f"not drawn: {counted(int(np.sum(~rising)), 'rate')} of zero or less" * (not rising.all()))
    return ax
