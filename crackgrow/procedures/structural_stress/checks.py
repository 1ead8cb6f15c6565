"""Kang, Chang, Kim et al. (2019): eight load cases by NB-3200 and by structural stress."""

from collections.abc import Iterator
from functools import partial
from statistics import mean
from typing import Any

from crackgrow.procedures.nb3200 import formulas as nb3200
from crackgrow.procedures.structural_stress import formulas as structural_stress
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group

_STEELS = {"A240 TP304": "austenitic", "A516 Gr.70": "carbon"}
_THICKNESS = 16.8
_METHODS = {"best_fit": "best_fit_cycles", "design": "design_cycles", "structural_stress": "structural_cycles"}
_CAVEATS = [
    "The finite-element stresses (Tables 6, 9 and 10) are inputs: only their scaling with load is checked.",
    "The paper prints no fatigue curve. Its best-fit lives follow the Langer curves, whose constants are unsourced.",
    "Table 9 misprints Ke for T4-1/4 and T4-7/8; they are checked against what its other columns imply.",
    "Table 15 needs fMT = 0.9509 for TP304, where Table 14 and eq. 16 give 0.964; both are checked.",
    "The paper's structural-stress lives are on the mean curve, and its specimens were not welded.",
]

_paper = partial(Check, "asme", basis="paper")


def _numbers(row: dict[str, str]) -> dict[str, Any]:
    return {key: text if key in ("material", "case") else float(text) for key, text in row.items()}


def _chain(case: dict[str, Any], material: dict[str, Any]) -> dict[str, Any]:
    """Every step, from the stresses of Tables 7, 9 and 10."""
    steel, modulus = _STEELS[case["material"]], 1e3 * material["E_GPa"]
    curve, constants = nb3200.design_curve(steel), nb3200.STEELS[steel]
    ke = nb3200.ke_factor(case["Sn_MPa"], material["Sm_MPa"], m=constants.m, n=constants.n)
    intensity = nb3200.corrected_intensity(case["Salt_MPa"], ke, modulus=modulus, curve_modulus=curve.modulus)
    # The printed total is rounded once; the sum of the printed parts, twice.
    membrane = case["membrane_range_MPa"]
    steps = structural_stress.equivalent_range(
        membrane,
        case["total_range_MPa"] - membrane,
        thickness=_THICKNESS,
        modulus=modulus,
        poisson_ratio=material["nu"],
        yield_strength=material["yield_MPa"],
        cyclic_coefficient=material["Kcss_MPa"],
        cyclic_exponent=material["ncss"],
    )
    life = partial(structural_stress.master_curve_cycles, steps.equivalent_range, "mean")
    results = steps._asdict() | {
        "Ke": ke,
        "corrected_intensity": intensity,
        "best_fit_cycles": nb3200.best_fit_cycles(intensity, steel),
        "design_cycles": curve.life(intensity),
        "structural_cycles": life(modulus_factor=material["fMT_printed"]),
        "implied_structural_cycles": life(modulus_factor=material["fMT_implied_by_table15"]),
    }
    return {name: float(value) for name, value in results.items()}


def _stress_checks(case: dict[str, Any], first: dict[str, Any], material: dict[str, Any]) -> Iterator[Check]:
    name, within = case["case"], partial(_paper, absolute=True)
    if case is first:
        principal = [material[f"sigma{i}_MPa"] for i in (1, 2, 3)]
        salt = float(nb3200.alternating_intensity([principal, [0, 0, 0]]))
        yield within(f"Table 6, {name}: Tresca stress", material["tresca_MPa"], 2 * salt, 0.02)
        yield within(f"Table 7, {name}: Salt", case["Salt_MPa"], salt, 0.02)
    else:
        scale = case["P_actually_used_kN"] / first["P_actually_used_kN"]
        scaled = [(7, "Salt", 0.02), (9, "Sn", 0.02), (10, "membrane_range", 0.15), (10, "bending_range", 0.15)]
        for table, key, tolerance in scaled:
            printed, actual = case[f"{key}_MPa"], scale * first[f"{key}_MPa"]
            yield within(f"Table {table}, {name}: {key}, scaled by load", printed, actual, tolerance)
    total = case["membrane_range_MPa"] + case["bending_range_MPa"]
    yield within(f"Table 10, {name}: total range", case["total_range_MPa"], total, 0.15)


def _chain_checks(case: dict[str, Any], ours: dict[str, float]) -> Iterator[Check]:
    name, within = case["case"], partial(_paper, absolute=True)
    if name in ("T4-1/4", "T4-7/8"):
        label = f"Table 9, {name}: Ke (misprinted as {case['Ke_printed']:.2f})"
        yield Check("asme", label, case["Ke_corrected"], ours["Ke"], 0.005, "independent", absolute=True)
    else:
        yield within(f"Table 9, {name}: Ke", case["Ke_printed"], ours["Ke"], 0.005)
    yield within(f"Table 9, {name}: corrected intensity", case["Salt_modified_MPa"], ours["corrected_intensity"], 0.03)
    yield within(f"Table 12, {name}: strain range", case["strain_range_mm_per_mm"], ours["strain_range"], 1e-5)
    yield _paper(f"Table 12, {name}: stress range", case["stress_range_MPa"], ours["structural_range"], 2e-4)
    yield _paper(f"Table 13, {name}: equivalent range", case["dSess_MPa_mm^(2/9)"], ours["equivalent_range"], 2e-4)
    for key in ("best_fit_cycles", "design_cycles"):
        yield _paper(f"Table 15, {name}: {key}", case[key], ours[key], 0.02)
    label, printed = f"Table 15, {name}: structural_cycles", case["structural_stress_cycles"]
    if _STEELS[case["material"]] == "austenitic":
        yield _paper(f"{label}, fMT = 0.964", printed, ours["structural_cycles"], 0.05)
        yield _paper(f"{label}, fMT = 0.9509", printed, ours["implied_structural_cycles"], 0.003)
    else:
        yield _paper(label, printed, ours["structural_cycles"], 0.003)


def _tested_life(name: str) -> float:
    """The mean initiation life of a pair such as T4-3/6."""
    series, pair = name.split("-")
    specimens = [f"{series}-{number}" for number in pair.split("/")]
    tests = data_rows("asme_paper_tests.csv")
    return mean(float(test["Ni_cycles"]) for test in tests if test["specimen"] in specimens and test["Ni_cycles"])


def recompute() -> Group:
    """Tables 6, 7, 9, 10, 12, 13, 15 and 16, and the independent calculation."""
    materials = {row["material"]: _numbers(row) for row in data_rows("asme_paper_materials.csv")}
    cases = [_numbers(row) for row in data_rows("asme_paper_cases.csv")]
    independent = {row["case"]: _numbers(row) for row in data_rows("asme_independent.csv")}
    checks: list[Check] = []
    rows: list[dict[str, Any]] = []
    for case in cases:
        name, material = case["case"], materials[case["material"]]
        first = next(other for other in cases if other["material"] == case["material"])
        ours, tested = _chain(case, material), _tested_life(name)
        checks += [*_stress_checks(case, first, material), *_chain_checks(case, ours)]
        for method, key in _METHODS.items():
            printed = case[f"{method}_cycles"]
            label = f"Table 16, {name}: tested over printed {method} life"
            checks.append(_paper(label, case[f"ratio_{method}"], tested / printed, 0.06, absolute=True))
            rows.append({"specimen": name, "method": method, "ours": ours[key], "paper": printed, "test": tested})
        expected = {key: value for key, value in independent[name].items() if key != "case"}
        checks += [
            Check("asme", f"{name}: {key}", value, ours[key], 2e-3, "independent") for key, value in expected.items()
        ]
    safe = sum(row["ours"] < row["test"] for row in rows)
    checks.append(_paper("Predictions below the tested life", 24, safe, 0, absolute=True))
    return Group("asme", checks, _CAVEATS, tuple(rows))
