"""Failure probabilities over the service life: in all, and in each year given survival to its start."""

import math
from typing import Annotated, Any, NotRequired, TypedDict

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.time_units import YEAR
from crackgrow.reliability.samples import WeightedSamples
from crackgrow.results.answers import ProbabilityAt, Unit
from crackgrow.studies.sampling.plan import Plan

KEY = "annual_failure_probability"
_MOST = 1000
NEEDED = f"needs load.cycles_per = {{ {YEAR} = ... }}, and a service life of at most {_MOST:,} years"


class Curve(TypedDict):
    """A probability against cycles."""

    cycles: Annotated[Floats, Unit("cycle")]
    value: Floats
    lower: Floats
    upper: Floats
    worst_case: Floats


class OverLife(TypedDict, total=False):
    """At each service life, against cycles, and in each year if the case has years."""

    failure_probability: list[ProbabilityAt]
    curve: Curve
    annual_failure_probability: NotRequired[list[ProbabilityAt]]


def ends(plan: Plan, after: float = 0.0) -> list[float]:
    """Each whole year from `after` within the longest service life, and that life. None without a year's cycles."""
    calendar, service = plan.case.cycles_per, max(plan.study.service_cycles, default=0.0)
    required = plan.case.required.cycles if plan.case.required else service
    if YEAR not in calendar or plan.samples == 1 or service <= after:
        return []
    if (years := calendar.time(service, YEAR) - (first := calendar.time(after, YEAR))) > _MOST:
        return []
    lives = {life for life in (service, required) if life > after}
    whole = (calendar.cycles(first + number, YEAR) for number in range(1, math.floor(years) + 1))
    return sorted(lives | {end for end in whole if not any(math.isclose(end, life) for life in lives)})


def starts(plan: Plan, ends: list[float]) -> Floats:
    """Of the years that end then. The first takes in lives of 0."""
    calendar = plan.case.cycles_per
    found = calendar.cycles(calendar.time(np.array(ends), YEAR) - 1, YEAR) if ends else np.zeros(0)
    return np.where(found > 1e-9 * np.array(ends), found, -np.inf)


def over_life(plan: Plan, samples: WeightedSamples, times: Any, after: float = 0.0) -> OverLife:
    """`times` are those of the curve, and the years count from `after`."""
    service, years = plan.study.service_cycles, ends(plan, after)
    curve = samples.curve([*service, *times, *years, *starts(plan, years)])
    columns: Any = {key: column for key, column in curve.columns(times).items() if key != "reliability_index"}
    found: OverLife = {"failure_probability": curve.at(service), "curve": columns}
    if years:
        found["annual_failure_probability"] = curve.at(years, starts(plan, years))
    return found
