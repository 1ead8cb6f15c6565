"""Fits the constants of `crackgrow_kernels.formulas.rounded_toe` to the table of finite elements."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from crackgrow.array_types import Floats
from crackgrow_kernels.formulas import rounded_toe

JOINTS, LOADS = ("t-joint", "cruciform", "butt"), ("membrane", "bending")
SIZES = ("toe_angle", "radius_ratio", "length_ratio")
# Of the logarithms of B, A and D.
_START = (-2.5, -2.5, 2.0)


class Points(NamedTuple):
    """Every value of one joint under one load. Kt stands at u = 0, and Mk is floored at 1."""

    angle: Floats
    radius: Floats
    length: Floats
    u: Floats
    mk: Floats


def depths(row: dict[str, str]) -> dict[str, float]:
    """The a/t of each column of factors."""
    return {"kt": 0.0} | {name: float(name.removeprefix("mk_")) for name in row if name.startswith("mk_")}


def points(rows: list[dict[str, str]], joint: str, load: str) -> Points:
    """Of the table's rows. A sharp toe has no Kt."""
    own = (row for row in rows if (row["joint"], row["load"]) == (joint, load))
    cells = np.array([(*map(row.get, SIZES), u, row[name]) for row in own for name, u in depths(row).items()], float)
    found = Points(*cells[np.isfinite(cells[:, -1])].T)
    return found._replace(mk=np.maximum(found.mk, 1))


def errors(constants: rounded_toe.Constants, at: Points) -> Floats:
    """The logarithm of the closed form over the table."""
    toe = rounded_toe.toe((constants, constants), at.angle, at.radius, at.length)
    return np.log(rounded_toe.factors(at.u, toe)[0] / at.mk)


def fit(at: Points) -> list[list[float]]:
    """The constants by least squares, to three places."""
    splits = np.cumsum([len(terms) for terms in rounded_toe.TERMS[:-1]])
    start = [0.0 if term else first for first, terms in zip(_START, rounded_toe.TERMS, strict=True) for term in terms]
    found = least_squares(lambda x: errors([part.tolist() for part in np.split(x, splits)], at), start, method="lm").x
    return [part.tolist() for part in np.split(found.round(3) + 0.0, splits)]
