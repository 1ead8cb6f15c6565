"""K of a flaw that lies under the surface. It grows about a fixed centre, and belongs to the nearer face.

There is no weight function for it. The worst stress in all that it will cover stands in for one that varies.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from crackgrow_kernels.branching import Real, fold
from crackgrow_kernels.cracks import Marks, Piece, Point
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.plates import EMBEDDED
from crackgrow_kernels.geometries.record import Flaw, worst
from crackgrow_kernels.levels import Cycles
from crackgrow_kernels.toes import toe_factors
from crackgrow_kernels.transitions import SURFACING_RATIO

if TYPE_CHECKING:
    from crackgrow_kernels.physics import Physics

# Mk of a long surface crack is a weighted mean of the toe's stress down to its depth, and so bounds the stress there.
_LONG = 0.1
# The least that closure leaves of ΔK at a free surface. An embedded flaw's tips are at none.
_MOST_CLOSURE = 0.9
# Times any ΔK, this is less than any rate.
_SLIGHT = 1e-33


def on_own_face(x: Flaw, marks: Marks, piece: Piece) -> list[tuple[Real, Real]]:
    """The `toe_factors` of a flaw, whose face may have no toe."""
    found = toe_factors(x, marks, piece)
    if x.model.weld == "none" or x.model.two_toes or "far_face" not in x.model.marks:
        return found
    return [(np.where(marks.far_face > 0, 1.0, mk[0]), np.where(marks.far_face > 0, 1.0, mk[1])) for mk in found]


def _stress(x: Flaw, name: str, depth: Real) -> Real:
    """One of the stresses through the wall, but for its `bending`. A pipe's moment counts as at the outer radius."""
    p, z = x.p, depth / x.p.thickness
    found = p.term(name, "moment") + sum(term * z**n for n, term in p.powers(name))
    if f"{name}_ramp" in p:
        found = found + p.term(name, "ramp") * np.maximum(z - p.term(name, "ramp_at"), 0.0)
    if f"{name}_table" in p:
        knots, bends = x.tables.walls[name]
        ramps = fold(np.add, depth, knots.size, lambda i: bends.at(i) * np.maximum(depth - knots.at(i), 0.0))
        found = found + p.term(name, "table") * ramps
    return found


def _depths(x: Flaw, names: tuple[str, ...]) -> list[Real]:
    """Where these stresses are looked at: over the flaw as it is, and as it will be when it surfaces."""
    if not any(f"{name}_{term}" in x.p for name in names for term in ("table", "z1")):
        return [x.centre_depth]
    reach = x.p.stop_depth if x.model.geometry.is_buried else SURFACING_RATIO * x.centre_depth
    spans = [part * size for size in (np.maximum(reach, x.a), x.a) for part in (-1.0, -0.5, 0.5, 1.0)]
    return [x.centre_depth + span for span in (0.0, *spans)]


def _worst_load(physics: "Physics", x: Flaw, point_under: Callable[[list[Real]], Point]) -> list[Real]:
    """Each shape's stress at the depth where the load is worst."""
    model = x.model
    found = [[_stress(x, shape, depth) for shape in model.shapes] for depth in _depths(x, model.shapes)]
    if len(found) > 1 and not model.states:
        highest, lowest = ([sign * worst(*(sign * each[0] for each in found))] for sign in (1, -1))
        found = [highest, lowest] if model.reverses else [highest]
    if model.carries("bending") and (model.states or model.reverses):
        # K in bending is that at the nearer edge. Bending that presses that edge shut is milder at the other.
        falls = [4 * x.a / x.p.thickness * x.p.term(shape, "bending") for shape in model.shapes]
        found += [[stress - fall for stress, fall in zip(each, falls, strict=True)] for each in found]
    if len(found) == 1:
        return found[0]
    points = list(map(point_under, found))

    def severity(point: Point, level: Cycles) -> Real:
        """Where none of them grows the flaw, that with the largest range is the worst."""
        return np.maximum(physics.growth(physics.cycle(point, level, x.a)), _SLIGHT * abs(level.swing(point.k)[0]))

    rates = physics.levels.largest(lambda level: [severity(point, level) for point in points], len(points))
    chosen, fastest = found[0], rates[0]
    for stresses, rate in zip(found[1:], rates[1:], strict=True):
        chosen = [np.where(rate > fastest, new, old) for old, new in zip(chosen, stresses, strict=True)]
        fastest = np.maximum(rate, fastest)
    return chosen


def front(physics: "Physics", x: Flaw, marks: Marks, factor: Real) -> list[Point]:
    """At the ends of the two axes. `factor` is what the caller will multiply the load by."""
    p, units = x.p, (physics.own_solution or EMBEDDED.unit_k)(x)  # type: ignore[misc]
    ligament = np.maximum(x.centre_depth - x.a, 0.5 * (1 - SURFACING_RATIO) * x.centre_depth)
    toe = on_own_face(x._replace(a=ligament, c=ligament / _LONG), marks, Piece(ligament, _LONG))[0]
    residual = worst(*(_stress(x, "residual", depth) for depth in _depths(x, ("residual",))))

    def point(k: UnitK, stresses: list[Real], scale: Real = 1.0) -> Point:
        loads = zip(stresses, (p.term(shape, "bending") for shape in x.model.shapes), strict=True)
        each = [scale * k.under(toe[0] * direct, toe[1] * bending) for direct, bending in loads]
        return Point(each, False, k.membrane, residual * k.membrane)

    stresses = _worst_load(physics, x, lambda stresses: point(units[0], stresses, factor))
    deepest, tip = (point(k, stresses) for k in units)
    return [deepest, tip.times(1 / _MOST_CLOSURE) if x.model.surface_closure else tip]
