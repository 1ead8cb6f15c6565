"""Where a crack stands in the failure assessment diagram under one peak load."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Point, Setting
from crackgrow_kernels.formulas import assessment_diagram as diagram
from crackgrow_kernels.fronts import along_weld
from crackgrow_kernels.geometries.plates import CORNER, EMBEDDED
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


def _primary(physics: Physics, state: State) -> list[Real]:
    """The membrane and the bending stress."""
    model, p = physics.model, physics.p

    def total(term: str) -> Real:
        return p.load_scale * under([p.term(shape, term) for shape in model.shapes], state)

    found = [total("pm"), total("pb")]
    if model.carries("force") and model.geometry.force_stresses:
        return [x + total("force") * unit for x, unit in zip(found, model.geometry.force_stresses(p), strict=True)]
    return found


def _of_flaw(physics: Physics, a: Real, c: Real, setting: Setting, stresses: tuple[Real, Real]) -> Real:
    model, marks, flaw = physics.model, setting.marks, physics.flaw(a, c, setting)

    def of_kind(geometry: Any) -> Real:
        found = geometry.reference_stress(flaw, *stresses)
        if "through" not in model.marks:
            return found
        return np.where(marks.through > 0, geometry.through.reference_stress(flaw, *stresses), found)

    found = of_kind(model.geometry)
    if model.passes_edges:
        found = np.where(marks.edges > 0, of_kind(CORNER), found)
    return np.where(marks.centre_depth > 0, of_kind(EMBEDDED), found) if model.buries else found


def reference_stress(physics: Physics, a: Real, c: Real, setting: Setting, state: State) -> Real:
    """Of the primary stress in one state of the load. Compression shuts a crack, so the whole section bears it."""
    model, along, physics = physics.model, along_weld(physics, c, setting.centre), physics.seen_by(setting.marks)
    membrane, bending = _primary(physics, state)
    tensile = np.maximum(membrane, 0.0), bending
    stress = setting.marks.stress * np.maximum(_of_flaw(physics, a, c, setting, tensile), -membrane)
    if model.has_net_section and model.geometry.net_section:
        of_row = model.geometry.net_section(physics.flaw(a, c, setting), setting.lost, *tensile)
        stress = np.maximum(stress, np.where(setting.alone, 0.0, of_row))
    return along * stress


def standing(physics: Physics, front: list[Point], stress: Real, state: State) -> Standing:
    """From the reference stress."""
    p = physics.p
    lr, ratios, worst_chi = stress / p.yield_strength, [], 0.0
    amounts = [(shape in physics.model.secondary, x) for shape, x in zip(physics.model.shapes, state, strict=True)]
    in_primary, in_secondary = ([x if own == wanted else 0.0 for own, x in amounts] for wanted in (False, True))
    for point in front:
        primary = np.maximum(under(point.k, in_primary), 0.0)
        ratios.append(primary / p.fad_toughness)
        if physics.model.has_secondary:
            secondary = point.uniform * p.term("secondary", "stress") + point.residual + under(point.k, in_secondary)
            chi = np.maximum(secondary, 0.0) * lr / np.maximum(primary, 1e-30)
            ratios[-1] = ratios[-1] + secondary / p.fad_toughness + diagram.plasticity_term(chi, lr)
            worst_chi = np.maximum(chi, worst_chi)
    return Standing(reduce(np.maximum, ratios), lr, worst_chi)
