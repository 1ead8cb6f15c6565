"""The annual failure probability: that of failing within a year, given survival to its start."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow.case.batch import STOP
from crackgrow.case.time_units import YEAR
from crackgrow.results import intervals
from crackgrow.results.raw_run import CODES, Record
from crackgrow.results.statistics import BLOCK
from crackgrow.studies.sampling.plan import Plan

MOST_YEARS = 1000
NEEDS_YEARS = f"needs load.cycles_per = {{ {YEAR} = ... }}, and a service life of at most {MOST_YEARS:,} years"
# The probability of failing by the first count of cycles and after the second, with its interval and worst case.
Estimate = Callable[[float, float], dict[str, Any]]


def year_ends(plan: Plan, after: float = 0.0) -> list[float]:
    """Each whole year from `after` within the longest service life, and that life. None without a year's cycles."""
    year, service = plan.case.cycles_per.get(YEAR), max(plan.study.service_cycles, default=0.0)
    required = plan.case.required.cycles if plan.case.required else service
    if year is None or plan.samples == 1 or not 0 < service - after <= MOST_YEARS * year:
        return []
    lives = {life for life in (service, required) if life > after}
    whole = (after + year * number for number in range(1, math.floor((service - after) / year) + 1))
    return sorted(lives | {end for end in whole if not any(math.isclose(end, life) for life in lives)})


def _start(plan: Plan, end: float) -> float:
    """The first year takes in lives of 0."""
    start = end - plan.case.cycles_per[YEAR]
    return start if start > 1e-9 * end else -math.inf


def by_year(plan: Plan, estimate: Estimate, after: float = 0.0) -> dict[str, Any]:
    """The key to add beside `failure_probability`, if the case has years."""
    years = []
    for end in year_ends(plan, after):
        year, whole = estimate(end, _start(plan, end)), estimate(end, -math.inf)
        found = {"cycles": end, "value": None, "lower": 0.0, "upper": 1.0, "reliability_index": None}
        if year["value"] is not None and (alive := 1 - (whole["value"] - year["value"])) > 1e-12:
            found |= {key: min(year[key] / alive, 1.0) for key in ("value", "lower", "upper")}
            found["reliability_index"] = intervals.reliability_index(found["value"])
        alive = 1 - (whole["worst_case"] - year["worst_case"])
        years.append(found | {"worst_case": min(year["worst_case"] / alive, 1.0) if alive > 1e-12 else None})
    return {"annual_failure_probability": years} if years else {}


def of_population(plan: Plan, record: Record, point: int) -> dict[str, Any]:
    """Counted in blocks, which in a stratified sample are its designs."""
    ends = year_ends(plan)
    at = np.unique([-math.inf, *ends, *(_start(plan, end) for end in ends)])
    size, first, blocks = plan.replicate or BLOCK, point * plan.samples, []
    for start in range(first, first + plan.samples, size):
        rows = slice(start, min(start + size, first + plan.samples))
        lives, stopped = (
            record.arrays[record.description.result][rows],
            record.arrays[CODES][rows] == STOP["cycle_limit"],
        )
        if answered := np.count_nonzero(~np.isnan(lives)):
            failed = np.sort(lives[~stopped]).searchsorted(at, "right")
            blocks.append((answered, failed, np.sort(lives[stopped]).searchsorted(at)))
    if not blocks:
        return {}
    sizes, failed, undecided = (np.array(part) for part in zip(*blocks, strict=True))

    def estimate(cycles: float, since: float) -> dict[str, Any]:
        last, before = at.searchsorted([cycles, since])
        counts, unknown = failed[:, last] - failed[:, before], undecided[:, last].sum()
        lower, upper = intervals.share_interval(counts, sizes, bool(plan.replicate), plan.study.confidence)
        worst = (counts.sum() + unknown + plan.samples - sizes.sum()) / plan.samples
        value = None if unknown else counts.sum() / sizes.sum()
        return {"value": value, "lower": float(lower), "upper": float(upper), "worst_case": worst}

    return by_year(plan, estimate)
