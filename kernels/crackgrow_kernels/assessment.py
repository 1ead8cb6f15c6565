"""Where a crack stands in the failure assessment diagram under one peak load."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point, Setting
from crackgrow_kernels.formulas import assessment_diagram as diagram
from crackgrow_kernels.fronts import CHANNELS, along_weld
from crackgrow_kernels.physics import Physics


class Standing(NamedTuple):
    """Kr is that of the front's worst point. χ says how much of it the secondary stress makes."""

    kr: Real
    lr: Real
    chi: Real

    def margin(self, curve: diagram.Diagram) -> Real:
        """Negative inside the curve."""
        return np.maximum(self.kr - diagram.allowed_kr(self.lr, curve), self.lr / curve.fad_cut_off - 1)


def reference_stress(physics: Physics, a: Real, c: Real, setting: Setting, peaks: tuple[Real, Real]) -> Real:
    """Under these values of the load's two channels."""
    model, p, along = physics.model, physics.p, along_weld(physics, c, setting.centre)
    if model.solution == "weights":
        first, second = (
            [peak * p.term(x, key) for key in ("pm", "pb")] for peak, x in zip(peaks, CHANNELS, strict=True)
        )
        peaks = first[0] + second[0], first[1] + second[1]
    flaw = physics.flaw(a, c, setting)
    geometry = flaw.model.geometry
    stress = geometry.reference_stress(flaw, *peaks)
    if "through" in model.marks:
        stress = np.where(setting.marks.through > 0, geometry.through.reference_stress(flaw, *peaks), stress)
    stress = setting.marks.stress * stress
    if model.has_net_section:
        stress = np.maximum(stress, np.where(setting.alone, 0.0, geometry.net_section(flaw, setting.lost, *peaks)))
    return along * stress


def standing(physics: Physics, front: list[Point], stress: Real, peaks: tuple[Real, Real]) -> Standing:
    """From the reference stress."""
    p = physics.p
    lr, ratios, worst_chi = stress / p.yield_strength, [], 0.0
    for point in front:
        primary = np.maximum(point.k.under(*peaks), 0.0)
        ratios.append(primary / p.fad_toughness)
        if physics.model.has_secondary:
            secondary = point.uniform * p.term("secondary", "stress") + point.residual
            chi = np.maximum(secondary, 0.0) * lr / np.maximum(primary, 1e-30)
            ratios[-1] = ratios[-1] + secondary / p.fad_toughness + diagram.plasticity_term(chi, lr)
            worst_chi = np.maximum(chi, worst_chi)
    return Standing(reduce(np.maximum, ratios), lr, worst_chi)
