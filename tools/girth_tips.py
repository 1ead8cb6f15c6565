"""How much a pipe's curvature changes K of a long girth crack, by solid finite elements: python tools/girth_tips.py

A pipe and a wide plate get the same mesh about the crack, so the ratio of their openings just behind the front is that
of their K, and the mesh's error cancels. The crack is on the inside, under unit stress on its faces. It prints
data/k_girth_tips_fe.csv.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

WALL, INNER_RADIUS, POISSON = 1.0, 10.0, 0.3
SHAPES = [(0.1, 0.4), (0.1, 0.8), (0.2, 0.4), (0.2, 0.8)]
# The half width of the plate, and the half length of both.
FAR = 200.0
HEADER = """\
# Inner circumferential surface cracks in a pipe with t/Ri = 0.1, under uniform stress.
# K over that of the same crack in a wide plate.
# Solid finite elements, nu = 0.3, by tools/girth_tips.py. Computed for this project; no third-party licence.
a_over_c,a_over_t,deep_ratio,tip_ratio"""


def with_middles(ends: np.ndarray) -> np.ndarray:
    """The nodes of quadratic elements."""
    return np.interp(np.arange(2 * len(ends) - 1) / 2, np.arange(len(ends)), ends)


def shape_functions(dimensions: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of a quadratic element at its Gauss points: their weights, the functions, and their slopes."""
    x, weights = np.polynomial.legendre.leggauss(3)
    values, slopes = np.c_[x * (x - 1) / 2, 1 - x * x, x * (x + 1) / 2], np.c_[x - 0.5, -2 * x, x + 0.5]

    def outer(parts: list[np.ndarray]) -> np.ndarray:
        return parts[0] if len(parts) == 1 else np.kron(parts[0], outer(parts[1:]))

    axes = range(dimensions)
    gradients = [outer([slopes if i == along else values for i in axes]) for along in axes]
    return outer([weights] * dimensions), outer([values] * dimensions), np.stack(gradients, axis=-1)


def elements(numbers: np.ndarray) -> np.ndarray:
    """The nodes of each element of a grid of node numbers."""
    windows = np.lib.stride_tricks.sliding_window_view(numbers, (3,) * numbers.ndim)
    return windows[(slice(None, None, 2),) * numbers.ndim].reshape(-1, 3**numbers.ndim)


def stiffness(places: np.ndarray, nodes: np.ndarray) -> sparse.csr_array:
    """For a unit shear modulus."""
    weights, _, slopes = shape_functions(3)
    jacobians = np.einsum("eni,gnj->egij", places[nodes], slopes)
    gradients = np.einsum("gnj,egji->egni", slopes, np.linalg.inv(jacobians))
    volumes = weights * np.abs(np.linalg.det(jacobians))
    pairs = np.einsum("eg,egmi,egnj->eminj", volumes, gradients, gradients, optimize=True)
    own = 2 * POISSON / (1 - 2 * POISSON) * pairs + pairs.transpose(0, 1, 4, 3, 2)
    own += np.einsum("emknk,ij->eminj", pairs, np.eye(3))
    freedoms = (3 * nodes[..., None] + np.arange(3)).reshape(len(nodes), -1)
    rows, columns = np.broadcast_arrays(freedoms[:, :, None], freedoms[:, None, :])
    return sparse.coo_array((own.ravel(), (rows.ravel(), columns.ravel()))).tocsr()


def solve(matrix: sparse.csr_array, loads: np.ndarray, is_free: np.ndarray) -> np.ndarray:
    """The displacements."""
    lower = sparse.tril(matrix[is_free][:, is_free]).tocoo()
    bands = np.zeros((np.max(lower.row - lower.col) + 1, lower.shape[0]), order="F")
    bands[lower.row - lower.col, lower.col] = lower.data
    found = np.zeros(len(loads))
    found[is_free] = solveh_banded(bands, loads[is_free], lower=True, overwrite_ab=True)
    return found


def openings(a: float, c: float, is_pipe: bool) -> np.ndarray:
    """Just behind the deepest point and the tip, in a quarter of the body."""
    inside = c * np.cos(np.linspace(np.pi / 2, 0, 13))
    beyond = (
        c + np.r_[np.geomspace(0.01 * c, c, 6), np.geomspace(c, (np.pi * INNER_RADIUS if is_pipe else FAR) - c, 7)[1:]]
    )
    depths = np.r_[a * np.array([0, 0.12, 0.3, 0.55, 0.8, 1]), a + (WALL - a) * np.array([0.35, 1])]
    grid = map(with_middles, (np.r_[inside, beyond], depths, np.r_[0, np.geomspace(0.08, FAR, 10)]))
    x, y, z = np.meshgrid(*grid, indexing="ij")
    angle, radius, numbers = x / INNER_RADIUS, INNER_RADIUS + y, np.arange(x.size).reshape(x.shape)
    places = np.stack([radius * np.sin(angle), radius * np.cos(angle), z] if is_pipe else [x, y, z], -1).reshape(-1, 3)
    is_open = ((x / c) ** 2 + (y / a) ** 2 < 1 - 1e-9) & (z == 0)
    is_held = np.zeros((*x.shape, 3), bool)
    is_held[0, ..., 0], is_held[-1, ..., 0], is_held[..., 2] = True, is_pipe, (z == 0) & ~is_open
    is_held[0, -1, 0, 1] = True
    faces, (weights, values, slopes) = elements(numbers[..., 0]), shape_functions(2)
    areas = weights * np.abs(np.linalg.det(np.einsum("eni,gnj->egij", places[faces][..., :2], slopes)))
    loads = np.zeros(places.shape)
    np.add.at(loads[:, 2], faces, areas @ values)
    found = solve(stiffness(places, elements(numbers)), loads.ravel(), ~is_held.ravel())[2::3].reshape(x.shape)
    return np.array([found[0, is_open[0, :, 0].sum() - 1, 0], found[is_open[:, 0, 0].sum() - 2, 0, 0]])


if __name__ == "__main__":
    print(HEADER)
    for ratio, u in SHAPES:
        pipe, plate = (openings(u * WALL, u * WALL / ratio, is_pipe) for is_pipe in (True, False))
        print(f"{ratio},{u},{pipe[0] / plate[0]:.3f},{pipe[1] / plate[1]:.3f}", flush=True)
