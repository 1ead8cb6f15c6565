"""Surface, corner and embedded cracks in a plate."""

from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real, kink
from crackgrow_kernels.formulas import assessment_diagram as diagram
from crackgrow_kernels.formulas import newman_raju, pipes, through_cracks, weight_functions
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.record import DEEPEST, IN_A_WALL, Flaw, Geometry, Range, Through, outside

_BEYOND = "beyond the range of Newman and Raju's equations"
_TOO_DEEP = f"a/t is over 1.25(a/c + 0.6) at a/c ≤ 0.2, {_BEYOND}"


def has_width(model: Any) -> bool:
    """Whether the plate is finite."""
    return "width" in model.given


def _is_closed(model: Any) -> bool:
    return model.solution == "closed"


def _width_ratio(x: Flaw) -> Real:
    return 2 * x.c / (x.p.edge - abs(x.position)) - 1 if x.model.feels_edges else 4 * x.c / x.p.width - 1


def _depth_ratio(ratio: Real, u: Real) -> Real:
    return np.minimum(u - 1.25 * (ratio + 0.6), 1 - ratio / 0.2)


FITTED_DEPTH = Range(
    "a/t is over 0.8, the end of the range of the fitted K",
    lambda x: x.a / (DEEPEST * getattr(x.p, x.model.geometry.wall)) - 1,
    lambda model: model.is_weighed,
)
CORNER_SHAPE = Range(
    "a/c is outside 0.2 to 2, the range of Newman and Raju's corner crack", lambda x: outside(x.ratio, 0.2, 2.0)
)
_SHAPE = Range(f"a/c is over 2, {_BEYOND}", lambda x: x.ratio / 2 - 1)
_WIDTH = Range(f"c/b is over 0.5, {_BEYOND}", _width_ratio, has_width)


def _surface_weights(x: Flaw, piece: Any) -> tuple[Any, Real, Real]:
    held = weight_functions.held_depth(x.u, piece.depth / x.p.thickness)
    scale = np.sqrt(np.pi * x.a / newman_raju.width_cosine(x.c, x.u, x.width))
    return weight_functions.plate(x.ratio, held), x.u, scale


def _net_section(x: Flaw, lost: Real, membrane: Real, bending: Real) -> Real:
    return diagram.surface_reference_stress(lost, membrane, abs(bending), x.model.pinned)


def _surface_reference_stress(x: Flaw, membrane: Real, bending: Real) -> Real:
    return _net_section(x, diagram.lost_to_surface_crack(x.a, x.c, x.p.thickness, x.p.width), membrane, bending)


SURFACE = Geometry(
    name="surface",
    method="K of the surface crack is by Newman and Raju.",
    needs=("thickness",),
    takes=("width",),
    loads=IN_A_WALL,
    points=("deepest", "tip"),
    surface_points=("tip",),
    tips=2,
    takes_rows=True,
    unit_k=lambda x: newman_raju.surface_crack(x.a, x.c, x.p.thickness, x.width),
    weights=_surface_weights,
    solutions=("newman-raju", "fitted"),
    reference_stress=_surface_reference_stress,
    net_section=_net_section,
    may_rotate=True,
    ranges={
        "aspect_ratio": _SHAPE,
        "width_ratio": _WIDTH,
        "depth_ratio": Range(_TOO_DEEP, lambda x: _depth_ratio(x.ratio, x.u), _is_closed),
        "fitted_depth": FITTED_DEPTH,
    },
    through=Through(
        lambda x: (np.sqrt(np.pi * x.c / newman_raju.width_cosine(x.c, 1.0, x.width)), 0.0),
        "that of a through crack in a plate",
        lambda x, membrane, bending: diagram.through_reference_stress(2 * x.c / x.p.width, membrane, abs(bending)),
    ),
)


def _corner_reference_stress(x: Flaw, membrane: Real, bending: Real) -> Real:
    """That of the surface crack which it makes with its mirror image."""
    return _net_section(x, diagram.lost_to_surface_crack(x.a, x.c, x.p.thickness, 2 * x.p.width), membrane, bending)


def _beside_edge_crack(x: Flaw, membrane: Real, bending: Real) -> Real:
    """Bending of the wall counts as the membrane stress that would collapse the whole section with it."""
    return _net_section(x, x.c / x.p.width, diagram.through_reference_stress(0.0, membrane, abs(bending)), 0.0)


CORNER = Geometry(
    name="corner",
    method="K of the corner crack is by Newman and Raju.",
    needs=("thickness",),
    takes=("width",),
    loads=("membrane", "bending"),
    points=("edge", "face"),
    surface_points=("edge", "face"),
    reach=1.0,
    reference_stress=_corner_reference_stress,
    may_rotate=True,
    unit_k=lambda x: newman_raju.corner_crack(x.a, x.c, x.p.thickness, x.width),
    ranges={"aspect_ratio": CORNER_SHAPE, "width_ratio": _WIDTH._replace(margin=lambda x: 2 * x.c / x.p.width - 1)},
    through=Through(
        lambda x: (through_cracks.edge_crack(x.c, x.width).membrane, 0.0),
        "that of an edge crack",
        _beside_edge_crack,
        takes_bending=False,
    ),
)


def _embedded(x: Flaw) -> tuple[UnitK, ...]:
    """Bending is taken as tensile at the nearer face. Where it has no solution, the stress at that edge stands in."""
    a, c, p = x.a, x.c, x.p
    across, along = (point.membrane for point in newman_raju.embedded_crack(a, c, x.centre_depth, x.width))
    if not x.model.carries("bending"):
        return UnitK(across, 0.0), UnitK(along, 0.0)
    highest = 1 - 2 * (x.centre_depth - a) / p.thickness
    bent = np.where(kink(a <= c), newman_raju.embedded_bending(a, c, x.centre_depth, p.thickness), highest * across)
    return UnitK(across, bent), UnitK(along, highest * along)


def _embedded_reference_stress(x: Flaw, membrane: Real, bending: Real) -> Real:
    """A bound: the same loss of section at the face, in a plate that is free to bend."""
    a, c, p = x.a, x.c, x.p
    lost = diagram.lost_to_surface_crack(2 * a, c, p.thickness, p.width)
    is_axial = x.model.geometry.is_pipe and not x.model.geometry.is_ring
    bulging = pipes.embedded_bulging(a, c, p.thickness, p.cracked_radius) if is_axial else 1.0
    return diagram.surface_reference_stress(lost, bulging * membrane, abs(bending), True)


EMBEDDED = Geometry(
    name="embedded",
    method="K of an embedded flaw is by Newman and Raju, as in a flat plate.",
    needs=("thickness",),
    takes=("width", "centre_depth"),
    loads=IN_A_WALL,
    points=("deepest", "tip"),
    tips=2,
    is_buried=True,
    unit_k=_embedded,
    reference_stress=_embedded_reference_stress,
    ranges={
        "aspect_ratio": _SHAPE,
        "width_ratio": _WIDTH._replace(margin=lambda x: 4 * x.c / x.width - 1),
        "depth_ratio": Range(_TOO_DEEP, lambda x: _depth_ratio(x.ratio, x.a / x.centre_depth)),
    },
    through=SURFACE.through,
)

RECORDS = SURFACE, CORNER, EMBEDDED
