"""Fits one cell of a table of the mean rate, from each level's rate at the cell's nodes.

No matrix product is used, since its rounding depends on the library's threads.
"""

from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow_kernels.stepping.table_layout import NOTHING, powers

# No node may err by more than this many times the root mean square that is allowed.
_WORST = 4.0
# Nodes lie just inside a cell, so that a jump on its side belongs to the next.
_INSIDE = 1 - 1e-7
# What a cell's edges count for in choosing an axis, beside its lines.
_EDGES = 0.1


def _terms(nodes: Floats, exponents: Any) -> Floats:
    return np.prod(nodes[:, None] ** np.array(exponents).reshape(len(exponents), -1), axis=2)


def _orthonormal(columns: Floats) -> tuple[Floats, Floats]:
    """By Gram and Schmidt: rows that span the columns, and the combination of columns that gives each."""
    rows, mixes = columns.T.copy(), np.eye(columns.shape[1])
    for i in range(len(rows)):
        norm = np.sqrt(np.square(rows[i]).sum())
        rows[i], mixes[i] = rows[i] / norm, mixes[i] / norm
        along = np.einsum("jn,n->j", rows[i + 1 :], rows[i])[:, None]
        rows[i + 1 :] -= along * rows[i]
        mixes[i + 1 :] -= along * mixes[i]
    return rows, mixes


def _scattered(count: int, axes: int) -> Floats:
    """Evenly, by the multiples of irrational steps."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (axes + 1))
    return 2 * ((0.5 + np.arange(1, count + 1)[:, None] * root ** -np.arange(1.0, axes + 1)) % 1) - 1


class Fit(NamedTuple):
    """A polynomial for log2 of the rate of all but the listed levels."""

    coefficients: Floats
    listed: list[int]
    # At each node, over the whole rate there; and their root mean square, as it would be between the nodes.
    errors: Floats
    error: float


class Stencil:
    """A cell's nodes, from -1 to 1: a line along each axis, the corners, and others scattered between."""

    def __init__(self, axes: int, degree: int, count: int) -> None:
        line = np.cos(np.pi * (np.arange(degree + 4) + 0.5) / (degree + 4))
        lines = np.where(np.eye(axes, dtype=bool)[:, None], line[:, None], 0.2 * _scattered(axes, axes)[:, None])
        fixed = np.vstack([*lines, _INSIDE * np.array(list(product((-1.0, 1.0), repeat=axes)))])
        self.nodes = np.vstack([fixed, _scattered(count - len(fixed), axes)])
        self._basis, self._mixes = _orthonormal(_terms(self.nodes, powers(axes, degree)))
        self._on_lines = np.arange(axes * len(line)).reshape(axes, len(line))
        self._off_line = _orthonormal(line[:, None] ** np.arange(len(line)))[0][degree + 1 :]
        self._corners = np.arange(axes * len(line), len(fixed)).reshape((2,) * axes)
        # A fit errs less at its own nodes than between them.
        self._hidden = (count + len(self._basis)) / (count - len(self._basis)) / count

    def _along(self, values: Floats) -> Floats:
        return np.einsum("kn,n->k", self._basis, values)

    def _residual(self, values: Floats) -> Floats:
        return values - np.einsum("k,kn->n", self._along(values), self._basis)

    def fit(self, smooth: Floats, total: Floats, listed: list[int]) -> Fit:
        """Of the rate that is left beside the listed levels'."""
        if not smooth.any():
            return Fit(np.r_[NOTHING, np.zeros(len(self._basis) - 1)], listed, np.zeros(len(smooth)), 0.0)
        logs = np.log2(np.maximum(smooth, 1e-300) if smooth.all() else smooth + 1e-3 * smooth.max())
        along = self._along(logs)
        errors = (smooth - np.exp2(np.einsum("k,kn->n", along, self._basis))) / total
        error = max(np.sqrt(np.square(errors).sum() * self._hidden), np.abs(errors).max() / _WORST)
        return Fit(np.einsum("k,kj->j", along, self._mixes), listed, errors, error if error < np.inf else np.inf)

    def worst_axis(self, total: Floats) -> int:
        """That along which the rate is least like a polynomial."""
        logs = np.log2(total if total.all() else total + 1e-3 * total.max())
        on_lines = np.square(np.einsum("kn,an->ak", self._off_line, logs[self._on_lines])).mean(axis=1)
        # A bend that only cuts a corner shows along the edges. It is likelier where the rate changes more.
        misses, changes = (
            np.array([np.abs(np.diff(x[self._corners], axis=i)).max() for i in range(len(on_lines))])
            for x in (self._residual(logs), logs)
        )
        return int(np.argmax(on_lines + _EDGES * misses**2 * changes / max(changes.max(), 1e-300)))

    def with_list(self, rates: Floats, fit: Fit, longest: int, tolerance: float) -> Fit:
        """Lists the levels whose rates are most like the fit's errors, until those are small. `rates` is used up."""
        total = smooth = rates.sum(axis=0)
        while fit.error > tolerance and len(fit.listed) < longest:
            if smooth.all():
                # What is smooth in a level's part of the rate is at right angles to these errors.
                fitted = smooth - fit.errors * total
                scores = np.abs(np.einsum("ln,n->l", rates, self._residual(fit.errors) / fitted))
            else:
                scores = rates.max(axis=1)
            more = min(max(len(fit.listed) // 2, 1), longest - len(fit.listed), int(np.count_nonzero(scores)))
            if not more:
                break
            chosen = np.argsort(-scores, kind="stable")[:more] if more > 1 else scores.argmax()[None]
            rates[chosen] = 0.0
            smooth = rates.sum(axis=0)
            fit = self.fit(smooth, total, fit.listed + chosen.tolist())
        return fit


stencil = cache(Stencil)
