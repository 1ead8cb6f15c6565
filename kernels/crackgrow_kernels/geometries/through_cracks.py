"""Cracks that are through a plate from the start."""

from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas import assessment_diagram as diagram
from crackgrow_kernels.formulas import through_cracks, weight_functions
from crackgrow_kernels.geometries.plates import FITTED_DEPTH
from crackgrow_kernels.geometries.record import IN_A_WALL, Flaw, Geometry, Range


def _edge_weights(x: Flaw, piece: Any) -> tuple[Any, Real, Real]:
    u = x.a / x.p.width
    return (weight_functions.edge(u, piece.depth / x.p.width),), u, np.sqrt(np.pi * x.a)


def _between_two(x: Flaw, membrane: Real, bending: Real) -> Real:
    return diagram.through_reference_stress(2 * x.a / x.p.width, membrane, 0.0)


def edge_reference_stress(x: Flaw, membrane: Real, bending: Real) -> Real:
    """Bending is in the plate's plane."""
    return diagram.surface_reference_stress(x.a / x.p.width, membrane, abs(bending), x.model.pinned)


RECORDS = (
    Geometry(
        name="centre",
        method="K is that of the centre through crack.",
        tips=2,
        unit_k=lambda x: (through_cracks.centre_crack(x.a, x.width),),
        reference_stress=_between_two,
    ),
    Geometry(
        name="edge",
        method="K is that of the edge through crack.",
        loads=IN_A_WALL,
        reach=1.0,
        wall="width",
        unit_k=lambda x: (through_cracks.edge_crack(x.a, x.width),),
        weights=_edge_weights,
        reference_stress=edge_reference_stress,
        may_rotate=True,
        ranges={"fitted_depth": FITTED_DEPTH},
    ),
    Geometry(
        name="double-edge",
        method="K is that of the double-edge through crack.",
        paired=True,
        unit_k=lambda x: (through_cracks.double_edge_crack(x.a, x.width),),
        reference_stress=_between_two,
    ),
    Geometry(
        name="compact",
        method="K is that of the compact through crack.",
        needs=("thickness", "width"),
        takes=(),
        loads=("force",),
        reach=1.0,
        unit_k=lambda x: (through_cracks.compact_specimen(x.a, x.width, x.p.thickness),),
        reference_stress=lambda x, direct, bent: diagram.surface_reference_stress(x.a / x.p.width, direct, bent, True),
        # The force acts half the width from the middle.
        force_stresses=lambda p: (1 / (p.width * p.thickness), 3 / (p.width * p.thickness)),
        ranges={
            "depth_ratio": Range(
                "a/W is under 0.2, the least for the compact specimen's formula", lambda x: 1 - x.a / (0.2 * x.p.width)
            )
        },
    ),
)
