"""Cuts a semi-ellipse into cells, between rays that run from the surface to the front."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Places = NDArray[np.complex128]
# A cell's curved edge is this many chords. It is odd, so that one of them is in the middle.
CHORDS = 3


class Fineness(NamedTuple):
    """`grading`, from 0 to under 1, crowds the columns toward the surface, where K changes fastest."""

    rings: int = 16
    columns: int = 45
    grading: float = 0.95

    @property
    def step(self) -> float:
        """δ. Rings lie at equal steps of the arc cosine of their part of a ray, which suits a square-root opening."""
        return np.pi / (2 * self.rings + 1)


class Mesh(NamedTuple):
    """Rings run from the front inward, and columns from the right tip to the left."""

    # (rings + 1, columns × CHORDS + 1): the ends of the chords.
    nodes: Places
    # (rings, columns): where each cell's equation is met.
    points: Places
    # For each column: its parametric angle, and its ray's length along the front's normal.
    angles: Floats
    reaches: Floats

    def turned(self, centre: float) -> "Mesh":
        """The other half of a whole ellipse."""
        return self._replace(nodes=2 * centre - self.nodes, points=2 * centre - self.points)


def semi_ellipse(depth: float, half_length: float, centre: float, fineness: Fineness) -> Mesh:
    """The rays of a long crack are normal to its front, and those of a deep one meet at its centre."""

    def angles_at(columns: Floats) -> Floats:
        u = np.pi * columns / fineness.columns
        return u - fineness.grading / 2 * np.sin(2 * u)

    def front_at(angles: Floats) -> Places:
        return half_length * np.cos(angles) + 1j * depth * np.sin(angles)

    corners = angles_at(np.linspace(0, fineness.columns, fineness.columns * CHORDS + 1))
    middles = angles_at(np.arange(0.5, fineness.columns))
    front, feet = front_at(corners), max(half_length - depth**2 / half_length, 0.0) * np.cos(corners)

    # A column's points lie on the ray through its middle chord, at the place nearest to the true front's middle.
    start = np.arange(fineness.columns) * CHORDS + CHORDS // 2
    chord = front[start + 1] - front[start]
    along = ((front_at(middles) - front[start]) / chord).real
    foot = feet[start] + along * (feet[start + 1] - feet[start])
    ray = front[start] + along * chord - foot

    rings = np.arange(1, fineness.rings + 1)[:, None]
    cuts = np.vstack([np.cos((rings - 0.5) * fineness.step), [0.0]])
    return Mesh(
        nodes=centre + feet + cuts * (front - feet),
        points=centre + foot + np.cos(rings * fineness.step) * ray,
        angles=middles,
        reaches=(ray.conj() * chord).imag / np.abs(chord),
    )
