"""A crack-growth case."""

from collections import Counter
from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, model_validator

from crackgrow.case.base import Case, NumberField
from crackgrow.case.batch import Assumption
from crackgrow.case.items import Items, Largest
from crackgrow.case.numbers import Length, Modulus, Number, Quantity, Strength
from crackgrow.case.phases import check_fixed_lengths, in_each_phase, list_of, phase_cases
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values, check_keys
from crackgrow.case.variation import Distribution, Random, Sweep
from crackgrow.errors import InputError
from crackgrow.growth.counting import along_one_line
from crackgrow.growth.schema.assessment import assessment_assumed, assessment_faults, checks
from crackgrow.growth.schema.attachments import ATTACHMENTS, sites_of_flaws
from crackgrow.growth.schema.bodies import Geometry, Weld, body_faults
from crackgrow.growth.schema.choices import ModelChoices, check_choices, geometry_assumed
from crackgrow.growth.schema.crack_field import COUNT, MAX_CRACKS, CrackField, FieldCracks
from crackgrow.growth.schema.cracks import CRACK_QUANTITIES, Crack, crack_faults, shapes
from crackgrow.growth.schema.defaults import defaults
from crackgrow.growth.schema.idle_keys import idle_keys
from crackgrow.growth.schema.laws import Law, Toughness, law_cautions, law_faults
from crackgrow.growth.schema.load_sizes import extreme_faults, history_notes, sequence_cautions
from crackgrow.growth.schema.loads import Load, Retardation, load_faults
from crackgrow.growth.schema.low_ratios import ratio_faults
from crackgrow.growth.schema.phases import GrowthPhase, shared_draws, with_phases_read
from crackgrow.growth.schema.stress_sizes import profile_notes, stress_cautions
from crackgrow.growth.schema.stresses import with_residual_profile
from crackgrow.tables.source import Source

_STAGES = ("breakthrough_cycles", "leak_cycles")
_COUNT_QUANTITY = Quantity(at_least=0, at_most=MAX_CRACKS)
_OF_ALL_CRACKS = {f"cracks.{key}": replace(each, most_items=MAX_CRACKS) for key, each in CRACK_QUANTITIES.items()}
_WELD_WITH_PROFILE = (
    "weld: Mk cannot go with load.profile, which would count the toe's concentration of stress twice. If the profile "
    "holds that concentration, leave out [weld], and give an as-welded joint its load.residual. If it does not, leave "
    "out the profile, and give its membrane_range and bending_range"
)


class Material(Section):
    """With a yield strength, plastic collapse is checked. Retardation needs one too."""

    yield_strength: Strength | None = None
    tensile_strength: Strength | None = None
    modulus: Modulus | None = None
    yield_plateau: bool | None = None


class Stop(Section):
    """When a run ends. An elliptical crack stops at 0.8 of the wall unless told otherwise."""

    depth_fraction: Annotated[Number, Quantity(above=0, at_most=1)] | None = None
    length: Length | None = None
    toughness: Toughness | None = None
    cycles: Annotated[Number, Quantity("cycle", above=0)] | None = None
    fad: bool | None = None
    pin_jointed: bool | None = None
    reference_stress: Literal["bs7910", "api579"] = "bs7910"


class Solver(Section):
    """`rtol` is the relative error in life that is accepted; `alpha` is the fixed-ratio scheme's step."""

    method: Literal["adaptive", "fixed-ratio"] = "adaptive"
    rtol: Annotated[Number, Quantity(at_least=1e-12, at_most=0.1)] = 1e-4
    alpha: Annotated[Number, Quantity(at_least=1e-6, at_most=0.5)] = 0.01
    max_steps: Annotated[Number, Quantity(at_least=1, at_most=1e12)] | None = None


class GrowthCase(Case):
    """Cracks that grow, interact and coalesce."""

    attachments, grows_cracks = ATTACHMENTS, True

    # The random factor in which a calibration puts the scatter of lives.
    life_factor: ClassVar[str] = "law.factor"

    analysis: Literal["crack-growth"] = "crack-growth"
    geometry: Geometry
    weld: Weld | None = None
    model: ModelChoices = ModelChoices()
    cracks: list[Crack] = Field(default_factory=list, max_length=MAX_CRACKS)
    crack_field: CrackField | None = None
    load: Load
    law: Law
    phases: list_of(GrowthPhase) = None  # type: ignore[valid-type]
    retardation: Retardation | None = None
    material: Material = Material()
    stop: Stop = Stop()
    solver: Solver = Solver()

    @model_validator(mode="before")
    @classmethod
    def _sort_residual(cls, given: Any) -> Any:
        return with_residual_profile(given)

    @classmethod
    def with_phases_read(cls, given: Any, folder: Any) -> Any:
        return with_phases_read(given, folder)

    @classmethod
    def read_sites(cls, source: Source, options: dict[str, Any], given: Any) -> dict[str, Any]:
        """Or from an inspection list."""
        from crackgrow.case.input_tables import site_inputs

        return sites_of_flaws(source, options, given, site_inputs(cls, given)) or super().read_sites(
            source, options, given
        )

    @property
    def load_geometry(self) -> str:
        """The geometry whose loads it takes."""
        return self.geometry.kind

    def numbers(self) -> dict[str, NumberField]:
        """As scatter, a sizing error is the standard deviation of a normal one."""
        found = super().numbers()
        for i, crack in enumerate(self.cracks if self.model.sizing == "scatter" else ()):
            if crack.sizing_error and isinstance(crack.sizing_error, float | Sweep):
                path, error = f"cracks.{i}.sizing_error", crack.sizing_error
                found[path] = found[path]._replace(value=Distribution(distribution="normal", mean=0.0, std=error))
        return found

    def shared_draws(self) -> dict[str, str]:
        return shared_draws(self)

    def input_quantities(self) -> dict[str, Quantity]:
        """The case's own numbers, and arrays for all cracks at once."""
        return super().input_quantities() | _OF_ALL_CRACKS | {COUNT: _COUNT_QUANTITY}

    def is_overridden(self, path: str, given: Container[str]) -> bool:
        """An array for all cracks replaces that key of each, and either measure of shape replaces both."""
        key, shape = path.rpartition(".")[2], ("half_length", "aspect_ratio")
        keys = shape if key in shape else [key]
        return path in given or (path.startswith("cracks.") and any(f"cracks.{each}" in given for each in keys))

    def sample_items(
        self, given: Mapping[str, tuple[int, ...]], random: Mapping[str, Random], largest: Largest
    ) -> Items:
        check_fixed_lengths(self, given)
        if self.crack_field is None:
            return Items(max((shape[1] for shape in given.values() if len(shape) == 2), default=len(self.cracks) or 1))
        for path in (path for path in given if path in (*_OF_ALL_CRACKS, COUNT)):
            raise InputError(f"inputs: {path}: the case draws its cracks from crack_field")
        return FieldCracks(self.crack_field.count is None and "crack_field.count" not in given, random, largest)

    @in_each_phase
    def faults(self, values: Values) -> Iterator[Fault]:
        """A combination that is not supported is refused outright; numbers that do not fit together are faults."""
        kind = self.geometry.kind
        if bool(self.cracks) == (self.crack_field is not None):
            raise InputError("cracks: give one of [[cracks]], cracks_file and [crack_field]")
        yield from body_faults(self.geometry, self.weld, values)
        if self.crack_field is not None:
            if not self.geometry.record.takes_rows:
                raise InputError(f"crack_field: is for surface cracks, not for the {kind} geometry")
            if (edge := self.geometry.edge(values)) is not None:
                whole = "the way round the pipe" if self.geometry.record.is_ring else "the plate's width"
                yield Fault("crack_field.length", values["crack_field.length"] > 2 * edge, f"is more than {whole}")
        if self.cracks or "cracks.depth" in values:
            yield from crack_faults(self.geometry, shapes(self.geometry, self.cracks, values), values)
        yield from load_faults(self.load, kind, values, in_order=self.retardation is not None)
        yield from extreme_faults(self, values)
        yield from law_faults(self.law, values)
        yield from ratio_faults(self, values)
        if (
            self.law.kind == "hydrogen"
            and "law.pressure" not in values
            and "pressure" not in self.load.kinds(kind, values)
        ):
            raise InputError("law.pressure: is required by the hydrogen law, unless the load is a pressure")
        if self.weld and self.load.profile:
            raise InputError(_WELD_WITH_PROFILE)
        check_choices(self, values)
        self._check_retardation(values)
        self._check_stops(values)
        self._check_result()
        yield from assessment_faults(self, values)

    def _check_retardation(self, values: Values) -> None:
        if self.retardation is None:
            return
        keys = ("exponent", "constraint") if self.retardation.model == "wheeler" else ("", "shut_off_ratio constraint")
        check_keys(values, "retardation", f"the {self.retardation.model} model", *keys)
        if "material.yield_strength" not in values:
            raise InputError("material.yield_strength: is required by retardation")
        if self.load.histories and not along_one_line(np.column_stack(list(self.load.histories.values()))):
            raise InputError("retardation: needs the order of the cycles, which is lost where several histories vary")
        if self.load.weibull or self.load.sea_states:
            raise InputError("retardation: needs the order of the cycles, which a Weibull load and sea states lack")
        if self.solver.method == "fixed-ratio":
            raise InputError("solver.method: fixed-ratio cannot be used with retardation, which goes cycle by cycle")

    def _check_stops(self, values: Values) -> None:
        kind = self.geometry.kind
        if (
            "stop.depth_fraction" in values
            and self.geometry.record.is_elliptical
            and "geometry.thickness" not in values
        ):
            raise InputError("geometry.thickness: is required by stop.depth_fraction")
        if self.geometry.record.is_elliptical and not self.model.breakthrough:
            return
        if not self.geometry.record.is_elliptical and "stop.depth_fraction" in values:
            raise InputError(f"stop.depth_fraction: a {kind} crack is through already; give stop.length")
        if (
            self.geometry.edge(values) is None
            and self.geometry.sizes is None
            and not values.keys()
            & {
                "stop.length",
                "stop.toughness",
                "law.toughness",
            }
        ):
            body = "pipe" if self.geometry.record.is_pipe else "plate"
            raise InputError(f"stop.length: a through crack in an infinite {body} needs this, or a toughness")

    def _check_result(self) -> None:
        """A part that breaks first never breaks through, and would count as a survivor."""
        study = self.study
        if study and study.result in _STAGES and (study.service_cycles or self.solve or self.required):
            raise InputError(
                f"study.result: {study.result} is no life, so it has no failure probability and cannot be solved for; "
                "without model.breakthrough the life ends at breakthrough or at fracture, whichever is first"
            )

    def checks(self, given: Collection[str] | None = None) -> set[str]:
        """Which of "fracture" and "collapse" can end a life, with the numbers at these paths or with the case's own."""
        return checks(
            self, [path for path, x in self.numbers().items() if x.value is not None] if given is None else given
        )

    @in_each_phase
    def assumed(self, values: Values) -> Iterator[Assumption]:
        yield from super().assumed(values)
        yield from assessment_assumed(self, values)
        yield from geometry_assumed(self, values)

    @in_each_phase
    def cautions(self, values: Values) -> Iterator[str]:
        """Adds what shows only in several numbers together. The numbers that pad out rows of cracks are not seen."""
        if COUNT in values:
            values = Values(values, values.samples)
            for path in _OF_ALL_CRACKS.keys() & values.keys():
                cracks = values[path].reshape(values.samples, -1)
                values[path] = np.where(np.arange(cracks.shape[1]) < values[COUNT][:, None], cracks, np.nan)
        for caution in super().cautions(values):
            is_k = "MPa*mm^0.5" in caution
            yield caution + '. A bare K is in MPa√mm; for MPa√m write, say, "6 MPa*m^0.5"' * is_k
        yield from law_cautions(self.law, values)
        yield from sequence_cautions(self.load, self.geometry.kind, values)
        yield from stress_cautions(self, values)
        for name, count in Counter(crack.name for crack in self.cracks if crack.name).most_common(1):
            if count > 1:
                yield f"cracks.name: {count} flaws are called '{name}', so tell them apart by their numbers"

    @in_each_phase
    def notes(self, values: Values) -> Iterator[str]:
        yield from super().notes(values)
        yield from history_notes(self.load, self.geometry.kind, values)
        yield from profile_notes(self, values)

    def idle_keys(self, values: Values) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(values)
        yield from idle_keys(self, values)

    def defaults(self) -> dict[str, Any]:
        first, *others = map(defaults, phase_cases(self))
        shared = {path: value for path, value in first.items() if all(own.get(path) == value for own in others)}
        return super().defaults() | shared
