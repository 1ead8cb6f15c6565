"""The distribution of a result, the probability of failure, and sensitivities."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.samples import one_point, result_label, summary_of
from crackgrow.display.style import ALERT, BLUE, GREEN, GREY, INK, LITERAL, ORANGE, legend, number_ticks, remark, start
from crackgrow.display.text import counted, printable
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.report.populations import statistics_of
from crackgrow.results.probabilities import probabilities_of, worst_case_of
from crackgrow.results.result import Result
from crackgrow.results.statistics import is_life

_MOST_INPUTS = 20


def _left_out(found: Mapping[str, Any]) -> str:
    parts = [counted(found["run_outs"], "run-out")] if found.get("run_outs") else []
    parts += [f"{found['unanswered']:,} without an answer"] * bool(found["unanswered"])
    return f"not drawn: {' and '.join(parts)}" * bool(parts)


def distribution(result: Result, ax: Axes | None = None, *, point: int = 0, units: str = "mm") -> Axes:
    """A histogram of the life, or of whichever result the study is about."""
    shown, unit = Units(units), result.units[result.main_result]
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
            label = f"{name}: {shown.number(value, unit)}"
            ax.axvline(shown.convert(value, unit), color=INK, linewidth=1, linestyle=dashes, label=label)
    if lives := lives and edges[0] > 0:
        ax.set_xscale("log")
    number_ticks(ax.xaxis, log=lives, cycles=is_life(result.main_result))
    legend(ax)
    remark(ax, place, _left_out(found))
    return ax


def _numbers(rows: Sequence[Mapping[str, Any]] | Mapping[str, Any]) -> list[Any]:
    keys = ("cycles", "value", "lower", "upper")
    if isinstance(rows, Mapping):
        return [np.array(rows[key], dtype=float) for key in keys]
    return [np.array([row[key] for row in rows], dtype=float) for key in keys]


def _band(ax: Axes, cycles: Any, value: Any, lower: Any, upper: Any, colour: str, label: str) -> None:
    ax.fill_between(cycles, np.maximum(lower, 1e-300), upper, color=colour, alpha=0.22, linewidth=0)
    ax.plot(cycles, np.where(value > 0, value, np.nan), color=colour, label=label)


def _estimates(ax: Axes, rows: Sequence[Mapping[str, Any]], colour: str, marker: str, label: str | None) -> None:
    cycles, value, lower, upper = _numbers(rows)
    if (seen := value > 0).any():
        errors = np.maximum([value - lower, upper - value], 0)[:, seen]
        ax.errorbar(cycles[seen], value[seen], errors, fmt=marker, color=colour, markersize=4, capsize=2, label=label)
    if (bounded := ~seen & (upper < 1)).any():
        ax.plot(cycles[bounded], upper[bounded], "v", color=colour, fillstyle="none", label="upper limit only")


def failure_probability(result: Result, ax: Axes | None = None, *, point: int = 0) -> Axes:
    """The probability of failure against cycles with its confidence band, and with any inspections."""
    facts, place = one_point(result, point, Units())
    if not is_life(result.main_result):
        raise InputError(f"the result '{result.main_result}' is not a life, so it has no failure probability")
    curve, inspection = result.failure_curve(point), facts.get("inspection", {})
    service, rare = facts["failure_probability"], facts.get("rare_event", [])
    if not (curve["level"] > 0).any() and not service:
        raise InputError("no sample failed after its first cycle, so there is no failure probability to draw")
    ax = start(ax, "cycles", "probability of failure")
    ax.set(xscale="log", yscale="log")
    every = [found for _, found in probabilities_of(facts)]
    least = min([1 / result.samples, *filter(None, (each["value"] or worst_case_of(each) for each in every))])
    ax.set_ylim(least / 4, 1.5)
    name = "without inspections" if "curve" in inspection else "population"
    _band(ax, curve["level"], curve["probability"], curve["lower"], curve["upper"], BLUE, name)
    _estimates(ax, service, BLUE, "o", None)
    _estimates(ax, rare, ORANGE, "D", "rare-event estimate")
    if "curve" in inspection:
        _band(ax, *_numbers(inspection["curve"]), GREEN, "with inspections")  # type: ignore[call-arg]
        _estimates(ax, inspection["failure_probability"], GREEN, "o", None)
        style: Any = {"transform": ax.get_xaxis_transform(), "color": GREY, "linestyle": ":", "linewidth": 1}
        ax.vlines(inspection["cycles"], 0, 1, label="inspections", **style)
    if worst := [(each["cycles"], each["worst_case"]) for each in every if worst_case_of(each)]:
        ax.plot(*np.transpose(worst), "x", color=ALERT, label="worst case")
    if longest := inspection.get("longest_interval"):
        ax.axhline(longest["target_probability"], color=INK, linewidth=0.8, linestyle="--", label="target")
    number_ticks(ax.xaxis, log=True, cycles=True)
    legend(ax, loc="lower right")
    remark(ax, place, f"{100 * summary_of(result)['confidence']:g} % confidence")
    return ax


def sensitivity(result: Result, ax: Axes | None = None, *, point: int = 0, units: str = "mm") -> Axes:
    """First-order and total Sobol indices, with their intervals."""
    facts, place = one_point(result, point, Units(units))
    found = facts.get("sensitivity", {})
    if not found.get("indices"):
        raise InputError("this result has no Sobol indices; see [study.sensitivity]")
    names = sorted(found["indices"], key=lambda name: -found["indices"][name]["total"]["value"])[:_MOST_INPUTS]
    subject = "life" if found["result"] == "cycles" else found["result"]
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
