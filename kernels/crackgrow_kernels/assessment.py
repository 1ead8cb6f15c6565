"""Where a crack stands in the failure assessment diagram under one peak load."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point, Setting
from crackgrow_kernels.formulas import assessment_diagram as diagram
from crackgrow_kernels.fronts import along_weld
from crackgrow_kernels.levels import State, under
from crackgrow_kernels.physics import Physics


class Standing(NamedTuple):
    """Kr is that of the front's worst point. χ says how much of it the secondary stress makes."""

    kr: Real
    lr: Real
    chi: Real

    def margin(self, curve: diagram.Diagram) -> Real:
        """Negative inside the curve."""
        return np.maximum(self.kr - diagram.allowed_kr(self.lr, curve), self.lr / curve.fad_cut_off - 1)


def reference_stress(physics: Physics, a: Real, c: Real, setting: Setting, state: State) -> Real:
    """Of the primary stress in one state of the load."""
    model, p, along = physics.model, physics.p, along_weld(physics, c, setting.centre)
    peaks = [p.load_scale * under([p.term(shape, key) for shape in model.shapes], state) for key in ("pm", "pb")]
    flaw = physics.flaw(a, c, setting)
    geometry = flaw.model.geometry
    stress = geometry.reference_stress(flaw, *peaks)
    if "through" in model.marks:
        stress = np.where(setting.marks.through > 0, geometry.through.reference_stress(flaw, *peaks), stress)
    stress = setting.marks.stress * stress
    if model.has_net_section:
        stress = np.maximum(stress, np.where(setting.alone, 0.0, geometry.net_section(flaw, setting.lost, *peaks)))
    return along * stress


def standing(physics: Physics, front: list[Point], stress: Real, state: State) -> Standing:
    """From the reference stress."""
    p = physics.p
    lr, ratios, worst_chi = stress / p.yield_strength, [], 0.0
    for point in front:
        primary = np.maximum(under(point.k, state), 0.0)
        ratios.append(primary / p.fad_toughness)
        if physics.model.has_secondary:
            secondary = point.uniform * p.term("secondary", "stress") + point.residual
            chi = np.maximum(secondary, 0.0) * lr / np.maximum(primary, 1e-30)
            ratios[-1] = ratios[-1] + secondary / p.fad_toughness + diagram.plasticity_term(chi, lr)
            worst_chi = np.maximum(chi, worst_chi)
    return Standing(reduce(np.maximum, ratios), lr, worst_chi)
