"""Matplotlib pictures, reached as `crackgrow.plot`.

Each function draws on the axes `ax`, or on a new pyplot figure, and returns the axes. `units` is "mm" or "inch".
"""

from crackgrow.report.plots._calibration import calibration, sn_curve
from crackgrow.report.plots._measurements import growth_rates, predicted_life
from crackgrow.report.plots._miner import miners_sum
from crackgrow.report.plots._populations import distribution, sensitivity
from crackgrow.report.plots._probabilities import (
    annual_probability,
    epistemic_band,
    failure_probability,
    hazard,
    updated_inputs,
)
from crackgrow.report.plots._procedures import design_curve, haigh, j_moment, master_curve, plane_damage, stress_strain
from crackgrow.report.plots._questions import size_bands, solution, strength_by_size, strength_by_time
from crackgrow.report.plots._sites import system_probability, worst_sites
from crackgrow.report.plots._sweeps import sweep, sweep_map
from crackgrow.report.plots.growth.fronts import beach_marks, ring
from crackgrow.report.plots.growth.histories import aspect_ratio, assessment_diagram, crack_size, delta_k
from crackgrow.report.plots.growth.wall import wall_stress

__all__ = [
    "annual_probability",
    "aspect_ratio",
    "assessment_diagram",
    "beach_marks",
    "calibration",
    "crack_size",
    "delta_k",
    "design_curve",
    "distribution",
    "epistemic_band",
    "failure_probability",
    "growth_rates",
    "haigh",
    "hazard",
    "j_moment",
    "master_curve",
    "miners_sum",
    "plane_damage",
    "predicted_life",
    "ring",
    "sensitivity",
    "size_bands",
    "sn_curve",
    "solution",
    "strength_by_size",
    "strength_by_time",
    "stress_strain",
    "sweep",
    "sweep_map",
    "system_probability",
    "updated_inputs",
    "wall_stress",
    "worst_sites",
]
