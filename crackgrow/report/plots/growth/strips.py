"""What varies along the weld, in strips above the section: the cracks' names, their planes and their stress."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from crackgrow.display.unit_systems import Units
from crackgrow.growth.findings.names import crack_names, governing_cracks
from crackgrow.report.plots.growth.section import Crack, Section, first, middle_of
from crackgrow.report.plots.style import BLUE, GREY, INK, ORANGE, literal, shortened, start
from crackgrow.report.samples import Sample

# As parts of the picture's width.
_RIM, _NAMES, _STRIP, _GAP, _LETTER = 0.02, 0.016, 0.075, 0.014, 0.0075


def _names(ax: Axes, found: Sample, cracks: list[Crack], scale: float) -> None:
    """The governing flaws come first, and a name that would run into another is left out."""
    names, governing = crack_names(found.case, found.tables), governing_cracks(found.tables)
    (low, high), taken = ax.get_xlim(), list[tuple[float, float]]()
    for crack in sorted(cracks, key=lambda crack: crack["crack"][0] not in governing):
        name, x = shortened(names[crack["crack"][0]]), scale * middle_of(crack, 0)
        reach = (len(name) + 1) * _LETTER * (high - low) / 2
        if crack["is_listed"] and low < x < high and all(abs(x - other) > reach + its for other, its in taken):
            style: Any = {"fontweight": "bold" if crack["crack"][0] in governing else "normal", "color": INK}
            ax.text(x, -_RIM * (high - low), name, ha="center", va="bottom", fontsize=8, **style, **literal())
            taken.append((x, reach))


def _bars(ax: Axes, cracks: list[Crack], heights: list[float], scale: float) -> None:
    """Each is as long as its crack was at the start."""
    lefts, rights = ([scale * crack[tip][0] for crack in cracks] for tip in ("left_tip", "right_tip"))
    ax.hlines(heights, lefts, rights, color=INK, linewidth=2)


def _plan(ax: Axes, found: Sample, cracks: list[Crack], scale: float) -> None:
    """Seen from the cracked face. A merged crack covers all the planes of its parents."""
    listed, joins = [crack for crack in cracks if crack["is_listed"]], found.tables["coalescences"]
    history = found.tables["history"]
    planes = {n: (x, x) for n, x in zip(history["crack"].tolist(), (scale * history["offset"]).tolist(), strict=True)}
    for left, right, merged in zip(joins["left"], joins["right"], joins["merged"], strict=True):
        if both := [*planes.get(left, ()), *planes.get(right, ())]:
            planes[merged] = min(both), max(both)
    for crack in (crack for crack in cracks if crack["is_final"]):
        tips = scale * crack["left_tip"][-1], scale * crack["right_tip"][-1]
        ax.fill_between(tips, *planes[crack["crack"][0]], color=ORANGE, alpha=0.4, linewidth=2.5)
    _bars(ax, listed, [scale * first(crack, "offset") for crack in listed], scale)


def _stress(ax: Axes, found: Sample, section: Section, cracks: list[Crack], scale: float) -> None:
    """The curve is `load.along`, and each bar a crack's own factor."""
    ax.axhline(1, color=GREY, linewidth=0.6)
    if along := found.case.load.along:
        x = np.linspace(*ax.get_xlim(), 1001) / scale
        at = along.positions[0] + (x - along.positions[0]) % section.turn if section.turn else x
        ax.plot(scale * x, np.interp(at, along.positions, along.factors), color=BLUE, linewidth=1.3)
    own = [crack for crack in cracks if crack["is_listed"] and "stress_factor" in crack]
    _bars(ax, own, [first(crack, "stress_factor", 1.0) for crack in own], scale)


def _wanted(found: Sample, shown: Units) -> Iterator[tuple[str, str]]:
    history = found.tables["history"]
    if np.isfinite(history.get("offset", np.nan)).any():
        yield "plan", f"offset\n[{shown.symbol('mm')}]"
    if found.case.load.along or np.isfinite(history.get("stress_factor", np.nan)).any():
        yield "stress", "stress\nfactor"


def draw_strips(ax: Axes, found: Sample, section: Section, cracks: list[Crack], shown: Units) -> None:
    """Makes room for them above the wall, within the axes' own limits."""
    scale, (low, high), bottom = shown.convert(1.0, "mm"), ax.get_xlim(), ax.get_ylim()[0]
    width = high - low
    top = _RIM * width
    if "flaws" in found.tables:
        _names(ax, found, cracks, scale)
        top += _NAMES * width
    for kind, label in _wanted(found, shown):
        top += (_GAP + _STRIP) * width
        strip = start(ax.inset_axes((low, -top, width, _STRIP * width), transform=ax.transData), "", "")
        strip.set(xlim=(low, high), xticks=[], label=kind)
        strip.margins(y=0.2)
        if kind == "plan":
            _plan(strip, found, cracks, scale)
        else:
            _stress(strip, found, section, cracks, scale)
        strip.yaxis.set_major_locator(MaxNLocator(3))
        strip.set_ylabel(label, fontsize=8.5)
        strip.spines["bottom"].set_visible(False)
    ax.set_ylim(bottom, -top)
    ax.yaxis.label.set_y(bottom / 2 / (bottom + top))
