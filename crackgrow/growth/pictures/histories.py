"""Size, shape and ΔK against cycles."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.samples import Sample, by_crack, one_sample
from crackgrow.display.style import ALERT, COLOURS, DASHES, GREY, INK, legend, number_ticks, remark, start
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow_kernels.model import ELLIPTICAL

if TYPE_CHECKING:
    from crackgrow.results.result import Result

Curve = Callable[[Mapping[str, Any]], Any]
_MOST_CRACKS = 40


def _kind(result: Result) -> str:
    return result.case.geometry.kind  # type: ignore[attr-defined]


def _half_length(crack: Mapping[str, Any]) -> Any:
    return (crack["right_tip"] - crack["left_tip"]) / 2


def _chosen(found: Sample) -> tuple[list[dict[str, Any]], Any, str]:
    """The cracks to draw and the cycles of their merges. Of too many, the deepest and its largest forebears."""
    cracks, joins = by_crack(found.tables["history"]), found.tables["coalescences"]
    if len(cracks) <= _MOST_CRACKS:
        return cracks, joins["cycles"], ""
    final = found.tables["cracks"]
    family = {final["id"][np.argmax(final["depth"])]}
    for left, right, merged in zip(*(joins[key][::-1] for key in ("left", "right", "merged")), strict=True):
        if merged in family:
            family |= {left, right}
    kin = sorted((crack for crack in cracks if crack["crack"][0] in family), key=lambda crack: -crack["depth"][-1])
    drawn = kin[:_MOST_CRACKS]
    merges = joins["cycles"][np.isin(joins["merged"], [crack["crack"][0] for crack in drawn])]
    return drawn, merges, "only the deepest crack and its forebears"


def _draw(ax: Axes | None, found: Sample, label: str, curves: Mapping[str, Curve], scale: float = 1.0) -> Axes:
    """The cracks' curves, with the merges and the stretch that is outside a range of validity."""
    ax, (cracks, merges, choice) = start(ax, "cycles", label), _chosen(found)
    end = max(crack["cycles"][-1] for crack in cracks)
    for (name, curve), colour, dashes in zip(curves.items(), COLOURS, DASHES, strict=False):
        lines = [np.column_stack([crack["cycles"], scale * curve(crack)]) for crack in cracks]
        joined = np.vstack([part for line in lines for part in (line, np.full(2, np.nan))])
        ax.plot(*joined.T, dashes if end else "o", color=colour, linewidth=1.3, label=name, clip_on=bool(end))
    if len(merges):
        ax.vlines(merges, 0, 1, transform=ax.get_xaxis_transform(), color=GREY, linewidth=0.5, linestyle=":")
        on_top: Any = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(merges, np.ones(len(merges)), "v", color=INK, markersize=4, label="cracks merge", **on_top)
    for name, first in found.flags.items():
        ax.axvspan(first, end, color=ALERT, alpha=0.09, linewidth=0, label=f"out of range: {name}")
    ax.set_xlim(0, 1.02 * end or 1)
    ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    number_ticks(ax.xaxis, cycles=True)
    legend(ax, loc="best")
    remark(ax, found.name, choice, f"stopped by {found.stop_reason}")
    return ax


def crack_size(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """Each crack's depth and half length against cycles."""
    shown, found = Units(units), one_sample(result, sample, "history")
    curves: dict[str, Curve] = {"depth a": lambda crack: crack["depth"], "half length c": _half_length}
    if _kind(result) not in ELLIPTICAL:
        curves = {"size a": curves["depth a"]}
    return _draw(ax, found, shown.label("crack size", "mm"), curves, shown.convert(1.0, "mm"))


def aspect_ratio(result: Result, ax: Axes | None = None, *, sample: int | None = None) -> Axes:
    """Each crack's a/c against cycles."""
    found = one_sample(result, sample, "history")
    if _kind(result) not in ELLIPTICAL:
        raise InputError(f"a {_kind(result)} crack has no aspect ratio")
    return _draw(ax, found, "aspect ratio", {"a/c": lambda crack: crack["depth"] / _half_length(crack)})


def delta_k(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """ΔK at each crack's deepest point and tips against cycles; under a spectrum, that of its largest range."""
    shown, found, unit = Units(units), one_sample(result, sample, "history"), "MPa*mm^0.5"
    curves: dict[str, Curve] = {"deepest point": lambda crack: crack["delta_k_depth"]}
    if _kind(result) not in ELLIPTICAL:
        curves = {"crack tip": curves["deepest point"]}
    elif found.tables["history"]["crack"].max() == 0:
        curves["tips"] = lambda crack: crack["delta_k_right"]
    else:
        curves |= {"left tip": lambda crack: crack["delta_k_left"], "right tip": lambda crack: crack["delta_k_right"]}
    ax = _draw(ax, found, shown.label("ΔK", unit), curves, shown.convert(1.0, unit))
    # K is unbounded where two tips meet, and would flatten all else.
    if len(found.tables["coalescences"]["cycles"]):
        deepest = shown.convert(np.nanmax(found.tables["history"]["delta_k_depth"]), unit)
        tips = shown.convert(np.nanquantile(found.tables["history"]["delta_k_right"], 0.9), unit)
        ax.set_ylim(0, min(ax.get_ylim()[1], 2.5 * max(deepest, tips)) or 1)
    return ax
