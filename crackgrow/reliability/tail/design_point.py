"""The likeliest point that fails, by the iteration of Hasofer and Lind, and of Rackwitz and Fiessler."""

from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.reliability.tail.score_space import ScoreSpace

# In standard deviations: the step of a difference, the longest step of the search, and how near it must end.
_DIFFERENCE, _LONGEST, _NEAR = 0.05, 6.0, 2e-3
# The cosine between the point and the slope there, at which they count as parallel.
_PARALLEL = 0.9995
# After so many steps they are halved, which ends any swinging.
_FULL_STEPS, _MOST_STEPS = 5, 14


class DesignPoint(NamedTuple):
    """`direction` is the unit vector in which the life falls fastest."""

    direction: Floats
    reliability_index: float

    @property
    def scores(self) -> Floats:
        """The point itself."""
        return self.reliability_index * self.direction


def design_point(lives_at: ScoreSpace, service: float, start: Floats, budget: int) -> DesignPoint | None:
    """The one that `start` leads to. None where the life is flat or jumps, or when `budget` lives have been spent."""
    offsets = np.vstack([np.zeros(len(start)), _DIFFERENCE * np.eye(len(start))])
    here, before = start, None
    for step in range(_MOST_STEPS):
        if lives_at.spent + len(offsets) > budget:
            break
        with np.errstate(all="ignore"):
            margins = np.log(lives_at(here + offsets) / service)
            slope = (margins[1:] - margins[0]) / _DIFFERENCE
        if not 0 < (steepness := float(np.linalg.norm(slope))) < np.inf:
            if before is None:
                break
            here = (here + before) / 2
            continue
        direction, distance = -slope / steepness, margins[0] / steepness
        found = DesignPoint(direction, float(direction @ here + distance))
        if abs(distance) < _NEAR and abs(direction @ here) >= _PARALLEL * np.linalg.norm(here):
            return found
        move = (found.scores - here) * (1.0 if step < _FULL_STEPS else 0.5)
        here, before = here + move * min(1.0, _LONGEST / max(float(np.linalg.norm(move)), _NEAR)), here
    return None
