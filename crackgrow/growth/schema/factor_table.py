"""The user's own geometry factors: against one size, or against depth and shape."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crackgrow.array_types import Floats

if TYPE_CHECKING:
    from crackgrow.growth.schema.bodies import Geometry

TABLE_KEYS = ("sizes", "factors", "aspect_ratio", "deepest", "tip")
_FORMS = "a table needs sizes and factors; or sizes, aspect_ratio, deepest and tip; or a file"


class FactorTable(NamedTuple):
    """`values` is (sizes,); or, where there are shapes, (sizes, shapes, points)."""

    sizes: Floats
    shapes: Floats
    values: Floats


def _from_rows(sizes: Floats, shapes: Floats, values: Floats) -> FactorTable:
    """A row for each size and shape, in any order."""
    (own_sizes, rows), (own_shapes, columns) = (np.unique(x, return_inverse=True) for x in (sizes, shapes))
    if len(np.unique(rows * len(own_shapes) + columns)) < len(rows):
        raise ValueError("the table has two rows for one size and aspect_ratio")
    if len(own_sizes) * len(own_shapes) > len(rows):
        short = np.argmin(np.bincount(rows))
        shape = np.setdiff1d(own_shapes, shapes[rows == short])[0]
        raise ValueError(
            f"the table must be a full grid, and lacks size {own_sizes[short]:g} at aspect_ratio {shape:g}"
        )
    return FactorTable(own_sizes, own_shapes, values[np.lexsort((columns, rows))].reshape(len(own_sizes), -1, 2))


def _of_two_sizes(sizes: Floats, shapes: Floats, deepest: Floats, tip: Floats) -> FactorTable:
    if sizes.ndim == shapes.ndim == 1 and deepest.shape == tip.shape:
        if deepest.shape == (len(sizes), len(shapes)):
            return FactorTable(sizes, shapes, np.stack([deepest, tip], axis=-1))
        if deepest.shape == sizes.shape == shapes.shape and len(sizes):
            return _from_rows(sizes, shapes, np.stack([deepest, tip], axis=-1))
    raise ValueError(
        "deepest and tip must each have a list for every size, with a number for every aspect_ratio; "
        "or all four must be lists of equal length"
    )


def factor_table(geometry: "Geometry") -> FactorTable:
    """Raises ValueError if the keys make none."""
    sizes, factors, *of_shapes = (getattr(geometry, key) for key in TABLE_KEYS)
    has_shapes = [each is not None for each in of_shapes]
    if sizes is None or has_shapes != [factors is None] * 3:
        raise ValueError(_FORMS)
    if factors is None:
        found = _of_two_sizes(*map(np.asarray, (sizes, *of_shapes)))
        if min(found.values.shape) < 2 or found.shapes[0] <= 0 or np.any(np.diff(found.shapes) <= 0):
            raise ValueError("the table needs at least two sizes, and two of aspect_ratio, rising from above 0")
    elif sizes.ndim != 1 or sizes.shape != factors.shape or len(sizes) < 2:
        raise ValueError("sizes and factors must be lists of equal length, with at least two numbers")
    else:
        found = FactorTable(sizes, np.zeros(0), factors)
    if found.sizes[0] < 0 or np.any(np.diff(found.sizes) <= 0) or np.any(found.values <= 0):
        raise ValueError("sizes must rise from 0 or more, and factors must be above 0")
    return found
