"""Elementary functions on raw vectors, as polynomials good to about 1e-12. No vector maths library is needed."""

from collections.abc import Callable
from functools import cache
from math import factorial, log, pi
from typing import Any

from crackgrow_kernels.simd.emit import INT64, Target, constant, intrinsic, vector

_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
# Adding this rounds to an integer and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52


@cache
def _economised(term: Callable[[int], float], degree: int, low: float, high: float) -> list[float]:
    """A Taylor series cut to `degree` through its Chebyshev form, which is close to the best fit on the range."""
    from numpy.polynomial import Chebyshev, Polynomial

    series = Polynomial([term(k) for k in range(degree + 8)])
    return (
        series.convert(kind=Chebyshev, domain=[low, high]).truncate(degree + 1).convert(kind=Polynomial).coef.tolist()
    )


def polynomial(x: Any, coefficients: list[float]) -> Any:
    """Lowest power first. Estrin's scheme: its chain of dependent operations is shorter than Horner's."""
    terms = [constant(c) for c in coefficients]
    while len(terms) > 1:
        pairs = [terms[i : i + 2] for i in range(0, len(terms), 2)]
        terms = [intrinsic("fmuladd", pair[1], x, pair[0]) if len(pair) == 2 else pair[0] for pair in pairs]
        x = Target.builder.fmul(x, x)
    return terms[0]


def _exp2_term(k: int) -> float:
    return log(2) ** k / factorial(k)


def _log2_term(k: int) -> float:
    return 2 / log(2) / (2 * k + 1)


def _cos_term(k: int) -> float:
    return (-1) ** k / factorial(2 * k)


def _sin_term(k: int) -> float:
    return (-1) ** k / factorial(2 * k + 1)


def exp2(x: Any) -> Any:
    """2^x, saturating at 2^±1000. NaN stays NaN."""
    b = Target.builder
    x = b.select(b.fcmp_ordered(">", constant(-1000.0), x), constant(-1000.0), x)
    x = b.select(b.fcmp_ordered("<", constant(1000.0), x), constant(1000.0), x)
    rounded = b.fadd(x, constant(_ROUNDER + _EXPONENT_BIAS))
    fraction = b.fsub(x, b.fsub(rounded, constant(_ROUNDER + _EXPONENT_BIAS)))
    power = b.bitcast(b.shl(b.bitcast(rounded, vector(INT64)), constant(_MANTISSA_BITS, INT64)), vector())
    return b.fmul(polynomial(fraction, _economised(_exp2_term, 8, -0.5, 0.5)), power)


def log2(x: Any) -> Any:
    """log2 x for x > 0; about -1023 at 0; NaN for inf and NaN. Callers never use it below 0."""
    b = Target.builder
    shift = constant(_MANTISSA_BITS, INT64)
    bits = b.bitcast(x, vector(INT64))
    # Unsigned shifts and a bit trick for the conversion: AVX2 has neither the signed shift nor int64 to double.
    biased = b.lshr(b.add(bits, constant((_EXPONENT_BIAS << _MANTISSA_BITS) - _SQRT_HALF_BITS, INT64)), shift)
    scaled = b.add(b.sub(bits, b.shl(biased, shift)), constant(_EXPONENT_BIAS << _MANTISSA_BITS, INT64))
    mantissa = b.bitcast(scaled, vector())
    exponent = b.bitcast(b.or_(biased, b.bitcast(constant(2.0**52), vector(INT64))), vector())
    exponent = intrinsic("fmuladd", x, constant(0.0), b.fsub(exponent, constant(2.0**52 + _EXPONENT_BIAS)))
    s = b.fdiv(b.fsub(mantissa, constant(1.0)), b.fadd(mantissa, constant(1.0)))
    return intrinsic("fmuladd", s, polynomial(b.fmul(s, s), _economised(_log2_term, 4, 0.0, 0.02944)), exponent)


def cos(x: Any) -> Any:
    """cos x for |x| ≤ π/2."""
    return polynomial(Target.builder.fmul(x, x), _economised(_cos_term, 6, 0.0, pi**2 / 4))


def sin(x: Any) -> Any:
    """sin x for |x| ≤ π/2."""
    b = Target.builder
    return b.fmul(x, polynomial(b.fmul(x, x), _economised(_sin_term, 6, 0.0, pi**2 / 4)))
