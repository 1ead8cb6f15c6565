"""The plain name and the symbol of each result of `asme-structural-stress`."""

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
