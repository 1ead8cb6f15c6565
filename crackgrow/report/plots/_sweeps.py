"""A result over the grid of a sweep, as curves or as a map."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from numpy.typing import NDArray

from crackgrow.display.samples import result_label, summary_of
from crackgrow.display.style import ALERT, BLUE, INK, LITERAL, legend, number_ticks, remark, start
from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError, nearest
from crackgrow.report.populations import statistics_of
from crackgrow.results.result import Result
from crackgrow.results.statistics import is_life

Floats = NDArray[np.float64]
_MOST_CURVES, _MOST_MARKED = 8, 60


class _Slice(NamedTuple):
    """Two axes of the grid, sorted. The layers have a row for each of `ys`, of which one axis alone has one."""

    xs: Floats
    ys: Floats
    labels: list[str]
    layers: dict[str, NDArray[Any]]
    remark: str


def _layers(result: Result) -> dict[str, NDArray[Any]]:
    """At each grid point the "value", and whether it is "censored" or "flagged"; of a population also its band."""
    if result.samples == 1:
        flagged = np.zeros(len(result), dtype=bool)
        for cycles in result.flags.values():
            flagged |= ~np.isnan(cycles)
        censored = (result.stop_reason == "cycle_limit") & is_life(result.main_result)
        return {"value": result.columns[result.main_result], "censored": censored, "flagged": flagged}
    points = summary_of(result)["points"]
    found = [statistics_of(point, result.main_result) for point in points]
    quantiles = [{each["probability"]: each["value"] for each in one["quantiles"]} for one in found]
    return {
        "value": np.array([one["median"] for one in found], dtype=float),
        "low": np.array([each.get(0.05) for each in quantiles], dtype=float),
        "high": np.array([each.get(0.95) for each in quantiles], dtype=float),
        "censored": np.zeros(len(points), dtype=bool),
        "flagged": np.array([bool(point["flags"]) for point in points]),
    }


def _slice(result: Result, x: str | None, y: str | None, at: Mapping[str, int] | None, shown: Units) -> _Slice:
    axes, unit_of, at = result.axes, result.units, at or {}
    if not axes:
        raise InputError("this picture needs a sweep; give an input { values = [...] }")
    named = [path for path in (x, y, *at) if path is not None]
    for path in named:
        if path not in axes or named.count(path) > 1:
            raise InputError(f"'{path}' is not a further axis of the sweep; {nearest(path, axes)}")
    free = sorted((path for path in axes if path not in named), key=lambda path: -len(axes[path]))
    drawn = [path for path in (x or (free.pop(0) if free else None), y or (free.pop(0) if free else None)) if path]
    held = {path: at.get(path, 0) for path in axes if path not in drawn}
    if not drawn or any(not 0 <= index < len(axes[path]) for path, index in held.items()):
        raise InputError("at: give an index from 0 on each axis to hold, and leave an axis to draw")
    orders = [np.argsort(axes[path]) for path in drawn]
    places = dict(zip(drawn, np.meshgrid(*orders), strict=True)) | held
    rows = np.atleast_2d(np.ravel_multi_index([places[path] for path in axes], [len(v) for v in axes.values()]))
    layers = {name: layer[rows] for name, layer in _layers(result).items()}
    for name in layers.keys() & {"value", "low", "high"}:
        layers[name] = shown.convert(layers[name], unit_of[result.main_result])
    values = [shown.convert(axes[path][order], unit_of[path]) for path, order in zip(drawn, orders, strict=True)]
    parts = [f"{path} = {shown.quantity(axes[path][index], unit_of[path])}" for path, index in held.items()]
    if missing := int(np.sum(~np.isfinite(layers["value"]))):
        parts.append(f"{counted(missing, 'point')} infinite or unknown")
    labels = [shown.label(path, unit_of[path]) for path in drawn]
    return _Slice(values[0], values[1] if len(values) > 1 else np.zeros(1), labels, layers, "; ".join(parts))


def _is_logarithmic(values: Floats) -> bool:
    """Whether rising values are more evenly spaced in their logarithms."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 3 * values[0]:
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean())


def _spans_decades(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > 5 * finite.min())


def _mark_doubts(ax: Axes, xs: Any, ys: Any, layers: Mapping[str, NDArray[Any]]) -> None:
    for name, marker, colour, label in (
        ("flagged", "o", ALERT, "out of range" + " in some samples" * ("low" in layers)),
        ("censored", "^", INK, "life is longer: cycle limit"),
    ):
        if count := np.count_nonzero(marked := layers[name]):
            style: Any = {"markersize": 8 if count < 200 else 1.5, "fillstyle": "none", "rasterized": count >= 200}
            ax.plot(xs[marked], ys[marked], marker, color=colour, label=label, **style)


def sweep(
    result: Result,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    curves: str | None = None,
    at: Mapping[str, int] | None = None,
    units: str = "mm",
) -> Axes:
    """The result against the axis `x`, with a curve for values of the axis `curves`; by default the longest axes.

    Other axes are held at the index that `at` gives, or at their first value. Populations show their median.
    """
    shown = Units(units)
    xs, ys, labels, layers, held = _slice(result, x, curves, at, shown)
    chosen = np.unique(np.linspace(0, len(ys) - 1, _MOST_CURVES).round().astype(int))
    layers = {name: layer[chosen] for name, layer in layers.items()}
    ax = start(ax, labels[0], result_label(result, shown, "median " * (result.samples > 1)))
    for row, y in enumerate(ys[chosen]):
        colour = colormaps["viridis"](0.85 * row / (len(chosen) - 1)) if len(chosen) > 1 else BLUE
        style: Any = {"marker": "o" if len(xs) <= _MOST_MARKED else "", "markersize": 3.5, "color": colour}
        ax.plot(xs, layers["value"][row], label=figure(y, 4) if len(labels) > 1 else None, **style)
        if "low" in layers:
            ax.fill_between(xs, layers["low"][row], layers["high"][row], color=colour, alpha=0.15, linewidth=0)
    _mark_doubts(ax, np.broadcast_to(xs, layers["value"].shape), layers["value"], layers)
    log_x, log_y = _is_logarithmic(xs), _spans_decades(layers["value"])
    ax.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear")
    number_ticks(ax.xaxis, log=log_x)
    number_ticks(ax.yaxis, log=log_y, cycles=is_life(result.main_result))
    legend(ax, title=labels[1] if len(labels) > 1 else None, loc="best" if len(xs) < 2000 else "upper right")
    has_band = "low" in layers and np.isfinite(layers["low"] + layers["high"]).any()
    remark(ax, held, "the band holds 5 % to 95 % of samples" * bool(has_band))
    return ax


def _cell_edges(values: Floats, log: bool) -> Floats:
    places = np.log(values) if log else values
    halves = np.diff(places) / 2 if len(values) > 1 else np.array([0.05 * abs(places[0]) or 0.5])
    edges = np.concatenate(
        [[places[0] - halves[0]], places[:-1] + halves[: len(places) - 1], [places[-1] + halves[-1]]]
    )
    return np.exp(edges) if log else edges


def sweep_map(
    result: Result,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, int] | None = None,
    units: str = "mm",
) -> Axes:
    """The result in colour over two axes, chosen as in `sweep`."""
    shown = Units(units)
    xs, ys, labels, layers, held = _slice(result, x, y, at, shown)
    if len(labels) < 2:
        raise InputError("a map needs a sweep of two inputs or more")
    ax, values = start(ax, labels[0], labels[1]), np.ma.masked_invalid(layers["value"])
    log_x, log_y, log = _is_logarithmic(xs), _is_logarithmic(ys), _spans_decades(layers["value"])
    edges = _cell_edges(xs, log_x), _cell_edges(ys, log_y)
    mesh = ax.pcolormesh(*edges, values, norm=LogNorm() if log else Normalize(), cmap="viridis", rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax)
    bar.set_label(result_label(result, shown, "median " * (result.samples > 1)), **LITERAL)
    bar.ax.tick_params(labelsize=9)
    number_ticks(bar.ax.yaxis, log=log, cycles=is_life(result.main_result))
    _mark_doubts(ax, *np.meshgrid(xs, ys), layers)  # type: ignore[call-arg]
    ax.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear")
    ax.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    for axis, ticks, is_log in ((ax.xaxis, xs, log_x), (ax.yaxis, ys, log_y)):
        number_ticks(axis, log=is_log)
        if len(ticks) <= _MOST_CURVES:
            axis.set_ticks(ticks, [figure(tick, 4) for tick in ticks])
            axis.set_ticks([], minor=True)
    ax.grid(False)
    legend(ax, loc="upper right")
    remark(ax, held)
    return ax
