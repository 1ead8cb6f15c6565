"""What a user must be told about a case: ranges that it starts outside, choices without effect, and assumptions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.findings.weld import toe_flags
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.defaults import DEPTH_FRACTION
from crackgrow_kernels.geometries.record import Flaw
from crackgrow_kernels.limits import INCLUSIVE
from crackgrow_kernels.model import Parameters

_NEWMAN_RAJU_STATED_DEPTH = 0.8
_PROMISED_RTOL = 1e-9


def outside_from_start(case: GrowthCase, values: Values, packed: Packed) -> dict[str, Any]:
    """By the name of a range, whether each sample is outside it from its first cycle."""
    found = toe_flags(case, values, packed)
    for name, each in case.geometry.record.start_ranges.items():
        p, depth = Parameters(packed.model, packed.parameters.__getitem__), packed.cracks[0, :, 0]
        if each.applies(packed.model):
            found[name] = each.margin(Flaw(depth, np.nan, p)) > INCLUSIVE
    return found


def warnings(case: GrowthCase, values: Values, packed: Packed) -> Iterator[str]:
    """What the user probably did not intend."""
    if np.count_nonzero(values["solver.rtol"] < _PROMISED_RTOL):
        yield f"solver.rtol: lives are good to about {_PROMISED_RTOL:g} at best"


def _of_changes(case: GrowthCase, packed: Packed) -> Iterator[str]:
    model = packed.model
    if model.buries:
        yield "An embedded flaw becomes a surface crack on the nearer face when its ligament is 0.2 of its height"
    if "centre_depth" in model.marks:
        if model.solution == "weights" or model.is_weighed:
            yield "An embedded flaw takes the worst stress in all that it will cover"
        if "fad_cut_off" in model.given:
            yield "An embedded flaw's reference stress is a bound: that of a surface crack as high, pin-jointed"
    if case.model.breakthrough:
        yield (
            "For the life, a crack breaks through at the stop in depth and keeps its length. For leak before break, "
            + (
                "it is first grown to the far face"
                if case.model.leak == "through-wall"
                else "that is on the unsafe side"
            )
            + ". Leak rates are not covered"
        )
        if case.weld or model.solution == "weights" or model.carries("bending"):
            yield "A through crack takes the wall's membrane and bending stress added, and no concentration of stress"


def notes(case: GrowthCase, values: Values, packed: Packed) -> Iterator[str]:
    """Assumptions that bear on this case."""
    geometry, model = case.geometry.record, packed.model
    if "stop_depth" in packed.parameters and "stop.depth_fraction" not in values:
        yield f"stop.depth_fraction is not given, and is taken as {DEPTH_FRACTION}"
    is_deep = np.any(values.get("stop.depth_fraction", 0) > _NEWMAN_RAJU_STATED_DEPTH)
    if geometry.has_sides and model.solution == "closed" and is_deep:
        yield f"Newman and Raju state their accuracy (5 %) only up to a/t = {_NEWMAN_RAJU_STATED_DEPTH}"
    if model.stepper == "fixed-ratio":
        yield "The fixed-ratio scheme is first order: at alpha = 0.01 its lives are about 1 % too long"
    if model.three_d and model.many and model.surface_closure:
        yield "With both surface_closure and the 3d interaction, 11 of 17 tested pairs of cracks have too long a life"
    if model.as_published:
        yield "The published K of a corner crack at a hole is about 10 % too low near a/c = 0.5"
    if case.model.breakthrough and geometry.through and geometry.through.note:
        yield geometry.through.note
    if geometry.is_pipe and "fad_cut_off" in model.given:
        yield f"The pipe's reference stress follows {'API 579' if model.reference_stress == 'api579' else 'BS 7910'}"
    if any(crack.sizing_error is not None for crack in case.cracks):
        how = "as a margin" if case.model.sizing == "margin" else "as normal scatter with that standard deviation"
        yield f"Each sizing error is added to its flaw's height and length, {how}"
    yield from _of_changes(case, packed)
