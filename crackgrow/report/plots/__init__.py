"""Matplotlib pictures, reached as `crackgrow.plot`.

Each function draws on the axes `ax`, or on a new pyplot figure, and returns the axes. `units` is "mm" or "inch".
"""

from crackgrow.growth.pictures.fronts import beach_marks, ring
from crackgrow.growth.pictures.histories import aspect_ratio, assessment_diagram, crack_size, delta_k
from crackgrow.growth.pictures.wall import wall_stress
from crackgrow.procedures.biaxial.picture import plane_damage
from crackgrow.procedures.nb3200.picture import design_curve
from crackgrow.procedures.notch.picture import haigh
from crackgrow.procedures.pipe_j.picture import j_moment
from crackgrow.procedures.ramberg_osgood.picture import stress_strain
from crackgrow.procedures.structural_stress.picture import master_curve
from crackgrow.report.plots._measurements import growth_rates, predicted_life
from crackgrow.report.plots._populations import distribution, sensitivity
from crackgrow.report.plots._probabilities import (
    annual_probability,
    epistemic_band,
    failure_probability,
    updated_inputs,
)
from crackgrow.report.plots._questions import size_bands, solution, strength_by_size, strength_by_time
from crackgrow.report.plots._sweeps import sweep, sweep_map

__all__ = [
    "annual_probability",
    "aspect_ratio",
    "assessment_diagram",
    "beach_marks",
    "crack_size",
    "delta_k",
    "design_curve",
    "distribution",
    "epistemic_band",
    "failure_probability",
    "growth_rates",
    "haigh",
    "j_moment",
    "master_curve",
    "plane_damage",
    "predicted_life",
    "ring",
    "sensitivity",
    "size_bands",
    "solution",
    "strength_by_size",
    "strength_by_time",
    "stress_strain",
    "sweep",
    "sweep_map",
    "updated_inputs",
    "wall_stress",
]
