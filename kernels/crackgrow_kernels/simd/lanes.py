"""One float a sample, for several samples at once.

Arithmetic and NumPy functions on `Lanes` write vector instructions rather than compute, so a formula written for
NumPy becomes part of a kernel unchanged. No fast-math flag is set, and multiply-adds are fused here rather than by
the optimiser, so every lane on every path rounds alike.

Lanes are double precision until `narrow` makes them single. That is catching: an operation with a single-precision
operand is done in single precision. Only `widen` leads back.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir

from crackgrow_kernels.simd import elementary
from crackgrow_kernels.simd.emit import DOUBLE, SINGLE, Target, constant, converted, estimate, intrinsic


class _Traced:
    value: Any

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> Any:
        return _UFUNCS[ufunc](*inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return where(*args) if function is np.where else NotImplemented

    def __bool__(self) -> bool:
        raise TypeError("lanes have no single truth value: use np.where")


class Mask(_Traced):
    """One truth value a lane."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __and__(self, other: Any) -> Any:
        if isinstance(other, Mask):
            return Mask(Target.builder.and_(self.value, other.value))
        return self if other else np.False_

    def __or__(self, other: Any) -> Any:
        if isinstance(other, Mask):
            return Mask(Target.builder.or_(self.value, other.value))
        return np.True_ if other else self

    __rand__, __ror__ = __and__, __or__

    def __xor__(self, other: "Mask") -> "Mask":
        return Mask(Target.builder.xor(self.value, other.value))

    def __invert__(self) -> "Mask":
        return Mask(Target.builder.not_(self.value))

    def any(self) -> Any:
        """A scalar condition: whether any lane is true."""
        bits = ir.IntType(Target.width)
        return Target.builder.icmp_unsigned("!=", Target.builder.bitcast(self.value, bits), bits(0))

    def none(self) -> Any:
        """A scalar condition: whether every lane is false."""
        return Target.builder.not_(self.any())


def raw(x: Any, element: Any = DOUBLE) -> Any:
    """The LLVM vector for lanes or for a plain number."""
    return converted(x.value, element) if isinstance(x, Lanes) else constant(float(x), element)


def precision(*operands: Any) -> Any:
    """The element type in which these are combined."""
    return SINGLE if any(isinstance(x, Lanes) and x.value.type.element == SINGLE for x in operands) else DOUBLE


def _alike(*operands: Any) -> list[Any]:
    return [raw(x, precision(*operands)) for x in operands]


def narrow(x: Any) -> Any:
    """In single precision, which fills a register with twice the lanes."""
    return x if precision(x) == SINGLE else Lanes(raw(x, SINGLE))


def widen(x: Any) -> Any:
    """In double precision."""
    return Lanes(raw(x)) if precision(x) == SINGLE else x


def working(x: Any) -> Any:
    """In the precision of the kernel being written."""
    return Lanes(raw(x, Target.real)) if not isinstance(x, Lanes) or precision(x) != Target.real else x


def _is(x: Any, number: float) -> bool:
    return not isinstance(x, Lanes) and x == number


def _known_log(x: Any) -> Any:
    if isinstance(x, Lanes):
        return x.log2
    return math.log2(x) if x > 0 else None


def _derived_log(combine: Callable[[Any, Any], Any], x: Any, y: Any) -> Any:
    logs = _known_log(x), _known_log(y)
    return None if logs[0] is None or logs[1] is None else combine(*logs)


def _negative(x: Any) -> Any:
    if not isinstance(x, Lanes):
        return -x
    b = Target.builder
    return Lanes(b.fneg(x.value), factors=x.factors and (b.fneg(x.factors[0]), x.factors[1]))


def _add(x: Any, y: Any) -> Any:
    if _is(x, 0) or _is(y, 0):
        return y if _is(x, 0) else x
    for product, other in ((y, x), (x, y)):
        if isinstance(product, Lanes) and product.factors and precision(product) == precision(x, y):
            return Lanes(intrinsic("fmuladd", *product.factors, raw(other, precision(product))))
    return Lanes(Target.builder.fadd(*_alike(x, y)))


def _subtract(x: Any, y: Any) -> Any:
    return _add(x, _negative(y))


def _multiply(x: Any, y: Any) -> Any:
    # An absent load or an infinite width is a literal 0, which takes its whole term out of the kernel.
    if _is(x, 0) or _is(y, 0):
        return 0.0
    if _is(x, 1) or _is(y, 1):
        return y if _is(x, 1) else x
    factors = _alike(x, y)
    return Lanes(Target.builder.fmul(*factors), factors, _derived_log(lambda p, q: p + q, x, y))


def _divide(x: Any, y: Any) -> Any:
    if not isinstance(y, Lanes):
        return _multiply(x, 1 / y)
    if _is(x, 0):
        return 0.0
    if y.inverse:
        return _multiply(x, y.inverse())
    if inverse := estimate("rcp14", y.value):
        return _multiply(x, Lanes(inverse))
    return Lanes(Target.builder.fdiv(*_alike(x, y)), log2=_derived_log(lambda p, q: p - q, x, y))


def _sqrt(x: Any) -> Any:
    inverse = estimate("rsqrt14", x.value)
    return _multiply(x, Lanes(inverse)) if inverse else Lanes(intrinsic("sqrt", x.value))


def _log2(x: Any) -> Any:
    known = _known_log(x)
    return Lanes(elementary.log2(raw(x, precision(x)))) if known is None else known


def _exp2(x: Any) -> Any:
    return Lanes(elementary.exp2(x.value), log2=x) if isinstance(x, Lanes) else 2.0**x


def _power(x: Any, y: Any) -> Any:
    if isinstance(y, Lanes):
        return _exp2(y * _log2(x))
    if not float(4 * y).is_integer():
        return _exp2(y * _log2(x))
    if y <= 0:
        return 1 / _power(x, -y) if y else 1.0
    if y == 1:
        return x
    if y % 2 == 0:
        return _power(x * x, y / 2)
    if y > 1:
        return x * _power(x, y - 1)
    return _power(np.sqrt(x), 2 * y)


def _comparison(operator: str) -> Callable[[Any, Any], Mask]:
    return lambda x, y: Mask(Target.builder.fcmp_ordered(operator, *_alike(x, y)))


def where(condition: Any, x: Any, y: Any) -> Any:
    """`np.where` for lanes."""
    if not isinstance(condition, Mask):
        return x if condition else y
    if not isinstance(x, Lanes) and _is(y, x):
        return x
    select = Target.builder.select
    log = _derived_log(lambda p, q: Lanes(select(condition.value, *_alike(p, q))), x, y)
    return Lanes(select(condition.value, *_alike(x, y)), log2=log)


class Lanes(_Traced):
    """A vector of floats that remembers its factors, for fusing, and its logarithm where that came free."""

    def __init__(self, value: Any, factors: Any = None, log2: Any = None) -> None:
        self.value, self.factors, self.log2 = value, factors, log2
        # Gives 1/x, where that is cheaper to fetch than a division.
        self.inverse: Callable[[], Lanes] | None = None

    __add__ = __radd__ = _add
    __mul__ = __rmul__ = _multiply
    __sub__, __truediv__, __pow__, __neg__ = _subtract, _divide, _power, _negative
    __lt__, __le__, __gt__, __ge__ = _comparison("<"), _comparison("<="), _comparison(">"), _comparison(">=")

    def __eq__(self, other: Any) -> Any:
        return _comparison("==")(self, other)

    def __ne__(self, other: Any) -> Any:
        return ~(self == other)

    def __rsub__(self, other: Any) -> Any:
        return _subtract(other, self)

    def __rtruediv__(self, other: Any) -> Any:
        return _divide(other, self)

    def __rpow__(self, other: Any) -> Any:
        return _power(other, self)

    def __abs__(self) -> "Lanes":
        return Lanes(intrinsic("fabs", self.value))


_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: _add,
    np.subtract: _subtract,
    np.multiply: _multiply,
    np.divide: _divide,
    np.power: _power,
    np.less: _comparison("<"),
    np.less_equal: _comparison("<="),
    np.greater: _comparison(">"),
    np.greater_equal: _comparison(">="),
    np.bitwise_and: lambda x, y: x & y if isinstance(x, Mask) else y & x,
    np.bitwise_or: lambda x, y: x | y if isinstance(x, Mask) else y | x,
    # A NaN in the first argument comes through.
    np.minimum: lambda x, y: where(_comparison("<")(y, x), y, x),
    np.maximum: lambda x, y: where(_comparison(">")(y, x), y, x),
    np.sqrt: _sqrt,
    np.floor: lambda x: Lanes(intrinsic("floor", x.value)),
    np.exp2: _exp2,
    np.log2: _log2,
    np.exp: lambda x: _exp2(x * math.log2(math.e)),
    np.log: lambda x: _log2(x) * math.log(2),
    np.cos: lambda x: Lanes(elementary.cos(x.value)),
    np.arcsin: lambda x: Lanes(elementary.arcsin(x.value)),
    np.sin: lambda x: Lanes(elementary.sin(x.value)),
}
