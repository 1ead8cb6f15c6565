"""Weld fatigue by structural stress, following ASME VIII-2."""

from crackgrow.procedures.structural_stress.formulas import (
    equivalent_range,
    line_loads,
    master_curve_cycles,
    neuber,
    section_stresses,
)

__all__ = ["equivalent_range", "line_loads", "master_curve_cycles", "neuber", "section_stresses"]
