"""The stages of the Runge-Kutta step in hand, and the sums that are taken over them."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.simd.lanes import widen, working
from crackgrow_kernels.stepping.lanes import events, layout
from crackgrow_kernels.stepping.lanes.tableaus import DORMAND_PRINCE
from crackgrow_kernels.stepping.lanes.workspace import Workspace, stage_row

PAIR = DORMAND_PRINCE


def summed(work: Workspace, weights: Sequence[Real], row: int) -> Real:
    """The step's length times a weighted sum of one of the stages' rows."""
    return work[layout.TRIED] * sum(weight * work[stage_row(j, row)] for j, weight in enumerate(weights))


def show(work: Workspace, fraction: Real) -> None:
    """Writes the state at a fraction of the step to SHOWN."""
    x = working(fraction)
    weights = [reduce(lambda total, c: (total + c) * x, reversed(row), 0.0) for row in PAIR.inside]
    depth, length, cycles = (widen(summed(work, weights, row)) for row in range(3))
    # As factors on the start, so that a small change is not lost in the error of a logarithm.
    start = work.crack(layout.START)
    advance = start.half_length * (np.exp(length) - 1)
    work.write(layout.SHOWN, (start.depth * np.exp(depth), start.left - advance, start.right + advance))
    work[layout.SHOWN_CYCLES] = work[layout.START_CYCLES] + cycles


def start_margins(work: Workspace, *wanted: str) -> list[Real]:
    """Those of these margins that the model has, as they were when the step began."""
    names = events.event_names(work.model)
    return [work[layout.START_MARGIN + names.index(name)] for name in wanted if name in names]
