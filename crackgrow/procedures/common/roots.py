"""The one equation that Neuber's rule and the strain-life curves all reduce to."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from crackgrow.array_types import Floats

_MOST_STEPS = 60


def solve_power_sum(terms: Sequence[tuple[Any, Any]], target: Any) -> Floats:
    """The x at which the sum of exp(log_coefficient) x^exponent is `target`, for terms (log_coefficient, exponent).

    Exponents and targets are positive. The log of the sum is convex in ln x, so Newton's method descends to the root
    from where the first term alone reaches the target. Each element stops on its own, whatever its neighbours do.
    """
    log_target = np.log(target)
    log_x = reduce(np.minimum, [(log_target - log_coefficient) / exponent for log_coefficient, exponent in terms])
    moving = np.isfinite(log_x)
    for _ in range(_MOST_STEPS):
        shares = [np.exp(log_coefficient + exponent * log_x - log_target) for log_coefficient, exponent in terms]
        total = sum(shares)
        slope = sum(share * exponent for share, (_, exponent) in zip(shares, terms, strict=True)) / total
        step = np.log(total) / slope
        log_x = np.where(moving, log_x - step, log_x)
        moving = moving & (step > 1e-10)
        if not moving.any():
            break
    return np.exp(log_x)
