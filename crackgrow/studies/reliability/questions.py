"""The answers that take samples beyond the population: rare events, inspections and sensitivities."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from crackgrow.case.batch import STOP
from crackgrow.errors import InputError
from crackgrow.results.raw_run import CODES, Record
from crackgrow.results.statistics import BLOCK
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.reliability import inspections, rare_events, sensitivity
from crackgrow.studies.sampling.plan import Plan

# A target probability must stand for at least this many failures in the population.
_FEWEST_FAILURES = 10


def check(plan: Plan) -> None:
    """Refuses what cannot be answered, before any work is done."""
    study = plan.study
    for name in ("rare_event", "sensitivity"):
        if getattr(study, name) and plan.given:
            raise InputError(f"study.{name}: draws its own samples, so it needs distributions rather than inputs")
        if getattr(study, name) and not plan.is_random:
            raise InputError(f"study.{name}: no input is random")
    if study.inspection:
        if not plan.grows_cracks or study.result not in (None, "cycles"):
            raise InputError("study.inspection: applies to the life of growing cracks only")
        if plan.samples == 1:
            raise InputError("study.inspection: needs a population; make an input random")
        target = study.inspection.target_probability
        if target and plan.samples < (needed := math.ceil(_FEWEST_FAILURES / target - 1e-6)):
            raise InputError(f"study.inspection.target_probability: {target:g} needs at least {needed:,} samples")
        inspections.check_size(plan)


def _left_out(record: Record, point: int) -> tuple[int, int]:
    """How many of a grid point's samples have no answer, and how many of those ran out of steps."""
    samples, unanswered, stalled = record.description.samples, 0, 0
    for start in range(point * samples, (point + 1) * samples, BLOCK):
        rows = slice(start, min(start + BLOCK, (point + 1) * samples))
        unanswered += int(np.isnan(record.arrays[record.description.result][rows]).sum())
        stalled += int((record.arrays[CODES][rows] == STOP["step_limit"]).sum())
    return unanswered, stalled


def answer(engine: Engine, record: Record, notify: Callable[[str], None] | None) -> None:
    """Adds whatever the study asks for to the record, for each grid point."""
    study, result = engine.plan.study, record.description.result
    asked = [name for name in ("rare_event", "inspection", "sensitivity") if getattr(study, name)]
    if not asked:
        return
    if notify:
        notify(f"Working on: {', '.join(asked).replace('_', ' ')}")
    warnings: list[str] = []
    for point in range(engine.plan.points):
        found: dict[str, Any] = {}
        if study.rare_event:
            searches = rare_events.RareEvents(engine, point, result, *_left_out(record, point))
            found["rare_event"] = [searches.at(cycles, warnings) for cycles in study.service_cycles]
        if study.inspection:
            found["inspection"] = inspections.inspection(engine, record, point, warnings)
        if study.sensitivity:
            found["sensitivity"] = sensitivity.sensitivity(engine, point, result, warnings)
        record.further.append(found)
    record.remarks.add(warnings, [inspections.REPAIR_MODEL] if study.inspection else [])
