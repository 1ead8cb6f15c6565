"""The plain name and the symbol of each result of `biaxial`."""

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
