"""The model of an embedded flaw, which grows by itself, in a plate, about a centre that stays where it is."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.growth.loading import wall_stresses
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.geometries.plates import EMBEDDED

_OF_SURFACE_CRACKS = (
    "regroup_at",
    "largest_offset",
    "table_end",
    "knot_sharpness",
)


def embedded(packed: Packed, samples: NDArray[np.intp], cracks: Floats, centres: Floats, fraction: Any) -> Packed:
    """A sample for each flaw. It stops when a is this fraction of the way from its centre to the nearer face.

    There is no weight function for it. The highest stress in all that it will cover stands in for one that varies.
    """
    found = packed.take(samples, cracks, np.ones(len(samples), np.int64))
    p, geometry = found.parameters, packed.model.geometry
    wall = np.minimum(centres, p["thickness"] - centres)
    changes = {"centre_depth": wall, "stop_depth": fraction * wall}
    ends = [(centres + sign * np.maximum(changes["stop_depth"], cracks[0, :, 0])) / p["thickness"] for sign in (-1, 1)]
    unused = [*_OF_SURFACE_CRACKS, *["cracked_radius", "edge"] * geometry.is_ring]
    for name, (terms, ramps) in found.walls.items():
        changes[f"{name}_z0"] = wall_stresses.highest(terms, ramps, p["thickness"], *ends)
        unused += [f"{name}_{key}" for key in terms if key not in ("bending", "pm", "pb")]
    if "width" in p:
        # As if it were in the middle of a plate that ends at the nearer edge on both sides.
        changes["width"] = p["width"] - np.abs(cracks[1, :, 0] + cracks[2, :, 0])
    model = replace(
        packed.model.alone,
        geometry=EMBEDDED,
        weld="none",
        surface_closure=False,
        reverses=False,
        rough_table=False,
        steep_table=False,
        marks=tuple(name for name in packed.model.marks if name == "stress"),
    )
    return found.changed(model, tuple(unused), **changes)
