"""A user's growth law, as the list of operations that their function was seen to do.

The list is part of the `Model`, so a function that has changed never meets the kernel of the one before.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real, kink

# Each step is an operation and the places of its operands; or ("number", value), or ("input", name). The last is the
# result. A truth value is 1 or 0.
Formula = tuple[tuple[Any, ...], ...]
# An infinite rate is fast fracture. One that is negative or NaN is faster still, so that it can be told apart.
FASTEST, UNDEFINED = 1e30, 2e30


def _truth(compare: Callable[[Real, Real], Any]) -> Callable[[Real, Real], Real]:
    return lambda x, y: np.where(kink(compare(x, y)), 1.0, 0.0)


def _if_positive(x: Real, usual: Real, at_zero: Real) -> Real:
    """The kernels' logarithm is for positive numbers only."""
    return np.where(x > 0, usual, np.where(x == 0, at_zero, np.nan))


def _power(x: Real, y: Real) -> Real:
    if isinstance(y, float) and y.is_integer():
        return x**y
    return _if_positive(x, x**y, np.where(y > 0, 0.0, np.where(y == 0, 1.0, np.inf)))


def _sine(x: Real) -> Real:
    """The kernels' own stops at π/2."""
    turns = np.floor(x / np.pi + 0.5)
    return np.sin(x - np.pi * turns) * (1 - 2 * turns + 4 * np.floor(turns / 2))


OPERATIONS: dict[str, Callable[..., Real]] = {
    "number": np.float64,
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": np.divide,
    "power": _power,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": lambda x: _if_positive(x, np.log(x), -np.inf),
    "sin": _sine,
    "less": _truth(operator.lt),
    "less_equal": _truth(operator.le),
    "equal": _truth(operator.eq),
    "minimum": lambda x, y: np.where(kink(y < x), y, x),
    "maximum": lambda x, y: np.where(kink(y > x), y, x),
    "where": lambda condition, x, y: np.where(condition == 0, y, x),
}


def evaluated(formula: Formula, read: Callable[[str], Any], operations: Any = OPERATIONS) -> Any:
    """`read` gives an input by its name."""
    found: list[Any] = []
    for name, *given in formula:
        if name in ("number", "input"):
            found.append((read if name == "input" else operations[name])(given[0]))
        else:
            found.append(operations[name](*(found[place] for place in given)))
    return found[-1]


def rate(formula: Formula, p: Any, cycle: Any) -> Real:
    """The inputs are the cycle's ΔK and R, and parameters."""
    found = p.C * evaluated(formula, lambda name: getattr(cycle if name in cycle._fields else p, name))
    return np.where(found >= 0, np.minimum(found, FASTEST), UNDEFINED)
