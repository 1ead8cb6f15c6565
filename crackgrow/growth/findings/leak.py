"""What is needed to judge leak before break."""

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.life.state import Life
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import Functions, physics_of
from crackgrow_kernels.branching import bisect
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.geometries.record import worst
from crackgrow_kernels.limits import of_toughness
from crackgrow_kernels.stepping.job import LINK
from crackgrow_kernels.transitions import THROUGH_EDGE

UNITS = {
    "breakthrough_cycles": "cycle",
    "breakthrough_half_length": "mm",
    "leak_cycles": "cycle",
    "critical_half_length": "mm",
    "leaks_first": "",
}
# The critical length is sought between these multiples of the thickness, and found to about a millionth.
_SHORTEST, _LONGEST, _BISECTIONS = 1e-4, 1e5, 24


def _first_through(life: Life) -> tuple[Floats, Crack, Marks]:
    """When each sample's first crack broke through, and that crack; the longest, if several did at once."""
    found = np.array([np.inf, *[np.nan] * 3, *Marks()])[:, None].repeat(len(life.cycles), axis=1)
    changes = life.changed("breaks through")
    changes = changes[:, np.lexsort((Crack(*changes[2:5]).half_length, -changes[1]))]
    found[:, changes[0].astype(np.intp)] = changes[1 : 2 + LINK]
    return found[0], Crack(*found[1:4]), Marks(*found[4:])


def _critical_half_length(packed: Packed, centre: Floats, marks: Marks, cycles: Floats, functions: Functions) -> Floats:
    """Of a lone through crack where the first broke through; inf if it can run to the edge."""
    physics, model = physics_of(packed, np.arange(len(centre)), functions, peaks_only=True), packed.model
    p, setting = physics.p, Setting(marks._replace(through=np.ones_like(centre)), centre, cycles=cycles)
    longest = _LONGEST * p.thickness
    if "edge" in p:
        longest = THROUGH_EDGE * p.edge - np.abs(centre) * model.geometry.has_sides

    def half_length(part: Floats) -> Floats:
        return longest * (_SHORTEST * p.thickness / longest) ** (1 - part)

    def fails(part: Floats) -> Floats:
        found = of_toughness(physics, p.thickness + 0 * part, half_length(part), setting)
        return worst(*(found[name] for name in model.toughness_stops)) >= 0

    part = bisect(centre, fails, _BISECTIONS)
    return np.where(fails(part), half_length(part), np.inf)


def columns(packed: Packed, life: Life, cycles: Floats, functions: Functions) -> dict[str, Floats]:
    """A sample in which nothing breaks through has inf for the cycles to it, and no cycles of leaking."""
    first, crack, marks = _first_through(life)
    half_length = crack.half_length
    found = {
        "breakthrough_cycles": first,
        "breakthrough_half_length": half_length,
        "leak_cycles": np.where(np.isfinite(first), cycles - first, 0.0),
    }
    if packed.model.toughness_stops:
        critical = _critical_half_length(packed, np.nan_to_num(crack.centre), marks, life.cycles, functions)
        found |= {
            "critical_half_length": critical,
            "leaks_first": 1.0 * ((half_length < critical) & (found["leak_cycles"] > 0)),
        }
    return {name: np.where(np.isnan(cycles), np.nan, column) for name, column in found.items()}
