"""Elementary functions on raw vectors, as polynomials. No vector maths library is needed.

They are good to about 1e-11 in double precision, and to the last digit or so in single.
"""

from collections.abc import Callable
from functools import cache
from math import factorial, log, pi
from typing import Any, NamedTuple

from crackgrow_kernels.simd.emit import DOUBLE, INT32, INT64, SINGLE, Target, constant, intrinsic, vector


class _Format(NamedTuple):
    real: Any
    integer: Any
    mantissa_bits: int
    bias: int
    sqrt_half_bits: int
    # Of the polynomials.
    exp2_degree: int
    log2_degree: int
    trig_degree: int


_DOUBLE = _Format(DOUBLE, INT64, 52, 1023, 0x3FE6A09E667F3BCD, 7, 4, 6)
_SINGLE = _Format(SINGLE, INT32, 23, 127, 0x3F3504F3, 4, 2, 4)


def _format(x: Any) -> _Format:
    return _SINGLE if x.type.element == SINGLE else _DOUBLE


@cache
def _economised(term: Callable[[int], float], degree: int, low: float, high: float) -> list[float]:
    """A Taylor series cut to `degree` through its Chebyshev form, which is close to the best fit on the range."""
    from numpy.polynomial import Chebyshev, Polynomial

    series = Polynomial([term(k) for k in range(degree + 8)]).convert(kind=Chebyshev, domain=[low, high])
    return list(map(float, series.truncate(degree + 1).convert(kind=Polynomial).coef))


def _horner(x: Any, coefficients: list[float]) -> Any:
    total = constant(coefficients[-1], x.type.element)
    for coefficient in coefficients[-2::-1]:
        total = intrinsic("fmuladd", total, x, constant(coefficient, x.type.element))
    return total


def _polynomial(x: Any, coefficients: list[float]) -> Any:
    """Lowest power first. The even and the odd terms form two chains, which run side by side."""
    square = Target.builder.fmul(x, x)
    return intrinsic("fmuladd", _horner(square, coefficients[1::2]), x, _horner(square, coefficients[::2]))


def _exp2_term(k: int) -> float:
    """Of (2^x - 1)/x, so that 2^0 is exactly 1."""
    return log(2) ** (k + 1) / factorial(k + 1)


def _log2_term(k: int) -> float:
    return 2 / log(2) / (2 * k + 1)


def _cos_term(k: int) -> float:
    return (-1) ** k / factorial(2 * k)


def _sin_term(k: int) -> float:
    return (-1) ** k / factorial(2 * k + 1)


def _arcsin_term(k: int) -> float:
    return factorial(2 * k) / (4**k * factorial(k) ** 2 * (2 * k + 1))


def exp2(x: Any) -> Any:
    """2^x, which saturates near the ends of the result's range. NaN stays NaN."""
    b, given = Target.builder, _format(x)
    low, high = (constant(sign * (given.bias - 3.0), given.real) for sign in (-1, 1))
    x = b.select(b.fcmp_ordered(">", low, x), low, x)
    x = b.select(b.fcmp_ordered("<", high, x), high, x)
    # Adding this rounds to an integer, and leaves that integer, with the exponent's bias, in the low bits.
    rounder = constant(1.5 * 2.0**given.mantissa_bits + given.bias, given.real)
    rounded = b.fadd(x, rounder)
    fraction = b.fsub(x, b.fsub(rounded, rounder))
    slope = _polynomial(fraction, _economised(_exp2_term, given.exp2_degree, -0.5, 0.5))
    mantissa = intrinsic("fmuladd", slope, fraction, constant(1.0, given.real))
    bits = b.bitcast(rounded, vector(given.integer))
    power = b.bitcast(b.shl(bits, constant(given.mantissa_bits, given.integer)), vector(given.real))
    return b.fmul(mantissa, power)


def log2(x: Any) -> Any:
    """log2 x for x > 0; minus the exponent's bias at 0; NaN for inf and NaN. Callers never use it below 0."""
    b, kind = Target.builder, _format(x)
    shift, one_bits = constant(kind.mantissa_bits, kind.integer), kind.bias << kind.mantissa_bits
    bits, whole, one = b.bitcast(x, vector(kind.integer)), 2.0**kind.mantissa_bits, constant(1.0, kind.real)
    # Unsigned shifts and a bit trick for the conversion: AVX2 has neither the signed shift nor int64 to double.
    biased = b.lshr(b.add(bits, constant(one_bits - kind.sqrt_half_bits, kind.integer)), shift)
    mantissa = b.bitcast(b.add(b.sub(bits, b.shl(biased, shift)), constant(one_bits, kind.integer)), x.type)
    exponent = b.bitcast(b.or_(biased, b.bitcast(constant(whole, kind.real), bits.type)), x.type)
    exponent = intrinsic(
        "fmuladd", x, constant(0.0, kind.real), b.fsub(exponent, constant(whole + kind.bias, kind.real))
    )
    s = b.fdiv(b.fsub(mantissa, one), b.fadd(mantissa, one))
    series = _polynomial(b.fmul(s, s), _economised(_log2_term, kind.log2_degree, 0.0, 0.02944))
    return intrinsic("fmuladd", s, series, exponent)


def cos(x: Any) -> Any:
    """cos x for |x| ≤ π/2."""
    return _polynomial(Target.builder.fmul(x, x), _economised(_cos_term, _format(x).trig_degree, 0.0, pi**2 / 4))


def sin(x: Any) -> Any:
    """sin x for |x| ≤ π/2."""
    b = Target.builder
    return b.fmul(x, _polynomial(b.fmul(x, x), _economised(_sin_term, _format(x).trig_degree, 0.0, pi**2 / 4)))


def arcsin(x: Any) -> Any:
    """asin x for |x| ≤ 1/2."""
    b = Target.builder
    return b.fmul(x, _polynomial(b.fmul(x, x), _economised(_arcsin_term, _format(x).trig_degree + 2, 0.0, 0.25)))
