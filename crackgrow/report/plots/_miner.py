"""The picture of an S-N analysis."""

from matplotlib.axes import Axes

from crackgrow.report.plots.style import BLUE, legend, mark_times, number_ticks, remark, start
from crackgrow.report.samples import one_sample, units_of
from crackgrow.results.result import Result


def miners_sum(result: Result, ax: Axes | None = None, *, sample: int | None = None) -> Axes:
    """The damage of an `s-n` analysis, from the first cycle to the end of the life."""
    shown, found = units_of(result), one_sample(result, sample, "damage_curve")
    curve, ax = found.tables["damage_curve"], start(ax, shown.label("life", "cycle"), "Miner's sum")
    ax.plot(shown.convert(curve["cycles"], "cycle"), curve["sum"], color=BLUE)
    if found.case.required:
        mark_times(ax, [shown.convert(found.case.required.cycles, "cycle")], "required life")
    ax.set(xlim=(0, None), ylim=(0, None))
    number_ticks(ax.xaxis)
    legend(ax, loc="upper left")
    remark(ax, found.name)
    return ax
