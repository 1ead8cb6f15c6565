"""K, Mk and the interaction factors as vectorised functions. Arguments broadcast; units are mm, MPa, N and degrees."""

from crackgrow.growth.public_formulas.factors import interaction_factor, interaction_factor_3d, weld_toe_factor
from crackgrow.growth.public_formulas.intensity import stress_intensity

__all__ = ["interaction_factor", "interaction_factor_3d", "stress_intensity", "weld_toe_factor"]
