"""The diagram of each procedure."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.procedures.structural_stress import formulas as structural_stress
from crackgrow.report.plots.style import BLUE, COLOURS, DASHES, GREY, INK, ORANGE, legend, number_ticks, remark, start
from crackgrow.report.samples import one_sample
from crackgrow.results.result import Result

_POINT: dict[str, Any] = {"marker": "o", "linestyle": "", "color": INK, "zorder": 5}


def _draw_curves(ax: Axes, x: Any, curves: dict[str, Any]) -> None:
    for (name, y), colour, dashes in zip(curves.items(), cycle(COLOURS), cycle(DASHES)):
        if np.isfinite(y).any():
            ax.plot(x, y, color=colour, linestyle=dashes, label=name)


def _by_fit(table: dict[str, Any], prefix: str, scale: float) -> dict[str, Any]:
    names = {key: key.removeprefix(prefix) for key in table if key.startswith(prefix)}
    spelled = {"reference_stress": "reference stress", "given": "given α and n"}
    return {spelled.get(name, f"fit {name}"): scale * table[key] for key, name in names.items()}


def _log_axes(ax: Axes) -> None:
    ax.set(xscale="log", yscale="log")
    number_ticks(ax.xaxis, log=True)
    number_ticks(ax.yaxis, log=True)
    legend(ax, loc="upper right")


def design_curve(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The NB-3200 design curve, with the allowed and the applied cycles of each load pair."""
    shown, found = Units(units), one_sample(result, sample, "design_curve")
    curve, scale = found.tables["design_curve"], shown.convert(1.0, "MPa")
    pairs: Any = found.tables.get("load_pairs", found.numbers)
    ax = start(ax, "cycles", shown.label("corrected alternating intensity", "MPa"))
    ax.plot(curve["cycles"], scale * curve["amplitude"], color=BLUE, label="design curve")
    intensity = scale * pairs["corrected_intensity"]
    ax.plot(pairs["design_cycles"], intensity, label="allowed", **_POINT)
    if "applied_cycles" in pairs:
        ax.plot(pairs["applied_cycles"], intensity, "s", color=ORANGE, label="applied")
    _log_axes(ax)
    remark(ax, found.name)
    return ax


def master_curve(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The structural-stress master curves from −3σ to +3σ, with this case's factors, and its life."""
    if result.case.analysis != "asme-structural-stress":
        raise InputError(f"this picture needs the master curve, which {result.case.analysis} does not use")
    shown, found, unit = Units(units), one_sample(result, sample), "MPa*mm^(2/9)"
    stress, life, chosen = found.numbers["equivalent_range"], found.numbers["cycles"], found.case.curve
    if not 0 < life < np.inf:
        raise InputError("the life is infinite, so there is no point on the master curve")
    ax = start(ax, "cycles", shown.label("equivalent range", unit))
    cycles = np.array([min(life / 10, 1e2), max(life * 10, 1e7)])
    own, exponent = structural_stress.master_curve(chosen)
    for name, dashes in ({"+3sigma": ":", "mean": "--", "-3sigma": "-."} | {chosen: "-"}).items():
        ranges = stress * structural_stress.master_curve(name)[0] / own * (life / cycles) ** exponent
        colour = BLUE if name == chosen else GREY
        ax.plot(cycles, shown.convert(ranges, unit), color=colour, linestyle=dashes, label=name.replace("sigma", "σ"))
    ax.plot(life, shown.convert(stress, unit), label="this load", **_POINT)
    _log_axes(ax)
    remark(ax, found.name)
    return ax


def stress_strain(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The Ramberg-Osgood fits, over the measured curve if there is one."""
    shown, found = Units(units), one_sample(result, sample, "fit_curve")
    scale, fits = shown.convert(1.0, "MPa"), found.tables["fit_curve"]
    ax = start(ax, "strain [%]", shown.label("stress", "MPa"))
    if measured := found.tables.get("measured_curve"):
        for prefix, name, colour in (("", "engineering", "#cbd2d9"), ("true_", "true", "#9aa5b1")):
            strain, stress = 100 * measured[f"{prefix}strain"], scale * measured[f"{prefix}stress"]
            ax.plot(strain, stress, color=colour, linewidth=4, label=f"measured, {name}")
    _draw_curves(ax, 100 * fits["strain"], _by_fit(fits, "stress_", scale))
    ax.set(xlim=(0, None), ylim=(0, None))
    legend(ax, loc="lower right", ncols=2)
    remark(ax, found.name)
    return ax


def j_moment(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """J of a cracked pipe against the bending moment, by each fit."""
    shown, found = Units(units), one_sample(result, sample, "j_curve")
    table, scale = found.tables["j_curve"], shown.convert(1.0, "N/mm")
    unit, per_moment = ("kN·m", 1e-6) if units == "mm" else (shown.symbol("N*mm"), shown.convert(1.0, "N*mm"))
    ax = start(ax, f"moment [{unit}]", shown.label("J", "N/mm"))
    _draw_curves(ax, per_moment * table["moment"], _by_fit(table, "J_", scale))
    ax.axvline(per_moment * found.numbers["limit_moment"], color=GREY, linewidth=0.8, label="limit moment")
    ax.plot(per_moment * found.numbers["load.moment"], scale * found.numbers["J"], label="this load", **_POINT)
    ax.set(xlim=(0, None), ylim=(0, None))
    legend(ax, loc="upper left")
    remark(ax, found.name, f"fits are compared by the {found.case.method} method")
    return ax


def haigh(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The allowable local amplitude against the local mean stress, and the load."""
    shown, found = Units(units), one_sample(result, sample, "haigh_curve")
    scale = shown.convert(1.0, "MPa")
    table = {name: scale * column for name, column in found.tables["haigh_curve"].items()}
    ax = start(ax, shown.label("local mean stress", "MPa"), shown.label("local stress amplitude", "MPa"))
    _draw_curves(ax, table["mean"], {name.capitalize(): table[name] for name in ("goodman", "gerber", "soderberg")})
    ax.fill_between(table["mean"], table["elastic"], color=GREY, alpha=0.13, linewidth=0, label="elastic at the root")
    mean, amplitude = (scale * found.numbers[f"local_{name}"] for name in ("mean", "amplitude"))
    ax.plot(mean, amplitude, label="this load", **_POINT)
    ax.set(xlim=(min(0, 1.2 * mean), None), ylim=(0, None))
    legend(ax, loc="upper right")
    remark(ax, found.name)
    return ax


def plane_damage(result: Result, ax: Axes | None = None, *, sample: int | None = None) -> Axes:
    """Each damage parameter against the plane's angle, as a share of its value on the critical plane."""
    found = one_sample(result, sample, "plane_curve")
    table = found.tables["plane_curve"]
    ax = start(ax, "angle of the plane [deg]", "damage, relative to the critical plane")
    for key, name, colour, dashes in (("fatemi_socie", "Fatemi-Socie", BLUE, "-"), ("swt", "SWT", ORANGE, "--")):
        critical, angle = found.numbers[f"{key}.parameter"], found.numbers[f"{key}.plane_angle"]
        if critical > 0:
            label = f"{name}: critical at {figure(angle, 3)}°"
            ax.plot(table["plane_angle"], table[key] / critical, color=colour, linestyle=dashes, label=label)
            ax.plot(angle % 180, 1, "o", color=colour, clip_on=False)
    ax.set(xlim=(0, 180), xticks=range(0, 181, 30), ylim=(0, None))
    legend(ax, loc="best")
    remark(ax, found.name, "the critical plane is that of the largest strain amplitude")
    return ax
