"""Interpolation in a user's table, for floats, arrays and lanes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink


class Column(NamedTuple):
    """`size` numbers. `at` takes an index held as a float, which may differ from sample to sample."""

    at: Callable[[Real], Real]
    size: int


def locate(x: Real, knots: Column) -> tuple[Real, Real]:
    """The segment of rising knots that holds x, and how far along it x is. The end segments extend outward."""
    last = knots.size - 2
    segment: Real = 0.0
    for power in reversed(range(last.bit_length())):
        trial = np.minimum(segment + 2.0**power, float(last))
        segment = np.where(knots.at(trial) <= x, trial, segment)
    low, high = knots.at(kink(segment)), knots.at(segment + 1)
    return segment, (x - low) / (high - low)


def next_knot(x: Real, knots: Column) -> Real:
    """The first knot above x, or inf."""
    segment = locate(x, knots)[0]
    low, high = knots.at(segment), knots.at(segment + 1)
    return np.where(x < low, low, np.where(x < high, high, np.inf))


def between(low: Real, high: Real, fraction: Real) -> Real:
    """The point that lies `fraction` of the way from low to high."""
    return low + fraction * (high - low)


def interpolate(x: Real, knots: Column, values: Column) -> Real:
    """Piecewise linear."""
    segment, fraction = locate(x, knots)
    return between(values.at(segment), values.at(segment + 1), fraction)


class Tables(NamedTuple):
    """The growth-rate table, whose ΔK has a row a rate and a column a ratio, and the geometry-factor table."""

    log_rates: Column
    ratios: Column
    log_delta_k: Column
    sizes: Column
    factors: Column

    @classmethod
    def within(cls, at: Callable[[Real], Real], rates: int, ratios: int, sizes: int) -> "Tables":
        """The five columns, laid end to end in one array that `at` reads."""

        def column(start: int, size: int) -> Column:
            return Column(lambda index: at(index + start), size)

        lengths = (rates, ratios, rates * ratios, sizes, sizes)
        return cls(*(column(sum(lengths[:i]), size) for i, size in enumerate(lengths)))

    def log_delta_k_at(self, ratio: Real) -> Column:
        """ln ΔK for each rate at one stress ratio. Beyond the table's ratios the nearest column holds."""
        at, count = self.log_delta_k.at, self.ratios.size
        if count == 1:
            return self.log_delta_k
        column, fraction = locate(ratio, self.ratios)
        fraction = np.minimum(np.maximum(fraction, 0.0), 1.0)
        return Column(
            lambda row: between(at(row * count + column), at(row * count + column + 1), fraction), self.log_rates.size
        )


def cubic_weights(x: Real) -> list[Real]:
    """Lagrange's weights at x on four values that stand at -1, 0, 1 and 2."""
    inner, outer = x * (x - 1), (x + 1) * (x - 2)
    return [inner * (2 - x) * (1 / 6), outer * (x - 1) * 0.5, outer * x * -0.5, inner * (x + 1) * (1 / 6)]
