"""What is needed to judge leak before break."""

from collections.abc import Callable, Sequence

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.life.phases import Phase, phase_at, resume, with_origins
from crackgrow.growth.life.state import Life
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.geometries.record import worst
from crackgrow_kernels.limits import of_toughness
from crackgrow_kernels.stepping.job import ARREST, DEPTH, LINK, STEP_LIMIT
from crackgrow_kernels.transitions import BREAKING_THROUGH, THROUGH_EDGE

UNITS = {
    "breakthrough_cycles": "cycle",
    "breakthrough_half_length": "mm",
    "leak_half_length": "mm",
    "leak_cycles": "cycle",
    "critical_half_length": "mm",
    "leaks_first": "",
}
# A ligament that fails lets the crack through, which is no break; and it is shorter then than if the ligament holds.
_OF_FAILURE = ("toughness", "fad_toughness", "fad_cut_off")
# The critical length is sought between these multiples of the thickness, and found to about a millionth.
_SHORTEST, _LONGEST, _NEAR_ENOUGH = 1e-4, 1e5, 1e-7
_BISECTIONS, _MOST_TRIALS = 6, 60


def _first_through(life: Life) -> tuple[Floats, Crack, Marks]:
    """When each sample's first crack broke through, and that crack; the longest, if several did at once."""
    found = np.array([np.inf, *[np.nan] * 3, *Marks()])[:, None].repeat(len(life.cycles), axis=1)
    changes = life.changed(BREAKING_THROUGH.name)
    changes = changes.take(np.lexsort((Crack(*changes[2:5]).half_length, -changes[1])), axis=1)
    samples = changes[0].astype(np.intp)
    for row, changed in zip(found, changes[1 : 2 + LINK], strict=True):
        row[samples] = changed
    return found[0], Crack(*found[1:4]), Marks(*found[4:])


def _root(margin: Callable[[Floats], Floats], samples: int) -> Floats:
    """Where a margin rises to 0, from 0 to 1, or inf. Halving gives way to Anderson and Björck's false position."""
    low, high, at_low = np.zeros(samples), np.ones(samples), np.full(samples, np.nan)
    at_high, root, is_open = margin(high), np.ones(samples), np.ones(samples, bool)
    for trial in range(_MOST_TRIALS):
        share = at_low / (at_low - at_high)
        root = np.where(
            is_open, low + (high - low) * np.where((share > 0) & (share < 1) & (trial >= _BISECTIONS), share, 0.5), root
        )
        is_past = (value := margin(root)) >= 0
        damping = 1 - value / np.where(is_past, at_high, at_low) if trial >= _BISECTIONS else np.ones(samples)
        damping = np.where(damping > 0.1, damping, 0.5)
        low, at_low = np.where(is_past, low, root), np.where(is_past, at_low * damping, value)
        high, at_high = np.where(is_past, root, high), np.where(is_past, value, at_high * damping)
        if trial == _BISECTIONS - 1:
            root[~(at_high >= 0)] = np.inf
        is_open &= (root <= 1) & ~(np.abs(value) < _NEAR_ENOUGH) & (high - low > _NEAR_ENOUGH / 10)
        if trial >= _BISECTIONS - 1 and not is_open.any():
            break
    return root


def _critical_half_length(packed: Packed, centre: Floats, marks: Marks, cycles: Floats, functions: Functions) -> Floats:
    """Of a lone through crack where the first broke through; inf if it can run to the edge."""
    physics, model = physics_of(packed, np.arange(len(centre)), functions, peaks_only=True), packed.model
    p, setting = physics.p, Setting(marks._replace(through=True), centre, cycles=cycles)
    longest = _LONGEST * p.thickness
    if "edge" in p:
        longest = THROUGH_EDGE * p.edge - np.abs(centre) * model.geometry.has_sides

    def half_length(part: Floats) -> Floats:
        return longest * (_SHORTEST * p.thickness / longest) ** (1 - part)

    def margin(part: Floats) -> Floats:
        found = of_toughness(physics, p.thickness + 0 * part, half_length(part), setting)
        return worst(*(found[name] for name in model.toughness_stops))

    return np.where((part := _root(margin, len(centre))) <= 1, half_length(part), np.inf)


def _through_the_wall(phases: Sequence[Phase], life: Life) -> Life:
    """The same lives, but with cracks that stay surface cracks until they reach the far face."""
    if life.unbroken is None:
        return life
    other, rows = life.unbroken.copy(), np.flatnonzero(life.unbroken.out.stops == DEPTH)

    def to_the_face(without: tuple[str, ...]) -> list[Phase]:
        wall = life.packed.parameters["thickness"]
        return [phase._replace(packed=phase.packed.changed(None, without, stop_depth=wall)) for phase in phases]

    other.reopen(rows)
    resume(other, to_the_face(_OF_FAILURE), rows)
    other.halts_at, rest = None, to_the_face(())
    resume(other, rest, other.change_kinds(rest[0].packed, rows[other.out.stops[rows] == DEPTH]))
    return other


def columns(phases: Sequence[Phase], life: Life, functions: Functions, through_wall: bool) -> dict[str, Floats]:
    """A sample in which nothing breaks through has inf for the cycles to it, and no cycles of leaking."""
    first, at_first, _ = _first_through(life)
    leaking = _through_the_wall(phases, life) if through_wall else life
    start, crack, marks = _first_through(leaking)
    cycles = np.where(leaking.out.stops == ARREST, np.inf, leaking.cycles)
    found = {
        "breakthrough_cycles": first,
        "breakthrough_half_length": at_first.half_length,
        "leak_half_length": crack.half_length,
        "leak_cycles": np.where(np.isfinite(start), cycles - start, 0.0),
    }
    if any(phase.packed.model.toughness_stops for phase in phases):
        since, critical = phase_at(phases, slice(None), np.nan_to_num(start, posinf=0.0)), np.full(len(start), np.inf)
        for i, (phase, origins) in enumerate(with_origins(phases)):
            if phase.packed.model.toughness_stops:
                lasted = np.maximum(np.minimum(leaking.cycles, phase.until) - origins, 0.0)
                own = _critical_half_length(phase.packed, np.nan_to_num(crack.centre), marks, lasted, functions)
                critical = np.fmin(critical, np.where(i >= since, own, np.inf))
        found["critical_half_length"] = critical
        found["leaks_first"] = 1.0 * ((crack.half_length < critical) & (found["leak_cycles"] > 0))
    is_unanswered = (life.out.stops == STEP_LIMIT) | (leaking.out.stops == STEP_LIMIT)
    return {name: np.where(is_unanswered, np.nan, column) for name, column in found.items()}
