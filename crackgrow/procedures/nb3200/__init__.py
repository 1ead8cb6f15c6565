"""Fatigue by analysis, following ASME III NB-3200."""

from crackgrow.procedures.nb3200.formulas import (
    SNCurve,
    alternating_intensity,
    best_fit_cycles,
    corrected_intensity,
    design_curve,
    ke_factor,
    usage,
)

__all__ = [
    "SNCurve",
    "alternating_intensity",
    "best_fit_cycles",
    "corrected_intensity",
    "design_curve",
    "ke_factor",
    "usage",
]
