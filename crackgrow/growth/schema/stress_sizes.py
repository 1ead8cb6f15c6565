"""Warnings where a table of stresses does not fit the body: a wrong unit or origin shows there."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.cracks import Shapes, per_sample, shapes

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


def _of_short_tables(case: "GrowthCase", wall: Any, cracks: Shapes | None) -> Iterator[str]:
    """A surface crack that outgrows a table is flagged. These read the table beyond any crack."""
    readers = {
        "an embedded flaw": cracks is not None and cracks.embedded is not None,
        "a through crack": case.model.breakthrough,
    }
    profile, readers = case.load.profile, readers | {"the reference stress": "collapse" in case.checks()}
    reader = next((name for name, reads in readers.items() if reads), None)
    if reader and profile and profile.depths is not None and _SLACK * profile.depths[-1] < np.max(wall):
        yield (
            f"load.profile.depths: end at {profile.depths[-1]:g} mm, short of the wall's {np.max(wall):g}; "
            f"{reader} takes the last stress for the rest"
        )


def _of_places(case: "GrowthCase", values: Values, cracks: Shapes) -> Iterator[str]:
    """Where the cracks' centres are."""
    places, is_ring = np.asarray(cracks.position, float), case.geometry.record.is_ring
    turn = 2 * per_sample(case.geometry.edge(values)) if is_ring else np.inf
    if np.any(np.abs(places) > turn):
        yield "cracks.position: is more than once round the pipe; it is a distance along the cracked surface, in mm"
    if case.load.along:
        first, last = case.load.along.positions[[0, -1]]
        beyond = (places - first) % turn if is_ring else np.abs(places - (first + last) / 2) + (last - first) / 2
        if np.any((beyond > _SLACK * (last - first)) & cracks.exists):
            end = "the last factor" if is_ring else "the factor at the nearer end"
            yield f"load.along.positions: run from {first:g} to {last:g} mm, and a crack outside them takes {end}"


def _of_weld(case: "GrowthCase", values: Values) -> Iterator[str]:
    assert case.load.along is not None
    positions, largest = case.load.along.positions, case.load.along.factors.max()
    if not _USUAL_FACTORS[0] <= largest <= _USUAL_FACTORS[1]:
        yield f"load.along.factors: the largest, {largest:g}, is implausible; they multiply the load"
    if (edge := case.geometry.edge(values)) is None:
        return
    if case.geometry.record.is_ring:
        if np.ptp(positions) > _SLACK * 2 * np.max(edge):
            yield "load.along.positions: run more than once round the pipe, and only the first turn is used"
    elif np.abs(positions).max() > _SLACK * np.max(edge):
        yield "load.along.positions: run beyond the plate's edge; they are measured from its middle"


def profile_notes(case: "GrowthCase", values: Values) -> Iterator[str]:
    """What a profile is taken to hold."""
    if not (profile := case.load.profile):
        return
    if others := [KINDS[name].words for name in case.load.kinds(case.geometry.kind, values) if name != profile.kind]:
        yield f"load.profile: acts in addition to the {' and the '.join(others)}"
    if profile.kind == "pressure":
        faces = "is added to it" if case.geometry.side == "inner" else "is not added"
        yield f"load.profile: is the stress in the uncracked wall, and pressure on a surface crack's faces {faces}"


def stress_cautions(case: "GrowthCase", values: Values) -> Iterator[str]:
    """Of the profiles, the stress along the weld and the cracks' places in them."""
    load = case.load
    wall = values.get(f"geometry.{case.geometry.record.wall}", np.inf)
    if profile := load.profile:
        is_scaled = profile.kind != "profile" or load.has_passes or "load.scale" in values
        yield from _of_wall("load.profile", profile, profile.ranges, wall, is_scaled)
        if profile.ranges is not None and profile.ranges.max() <= 0:
            yield "load.profile.ranges: none is above 0, so the profile opens no crack; tension is positive"
    if residual := load.residual_profile:
        yield from _of_wall("load.residual_profile", residual, residual.stresses, wall, residual.scale is not None)
    if load.along:
        yield from _of_weld(case, values)
    if load.along or load.profile or load.residual_profile or case.geometry.record.is_pipe:
        cracks = shapes(case.geometry, case.cracks, values) if case.cracks or "cracks.depth" in values else None
        yield from _of_short_tables(case, wall, cracks)
        if cracks is not None:
            yield from _of_places(case, values, cracks)
    if "load.secondary_stress" in values and load.has_residual(values):
        yield "load.secondary_stress: is added to load.residual, which acts in the diagram too; give a stress only once"
