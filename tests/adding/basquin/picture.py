from crackgrow.display.samples import one_sample
from crackgrow.display.style import start


def basquin_line(result, ax=None, *, sample=None):
    numbers = one_sample(result, sample).numbers
    ax = start(ax, "cycles", "amplitude on Basquin's line [MPa]")
    ax.loglog([1, numbers["cycles"]], [numbers["strength"], numbers["amplitude"]], marker="o", markevery=[1])
    return ax
