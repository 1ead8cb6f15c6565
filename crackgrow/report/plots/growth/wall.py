"""The applied and the residual stress through the uncracked wall."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackgrow.array_types import Floats
from crackgrow.case.values import Values
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.loading import wall_stresses
from crackgrow.growth.packing.load import packed_load, resolved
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
    is_varied = (
        load.profile or load.profile_names or load.residual_profile or load.residual is not None or geometry.is_pipe
    )
    return bool(is_varied) and "profile" in geometry.loads and getattr(case.geometry, geometry.wall) is not None


def _stress(terms: wall_stresses.Terms, ramps: wall_stresses.Ramps, x: Floats, wall: float, found: Sample) -> Floats:
    stress = wall_stresses.stress_at(terms, ramps, wall, x / wall)[0]
    if "moment" not in terms:
        return stress
    from_outside = x if found.case.geometry.side == "outer" else wall - x
    return stress - terms["moment"] * from_outside / (found.numbers["geometry.inner_radius"] + wall)


def _applied(found: Sample, x: Floats, wall: float) -> dict[str, Floats]:
    """By label, the largest range of each kind of load."""
    case, curves = found.case, {}
    values: Any = found.numbers
    load = case.load

    def of_one(kind: str) -> Floats:
        terms = wall_stresses.of_kind(kind, case, values)
        return _stress(terms, wall_stresses.ramps_of_kind(kind, case), x, wall, found)

    for kind, largest in largest_cycles(load, case.geometry.kind, values).items():
        words = "the profile" if load.profile and load.profile.kind == kind else f"the {KINDS[kind].words}"
        words += ", faces included" * (kind == "pressure" and case.geometry.side == "inner")
        curves[f"range from {words}"] = largest.range * of_one(kind)
    curves |= {f"one unit of {name}": of_one(name) for name in load.profile_names}
    # The largest ranges of blocks need not come together.
    return (
        curves
        if len(curves) == 1 or load.blocks or load.histories
        else {"whole range": sum(curves.values(), 0 * x)} | curves
    )


def wall_stress(result: Result, ax: Axes | None = None, *, sample: int | None = None, units: str = "mm") -> Axes:
    """The range of the applied stress, and the residual stress, against depth; under a spectrum, its largest range."""
    shown, found = Units(units), one_sample(result, sample, "history")
    case, load = found.case, found.case.load
    if not has_wall_picture(case):
        raise InputError("this picture needs a pipe, or a wall with load.profile or load.residual")
    values = Values(found.numbers, 1)
    wall, scale = float(wall_stresses.wall_of(case, values)), shown.convert(1.0, "mm")
    walls = packed_load(case, resolved(case, values, False), False, True, True).walls
    knots = [ramps.depths for _, ramps in walls.values()]
    x = np.unique(np.minimum(np.concatenate([np.linspace(0, wall, _POINTS), *knots]), wall))
    down = "depth" + f" from the {case.geometry.side} surface" * bool(case.geometry.side)
    ax = start(ax, shown.label(down, "mm"), shown.label("stress", "MPa"))
    ax.axhline(0, color=GREY, linewidth=0.8)
    for (label, stress), colour in zip(_applied(found, x, wall).items(), COLOURS, strict=False):
        ax.plot(scale * x, shown.convert(stress, "MPa"), color=colour, linewidth=1.5, label=label)
    if "residual" in walls:
        stress = shown.convert(_stress(*walls["residual"], x, wall, found), "MPa")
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
    spectrum = "the largest range" * bool(load.has_passes or load.weibull or load.sea_states)
    remark(ax, found.name, spectrum, "before Mk and any stress factor" * bool(is_raised))
    return ax
