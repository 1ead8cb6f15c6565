"""Warnings where a table of stresses does not fit the body, or the load the gas: a wrong unit or origin shows there."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.schema.load_sizes import largest_cycles

if TYPE_CHECKING:
    from crackgrow.growth.schema.case import GrowthCase

_SLACK = 1.05
# The largest stress of a table, in MPa, and the largest factor along a weld.
_USUAL_STRESSES, _USUAL_FACTORS = (0.5, 5000), (0.1, 10)


def _of_wall(path: str, table: Any, stresses: Any, wall: Any, is_scaled: bool) -> Iterator[str]:
    if stresses is not None and table.depths[-1] > _SLACK * np.max(wall):
        yield f"{path}.depths: run to {table.depths[-1]:g} mm, beyond the wall's {np.max(wall):g}; check their unit"
    numbers = [x for x in table.coefficients or () if type(x) is float] if stresses is None else stresses
    largest, (low, high) = np.abs(numbers).max(initial=0), _USUAL_STRESSES
    if not is_scaled and (largest > high * (1 if stresses is not None else 100) or 0 < largest < low):
        yield f"{path}: its largest stress, {largest:g} MPa, is implausible; check its unit"


def _of_weld(case: "GrowthCase", values: Values) -> Iterator[str]:
    assert case.load.along is not None
    positions, largest = case.load.along.positions, case.load.along.factors.max()
    if not _USUAL_FACTORS[0] <= largest <= _USUAL_FACTORS[1]:
        yield f"load.along.factors: the largest, {largest:g}, is implausible; they multiply the load"
    if (edge := case.geometry.edge(values)) is None:
        return
    if case.geometry.kind == "pipe-circumferential":
        if np.ptp(positions) > _SLACK * 2 * np.max(edge):
            yield "load.along.positions: run more than once round the pipe, and only the first turn is used"
    elif np.abs(positions).max() > _SLACK * np.max(edge):
        yield "load.along.positions: run beyond the plate's edge; they are measured from its middle"


def stress_cautions(case: "GrowthCase", values: Values) -> Iterator[str]:
    """Of the profiles, the stress along the weld, and the hydrogen law's pressure."""
    load, kind = case.load, case.geometry.kind
    wall = values.get("geometry.width" if kind == "edge" else "geometry.thickness", np.inf)
    if profile := load.profile:
        is_scaled = profile.kind != "profile" or load.has_passes or "load.scale" in values
        yield from _of_wall("load.profile", profile, profile.ranges, wall, is_scaled)
    if residual := load.residual_profile:
        yield from _of_wall("load.residual_profile", residual, residual.stresses, wall, residual.scale is not None)
    if load.along:
        yield from _of_weld(case, values)
    if "law.pressure" in values and (cycles := largest_cycles(load, kind, values).get("pressure")):
        peak, given = np.broadcast_arrays(cycles.peak, values["law.pressure"])
        if np.median(peak) > _SLACK * np.median(given):
            yield (
                f"law.pressure: is {np.median(given):g} MPa, though the load peaks at {np.median(peak):.4g}; "
                "it must be the highest total pressure, or the life is too long"
            )
