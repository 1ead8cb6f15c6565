"""What the sides of a plate do to the cracks of a row, in the complete model."""

from typing import TYPE_CHECKING

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Marks, Point, Setting
from crackgrow_kernels.formulas import newman_raju, through_cracks, width_factors
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.record import Flaw

if TYPE_CHECKING:
    from crackgrow_kernels.physics import Physics


def width_factors_of(physics: "Physics", a: Real, c: Real, setting: Setting) -> list[Real]:
    """At the deepest point and the two tips. An embedded or a corner crack has its own, and takes only the row's."""
    p, marks, model = physics.p, setting.marks, physics.model
    size = c * np.sqrt(physics.height(a, marks) / p.thickness)
    nearer, farther = (physics.working(p.edge + sign * abs(setting.centre)) for sign in (-1, 1))
    near, far = width_factors.off_centre(size, nearer, farther)
    if model.buries or model.passes_edges:
        near, far = (np.where(marks.centre_depth + marks.edges > 0, 1.0, x) for x in (near, far))
    row, on_right = width_factors.of_row(np.maximum(setting.filled - 2 * size / p.width, 0.0)), setting.centre > 0
    tips = row * np.where(on_right, far, near), row * np.where(on_right, near, far)
    if model.passes_edges:
        tips = np.where(marks.left_edge > 0, 0.0, tips[0]), np.where(marks.right_edge > 0, 0.0, tips[1])
    return [row * far, *tips]


def _corner(x: Flaw, marks: Marks) -> list[UnitK]:
    """The corner crack's width factor runs away beyond its range, so K is held to that of a crack across the width."""
    t, width = x.p.thickness, x.p.width
    wide, own = (newman_raju.corner_crack(x.a, x.c, t, each) for each in (np.inf, width))
    across = through_cracks.edge_crack(x.a, t)
    held = np.minimum(np.maximum(across.membrane, wide[0].membrane) / own[0].membrane, 1.0)
    deepest, tip = (UnitK(held * k.membrane, held * k.bending) for k in own)
    return [UnitK(*(np.where(marks.edges > 1, *pair) for pair in zip(across[:2], deepest[:2], strict=True))), tip]


def at_edge(x: Flaw, marks: Marks, points: list[Point]) -> list[Point]:
    """A corner crack's points, from those of the surface crack that it makes with its mirror image."""
    found, plain = [], newman_raju.surface_crack(x.a, x.c, x.p.thickness, np.inf)
    for point, corner, surface in zip(points, _corner(x, marks), plain, strict=True):
        ratio = corner.membrane / surface.membrane
        bent = corner.bending - ratio * surface.bending
        if "through" in x.model.marks:
            edge_crack = through_cracks.edge_crack(x.c, x.p.width).membrane / np.sqrt(np.pi * x.c)
            ratio, bent = np.where(marks.through > 0, edge_crack, ratio), np.where(marks.through > 0, 0.0, bent)
        point = point.times(ratio)
        k = [k + bent * x.p.term(shape, "bending") for k, shape in zip(point.k, x.model.shapes, strict=True)]
        found.append(point._replace(k=k))
    return found
