"""The plain name and the symbol of each result of `asme-nb3200`."""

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
