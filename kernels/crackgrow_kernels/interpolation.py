"""Interpolation in a user's table, for floats, arrays and lanes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink


class Column(NamedTuple):
    """`size` numbers. `at` takes an index held as a float, which may differ from sample to sample, and an offset."""

    at: Callable[..., Real]
    size: int
    # Takes an index and a count, and gives so many numbers from there on. Up to three more may be read.
    row: Any = None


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


class Curve(NamedTuple):
    """Values at rising knots."""

    knots: Column
    values: Column

    @property
    def ends(self) -> tuple[Real, Real]:
        """The first and the last knot."""
        return self.knots.at(0.0), self.knots.at(self.knots.size - 1.0)

    def held_at(self, x: Real) -> Real:
        """Piecewise linear, with the end values beyond the ends."""
        first, last = self.ends
        return interpolate(np.where(kink(x < first), first, np.where(kink(x > last), last, x)), *self)

    def mirrored(self, thickness: Real, where: Real) -> "Curve":
        """Changes of slope, as seen from the other face. The first stays at 0; any beyond the wall go to its end."""

        def at(*place: Any) -> Real:
            own = self.knots.at(*place)
            return np.where(where & (own > 0), np.where(own < thickness, thickness - own, thickness), own)

        return Curve(Column(at, self.knots.size), self.values)


class TableSizes(NamedTuple):
    """The rates and the ratios in the growth-rate table, then the length of each of the other `Tables`."""

    rates: int = 0
    ratios: int = 0
    factors: int = 0
    along: int = 0
    peaks: int = 0
    nodes: int = 0
    pipe: int = 0
    thin_pipe: int = 0
    shapes: int = 0
    walls: tuple[tuple[str, int], ...] = ()


class Tables(NamedTuple):
    """What all samples share. The growth-rate table's ΔK has a row a rate and a column a ratio."""

    log_rates: Column
    ratios: Column
    log_delta_k: Column
    # The geometry factors against size: one, or two for each of the `shapes`, which are values of a/c.
    factors: Curve
    # The factor on the load along the weld, and its local maxima.
    along: Curve
    peaks: Curve
    # The quadrature over a Weibull load: its weights at nodes between 0 and 1.
    nodes: Curve
    # See `formulas.pipes`.
    pipe: Column
    thin_pipe: Column
    shapes: Column
    # Stresses through the wall, by name, as the change of slope at each depth.
    walls: dict[str, Curve]

    @classmethod
    def within(cls, read: Callable[[Real, int], Real], sizes: TableSizes, read_row: Any = None) -> "Tables":
        """The columns, laid end to end in one array. `read` takes an index and an offset; `read_row`, a count too."""
        read_row = read_row or (lambda index, further, count: [read(index, further + i) for i in range(count)])
        ends = [0]

        def column(size: int) -> Column:
            ends.append((start := ends[-1]) + size)
            return Column(
                lambda index, further=0: read(index, start + further),
                size,
                lambda index, count: read_row(index, start, count),
            )

        def curve(size: int) -> Curve:
            return Curve(column(size), column(size))

        law = column(sizes.rates), column(sizes.ratios), column(sizes.rates * sizes.ratios)
        factors = Curve(column(sizes.factors), column(sizes.factors * (2 * sizes.shapes or 1)))
        curves = factors, curve(sizes.along), curve(sizes.peaks), curve(sizes.nodes)
        columns = column(sizes.pipe), column(sizes.thin_pipe), column(sizes.shapes)
        return cls(*law, *curves, *columns, {name: curve(size) for name, size in sizes.walls})

    @classmethod
    def of(cls, array: Any, sizes: TableSizes) -> "Tables":
        """The same for a NumPy array."""
        return cls.within(lambda index, further: array[np.asarray(index, dtype=np.intp) + further], sizes)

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
