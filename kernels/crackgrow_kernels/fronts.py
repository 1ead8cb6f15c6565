"""K along one crack's front, before its neighbours raise it.

Each of the load's shapes is a stress through the wall, whose terms are the parameters that begin with its name. The
residual stress's begin with "residual". See `crackgrow.growth.loading.wall_stresses`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from crackgrow_kernels import edges, embedded
from crackgrow_kernels.branching import Real, fold
from crackgrow_kernels.cracks import Marks, Piece, Point, Setting
from crackgrow_kernels.embedded import on_own_face
from crackgrow_kernels.formulas import weight_functions
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.record import Flaw
from crackgrow_kernels.interpolation import Curve

if TYPE_CHECKING:
    from crackgrow_kernels.physics import Physics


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
    direct = sum(term * u**n * point.power(n) for n, term in p.powers(stress)) + p.term(stress, "moment") * point.moment
    if f"{stress}_ramp" in p:
        direct = direct + p.term(stress, "ramp") * u * point.ramp(np.minimum(p.term(stress, "ramp_at") / u, 1.0))
    if f"{stress}_table" in p:
        (depths, bends), inverse, sums = physics.tables.walls[stress], 1 / a, (piece.sums or {}).get(stress)

        def each(ramp: Callable[[Real], Real]) -> Real:
            def term(i: Any) -> Real:
                depth = depths.at(i, 1)
                return bends.at(i, 1) * ramp(np.where(depth < piece.depth, np.minimum(depth * inverse, 1.0), 1.0))

            return fold(np.add, a, depths.size - 1, term)

        ramps = point.ramps(sums, inverse) if sums else each(point.ramp)
        if sums and isinstance(point, weight_functions.Deepest):
            ramps = ramps + each(point.ramp_roots)
        direct = direct + p.term(stress, "table") * a * (ramps + bends.at(0) * point.y1)
    return UnitK(direct, p.term(stress, "bending") * (point.y0 - 2 * u * point.y1))


def _part_through(physics: "Physics", flaw: Flaw, marks: Marks, piece: Piece) -> list[Point]:
    model, p, a, toes = physics.model, physics.p, flaw.a, on_own_face(flaw, marks, piece)
    is_weighed = model.solution == "weights"
    if is_weighed or "residual_table" in p or "residual_z1" in p:
        assert model.geometry.weights
        weights, u, scale = model.geometry.weights(flaw, piece)
        residuals = [scale * _wall_factor(physics, "residual", point, a, u, piece).membrane for point in weights]
    if is_weighed:
        loads = [[_wall_factor(physics, shape, point, a, u, piece) for shape in model.shapes] for point in weights]
        return [
            Point([scale * y.under(*toe) for y in load], False, scale * point.y0, residual)
            for point, load, toe, residual in zip(weights, loads, toes, residuals, strict=False)
        ]
    plain = (physics.own_solution or flaw.model.geometry.unit_k)(flaw)
    if "residual_table" not in p and "residual_z1" not in p:
        residuals = [k.membrane * p.term("residual", "z0") for k in plain]
    loads = [[p.term(shape, term) for term in ("z0", "bending", "force")] for shape in model.shapes]
    return [
        Point([k.under(toe[0] * z0, toe[1] * bent, force) for z0, bent, force in loads], False, k.membrane, residual)
        for k, toe, residual in zip(plain, toes, residuals, strict=False)
    ]


def _through(flaw: Flaw) -> Point:
    """A tip of a crack that has broken through. Bending of the wall counts as if it were membrane stress."""
    p, (uniform, moment) = flaw.p, flaw.model.geometry.through.unit_k(flaw)
    k = [uniform * p.term(x, "through") + moment * p.term(x, "through_moment") for x in flaw.model.shapes]
    return Point(k, False, uniform, uniform * p.term("residual", "through"))


def _unless(condition: Real, usual: list[Point], other: list[Point]) -> list[Point]:
    found = []
    for pair in zip(usual, other, strict=True):
        numbers = zip(*((*point.k, point.uniform, point.residual) for point in pair), strict=True)
        *k, uniform, residual = (np.where(condition, y, x) for x, y in numbers)
        found.append(Point(k, False, uniform, residual))
    return found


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
    if not physics.model.geometry.is_ring:
        return _highest(tables.along, tables.peaks, start, start + 2 * c)
    first, turn = tables.along.knots.at(0.0), 2 * physics.working(physics.p.edge)
    start = start - turn * np.floor((start - first) / turn)
    end = start + 2 * c
    beyond = np.where(end > first + turn, _highest(tables.along, tables.peaks, first + 0 * end, end - turn), 0.0)
    return np.maximum(_highest(tables.along, tables.peaks, start, np.minimum(end, first + turn)), beyond)


def _at_surface(physics: "Physics", a: Real, c: Real, setting: Setting, piece: Piece | None) -> list[Point]:
    """Of a crack that breaks a face, or both."""
    model, marks = physics.model, setting.marks
    # In the published model, the plate's width acts only on a crack that is alone.
    flaw = physics.flaw(
        a, c, setting, np.inf if model.feels_edges else np.where(setting.alone, physics.p.width, np.inf)
    )
    if marks.through is True and not model.passes_edges:
        return [Point([0 * c] * len(model.shapes), uniform=0 * c), _through(flaw)]
    points = _part_through(physics, flaw, marks, piece or Piece(a, flaw.ratio))
    if "through" in model.marks and marks.through is not False:
        points = _unless(marks.through > 0, points, [Point([0.0] * len(model.shapes)), _through(flaw)])
    return _unless(marks.edges > 0, points, edges.at_edge(flaw, marks, points)) if model.passes_edges else points


def _load_factor(physics: "Physics", c: Real, setting: Setting) -> Real:
    return physics.p.load_scale * setting.marks.stress * along_weld(physics, c, setting.centre)


def front(physics: "Physics", a: Real, c: Real, setting: Setting, piece: Piece | None = None) -> list[Point]:
    """At the geometry's points; in a row, at both tips."""
    model, marks, physics = physics.model, setting.marks, physics.seen_by(setting.marks)
    factor = _load_factor(physics, c, setting)
    points = [] if model.geometry.is_buried else _at_surface(physics, a, c, setting, piece)
    if "centre_depth" in model.marks:
        buried = embedded.front(physics, physics.embedded_flaw(a, c, setting), marks, factor)
        points = _unless(marks.centre_depth > 0, points, buried) if points else buried
    surface = [name in model.geometry.surface_points for name in model.geometry.points]
    points = [x._replace(k=[factor * k for k in x.k], at_surface=at) for x, at in zip(points, surface, strict=True)]
    if model.many:
        points.append(points[1])
    if model.feels_edges:
        return list(map(Point.times, points, edges.width_factors_of(physics, a, c, setting)))
    return points


def judged_points(physics: "Physics", a: Real, c: Real, setting: Setting) -> list[Point]:
    """A crack that is through the wall grows by the stress on one face, and may break on the other too."""
    points = front(physics, a, c, setting)
    if not physics.model.carries("through_turn"):
        return points
    factor = np.where(setting.marks.through > 0, _load_factor(physics, c, setting), 0.0)
    turns = [factor * physics.p.term(shape, "through_turn") for shape in physics.model.shapes]
    return points + [x._replace(k=[k + x.uniform * y for k, y in zip(x.k, turns, strict=True)]) for x in points[1:]]
