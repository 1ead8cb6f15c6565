"""Kt of a welded joint, and Mk of a crack at its toe from the energy released. Last axes are (membrane, bending)."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import LSQUnivariateSpline
from scipy.linalg import solve_triangular
from scipy.sparse.linalg import splu

from crackgrow.array_types import Floats
from weld_toes.mesh import Joint, Mesh, mesh

_ELASTIC = np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]])
_GAUSS_POINTS, _CORNERS = np.array([[1, 1], [4, 1], [1, 4]]) / 6, np.array([[0, 0], [1, 0], [0, 1]])
_SYMMETRIC: dict[str, Any] = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


class _Uncracked(NamedTuple):
    """The solution under unit stresses. `stiffness` is that of the `free` unknowns, which `order` eliminates well."""

    elements: Floats
    stiffness: Any
    free: Any
    order: Any
    displacements: Floats


def _strain(nodes: Floats, s: float, t: float) -> tuple[Floats, Floats]:
    """The strain matrix of each element at a point of the unit triangle, and its Jacobian."""
    q = 1 - s - t
    d = np.array(
        [[1 - 4 * q, 4 * s - 1, 0, 4 * t, -4 * t, 4 * (q - s)], [1 - 4 * q, 0, 4 * t - 1, 4 * s, 4 * (q - t), -4 * s]]
    )
    (a, b), (c, e) = (d @ nodes).transpose(1, 2, 0)[..., None]
    jacobian, found = a * e - b * c, np.zeros((len(nodes), 3, 12))
    found[:, 0, ::2] = found[:, 2, 1::2] = (e * d[0] - b * d[1]) / jacobian
    found[:, 1, 1::2] = found[:, 2, ::2] = (a * d[1] - c * d[0]) / jacobian
    return found, jacobian[..., None]


def _unknowns(cells: Any) -> Any:
    return (2 * cells[..., None] + [0, 1]).reshape(len(cells), -1)


def _assemble(elements: Floats, rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    i, j = np.broadcast_arrays(rows[:, :, None], columns[:, None, :])
    kept = (i >= 0) & (j >= 0)
    return sparse.csc_matrix((elements[kept], (i[kept], j[kept])), shape)


def _solve(body: Mesh) -> _Uncracked:
    points, unknowns = body.points, _unknowns(body.cells)
    strains = (_strain(points[body.cells], *point) for point in _GAUSS_POINTS)
    elements = np.sum([b.transpose(0, 2, 1) @ (_ELASTIC @ b) * jacobian / 6 for b, jacobian in strains], axis=0)
    force = np.zeros((2 * len(points), 2))
    for sign, x in zip((-1, 1), body.ends, strict=True):
        edge = np.flatnonzero(np.abs(points[:, 0] - x) < 1e-9)
        edge = edge[np.argsort(points[edge, 1])]
        for k in range(0, len(edge) - 1, 2):
            y = points[edge[k : k + 3], 1]
            force[2 * edge[k : k + 3]] += sign * (y[2] - y[0]) / 6 * np.c_[[1, 4, 1]] * np.c_[np.ones(3), 1 + 2 * y]
    free = np.setdiff1d(np.arange(len(force)), [2 * edge[0], 2 * edge[0] + 1, 2 * edge[-1]])
    stiffness = _assemble(elements, unknowns, unknowns, (len(force), len(force)))[free][:, free]
    factors, displacements = splu(stiffness, permc_spec="MMD_AT_PLUS_A", **_SYMMETRIC), np.zeros_like(force)
    displacements[free] = factors.solve(force[free])
    return _Uncracked(elements, stiffness, free, np.argsort(factors.perm_c), displacements)


def _toe_stress(body: Mesh) -> Floats:
    """The largest principal stress at each node of the toe."""
    points, cells, displacements = body.points, body.cells, _solve(body).displacements
    stress, on_toe = np.zeros((len(points), 3, 2)), np.isin(cells, body.toe)
    for corner, place in enumerate(_CORNERS):
        own = cells[on_toe[:, corner]]
        np.add.at(stress, own[:, corner], _ELASTIC @ _strain(points[own], *place)[0] @ displacements[_unknowns(own)])
    xx, yy, xy = (stress / np.bincount(cells.ravel())[:, None, None])[body.toe].transpose(1, 0, 2)
    return (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)


def _energy(body: Mesh) -> Floats:
    """Released when the crack has reached each node of its path.

    The jumps across the path are further unknowns, in order of depth, so one factoring frees them one by one.
    """
    (points, cells, path, *_), whole = body, _solve(body)
    rank = np.full(len(points), -1)
    rank[path] = 2 * np.arange(len(path))
    for i in range(3):
        a, b = rank[cells[:, (i + 1) % 3]], rank[cells[:, (i + 2) % 3]]
        along = (a >= 0) & (b >= 0) & (np.abs(a - b) == 2)
        rank[cells[along, 3 + i]] = (a + b)[along] // 2
    rank[path[-1]] = -1
    middle = points[cells[:, :3]].mean(1)
    side = (rank[cells] >= 0).any(1) & (middle[:, 0] > np.interp(-middle[:, 1], -points[path, 1], points[path, 0]))
    elements, jumps, count = whole.elements[side], _unknowns(rank[cells[side]]), 4 * (len(path) - 1)
    coupling = _assemble(elements, _unknowns(cells[side]), jumps, (2 * len(points), count))[whole.free]
    blocks = [
        [whole.stiffness[whole.order][:, whole.order], coupling[whole.order]],
        [coupling[whole.order].T, _assemble(elements, jumps, jumps, (count, count))],
    ]
    factors = splu(sparse.bmat(blocks, "csc"), permc_spec="NATURAL", **_SYMMETRIC)
    assert (factors.perm_c[-count:] == len(whole.free) + np.arange(count)).all()
    upper = factors.U[-count:, -count:].toarray()
    z = solve_triangular(upper, coupling.T @ whole.displacements[whole.free], trans="T")
    return np.cumsum(z**2 * upper.diagonal()[:, None], axis=0)[3::4]


def _peak(joint: Joint, fineness: float) -> tuple[Floats, float]:
    """Kt, and the slope of the surface where the membrane stress peaks."""
    if not joint.radius:
        return np.full(2, np.inf), np.radians(joint.angle) / 2
    body = mesh(joint, None, fineness)
    slope, stress = np.arccos(np.minimum(1 - body.points[body.toe, 1] / joint.radius, 1)), _toe_stress(body)
    near = stress[:, 0] - 1 > 0.9 * (stress[:, 0].max() - 1)
    near |= np.abs(np.arange(len(stress)) - stress[:, 0].argmax()) <= 2
    fine = np.linspace(slope[near][0], slope[near][-1], 101)
    smooth = np.vander(fine, 4) @ np.polyfit(slope[near], stress[near], 3)
    return smooth.max(0), fine[smooth[:, 0].argmax()]


@cache
def _log_release(joint: Joint, mouth_slope: float, fineness: float, depths: tuple[float, ...]) -> Floats:
    """ln K² at these depths, to within a constant, from a spline through the energy."""
    body = mesh(joint, mouth_slope, fineness)
    length = np.cumsum(np.hypot(*np.diff(body.points[body.path], axis=0).T))
    x = np.log(length / (1 - length / 1.1))
    splines = [LSQUnivariateSpline(x, np.log(energy), x[7:-6:7], k=4) for energy in _energy(body).T]
    logs = (spline(x) + np.log(spline(x, 1) / (length * (1 - length / 1.1))) for spline in splines)
    return np.array([np.interp(np.log(depths), np.log(length), each) for each in logs]).T


def factors(joint: Joint, depths: tuple[float, ...], fineness: float = 1.25) -> Floats:
    """Kt, then Mk at each depth, of a crack that starts at the peak of the membrane stress."""
    kt, slope = _peak(joint, fineness)
    plain = _log_release(Joint("plate", 45, 0, 1), 0.0, fineness, depths)
    return np.vstack([kt, np.exp((_log_release(joint, slope, fineness, depths) - plain) / 2)])
