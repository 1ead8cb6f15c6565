"""J and crack opening of a pipe in bending with a circumferential through-wall crack."""

from crackgrow.procedures.pipe_j.formulas import Pipe, elastic, ge_epri, limit_moment, reference_stress

__all__ = ["Pipe", "elastic", "ge_epri", "limit_moment", "reference_stress"]
