"""The case of the Ramberg-Osgood fits."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.attachments import Attachment
from crackgrow.case.base import Case
from crackgrow.case.numbers import Modulus, Number, Quantity, Strength
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values
from crackgrow.procedures.ramberg_osgood.reader import tensile_columns


class TensileCurve(Section):
    """A measured engineering curve, from `file` or from two lists."""

    strain: Array
    stress: Array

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


class RambergOsgoodCase(Case):
    """Every fit that the data allow. `fit` chooses the one reported first."""

    main_result: ClassVar[str] = "n"
    attachments = (
        Attachment(
            "material.tensile_curve.file",
            "strain",
            lambda source, options, _: tensile_columns(source, **options),
            ("area", "gauge_length", "strain_unit"),
            stands_alone=True,
        ),
    )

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

    def defaults(self) -> dict[str, Any]:
        present = {path: 0.0 for path, field in self.numbers().items() if field.value is not None}
        return super().defaults() | {"fit": self.available_fits(Values(present, 1))[0]}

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
