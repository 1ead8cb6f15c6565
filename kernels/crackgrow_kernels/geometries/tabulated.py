"""The case's own geometry factors, for a crack with one size or with two. A life ends where the table does."""

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.plates import SURFACE
from crackgrow_kernels.geometries.record import Flaw, Geometry, outside, worst
from crackgrow_kernels.geometries.through_cracks import edge_reference_stress
from crackgrow_kernels.interpolation import between, locate

# A crack may keep the table's first or last shape, in spite of rounding.
_SHAPE_SLACK = 1e-6


def _of_two_sizes(x: Flaw) -> tuple[UnitK, ...]:
    """Straight in a and in a/c. The values are by depth, then by shape, then by point."""
    (sizes, values), shapes = x.tables.factors, x.tables.shapes
    (row, down), (column, across) = locate(x.a, sizes), locate(x.ratio, shapes)
    first, stride = 2 * (row * shapes.size + column), 2 * shapes.size

    def factor(point: int) -> Real:
        low, high = (between(values.at(first, at), values.at(first, at + 2), across) for at in (point, point + stride))
        return between(low, high, down)

    return tuple(UnitK(factor(point) * np.sqrt(np.pi * x.a), 0.0) for point in (0, 1))


def margin_to_end(x: Flaw) -> Real:
    """To the table's last size, and to its first and last shapes."""
    shapes, found = x.tables.shapes, x.a / x.tables.factors.ends[1] - 1
    if not shapes.size:
        return found
    return worst(found, outside(x.ratio, shapes.at(0.0), shapes.at(shapes.size - 1.0)) - _SHAPE_SLACK)


ONE_SIZE = Geometry(
    name="table",
    method="K is from the case's table of factors.",
    reach=1.0,
    is_tabulated=True,
    unit_k=lambda x: (UnitK(x.tables.factors.held_at(x.a) * np.sqrt(np.pi * x.a), 0.0),),
    # Nothing says where the crack lies in the width, and an edge is the worst place.
    reference_stress=edge_reference_stress,
    may_rotate=True,
)
TWO_SIZES = Geometry(
    name="table",
    method="K at the deepest point and at the tips is from the case's table of factors, straight in a and in a/c.",
    points=SURFACE.points,
    surface_points=SURFACE.surface_points,
    tips=2,
    is_tabulated=True,
    unit_k=_of_two_sizes,
    reference_stress=SURFACE.reference_stress,
    may_rotate=True,
)

RECORDS = (ONE_SIZE,)
