"""The `notch` analysis."""

import numpy as np

from crackgrow.case.batch import Batch, Options
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.procedures.common.limits import recording
from crackgrow.procedures.common.worksheet import Worksheet, run
from crackgrow.procedures.notch import formulas as notch
from crackgrow.procedures.notch.schema import NotchCase

_RATIOS = ("elastic_ratio", "equivalent_kt", "Kb", "safety_factor")
_UNITS = {name: "MPa" for name in notch.Assessment._fields if name not in _RATIOS} | {
    "amplitude_gradient": "1/mm",
    "mean_gradient": "1/mm",
    "neuber_constant": "mm^0.5",
}


def _haigh_curve(found: notch.Assessment, sheet: Worksheet) -> None:
    material = sheet.section("material")
    sy = material["yield_strength"]
    # With no mean stress there is no mean gradient: draw the curves for a mean of the amplitude's kind.
    stand_in = notch.notched_tensile_strength(material["tensile_strength"], found.amplitude_gradient)
    tensile = np.where(found.nominal_mean == 0, stand_in, found.local_tensile_strength)
    mean = np.sort(np.vstack([np.linspace(0, 1, 51)[:, None] * tensile, sy]), axis=0)
    with recording():
        curves = notch.haigh(
            mean, fatigue_strength=found.local_fatigue_strength, tensile_strength=tensile, yield_strength=sy
        )
    elastic = material.get("cyclic_yield_strength", sy) * np.maximum(1 - mean / sy, 0)
    columns = {"mean": mean, **curves._asdict(), "elastic": elastic}
    sheet.table("haigh_curve", {name: (values, "MPa") for name, values in columns.items()})


def _calculate(case: NotchCase, sheet: Worksheet) -> None:
    geometry, kind = sheet.section("geometry"), case.geometry.kind
    gradient = notch.gradients(kind, **geometry) if kind else notch.Modes()
    gradient = gradient._replace(**sheet.section("geometry.gradient"))
    found = notch.assess(
        notch.Modes(**sheet.section("load.amplitude")),
        notch.Modes(**sheet.section("load.mean")),
        kt=notch.Modes(**sheet.section("geometry.kt")),
        gradient=gradient,
        root_radius=geometry["root_radius"],
        cap_gradient=case.cap_gradient,
        **sheet.section("material"),
    )
    sheet.put("safety_factor", found.safety_factor)
    sheet.put("gradient", gradient, "1/mm")
    sheet.put("", found, _UNITS)
    sheet.notes += [
        "Strengths are at 1e7 cycles, with no factor for surface, temperature or reliability.",
        "The local and the nominal allowable amplitudes are separate answers. The nominal one credits the size "
        "effect twice, in the fatigue strength and again in Kb.",
    ]
    if sheet.full:
        _haigh_curve(found, sheet)


def evaluate(case: NotchCase, values: Values, options: Options) -> Batch:
    """Allowable amplitudes and safety factors."""
    return run(_calculate, case, values, options)


# The plain name and the symbol of each result.
NAMES = {
    "nominal_amplitude": ("nominal amplitude", "Sa"),
    "nominal_mean": ("nominal mean stress", "Sm"),
    "local_amplitude": ("local amplitude", "σa"),
    "local_mean": ("local mean stress", "σm"),
    "amplitude_gradient": ("gradient of the amplitude", "χa"),
    "mean_gradient": ("gradient of the mean stress", "χm"),
    "A": ("slope of the fatigue strength against log χ", "A"),
    "B": ("fatigue strength at a gradient of 1/mm", "B"),
    "local_fatigue_strength": ("local fatigue strength", "σf"),
    "local_tensile_strength": ("local tensile strength", "Su′"),
    "elastic_ratio": ("share of the elastic limit used", ""),
    "equivalent_kt": ("equivalent stress concentration factor", "Kt"),
    "neuber_constant": ("Neuber's constant", "√a"),
    "Kb": ("fatigue notch factor", "Kb"),
    "nominal_strength_by_kt": ("nominal fatigue strength by Kt", "σf/Kt"),
    "nominal_strength_by_kb": ("nominal fatigue strength by Kb", "σf/Kb"),
    "allowable_nominal_amplitude": ("allowable nominal amplitude", ""),
    "safety_factor.nominal": ("safety factor on the nominal amplitude", ""),
}
NAMES |= {
    f"gradient.{load}": (f"relative stress gradient in {load}", "χ") for load in ("tension", "bending", "torsion")
}
for _rule in ("Goodman", "Gerber", "Soderberg"):
    NAMES[f"safety_factor.{_rule.lower()}"] = f"safety factor by {_rule}", ""
    NAMES[f"allowable_local_amplitude.{_rule.lower()}"] = f"allowable local amplitude by {_rule}", ""
_METHOD = (
    "The local fatigue strength follows from the stress gradient at the notch root, after Kwon (c. 1994), with the "
    "mean stress allowed for by Goodman, Gerber and Soderberg."
)
ANALYSIS = Analysis(NotchCase, evaluate, lambda case, backend: [_METHOD], NAMES)
