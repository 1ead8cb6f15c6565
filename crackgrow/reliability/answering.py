"""Checks and answers whatever a case asks beyond its statistics."""

from collections.abc import Callable, Iterator
from typing import Any

from crackgrow.case.choices import attributed
from crackgrow.case.time_units import YEAR
from crackgrow.errors import InputError
from crackgrow.reliability import years
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.reliability.questions import QUESTIONS
from crackgrow.results import verdicts
from crackgrow.results.raw_run import Record
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling.plan import Plan


def _asked(plan: Plan) -> list[Question]:
    return [question for question in QUESTIONS.values() if question.is_asked(plan)]


def _check_required(plan: Plan) -> None:
    if (required := plan.case.required) is None:
        return
    keys = [key for key in ("failure_probability", "annual_failure_probability") if getattr(required, key)]
    if keys and plan.samples == 1:
        raise InputError(f"required.{keys[0]}: needs a population; make an input random")
    if not keys and plan.is_random and plan.samples > 1:
        raise InputError("required.failure_probability: is required, as the case has random inputs")
    if required.annual_failure_probability and not years.ends(plan):
        raise InputError(f"required.annual_failure_probability: {years.NEEDED}")
    if required.cycles <= max((seen.cycles for seen in plan.study.observations or ()), default=0):
        raise InputError("required.cycles: counts from the first cycle, and must be after the last observation")


def check(plan: Plan) -> None:
    """Refuses what cannot be answered, before any work is done."""
    for part in plan.parts:
        for question in _asked(part):
            question.check(part)
        _check_required(part)


def _notes(plan: Plan) -> Iterator[str]:
    study = plan.study
    yield from (note for question in _asked(plan) for note in question.notes(plan))
    if YEAR in plan.case.cycles_per and plan.samples > 1 and study.service_cycles and not years.ends(plan):
        yield f"The annual failure probability {years.NEEDED}."


def _answers(engine: Engine, record: Record, warnings: list[str]) -> Iterator[dict[str, Any]]:
    """Those of each grid point of one part of the plan."""
    asked, first = _asked(engine.plan), GridPoint(engine, record, 0, warnings)
    whole = {each.key: each.answer_all(first) for each in asked if each.answer_all}
    for index in range(engine.plan.points):
        point = GridPoint(engine, record, index, warnings)
        yield {each.key: each.answer(point) if each.answer else whole[each.key][index] for each in asked}


def _note_doubts(plan: Plan, record: Record) -> None:
    """Those about the case, to which the questions add their own."""
    required = record.description.required
    if plan.given and plan.is_random and verdicts.is_by_probability(required):
        record.remarks.add(
            [
                "required: each row of the inputs gets one draw of the random inputs, and the probability is the mean "
                "over all rows; if the rows are different places, give them as [sites]"
            ]
        )
    if required:
        parts: Any = [part for part in plan.parts if part.case.grows_cracks]
        checked = [part.case.checks([*part.fixed, *part.axes, *part.random, *part.given]) for part in parts]
        required["unchecked"] = [name for name in ("fracture", "collapse") if any(name not in each for each in checked)]
        required["doubts"] = verdicts.doubts_among(record.remarks.warnings)


def answer(engine: Engine, record: Record, notify: Callable[[str], None] | None) -> None:
    """Adds whatever the case asks for to the record, for each grid point."""
    asked = dict.fromkeys(question.key for part in engine.plan.parts for question in _asked(part))
    _note_doubts(engine.plan, record)
    if notify and (slow := [key for key in asked if key not in (years.KEY, "outside_ranges")]):
        notify(f"Working on: {', '.join(slow).replace('_', ' ')}")
    said: list[list[str]] = [[] for _ in engine.parts]
    for index, (part, warnings) in enumerate(zip(engine.parts, said, strict=True)) if asked else ():
        record.further += _answers(part, record.part(index * part.plan.rows, part.plan.rows), warnings)
    choices = engine.plan.case.choices
    record.remarks.add(attributed(choices, said), attributed(choices, list(map(_notes, engine.plan.parts))))
    record.remarks.add(
        assumed=[each for part in engine.plan.parts for one in _asked(part) for each in one.assumed(part)]
    )
