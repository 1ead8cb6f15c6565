"""A result over the grid of a sweep, as curves or as a map."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError, nearest
from crackgrow.report.plots.style import ALERT, BLUE, INK, LITERAL, legend, number_ticks, remark, start
from crackgrow.report.samples import result_label, summary_of, units_of
from crackgrow.results.json_summary import points_of, statistics_of
from crackgrow.results.result import Result
from crackgrow.results.statistics import is_life

_MOST_CURVES, _MOST_MARKED = 8, 60


class _Slice(NamedTuple):
    """Two axes of the grid, sorted. The layers have a row for each of `ys`, of which one axis alone has one.

    An axis of choices counts them, and has their `names`.
    """

    xs: Floats
    ys: Floats
    labels: list[str]
    names: list[list[str] | None]
    layers: dict[str, NDArray[Any]]
    remark: str


def _layers(result: Result, shown: Units) -> dict[str, NDArray[Any]]:
    """At each grid point the "value", and whether it is "censored" or "flagged"; of a population also its band."""
    if not result.axes:
        raise InputError("this picture needs a sweep; give an input { values = [...] }")
    unit = result.units[result.main_result]
    if result.samples == 1:
        flagged = np.zeros(len(result), dtype=bool)
        for cycles in result.flags.values():
            flagged |= ~np.isnan(cycles)
        censored = (result.stop_reason == "cycle_limit") & is_life(result.main_result)
        return {
            "value": shown.convert(result.columns[result.main_result], unit),
            "censored": censored,
            "flagged": flagged,
        }
    points = points_of(summary_of(result))
    found = [statistics_of(point, result.main_result) for point in points]
    quantiles = [{each["probability"]: each["value"] for each in one["quantiles"]} for one in found]
    return {
        "value": shown.convert(np.array([one["median"] for one in found], dtype=float), unit),
        "low": shown.convert(np.array([each.get(0.05) for each in quantiles], dtype=float), unit),
        "high": shown.convert(np.array([each.get(0.95) for each in quantiles], dtype=float), unit),
        "flagged": np.array([bool(point["flags"]) for point in points]),
    }


def grid_slice(
    result: Result,
    layers: Mapping[str, NDArray[Any]],
    x: str | None,
    y: str | None,
    at: Mapping[str, int] | None,
    shown: Units,
    missing_as: str = "infinite or unknown",
) -> _Slice:
    """Of `layers` that have a value for each grid point. Numbers come before choices as the axis `x`."""
    axes, unit_of, at = result.axes, result.units, at or {}
    is_choice = {path: axis.dtype.kind == "U" for path, axis in axes.items()}
    named = [path for path in (x, y, *at) if path is not None]
    for path in named:
        if path not in axes or named.count(path) > 1:
            raise InputError(f"'{path}' is not a further axis of the sweep; {nearest(path, axes)}")
    free = sorted((path for path in axes if path not in named), key=lambda path: (is_choice[path], -len(axes[path])))
    drawn = [path for path in (x or (free.pop(0) if free else None), y or (free.pop(0) if free else None)) if path]
    held = {path: at.get(path, 0) for path in axes if path not in drawn}
    if not drawn or any(not 0 <= index < len(axes[path]) for path, index in held.items()):
        raise InputError("at: give an index from 0 on each axis to hold, and leave an axis to draw")
    numbers = {path: np.arange(len(axes[path]), dtype=float) if is_choice[path] else axes[path] for path in drawn}
    orders = [np.argsort(numbers[path]) for path in drawn]
    places = dict(zip(drawn, np.meshgrid(*orders), strict=True)) | held
    rows = np.atleast_2d(np.ravel_multi_index([places[path] for path in axes], [len(v) for v in axes.values()]))
    layers = {name: layer[rows] for name, layer in layers.items()}
    values = [shown.convert(numbers[path][order], unit_of[path]) for path, order in zip(drawn, orders, strict=True)]
    parts = [f"{path} = {shown.quantity(axes[path][index], unit_of[path])}" for path, index in held.items()]
    if missing := int(np.sum(~np.isfinite(layers["value"]))):
        parts.append(f"{counted(missing, 'point')} {missing_as}")
    labels = [shown.label(path, unit_of[path]) for path in drawn]
    names = [axes[path].tolist() if is_choice[path] else None for path in drawn]
    return _Slice(
        values[0], values[1] if len(values) > 1 else np.zeros(1), labels, names, dict(layers), "; ".join(parts)
    )


def _is_logarithmic(values: Floats) -> bool:
    """Whether rising values are more evenly spaced in their logarithms."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 3 * values[0]:
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean())


def spans_decades(values: Floats) -> bool:
    """Whether a logarithmic axis suits them."""
    finite = values[np.isfinite(values)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > 5 * finite.min())


def _mark_doubts(ax: Axes, xs: Any, ys: Any, layers: Mapping[str, NDArray[Any]]) -> None:
    for name, marker, colour, label in (
        ("flagged", "o", ALERT, "out of range" + " in some samples" * ("low" in layers)),
        ("censored", "^", INK, "life is longer: cycle limit"),
        ("jump", "s", INK, "at a jump in the life"),
    ):
        if name in layers and (count := np.count_nonzero(marked := layers[name])):
            style: Any = {"markersize": 8 if count < 200 else 1.5, "fillstyle": "none", "rasterized": count >= 200}
            ax.plot(xs[marked], ys[marked], marker, color=colour, label=label, **style)


def _name_ticks(axis: Any, names: list[str]) -> None:
    slant: Any = {"rotation": 20, "ha": "right", "rotation_mode": "anchor"}
    is_crowded = axis.axis_name == "x" and len(names) * max(map(len, names)) > 60
    axis.set_ticks(range(len(names)), names, **LITERAL, **(slant if is_crowded else {}))


def draw_curves(ax: Axes | None, part: _Slice, label: str) -> tuple[Axes, dict[str, NDArray[Any]]]:
    """A curve for each of a few values of the second axis, and their layers. Choices are not joined by lines."""
    xs, ys, labels, (x_names, *y_names), layers, _ = part
    chosen = np.unique(np.linspace(0, len(ys) - 1, _MOST_CURVES).round().astype(int))
    layers, ax = {name: layer[chosen] for name, layer in layers.items()}, start(ax, labels[0], label)
    for row, index in enumerate(chosen):
        colour = colormaps["viridis"](0.85 * row / (len(chosen) - 1)) if len(chosen) > 1 else BLUE
        name = None if not y_names else y_names[0][index] if y_names[0] else figure(ys[index], 4)
        style: Any = {"marker": "o" if len(xs) <= _MOST_MARKED else "", "markersize": 3.5, "color": colour}
        ax.plot(xs, layers["value"][row], label=name, **style | ({"linestyle": "", "markersize": 6} if x_names else {}))
        if "low" in layers and x_names:
            ax.vlines(xs, layers["low"][row], layers["high"][row], color=colour, alpha=0.3, linewidth=5)
        elif "low" in layers:
            ax.fill_between(xs, layers["low"][row], layers["high"][row], color=colour, alpha=0.15, linewidth=0)
    _mark_doubts(ax, np.broadcast_to(xs, layers["value"].shape), layers["value"], layers)
    if x_names:
        _name_ticks(ax.xaxis, x_names)
        ax.set_xlim(-0.5, len(xs) - 0.5)
    else:
        ax.set_xscale("log" if _is_logarithmic(xs) else "linear")
        number_ticks(ax.xaxis, log=_is_logarithmic(xs))
    return ax, layers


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
    shown = units_of(result, units)
    part = grid_slice(result, _layers(result, shown), x, curves, at, shown)
    ax, layers = draw_curves(ax, part, result_label(result, shown, "median " * (result.samples > 1)))
    if result.case.required and result.samples == 1:
        required = shown.convert(result.case.required.cycles, "cycle")
        ax.axhline(required, color=INK, linewidth=0.8, linestyle="--", label="required life")
    log = spans_decades(layers["value"])
    ax.set_yscale("log" if log else "linear")
    number_ticks(ax.yaxis, log=log)
    title = part.labels[1] if len(part.labels) > 1 else None
    legend(ax, title=title, loc="best" if len(part.xs) < 2000 else "upper right")
    has_band = "low" in layers and np.isfinite(layers["low"] + layers["high"]).any()
    remark(ax, part.remark, "the band holds 5 % to 95 % of samples" * bool(has_band))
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
    shown = units_of(result, units)
    xs, ys, labels, names, layers, held = grid_slice(result, _layers(result, shown), x, y, at, shown)
    if len(labels) < 2:
        raise InputError("a map needs a sweep of two inputs or more")
    ax, values = start(ax, labels[0], labels[1]), np.ma.masked_invalid(layers["value"])
    log_x, log_y, log = _is_logarithmic(xs), _is_logarithmic(ys), spans_decades(layers["value"])
    edges = _cell_edges(xs, log_x), _cell_edges(ys, log_y)
    mesh = ax.pcolormesh(*edges, values, norm=LogNorm() if log else Normalize(), cmap="viridis", rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax)
    bar.set_label(result_label(result, shown, "median " * (result.samples > 1)), **LITERAL)
    bar.ax.tick_params(labelsize=9)
    number_ticks(bar.ax.yaxis, log=log)
    _mark_doubts(ax, *np.meshgrid(xs, ys), layers)  # type: ignore[call-arg]
    ax.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear")
    ax.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    for axis, ticks, is_log, named in zip((ax.xaxis, ax.yaxis), (xs, ys), (log_x, log_y), names, strict=True):
        number_ticks(axis, log=is_log)
        if named:
            _name_ticks(axis, named)
        elif len(ticks) <= _MOST_CURVES:
            axis.set_ticks(ticks, [figure(tick, 4) for tick in ticks])
            axis.set_ticks([], minor=True)
    ax.grid(False)
    legend(ax, loc="upper right")
    remark(ax, held)
    return ax
