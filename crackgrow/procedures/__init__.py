"""Fatigue and fracture procedures as vectorised functions, in mm, MPa, N and degrees.

The public modules are `nb3200`, `structural_stress`, `ramberg_osgood`, `pipe_j`, `notch` and `biaxial`. Arguments
broadcast. Input outside a method's range raises `crackgrow.InputError` or gives a `RangeWarning`.
"""

from crackgrow.errors import RangeWarning

__all__ = ["RangeWarning"]
