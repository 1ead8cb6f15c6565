"""How near a crack is to each stop and to the end of each formula's range.

A margin is negative inside the limit, reaches 0 at it, and is about a relative distance, so that roots can be found.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas import assessment_diagram
from crackgrow_kernels.levels import Level, OneLevel
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.physics import Crack, Physics, Point

# A range includes its own end: a/c = 2 is not flagged.
INCLUSIVE = 1e-9
# A law's rate is infinite at its own toughness, and a tip whose K falls as it grows can race on just short of it.
NEARLY_CRITICAL = 0.999


def _worst(*margins: Real) -> Real:
    return reduce(np.maximum, margins)


def _past(value: Real, limit: Real) -> Real:
    """Exactly 0 at the limit, even where the division is done by a reciprocal."""
    return (value - limit) / limit


def _outside(value: Real, low: Real, high: Real) -> Real:
    return _worst(1 - value / low, value / high - 1)


def shape_ranges(geometry: str, a: Real, c: Real, p: Parameters, tables: Any) -> dict[str, Real]:
    """The margins that depend on a crack's size and shape alone."""
    if geometry == "compact":
        return {"depth_ratio": 1 - a / (0.2 * p.width)}
    if geometry == "table":
        sizes = tables.sizes
        return {"geometry_table": _outside(a, sizes.at(0.0), sizes.at(sizes.size - 1.0))}
    if geometry == "corner":
        return {"aspect_ratio": _outside(a / c, 0.2, 2.0), "width_ratio": 2 * c / p.width - 1}
    if geometry not in ("surface", "embedded"):
        return {}
    r, u = a / c, a / (p.thickness if geometry == "surface" else p.centre_depth)
    return {
        "aspect_ratio": r / 2 - 1,
        "width_ratio": 4 * c / p.width - 1,
        "depth_ratio": np.minimum(u - 1.25 * (r + 0.6), 1 - r / 0.2),
        "weld_range": _worst(_outside(u, 0.005, 0.9), _outside(r, 0.1, 1.0)),
    }


def _over_peaks(
    physics: Physics, now: Level | None, measure: Callable[[Real, Real], list[Real]], outputs: int
) -> list[Real]:
    """The largest values of a measure of the peak membrane and bending stress."""
    if now is None and physics.model.loading in ("constant", "weibull"):
        return measure(physics.p.peak_membrane, physics.p.peak_bending)
    levels = physics.levels if now is None else OneLevel(now)
    return levels.largest(lambda x: measure(x.membrane / (1 - x.ratio), x.bending / (1 - x.ratio)), outputs)


def _assessment(physics: Physics, crack: Crack, front: list[Point], alone: Real, now: Level | None) -> dict[str, Real]:
    p, a, c = physics.p, crack.depth, crack.half_length
    curve = p.together(assessment_diagram.Diagram)
    plain = physics.plain_k(a, c, alone) if "secondary_stress" in p else ()

    def measure(membrane: Real, bending: Real) -> list[Real]:
        if physics.model.geometry == "centre":
            stress = assessment_diagram.centre_reference_stress(a, p.width, membrane)
        else:
            pinned = physics.model.pinned
            stress = assessment_diagram.surface_reference_stress(a, c, p.thickness, p.width, membrane, bending, pinned)
        lr = stress / p.yield_strength
        ratios, worst_chi = [], 0.0
        for i, point in enumerate(front):
            primary = np.maximum(point.k.under(membrane, bending), 0.0)
            ratios.append(primary / p.fad_toughness)
            if plain:
                secondary = plain[i].membrane * p.secondary_stress
                chi = secondary * lr / np.maximum(primary, 1e-30)
                ratios[i] = ratios[i] + secondary / p.fad_toughness + assessment_diagram.plasticity_term(chi, lr)
                worst_chi = np.maximum(chi, worst_chi)
        return [
            _worst(_worst(*ratios) - assessment_diagram.allowed_kr(lr, curve), lr / curve.fad_cut_off - 1),
            worst_chi / 4 - 1,
        ]

    return dict(zip(("fad", "secondary_stress"), _over_peaks(physics, now, measure, 2), strict=True))


def _law_table(physics: Physics, depth: Real, front: list[Point], now: Level | None) -> dict[str, Real]:
    def measure(level: Level) -> list[Real]:
        knots = physics.tables.log_delta_k_at(level.ratio)
        least, most = np.exp(knots.at(0.0)), np.exp(knots.at(knots.size - 1.0))
        ranges = [physics.cycle(point, level, depth).delta_k for point in front]
        # A Weibull load has cycles of every size down to 0; any cycle under the threshold never reads the table.
        smallest = [0.0] if physics.model.loading == "weibull" else [np.where(k > 0, k, least) for k in ranges]
        below = _worst(*(1 - np.maximum(k, physics.p.threshold) / least for k in smallest))
        return [below, _worst(*ranges) / most - 1]

    levels = physics.levels if now is None else OneLevel(now)
    return dict(zip(("below_law_table", "above_law_table"), levels.largest(measure, 2), strict=True))


def margins(physics: Physics, crack: Crack, alone: Real, cycles: Real, now: Level | None = None) -> dict[str, Real]:
    """One margin for each of the model's stops and ranges. Loads are the spectrum's worst, or the cycle `now`.

    K is taken without interaction: that is infinite wherever two tips meet, and what breaks there is the ligament.
    """
    model, p, a, c = physics.model, physics.p, crack.depth, crack.half_length
    found = shape_ranges(model.geometry, physics.working(a), physics.working(c), p, physics.tables)
    if "depth" in model.stops:
        found["depth"] = _past(a, p.stop_depth)
    if "length" in model.stops:
        found["length"] = _past(c, p.stop_length)
    if "edge" in model.stops:
        found["edge"] = _past(np.maximum(crack.right, -crack.left), p.edge)
    if "cycle_limit" in model.stops:
        found["cycle_limit"] = _past(cycles, p.cycle_limit)
    if model.toughness_stops or model.law == "table":
        crack = Crack(*map(physics.working, (a, -c, c)))
        a, c = crack.depth, crack.right
        front = physics.front(a, c, alone)
        if "fracture" in model.stops:
            (k_max,) = _over_peaks(physics, now, lambda m, b: [_worst(*(point.k.under(m, b) for point in front))], 1)
            found["fracture"] = k_max / np.minimum(p.toughness, NEARLY_CRITICAL * p.critical_k) - 1
        if "fad" in model.stops:
            found |= _assessment(physics, crack, front, alone, now)
        if model.law == "table":
            found |= _law_table(physics, a, front, now)
    return {name: found[name] for name in model.stops} | {name: found[name] - INCLUSIVE for name in model.ranges}
