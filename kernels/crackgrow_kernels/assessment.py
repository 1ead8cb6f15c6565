"""Where a crack stands in the failure assessment diagram under one peak load."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point, Setting
from crackgrow_kernels.formulas import assessment_diagram as diagram
from crackgrow_kernels.formulas import pipes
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


def _part_through(physics: Physics, a: Real, c: Real, membrane: Real, bending: Real) -> Real:
    model, p = physics.model, physics.p
    if model.geometry == "centre":
        return diagram.through_reference_stress(2 * a / p.width, membrane, 0.0)
    if model.geometry == "embedded":
        # A bound: the same loss of section at the face, in a plate that is free to bend.
        lost = diagram.lost_to_surface_crack(2 * a, c, p.thickness, p.width)
        bulging = pipes.embedded_bulging(a, c, p.thickness, p.cracked_radius) if "cracked_radius" in p else 1.0
        return diagram.surface_reference_stress(lost, bulging * membrane, abs(bending), True)
    if model.geometry == "surface":
        lost = diagram.lost_to_surface_crack(a, c, p.thickness, p.width)
        return diagram.surface_reference_stress(lost, membrane, abs(bending), model.pinned)
    if model.geometry == "pipe-circumferential":
        return pipes.circumferential_reference_stress(a, c, p.thickness, p.cracked_radius, membrane, bending)
    if model.reference_stress == "api579":
        return pipes.axial_reference_stress_api(a, c, p.thickness, p.mean_radius - p.thickness / 2, membrane, bending)
    return pipes.axial_reference_stress(a, c, p.thickness, p.cracked_radius, membrane, bending)


def _through(physics: Physics, c: Real, membrane: Real, bending: Real) -> Real:
    kind, p = physics.model.geometry, physics.p
    if kind == "surface":
        return diagram.through_reference_stress(2 * c / p.width, membrane, abs(bending))
    if kind == "pipe-circumferential":
        return pipes.circumferential_through_reference_stress(c / p.cracked_radius, membrane, bending)
    return pipes.axial_through_reference_stress(c, p.thickness, p.mean_radius - p.thickness / 2, membrane, bending)


def _net_section(physics: Physics, lost: Real, membrane: Real, bending: Real) -> Real:
    """Of the whole row. Round a pipe, all that is lost is taken to lie on one side."""
    if physics.model.geometry == "surface":
        return diagram.surface_reference_stress(lost, membrane, abs(bending), physics.model.pinned)
    return pipes.circumferential_through_reference_stress(np.pi * lost, membrane, bending)


def reference_stress(physics: Physics, a: Real, c: Real, setting: Setting, peaks: tuple[Real, Real]) -> Real:
    """Under these values of the load's two channels."""
    model, p, along = physics.model, physics.p, along_weld(physics, c, setting.centre)
    if model.solution == "weights":
        first, second = (
            [peak * p.term(x, key) for key in ("pm", "pb")] for peak, x in zip(peaks, CHANNELS, strict=True)
        )
        peaks = first[0] + second[0], first[1] + second[1]
    stress = _part_through(physics, a, c, *peaks)
    if "through" in model.marks:
        stress = np.where(setting.marks.through > 0, _through(physics, c, *peaks), stress)
    stress = setting.marks.stress * stress
    if model.has_net_section:
        stress = np.maximum(stress, np.where(setting.alone, 0.0, _net_section(physics, setting.lost, *peaks)))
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
