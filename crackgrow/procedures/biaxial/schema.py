"""Low-cycle fatigue under axial and shear strain."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.attachments import Attachment
from crackgrow.case.base import Case
from crackgrow.case.numbers import Modulus, Number, PoissonRatio, Positive, Quantity, Strength, Stress
from crackgrow.case.section import Section
from crackgrow.case.time_units import CyclesPer
from crackgrow.case.values import Fault, Values
from crackgrow.procedures.biaxial.reader import read_cycle
from crackgrow.resources import data_rows

_CURVE = ("modulus", "strength_coefficient", "strength_exponent", "ductility_coefficient", "ductility_exponent")
_MOST_POINTS = 100_000

Exponent = Annotated[Number, Quantity(below=0, usual=(0.01, 2))]
StrainAmplitude = Annotated[Number, Quantity(at_least=0, usual=(0, 0.05))]


@cache
def presets() -> dict[str, dict[str, float]]:
    """Each preset's constants, named as in `[material]`."""
    rows = data_rows("biaxial_presets.csv")
    return {row["preset"]: {name: float(text) for name, text in row.items() if name != "preset"} for row in rows}


class BiaxialMaterial(Section):
    """Strain-life constants. Any that is given replaces the preset's."""

    preset: Literal["cf8m-virgin", "cf8m-aged"] | None = None
    modulus: Modulus | None = None
    strength_coefficient: Strength | None = None
    strength_exponent: Exponent | None = None
    ductility_coefficient: Positive | None = None
    ductility_exponent: Exponent | None = None
    shear_modulus: Modulus | None = None
    shear_strength_coefficient: Strength | None = None
    shear_strength_exponent: Exponent | None = None
    shear_ductility_coefficient: Positive | None = None
    shear_ductility_exponent: Exponent | None = None
    yield_strength: Strength | None = None
    k: Annotated[Number, Quantity(at_least=0)] | None = None
    # The life at which k is found from the axial and the torsion curve.
    k_cycles: Annotated[Number, Quantity(at_least=0.5)] | None = None
    poisson_ratio: PoissonRatio | None = None
    plastic_poisson_ratio: PoissonRatio | None = None


class StressCycle(Section):
    """A measured half-life stress."""

    max: Stress
    mean: Stress = 0.0


class SampledCycle(Section):
    """Points round one cycle, from `file` or from four lists."""

    axial_strain: Array
    shear_strain: Array
    axial_stress: Array
    shear_stress: Array

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {points.shape for _, points in self} != {(len(self.axial_strain),)}:
            raise ValueError("the two strains and the two stresses must be lists of the same length")
        if not 2 <= len(self.axial_strain) <= _MOST_POINTS:
            raise ValueError(f"must have from 2 to {_MOST_POINTS:,} points")
        return self


class BiaxialLoad(Section):
    """Two waves, or a sampled `cycle`. Shear strain is the engineering one."""

    axial_strain_amplitude: StrainAmplitude | None = None
    shear_strain_amplitude: StrainAmplitude | None = None
    phase: Annotated[Number, Quantity("degree")] | None = None
    waveform: Literal["triangular", "sine"] | None = None
    axial_stress: StressCycle | None = None
    shear_stress: StressCycle | None = None
    cycle: SampledCycle | None = None
    cycles_per: CyclesPer | None = None


class BiaxialCase(Case):
    """Lives by von Mises, Fatemi-Socie and SWT. `model` chooses the one reported as `cycles`.

    Without it that is Fatemi-Socie's, on the worse of any planes that almost tie.
    """

    attachments = (
        Attachment("load.cycle.file", "axial_strain", lambda source, *_: read_cycle(source), stands_alone=True),
    )

    analysis: Literal["biaxial"] = "biaxial"
    model: Literal["fatemi-socie", "swt", "von-mises", "von-mises-path"] | None = None
    material: BiaxialMaterial
    load: BiaxialLoad

    def constants(self, values: Values) -> dict[str, Any]:
        """The material's numbers, the preset's included."""
        given = {path.removeprefix("material."): v for path, v in values.items() if path.startswith("material.")}
        return (presets()[self.material.preset] if self.material.preset else {}) | given

    def defaults(self) -> dict[str, Any]:
        preset = presets()[self.material.preset] if self.material.preset else {}
        waves = {} if self.load.cycle else {"load.phase": 0.0, "load.waveform": "triangular"}
        derived = dict.fromkeys(["k", "yield_strength"], "see the results")
        constants = {"poisson_ratio": 0.3, "plastic_poisson_ratio": 0.5} | preset | derived
        return super().defaults() | waves | {f"material.{name}": value for name, value in constants.items()}

    def idle_keys(self, values: Values) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(values)
        if any(f"load.{mode}_strain_amplitude" not in values for mode in ("axial", "shear")):
            for key in self.load.changed() & {"phase", "waveform"}:
                yield f"load.{key}", "only one strain is applied"

    def faults(self, values: Values) -> Iterator[Fault]:
        yield from self._material_faults(values)
        if self.load.cycle:
            waves = any(path.startswith("load.") for path in values) or self.load.waveform is not None
            yield Fault("load.cycle", waves, "replaces every other key of [load]")
            return
        strains = {mode: f"load.{mode}_strain_amplitude" for mode in ("axial", "shear")}
        yield Fault(
            "load", not any(path in values for path in strains.values()), "needs a strain amplitude, or a cycle"
        )
        for mode, strain in strains.items():
            stress = f"load.{mode}_stress"
            if f"{stress}.max" in values:
                yield Fault(strain, strain not in values, f"is required, since {mode}_stress is given")
                yield Fault(f"{stress}.max", values[f"{stress}.max"] < values[f"{stress}.mean"], "is below the mean")
            else:
                yield Fault(stress, values.get(strain, 0) > 0, f"is required, since there is {mode} strain")

    def _material_faults(self, values: Values) -> Iterator[Fault]:
        constants = self.constants(values)
        torsion = any(f"shear_{name}" in constants for name in _CURVE)
        for prefix in ("", *["shear_"] * torsion):
            cause = (
                "is required with the rest of the torsion curve" if prefix else "is required, unless there is a preset"
            )
            for name in _CURVE:
                yield Fault(f"material.{prefix}{name}", prefix + name not in constants, cause)
            b, c = (f"{prefix}{name}_exponent" for name in ("strength", "ductility"))
            if b in constants and c in constants:
                yield Fault(f"material.{c}", constants[c] >= constants[b], f"must be below {b}")
        if "k_cycles" in constants:
            yield Fault("material.k_cycles", "material.k" in values, "cannot be given with k")
            yield Fault("material.k_cycles", not torsion, "needs a torsion curve")
