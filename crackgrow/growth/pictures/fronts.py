"""Crack fronts across the section, like the beach marks on a fracture surface."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from crackgrow.display.samples import Sample, by_crack, one_sample
from crackgrow.display.style import ALERT, INK, WIDE, legend, remark, short, start
from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError

if TYPE_CHECKING:
    from crackgrow.results.result import Result

Floats = NDArray[np.float64]
Crack = dict[str, NDArray[Any]]

# The tints of heated steel, from the oldest surface to the newest.
_TINTS = LinearSegmentedColormap.from_list("tints", ["#27305f", "#6a3d85", "#b5507a", "#e8825a", "#f7bf6b", "#fdeeb8"])
_STEEL, _ORIGIN, _MARK = "#dde2e8", "#0b1021", "#ffffffd0"
_ARC = np.linspace(0, np.pi, 81)
# A section longer than so many thicknesses would be a mere line, so only part of it is shown.
_LONGEST = 10
_MOST_MARKS = 200
_MANY = 60


class _Section:
    """Where the plate and its cracks lie, in mm. x runs along the surface, and y into the plate."""

    def __init__(self, kind: str, sample: Sample) -> None:
        numbers, history = sample.numbers, sample.tables["history"]
        self.kind, self.width = kind, numbers.get("geometry.width", np.inf)
        self.hole = numbers.get("geometry.hole_radius", 0.0)
        self.has_thickness = "geometry.thickness" in numbers
        reach = self.width if kind == "double-edge" and self.width < np.inf else history["depth"].max() + self.hole
        self.thickness = float(numbers.get("geometry.thickness", reach / 4))
        self.centre = numbers.get("geometry.centre_depth", self.thickness / 2)
        one_sided = kind in ("corner", "edge", "compact", "table") or (kind == "double-edge" and self.width == np.inf)
        self.edges = (0.0, self.width) if one_sided else (-self.width / 2, self.width / 2)

    def outlines(self, depth: float, left: float, right: float) -> list[Floats]:
        """The closed outline of each cracked area."""
        middle, half = (left + right) / 2, (right - left) / 2
        if self.kind == "surface":
            return [np.column_stack([middle + half * np.cos(_ARC), depth * np.sin(_ARC)])]
        if self.kind == "corner":
            return [np.vstack([np.column_stack([half * np.cos(_ARC / 2), depth * np.sin(_ARC / 2)]), [0, 0]])]
        if self.kind == "embedded":
            return [np.column_stack([half * np.cos(2 * _ARC), self.centre + depth * np.sin(2 * _ARC)])]
        first, last, hole = *self.edges, self.hole
        spans = {
            "centre": [(-depth, depth)],
            "double-edge": [(first, first + depth), *[(last - depth, last)] * bool(last < np.inf)],
            "double-hole": [(-hole - depth, -hole), (hole, hole + depth)],
        }.get(self.kind, [(hole, hole + depth)])
        return [np.array([[a, 0], [b, 0], [b, self.thickness], [a, self.thickness], [a, 0]]) for a, b in spans]

    def at(self, crack: Crack, cycles: float) -> list[Floats]:
        """A crack's outlines between the rows of its history."""
        return self.outlines(
            *(np.interp(cycles, crack["cycles"], crack[k]) for k in ("depth", "left_tip", "right_tip"))
        )


def _window(section: _Section, cracks: list[Crack], span: tuple[float, float] | None) -> tuple[float, float]:
    if span is not None:
        if len(span) != 2 or not -np.inf < span[0] < span[1] < np.inf:
            raise InputError("span: give the two ends of the part to draw, in mm, from left to right")
        return span
    last = [np.vstack(section.at(crack, np.inf))[:, 0] for crack in cracks]
    low, high = min(x.min() for x in last), max(x.max() for x in last)
    if section.hole:
        low = min(low, -section.hole)
    deepest = last[int(np.argmax([crack["depth"][-1] for crack in cracks]))]
    if len(cracks) > 1 and high - low > _LONGEST * section.thickness:
        reach = _LONGEST * section.thickness / 2
        middle = np.clip((deepest.min() + deepest.max()) / 2, low + reach, high - reach)
        return middle - reach, middle + reach
    margin = max(0.05 * (high - low), (2.2 * _depth_shown(section, cracks) - (high - low)) / 2)
    return max(low - margin, section.edges[0]), min(high + margin, section.edges[1])


def _depth_shown(section: _Section, cracks: list[Crack]) -> float:
    """The whole wall, unless the cracks would be lost in it."""
    deepest = max(crack["depth"][-1] for crack in cracks)
    is_small = section.kind in ("surface", "corner") and deepest < section.thickness / 4
    return 2 * float(deepest) if is_small else section.thickness


def _draw_fronts(ax: Axes, section: _Section, cracks: list[Crack], times: Floats, tints: Any, scale: float) -> None:
    """The latest goes down first, and each earlier one over it."""
    points_per_mm = scale * 72 * 0.9 * WIDE[0] / np.ptp(ax.get_xlim())
    for step, cycles in reversed(list(enumerate(times))):
        outlines, widths = [], []
        for crack in cracks:
            if crack["cycles"][0] <= cycles and (crack["is_final"] or cycles <= crack["cycles"][-1]):
                own = section.at(crack, cycles)
                depths = np.interp([times[max(step - 1, 0)], cycles], crack["cycles"], crack["depth"])
                # Marks that crowd are drawn finer, or they would hide the colour between them.
                width = 0.2 * np.ptp(depths) * points_per_mm if crack["cycles"][0] <= times[max(step - 1, 0)] else 0.7
                outlines += [scale * outline for outline in own]
                widths += [min(width, 0.8)] * len(own)
        style: Any = {"facecolor": tints[step - 1] if step else _ORIGIN, "edgecolor": _MARK, "linewidth": widths or 0}
        ax.add_collection(PolyCollection(outlines, zorder=1, rasterized=len(cracks) > _MANY, **style), autolim=False)


def _times(end: float, marks: int) -> Floats:
    """Round cycle counts from 0, then the end."""
    if end <= 0:
        return np.zeros(1)
    times = MaxNLocator(marks, steps=[1, 2, 2.5, 5, 10]).tick_values(0, end)
    return np.append(np.compress((np.asarray(times) >= 0) & (np.asarray(times) < end * (1 - 1e-9)), times), end)


def _draw_plate(ax: Axes, section: _Section, window: tuple[float, float], depth: float, scale: float) -> None:
    (low, high), thickness = np.multiply(window, scale), section.thickness * scale
    ax.add_patch(Rectangle((low, 0), high - low, thickness, color=_STEEL, linewidth=0, zorder=0))
    if radius := section.hole * scale:
        ax.add_patch(Rectangle((-radius, 0), 2 * radius, thickness, facecolor="white", edgecolor=INK, zorder=4))
    ax.hlines([0, thickness], low, high, color=INK, linewidth=1.2, zorder=5)
    ax.vlines([edge * scale for edge in section.edges if np.isfinite(edge)], 0, thickness, color=INK, zorder=5)
    rim = 0.004 * (high - low)
    ax.set(xlim=(low - rim, high + rim), ylim=(depth * scale + rim, -5 * rim), aspect="equal")
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ticks = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, depth * scale) if section.has_thickness else []
    ax.set_yticks([tick for tick in ticks if 0 <= tick <= depth * scale * (1 + 1e-9)])


def _draw_scale(ax: Axes, times: Floats, tints: Any, merges: Floats, outside: float) -> None:
    colours = ScalarMappable(BoundaryNorm(times, len(tints)), ListedColormap(tints))
    bar = ax.figure.colorbar(colours, ax=ax, location="bottom", spacing="proportional", shrink=0.7, aspect=50, pad=0.05)
    ticks = [
        tick for tick in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, times[-1]) if 0 <= tick < 0.87 * times[-1]
    ]
    bar.set_ticks([*ticks, times[-1]])
    bar.ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: figure(x) if x == times[-1] else short(x)))
    bar.ax.tick_params(labelsize=9, length=2)
    bar.ax.minorticks_off()
    bar.outline.set_visible(False)  # type: ignore[operator]
    bar.set_label("cycles" + f", with a mark every {figure(times[1])}" * (len(times) > 2))
    above: Any = {"transform": bar.ax.get_xaxis_transform(), "clip_on": False}
    bar.ax.plot(merges, np.full(len(merges), 1.35), "v", color=INK, markersize=4, **above)
    if outside < times[-1]:
        bar.ax.plot([outside, times[-1]], [1, 1], color=ALERT, linewidth=2, solid_capstyle="butt", **above)


def beach_marks(
    result: Result,
    ax: Axes | None = None,
    *,
    sample: int | None = None,
    units: str = "mm",
    marks: int = 30,
    span: tuple[float, float] | None = None,
) -> Axes:
    """The crack fronts at up to `marks` equal steps in cycles, true to scale.

    `span` is the part of the section to draw, in mm. Of a long section, the default is that around the deepest crack.
    """
    if not 1 <= marks <= _MOST_MARKS:
        raise InputError(f"marks: must be from 1 to {_MOST_MARKS}")
    shown, found = Units(units), one_sample(result, sample, "history")
    section, scale = _Section(result.case.geometry.kind, found), shown.convert(1.0, "mm")  # type: ignore[attr-defined]
    joins, every = found.tables["coalescences"], by_crack(found.tables["history"])
    parents = {*joins["left"].tolist(), *joins["right"].tolist()}
    for crack in every:
        crack["is_final"] = np.asarray(crack["crack"][0] not in parents)
    window, depth = _window(section, every, span), _depth_shown(section, every)
    is_row = section.kind == "surface"
    cracks = [c for c in every if not is_row or (c["right_tip"][-1] > window[0] and c["left_tip"][-1] < window[1])]
    times = _times(max(crack["cycles"][-1] for crack in every), marks)
    tints = _TINTS(np.linspace(0.08, 1, max(len(times) - 1, 1)))
    outside = min(found.flags.values(), default=np.inf)
    last_colour = ALERT if outside < np.inf else INK

    ax = start(ax, shown.label("position", "mm"), shown.label("depth", "mm") * section.has_thickness, WIDE)
    _draw_plate(ax, section, window, depth, scale)
    many = len(cracks) > _MANY
    _draw_fronts(ax, section, cracks, times, tints, scale)
    fronts = [scale * outline for crack in cracks if crack["is_final"] for outline in section.at(crack, np.inf)]
    ax.add_collection(LineCollection(fronts, color=last_colour, linewidth=0.6 if many else 1.3), autolim=False)
    ax.plot([], [], "s", color=_ORIGIN, markersize=6, label="initial crack" + "s" * (len(every) > 1))

    met = [crack for crack in cracks if not crack["is_final"] and crack["cycles"][-1] > 0]
    if met:
        arcs = [scale * section.at(crack, np.inf)[0] for crack in met] if not many else []
        ax.add_collection(LineCollection(arcs, color=INK, linewidth=0.5, alpha=0.55, zorder=2), autolim=False)
        tips = {crack["crack"][0]: crack for crack in every}
        pairs = zip(joins["left"], joins["right"], joins["cycles"], strict=True)
        places = np.array([(tips[a]["right_tip"][-1] + tips[b]["left_tip"][-1]) / 2 for a, b, n in pairs if n > 0])
        places = scale * places[(places > window[0]) & (places < window[1])]
        height = np.full(len(places), ax.get_ylim()[1] / 2)
        ax.plot(places, height, "v", color=INK, markersize=3 if many else 5, zorder=6, label="cracks merge")
    final = "final front" + f", out of range from {short(float(f'{outside:.3g}'))}" * (outside < np.inf)
    ax.plot([], [], color=last_colour, linewidth=1.3, label=final)
    legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.1, columnspacing=1.2, handlelength=1.2)
    if len(times) > 1:
        _draw_scale(ax, times, tints, np.unique([crack["cycles"][-1] for crack in met]), outside)

    initial = len(every) - len(parents) // 2
    parts = [found.name, f"part of a row of {counted(initial, 'crack')}" * (len(cracks) < len(every))]
    parts.append(f"the wall is {shown.quantity(section.thickness, 'mm')}" * (depth < section.thickness))
    remark(ax, *parts, f"stopped by {found.stop_reason}")
    return ax
