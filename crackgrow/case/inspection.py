"""Inspections that are planned, and what past ones saw."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section
from crackgrow.case.settings import CycleList, Probability, Size

MAX_INSPECTIONS = 256


class DetectionCurve(NamedTuple):
    """A crack of size x is found with probability 1 − 1 / (1 + (x / `median_size`) ** `exponent`)."""

    median_size: float
    exponent: float
    # "depth", or the full "length".
    size: str

    @property
    def sees_buried(self) -> bool:
        """The named methods find only cracks that break the surface."""
        return self not in _METHODS.values()

    def chance_of_missing(self, sizes: Floats) -> Floats:
        """Cracks of these sizes."""
        with np.errstate(over="ignore"):
            return 1 / (1 + (sizes / self.median_size) ** self.exponent)


# The values are those that public sources quote from DNV-RP-C210; that the first three refer to depth is unsourced.
_METHODS = {
    "eddy-current-good": DetectionCurve(0.40, 1.43, "depth"),
    "eddy-current-normal": DetectionCurve(0.45, 0.90, "depth"),
    "eddy-current-bad": DetectionCurve(1.16, 0.90, "depth"),
    "visual": DetectionCurve(37.15, 0.954, "length"),
}


class Detection(Section):
    """A named method, or the constants of a `DetectionCurve`."""

    method: Literal["eddy-current-good", "eddy-current-normal", "eddy-current-bad", "visual"] | None = None
    median_size: Size | None = None
    exponent: Annotated[float, Quantity(above=0, varies=False)] | None = None
    size: Literal["depth", "length"] | None = None

    @property
    def has_curve(self) -> bool:
        """Whether any of its keys is given."""
        return bool(self.method or self.median_size or self.exponent or self.size)

    def detection_curve(self) -> DetectionCurve:
        """The method's, or the one given."""
        if self.median_size is None or self.exponent is None:
            return _METHODS[str(self.method)]
        return DetectionCurve(self.median_size, self.exponent, self.size or "depth")

    def _check_curve(self) -> None:
        if self.method and (self.median_size or self.exponent or self.size):
            raise ValueError("a method fixes median_size, exponent and size; give one or the other")
        if not self.method and not (self.median_size and self.exponent):
            raise ValueError("give a method, or median_size and exponent")


class Visits(Detection):
    """Inspections by one method."""

    cycles: Annotated[CycleList, Field(max_length=MAX_INSPECTIONS)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_curve()
        if not self.cycles:
            raise ValueError("give cycles to inspect at")
        self._check_repeats()
        return self

    def _check_repeats(self) -> None:
        if len(set(self.cycles)) < len(self.cycles):
            raise ValueError("cycles lists the same inspection twice")


class Inspection(Visits):
    """Planned inspections. `schedule` lists those by other methods."""

    target_probability: Probability | None = None
    schedule: Annotated[tuple[Visits, ...], Field(min_length=1, max_length=MAX_INSPECTIONS)] | None = None
    repair: Literal["perfect", "renewal"] | None = None

    def visits(self) -> list[tuple[float, DetectionCurve]]:
        """Every inspection, in order of time."""
        groups = (self, *(self.schedule or ()))
        return sorted((cycles, group.detection_curve()) for group in groups for cycles in group.cycles)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cycles or self.target_probability or not self.schedule:
            self._check_curve()
        if not self.cycles and self.target_probability is None and (self.has_curve or not self.schedule):
            raise ValueError("give cycles to inspect at, a target_probability, or both")
        self._check_repeats()
        if len(self.visits()) > MAX_INSPECTIONS:
            raise ValueError(f"at most {MAX_INSPECTIONS} inspections may be listed in all")
        return self


class Observation(Detection):
    """What was seen at `cycles`: nothing, a crack, or its size. With `cycles` alone, only that the part was whole."""

    cycles: Annotated[float, Quantity("cycle", at_least=0, varies=False)]
    found: bool | None = None
    depth: Size | None = None
    half_length: Size | None = None
    length: Size | None = None
    sizing_std: Size | None = None

    def measured(self) -> dict[str, float]:
        """The size that was measured, if any, by its key."""
        return {key: size for key in ("depth", "half_length", "length") if (size := getattr(self, key)) is not None}

    @model_validator(mode="after")
    def _check(self) -> Self:
        measured = self.measured()
        if len(measured) > 1:
            raise ValueError(f"give one of {' and '.join(measured)}; list each measurement as an observation")
        if measured and self.found is False:
            raise ValueError("a size was measured, so found cannot be false")
        if bool(measured) != (self.sizing_std is not None):
            raise ValueError("a measured depth, half_length or length and its error, sizing_std, go together")
        if self.has_curve and not measured and self.found is None:
            raise ValueError("say what the inspection saw: found = false, found = true, or a measured size")
        if self.has_curve or (self.found is not None and not measured):
            self._check_curve()
        return self


class NextInspection(Section):
    """The probability that must not be passed before the next inspection: in all, or in any one year."""

    failure_probability: Probability | None = None
    annual_failure_probability: Probability | None = None

    @property
    def target(self) -> float:
        """Whichever is given."""
        return self.failure_probability or self.annual_failure_probability or 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.failure_probability is None) == (self.annual_failure_probability is None):
            raise ValueError("give either failure_probability or annual_failure_probability")
        return self
