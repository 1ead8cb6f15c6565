"""The `asme-structural-stress` analysis."""

import numpy as np

from crackgrow.case.batch import Assumption, Batch, Options
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.procedures.common.limits import flag, recording
from crackgrow.procedures.common.worksheet import Worksheet, run
from crackgrow.procedures.structural_stress import formulas as method
from crackgrow.procedures.structural_stress.schema import StructuralStressCase

_MASTER_UNIT = "MPa*mm^(2/9)"
_UNITS = {
    **dict.fromkeys(["elastic_range", "neuber_stress_range", "structural_range", "mean_stress"], "MPa"),
    "effective_thickness": "mm",
    "thickness_factor": "mm^(-2/9)",
    "equivalent_range": _MASTER_UNIT,
}


def _calculate(case: StructuralStressCase, sheet: Worksheet) -> None:
    values, front = sheet.values, case.load.nodal_forces
    thickness = values["geometry.thickness"]
    modulus_factor = values["material.modulus"] / values["factors.reference_modulus"]

    def assess(ranges: method.SectionStresses) -> tuple[method.EquivalentRange, np.ndarray]:
        steps = method.equivalent_range(
            *ranges, thickness=thickness, stress_ratio=values["load.stress_ratio"], **sheet.section("material")
        )
        return steps, method.master_curve_cycles(
            steps.equivalent_range,
            case.curve,
            modulus_factor=modulus_factor,
            improvement_factor=values["factors.improvement"],
            environment_factor=values["factors.environment"],
        )

    def on_worse_side(ranges: method.SectionStresses) -> method.SectionStresses:
        """Along a front the moments keep their signs against each other, so the whole front takes one side."""
        membrane, bending = np.atleast_2d(*ranges)
        is_back = np.abs(membrane - bending).max(axis=0) > np.abs(membrane + bending).max(axis=0)
        if case.geometry.side == "front":
            flag(
                "other_surface",
                is_back & bool(front),
                "the other surface sees a larger range: check the sign of the moments",
            )
        elif is_back.any():
            sheet.assumed.append(Assumption("geometry.side", "The weld is on the surface that sees the larger range."))
            return ranges._replace(bending=np.where(is_back, -ranges.bending, ranges.bending))
        return ranges

    if front:
        lines = method.line_loads(front.position, [front.force, front.moment])[:, :, None]
        force, moment = lines * values["load.nodal_forces.scale"]
        along = on_worse_side(method.section_stresses(force, moment, thickness))
        # Flags are raised below, for the worst node alone.
        with recording():
            steps, lives = assess(along)
        node = np.argmin(lives, axis=0)
        ranges = method.SectionStresses(*(each[node, np.arange(sheet.samples)] for each in along))
        if sheet.full:
            columns = {
                "position": (front.position[:, None], "mm"),
                "line_force": (force, "N/mm"),
                "line_moment": (moment, "N*mm/mm"),
                "membrane_range": (along.membrane, "MPa"),
                "bending_range": (along.bending, "MPa"),
                "equivalent_range": (steps.equivalent_range, _MASTER_UNIT),
                "cycles": (lives, "cycle"),
            }
            sheet.table("front", columns)
    else:
        zero = np.zeros(sheet.samples)
        ranges = method.SectionStresses(values.get("load.membrane_range", zero), values.get("load.bending_range", zero))
        ranges = on_worse_side(ranges)

    steps, cycles = assess(ranges)
    sheet.put("cycles", cycles, "cycle")
    if "load.cycles" in values:
        usage = values["load.cycles"] / cycles
        sheet.put("usage", usage)
        flag("usage_above_1", usage > 1, "the cumulative usage is above 1")
    if front:
        sheet.put("position", front.position[node], "mm")
    sheet.put("membrane_range", ranges.membrane, "MPa")
    sheet.put("bending_range", ranges.bending, "MPa")
    sheet.put("", steps, _UNITS)
    sheet.put("modulus_factor", modulus_factor)
    sheet.put("curve_constant", method.master_curve(case.curve)[0], _MASTER_UNIT)
    basis = "the design basis" if case.curve == "-3sigma" else "not the design basis, which is -3sigma"
    sheet.notes.append(f"The life is on the {case.curve} master curve: {basis}.")


def evaluate(case: StructuralStressCase, values: Values, options: Options) -> Batch:
    """The life, at the worst node where there is a front."""
    front = case.load.nodal_forces
    return run(_calculate, case, values, options, width=1 + len(front.position) // 8 if front else 1)


# The plain name and the symbol of each result.
NAMES = {
    "cycles": ("life", "N"),
    "usage": ("usage", "D"),
    "position": ("position along the front", ""),
    "line_force": ("line force", "f"),
    "line_moment": ("line moment", "m"),
    "membrane_range": ("membrane stress range", "Δσm"),
    "bending_range": ("bending stress range", "Δσb"),
    "elastic_range": ("elastic structural stress range", "Δσe"),
    "neuber_stress_range": ("local stress range, by Neuber's rule", ""),
    "strain_range": ("local strain range", "Δε"),
    "structural_range": ("structural stress range", "Δσ"),
    "effective_thickness": ("effective thickness", "tess"),
    "thickness_factor": ("thickness factor", ""),
    "bending_ratio": ("bending ratio", "Rb"),
    "bending_factor": ("bending factor", "I^(1/mss)"),
    "mean_stress": ("mean stress", "σmean"),
    "mean_stress_factor": ("mean stress factor", "fM"),
    "equivalent_range": ("equivalent structural stress range", "ΔSess"),
    "modulus_factor": ("modulus factor", "fMT"),
    "curve_constant": ("constant of the master curve", "C"),
}
_METHOD = (
    "Follows the structural stress method of ASME VIII-2: membrane and bending ranges are corrected by Neuber's "
    "rule, and for thickness, bending and mean stress, and read on the master curve."
)
ANALYSIS = Analysis(StructuralStressCase, evaluate, lambda case, backend: [_METHOD], NAMES)
