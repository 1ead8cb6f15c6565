"""The applied and the residual stress through the uncracked wall."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.array_types import Floats
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.loading import wall_stresses
from crackgrow.growth.schema.load_sizes import largest_cycles
from crackgrow.report.plots.style import COLOURS, GREY, INK, legend, number_ticks, remark, start
from crackgrow.report.samples import Sample, one_sample
from crackgrow.results.result import Result

_POINTS = 201


def has_wall_picture(case: Any) -> bool:
    """Whether there is more to see than a membrane and a bending stress."""
    if case.analysis != "crack-growth":
        return False
    load, geometry = case.load, case.geometry.record
    is_varied = load.profile or load.residual_profile or load.residual is not None or geometry.is_pipe
    return bool(is_varied) and "profile" in geometry.loads and getattr(case.geometry, geometry.wall) is not None


def _stress(terms: wall_stresses.Terms, table: Any, x: Floats, wall: float, found: Sample) -> Floats:
    """`table` is the depths and the stresses that the terms refer to."""
    z = x / wall
    stress = sum(term * z ** int(key[1:]) for key, term in terms.items() if key.startswith("z"))
    stress = stress + terms.get("bending", 0.0) * (1 - 2 * z)
    if "table" in terms:
        stress = stress + terms["table"] * (np.interp(x, *table) - table[1][0])
    if "ramp" in terms:
        stress = stress + terms["ramp"] * np.maximum(z - terms["ramp_at"], 0.0)
    if "moment" in terms:
        outer = found.numbers["geometry.inner_radius"] + wall
        stress = stress + terms["moment"] * (outer - (x if found.case.geometry.side == "outer" else wall - x)) / outer
    return stress


def _applied(found: Sample, x: Floats, wall: float) -> dict[str, Floats]:
    """By label, the largest range of each kind of load."""
    case, curves = found.case, {}
    values: Any = found.numbers
    load = case.load
    table = load.profile and (load.profile.depths, load.profile.ranges)
    for kind, largest in largest_cycles(load, case.geometry.kind, values).items():
        words = "the profile" if load.profile and load.profile.kind == kind else f"the {KINDS[kind].words}"
        words += ", faces included" * (kind == "pressure" and case.geometry.side == "inner")
        terms = wall_stresses.of_kind(kind, case, values)
        curves[f"range from {words}"] = largest.range * _stress(terms, table, x, wall, found)
    # The largest ranges of blocks need not come together.
    return curves if len(curves) == 1 or load.blocks else {"whole range": sum(curves.values(), 0 * x)} | curves


def wall_stress(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The range of the applied stress, and the residual stress, against depth; under a spectrum, its largest range."""
    shown, found = Units(units), one_sample(result, sample, "history")
    case, load = found.case, found.case.load
    if not has_wall_picture(case):
        raise InputError("this picture needs a pipe, or a wall with load.profile or load.residual")
    values: Any = found.numbers
    wall, scale = float(wall_stresses.wall_of(case, values)), shown.convert(1.0, "mm")
    knots = [each.depths for each in (load.profile, load.residual_profile) if each and each.depths is not None]
    x = np.unique(np.minimum(np.concatenate([np.linspace(0, wall, _POINTS), *knots]), wall))
    down = "depth" + f" from the {case.geometry.side} surface" * bool(case.geometry.side)
    ax = start(ax, shown.label(down, "mm"), shown.label("stress", "MPa"))
    ax.axhline(0, color=GREY, linewidth=0.8)
    for (label, stress), colour in zip(_applied(found, x, wall).items(), COLOURS, strict=False):
        ax.plot(scale * x, shown.convert(stress, "MPa"), color=colour, linewidth=1.5, label=label)
    if terms := wall_stresses.residual(case, values):
        table = load.residual_profile and (load.residual_profile.depths, load.residual_profile.stresses)
        stress = shown.convert(_stress(terms, table, x, wall, found), "MPa")
        ax.plot(scale * x, stress, "--", color=INK, linewidth=1.5, label="residual stress")
    history = found.tables["history"]
    depths = history["depth"][~(history.get("centre_depth", 0 * history["depth"]) + history.get("far_face", 0) > 0)]
    if len(depths) and not case.geometry.record.is_buried:
        ax.axvspan(0, scale * depths.max(), color=GREY, alpha=0.12, linewidth=0, label="cracked by the end")
    ax.set_xlim(0, scale * wall)
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
    legend(ax, loc="best")
    is_raised = case.weld or load.along or "stress_factor" in history
    spectrum = "the largest range" * bool(load.has_passes or load.weibull)
    remark(ax, found.name, spectrum, "before Mk and any stress factor" * bool(is_raised))
    return ax
