"""Inspections that are planned, and what past ones saw."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from crackgrow.case.detection import Detection, DetectionCurve, sizes_in_one_unit
from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.settings import CycleList, Cycles, Probability, Size

MAX_INSPECTIONS = 256
_MOST_CANDIDATES = 64
_Cost = Annotated[float, Quantity(at_least=0, varies=False)]


class Visits(Detection):
    """Inspections by one method: at `cycles`, at every `interval` from `first`, and at those `candidates` that pay."""

    cycles: Annotated[CycleList, Field(max_length=MAX_INSPECTIONS)] = ()
    interval: Cycles | None = None
    first: Cycles | None = None
    candidates: Annotated[CycleList, Field(max_length=_MOST_CANDIDATES)] | None = None
    # Of one inspection by this method, in place of `costs.inspection`.
    cost: _Cost | None = None

    @property
    def has_dates(self) -> bool:
        """Whether any inspection is made, or may be."""
        return bool(self.cycles or self.interval or self.candidates)

    def dates(self, service: float) -> list[float]:
        """Those that are fixed. An interval gives those before `service`, and stops once they are too many."""
        if self.interval is None:
            return list(self.cycles)
        first = self.first or self.interval
        count = min((service - first) / self.interval - 1e-9, MAX_INSPECTIONS + 1)
        return [first + number * self.interval for number in range(math.ceil(max(count, 0)))]

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_curve()
        if not self.has_dates:
            raise ValueError("give cycles to inspect at, an interval, or candidates")
        self._check_dates()
        return self

    def _check_dates(self) -> None:
        if self.cycles and self.interval:
            raise ValueError("give cycles or an interval, not both")
        if self.first and not self.interval:
            raise ValueError("first is the start of an interval; give one, or list the date in cycles")
        if len(set(dates := [*self.cycles, *(self.candidates or ())])) < len(dates):
            raise ValueError("cycles or candidates list the same inspection twice")


class Costs(Section):
    """In any one currency. `discount_rate` is for a year."""

    inspection: _Cost | None = None
    repair: _Cost
    failure: _Cost
    discount_rate: Annotated[float, Quantity(at_least=0, below=1, varies=False)] | None = None


class RepairFlaw(Section):
    """The flaw that a repair leaves in place of each crack. With one size, it has that crack's initial shape."""

    depth: Annotated[Number, Quantity("mm", above=0)] | None = None
    half_length: Annotated[Number, Quantity("mm", above=0)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.depth is None and self.half_length is None:
            raise ValueError("give its depth, its half_length, or both")
        return self


class Inspection(Visits):
    """Planned inspections. `schedule` lists those by other methods."""

    target_probability: Probability | None = None
    schedule: Annotated[tuple[Visits, ...], Field(min_length=1, max_length=MAX_INSPECTIONS)] | None = None
    repair: Literal["perfect", "renewal"] | None = None
    repair_flaw: RepairFlaw | None = None
    costs: Costs | None = None

    @property
    def methods(self) -> tuple[Visits, ...]:
        """Itself, and those of `schedule`."""
        return (self, *(self.schedule or ()))

    @property
    def has_candidates(self) -> bool:
        """Whether a plan is to be chosen."""
        return any(method.candidates for method in self.methods)

    def visits(self, service: float) -> list[tuple[float, DetectionCurve]]:
        """Every inspection that is fixed, in order of time."""
        found = ((cycles, method.detection_curve()) for method in self.methods for cycles in method.dates(service))
        return sorted(found, key=lambda visit: visit[0])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.has_dates or not self.schedule or (self.target_probability and not self.has_candidates):
            self._check_curve()
        if not self.has_dates and self.target_probability is None and (self.has_curve or not self.schedule):
            raise ValueError("give cycles to inspect at, an interval, candidates, or a target_probability")
        self._check_dates()
        if self.repair_flaw and self.repair == "perfect":
            raise ValueError("a perfect repair leaves no flaw; leave out repair or repair_flaw")
        if self.has_candidates and not self.costs:
            raise ValueError("candidates need costs = { inspection = ..., repair = ..., failure = ... }")
        if sum(len(method.candidates or ()) for method in self.methods) > _MOST_CANDIDATES:
            raise ValueError(f"at most {_MOST_CANDIDATES} candidates may be listed in all")
        unpriced = any(method.has_dates and method.cost is None for method in self.methods)
        if self.costs and self.costs.inspection is None and unpriced:
            raise ValueError("give costs.inspection, or a cost for each method")
        if not self.costs and any(method.cost is not None for method in self.methods):
            raise ValueError("a method's cost needs costs = { repair = ..., failure = ... }")
        return self


class ProofLoad(Section):
    """A load that the part bore, of the one kind that it carries in service."""

    membrane: Annotated[float, Quantity("MPa", above=0, varies=False)] | None = None
    bending: Annotated[float, Quantity("MPa", above=0, varies=False)] | None = None
    pressure: Annotated[float, Quantity("MPa", above=0, varies=False)] | None = None
    force: Annotated[float, Quantity("N", above=0, varies=False)] | None = None
    moment: Annotated[float, Quantity("N*mm", above=0, varies=False)] | None = None

    def applied(self) -> tuple[str, float]:
        """Its kind and its size."""
        return next((kind, load) for kind, load in self if load is not None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.changed()) != 1:
            raise ValueError(f"give one of {', '.join(ProofLoad.model_fields)}")
        return self


class Observation(Detection):
    """What was seen at `cycles`: nothing, a crack, its size, or a load borne. With no other key, that it was whole."""

    cycles: Annotated[float, Quantity("cycle", at_least=0, varies=False)]
    # Where there are several sites. Without it, the same was seen at them all.
    site: str | None = None
    found: bool | None = None
    depth: Size | None = None
    half_length: Size | None = None
    length: Size | None = None
    sizing_std: Size | None = None
    proof_load: ProofLoad | None = None

    @model_validator(mode="before")
    @classmethod
    def _check_units(cls, given: Any) -> Any:
        return sizes_in_one_unit(given, "depth", "half_length", "length", "sizing_std")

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
