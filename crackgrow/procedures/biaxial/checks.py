"""Kwon and Park (2004): twenty axial-torsion tests of virgin and aged CF8M."""

from collections.abc import Iterator
from functools import partial
from math import log10
from typing import Any

from crackgrow.case.base import Case
from crackgrow.procedures.biaxial import formulas as biaxial
from crackgrow.resources import data_rows
from crackgrow.validation.check import Check, Group
from crackgrow.validation.single_run import results_of

# Our result, the independent table's column, and the factor to that column's unit.
_COMPARED = [
    ("von_mises.poisson_ratio", "nu_eff", 1),
    ("von_mises.strain", "mises_amplitude_pct", 100),
    ("von_mises.cycles", "N_mises_amplitude_cycles", 1),
    ("von_mises_path.cycles", "N_mises_path_cycles", 1),
    ("fatemi_socie.parameter", "fs_parameter_pct", 100),
    ("fatemi_socie.cycles", "N_fs_cycles", 1),
    ("swt.parameter", "swt_parameter_MPa", 1),
    ("swt.cycles", "N_swt_cycles", 1),
]
_MODELS = ("fatemi_socie", "von_mises", "swt")
_CAVEATS = [
    "The paper prints no predicted life and its figures are lost: lives are compared with an independent calculation.",
    "It prints no yield stress; the presets use a stand-in derived from the strain-life constants.",
    "Two of its statements on von Mises are not reproduced: out of phase, test 10 also falls short of the prediction "
    "and aged tests 5 and 6 outlive it; and three virgin tests, not four, lie outside a factor of 2.",
    "It finds no model conservative; with the stand-in yield stress, Fatemi-Socie is so for all ten aged tests.",
]

_paper = partial(Check, "biaxial", basis="paper")
_independent = partial(Check, "biaxial", basis="independent")


def _transition_checks() -> Iterator[Check]:
    for row in data_rows("biaxial_paper_properties.csv"):
        material = biaxial.preset(f"cf8m-{row['condition']}")
        curve = getattr(material, row["mode"])
        name, printed = f"Table 2, {row['condition']} {row['mode']}: transition", float(row["transition_reversals"])
        yield _paper(f"{name}, from the modulus", printed, float(biaxial.transition_reversals(curve)), 0.015)
        by_ratio = curve._replace(modulus=curve.strength_coefficient / float(row["strength_over_modulus"]))
        yield _paper(f"{name}, from the printed ratio", printed, float(biaxial.transition_reversals(by_ratio)), 1e-3)
        if row["mode"] == "axial":
            stand_in: Any = material.yield_strength
            ours = float(biaxial.cyclic_yield_strength(curve))
            yield _independent(f"{row['condition']}: stand-in yield stress", stand_in, ours, 0.5, absolute=True)


def _run(test: dict[str, str]) -> dict[str, float]:
    load = {
        "axial_strain_amplitude": float(test["eps_a_pct"]) / 100,
        "shear_strain_amplitude": float(test["gamma_a_pct"]) / 100,
        "phase": test["phase_deg"],
        "axial_stress": {"max": test["sigma_max_MPa"], "mean": test["sigma_mean_MPa"]},
        "shear_stress": {"max": test["tau_max_MPa"], "mean": test["tau_mean_MPa"]},
    }
    material = {"preset": f"cf8m-{test['condition']}"}
    return results_of(Case.model_validate({"analysis": "biaxial", "material": material, "load": load}))


def _statement_checks(condition: str, ratios: dict[str, list[float]]) -> Iterator[Check]:
    """The paper's statements, as counts. `ratios` holds predicted over tested life, in the order of the tests."""

    def agree(model: str, outliving: set[int], tests: int = 10) -> int:
        return sum((ratio < 1) == (test in outliving) for test, ratio in enumerate(ratios[model][:tests], 1))

    count = partial(_paper, tolerance=0, absolute=True)
    yield count(f"{condition}, in phase: only tests 3 and 4 outlive von Mises", 4, agree("von_mises", {3, 4}, 4))
    yield count(f"{condition}: only test 3 outlives SWT", 10, agree("swt", {3}))
    if condition == "virgin":
        yield count("virgin: only tests 3 and 4 outlive Fatemi-Socie", 10, agree("fatemi_socie", {3, 4}))
    errors = [sum(log10(ratio) ** 2 for ratio in ratios[model]) for model in _MODELS]
    yield count(
        f"{condition}: Fatemi-Socie is best and SWT worst", 2, (errors[0] < errors[1]) + (errors[1] < errors[2])
    )


def recompute() -> Group:
    """Tables 2 and 3, the paper's statements, and the independent lives."""
    checks = list(_transition_checks())
    rows: list[dict[str, Any]] = []
    ratios: dict[str, dict[str, list[float]]] = {}
    for test, expected in zip(data_rows("biaxial_paper_tests.csv"), data_rows("biaxial_independent.csv"), strict=True):
        name, ours, tested = f"{test['condition']} {test['test']}", _run(test), float(test["Nf_cycles"])
        if test["condition"] == "virgin":
            ratio = float(test["gamma_a_pct"]) / float(test["eps_a_pct"])
            checks.append(
                _paper(f"Table 3, test {test['test']}: λ", float(test["lambda"]), ratio, 0.006, absolute=True)
            )
        for key, column, factor in _COMPARED:
            checks.append(_independent(f"{name}: {key}", float(expected[column]) / factor, ours[key], 5e-3))
        for model, column in (("fatemi_socie", "fs_plane_deg"), ("swt", "swt_plane_deg")):
            key = f"{model}.plane_angle"
            checks.append(_independent(f"{name}: {key}", float(expected[column]), ours[key], 0.1, absolute=True))
        for model in _MODELS:
            rows.append({"specimen": name, "method": model, "ours": ours[f"{model}.cycles"], "test": tested})
            ratios.setdefault(test["condition"], {}).setdefault(model, []).append(ours[f"{model}.cycles"] / tested)
    for condition, by_model in ratios.items():
        checks += _statement_checks(condition, by_model)
    return Group("biaxial", checks, _CAVEATS, tuple(rows))
