from crackgrow.report.plots.style import start
from crackgrow.report.samples import one_sample


def basquin_line(result, ax=None, *, sample=None):
    numbers = one_sample(result, sample).numbers
    ax = start(ax, "cycles", "amplitude on Basquin's line [MPa]")
    ax.loglog([1, numbers["cycles"]], [numbers["strength"], numbers["amplitude"]], marker="o", markevery=[1])
    return ax
