"""The `pipe-j` analysis."""

from functools import partial
from typing import Any

import numpy as np

from crackgrow.case.batch import Batch, Options
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.procedures.common.limits import flag
from crackgrow.procedures.common.worksheet import Worksheet, run, side_result
from crackgrow.procedures.pipe_j import formulas as pipe_j
from crackgrow.procedures.pipe_j.schema import PipeJCase
from crackgrow.procedures.ramberg_osgood import formulas as ramberg_osgood
from crackgrow.procedures.ramberg_osgood.analysis import FITS, Fitted, fit_material, report_material
from crackgrow.procedures.ramberg_osgood.analysis import NAMES as MATERIAL_NAMES

_UNITS = {
    **dict.fromkeys(["J", "elastic_J", "plastic_J"], "N/mm"),
    **dict.fromkeys(["opening", "elastic_opening", "plastic_opening", "half_length", "effective_half_length"], "mm"),
    **dict.fromkeys(["bending_stress", "stress"], "MPa"),
    "K": "MPa*mm^0.5",
}
_NOTES = [
    "h1 is Zahoor's, from one transcription. h2 was computed for this project and is not a handbook value.",
    "The form of the GE/EPRI opening and the reference-stress formulas are unsourced; V1 and gamma are unsourced "
    "but were checked against finite elements.",
]


def _opening_exponent(fitted: Fitted) -> Any:
    steel = fitted.steel
    if steel.uniform_strain is not None:
        return ramberg_osgood.fit_true_tensile_point(*steel).n
    return None if steel.tensile_strength is None else ramberg_osgood.fit_eq10(*steel[:3]).n


def _calculate(case: PipeJCase, sheet: Worksheet) -> None:
    fitted, moment = fit_material(case, sheet), sheet.values["load.moment"]
    steel, test, fits, chosen = fitted
    pipe = pipe_j.Pipe(
        **sheet.section("geometry"),
        modulus=steel.modulus,
        yield_strength=steel.yield_strength,
        poisson_ratio=sheet.values["material.poisson_ratio"],
        plane_strain=case.constraint == "plane-strain",
    )
    curve = test if test and chosen != "given" else fits[chosen]
    first = case.method.replace("-", "_")
    makers: dict[str, Any] = {
        "ge_epri": lambda: pipe_j.ge_epri(pipe, moment, fits[chosen]),
        "reference_stress": lambda: pipe_j.reference_stress(pipe, moment, curve, _opening_exponent(fitted)),
    }
    methods = {name: make() if name == first else side_result(make, name) for name, make in makers.items()}
    limit = pipe_j.limit_moment(pipe)

    sheet.put("J", methods[first].J, "N/mm")
    sheet.put("opening", methods[first].opening, "mm")
    report_material(fitted, sheet)
    sheet.put("limit_moment", limit, "N*mm")
    sheet.put("load_ratio", moment / limit)
    sheet.put("", pipe_j.elastic(pipe, moment), _UNITS)
    for name, result in methods.items():
        sheet.put(name, result, _UNITS)
    sheet.put("reference_stress.opening_exponent", side_result(partial(_opening_exponent, fitted)))
    tiny = (moment > 0) & (moment < 0.002 * limit)
    flag("tiny_moment", tiny, "the moment is under 0.2 % of the limit moment; a bare number is in N·mm")
    if steel.tensile_strength is not None:
        collapsed = moment / limit > steel.tensile_strength / steel.yield_strength
        flag("beyond_collapse", collapsed, "the moment is above the limit moment at the tensile strength")

    # Fits are compared by the method that is reported first.
    estimate: Any = pipe_j.ge_epri if first == "ge_epri" else pipe_j.reference_stress
    for name, fit in fits.items():
        subject = None if name == chosen else f"fit_{name}"
        sheet.put(f"fits.{name}.J", side_result(partial(estimate, pipe, moment, fit), subject).J, "N/mm")
    sheet.notes += _NOTES
    if curve is test:
        sheet.notes.append("The reference-stress estimate reads the measured true curve, not a fit.")
    if sheet.full:
        moments = np.linspace(0, 1, 61)[:, None] * np.maximum(1.2 * limit, 1.1 * moment)
        columns = {"moment": (moments, "N*mm"), "load_ratio": (moments / limit, "")}
        for name, fit in fits.items():
            columns[f"J_{name}"] = side_result(partial(estimate, pipe, moments, fit)).J, "N/mm"
        columns["J_reference_stress"] = side_result(partial(pipe_j.reference_stress, pipe, moments, curve)).J, "N/mm"
        sheet.table("j_curve", columns)


def evaluate(case: PipeJCase, values: Values, options: Options) -> Batch:
    """J and the opening by both methods, and J by every fit."""
    return run(_calculate, case, values, options, width=2)


# The plain name and the symbol of each result.
NAMES = {
    "J": ("J-integral", "J"),
    "opening": ("crack opening", "δ"),
    "limit_moment": ("limit moment", "ML"),
    "load_ratio": ("moment over the limit moment", "M/ML"),
    "half_length": ("half length of the crack", "a"),
    "bending_stress": ("bending stress", "σb"),
    "Fb": ("geometry factor of K", "Fb"),
    "V1": ("geometry factor of the opening", "V1"),
    "K": ("stress intensity factor", "K"),
    "elastic_J": ("elastic J", "Je"),
    "elastic_opening": ("elastic opening", "δe"),
    "ge_epri.J": ("J by GE/EPRI", "J"),
    "ge_epri.opening": ("opening by GE/EPRI", "δ"),
    "ge_epri.effective_half_length": ("half length with the plastic zone", "ae"),
    "ge_epri.h1": ("plastic influence function of J", "h1"),
    "ge_epri.h2": ("plastic influence function of the opening", "h2"),
    "ge_epri.elastic_J": ("elastic part of J by GE/EPRI", "Je(ae)"),
    "ge_epri.plastic_J": ("plastic part of J by GE/EPRI", "Jp"),
    "ge_epri.elastic_opening": ("elastic part of the opening by GE/EPRI", "δe(ae)"),
    "ge_epri.plastic_opening": ("plastic part of the opening by GE/EPRI", "δp"),
    "reference_stress.J": ("J by reference stress", "J"),
    "reference_stress.opening": ("opening by reference stress", "δ"),
    "reference_stress.gamma": ("factor on the limit moment", "γ"),
    "reference_stress.Lr": ("load ratio", "Lr"),
    "reference_stress.stress": ("reference stress", "σref"),
    "reference_stress.strain": ("reference strain", "εref"),
    "reference_stress.plasticity_factor": ("J over elastic J", "f"),
    "reference_stress.opening_exponent": ("exponent of the opening", "n1"),
}
NAMES |= MATERIAL_NAMES | {f"fits.{key}.J": (f"J with {fit}", "J") for key, fit in FITS.items()}
_METHOD = (
    "J and the opening of a through-wall crack in a bent pipe are estimated by GE/EPRI and by enhanced reference "
    "stress, with Ramberg-Osgood fits as in Huh, Kim, Kim, Choi and Yang (2003)."
)
ANALYSIS = Analysis(PipeJCase, evaluate, lambda case, backend: [_METHOD], NAMES)
