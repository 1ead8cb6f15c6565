"""Solutions, residual strength, and size at a time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import counted
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.report.plots._sweeps import draw_curves, grid_slice, spans_decades
from crackgrow.report.plots.style import ALERT, BLUE, GREY, INK, ORANGE, legend, mark_times, number_ticks, remark, start
from crackgrow.report.samples import first_point, one_answer, units_of
from crackgrow.results.result import Result

_TARGET: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": "--"}
# Around its solutions, a search is shown to so many times the target either way.
_SHOWN = 30


def _floats(values: Any) -> Any:
    return np.array(values, dtype=float)


def _search(ax: Axes | None, found: Mapping[str, Any], shown: Units) -> Axes:
    curve, unit = found["curve"], found["unit"]
    x, is_chance = shown.convert(_floats(curve["input"]), unit), "target_probability" in found
    if is_chance:
        y, target, label = _floats(curve["value"]), found["target_probability"], "probability of failure"
    else:
        y, target = (shown.convert(each, "cycle") for each in (_floats(curve["life"]), found["cycles"]))
        label = shown.label("life", "cycle")
    ax = start(ax, shown.label(found["for"], unit), label)
    ax.set(xscale="log" if x[0] > 0 else "linear", yscale="log")
    ax.plot(x, np.where(y > 0, y, np.nan), "o:", color=BLUE, markersize=4, linewidth=0.8, label="trials")
    if is_chance and (differs := _floats(curve["worst_case"]) > 1.001 * np.nan_to_num(y)).any():
        ax.plot(x[differs], _floats(curve["worst_case"])[differs], "x", color=ALERT, label="worst case")
    ax.axhline(target, label="target", **_TARGET)
    ax.set_ylim(target / _SHOWN, 1.5 if is_chance else target * _SHOWN)
    values = [shown.convert(each["value"], unit) for each in found["crossings"]]
    if values:
        named = ", ".join(shown.quantity(each["value"], unit) for each in found["crossings"])
        ax.plot(values, np.full(len(values), target), "D", color=ORANGE, zorder=4, label=named)
        if x[0] > 0:
            low, high = ax.get_ylim()
            near = [*x[(y >= low) & (y <= (0.999 if is_chance else high))], *values]
            ax.set_xlim(min(near) / 1.6, max(near) * 1.6)
    number_ticks(ax.xaxis, log=x[0] > 0)
    number_ticks(ax.yaxis, log=True)
    legend(ax, loc="best")
    remark(ax, found["status"], *(f"outside {name}" for name in found["flags"]))
    return ax


def solution(
    result: Result,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    curves: str | None = None,
    at: Mapping[str, int] | None = None,
    units: str = "mm",
) -> Axes:
    """What `[solve]` found along a sweep, whose axes are chosen as in `sweep`. Without one, the search's own trials."""
    shown = units_of(result, units)
    first, _ = one_answer(result, "solution", 0, shown)
    if not result.axes:
        if not has_solution_picture(result):
            raise InputError("this picture needs a life to search along, or a sweep; solve.cycles is 0")
        return _search(ax, first, shown)
    found, unit = result.solution, first["unit"]
    named = {"value": found.value} | ({"low": found.lower, "high": found.upper} if "lower" in first else {})
    layers = {name: shown.convert(values.ravel(), unit) for name, values in named.items()}
    layers["flagged"] = np.array([bool(flags) for flags in found.flags.ravel()])
    layers |= {"jump": found.status.ravel() == "jump", "row": np.arange(found.value.size)}
    part = grid_slice(result, layers, x, curves, at, shown, "without a single solution")
    ax, drawn = draw_curves(ax, part, shown.label(first["for"], unit))
    others = [
        (place, shown.convert(each["value"], unit))
        for rows in drawn["row"]
        for place, row in zip(part.xs, rows, strict=True)
        for each in found.crossings.flat[row]
        if found.status.flat[row] == "several"
    ]
    if others:
        ax.plot(*np.transpose(others), "x", color=GREY, markersize=5, label="one of several solutions")
    if spans_decades(np.array([*drawn["value"].ravel(), *(value for _, value in others)])):
        ax.set_yscale("log")
    number_ticks(ax.yaxis, log=ax.get_yscale() == "log")
    legend(ax, title=part.labels[1] if len(part.labels) > 1 else None, loc="best")
    sides = {side for side in found.met.ravel().tolist() if isinstance(side, str)}
    band = "the band is the confidence interval" * ("lower" in first)
    remark(ax, part.remark, *[f"the target is met {side} the curve" for side in sides if len(sides) == 1], band)
    return ax


def has_solution_picture(result: Result) -> bool:
    """The search for a critical size has no lives to show."""
    found = first_point(result).get("solution")
    return bool(found and (result.axes or found["cycles"] or result.samples > 1))


def _strength(result: Result, ax: Axes | None, point: int, units: str, key: str, name: str, unit: str) -> Axes:
    shown = units_of(result, units)
    found, place = one_answer(result, "residual_strength", point, shown)
    curve, critical, peak = found["curve"], found["critical_size"], shown.convert(found["peak_load"], found["unit"])
    x, y = shown.convert(_floats(curve[key]), unit), _floats(curve["factor"]) * (peak or 1)
    if not np.isfinite(y).any():
        raise InputError("the residual strength is unknown throughout")
    label = shown.label("residual strength", found["unit"]) if peak else "residual strength over the peak load"
    ax = start(ax, shown.label(name, unit), label)
    ax.plot(x, y, "-" if np.ptp(x) else "o", color=BLUE, label="residual strength")
    ax.axhline(peak or 1, label="peak load in service", **_TARGET)
    if critical["depth"] is not None:
        label = f"critical size, {shown.quantity(critical['depth'], 'mm')}"
        ax.plot(shown.convert(critical[key], unit), peak or 1, "D", color=ORANGE, zorder=4, label=label)
    if key == "cycles" and result.case.required:
        mark_times(ax, shown.convert(result.case.required.cycles, unit), "required life")
    ax.set(xlim=(0, None), ylim=(0, None))
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    legend(ax, loc="lower left")
    remark(ax, place, *(f"in part outside {flag}" for flag in found["flags"]))
    return ax


def strength_by_size(result: Result, ax: Axes | None = None, *, point: int = 0, units: str = "mm") -> Axes:
    """The residual strength against the size of the deepest crack."""
    return _strength(result, ax, point, units, "depth", "crack size a", "mm")


def strength_by_time(result: Result, ax: Axes | None = None, *, point: int = 0, units: str = "mm") -> Axes:
    """The residual strength against cycles or time."""
    return _strength(result, ax, point, units, "cycles", "cycles", "cycle")


def size_bands(result: Result, ax: Axes | None = None, *, point: int = 0, units: str = "mm") -> Axes:
    """The quantiles of the largest crack's size against cycles or time. Each ends where its samples have failed."""
    shown = units_of(result, units)
    found, place = one_answer(result, "sizes", point, shown)
    curve = found["curve"]
    x = shown.convert(_floats([each["cycles"] for each in curve]), "cycle")
    median = shown.convert(_floats([each["median"] for each in curve]), "mm")
    quantiles = {
        each["probability"]: shown.convert(_floats([entry["quantiles"][i]["value"] for entry in curve]), "mm")
        for i, each in enumerate(curve[0]["quantiles"])
    }
    quantiles = {p: sizes for p, sizes in sorted(quantiles.items()) if p != 0.5 and np.isfinite(sizes).any()}
    limits = [shown.convert(each["size"], "mm") for each in curve[0]["exceeds"]]
    drawn = np.concatenate([median, *quantiles.values(), limits])
    if not (drawn > 0).any():
        raise InputError("no crack has a size to draw")
    ax = start(ax, shown.clock, shown.label(f"{found['size']} of the largest crack", "mm"))
    log, top = spans_decades(drawn), 1.15 * np.nanmax(drawn)
    for probability, sizes in quantiles.items():
        ax.plot(x, sizes, color=BLUE, linewidth=0.7)
        # A quantile that has failed lies above every size.
        is_failed = _floats([each["failed"]["value"] for each in curve]) > 1 - probability
        ax.fill_between(x, median, np.where(is_failed, top, sizes), color=BLUE, alpha=0.12, linewidth=0)
        last = np.flatnonzero(np.isfinite(sizes))[-1]
        place_label: Any = {"xytext": (3, 0), "textcoords": "offset points", "va": "center", "annotation_clip": False}
        ax.annotate(f"{100 * probability:g} %", (x[last], sizes[last]), fontsize=7.5, color=BLUE, **place_label)
    ax.plot(x, median, color=BLUE, linewidth=1.8, label="median" if quantiles else None)
    for number, limit in enumerate(limits):
        ax.axhline(limit, label=None if number else "size asked about", **_TARGET)
    ax.set(xlim=(0, 1.09 * x[-1]), yscale="log" if log else "linear")
    ax.set_ylim(None if log else 0, top)
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis, log=log)
    legend(ax, loc="upper left")
    samples = f"from {counted(found['curve_samples'], 'sample')}" * (result.samples > 1)
    remark(ax, place, samples, "a curve ends where it fails" * bool(curve[-1]["failed"]["value"]))
    return ax
