"""A case beside tested lives and S-N classes."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.report.plots.style import BLUE, GREY, INK, ORANGE, SQUARE, legend, number_ticks, remark, start

if TYPE_CHECKING:
    from crackgrow.calibration.result import Calibration
    from crackgrow.calibration.sn_curves import SnCurve

_USUAL_LIVES = (1e4, 1e8)
# Stands for an endless life, beyond any axis.
_ENDLESS = 1e30


def _draw_tests(ax: Axes, cycles: Any, y: Any, run_out: Any) -> None:
    for chosen, marker, fill, name in (~run_out, "o", INK, "failed"), (run_out, ">", "none", "ran out"):
        if chosen.any():
            ax.plot(cycles[chosen], y[chosen], marker, color=INK, markerfacecolor=fill, markersize=5, label=name)


def _finish(ax: Axes, place: str) -> None:
    number_ticks(ax.xaxis, log=True)
    number_ticks(ax.yaxis, log=True)
    legend(ax, loc=place)


def _against_tests(ax: Axes | None, found: dict[str, Any]) -> Axes:
    ax = start(ax, "tested life [cycles]", "predicted life [cycles]", SQUARE)
    lives = np.r_[found["tested"], *(found[key][~found["run_out"]] for key in ("low", "predicted"))]
    ends = np.array([lives.min() / 1.6, lives.max() * 1.6])
    ax.vlines(found["tested"], found["low"], found["high"], color=BLUE, alpha=0.4, label="2.3 to 97.7 %")
    _draw_tests(ax, found["tested"], np.minimum(found["predicted"], ends[1] / 1.05), found["run_out"])
    ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=1)
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    _finish(ax, "upper left")
    remark(ax, "below the line is on the safe side")
    return ax


def calibration(calibration: "Calibration", ax: Axes | None = None) -> Axes:
    """The calibrated case's lives against the tests, or its probability of failure beside the class's."""
    found = calibration.comparison
    if "tested" in found:
        return _against_tests(ax, found)
    shown = Units("mm", calibration.case.cycles_per)
    ax, times = (
        start(ax, shown.label("life", "cycle"), "probability of failure"),
        shown.convert(found["cycles"], "cycle"),
    )
    ax.plot(times, found["class_probability"], "o", color=ORANGE, label="S-N class")
    ax.plot(times, found["probability"], color=BLUE, label="calibrated case")
    ax.set(xscale="log", yscale="log")
    _finish(ax, "lower right")
    return ax


def sn_curve(curve: "SnCurve", ax: Axes | None = None, *, units: str = "mm") -> Axes:
    """The curve of `crackgrow.sn_curve`, with its scatter band and fatigue limit, and any class and tests."""
    shown, tests = Units(units), curve.tests
    ax, ranges = start(ax, "cycles", shown.label("nominal stress range", "MPa")), shown.convert(curve.ranges, "MPa")
    low, median, high = np.clip(curve.cycles, 1.0, _ENDLESS)
    ax.plot(median, ranges, color=BLUE, label="the case, median")
    if np.any(high > low):
        ax.fill_betweenx(ranges, low, high, color=BLUE, alpha=0.18, linewidth=0, label="2.3 to 97.7 %")
    for (name, cycles), dashes in zip(curve.class_cycles.items(), ("-", "--"), strict=False):
        ax.plot(np.minimum(cycles, _ENDLESS), ranges, color=ORANGE, linestyle=dashes, label=f"{curve.sn_class}, {name}")
    if 0 < curve.fatigue_limit.median < np.inf:
        limit = shown.convert(curve.fatigue_limit.median, "MPa")
        ax.axhline(limit, color=BLUE, linestyle=":", linewidth=1, label=f"fatigue limit, {figure(limit, 3)}")
    if tests:
        _draw_tests(ax, tests["cycles"], shown.convert(tests["ranges"], "MPa"), tests["run_out"])
    lives = np.r_[_USUAL_LIVES, tests.get("cycles", [])]
    in_view = [(x >= lives.min()) & (x <= lives.max()) for x in (low, median, high, *curve.class_cycles.values())]
    seen = shown.convert(np.r_[curve.ranges[np.any(in_view, axis=0)], tests.get("ranges", [])], "MPa")
    seen = seen if len(seen) else ranges
    ax.set(xscale="log", yscale="log", xlim=(lives.min() / 1.2, lives.max()), ylim=(seen.min() / 1.3, seen.max() * 1.2))
    _finish(ax, "upper right")
    remark(ax, f"constant amplitude at R = {figure(curve.stress_ratio, 2)}")
    return ax
