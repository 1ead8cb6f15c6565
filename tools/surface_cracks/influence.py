"""The integral of 1/r³ + G over each cell.

Each kernel is integrated in closed form along a ray, from a cell's edge to infinity. What is left is minus the integral
of that over the angle which the edge subtends.
"""

import numpy as np

from surface_cracks.mesh import CHORDS, Floats, Mesh, Places

# An edge within this many of its lengths of the mirror point takes the finer rule.
_NEAR = 6.0
_COARSE, _FINE = (np.polynomial.legendre.leggauss(count) for count in (2, 16))
# So many points at a time keep the arrays in the processor's cache.
_BLOCK = 16


def _direct(start: Places, end: Places) -> Floats:
    """Of 1/r³, exactly, for an edge whose ends are measured from the point."""
    return -(1 / np.abs(start) + 1 / np.abs(end)) * np.tan(np.angle(end * start.conj()) / 2)


def _beyond(place: Places, z: Floats, poisson: float) -> Floats:
    """The integral of G·R dR from a place outward, over R². It is measured from the mirror image of a point z deep.

    With s the place's imaginary part and η = s - z its depth,
    G = -(5 - 20ν + 24ν²)/R³ + 12(1 - ν)(1 - 2ν)/(R(R + s)²) + [18zη - 12ν(1 - 2ν)s²]/R⁵.
    """
    inverse = 1 / np.sqrt(place.real**2 + place.imag**2)
    sine, ratio = place.imag * inverse, z * inverse
    angular = 12 * (1 - 2 * poisson) * ((1 - poisson) / (1 + sine) ** 2 - poisson * sine**2)
    return (angular - (5 - 20 * poisson + 24 * poisson**2) + ratio * (9 * sine - 6 * ratio)) * inverse**2 * inverse


def _mean_when_near(start: Places, edge: Places, z: Floats, poisson: float) -> Floats:
    """Of `_beyond` along an edge. A hyperbolic sine crowds Gauss's nodes toward its nearest place."""
    nearest = np.clip(-(start / edge).real, 0, 1)
    distance = np.abs(start / edge + nearest)

    def toward(end: float) -> Floats:
        reach = np.arcsinh((end - nearest) / distance)
        nodes = reach * (1 + _FINE[0][:, None]) / 2
        density = _beyond(start + edge * (nearest + distance * np.sinh(nodes)), z, poisson)
        return _FINE[1] @ (density * np.cosh(nodes)) * distance * reach / 2

    return toward(1.0) - toward(0.0)


def _mirrored(start: Places, end: Places, z: Floats, poisson: float) -> Floats:
    """Of G, for an edge whose ends are measured from the mirror point."""
    edge, z = end - start, np.broadcast_to(z, start.shape)
    mean = np.mean([_beyond(start + edge * (1 + node) / 2, z, poisson) for node in _COARSE[0]], axis=0)
    near = np.abs(start + end) < 2 * _NEAR * np.abs(edge)
    mean[near] = _mean_when_near(start[near], edge[near], z[near], poisson)
    return -(start.conj() * edge).imag * mean


def _of_cells(nodes: Places, points: Places, poisson: float | None) -> Floats:
    def of_edges(start: Places, end: Places) -> Floats:
        point = points[:, None, None]
        found = _direct(start - point, end - point)
        if poisson is None:
            return found
        return found + _mirrored(start - point.conj(), end - point.conj(), point.imag, poisson)

    arcs = of_edges(nodes[:, :-1], nodes[:, 1:]).reshape(len(points), len(nodes), -1, CHORDS).sum(axis=3)
    inward = of_edges(nodes[:-1, ::CHORDS], nodes[1:, ::CHORDS])
    # Anticlockwise: along the outer arc, in by the next ray, back along the inner arc, and out.
    return (np.diff(inward, axis=2) - np.diff(arcs, axis=1)).reshape(len(points), -1)


def influence(mesh: Mesh, points: Places, poisson: float | None) -> Floats:
    """A row for each point and a column for each cell. Without Poisson's ratio there is no free surface."""
    blocks = range(0, len(points), _BLOCK)
    return np.vstack([_of_cells(mesh.nodes, points[start : start + _BLOCK], poisson) for start in blocks])
