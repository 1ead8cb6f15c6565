"""K along the fronts of cracks under a unit stress, and the factors by which two cracks raise each other's."""

import numpy as np
from scipy.interpolate import CubicSpline

from surface_cracks.influence import influence
from surface_cracks.mesh import Fineness, Floats, Mesh, semi_ellipse

POISSON = 0.3
# Parametric angles in degrees from the near tip. K falls to 0 in a thin layer at the surface, so a tip is at 1°.
STATIONS = {"near": 1, "near_3deg": 3, "near_10deg": 10, "deep": 90, "far": 179}
_TABULATED = Fineness()


def _matrix(meshes: list[Mesh], poisson: float | None) -> Floats:
    points = np.concatenate([mesh.points.ravel() for mesh in meshes])
    return np.hstack([influence(mesh, points, poisson) for mesh in meshes])


def _solved(matrix: Floats, meshes: list[Mesh], fineness: Fineness) -> Floats:
    """E' is 1. The opening over its square-root shape is extrapolated to the front from the outer two rings."""
    scale, step = 1 / matrix.diagonal(), fineness.step
    openings = np.linalg.solve(matrix * scale[:, None], -8 * np.pi * scale).reshape(len(meshes), fineness.rings, -1)
    outer, inner = (openings[:, ring - 1] / np.sin(ring * step) for ring in (1, 2))
    at_front = outer + (outer - inner) * (1 - np.cos(step)) / (np.cos(step) - np.cos(2 * step))
    return at_front * np.sinc(step / (2 * np.pi)) / 4 * np.sqrt(np.pi / np.array([mesh.reaches for mesh in meshes]))


def stress_intensity(meshes: list[Mesh], fineness: Fineness, poisson: float | None = POISSON) -> Floats:
    """A row for each mesh, with K at the middle of each column. It converges at first order in the fineness."""
    return _solved(_matrix(meshes, poisson), meshes, fineness)


def pair_factors(
    first: tuple[float, float],
    second: tuple[float, float],
    gap: float,
    fineness: Fineness = _TABULATED,
    poisson: float = POISSON,
) -> Floats:
    """For two cracks, each a depth and a half length: a row for each, with its factor at each of `STATIONS`.

    A factor is K with the neighbour over K alone on the same mesh, so most of the mesh's error cancels.
    """
    meshes = [semi_ellipse(a, c, side * (c + gap / 2), fineness) for side, (a, c) in ((-1, first), (1, second))]
    matrix, cells = _matrix(meshes, poisson), meshes[0].points.size
    blocks = matrix[:cells, :cells], matrix[cells:, cells:]
    alone = np.vstack([_solved(block, [mesh], fineness) for block, mesh in zip(blocks, meshes, strict=True)])
    left, right = _solved(matrix, meshes, fineness) / alone
    return CubicSpline(np.degrees(meshes[0].angles), [left, right[::-1]], axis=1)(list(STATIONS.values()))
