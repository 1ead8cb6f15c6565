"""The `[study]` table."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, create_model, model_validator

from crackgrow.case.detection import Detection
from crackgrow.case.inspection import MAX_INSPECTIONS, Inspection, NextInspection, Observation
from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section
from crackgrow.case.settings import CycleList, Probability, Size, Whole, listed, switched

# Over all grid points.
MAX_SAMPLES = 2_000_000_000
MAX_HISTORIES = 10_000
# The tables of questions that other packages add, by their keys in `[study]`.
ADDED_TABLES: dict[str, type[Section]] = {}


class Correlation(Section):
    """The correlation of two random inputs' normal scores: of ln C with m, for a lognormal C and a normal m."""

    between: tuple[str, str]
    coefficient: Annotated[float, Quantity(above=-1, below=1, varies=False)]


class RareEvent(Section):
    """Estimates a small failure probability at each service life, from at most `lives` further lives."""

    lives: Annotated[Whole, Field(ge=200, le=10_000_000)] = 80_000


class Sensitivity(Section):
    """Sobol indices, from `samples` × (inputs + 2) further results. Lives are on a log scale by default."""

    samples: Annotated[Whole, Field(ge=256, le=2**22)] = 8192
    scale: Literal["log", "linear", "rank"] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.samples & (self.samples - 1):
            raise ValueError(f"samples must be a power of two, such as {1 << self.samples.bit_length()}")
        return self


class Sizes(Section):
    """The largest crack's depth or full length at these cycles, by default the service lives, and on the way there."""

    cycles: Annotated[CycleList, Field(max_length=100)] = ()
    size: Literal["depth", "length"] = "depth"
    exceeds: Annotated[tuple[Size, ...], BeforeValidator(listed), Field(max_length=20)] = ()


class Epistemic(Section):
    """Inputs that have one unknown value. Each of `draws` values of them gets a population of `samples`."""

    inputs: Annotated[tuple[str, ...], BeforeValidator(listed), Field(min_length=1)]
    draws: Annotated[Whole, Field(ge=20, le=100_000)] = 200
    samples: Annotated[Whole, Field(ge=100, le=MAX_SAMPLES)] | None = None
    # The share of the draws that lies inside the band.
    band: Probability = 0.9

    @model_validator(mode="before")
    @classmethod
    def _accept_paths(cls, given: Any) -> Any:
        return {"inputs": given} if isinstance(given, str | list | tuple) else given


class Study(Section):
    """How a population is drawn and what is asked of it."""

    # For the added tables. Any other unknown key is still refused.
    model_config = ConfigDict(extra="allow")

    samples: Annotated[Whole, Field(ge=1, le=MAX_SAMPLES)] | None = None
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    sampling: Literal["random", "latin-hypercube", "sobol"] = "random"
    correlations: tuple[Correlation, ...] = ()
    # The column to study, if not the analysis's main result.
    result: str | None = None
    service_cycles: Annotated[CycleList, Field(max_length=1000)] = ()
    quantiles: Annotated[tuple[Probability, ...], Field(max_length=100)] = (0.001, 0.01, 0.05, 0.5, 0.95, 0.99)
    confidence: Probability = 0.95
    # How many of the first samples keep their histories, or which.
    histories: Whole | tuple[Whole, ...] = 0
    rare_event: Annotated[RareEvent | None, BeforeValidator(switched)] = None
    sensitivity: Annotated[Sensitivity | None, BeforeValidator(switched)] = None
    inspection: Inspection | None = None
    observations: Annotated[tuple[Observation, ...], Field(min_length=1, max_length=MAX_INSPECTIONS)] | None = None
    # Further populations are drawn until the observations leave so many.
    effective_samples: Annotated[Whole, Field(ge=0, le=MAX_SAMPLES)] | None = None
    next_inspection: NextInspection | None = None
    sizes: Annotated[Sizes | None, BeforeValidator(switched)] = None
    epistemic: Epistemic | None = None
    residual_strength: bool | None = None

    def defaults(self) -> dict[str, Any]:
        """What is taken for the keys that are left out, by dotted path."""
        curves = ((path, table.detection_curve().described()) for path, table in self.detections().items())
        found = {f"study.{path}.{key}": value for path, curve in curves for key, value in curve.items()}
        return found | ({"study.inspection.repair": "renewal"} if self.inspection else {})

    def detections(self) -> dict[str, Detection]:
        """Each table that has a detection curve, by its path."""
        tables: dict[str, Detection] = {f"observations.{i}": each for i, each in enumerate(self.observations or ())}
        if self.inspection:
            tables["inspection"] = self.inspection
            tables |= {f"inspection.schedule.{i}": each for i, each in enumerate(self.inspection.schedule or ())}
        return {path: table for path, table in tables.items() if table.has_curve}

    @model_validator(mode="before")
    @classmethod
    def _accept_short_name(cls, given: Any) -> Any:
        if isinstance(given, dict) and str(given.get("sampling")).lower() in ("lhs", "latin_hypercube"):
            return given | {"sampling": "latin-hypercube"}
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("rare_event", "inspection", "observations", "epistemic"):
            if getattr(self, name) and not self.service_cycles:
                raise ValueError(f"{name} needs service_cycles")
        for name in ("effective_samples", "next_inspection"):
            if getattr(self, name) is not None and not self.observations:
                raise ValueError(f"{name} needs observations")
        if self.sizes and not (self.sizes.cycles or self.service_cycles):
            raise ValueError("sizes needs cycles of its own, or service_cycles")
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _read_added_tables(cls, given: Any, handler: Any) -> Any:
        if not isinstance(given, dict) or not (added := given.keys() & ADDED_TABLES.keys()):
            return handler(given)
        fields: Any = {key: (Annotated[ADDED_TABLES[key] | None, BeforeValidator(switched)], None) for key in added}
        tables = create_model("Added", **fields).model_validate({key: given[key] for key in added})
        return handler({key: value for key, value in given.items() if key not in added}).model_copy(update=dict(tables))
