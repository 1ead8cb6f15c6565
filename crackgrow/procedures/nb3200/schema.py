"""The case of the ASME III NB-3200 analysis."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.attachments import Attachment
from crackgrow.case.base import Case
from crackgrow.case.numbers import Modulus, Number, Quantity, Strength, Stress, StressRange
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values
from crackgrow.procedures.nb3200.reader import read_sn_curve

Cycles = Annotated[Number, Quantity(at_least=0)]


def sn_curve_problem(cycles: NDArray[Any], amplitude: NDArray[Any]) -> str | None:
    """Why these points, in any order, are not an S-N curve."""
    if cycles.ndim != 1 or cycles.shape != amplitude.shape or len(cycles) < 2:
        return "needs at least two points, each with cycles and an amplitude"
    if cycles.min() <= 0 or amplitude.min() <= 0:
        return "cycles and amplitudes must be above 0"
    order = np.argsort(cycles)
    if np.any(np.diff(cycles[order]) == 0):
        return "two points have the same cycles"
    if np.any(np.diff(amplitude[order]) > 0) or np.ptp(amplitude) == 0:
        return "the amplitude must fall as cycles rise"
    return None


class Nb3200Material(Section):
    """`steel` chooses the curves and the constants m and n of Ke; `ke_m` and `ke_n` replace those."""

    steel: Literal["carbon", "low-alloy", "austenitic"] | None = None
    modulus: Modulus
    design_stress_intensity: Strength
    tensile_strength: Strength | None = None
    ke_m: Annotated[Number, Quantity(above=1)] | None = None
    ke_n: Annotated[Number, Quantity(above=0, at_most=1)] | None = None


class OwnCurve(Section):
    """A user's design curve, from `file` or from two lists, and the modulus that it was drawn for."""

    cycles: Array
    amplitude: Array
    modulus: Modulus

    @model_validator(mode="after")
    def _check(self) -> Self:
        if problem := sn_curve_problem(self.cycles, self.amplitude):
            raise ValueError(problem)
        return self


class PrincipalStresses(Section):
    """The stresses in three fixed directions, at the two ends of the cycle."""

    first: tuple[Stress, Stress, Stress]
    second: tuple[Stress, Stress, Stress] = (0.0, 0.0, 0.0)


class LoadPair(Section):
    """One kind of cycle, and how often it is applied."""

    alternating_intensity: StressRange | None = None
    principal_stresses: PrincipalStresses | None = None
    primary_secondary_range: StressRange
    cycles: Cycles | None = None

    @field_validator("principal_stresses", mode="before")
    @classmethod
    def _from_rest(cls, given: Any) -> Any:
        return {"first": given} if isinstance(given, list | tuple) else given


class Nb3200Case(Case):
    """Allowed cycles and cumulative usage, following ASME III NB-3200."""

    main_result: ClassVar[str] = "design_cycles"
    attachments = (Attachment("curve.file", "cycles", lambda source, *_: read_sn_curve(source), stands_alone=True),)

    analysis: Literal["asme-nb3200"] = "asme-nb3200"
    best_fit: Literal["langer", "nureg-cr-6909"] = "langer"
    material: Nb3200Material
    curve: OwnCurve | None = None
    load: LoadPair | None = None
    load_pairs: Annotated[list[LoadPair], Field(min_length=1, max_length=10_000)] | None = None

    def pair_paths(self) -> list[str]:
        """The dotted path of each load pair."""
        return ["load"] if self.load else [f"load_pairs.{i}" for i in range(len(self.load_pairs or ()))]

    def defaults(self) -> dict[str, Any]:
        own = f"that of {self.material.steel} steel"
        return super().defaults() | dict.fromkeys(
            ["material.ke_m", "material.ke_n", *["curve"] * (not self.curve)], own
        )

    def idle_keys(self, values: Values) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(values)
        if "material.tensile_strength" in values and (self.material.steel == "austenitic" or self.curve):
            yield "material.tensile_strength", "it only limits the use of the ferritic design curve"

    def faults(self, values: Values) -> Iterator[Fault]:
        steel = self.material.steel
        yield Fault("load", (self.load is None) == (self.load_pairs is None), "give either [load] or [[load_pairs]]")
        own = self.curve is not None and "material.ke_m" in values and "material.ke_n" in values
        yield Fault("material.steel", steel is None and not own, "is required, unless [curve], ke_m and ke_n are given")
        yield Fault(
            "best_fit",
            self.best_fit == "nureg-cr-6909" and steel != "austenitic",
            "the NUREG/CR-6909 curve is available for austenitic steel only",
        )
        if steel != "austenitic" and self.curve is None:
            yield Fault(
                "material.tensile_strength",
                values.get("material.tensile_strength", 0) > 552,
                "the ferritic design curve holds up to 552 MPa; give your own [curve]",
            )
        for path in self.pair_paths():
            both_or_neither = (f"{path}.alternating_intensity" in values) == (
                f"{path}.principal_stresses.first.0" in values
            )
            yield Fault(path, both_or_neither, "give either alternating_intensity or principal_stresses")
            yield Fault(f"{path}.cycles", path != "load" and f"{path}.cycles" not in values, "is required")
        if self.load_pairs:
            applied = sum(values.get(f"{path}.cycles", 0) for path in self.pair_paths())
            yield Fault("load_pairs", applied == 0, "no pair has any cycles")
