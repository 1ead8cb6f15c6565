"""Fits of ε/ε0 = σ/σ0 + α (σ/σ0)^n."""

from crackgrow.procedures.ramberg_osgood.formulas import (
    Fit,
    fit_d,
    fit_e,
    fit_eq9,
    fit_eq10,
    fit_regression,
    fit_true_tensile_point,
    strain,
)
from crackgrow.procedures.ramberg_osgood.tensile_curve import tensile_test

__all__ = [
    "Fit",
    "fit_d",
    "fit_e",
    "fit_eq9",
    "fit_eq10",
    "fit_regression",
    "fit_true_tensile_point",
    "strain",
    "tensile_test",
]
