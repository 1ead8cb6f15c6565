"""The distribution of a result, and sensitivities."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import counted, printable
from crackgrow.errors import InputError
from crackgrow.report.plots.style import BLUE, INK, LITERAL, ORANGE, legend, number_ticks, remark, start
from crackgrow.report.samples import name_of, one_point, result_label, units_of
from crackgrow.results.json_summary import statistics_of
from crackgrow.results.result import Result
from crackgrow.results.statistics import is_life

_MOST_INPUTS = 20


def _left_out(found: Mapping[str, Any]) -> str:
    parts = [counted(found["run_outs"], "run-out")] if found.get("run_outs") else []
    parts += [f"{found['unanswered']:,} without an answer"] * bool(found["unanswered"])
    return f"not drawn: {' and '.join(parts)}" * bool(parts)


def distribution(result: Result, ax: Axes | None = None, *, point: int = 0, units: str = "mm") -> Axes:
    """A histogram of the life, or of whichever result the study is about."""
    shown, unit = units_of(result, units), result.units[result.main_result]
    facts, place = one_point(result, point, shown)
    found, (counts, edges) = statistics_of(facts, result.main_result), result.histogram(point)
    if not counts.any():
        raise InputError("no sample has a finite result, so there is no distribution to draw")
    edges, lives = shown.convert(edges, unit), is_life(result.main_result)
    if edges[-1] - edges[0] <= 1e-9 * abs(edges[0]):
        counts, edges = np.array([counts.sum()]), edges[0] + np.array([-1, 1]) * (0.01 * abs(edges[0]) or 0.01)
        lives = False
    ax = start(ax, result_label(result, shown), "share of samples [%]")
    ax.stairs(100 * counts / result.samples, edges, fill=True, color=BLUE, alpha=0.55)
    marks = {
        f"{100 * q['probability']:g} % quantile": q["value"] for q in found["quantiles"] if q["probability"] == 0.05
    }
    for (name, value), dashes in zip(({"median": found["median"]} | marks).items(), ("-", "--"), strict=False):
        if value is not None:
            label = f"{name}: {shown.rounded(value, unit, is_sampled=True)}"
            ax.axvline(shown.convert(value, unit), color=INK, linewidth=1, linestyle=dashes, label=label)
    if lives := lives and edges[0] > 0:
        ax.set_xscale("log")
    number_ticks(ax.xaxis, log=lives)
    number_ticks(ax.yaxis)
    legend(ax)
    remark(ax, place, _left_out(found))
    return ax


def sensitivity(result: Result, ax: Axes | None = None, *, point: int = 0, units: str = "mm") -> Axes:
    """First-order and total Sobol indices, with their intervals."""
    facts, place = one_point(result, point, units_of(result, units))
    found = facts.get("sensitivity", {})
    if not found.get("indices"):
        raise InputError("this result has no Sobol indices; see [study.sensitivity]")
    names = sorted(found["indices"], key=lambda name: -found["indices"][name]["total"]["value"])[:_MOST_INPUTS]
    subject = name_of(result, found["result"])
    ax = start(ax, f"share of the variance of {'log ' * (found['scale'] == 'log')}{subject}", "")
    for order, label, colour, shift in (("first_order", "alone", BLUE, -0.19), ("total", "in total", ORANGE, 0.19)):
        value, upper = (np.array([found["indices"][name][order][key] for name in names]) for key in ("value", "upper"))
        bars = ax.barh(np.arange(len(names)) + shift, value, 0.36, xerr=upper - value, color=colour, label=label)
        ax.bar_label(bars, [f"{max(each, 0):.2f}" for each in value], padding=3, fontsize=8)
    ax.set_yticks(range(len(names)), list(map(printable, names)), **LITERAL)
    ax.set(xlim=(0, 1.1 * ax.get_xlim()[1]), ylim=(len(names) - 0.4, -0.6))
    ax.grid(False, axis="y")
    legend(ax, loc="lower right")
    remark(ax, place, f"the largest {len(names)} inputs" * (len(names) < len(found["indices"])))
    return ax
