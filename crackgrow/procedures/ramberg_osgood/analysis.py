"""The `ramberg-osgood` analysis."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import Batch, Options
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.procedures.common.limits import flag
from crackgrow.procedures.common.roots import solve_power_sum
from crackgrow.procedures.common.worksheet import Worksheet, run, side_result
from crackgrow.procedures.ramberg_osgood import formulas as method
from crackgrow.procedures.ramberg_osgood.schema import RambergOsgoodCase
from crackgrow.procedures.ramberg_osgood.tensile_curve import TensileTest, tensile_test

_MOST_PLOTTED = 400


class Steel(NamedTuple):
    """A material's properties, given or measured."""

    modulus: Any
    yield_strength: Any
    tensile_strength: Any = None
    uniform_strain: Any = None


class Fitted(NamedTuple):
    """A material, its fits by name, and the name of the one reported first."""

    steel: Steel
    test: TensileTest | None
    fits: dict[str, method.Fit]
    chosen: str


def _properties(case: RambergOsgoodCase, sheet: Worksheet) -> tuple[Steel, TensileTest | None]:
    given, curve = sheet.section("material"), case.material.tensile_curve
    if curve is None:
        return Steel(*(given.get(name) for name in Steel._fields)), None
    try:
        test = tensile_test(curve.strain, curve.stress)
    except InputError as error:
        raise InputError(f"material.{error}") from None
    modulus = given.get("modulus", test.modulus)
    flag(
        "modulus_differs",
        np.abs(test.modulus / modulus - 1) > 0.15,
        "the tensile curve's slope differs from the given modulus by over 15 %: was strain taken by extensometer?",
    )
    # A given modulus corrects the elastic strain. Plastic strain is always measured from the curve's own slope.
    uniform = test.uniform_strain + test.tensile_strength * (1 / modulus - 1 / test.modulus)
    return Steel(modulus, test.yield_strength, test.tensile_strength, uniform), test


def _fit(name: str, steel: Steel, test: TensileTest | None, values: Values) -> method.Fit:
    if name == "given":
        return method.Fit(values["material.alpha"], values["material.n"])
    if name == "D":
        return method.fit_d(*steel)
    if test and name in ("A", "B", "C"):
        return method.fit_regression(test, name, steel.modulus)
    return {"E": method.fit_e, "eq9": method.fit_eq9, "eq10": method.fit_eq10}[name](*steel[:3])


def fit_material(case: RambergOsgoodCase, sheet: Worksheet) -> Fitted:
    """Makes every fit that the data allow. Only the chosen one can refuse a sample."""
    steel, test = _properties(case, sheet)
    names = case.available_fits(sheet.values)
    chosen = case.fit or names[0]
    makers = {name: partial(_fit, name, steel, test, sheet.values) for name in names}
    fits = {name: make() if name == chosen else side_result(make, f"fit_{name}") for name, make in makers.items()}
    return Fitted(steel, test, fits, chosen)


def report_material(fitted: Fitted, sheet: Worksheet) -> None:
    """The fits, the properties behind them, and their curves."""
    steel, test, fits, chosen = fitted
    sheet.put("", fits[chosen])
    sheet.put("", steel, dict.fromkeys(Steel._fields[:3], "MPa"))
    if test:
        sheet.put("measured_modulus", test.modulus, "MPa")
        sheet.put("plateau_strain", test.plateau_strain)
    for name, fit in fits.items():
        sheet.put(f"fits.{name}", fit)
    if chosen != "given":
        sheet.notes.append(f"alpha and n are those of fit {chosen}.")
    if test and test.plateau_strain:
        sheet.notes.append("The tensile curve has a yield plateau, which no Ramberg-Osgood curve can follow.")
    if sheet.full:
        _curves(fitted, sheet)


def _stress_at(strain: Floats, fit: method.Fit, steel: Steel) -> Floats:
    elastic = np.log(steel.yield_strength / steel.modulus)
    return steel.yield_strength * solve_power_sum([(elastic, 1), (elastic + np.log(fit.alpha), fit.n)], strain)


def _curves(fitted: Fitted, sheet: Worksheet) -> None:
    steel, test, fits, _ = fitted
    end = 0.2 if steel.uniform_strain is None else steel.uniform_strain
    strain = np.linspace(0, 1, 101)[:, None] ** 3 * end
    stresses = {f"stress_{name}": (_stress_at(strain, fit, steel), "MPa") for name, fit in fits.items()}
    sheet.table("fit_curve", {"strain": (strain, ""), **stresses})
    if test:
        shown = np.unique(np.linspace(0, len(test.stress) - 1, _MOST_PLOTTED).round().astype(int))
        stress = test.stress[shown, None]
        strain = test.plastic_strain[shown, None] + stress / steel.modulus
        columns = {
            "strain": (strain, ""),
            "stress": (stress, "MPa"),
            "true_strain": (np.log1p(strain), ""),
            "true_stress": (stress * (1 + strain), "MPa"),
        }
        sheet.table("measured_curve", columns)


def _calculate(case: RambergOsgoodCase, sheet: Worksheet) -> None:
    report_material(fit_material(case, sheet), sheet)


def evaluate(case: RambergOsgoodCase, values: Values, options: Options) -> Batch:
    """Every fit that the data allow."""
    return run(_calculate, case, values, options)


FITS = {name: f"fit {name}" for name in ("A", "B", "C", "D", "E", "eq9", "eq10")} | {"given": "the constants given"}
# The plain name and the symbol of each result.
NAMES = {
    "alpha": ("Ramberg-Osgood coefficient", "α"),
    "n": ("hardening exponent", "n"),
    "modulus": ("elastic modulus", "E"),
    "yield_strength": ("yield strength", "σ0"),
    "tensile_strength": ("tensile strength", "σu"),
    "uniform_strain": ("uniform strain", "εu"),
    "measured_modulus": ("measured modulus", ""),
    "plateau_strain": ("strain of the yield plateau", ""),
}
for _key, _words in FITS.items():
    NAMES |= {f"fits.{_key}.alpha": (f"coefficient of {_words}", "α"), f"fits.{_key}.n": (f"exponent of {_words}", "n")}
_METHOD = "Ramberg-Osgood constants are fitted as in Huh, Kim, Kim, Choi and Yang (2003)."
ANALYSIS = Analysis(RambergOsgoodCase, evaluate, lambda case, backend: [_METHOD], NAMES)
