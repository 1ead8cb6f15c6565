"""Ramberg-Osgood fits, and J of a cracked pipe in bending."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ValidationInfo, model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.base import Case
from crackgrow.case.numbers import Length, Modulus, Number, Positive, Quantity, Strength
from crackgrow.case.procedure import PoissonRatio, with_file
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values

# A value on a limit may come out just beyond it once its unit is converted.
_ROUNDING = 1 + 1e-9


def pipe_faults(mean_radius: Any, thickness: Any, half_angle: Any) -> Iterator[Fault]:
    """The range of the pipe solutions."""
    slenderness = mean_radius / thickness
    outside = (slenderness < 5 / _ROUNDING) | (slenderness > 20 * _ROUNDING)
    yield Fault("thickness", outside, "mean_radius / thickness must be from 5 to 20")
    outside = (half_angle < 11.25 / _ROUNDING) | (half_angle > 90 * _ROUNDING)
    yield Fault("half_angle", outside, "must be from 11.25 to 90 degrees")


class TensileCurve(Section):
    """A measured engineering curve, from `file` or from two lists."""

    strain: Array
    stress: Array

    @model_validator(mode="before")
    @classmethod
    def _read(cls, given: Any, info: ValidationInfo) -> Any:
        return with_file(given, info, "tensile_curve")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.strain.ndim != 1 or self.strain.shape != self.stress.shape or len(self.strain) < 4:
            raise ValueError("needs strains and stresses of the same length, at least 4")
        return self


class TensileMaterial(Section):
    """Strengths, or a measured curve. With a curve, `modulus` replaces the measured one."""

    modulus: Modulus | None = None
    yield_strength: Strength | None = None
    tensile_strength: Strength | None = None
    uniform_strain: Annotated[Number, Quantity(above=0, at_most=2)] | None = None
    tensile_curve: TensileCurve | None = None


class PipeMaterial(TensileMaterial):
    """`alpha` and `n` give a fit outright."""

    alpha: Positive | None = None
    n: Annotated[Number, Quantity(at_least=1)] | None = None
    poisson_ratio: PoissonRatio = 0.3


class RambergOsgoodCase(Case):
    """Every fit that the data allow. `fit` chooses the one reported first."""

    evaluator: ClassVar[str] = "crackgrow.procedures.analyses.ramberg_osgood"
    main_result: ClassVar[str] = "n"

    analysis: Literal["ramberg-osgood"] = "ramberg-osgood"
    fit: Literal["A", "B", "C", "D", "E", "eq9", "eq10"] | None = None
    material: TensileMaterial

    def available_fits(self, values: Values) -> list[str]:
        """The fits that the data allow, the default first."""
        measured = self.material.tensile_curve is not None
        strengths = measured or "material.tensile_strength" in values
        possible = {
            "given": "material.alpha" in values,
            "D": measured or (strengths and "material.uniform_strain" in values),
            **dict.fromkeys(["E", "eq9", "eq10"], strengths),
            **dict.fromkeys("ABC", measured),
        }
        return [name for name, allowed in possible.items() if allowed]

    def faults(self, values: Values) -> Iterator[Fault]:
        given = {path.removeprefix("material.") for path in values}
        yield Fault("material", ("alpha" in given) != ("n" in given), "alpha and n must be given together")
        if self.material.tensile_curve:
            for name in ("yield_strength", "tensile_strength", "uniform_strain"):
                yield Fault(f"material.{name}", name in given, "is found from tensile_curve; give one or the other")
        else:
            needs_tensile = "alpha" not in given or "uniform_strain" in given
            for name in ("modulus", "yield_strength", *["tensile_strength"] * needs_tensile):
                yield Fault(f"material.{name}", name not in given, "is required, unless there is a tensile_curve")
            if {"yield_strength", "tensile_strength"} <= given:
                weak = values["material.tensile_strength"] <= values["material.yield_strength"]
                yield Fault("material.tensile_strength", weak, "must be above yield_strength")
        if self.fit:
            yield Fault("fit", "alpha" in given, "cannot be chosen when alpha and n are given")
            needs = "material.uniform_strain or a tensile_curve" if self.fit == "D" else "a material.tensile_curve"
            yield Fault("fit", self.fit not in self.available_fits(values), f"fit {self.fit} needs {needs}")


class CrackedPipe(Section):
    """A pipe with a circumferential through-wall crack."""

    mean_radius: Length
    thickness: Length
    half_angle: Annotated[Number, Quantity("degree", above=0)]


class Bending(Section):
    """A monotonic bending moment."""

    moment: Annotated[Number, Quantity("N*mm", at_least=0)]


class PipeJCase(RambergOsgoodCase):
    """J and crack opening by both methods. `method` chooses the one reported first."""

    evaluator: ClassVar[str] = "crackgrow.procedures.analyses.pipe_j"
    main_result: ClassVar[str] = "J"

    analysis: Literal["pipe-j"] = "pipe-j"  # type: ignore[assignment]
    method: Literal["ge-epri", "reference-stress"] = "ge-epri"
    constraint: Literal["plane-stress", "plane-strain"] = "plane-stress"
    geometry: CrackedPipe
    material: PipeMaterial
    load: Bending

    def faults(self, values: Values) -> Iterator[Fault]:
        yield from super().faults(values)
        for fault in pipe_faults(*(values[f"geometry.{name}"] for name in CrackedPipe.model_fields)):
            yield fault._replace(field=f"geometry.{fault.field}")
