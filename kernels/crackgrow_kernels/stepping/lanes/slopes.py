"""The right-hand side. A lone crack is stepped in ln a and ln c, which change almost evenly.

The independent variable is growth, not cycles: a weighted sum of the two logarithmic rates. Neither point can then
outrun the step, and a stalled one does not hold it back. The pace is the cycles per unit of growth.
"""

from typing import Any

import numpy as np

from crackgrow_kernels.branching import noting_kinks
from crackgrow_kernels.simd.flow import Variable
from crackgrow_kernels.simd.lanes import working
from crackgrow_kernels.simd.memory import Index
from crackgrow_kernels.stepping.averaging import rate_of
from crackgrow_kernels.stepping.lanes import joints, layout
from crackgrow_kernels.stepping.lanes.workspace import Workspace, stage_row

_DEPTH_WEIGHT, _LENGTH_WEIGHT = 0.85, 0.35


def evaluate(work: Workspace, stage: Any) -> None:
    """From TRIAL to the stage's rows. The pace is 0 where nothing grows."""
    physics, branches = work.physics, Variable(working(0.0))
    a, c = (np.exp2(x) for x in work.read(layout.TRIAL, 2))
    with noting_kinks(branches):
        front = physics.front(a, c, work.setting, joints.piece(work))
        rates = [rate_of(work.view, physics, point, a).mean for point in front]
    # Both are times a·c, which leaves one division.
    depth, length = rates[0] * c, rates[-1] * a
    speed = _DEPTH_WEIGHT * depth + _LENGTH_WEIGHT * length
    # A speed that overflows must fail the step, not pass for one at rest.
    inverse = np.where(speed == 0, 0.0, np.where(speed < np.inf, 1 / speed, np.nan))
    work.write(stage_row(Index(stage), 0), (depth * inverse, length * inverse, a * c * inverse, branches.get()))
