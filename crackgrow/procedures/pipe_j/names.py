"""The plain name and the symbol of each result of `pipe-j`."""

from crackgrow.procedures.ramberg_osgood import names as material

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
NAMES |= material.NAMES | {f"fits.{key}.J": (f"J with {fit}", "J") for key, fit in material.FITS.items()}
