"""The `asme-nb3200` analysis."""

from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import Batch, Options
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.procedures.common.limits import flag
from crackgrow.procedures.common.worksheet import Worksheet, blaming, run, side_result
from crackgrow.procedures.nb3200 import formulas as nb3200
from crackgrow.procedures.nb3200.schema import Nb3200Case

_UNITS = {
    "alternating_intensity": "MPa",
    "Ke": "",
    "corrected_intensity": "MPa",
    "design_cycles": "cycle",
    "best_fit_cycles": "cycle",
    "applied_cycles": "cycle",
    "usage": "",
    "best_fit_usage": "",
}


def _pair(case: Nb3200Case, sheet: Worksheet, path: str, curve: nb3200.SNCurve) -> dict[str, Floats]:
    values, steel = sheet.values, case.material.steel
    source = f"{path}.alternating_intensity"
    if source in values:
        salt = values[source]
    else:
        source = f"{path}.principal_stresses"
        ends = [[values[f"{source}.{end}.{i}"] for i in range(3)] for end in ("first", "second")]
        salt = nb3200.alternating_intensity(np.moveaxis(np.array(ends), -1, 0))
    m, n = (
        values[f"material.ke_{c}"] if f"material.ke_{c}" in values else getattr(nb3200.STEELS[str(steel)], c)
        for c in "mn"
    )
    ke = nb3200.ke_factor(
        values[f"{path}.primary_secondary_range"], values["material.design_stress_intensity"], m=m, n=n
    )

    def corrected(curve: nb3200.SNCurve) -> Floats:
        return nb3200.corrected_intensity(salt, ke, modulus=values["material.modulus"], curve_modulus=curve.modulus)

    with blaming(source):
        pair = {"alternating_intensity": salt, "Ke": ke, "corrected_intensity": corrected(curve)}
        pair["design_cycles"] = curve.life(pair["corrected_intensity"])
    if steel in nb3200.LANGER:
        intensity = corrected(nb3200.design_curve(steel))
        pair["best_fit_cycles"] = side_result(
            lambda: nb3200.best_fit_cycles(intensity, steel, case.best_fit), "best_fit"
        )
    if f"{path}.cycles" in values:
        pair["applied_cycles"] = applied = values[f"{path}.cycles"]
        pair["usage"] = np.where(applied > 0, applied / pair["design_cycles"], 0.0)
        if "best_fit_cycles" in pair:
            pair["best_fit_usage"] = applied / pair["best_fit_cycles"]
    return pair


def _totals(pairs: list[dict[str, Floats]]) -> dict[str, Floats]:
    """Usage, and the cycles of this mixture of pairs that would bring it to 1."""
    totals: dict[str, Any] = {
        name: sum(pair[name] for pair in pairs)
        for name in ("usage", "best_fit_usage", "applied_cycles")
        if name in pairs[0]
    }
    totals["design_cycles"] = totals["applied_cycles"] / totals["usage"]
    if "best_fit_usage" in totals:
        totals["best_fit_cycles"] = totals["applied_cycles"] / totals["best_fit_usage"]
    return totals


def _calculate(case: Nb3200Case, sheet: Worksheet) -> None:
    steel = case.material.steel
    if case.curve:
        curve = nb3200.SNCurve(case.curve.cycles, case.curve.amplitude, sheet.values["curve.modulus"])
    else:
        curve = nb3200.design_curve(str(steel))
    pairs = [_pair(case, sheet, path, curve) for path in case.pair_paths()]
    results = pairs[0] if case.load else _totals(pairs)
    for name, value in results.items():
        sheet.put(name, value, _UNITS[name])
    sheet.put("modulus_ratio", curve.modulus / sheet.values["material.modulus"])
    if "usage" in results:
        flag("usage_above_1", results["usage"] > 1, "the cumulative usage is above 1")

    if steel == "low-alloy":
        sheet.notes.append("There is no best-fit life for low-alloy steel: no source for its mean curve was found.")
    elif steel and case.best_fit == "langer":
        sheet.notes.append("The Langer best-fit constants are unsourced; they reproduce published lives within 2 %.")
    if steel != "austenitic" and not case.curve and "material.tensile_strength" not in sheet.values:
        sheet.notes.append("The ferritic design curve holds for tensile strengths up to 552 MPa.")
    if sheet.full:
        columns = {name: (np.array([pair[name] for pair in pairs]), _UNITS[name]) for name in pairs[0]}
        if case.load_pairs:
            sheet.table("load_pairs", {"pair": (np.arange(len(pairs))[:, None], ""), **columns})
        points = np.array([curve.cycles, curve.amplitude])[:, np.argsort(curve.cycles), None]
        sheet.table("design_curve", {"cycles": (points[0], "cycle"), "amplitude": (points[1], "MPa")})


def evaluate(case: Nb3200Case, values: Values, options: Options) -> Batch:
    """Allowed cycles, and usage where cycles are applied."""
    return run(_calculate, case, values, options, width=1 + len(case.pair_paths()) // 32)


# The plain name and the symbol of each result.
NAMES = {
    "alternating_intensity": ("alternating stress intensity", "Salt"),
    "Ke": ("elastic-plastic factor", "Ke"),
    "corrected_intensity": ("corrected stress intensity", "S"),
    "design_cycles": ("design life", "N"),
    "best_fit_cycles": ("best-fit life", ""),
    "applied_cycles": ("applied cycles", "n"),
    "usage": ("usage", "U"),
    "best_fit_usage": ("usage on the best-fit curve", ""),
    "modulus_ratio": ("modulus of the curve over that of the analysis", "Ecurve/E"),
    "pair": ("load pair", ""),
}
_METHOD = (
    "Follows ASME III NB-3200: the alternating stress intensity, corrected by Ke and by the ratio of moduli, is "
    "read on a design fatigue curve, and usage is summed over the load pairs."
)
ANALYSIS = Analysis(Nb3200Case, evaluate, lambda case, backend: [_METHOD], NAMES)
