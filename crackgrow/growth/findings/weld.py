"""What a user must be told about a weld toe: where it lies outside its fit of Mk, and what was assumed of it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crackgrow.case.batch import Assumption
from crackgrow.case.values import Values
from crackgrow.growth.loading.misalignment import towards_buckling
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.weld import ToeShape, has_own_toes, own_toes, toe_of
from crackgrow.growth.schema.case import GrowthCase
from crackgrow.growth.schema.cracks import per_sample, shapes
from crackgrow.growth.schema.weld import SEVEREST
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.formulas import rounded_toe
from crackgrow_kernels.limits import INCLUSIVE
from crackgrow_kernels.stepping.job import FIRST_MARK, LINK

_DIJKSTRA_ANGLES, _DIJKSTRA_LEAST_DEPTH, _BOWNESS_LEE_LEAST_LENGTH = (25.0, 70.0), 0.05, 0.5
MEANINGS = {
    "buckling": "the compressive stress buckles the misaligned plate over its span",
    "steep_toe": "the toe angle is over 75°, the range of the rounded toe's Mk, and was held there",
    "toe_proportions": "the toe angle is under 10°, the attachment length outside 0.3 to 4 times the thickness, or the "
    "toe radius over 0.5 of the thickness or 0.9 of that length, the range of the rounded toe's Mk; its edge was held",
    "toe_angle": "the toe angle is outside 25° to 70°, the range of Dijkstra's Mk",
    "shallow_at_toe": "a/t is under 0.05, where Dijkstra's Mk is up to 48 % too low; "
    'weld.model = "rounded" follows finite elements',
    "attachment_length": "the attachment is shorter than half the thickness, the least for Bowness and Lee's Mk",
}
_ASSUMED = {
    "joint": "The joint is the most severe for each load: a cruciform for membrane stress, and a T-joint for bending.",
    "toe_angle": f"Where nothing describes it, the toe's angle is {SEVEREST['toe_angle']:g}°, the steepest of the fit.",
    "toe_radius": "Where nothing describes it, the toe is sharp.",
    "attachment_length": f"The attachment is {SEVEREST['attachment_length']:g} times as long as the plate is thick.",
}


def outside(value: Any, span: tuple[float, float]) -> Any:
    """A range includes its ends."""
    return (value < span[0]) | (value > span[1])


def outside_fit(model: str, toe: ToeShape, u: Any) -> dict[str, Any]:
    """By the name of a flag, whether a crack of this a/t raises it from the start."""
    if model == "rounded":
        # A ratio of two lengths may be a rounding error past the end that it was meant to be at.
        (shortest, longest), slack = rounded_toe.LENGTHS, 1 + INCLUSIVE
        is_odd = outside(toe.length, (shortest / slack, longest * slack)) | (toe.angle < rounded_toe.ANGLES[0])
        is_odd = is_odd | (toe.radius > slack * rounded_toe.largest_radius(toe.length))
        return {"steep_toe": toe.angle > rounded_toe.ANGLES[1], "toe_proportions": is_odd}
    if model == "dijkstra":
        return {"toe_angle": outside(toe.angle, _DIJKSTRA_ANGLES), "shallow_at_toe": u < _DIJKSTRA_LEAST_DEPTH}
    return {"attachment_length": toe.length < _BOWNESS_LEE_LEAST_LENGTH} if model == "bowness-lee" else {}


def toe_flags(case: GrowthCase, values: Values, packed: Packed) -> dict[str, Any]:
    """By the name of a flag, whether any crack of each sample raises it."""
    if case.weld is None:
        return {}
    thickness, toe = per_sample(values["geometry.thickness"]), ToeShape(*map(per_sample, toe_of(values)))
    if "toe_angle" in packed.model.marks:
        marks = Marks(*packed.cracks[FIRST_MARK:LINK])
        toe = toe._replace(angle=marks.toe_angle, radius=-marks.toe_sharpness / thickness)
    exists = np.arange(packed.cracks.shape[2]) < packed.counts[:, None]
    found = outside_fit(case.weld.model, toe, packed.cracks[0] / thickness)
    found = {name: np.any(raised & exists, axis=1) if raised.any() else False for name, raised in found.items()}
    if "weld.angular_misalignment" in values:
        found["buckling"] = towards_buckling(case, values, packed.load) >= 1
    return found


def toe_assumptions(case: GrowthCase, values: Values) -> Iterator[Assumption]:
    """Each size that the case leaves out takes its severe end."""
    if case.weld is None:
        return
    unsaid: dict[str, Any] = {key: f"weld.{key}" not in values and not getattr(case.weld, key) for key in _ASSUMED}
    if has_own_toes(case, cracks := shapes(case.geometry, case.cracks, values)):
        unsaid |= {key: np.any(np.isnan(x) & cracks.exists) for key, x in own_toes(case, values, cracks).items()}
    for key in (key for key in _ASSUMED if unsaid[key] and f"weld.{key}" in case.weld.defaults()):
        yield Assumption(f"weld.{key}", _ASSUMED[key])
    if "weld.axial_misalignment" in values and "weld.span" not in values:
        yield Assumption("weld.span", "The cracked plate takes the whole moment of the offset, not half of it.")
    if "weld.angular_misalignment" in values and not case.weld.ends:
        yield Assumption("weld.ends", "The misaligned plate's ends are pinned.")
