"""Anderson and Björck's root finder, with which both steppers place an event inside a step.

The lane stepper runs these on lanes, and the row stepper's driver on scalars.
"""

from typing import Any

import numpy as np
from numba.extending import overload

from crackgrow_kernels.branching import Real
from crackgrow_kernels.stepping.scalar import inlined

MOST_ITERATIONS = 200
# The share of rtol within which an event is located.
_EVENT_SHARE = 0.02
# A guess keeps this part of the bracket away from its ends.
_LEAST_PART = 1e-4
# Two fractions of the step, and the margin at each, less the `band`.
Bracket = tuple[Real, Real, Real, Real]


def _where(condition: Any, x: Real, y: Real) -> Real:
    return np.where(condition, x, y)


@overload(_where)
def _where_of_scalars(condition, x, y):  # type: ignore[no-untyped-def]
    return lambda condition, x, y: x if condition else y


@inlined
def band(rtol: Real, before: Real) -> Real:
    """An event is placed where its margin is this far past 0, give or take as much. `before` is that at the start."""
    return np.maximum(0.5 * _EVENT_SHARE * rtol * np.minimum(-before, 1.0), 1e-14)


@inlined
def is_narrow(bracket: Bracket, rtol: Real) -> Any:
    """A margin that jumps, or that rounding makes jump, never comes within the band. The far end is then taken."""
    return bracket[1] - bracket[0] < np.maximum(0.5 * _EVENT_SHARE * rtol, 1e-14) * bracket[1]


@inlined
def guess(bracket: Bracket) -> Real:
    """By false position."""
    low, high, at_low, at_high = bracket
    return low + np.minimum(np.maximum(at_low / (at_low - at_high), _LEAST_PART), 1 - _LEAST_PART) * (high - low)


@inlined
def narrowed(bracket: Bracket, x: Real, value: Real) -> Bracket:
    """With x as one end. The margin at the other is damped, so that it too will move."""
    low, high, at_low, at_high = bracket
    past = value > 0
    damping = 1 - value / _where(past, at_high, at_low)
    damping = _where(damping > 0.1, damping, 0.5)
    ends = _where(past, low, x), _where(past, x, high)
    return *ends, _where(past, at_low * damping, value), _where(past, value, at_high * damping)
