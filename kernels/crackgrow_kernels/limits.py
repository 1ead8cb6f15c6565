"""How near a crack is to each stop and to the end of each formula's range.

A margin is negative inside the limit, reaches 0 at it, and is about a relative distance, so that roots can be found.
"""

from collections.abc import Callable

import numpy as np

from crackgrow_kernels import assessment, fronts, ranges
from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.formulas.assessment_diagram import Diagram
from crackgrow_kernels.geometries.record import worst
from crackgrow_kernels.geometries.tabulated import margin_to_end
from crackgrow_kernels.levels import Cycles, Level, OneLevel, State, under
from crackgrow_kernels.model import Model
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.transitions import SURFACING_RATIO, THROUGH_EDGE

# A range includes its own end: a/c = 2 is not flagged.
INCLUSIVE = 1e-9
# A law's rate is infinite at its own toughness, and a tip whose K falls as it grows can race on just short of it.
NEARLY_CRITICAL = 0.999
# A crack that is this many times as long as its wall is thick, and has not reached its stop in depth, never will.
_ENDLESS = 1e12


def _past(value: Real, limit: Real) -> Real:
    """Exactly 0 at the limit, even where the division is done by a reciprocal."""
    return (value - limit) / limit


def _rarity(physics: Physics, cycles: Real) -> Real:
    """The peak that a load with no cap meets once in so many cycles, over the one that it quotes.

    That peak, to the power of the load's shape, is the highest of some straight lines in the logarithm of the cycles.
    """
    p, lines = physics.p, sum(name.startswith("extreme_rise_") for name in physics.model.given)
    if not lines:
        return 1.0
    log = np.log(np.maximum(physics.working(cycles), np.e))
    highest = worst(*(p.term("extreme", f"base_{i}") + p.term("extreme", f"rise_{i}") * log for i in range(lines)))
    return highest**p.extreme_power


def over_peaks(
    physics: Physics, setting: Setting, now: Cycles | None, measure: Callable[[State], list[Real]], outputs: int
) -> list[Real]:
    """The largest values of a measure in the states of the load at which a crack is judged."""
    model, p, factor = physics.model, physics.p, physics.p.assessed_load * _rarity(physics, setting.cycles)

    def in_states(level: Cycles) -> list[Real]:
        states = level.states if model.states or model.reverses else level.states[:1]
        return list(map(worst, *(measure([factor * amount for amount in state]) for state in states)))

    if now is not None and "assessed_load" in p:
        # It is the whole load that must be borne, whichever cycle is in hand.
        now = None if model.states else Level(p.peak - p.valley, 0.0, p.peak, 1.0)
    return (physics.levels if now is None else OneLevel(now)).largest(in_states, outputs)


def of_toughness(physics: Physics, a: Real, c: Real, setting: Setting, now: Cycles | None = None) -> dict[str, Real]:
    """The margins to fracture, to collapse and to the assessment diagram, of one flaw."""
    p, front, found = physics.p, fronts.judged_points(physics, a, c, setting), {}

    def highest_k(state: State) -> list[Real]:
        return [worst(*(under(point.k, state) + point.residual for point in front))]

    def in_diagram(state: State) -> list[Real]:
        stands = assessment.standing(physics, front, assessment.reference_stress(physics, a, c, setting, state), state)
        return [stands.margin(p.together(Diagram)), stands.chi / 4 - 1]

    def of_section(state: State) -> list[Real]:
        return [assessment.reference_stress(physics, a, c, setting, state) / (p.yield_strength * p.fad_cut_off) - 1]

    if "collapse" in physics.model.stops:
        (found["collapse"],) = over_peaks(physics, setting, now, of_section, 1)
    if "fracture" in physics.model.stops:
        (k_max,) = over_peaks(physics, setting, now, highest_k, 1)
        found["fracture"] = k_max / np.minimum(p.toughness, NEARLY_CRITICAL * p.critical_k) - 1
    if "fad" in physics.model.stops:
        found["fad"], found["secondary_stress"] = over_peaks(physics, setting, now, in_diagram, 2)
    return found


def judged_flaws(physics: Physics, crack: Crack, setting: Setting) -> list[tuple[Real, Real, Setting]]:
    """a, c and the setting of the crack itself, and of any flaw that it makes with those close to it."""
    working = physics.working
    found = [(working(crack.depth), working(crack.half_length), setting)]
    if setting.flaw:
        flaw, marks = setting.flaw
        half_length = np.minimum(flaw.half_length, physics.p.edge) if physics.model.is_ring else flaw.half_length
        found.append((working(flaw.depth), working(half_length), setting._replace(marks=marks, centre=flaw.centre)))
    return found


def _reach(model: Model, crack: Crack, marks: Marks, edge: Real) -> Real:
    """Toward an edge. A tip that has passed one counts only once its crack has cut the whole section."""
    if not model.passes_edges:
        return crack.half_length if model.geometry.is_ring else np.maximum(crack.right, -crack.left)
    left, right = np.where(marks.left_edge > 0, -edge, -crack.left), np.where(marks.right_edge > 0, -edge, crack.right)
    return np.where(marks.through * marks.edges > 1, edge, np.maximum(left, right))


def _of_sizes(physics: Physics, crack: Crack, setting: Setting, cycles: Real) -> dict[str, Real]:
    model, p, found = physics.model, physics.p, {}
    marks, through = setting.marks, setting.marks.through > 0
    if "depth" in model.stops:
        found["depth"] = np.where(through, -1.0, _past(crack.depth, p.stop_depth))
    if model.buries:
        found["depth"] = np.where(marks.centre_depth > 0, -1.0, found["depth"])
        surfacing = _past(crack.depth, SURFACING_RATIO * marks.centre_depth)
        found["surfacing"] = np.where(marks.centre_depth > 0, surfacing, -1.0)
    if "joining" in model.stops:
        found["joining"] = np.maximum(-setting.separation, -1.0)
    if "table_end" in model.stops:
        found["table_end"] = margin_to_end(physics.flaw(crack.depth, crack.half_length, setting))
    if "arrest" in model.stops:
        found["arrest"] = crack.half_length / (_ENDLESS * p.thickness) - 1
    if "length" in model.stops:
        found["length"] = _past(crack.half_length, p.stop_length)
    if "edge" in model.stops:
        reach = _reach(model, crack, marks, p.edge)
        found["edge"] = _past(reach * np.where(through, 1 / THROUGH_EDGE, 1.0), p.edge)
    if "cycle_limit" in model.stops:
        found["cycle_limit"] = cycles / p.cycle_limit - 1
    if "regroup" in model.stops:
        found["regroup"] = np.maximum(p.regroup_at - setting.loose, -1.0)
    return found


def margins(
    physics: Physics, crack: Crack, setting: Setting, cycles: Real, now: Cycles | None = None
) -> dict[str, Real]:
    """One margin for each of the model's stops and ranges. Loads are the spectrum's worst, or the cycle `now`.

    K is taken without interaction: that is infinite wherever two tips meet, and what breaks there is the ligament.
    """
    crack = crack.in_shape(physics.p.aspect_ratio) if physics.model.has_fixed_shape else crack
    model, flaws = physics.model, judged_flaws(physics, crack, setting._replace(cycles=cycles))
    a, c, _ = flaws[0]
    found = ranges.of_shape(physics, a, c, setting) | _of_sizes(physics, crack, setting, cycles)
    if model.toughness_stops:
        judged = [of_toughness(physics, *flaw, now) for flaw in flaws]
        found |= {name: worst(*(each[name] for each in judged)) for name in judged[0]}
    if not found.keys() >= set(model.ranges):
        levels = physics.levels if now is None else OneLevel(now)
        found |= ranges.of_stresses(physics, a, physics.front(a, c, setting), levels)
    return {name: found[name] for name in model.stops} | {name: found[name] - INCLUSIVE for name in model.ranges}
