"""The case of the ASME VIII-2 structural stress analysis."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.attachments import Attachment
from crackgrow.case.base import Case
from crackgrow.case.numbers import (
    Length,
    Modulus,
    Number,
    PoissonRatio,
    Positive,
    Quantity,
    Strength,
    Stress,
    StressRatio,
)
from crackgrow.case.section import Section
from crackgrow.case.time_units import CyclesPer
from crackgrow.case.values import Fault, Values
from crackgrow.errors import nearest
from crackgrow.procedures.nb3200.schema import Cycles
from crackgrow.procedures.structural_stress.reader import read_nodal_forces

MASTER_CURVES = {"-3sigma": -3, "-2sigma": -2, "-1sigma": -1, "mean": 0, "+1sigma": 1, "+2sigma": 2, "+3sigma": 3}


def front_problem(position: NDArray[Any]) -> str | None:
    """Why these are not the nodes of a front."""
    if position.ndim != 1 or len(position) < 2:
        return "a front needs at least two nodes"
    steps = np.diff(position)
    return None if np.all(steps > 0) or np.all(steps < 0) else "nodes must be in order along the front, and distinct"


class Plate(Section):
    """The plate through which the crack would grow. Its `front` is the surface that a positive bending stress pulls."""

    thickness: Length
    side: Literal["either", "front"] = "either"


class CyclicMaterial(Section):
    """A steel. Its cyclic plastic strain is (stress / cyclic_coefficient)^(1 / cyclic_exponent)."""

    modulus: Modulus
    poisson_ratio: PoissonRatio = 0.3
    yield_strength: Strength
    cyclic_coefficient: Strength
    cyclic_exponent: Annotated[Number, Quantity(above=0, at_most=1)]


class NodalForces(Section):
    """Ranges of nodal force and moment along a front, from `file` or from three lists, each multiplied by `scale`."""

    position: Array
    force: Array
    moment: Array
    scale: Annotated[Number, Quantity(at_least=0)] = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if problem := front_problem(self.position):
            raise ValueError(problem)
        if not self.position.shape == self.force.shape == self.moment.shape:
            raise ValueError("position, force and moment must have the same length")
        return self


class StructuralLoad(Section):
    """Elastic ranges, as stresses or as nodal forces."""

    membrane_range: Stress | None = None
    bending_range: Stress | None = None
    nodal_forces: NodalForces | None = None
    stress_ratio: StressRatio = 0.0
    cycles: Cycles | None = None
    cycles_per: CyclesPer | None = None


class LifeFactors(Section):
    """fI and fE, and the modulus at which fMT is 1."""

    improvement: Positive = 1.0
    environment: Positive = 1.0
    reference_modulus: Modulus = 202_300.0


class StructuralStressCase(Case):
    """The life of a weld on the master curve, following ASME VIII-2."""

    attachments = (
        Attachment(
            "load.nodal_forces.file", "position", lambda source, *_: read_nodal_forces(source), stands_alone=True
        ),
    )

    analysis: Literal["asme-structural-stress"] = "asme-structural-stress"
    curve: str = "-3sigma"
    geometry: Plate
    material: CyclicMaterial
    load: StructuralLoad
    factors: LifeFactors = Field(default_factory=LifeFactors)

    @field_validator("curve", mode="before")
    @classmethod
    def _name_curve(cls, given: Any) -> str:
        name = re.sub(r"\s", "", str(given)).lower().replace("−", "-").replace("σ", "sigma")
        name = {"design": "-3sigma", "0": "mean"}.get(name, name)
        for spelling in (name, f"{name}sigma"):
            if spelling in MASTER_CURVES:
                return spelling
        hint = f"choose from {', '.join(MASTER_CURVES)}" if "sigma" in name else nearest(name, MASTER_CURVES)
        raise ValueError(f"unknown curve '{given}'; {hint}")

    def defaults(self) -> dict[str, Any]:
        stresses = () if self.load.nodal_forces else ("load.membrane_range", "load.bending_range")
        return super().defaults() | dict.fromkeys(stresses, 0.0)

    def faults(self, values: Values) -> Iterable[Fault]:
        stresses = "load.membrane_range" in values or "load.bending_range" in values
        cause = "give either membrane_range and bending_range, or nodal_forces"
        return [Fault("load", stresses == (self.load.nodal_forces is not None), cause)]
