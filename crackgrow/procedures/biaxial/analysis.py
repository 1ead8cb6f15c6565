"""The `biaxial` analysis."""

from dataclasses import replace

import numpy as np

from crackgrow.case.batch import Assumption, Batch, Options
from crackgrow.case.registry import Analysis
from crackgrow.case.values import Values
from crackgrow.procedures.biaxial import formulas as biaxial
from crackgrow.procedures.biaxial.schema import BiaxialCase
from crackgrow.procedures.common.limits import in_study, recording
from crackgrow.procedures.common.worksheet import Worksheet, blaming, run

_UNITS = {"cycles": "cycle", "plane_angle": "degree", "max_normal_stress": "MPa"}
_DEFAULT_K_CYCLES = 2000.0


def _material(case: BiaxialCase, sheet: Worksheet) -> biaxial.Material:
    constants = {name: np.full(sheet.samples, value) for name, value in case.constants(sheet.values).items()}
    material = biaxial.material_from(constants, cf8m=case.material.preset is not None)
    if "material.yield_strength" not in sheet.values:
        sheet.notes.append(
            "The yield strength is a stand-in derived from the strain-life constants, not a measurement; "
            "material.yield_strength replaces it."
        )
    if material.shear is None:
        sheet.notes.append("Without a torsion curve, the Fatemi-Socie curve is derived from the axial one.")
        if "k" not in constants:
            sheet.notes.append("Without a torsion curve, k is taken as 1.")
    elif "k_cycles" in constants or "k" not in constants:
        cycles = constants.get("k_cycles", _DEFAULT_K_CYCLES)
        material = replace(material, k=biaxial.k_from_curves(material, cycles))
        sheet.notes.append("k makes the axial and the torsion curve agree at a life of k_cycles.")
        sheet.put("k_cycles", cycles, "cycle")
    return material


def _cycle(case: BiaxialCase, sheet: Worksheet) -> biaxial.Cycle:
    if case.load.cycle:
        with blaming("load.cycle"):
            return biaxial.sampled_cycle(**{name: np.asarray(points) for name, points in case.load.cycle})
    zero = np.zeros(sheet.samples)

    def load(key: str) -> np.ndarray:
        return sheet.values.get(f"load.{key}", zero)

    return biaxial.wave_cycle(
        load("axial_strain_amplitude"),
        load("shear_strain_amplitude"),
        axial_stress_amplitude=load("axial_stress.max") - load("axial_stress.mean"),
        shear_stress_amplitude=load("shear_stress.max") - load("shear_stress.mean"),
        axial_stress_mean=load("axial_stress.mean"),
        shear_stress_mean=load("shear_stress.mean"),
        phase=load("phase"),
        waveform=case.load.waveform or "triangular",
    )


def _calculate(case: BiaxialCase, sheet: Worksheet) -> None:
    material, cycle = _material(case, sheet), _cycle(case, sheet)
    with blaming("load") as record:
        lives: dict[str, biaxial.EquivalentLife | biaxial.PlaneLife] = {
            "von_mises": biaxial.von_mises(cycle, material),
            "von_mises_path": biaxial.von_mises(cycle, material, path=True),
            "fatemi_socie": biaxial.fatemi_socie(cycle, material),
            "swt": biaxial.swt(cycle, material),
        }
    model = case.model or "fatemi-socie"
    sheet.put("cycles", lives[model.replace("-", "_")].cycles, "cycle")
    if not case.model and any(name == "fatemi_socie_near_tie" and np.any(raised) for name, raised, _ in record.flags):
        with recording(in_study()):
            sheet.put("cycles", biaxial.fatemi_socie(cycle, material, near_ties=True).cycles, "cycle")
        sheet.assumed.append(Assumption("model", "Of two planes with almost the same strain, the worse is critical."))
    for name, life in lives.items():
        sheet.put(name, life, _UNITS | {"parameter": "MPa" if name == "swt" else ""})
    sheet.put("k", material.k)
    sheet.put("yield_strength", material.yield_strength, "MPa")
    for name, curve in (("axial", material.axial), ("shear", material.shear)):
        if curve:
            sheet.put(f"transition_reversals.{name}", biaxial.transition_reversals(curve))
    sheet.notes.append(f"cycles is the {model} life. These are mean lives; in tests most predictions were too long.")
    if sheet.full:
        angle = np.arange(181.0)[:, None]
        damage = biaxial.damage_by_plane(cycle, material, angle)._asdict()
        columns = {
            name: (values, "MPa" if name in ("swt", "max_normal_stress") else "") for name, values in damage.items()
        }
        sheet.table("plane_curve", {"plane_angle": (angle, "degree"), **columns})


def evaluate(case: BiaxialCase, values: Values, options: Options) -> Batch:
    """The life by each model."""
    return run(_calculate, case, values, options, width=4)


# The plain name and the symbol of each result.
NAMES = {
    "cycles": ("life", "N"),
    "k": ("Fatemi-Socie constant", "k"),
    "k_cycles": ("life at which k was found", ""),
    "yield_strength": ("yield strength", "σy"),
    "transition_reversals.axial": ("transition life in tension, in reversals", "2Nt"),
    "transition_reversals.shear": ("transition life in torsion, in reversals", "2Nt"),
}
for _key, _model in {"von_mises": "von Mises", "von_mises_path": "von Mises along the path"}.items():
    NAMES[f"{_key}.cycles"] = f"life by {_model}", "N"
    NAMES[f"{_key}.strain"] = f"equivalent strain amplitude by {_model}", "εeq"
    NAMES[f"{_key}.poisson_ratio"] = f"effective Poisson's ratio by {_model}", "ν"
for _key, _model, _strain, _symbol in (
    ("fatemi_socie", "Fatemi-Socie", "shear", "γn,a"),
    ("swt", "SWT", "normal", "εn,a"),
):
    NAMES[f"{_key}.cycles"] = f"life by {_model}", "N"
    NAMES[f"{_key}.parameter"] = f"{_model} parameter", ""
    NAMES[f"{_key}.plane_angle"] = f"angle of the {_model} plane", "θ"
    NAMES[f"{_key}.strain_amplitude"] = f"{_strain} strain amplitude on the {_model} plane", _symbol
    NAMES[f"{_key}.max_normal_stress"] = f"greatest normal stress on the {_model} plane", "σn,max"
_METHOD = (
    "Strain-life by von Mises, and by Fatemi-Socie and Smith-Watson-Topper on their critical planes, as in Kwon and"
    " Park (2004)."
)
ANALYSIS = Analysis(BiaxialCase, evaluate, lambda case, backend: [_METHOD], NAMES)
