"""Low-cycle fatigue under axial and shear strain."""

from crackgrow.procedures.biaxial.formulas import (
    Material,
    StrainLife,
    cyclic_yield_strength,
    damage_by_plane,
    fatemi_socie,
    k_from_curves,
    preset,
    sampled_cycle,
    swt,
    transition_reversals,
    von_mises,
    wave_cycle,
)

__all__ = [
    "Material",
    "StrainLife",
    "cyclic_yield_strength",
    "damage_by_plane",
    "fatemi_socie",
    "k_from_curves",
    "preset",
    "sampled_cycle",
    "swt",
    "transition_reversals",
    "von_mises",
    "wave_cycle",
]
