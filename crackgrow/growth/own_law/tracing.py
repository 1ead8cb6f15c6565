"""Follows a user's function on stand-ins for arrays, and writes down what it does as a `Formula`."""

import math
import traceback
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from crackgrow.errors import InputError
from crackgrow_kernels.formulas.traced import OPERATIONS, Formula

# Compiling takes time in proportion.
_MOST_STEPS = 2000


def _interp(x: Any, knots: Any, values: Any) -> Any:
    slopes = np.diff(values) / np.diff(knots)
    pieces = zip(slopes, knots, knots[1:], strict=False)
    return sum((slope * (np.clip(x, low, high) - low) for slope, low, high in pieces), values[0])


def _select(conditions: Any, choices: Any, default: Any = 0.0) -> Any:
    pairs = reversed(list(zip(conditions, choices, strict=True)))
    return reduce(lambda otherwise, pair: np.where(pair[0], pair[1], otherwise), pairs, default)


def _clip(x: Any, a_min: Any = None, a_max: Any = None) -> Any:
    x = x if a_min is None else np.maximum(x, a_min)
    return x if a_max is None else np.minimum(x, a_max)


# NumPy's functions, by name, that are made of the kernels' `OPERATIONS`.
_COMPOSED: dict[str, Callable[..., Any]] = {
    "positive": lambda x: 1 * x,
    "copy": lambda x: 1 * x,
    "negative": lambda x: -1 * x,
    "absolute": lambda x: np.maximum(x, -x),
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "float_power": np.power,
    "cbrt": lambda x: np.where(x < 0, -1, 1) * abs(x) ** (1 / 3),
    "hypot": lambda x, y: np.sqrt(x * x + y * y),
    "exp2": lambda x: np.exp(x * math.log(2)),
    "expm1": lambda x: np.exp(x) - 1,
    "log2": lambda x: np.log(x) / math.log(2),
    "log10": lambda x: np.log(x) / math.log(10),
    "log1p": lambda x: np.log(1 + x),
    "sinh": lambda x: (np.exp(x) - np.exp(-x)) / 2,
    "cosh": lambda x: (np.exp(x) + np.exp(-x)) / 2,
    "tanh": lambda x: 1 - 2 / (np.exp(2 * x) + 1),
    "arctanh": lambda x: np.log((1 + x) / (1 - x)) / 2,
    "cos": lambda x: np.sin(x + math.pi / 2),
    "tan": lambda x: np.sin(x) / np.cos(x),
    "greater": lambda x, y: np.less(y, x),
    "greater_equal": lambda x, y: np.less_equal(y, x),
    "not_equal": lambda x, y: 1 - np.equal(x, y),
    "heaviside": lambda x, at_zero: np.where(x == 0, at_zero, x > 0),
    **dict.fromkeys(("bitwise_and", "logical_and"), lambda x, y: np.where(x, y != 0, 0)),
    **dict.fromkeys(("bitwise_or", "logical_or"), lambda x, y: np.where(x, 1, y != 0)),
    **dict.fromkeys(("invert", "logical_not"), lambda x: x == 0),
    "clip": _clip,
    "select": _select,
    "interp": _interp,
    "polyval": lambda coefficients, x: reduce(lambda total, each: total * x + each, coefficients),
    "full_like": lambda x, value, dtype=float: x.step("number", float(value)),
    "zeros_like": lambda x, dtype=float: np.full_like(x, 0),
    "ones_like": lambda x, dtype=float: np.full_like(x, 1),
}


class Symbol(NDArrayOperatorsMixin):
    """Stands for an array: the result of one of the `steps`, which are shared by a whole trace."""

    def __init__(self, steps: list[tuple[Any, ...]]) -> None:
        self.steps, self.place = steps, len(steps) - 1

    def step(self, *step: Any) -> "Symbol":
        """The result of one more."""
        if len(self.steps) >= _MOST_STEPS:
            raise TypeError(f"the function takes over {_MOST_STEPS:,} operations")
        self.steps.append(step)
        return Symbol(self.steps)

    def place_of(self, operand: Any) -> int:
        """Of a symbol or a number, either of which NumPy may have put in an array."""
        if isinstance(operand, np.ndarray) and operand.size == 1:
            operand = operand.item()
        return (operand if isinstance(operand, Symbol) else self.step("number", float(operand))).place

    def _applied(self, name: str, *operands: Any, **options: Any) -> Any:
        if name in _COMPOSED:
            return _COMPOSED[name](*operands, **options)
        if name not in OPERATIONS or options:
            raise TypeError(f"the kernels have no np.{name}" + f" with {', '.join(options)}" * bool(options))
        return self.step(name, *map(self.place_of, operands))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, out: Any = (), **options: Any) -> Any:
        found = self._applied(ufunc.__name__ + f".{method}" * (method != "__call__"), *operands, **options)
        for changed in out:
            changed.place = found.place
        return out[0] if out else found

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        return self._applied(function.__name__, *operands, **options)

    def __getitem__(self, mask: Any) -> Any:
        if not isinstance(mask, Symbol):
            raise TypeError("only a condition can pick from an array")
        return +self

    def __setitem__(self, mask: Any, value: Any) -> None:
        self.place = np.where(mask, value, self[mask]).place  # type: ignore[attr-defined]

    def __bool__(self) -> bool:
        raise TypeError("Python's if, and, or, min and max need one value; use np.where, &, |, np.minimum, np.maximum")

    def __float__(self) -> float:
        raise TypeError("this needs a plain number; use NumPy's functions on the arguments as they are")


def _refusal(error: Exception) -> InputError:
    libraries = Path(np.__file__).parent, Path(__file__).parent
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not any(Path(frame.filename).is_relative_to(each) for each in libraries)]
    where = "the function"
    if own:
        where = f"line {own[-1].lineno} of {Path(own[-1].filename).name}" + f", `{own[-1].line}`," * bool(own[-1].line)
    return InputError(f'law: {where} cannot be traced: {error}. With backend="reference" the function is run as it is')


def traced(function: Callable[..., Any], inputs: list[str]) -> Formula:
    """What the function does to these inputs."""
    start = Symbol([])
    try:
        result = function(*(start.step("input", name) for name in inputs))
        start.step("multiply", start.place_of(result), start.place_of(1.0))
    except Exception as error:
        raise _refusal(error) from None
    return tuple(start.steps)
