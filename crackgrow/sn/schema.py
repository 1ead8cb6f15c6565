"""An S-N case."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import ValidationInfo, model_validator

from crackgrow.case.attachments import Attachment
from crackgrow.case.base import Case, NumberField
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.phases import changes_to, in_each_phase, list_of, phase_cases
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values
from crackgrow.case.variation import Distribution
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.attachments import ATTACHMENTS
from crackgrow.growth.schema.load_sizes import history_notes, sequence_cautions
from crackgrow.growth.schema.loads import Load, load_faults
from crackgrow.growth.schema.phases import LoadPhase, with_phases_read
from crackgrow.sn.curves import DESIGN_DEVIATIONS, Curve
from crackgrow.tables.source import Source
from crackgrow_kernels.geometries.plates import SURFACE

STRESSES = ("membrane", "bending")
# What a load may say that a design curve already holds, or that bears on fracture alone.
_STEADY = ("residual", "residual_profile", "secondary_stress")
_FORMS = {"preset", "log_a", "fat", "cycles", "ranges"}


def _read_curve(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.procedures.nb3200.reader import read_sn_curve

    found = read_sn_curve(source)
    return {"cycles": found["cycles"], "ranges": 2 * found["amplitude"]}


def nominal_load(load: Load) -> Load:
    """Without the stresses that do not cycle."""
    return load.model_copy(update=dict.fromkeys(_STEADY))


class Stop(Section):
    """`damage` is Miner's sum at failure."""

    damage: Annotated[Number, Quantity(above=0, usual=(0.01, 10))] = 1.0


class CurveChanges(changes_to(Curve)):  # type: ignore[misc]
    """What a phase changes of `[curve]`."""


class SnPhase(LoadPhase):
    """A phase of Miner's sum."""

    tables: ClassVar[tuple[str, ...]] = ("load", "curve")

    curve: CurveChanges | None = None

    def superseded(self, table: str, of_case: Any) -> Iterable[str]:
        """A curve of another form keeps none of the case's shape."""
        if table != "curve":
            return super().superseded(table, of_case)
        is_other = any(getattr(of_case, key) is None for key in _FORMS & self.own(table).keys())
        return [*_FORMS, "m", "knee_cycles", "m2", "cutoff_cycles"] * is_other

    def check(self, case: Any) -> None:
        """A weld that is weak is so for its whole life."""
        for key in self.changes(case).get("curve", {}).keys() & {"scatter", "log_std"}:
            raise InputError(f"curve.{key}: holds for the whole life; give it in [curve]")
        super().check(case)


class SnCase(Case):
    """Miner's sum on an S-N curve, of the ranges of stress at the surface."""

    attachments = (
        Attachment("curve.file", "cycles", _read_curve, stands_alone=True),
        *(each for each in ATTACHMENTS if each.key.startswith("load.")),
    )
    life_factor: ClassVar[str] = "curve.life_factor"
    # The geometry whose loads it takes.
    load_geometry: ClassVar[str] = SURFACE.name

    analysis: Literal["s-n"] = "s-n"
    curve: Curve
    load: Load
    phases: list_of(SnPhase) = None  # type: ignore[valid-type]
    stop: Stop = Stop()

    @model_validator(mode="before")
    @classmethod
    def _read_phases(cls, given: Any, info: ValidationInfo) -> Any:
        return with_phases_read(given, (info.context or {}).get("folder", ""))

    def numbers(self) -> dict[str, NumberField]:
        """With scatter, the factor on life is lognormal about the mean curve."""
        found = super().numbers()
        if self.curve.scatter and (deviation := self.curve.deviation):
            median, sigma_ln = 10 ** (DESIGN_DEVIATIONS * deviation), deviation * math.log(10)
            factor = Distribution(distribution="lognormal", median=median, sigma_ln=sigma_ln)
            found[self.life_factor] = found[self.life_factor]._replace(value=factor)
        return found

    @in_each_phase
    def faults(self, values: Values) -> Iterator[Fault]:
        if self.load.extreme:
            raise InputError("load.extreme: can break only a crack, and an S-N curve follows none")
        yield from self.curve.faults(values)
        profiled = self.load.profile.kind if self.load.profile else None
        for kind in (
            x for x in self.load.kinds(self.load_geometry, values) if x not in (*STRESSES, "profile", profiled)
        ):
            raise InputError(
                f"load: an S-N curve needs stresses, not a {KINDS[kind].words}; give membrane_range or bending_range, "
                f"or a profile with the {kind} that causes it"
            )
        # A profile is read at the surface alone, so the wall's thickness plays no part.
        in_wall = Values(values | {"geometry.thickness": np.nan}, values.samples)
        yield from load_faults(nominal_load(self.load), self.load_geometry, in_wall, in_order=False)

    @in_each_phase
    def cautions(self, values: Values) -> Iterator[str]:
        yield from super().cautions(values)
        yield from sequence_cautions(self.load, self.load_geometry, values)

    @in_each_phase
    def notes(self, values: Values) -> Iterator[str]:
        yield from super().notes(values)
        yield from history_notes(self.load, self.load_geometry, values)

    @in_each_phase
    def idle_keys(self, values: Values) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(values)
        for key in (key for key in _STEADY if getattr(self.load, key) is not None):
            yield f"load.{key}", "an S-N curve of a weld already allows for a high residual stress"
        if self.curve.log_std and not self.curve.scatter:
            yield "curve.log_std", "curve.scatter is not set"

    def defaults(self) -> dict[str, Any]:
        first, *others = (each.curve.defaults() for each in phase_cases(self))
        found = {f"curve.{key}": x for key, x in first.items() if all(own.get(key) == x for own in others)}
        return super().defaults() | found | {"load.scale": 1.0}
