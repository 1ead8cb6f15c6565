"""High-cycle strength of a notched steel part."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from crackgrow.case.base import Case
from crackgrow.case.numbers import Length, Number, Quantity, Strength, StressRange
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values

MODES = ("tension", "bending", "torsion")


class Shape(NamedTuple):
    """What sets a kind of notch's gradients."""

    shaft: bool
    shouldered: bool


KINDS = {
    "notched-plate": Shape(shaft=False, shouldered=False),
    "shouldered-plate": Shape(shaft=False, shouldered=True),
    "grooved-shaft": Shape(shaft=True, shouldered=False),
    "shouldered-shaft": Shape(shaft=True, shouldered=True),
}

Kt = Annotated[Number, Quantity(at_least=1)]
Gradient = Annotated[Number, Quantity("1/mm", at_least=0)]


class Concentrations(Section):
    """Kt on the net section, for each kind of load that acts."""

    tension: Kt | None = None
    bending: Kt | None = None
    torsion: Kt | None = None


class Gradients(Section):
    """Relative stress gradients at the root. Each replaces the one that `kind` gives."""

    tension: Gradient | None = None
    bending: Gradient | None = None
    torsion: Gradient | None = None


class NotchGeometry(Section):
    """The notch."""

    kind: Literal["notched-plate", "shouldered-plate", "grooved-shaft", "shouldered-shaft"] | None = None
    root_radius: Length
    net_size: Length | None = None
    outer_size: Length | None = None
    kt: Concentrations
    gradient: Gradients = Field(default_factory=Gradients)

    @field_validator("gradient", mode="before")
    @classmethod
    def _same_for_all(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and {"distribution", "values"} & {str(key).lower() for key in given}:
            raise ValueError("to vary a gradient, name its load: gradient.bending = { ... }")
        return given if isinstance(given, Mapping | Gradients) else dict.fromkeys(MODES, given)


class NotchMaterial(Section):
    """A structural or carbon steel."""

    tensile_strength: Annotated[Number, Quantity("MPa", above=0, at_most=1800, usual=(200, 1800))]
    yield_strength: Strength
    cyclic_yield_strength: Strength | None = None
    neuber_length: Annotated[Number, Quantity("mm", at_least=0)] | None = None


class NominalStresses(Section):
    """Magnitudes of nominal stress on the net section."""

    tension: StressRange = 0.0
    bending: StressRange = 0.0
    torsion: StressRange = 0.0


class NotchLoad(Section):
    """In-phase loads."""

    mean: NominalStresses = Field(default_factory=NominalStresses)
    amplitude: NominalStresses


class NotchCase(Case):
    """Allowable amplitudes and safety factors at 1e7 cycles, by stress gradient."""

    main_result: ClassVar[str] = "safety_factor.goodman"

    analysis: Literal["notch"] = "notch"
    cap_gradient: bool = False
    geometry: NotchGeometry
    material: NotchMaterial
    load: NotchLoad

    def defaults(self) -> dict[str, Any]:
        derived = {"cyclic_yield_strength": "the yield strength", "neuber_length": "from the tensile strength"}
        return super().defaults() | {f"material.{key}": words for key, words in derived.items()}

    def idle_keys(self, values: Values) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(values)
        kind, geometry = self.geometry.kind, self.geometry
        if "geometry.outer_size" in values and not (kind and KINDS[kind].shouldered):
            yield "geometry.outer_size", "it is for the gradient of a shouldered kind"
        if "geometry.net_size" in values and not kind:
            yield "geometry.net_size", "it is for the gradient that a kind gives"
        # One number for `gradient` is spread over every mode, loaded or not.
        is_spread = geometry.gradient.tension == geometry.gradient.bending == geometry.gradient.torsion
        for mode in MODES:
            loads = [values[f"load.{part}.{mode}"] for part in ("mean", "amplitude")]
            if not any(np.ndim(load) or load for load in loads):
                paths = [f"geometry.kt.{mode}", *[f"geometry.gradient.{mode}"] * (not is_spread)]
                yield from ((path, f"there is no {mode}") for path in paths if path in values)

    def faults(self, values: Values) -> Iterator[Fault]:
        kind = self.geometry.kind
        loaded = {mode: (values[f"load.mean.{mode}"] > 0) | (values[f"load.amplitude.{mode}"] > 0) for mode in MODES}
        if kind:
            shape = KINDS[kind]
            yield Fault("load", loaded["torsion"] & (not shape.shaft), f"torsion is not defined for a {kind}")
            for name in ("net_size", *["outer_size"] * shape.shouldered):
                yield Fault(f"geometry.{name}", f"geometry.{name}" not in values, f"is required for a {kind}")
        if "geometry.outer_size" in values:
            small = values["geometry.outer_size"] < values.get("geometry.net_size", 0)
            yield Fault("geometry.outer_size", small, "must be at least net_size")
        for mode in MODES:
            path = f"geometry.kt.{mode}"
            yield Fault(path, loaded[mode] & (path not in values), f"is required, since there is {mode}")
            unknown = kind is None and f"geometry.gradient.{mode}" not in values
            yield Fault("geometry.kind", loaded[mode] & unknown, f"is required, unless gradient.{mode} is given")
        strong = values["material.yield_strength"] > values["material.tensile_strength"]
        yield Fault("material.yield_strength", strong, "must not exceed tensile_strength")
