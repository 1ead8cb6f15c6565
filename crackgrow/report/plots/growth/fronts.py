"""Crack fronts across the section, like the beach marks on a fracture surface."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap
from matplotlib.patches import Annulus, Rectangle
from matplotlib.ticker import MaxNLocator

from crackgrow.array_types import Floats
from crackgrow.display.text import counted, figure
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.report.plots.growth.section import Crack, Section
from crackgrow.report.plots.growth.strips import draw_strips
from crackgrow.report.plots.style import (
    ALERT,
    GREEN,
    GREY,
    INK,
    SQUARE,
    WIDE,
    legend,
    number_ticks,
    remark,
    short,
    start,
)
from crackgrow.report.samples import Sample, one_sample, units_of
from crackgrow.results.result import Result

# From the section's x and y, in mm, to the picture's.
Placing = Callable[[Floats], Floats]

# The tints of heated steel, from the oldest surface to the newest.
_TINTS = LinearSegmentedColormap.from_list("tints", ["#27305f", "#6a3d85", "#b5507a", "#e8825a", "#f7bf6b", "#fdeeb8"])
_STEEL, _ORIGIN, _MARK = "#dde2e8", "#0b1021", "#ffffffd0"
_MOST_MARKS = 200
_MANY = 60


def _times(end: float, marks: int) -> Floats:
    """Round times from 0, then the end."""
    if end <= 0:
        return np.zeros(1)
    times = MaxNLocator(marks, steps=[1, 2, 2.5, 5, 10]).tick_values(0, end)
    return np.append(np.compress((np.asarray(times) >= 0) & (np.asarray(times) < end * (1 - 1e-9)), times), end)


class _Marks:
    """Draws one sample's fronts. `times` are as they are shown."""

    def __init__(self, found: Sample, shown: Units, marks: int) -> None:
        if not 1 <= marks <= _MOST_MARKS:
            raise InputError(f"marks: must be from 1 to {_MOST_MARKS}")
        self.section, self._shown, self._clock = Section(found), shown, partial(shown.convert, unit="cycle")
        self._end = max(crack["cycles"][-1] for crack in self.section.cracks)
        self._times = _times(self._clock(self._end), marks)
        self._tints = _TINTS(np.linspace(0.08, 1, max(len(self._times) - 1, 1)))
        self._outside = self._clock(min(found.flags.values(), default=np.inf))

    def _outlines(self, cracks: list[Crack], cycles: float, place: Placing) -> list[Floats]:
        return [place(outline) for crack in cracks for outline in self.section.at(crack, cycles)]

    def _fill(self, ax: Axes, cracks: list[Crack], place: Placing, points_per_mm: float) -> None:
        """The latest goes down first, and each earlier one over it."""
        counts = np.append(
            (self._shown.calendar.cycles if self._shown.is_timed else np.array)(self._times[:-1]), self._end
        )
        for step, cycles in reversed(list(enumerate(counts))):
            outlines, widths, before = [], [], counts[max(step - 1, 0)]
            for crack in cracks:
                if crack["cycles"][0] <= cycles and (crack["is_final"] or cycles <= crack["cycles"][-1]):
                    own = self._outlines([crack], cycles, place)
                    size = crack["right_tip" if np.any(crack.get("through", 0) > 0) else "depth"]
                    advance = np.ptp(np.interp([before, cycles], crack["cycles"], size))
                    # Marks that crowd are drawn finer, or they would hide the colour between them.
                    width = 0.2 * advance * points_per_mm if crack["cycles"][0] <= before else 0.7
                    outlines += own
                    widths += [min(width, 0.8)] * len(own)
            tint = self._tints[step - 1] if step else _ORIGIN
            style: Any = {"facecolor": tint, "edgecolor": _MARK, "linewidth": widths or 0}
            ax.add_collection(PolyCollection(outlines, zorder=1, rasterized=len(cracks) > _MANY, **style), False)

    def draw(self, ax: Axes, cracks: list[Crack], place: Placing, points_per_mm: float) -> None:
        """The marks, and the fronts at each start, merge and change of kind and at the end, with their labels."""
        many, listed = len(cracks) > _MANY, [crack for crack in cracks if crack["is_listed"]]
        self._fill(ax, cracks, place, points_per_mm)
        late = [crack for crack in listed if crack["cycles"][0] > 0]
        if early := len(listed) - len(late):
            ax.plot([], [], "s", color=_ORIGIN, markersize=6, label="initial crack" + "s" * (early > 1))
        if late:
            ax.add_collection(PolyCollection(self._outlines(late, 0, place), color=GREEN, linewidth=0, zorder=2), False)
            ax.plot([], [], "s", color=GREEN, markersize=6, label="starts late")
        met = [] if many else [crack for crack in cracks if crack["merges"] and crack["cycles"][-1] > 0]
        style: Any = {"color": INK, "linewidth": 0.5, "alpha": 0.55, "zorder": 2}
        ax.add_collection(LineCollection(self._outlines(met, np.inf, place), **style), False)
        if changed := [crack for crack in cracks if not (crack["merges"] or crack["is_final"])]:
            style = {"color": INK, "linewidth": 1, "linestyle": "--", "zorder": 3}
            ax.add_collection(LineCollection(self._outlines(changed, np.inf, place), **style), False)
            kinds = {crack["change"] for crack in changed}
            ax.plot([], [], **style, label=f"as it {' or '.join(sorted(kinds, reverse=True))}")
        colour, is_outside = (ALERT, True) if self._outside < np.inf else (INK, False)
        final = self._outlines([crack for crack in cracks if crack["is_final"]], np.inf, place)
        ax.add_collection(LineCollection(final, color=colour, linewidth=0.6 if many else 1.3), False)
        since = short(float(f"{self._outside:.3g}")) + f" {self._shown.symbol('cycle')}" * self._shown.is_timed
        ax.plot([], [], color=colour, linewidth=1.3, label="final front" + f", out of range from {since}" * is_outside)

    def draw_scale(self, ax: Axes, cracks: list[Crack]) -> None:
        """Merges, late starts and changes of kind are marked on it."""
        times, unit = self._times, self._shown.symbol("cycle")
        if len(times) < 2:
            return
        colours = ScalarMappable(BoundaryNorm(times, len(self._tints)), ListedColormap(self._tints))
        bar = ax.figure.colorbar(
            colours, ax=ax, location="bottom", spacing="proportional", shrink=0.7, aspect=50, pad=0.05
        )
        ticks = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, times[-1])
        bar.set_ticks([tick for tick in ticks if 0 <= tick <= times[-1]])
        number_ticks(bar.ax.xaxis)
        bar.ax.tick_params(labelsize=9, length=2)
        bar.ax.minorticks_off()
        bar.outline.set_visible(False)  # type: ignore[operator]
        step = f", with a mark every {figure(times[1])}" * (len(times) > 2)
        bar.set_label(f"{unit}, to {figure(times[-1])}{step}", parse_math=False, usetex=False)
        above: Any = {"transform": bar.ax.get_xaxis_transform(), "clip_on": False}
        for marker, colour, cycles in (
            ("v", INK, [c["cycles"][-1] for c in cracks if c["merges"]]),
            ("s", GREEN, [c["cycles"][0] for c in cracks if c["is_listed"]]),
            ("|", INK, [c["cycles"][-1] for c in cracks if not (c["merges"] or c["is_final"])]),
        ):
            if len(at := self._clock(np.unique([each for each in cycles if each > 0]))):
                size = 7 if marker == "|" else 4
                bar.ax.plot(at, np.full(len(at), 1.4), marker, color=colour, markersize=size, **above)
        if self._outside < times[-1]:
            bar.ax.plot([self._outside, times[-1]], [1, 1], color=ALERT, linewidth=2, solid_capstyle="butt", **above)


def _draw_plate(ax: Axes, section: Section, window: tuple[float, float], depth: float, scale: float) -> None:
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


def _mark_merges(ax: Axes, found: Sample, section: Section, scale: float, size: float) -> None:
    joins, (low, high) = found.tables["coalescences"], ax.get_xlim()
    last = {crack["crack"][0]: crack for crack in section.cracks}
    pairs = zip(joins["left"], joins["right"], joins["cycles"], strict=True)
    tips = np.array([(last[a]["right_tip"][-1], last[b]["left_tip"][-1]) for a, b, n in pairs if n > 0]).reshape(-1, 2)
    # Two that meet round the far side of a pipe lie a turn apart.
    places = scale * tips[np.abs(tips[:, 1] - tips[:, 0]) < (section.turn / 2 or np.inf)].mean(axis=1)
    if len(places := places[(places > low) & (places < high)]):
        height = np.full(len(places), ax.get_ylim()[1] / 2)
        ax.plot(places, height, "v", color=INK, markersize=size, zorder=6, label="cracks merge")


def beach_marks(
    result: Result,
    ax: Axes | None = None,
    *,
    sample: int | None = None,
    units: str = "mm",
    marks: int = 30,
    span: tuple[float, float] | None = None,
) -> Axes:
    """The crack fronts at up to `marks` equal steps in cycles or time, true to scale. A pipe's wall is unrolled.

    `span` is the part of the section to draw, in mm. Of a long section, the default is that around the deepest crack.
    """
    shown, found = units_of(result, units), one_sample(result, sample, "history")
    drawn, scale = _Marks(found, shown, marks), shown.convert(1.0, "mm")
    section = drawn.section
    window, depth, every = section.window(span), section.depth_shown(), section.cracks
    is_row = section.geometry.takes_rows
    cracks = [c for c in every if not is_row or (c["right_tip"][-1] > window[0] and c["left_tip"][-1] < window[1])]

    way = f" {'round' if section.turn else 'along'} the pipe" * section.geometry.is_pipe
    along = shown.label(f"position{way}", "mm")
    ax = start(ax, along, shown.label("depth", "mm") * section.has_thickness, WIDE)
    _draw_plate(ax, section, window, depth, scale)
    drawn.draw(ax, cracks, lambda outline: scale * outline, scale * 72 * 0.9 * WIDE[0] / np.ptp(ax.get_xlim()))
    _mark_merges(ax, found, section, scale, 3 if len(cracks) > _MANY else 5)
    draw_strips(ax, found, section, cracks, shown)
    legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.1, columnspacing=1.2, handlelength=1.4)
    drawn.draw_scale(ax, cracks)

    initial = sum(crack["is_listed"] for crack in every)
    parts = [found.name, f"part of a row of {counted(initial, 'crack')}" * (len(cracks) < len(every))]
    parts.append(f"the {side} surface is on top" if (side := found.case.geometry.side) else "")
    parts.append(f"the wall is {shown.quantity(section.thickness, 'mm')}" * (depth < section.thickness))
    remark(ax, *parts, f"stopped by {found.stop_reason}")
    return ax


def ring(
    result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm", marks: int = 10
) -> Axes:
    """The beach marks of circumferential cracks, on the pipe's whole cross-section. Position 0 is at the top."""
    shown, found = units_of(result, units), one_sample(result, sample, "history")
    if not found.case.geometry.record.is_ring:
        raise InputError("this picture needs circumferential cracks in a pipe")
    drawn, scale = _Marks(found, shown, marks), shown.convert(1.0, "mm")
    section, inward = drawn.section, -1 if found.case.geometry.side == "outer" else 1
    radius, outer = section.turn / (2 * np.pi), found.numbers["geometry.inner_radius"] + section.thickness

    def place(points: Floats) -> Floats:
        angle, distance = points[:, 0] / radius, scale * (radius + inward * points[:, 1])
        return np.column_stack([distance * np.sin(angle), distance * np.cos(angle)])

    ax, reach = start(ax, "", "", SQUARE), 1.2 * scale * outer
    ax.add_patch(Annulus((0, 0), scale * outer, scale * section.thickness, facecolor=_STEEL, edgecolor=GREY, zorder=0))
    ax.set(xlim=(-reach, reach), ylim=(-0.95 * reach, 0.95 * reach), aspect="equal")
    ax.set_axis_off()
    drawn.draw(ax, section.cracks, place, scale * 72 * 0.7 * SQUARE[1] / (2 * reach))
    for quarter, (x, y) in enumerate([(-1, 0), (0, 1), (1, 0), (0, -1)], -1):
        sides: Any = {"ha": ("center", "left", "right")[x], "va": ("center", "bottom", "top")[y]}
        text = shown.quantity(float(f"{quarter * section.turn / 4:.4g}"), "mm")
        ax.text(1.03 * scale * outer * x, 1.03 * scale * outer * y, text, fontsize=8.5, color=INK, **sides)
    legend(ax, loc="center")
    drawn.draw_scale(ax, section.cracks)
    remark(ax, found.name, f"stopped by {found.stop_reason}")
    return ax
