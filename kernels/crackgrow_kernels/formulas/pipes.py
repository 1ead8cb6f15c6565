"""Cracks in a pipe: K of surface and through-wall cracks, and reference stresses.

t is the wall, u = a/t, and `radius` is that of the cracked surface.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real, kink
from crackgrow_kernels.formulas import weight_functions
from crackgrow_kernels.formulas.weight_functions import Deepest, Tip, roundness
from crackgrow_kernels.interpolation import between


class Grid(NamedTuple):
    """A table's file in the package's data, and the a/c and the a/t at which it has values."""

    file: str
    ratios: tuple[float, ...]
    depths: tuple[float, ...]
    has_moment: bool


AXIAL = Grid("k_axial_surface.csv", (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, 2.0), (0.0, 0.2, 0.4, 0.6, 0.8), False)
CIRCUMFERENTIAL = Grid(
    "k_circ_surface.csv", (0.0, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0), (0.0, 0.1, 0.2, 0.4, 0.6, 0.8), True
)
# A node holds, for the deepest point and then the tips: Y0 over the plate's, Y1/Y0, and Y under a moment over Y0.
NODE_SIZE = 6
# The half angles over π at which a thin pipe's through-wall crack has values.
THIN_ANGLES = tuple(i / 20 for i in range(11))
LONGEST_AXIAL, WIDEST_THROUGH, WIDEST_SURFACE = 4.6, 0.55, 0.8
# Gives so many items of a table, from an index on.
Rows = Callable[[Real, int], list[Real]]


def _cell(x: Real, nodes: list[float], piece: Real) -> tuple[Real, Real]:
    """The interval that holds `piece`, and how far along it x is. Beyond the nodes, the end holds."""
    x = np.where(piece < nodes[0], nodes[0], np.where(piece > nodes[-1], nodes[-1], x))
    found: tuple[Real, ...] = 0.0, nodes[0], 1 / (nodes[1] - nodes[0])
    for i, (low, high) in list(enumerate(pairwise(nodes)))[1:]:
        found = tuple(np.where(piece > low, *pair) for pair in zip((i, low, 1 / (high - low)), found, strict=True))
    cell, start, scale = found
    return cell, (x - start) * scale


def _place(grid: Grid, r: Real, u: Real, piece: tuple[Real, Real]) -> tuple[Real, Real, Real]:
    """Where the first of the four nodes around `piece` starts, and how far down and across them the crack is."""
    ratios, depths = grid.ratios, grid.depths
    row, down = _cell(roundness(r), list(map(roundness, ratios)), roundness(piece[0]))
    column, across = _cell(u * u, [depth**2 for depth in depths], piece[1] ** 2)
    return (row * len(depths) + column) * NODE_SIZE, down, across


def corners(grid: Grid, piece: tuple[Real, Real], table: Rows) -> list[Real]:
    """The items of the four nodes around the a/c and the a/t in `piece`. An axial crack feels no moment."""
    first, stride = _place(grid, *piece, piece)[0], len(grid.depths) * NODE_SIZE
    items = table(first, 2 * NODE_SIZE) + table(first + stride, 2 * NODE_SIZE)
    return [item if i % 3 < 2 or grid.has_moment else 0.0 for i, item in enumerate(items)]


def surface_crack(grid: Grid, r: Real, u: Real, piece: tuple[Real, Real], items: list[Real]) -> tuple[Deepest, Tip]:
    """The plate's fit times tabulated ratios, which are linear in p and u². `items` are the piece's `corners`."""
    _, down, across = _place(grid, r, u, piece)

    def ratio(item: int) -> Real:
        nodes = items[item::NODE_SIZE]
        return between(between(nodes[0], nodes[1], across), between(nodes[2], nodes[3], across), down)

    plate = weight_functions.plate(r, u)
    deepest, tip = plate[0].y0 * ratio(0), plate[1].y0 * ratio(3)
    return Deepest(deepest, deepest * ratio(1), deepest * ratio(2)), Tip(tip, tip * ratio(4), tip * ratio(5))


def axial_through(length: Real) -> Real:
    """Y of Code Case N-513 for c/√(Rm·t). Past the end of its range it rises in proportion."""
    x = np.where(kink(length > LONGEST_AXIAL), LONGEST_AXIAL, length)
    return (1 + x * (0.072449 + x * (0.64856 + x * (-0.2327 + x * (0.038154 - 0.0023487 * x))))) * length / x


def circumferential_through(angle: Real, thinness: Real) -> tuple[Real, Real]:
    """Zahoor's Y in tension and in global bending, for the half angle over π and Rm/t."""
    z = np.maximum(np.where(thinness <= 10, 0.125 * thinness - 0.25, 0.4 * thinness - 3), 0.375) ** 0.25
    low, high = angle**1.5, angle**4.24
    return 1 + z * (5.3303 * low + 18.73 * high), 1 + z * (4.5967 * low + 2.6422 * high)


def thin_circumferential_through(angle: Real, thinness: Real, table: Rows) -> list[Real]:
    """The same times a tabulated ratio, for pipes that are thinner than that formula reaches."""
    cell, fraction = _cell(angle, list(THIN_ANGLES), angle)
    kink(cell + np.floor(fraction))
    fitted, ratios = circumferential_through(angle, thinness), table(2 * cell, 4)
    return [y * between(ratios[i], ratios[i + 2], fraction) for i, y in enumerate(fitted)]


def _ligament(a: Real, c: Real, t: Real) -> Real:
    """1 - α."""
    return np.maximum(1 - a / t * c / (c + t), 1e-6)


def _bulging(c: Real, t: Real, radius: Real) -> Real:
    return np.sqrt(1 + 1.6 * c * c / (radius * t))


def axial_reference_stress(a: Real, c: Real, t: Real, radius: Real, membrane: Real, bending: Real) -> Real:
    """A surface crack, after BS 7910."""
    u = np.minimum(a / t, 1 - 1e-6)
    return 1.2 * membrane * (1 - u / _bulging(c, t, radius)) / (1 - u) + 2 * abs(bending) / (
        3 * _ligament(a, c, t) ** 2
    )


def embedded_bulging(a: Real, c: Real, t: Real, radius: Real) -> Real:
    """What the form above multiplies the membrane stress by, for a surface crack as high as an embedded flaw."""
    return axial_reference_stress(2 * a, c, t, radius, 1.0, 0.0)


def axial_reference_stress_api(a: Real, c: Real, t: Real, inner_radius: Real, membrane: Real, bending: Real) -> Real:
    """A surface crack, after API 579."""
    left, shell = _ligament(a, c, t), (1.818 * c) ** 2 / (inner_radius * a)
    bulging = np.sqrt((1.02 + 0.4411 * shell + 0.006124 * shell**2) / (1 + 0.02642 * shell + 1.533e-6 * shell**2))
    surface = 1 / (1 - np.pi / 4 * np.minimum(a / t, 1.0) * (1 - 1 / bulging))
    bent = (1 - 20 * (a / (2 * c)) ** 0.75 * (1 - left) ** 3) * bending
    return (bent + np.sqrt(bent**2 + 9 * (surface * membrane * left**2) ** 2)) / (3 * left**2)


def axial_through_reference_stress(c: Real, t: Real, inner_radius: Real, membrane: Real, bending: Real) -> Real:
    """After BS 7910, for a long pipe."""
    return 1.2 * _bulging(c, t, inner_radius) * membrane + 2 / 3 * abs(bending)


def _sine(angle: Real) -> Real:
    """Up to π, since a kernel's own sine stops at π/2."""
    return np.sin(np.minimum(angle, np.pi - angle))


def circumferential_reference_stress(a: Real, c: Real, t: Real, radius: Real, membrane: Real, bending: Real) -> Real:
    """A surface crack, after BS 7910. The membrane stress includes that of the global moment."""
    u, angle = np.minimum(a / t, 1 - 1e-6), np.minimum(c / radius, np.pi)
    net = (np.pi * (1 - u) + 2 * u * _sine(angle)) / ((1 - u) * (np.pi - u * angle))
    return membrane * net + 2 * abs(bending) / (3 * _ligament(a, c, t) ** 2)


def circumferential_through_reference_stress(angle: Real, membrane: Real, bending: Real) -> Real:
    """Collapse in tension, for a half angle. Taking the global moment's stress as tension is on the safe side."""
    angle = np.minimum(angle, np.pi)
    left = np.maximum(np.pi - angle - 2 * np.arcsin(_sine(angle) / 2), 1e-9)
    return np.pi * membrane / left + 2 / 3 * abs(bending)
