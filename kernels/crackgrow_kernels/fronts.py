"""K along one crack's front, before its neighbours raise it.

A load has two channels, which are named for what they carry in a plate: membrane and bending. In a model whose solution
is "weights", each stands for any stress through the wall, whose terms are the parameters that begin with "first_" or
"second_". The residual stress's begin with "residual_". See `crackgrow.growth.loads.wall_stresses`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from crackgrow_kernels.branching import Real, fold, kink
from crackgrow_kernels.cracks import Piece, Point, Setting
from crackgrow_kernels.formulas import (
    bowness_lee,
    holes,
    newman_raju,
    pipes,
    through_cracks,
    weight_functions,
    weld_toe,
    width_factors,
)
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.interpolation import Column, Curve, between
from crackgrow_kernels.model import AT_HOLES, IN_ROWS, PIPES

if TYPE_CHECKING:
    from crackgrow_kernels.physics import Physics

CHANNELS = ("first", "second")
MOST_POWERS = 9
Geometry = Callable[[Real, Real, Real, Any, Any], tuple[UnitK, ...]]


def _embedded(a: Real, c: Real, width: Real, p: Any) -> tuple[UnitK, ...]:
    """Bending is taken as tensile at the nearer face. Where it has no solution, the stress at that edge stands in."""
    across, along = (point.membrane for point in newman_raju.embedded_crack(a, c, p.centre_depth, width))
    if "bending" not in p and "first_bending" not in p:
        return UnitK(across, 0.0), UnitK(along, 0.0)
    highest = 1 - 2 * (p.centre_depth - a) / p.thickness
    bent = np.where(kink(a <= c), newman_raju.embedded_bending(a, c, p.centre_depth, p.thickness), highest * across)
    return UnitK(across, bent), UnitK(along, highest * along)


def _at_hole(a: Real, width: Real, p: Any, count: int) -> tuple[UnitK, ...]:
    """The second channel is the pin's bearing stress."""
    if "width" in p or "bending" in p:
        return (holes.through_crack(a, p.hole_radius, width, count),)
    return ((through_cracks.hole_crack if count == 1 else through_cracks.double_hole_crack)(a, p.hole_radius),)


# From a, c, the width, the parameters and the tables: K at the depth and at a tip, or at a through crack's one tip.
GEOMETRIES: dict[str, Geometry] = {
    "surface": lambda a, c, width, p, _: newman_raju.surface_crack(a, c, p.thickness, width),
    "corner": lambda a, c, width, p, _: newman_raju.corner_crack(a, c, p.thickness, width),
    "embedded": lambda a, c, width, p, _: _embedded(a, c, width, p),
    "corner-hole": lambda a, c, width, p, _: holes.corner_crack(a, c, p.thickness, p.hole_radius, width, 1),
    "double-corner-hole": lambda a, c, width, p, _: holes.corner_crack(a, c, p.thickness, p.hole_radius, width, 2),
    "centre": lambda a, c, width, p, _: (through_cracks.centre_crack(a, width),),
    "edge": lambda a, c, width, p, _: (through_cracks.edge_crack(a, width),),
    "double-edge": lambda a, c, width, p, _: (through_cracks.double_edge_crack(a, width),),
    "compact": lambda a, c, width, p, _: (through_cracks.compact_specimen(a, width, p.thickness),),
    "hole": lambda a, c, width, p, _: _at_hole(a, width, p, 1),
    "double-hole": lambda a, c, width, p, _: _at_hole(a, width, p, 2),
    "table": lambda a, c, width, p, t: (UnitK(t.factors.held_at(a) * np.sqrt(np.pi * a), 0.0),),
}


def _toe_factors(physics: "Physics", a: Real, c: Real, piece: Piece) -> list[tuple[Real, Real]]:
    """Mk for membrane and for bending stress, at the deepest point and at a tip."""
    p, weld = physics.p, physics.model.weld
    if weld == "none":
        return [(1.0, 1.0)] * 2
    if weld == "bowness-lee":
        mk = bowness_lee.factors(a / p.thickness, a / c, p.together(bowness_lee.Attachment))
        return [(mk[0], mk[1]), (mk[2], mk[3])]
    if weld == "maddox":
        deepest = weld_toe.maddox(a / p.thickness, p.length_ratio)
    else:
        deepest = weld_toe.dijkstra(a / p.thickness, p.together(weld_toe.Toe), piece.depth / p.thickness)
    return [deepest, (p.tip_mk_membrane, p.tip_mk_bending)]


def _pipe_table(p: Any, column: Column, name: str) -> Callable[[Real, int], Real]:
    """Where the pipe's proportions differ between samples, each reads between two planes of the table."""
    if f"{name}_plane" not in p:
        return column.at
    plane, following, fraction = (getattr(p, f"{name}_{key}") for key in ("plane", "following", "fraction"))
    return lambda index, item: between(column.at(index + plane, item), column.at(index + following, item), fraction)


def pipe_corners(physics: "Physics", piece: Piece) -> list[Real]:
    """See `pipes.corners`."""
    table = _pipe_table(physics.p, physics.tables.pipe, "pipe")
    return pipes.corners(physics.model.geometry, (piece.ratio, piece.depth / physics.p.thickness), table)


def _weights(physics: "Physics", a: Real, c: Real, width: Real, piece: Piece) -> tuple[Any, Real, Real]:
    """Each point's weight function; a/t; and what turns a Y into K."""
    kind, p = physics.model.geometry, physics.p
    if kind == "edge":
        return (weight_functions.edge(a / p.width, piece.depth / p.width),), a / p.width, np.sqrt(np.pi * a)
    u, piece_u = a / p.thickness, piece.depth / p.thickness
    r, held = a / c, weight_functions.held_depth(u, piece_u)
    if kind in PIPES:
        read = piece.corners
        table = (lambda _, item: read.get(item, 0.0)) if read else _pipe_table(p, physics.tables.pipe, "pipe")
        return pipes.surface_crack(kind, r, held, (piece.ratio, piece_u), table), u, np.sqrt(np.pi * a)
    return weight_functions.plate(r, held), u, np.sqrt(np.pi * a / newman_raju.width_cosine(c, u, width))


def ramp_sums(table: Curve, piece: Piece) -> list[Real]:
    """Over the knots that the piece has passed: the change of slope times each of the `RAMP_POWERS` of the depth."""
    knots = [(table.knots.at(i), table.values.at(i)) for i in range(1, table.knots.size)]
    passed = [(depth, np.where(depth < piece.depth, bend, 0.0)) for depth, bend in knots]
    return [sum(bend * depth**power for depth, bend in passed) for power in weight_functions.RAMP_POWERS]


def _wall_factor(
    physics: "Physics", stress: str, point: weight_functions.Weights, a: Real, u: Real, piece: Piece
) -> UnitK:
    """Y under one stress through the wall, with the part that is due to bending apart."""
    p = physics.p
    powers = [n for n in range(MOST_POWERS) if f"{stress}_z{n}" in p]
    direct = (
        sum(p.term(stress, f"z{n}") * u**n * point.power(n) for n in powers) + p.term(stress, "moment") * point.moment
    )
    if f"{stress}_ramp" in p:
        direct = direct + p.term(stress, "ramp") * u * point.ramp(np.minimum(p.term(stress, "ramp_at") / u, 1.0))
    if f"{stress}_table" in p:
        table, inverse = "residual" if stress == "residual" else "profile", 1 / a
        depths, bends = getattr(physics.tables, table)

        def each(ramp: Callable[[Real], Real]) -> Real:
            def term(i: Any) -> Real:
                depth = depths.at(i, 1)
                return bends.at(i, 1) * ramp(np.where(depth < piece.depth, np.minimum(depth * inverse, 1.0), 1.0))

            return fold(np.add, a, depths.size - 1, term)

        ramps = point.ramps(piece.sums[table], inverse) if piece.sums else each(point.ramp)
        if piece.sums and isinstance(point, weight_functions.Deepest):
            ramps = ramps + each(point.ramp_roots)
        direct = direct + p.term(stress, "table") * a * (ramps + bends.at(0) * point.y1)
    return UnitK(direct, p.term(stress, "bending") * (point.y0 - 2 * u * point.y1))


def _part_through(physics: "Physics", a: Real, c: Real, width: Real, piece: Piece) -> list[Point]:
    model, p, toes = physics.model, physics.p, _toe_factors(physics, a, c, piece)
    is_weighed = model.solution == "weights" and model.geometry != "embedded"
    if is_weighed or "residual_table" in p or "residual_z1" in p:
        weights, u, scale = _weights(physics, a, c, width, piece)
        residuals = [scale * _wall_factor(physics, "residual", point, a, u, piece).membrane for point in weights]
    if is_weighed:
        loads = [[_wall_factor(physics, stress, point, a, u, piece) for stress in CHANNELS] for point in weights]
        return [
            Point(UnitK(*(scale * y.under(*toe) for y in load)), False, scale * point.y0, residual)
            for point, load, toe, residual in zip(weights, loads, toes, residuals, strict=False)
        ]
    plain = physics.geometry(a, c, width, p, physics.tables)
    if "residual_table" not in p and "residual_z1" not in p:
        residuals = [k.membrane * p.term("residual", "z0") for k in plain]
    if model.solution == "weights":
        loaded = [UnitK(*(k.under(p.term(x, "z0"), p.term(x, "bending")) for x in CHANNELS)) for k in plain]
    else:
        loaded = [k.times(*toe) for k, toe in zip(plain, toes, strict=False)]
    return [
        Point(k, False, unit.membrane, residual) for k, unit, residual in zip(loaded, plain, residuals, strict=True)
    ]


def _through(physics: "Physics", c: Real, width: Real) -> Point:
    """A tip of a crack that has broken through. Bending of the wall counts as if it were membrane stress."""
    kind, p, moment = physics.model.geometry, physics.p, 0.0
    if kind in AT_HOLES:
        uniform = holes.through_crack(c, p.hole_radius, width, AT_HOLES.index(kind) + 1).membrane
    elif kind == "corner":
        uniform = through_cracks.edge_crack(c, width).membrane
    elif kind == "surface":
        uniform = np.sqrt(np.pi * c / newman_raju.width_cosine(c, 1.0, width))
    elif kind == "pipe-axial":
        uniform = pipes.axial_through(c / np.sqrt(p.mean_radius * p.thickness)) * np.sqrt(np.pi * c)
    else:
        angle, table = c / (np.pi * p.cracked_radius), _pipe_table(p, physics.tables.thin_pipe, "thin")
        factors = pipes.thin_circumferential_through(angle, p.mean_radius / p.thickness, table)
        uniform, moment = (y * np.pi * np.sqrt(angle * p.mean_radius) for y in factors)
    k = UnitK(uniform, uniform)
    if physics.model.solution == "weights":
        k = UnitK(*(uniform * p.term(x, "through") + moment * p.term(x, "through_moment") for x in CHANNELS))
    return Point(k, False, uniform, uniform * p.term("residual", "through"))


def _unless(condition: Real, usual: Point, other: Point) -> Point:
    numbers = zip((*usual.k, usual.uniform, usual.residual), (*other.k, other.uniform, other.residual), strict=True)
    membrane, bending, uniform, residual = (np.where(condition, y, x) for x, y in numbers)
    return Point(UnitK(membrane, bending), False, uniform, residual)


def near_edges(physics: "Physics", a: Real, c: Real, setting: Setting) -> list[Real]:
    """The width factors of the complete model, at the deepest point and the two tips."""
    p, size = physics.p, c * np.sqrt(a / physics.p.thickness)
    nearer, farther = (physics.working(p.edge + sign * abs(setting.centre)) for sign in (-1, 1))
    near, far = width_factors.off_centre(size, nearer, farther)
    row, on_right = width_factors.of_row(np.maximum(setting.filled - 2 * size / p.width, 0.0)), setting.centre > 0
    return [row * far, row * np.where(on_right, far, near), row * np.where(on_right, near, far)]


def _highest(curve: Curve, peaks: Curve, start: Real, end: Real) -> Real:
    def peak(i: Any) -> Real:
        return np.where((start < peaks.knots.at(i)) & (peaks.knots.at(i) < end), peaks.values.at(i), 0.0)

    inside = fold(np.maximum, start, peaks.knots.size, peak)
    return np.maximum(np.maximum(curve.held_at(start), curve.held_at(end)), inside)


def along_weld(physics: "Physics", c: Real, centre: Real) -> Real:
    """The highest factor on the load over a crack's length."""
    tables, start = physics.tables, physics.working(centre) - c
    if not tables.along.knots.size:
        return 1.0
    if physics.model.geometry != "pipe-circumferential":
        return _highest(tables.along, tables.peaks, start, start + 2 * c)
    first, turn = tables.along.knots.at(0.0), 2 * np.pi * physics.p.cracked_radius
    start = start - turn * np.floor((start - first) / turn)
    end = start + 2 * c
    beyond = np.where(end > first + turn, _highest(tables.along, tables.peaks, first + 0 * end, end - turn), 0.0)
    return np.maximum(_highest(tables.along, tables.peaks, start, np.minimum(end, first + turn)), beyond)


def front(physics: "Physics", a: Real, c: Real, setting: Setting, piece: Piece | None = None) -> list[Point]:
    """The model's `points`."""
    model, marks = physics.model, setting.marks
    # In the published model, the plate's width acts only on a crack that is alone.
    width = np.inf if model.feels_edges else np.where(setting.alone, physics.p.width, np.inf)
    points = _part_through(physics, a, c, width, piece or Piece(a, a / c))
    if "through" in model.marks:
        ends = Point(UnitK(0.0, 0.0)), _through(physics, c, width)
        points = [_unless(marks.through > 0, *pair) for pair in zip(points, ends, strict=True)]
    # Both ends of a corner crack's front meet a free surface; neither of an embedded one's does.
    surface = (False, True) if model.geometry in IN_ROWS else (model.geometry in ("corner", *AT_HOLES),) * 2
    factor = marks.stress * along_weld(physics, c, setting.centre)
    points = [x._replace(k=x.k.times(factor, factor), at_surface=at) for x, at in zip(points, surface, strict=False)]
    if model.many:
        points.append(points[1])
    return list(map(Point.times, points, near_edges(physics, a, c, setting))) if model.feels_edges else points
