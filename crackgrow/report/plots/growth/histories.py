"""Size, shape and ΔK against cycles or time, and the path on the assessment diagram."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import figure, printable
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.growth.findings.names import crack_names, governing_cracks, last_points
from crackgrow.report.plots.growth.section import change_between, first, stages
from crackgrow.report.plots.style import (
    ALERT,
    COLOURS,
    DASHES,
    GREY,
    INK,
    legend,
    literal,
    mark_times,
    number_ticks,
    remark,
    shortened,
    start,
)
from crackgrow.report.samples import Sample, by_crack, one_sample, units_of
from crackgrow.results.result import Result

Curve = Callable[[Mapping[str, Any]], Any]
_MOST_CRACKS, _MOST_LABELLED = 40, 8
_CHANGE_MARKERS = {"starts late": "s", "surfaces": "^", "breaks through": "D", "joins": "P", "reaches an edge": ">"}


def _half_length(crack: Mapping[str, Any]) -> Any:
    return (crack["right_tip"] - crack["left_tip"]) / 2


def _part_through(curve: Curve) -> Curve:
    """A crack that has broken through has no deepest point, and no shape."""
    return lambda crack: np.where(crack.get("through", 0) > 0, np.nan, curve(crack))


def _chosen(found: Sample) -> tuple[list[dict[str, Any]], Any, str]:
    """The cracks to draw and the cycles of their merges. Of too many, the deepest and its largest forebears."""
    cracks, joins = by_crack(found.tables["history"]), found.tables["coalescences"]
    if len(cracks) <= _MOST_CRACKS:
        return cracks, joins["cycles"], ""
    final = found.tables["cracks"]
    family = {final["id"][np.lexsort((final["half_length"], final["depth"]))[-1]]}
    for left, right, merged in zip(*(joins[key][::-1] for key in ("left", "right", "merged")), strict=True):
        if merged in family:
            family |= {left, right}
    kin = sorted((crack for crack in cracks if crack["crack"][0] in family), key=lambda crack: -crack["depth"][-1])
    drawn = kin[:_MOST_CRACKS]
    merges = joins["cycles"][np.isin(joins["merged"], [crack["crack"][0] for crack in drawn])]
    return drawn, merges, "only the deepest crack and its forebears"


def _label(ax: Axes, found: Sample, cracks: list[dict[str, Any]], x: Curve, y: Curve) -> None:
    """Names the curves of the largest few among several cracks, each at its middle. The governing one is bold."""
    names, governing = crack_names(found.case, found.tables), governing_cracks(found.tables)
    # Numbers alone say too little to be worth the clutter, unless the cracks are few.
    is_named = any(getattr(crack, "name", None) for crack in found.case.cracks)
    if not is_named and not 1 < len(names) <= _MOST_LABELLED:
        return
    ranked = sorted(cracks, key=lambda crack: (crack["crack"][0] not in governing, -crack["depth"][-1]))
    taken: list[Any] = []
    for crack in ranked[:_MOST_LABELLED]:
        number, cycles = int(crack["crack"][0]), crack["cycles"]
        factor = first(crack, "stress_factor", 1.0)
        name = shortened(names[number]) + f" ×{figure(factor, 3)}" * (factor != 1)
        style: Any = {"fontsize": 7.5, "color": INK, "fontweight": "bold" if number in governing else "normal"}
        style["bbox"] = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5}
        # The first place along the curve that no other label has taken.
        for share in (0.6, 0.85, 0.35, 1.0, 0.15):
            at = [np.interp(cycles[0] + share * np.ptp(cycles), cycles, curve(crack)) for curve in (x, y)]
            if np.isnan(at).any():
                continue
            spot = ax.transLimits.transform(at)
            width = 0.012 * len(name)
            if spot[0] > width and all(abs(spot[1] - v) > 0.04 or not -w < spot[0] - u < width for u, v, w in taken):
                ax.annotate(name, tuple(at), (-2, 2), textcoords="offset points", ha="right", **style, **literal())
                taken.append((*spot, width))
                break
        else:
            if not taken:
                ax.annotate(name, tuple(at), (2, 2), textcoords="offset points", **style, **literal())


def _mark_changes(ax: Axes, found: Sample, cracks: list[dict[str, Any]], x: Curve, y: Curve) -> None:
    """Each is marked where its crack's curve gets to. A flaw's curve is thick while it is embedded."""
    made, buried = set(found.tables["coalescences"]["merged"].tolist()), []
    points: dict[str, list[Any]] = {}
    for crack in cracks:
        if crack["cycles"][0] > 0 and crack["crack"][0] not in made:
            points.setdefault("starts late", []).append((x(crack)[0], y(crack)[0]))
        own = stages(crack)
        for stage, following in pairwise(own):
            points.setdefault(change_between(stage, following), []).append((x(stage)[-1], y(stage)[-1]))
        for stage in (stage for stage in own if first(stage, "centre_depth")):
            buried += [np.column_stack([x(stage), y(stage)]), np.full(2, np.nan)]
    if buried:
        ax.plot(*np.vstack(buried).T, color=COLOURS[0], linewidth=4.5, alpha=0.3, label="while embedded")
    for change, at in points.items():
        style: Any = {"color": INK, "markerfacecolor": "white", "markersize": 4.5, "label": change}
        ax.plot(*np.transpose(at), _CHANGE_MARKERS[change], clip_on=False, **style)


def _mark_phases(ax: Axes, found: Sample, clock: Callable[[Any], Any], end: float) -> None:
    """A line at the start of each that the life reaches, with its name."""
    start = 0.0
    for i, phase in enumerate(found.case.phases or ()):
        if (at := clock(start)) <= end:
            ax.axvline(at, color=GREY, linewidth=0.8, linestyle="-.", label="a phase begins" if i == 1 else None)
            style: Any = {"rotation": 90, "va": "top", "fontsize": "small", "color": GREY, "parse_math": False}
            # A short first phase would have its name under the second's.
            place = (at / (end or 1) < 0.03) * 9 * i + 2, -3
            name = printable(phase.name or f"phase {i}")
            ax.annotate(
                name, (at, 1), xytext=place, xycoords=("data", "axes fraction"), textcoords="offset points", **style
            )
        start += found.numbers.get(f"phases.{i}.cycles", np.inf)


def _draw(
    ax: Axes | None, found: Sample, shown: Units, label: str, curves: Mapping[str, Curve], scale: float = 1.0
) -> Axes:
    """The cracks' curves, with the merges and the stretch that is outside a range of validity."""
    ax, (cracks, merges, choice) = start(ax, shown.clock, label), _chosen(found)
    clock = partial(shown.convert, unit="cycle")
    end, merges = clock(max(crack["cycles"][-1] for crack in cracks)), clock(merges)
    for (name, curve), colour, dashes in zip(curves.items(), COLOURS, DASHES, strict=False):
        lines = [np.column_stack([clock(crack["cycles"]), scale * curve(crack)]) for crack in cracks]
        joined = np.vstack([part for line in lines for part in (line, np.full(2, np.nan))])
        ax.plot(*joined.T, dashes if end else "o", color=colour, linewidth=1.3, label=name, clip_on=bool(end))
    if len(merges):
        ax.vlines(merges, 0, 1, transform=ax.get_xaxis_transform(), color=GREY, linewidth=0.5, linestyle=":")
        on_top: Any = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(merges, np.ones(len(merges)), "v", color=INK, markersize=4, label="cracks merge", **on_top)
    for name, since in found.flags.items():
        ax.axvspan(clock(since), end, color=ALERT, alpha=0.09, linewidth=0, label=f"out of range: {name}")
    _mark_phases(ax, found, clock, end)
    if required := found.case.required:
        mark_times(ax, clock(required.cycles), "required life", "--")
        end = max(end, clock(required.cycles))
    ax.set_xlim(0, 1.02 * end or 1)
    ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    first_curve = next(iter(curves.values()))
    for annotate in (_mark_changes, _label):
        annotate(ax, found, cracks, lambda crack: clock(crack["cycles"]), lambda crack: scale * first_curve(crack))
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    legend(ax, loc="best")
    remark(ax, found.name, choice, f"stopped by {found.stop_reason}")
    return ax


def crack_size(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """Each crack's depth and half length against cycles."""
    shown, found = units_of(result, units), one_sample(result, sample, "history")
    curves: dict[str, Curve] = {"depth a": lambda crack: crack["depth"], "half length c": _half_length}
    if not found.case.geometry.record.is_elliptical:
        curves = {"size a": curves["depth a"]}
    elif found.case.geometry.record.is_at_hole:
        curves = {"a, along the bore": curves["depth a"], "c, along the face": _half_length}
    return _draw(ax, found, shown, shown.label("crack size", "mm"), curves, shown.convert(1.0, "mm"))


def aspect_ratio(result: Result, ax: Axes | None = None, *, sample: int | None = None) -> Axes:
    """Each crack's a/c against cycles."""
    found = one_sample(result, sample, "history")
    if not found.case.geometry.record.is_elliptical:
        raise InputError(f"a {found.case.geometry.kind} crack has no aspect ratio")
    curve = _part_through(lambda crack: crack["depth"] / _half_length(crack))
    return _draw(ax, found, units_of(result), "aspect ratio", {"a/c": curve})


def delta_k(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """ΔK at each crack's deepest point and tips against cycles; under a spectrum, that of its largest range."""
    shown, found, unit = units_of(result, units), one_sample(result, sample, "history"), "MPa*mm^0.5"
    curves: dict[str, Curve] = {"deepest point": _part_through(lambda crack: crack["delta_k_depth"])}
    history = found.tables["history"]
    if not found.case.geometry.record.is_elliptical:
        curves = {"crack tip": curves["deepest point"]}
    elif found.case.geometry.record.is_at_hole:
        curves = {"on the bore": curves["deepest point"], "on the face": lambda crack: crack["delta_k_right"]}
    elif np.allclose(history["delta_k_left"], history["delta_k_right"]):
        curves["tips"] = lambda crack: crack["delta_k_right"]
    else:
        curves |= {"left tip": lambda crack: crack["delta_k_left"], "right tip": lambda crack: crack["delta_k_right"]}
    ax = _draw(ax, found, shown, shown.label("ΔK", unit), curves, shown.convert(1.0, unit))
    # K is unbounded where two tips meet, and would flatten all else.
    if len(found.tables["coalescences"]["cycles"]):
        deepest = shown.convert(np.nanmax(history["delta_k_depth"]), unit)
        tips = shown.convert(np.nanquantile(history["delta_k_right"], 0.9), unit)
        ax.set_ylim(0, min(ax.get_ylim()[1], 2.5 * max(deepest, tips)) or 1)
    return ax


def assessment_diagram(result: Result, ax: Axes | None = None, *, sample: int | None = None) -> Axes:
    """Each crack's path on the failure assessment diagram, Kr against Lr."""
    found = one_sample(result, sample, "history")
    if not (rows := last_points(found.tables)):
        raise InputError("this picture needs Kr and Lr, which a run with stop.fad gives")
    curve, history, (cracks, _, choice) = found.tables["assessment_curve"], found.tables["history"], _chosen(found)
    ax = start(ax, "load ratio Lr", "fracture ratio Kr")
    lr, kr = np.append(curve["lr"], curve["lr"][-1]), np.append(curve["kr"], 0)
    ax.fill_between(lr, kr, color=GREY, alpha=0.12, linewidth=0)
    ax.plot(lr, kr, color=INK, linewidth=1.3, label="assessment curve")
    for number, crack in enumerate(cracks):
        ax.plot(crack["lr"], crack["kr"], color=COLOURS[0], linewidth=1.3, label=None if number else "path")
    firsts = [(crack["lr"][0], crack["kr"][0]) for crack in cracks if crack["cycles"][0] == 0]
    ax.plot(*np.reshape(firsts, (-1, 2)).T, "o", color=COLOURS[0], markersize=4, label="start")
    if required := found.case.required:
        alive = [crack for crack in cracks if crack["cycles"][0] <= required.cycles <= crack["cycles"][-1]]
        if then := [
            [np.interp(required.cycles, crack["cycles"], crack[key]) for key in ("lr", "kr")] for crack in alive
        ]:
            ax.plot(*np.transpose(then), "s", color=COLOURS[2], markersize=5, label="at the required life")
    row = rows[0]
    label = f"end: Kr = {figure(history['kr'][row], 3)}, Lr = {figure(history['lr'][row], 3)}"
    ax.plot(history["lr"][row], history["kr"][row], "D", color=COLOURS[1], label=label)
    ax.set(xlim=(0, ax.get_xlim()[1]), ylim=(0, 1.05 * ax.get_ylim()[1]))
    _label(ax, found, cracks, lambda crack: crack["lr"], lambda crack: crack["kr"])
    legend(ax, loc="upper right")
    remark(ax, found.name, choice, f"stopped by {found.stop_reason}")
    return ax
