"""What a user must be told about a run: ranges that were left, and choices that had no effect."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.values import Values
from crackgrow.growth.packing import DEFAULT_DEPTH_FRACTION, Packed
from crackgrow.growth.schema.case import GrowthCase

FEW_PASSES = 20
TOE_ANGLES = (25.0, 70.0)
# Under this R, Elber's effective range falls as compression is added to a cycle, which is not physical.
_ELBER_TURNING_RATIO = -0.125
_NEWMAN_RAJU_STATED_DEPTH = 0.8
_PROMISED_RTOL = 1e-9

_MEANINGS = {
    "aspect_ratio": "a/c is over 2, beyond the range of Newman and Raju's equations",
    "width_ratio": "c/b is over 0.5, beyond the range of Newman and Raju's equations",
    "depth_ratio": "a/t is over 1.25(a/c + 0.6) at a/c ≤ 0.2, beyond the range of Newman and Raju's equations",
    "weld_range": "a/t is outside 0.005 to 0.9, or a/c outside 0.1 to 1, the range of Bowness and Lee's Mk",
    "geometry_table": "the crack's size is outside the table of geometry factors, whose end value was held",
    "below_law_table": "ΔK is below the table of growth rates, whose first segment was extended",
    "above_law_table": "ΔK is above the table of growth rates, whose last segment was extended",
    "secondary_stress": "the secondary stress is too large for the fit of the plasticity term ρ (χ is over 4)",
    "toe_angle": "the toe angle is outside 25° to 70°, the range of Dijkstra's Mk",
    "attachment_length": "the attachment is shorter than half the thickness, the least for Bowness and Lee's Mk",
    "stress_ratio": "a stress ratio is outside the range of the growth law",
    "few_passes": f"the life is under {FEW_PASSES} passes of the load, so the order of its cycles matters",
}
_MEANINGS_BY_GEOMETRY = {
    "corner": {"aspect_ratio": "a/c is outside 0.2 to 2, the range of Newman and Raju's corner crack"},
    "compact": {"depth_ratio": "a/W is under 0.2, the least for the compact specimen's formula"},
}
SHAPE_RANGES = ("aspect_ratio", "width_ratio", "depth_ratio", "geometry_table")


def meanings(geometry: str, names: Any) -> dict[str, str]:
    """What each flag says."""
    known = _MEANINGS | _MEANINGS_BY_GEOMETRY.get(geometry, {})
    return {name: known[name] for name in names}


def flags_from_start(case: GrowthCase, values: Values, packed: Packed) -> dict[str, NDArray[np.float64]]:
    """Ranges that a sample is outside from its first cycle."""
    outside, law = {}, case.law
    if "weld.toe_angle" in values:
        outside["toe_angle"] = (values["weld.toe_angle"] < TOE_ANGLES[0]) | (values["weld.toe_angle"] > TOE_ANGLES[1])
    if packed.model.weld == "bowness-lee":
        outside["attachment_length"] = values["weld.attachment_length"] < 0.5 * values["geometry.thickness"]
    spans = [(law.valid_ratios[0], np.nextafter(law.valid_ratios[1], -np.inf))] if law.valid_ratios else []
    if law.kind == "elber":
        spans.append((_ELBER_TURNING_RATIO, 1.0))
    if law.ratios is not None:
        spans.append((law.ratios[0] - 1e-9, law.ratios[-1] + 1e-9))
    if spans:
        least, greatest = packed.load.ratios
        outside["stress_ratio"] = (least < max(low for low, _ in spans)) | (greatest > min(high for _, high in spans))
    return {name: np.full(values.samples, np.where(broken, 0.0, np.nan)) for name, broken in outside.items()}


def warnings(case: GrowthCase, values: Values, packed: Packed) -> list[str]:
    """What the user probably did not intend."""
    found = []
    if case.retardation and packed.model.retardation == "none":
        reason = "the load has constant amplitude"
        if case.load.has_passes:
            reason = f"Willenborg's model only lowers R, which the {case.law.kind} law ignores"
        found.append(f"retardation: does nothing here, because {reason}")
    if case.load.history is not None and not packed.load.table.sizes.any():
        reason = "constant" if np.ptp(case.load.history.values) == 0 else "wholly compressive"
        found.append(f"load.history: is {reason}, so nothing grows")
    if not (case.stop.fad or case.retardation) and any(path.startswith("material.") for path in values):
        found.append("material: is not used; plastic collapse is checked only with stop.fad = true")
    if np.any(values["solver.rtol"] < _PROMISED_RTOL):
        found.append(f"solver.rtol: lives are good to about {_PROMISED_RTOL:g} at best")
    return found


def notes(case: GrowthCase, values: Values, packed: Packed) -> list[str]:
    """Assumptions that bear on this case."""
    found = []
    if "stop_depth" in packed.parameters and "stop.depth_fraction" not in values:
        found.append(f"stop.depth_fraction is not given, and is taken as {DEFAULT_DEPTH_FRACTION}")
    if case.geometry.kind == "surface" and np.any(values.get("stop.depth_fraction", 0) > _NEWMAN_RAJU_STATED_DEPTH):
        found.append(f"Newman and Raju state their accuracy (5 %) only up to a/t = {_NEWMAN_RAJU_STATED_DEPTH}")
    if packed.model.stepper == "fixed-ratio":
        found.append("The fixed-ratio scheme is first order: at alpha = 0.01 its lives are about 1 % too long")
    return found
