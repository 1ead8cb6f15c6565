"""The `[study]` table."""

from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section

# Over all grid points.
MAX_SAMPLES = 2_000_000_000
MAX_HISTORIES = 10_000
MAX_INSPECTIONS = 256

# Median detectable size in mm, exponent, and the size meant. The values are those that public sources quote from
# DNV-RP-C210; that the first three refer to depth is unsourced.
_DETECTION = {
    "eddy-current-good": (0.40, 1.43, "depth"),
    "eddy-current-normal": (0.45, 0.90, "depth"),
    "eddy-current-bad": (1.16, 0.90, "depth"),
    "visual": (37.15, 0.954, "length"),
}


def _not_a_switch(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError("expected a whole number, not true or false")
    return given


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, Real | str) else given


def _switched(given: Any) -> Any:
    return ({} if given else None) if isinstance(given, bool) else given


Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Cycles = Annotated[float, Quantity(above=0, varies=False)]
CycleList = Annotated[tuple[Cycles, ...], BeforeValidator(_listed)]
Probability = Annotated[float, Quantity(above=0, below=1, varies=False)]


class Correlation(Section):
    """The correlation of two random inputs' normal scores: of ln C with m, for a lognormal C and a normal m."""

    between: tuple[str, str]
    coefficient: Annotated[float, Quantity(above=-1, below=1, varies=False)]


class RareEvent(Section):
    """Estimates a small failure probability at each service life, from at most `lives` further lives."""

    lives: Annotated[Whole, Field(ge=10_000, le=10_000_000)] = 80_000


class Sensitivity(Section):
    """Sobol indices, from `samples` × (inputs + 2) further results. Lives are on a log scale by default."""

    samples: Annotated[Whole, Field(ge=256, le=2**22)] = 8192
    scale: Literal["log", "linear"] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.samples & (self.samples - 1):
            raise ValueError(f"samples must be a power of two, such as {1 << self.samples.bit_length()}")
        return self


class Inspection(Section):
    """Inspections that find a crack of size x with probability 1 − 1 / (1 + (x / `median_size`) ** `exponent`)."""

    cycles: Annotated[CycleList, Field(max_length=MAX_INSPECTIONS)] = ()
    method: Literal["eddy-current-good", "eddy-current-normal", "eddy-current-bad", "visual"] | None = None
    median_size: Annotated[float, Quantity("mm", above=0, varies=False)] | None = None
    exponent: Annotated[float, Quantity(above=0, varies=False)] | None = None
    size: Literal["depth", "length"] | None = None
    target_probability: Probability | None = None

    def detection_curve(self) -> tuple[float, float, str]:
        """The median detectable size, the exponent, and whether size is depth or full length."""
        if self.median_size is None or self.exponent is None:
            return _DETECTION[str(self.method)]
        return self.median_size, self.exponent, self.size or "depth"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method and (self.median_size or self.exponent or self.size):
            raise ValueError("a method fixes median_size, exponent and size; give one or the other")
        if not self.method and not (self.median_size and self.exponent):
            raise ValueError("give a method, or median_size and exponent")
        if not self.cycles and self.target_probability is None:
            raise ValueError("give cycles to inspect at, a target_probability, or both")
        if len(set(self.cycles)) < len(self.cycles):
            raise ValueError("cycles lists the same inspection twice")
        return self


class Study(Section):
    """How a population is drawn and what is asked of it."""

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
    rare_event: Annotated[RareEvent | None, BeforeValidator(_switched)] = None
    sensitivity: Annotated[Sensitivity | None, BeforeValidator(_switched)] = None
    inspection: Inspection | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_short_name(cls, given: Any) -> Any:
        if isinstance(given, dict) and str(given.get("sampling")).lower() in ("lhs", "latin_hypercube"):
            return given | {"sampling": "latin-hypercube"}
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("rare_event", "inspection"):
            if getattr(self, name) and not self.service_cycles:
                raise ValueError(f"{name} needs service_cycles")
        if self.sensitivity and any(correlation.coefficient for correlation in self.correlations):
            raise ValueError("sensitivity: Sobol indices have no meaning for correlated inputs")
        return self
