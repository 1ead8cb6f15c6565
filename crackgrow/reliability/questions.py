"""The answers that a study asks for beyond its statistics."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from crackgrow.case.batch import STOP
from crackgrow.case.choices import attributed
from crackgrow.case.time_units import YEAR
from crackgrow.errors import InputError
from crackgrow.reliability import (
    annual,
    epistemic,
    inspections,
    rare_events,
    residual_strength,
    sensitivity,
    sizes,
    solving,
    updating,
)
from crackgrow.reliability.repairs import REPAIR_MODELS
from crackgrow.reliability.trials import check_held
from crackgrow.results.raw_run import CODES, Record
from crackgrow.results.statistics import BLOCK
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling.plan import Plan

# The keys of `[study]` that take further samples.
_QUESTIONS = ("rare_event", "inspection", "sensitivity", "observations", "sizes", "epistemic", "residual_strength")


def _asked(plan: Plan) -> list[str]:
    return [name for name in _QUESTIONS if getattr(plan.study, name)] + ["solve"] * bool(plan.case.solve)


def _check_required(plan: Plan) -> None:
    required = plan.case.required
    assert required is not None
    keys = [key for key in ("failure_probability", "annual_failure_probability") if getattr(required, key)]
    if keys and plan.samples == 1:
        raise InputError(f"required.{keys[0]}: needs a population; make an input random")
    if not keys and plan.is_random and plan.samples > 1:
        raise InputError("required.failure_probability: is required, as the case has random inputs")
    if required.annual_failure_probability and not annual.year_ends(plan):
        raise InputError(f"required.annual_failure_probability: {annual.NEEDS_YEARS}")
    if required.cycles <= max((seen.cycles for seen in plan.study.observations or ()), default=0):
        raise InputError("required.cycles: counts from the first cycle, and must be after the last observation")


def _check_part(plan: Plan) -> None:
    asked = _asked(plan)
    for name in asked:
        if name in ("rare_event", "sensitivity"):
            if plan.given:
                raise InputError(f"study.{name}: draws its own samples, so it needs distributions rather than inputs")
            if not plan.is_random:
                raise InputError(f"study.{name}: no input is random")
        is_about_cracks = name in ("inspection", "observations", "sizes", "residual_strength")
        if is_about_cracks and (not plan.grows_cracks or plan.study.result not in (None, "cycles")):
            raise InputError(f"study.{name}: applies to the life of growing cracks only")
        if name in ("inspection", "observations") and plan.samples == 1:
            raise InputError(f"study.{name}: needs a population; make an input random")
    checks = {
        "inspection": inspections.check,
        "observations": updating.check,
        "sizes": lambda plan: check_held(plan.samples, "study.sizes"),
        "epistemic": epistemic.check,
        "residual_strength": residual_strength.check,
        "solve": solving.check,
    }
    for name in (name for name in asked if name in checks):
        checks[name](plan)


def check(plan: Plan) -> None:
    """Refuses what cannot be answered, before any work is done."""
    for part in plan.parts:
        if _asked(part):
            _check_part(part)
        if part.case.required:
            _check_required(part)


def _left_out(record: Record, point: int) -> tuple[int, int]:
    """How many of a grid point's samples have no answer, and how many of those ran out of steps."""
    samples, unanswered, stalled = record.description.samples, 0, 0
    for start in range(point * samples, (point + 1) * samples, BLOCK):
        rows = slice(start, min(start + BLOCK, (point + 1) * samples))
        unanswered += int(np.isnan(record.arrays[record.description.result][rows]).sum())
        stalled += int((record.arrays[CODES][rows] == STOP["step_limit"]).sum())
    return unanswered, stalled


def _at_point(engine: Engine, record: Record, point: int, warnings: list[str]) -> dict[str, Any]:
    plan, study, result = engine.plan, engine.plan.study, record.description.result
    found = annual.of_population(plan, record, point) if annual.year_ends(plan) else {}
    if study.rare_event:
        searches = rare_events.RareEvents(engine, point, result, *_left_out(record, point))
        found["rare_event"] = [searches.at(cycles, warnings) for cycles in study.service_cycles]
    if study.inspection:
        found["inspection"] = inspections.inspection(engine, record, point, warnings)
    if study.sensitivity:
        found["sensitivity"] = sensitivity.sensitivity(engine, point, result, warnings)
    if study.observations:
        found["updated"] = updating.updated(engine, point, warnings)
    if study.sizes:
        found["sizes"] = sizes.sizes_at(engine, point, warnings)
    if study.epistemic:
        found["epistemic"] = epistemic.band(engine, point, result, warnings)
    if study.residual_strength:
        found["residual_strength"] = residual_strength.residual_strength(engine, point, warnings)
    return found


def _notes_on_cracks(plan: Plan) -> Iterator[str]:
    """How the questions that look at cracks take those that are buried, late or through."""
    case, study = dict(plan.case), plan.study
    looks = study.inspection or study.observations
    if not (looks or study.sizes or study.residual_strength):
        return
    if case["geometry"].kind == "embedded" or any(crack.kind == "embedded" for crack in case["cracks"]):
        seen = " The named methods do not find it until it surfaces; a detection curve of your own does." * bool(looks)
        yield f"The depth of an embedded flaw is half its height.{seen}"
    if looks and case["model"].breakthrough:
        yield "A leak is neither a failure nor a detection: a through crack is sought as one as deep as the wall."
    if study.inspection and plan.late_starts():
        yield "A repair also removes, or with renewal delays, the cracks that have yet to appear."


def _notes(plan: Plan) -> list[str]:
    study, notes = plan.study, []
    if study.inspection:
        notes.append(REPAIR_MODELS[study.inspection.repair or "perfect"])
    if study.observations:
        notes.append(updating.NOTE)
    notes += _notes_on_cracks(plan)
    others = {"the solution": plan.case.solve, "the sizes": study.sizes, "the epistemic band": study.epistemic}
    if (study.inspection or study.observations) and (names := [name for name, asked in others.items() if asked]):
        notes.append(f"Inspections and observations play no part in {' or '.join(names)}.")
    if YEAR in plan.case.cycles_per and plan.samples > 1 and study.service_cycles and not annual.year_ends(plan):
        notes.append(f"The annual failure probability {annual.NEEDS_YEARS}.")
    return notes


def answer(engine: Engine, record: Record, notify: Callable[[str], None] | None) -> None:
    """Adds whatever the case asks for to the record, for each grid point."""
    asked = list(dict.fromkeys(name for part in engine.plan.parts for name in _asked(part)))
    if not asked and not (engine.plan.case.cycles_per and engine.plan.study.service_cycles):
        return
    if notify and asked:
        notify(f"Working on: {', '.join(asked).replace('_', ' ')}")
    said: list[list[str]] = [[] for _ in engine.parts]
    for index, (part, warnings) in enumerate(zip(engine.parts, said, strict=True)):
        plan = part.plan
        own = record.part(index * plan.rows, plan.rows)
        points = [_at_point(part, own, point, warnings) for point in range(plan.points)]
        if plan.case.solve:
            for found, solution in zip(
                points, solving.solutions(part, record.description.result, warnings), strict=True
            ):
                found["solution"] = solution
        record.further += points
    choices = engine.plan.case.choices
    record.remarks.add(attributed(choices, said), attributed(choices, list(map(_notes, engine.plan.parts))))
