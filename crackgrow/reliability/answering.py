"""Checks and answers whatever a case asks beyond its statistics."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from crackgrow.case.time_units import YEAR
from crackgrow.errors import InputError
from crackgrow.reliability import years
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.reliability.questions import QUESTIONS
from crackgrow.reliability.sites import structure
from crackgrow.results import verdicts
from crackgrow.results.raw_run import Record
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling.plan import Plan

Once = Callable[[str, Callable[[], Any]], Any]


def _asked(plan: Plan) -> list[Question]:
    return [question for question in QUESTIONS.values() if question.is_asked(plan) and not plan.fault]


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
    structure.check(plan)
    for part in plan.parts:
        for question in _asked(part):
            question.check(part)
        _check_required(part)


def _notes(plan: Plan) -> Iterator[str]:
    study = plan.study
    yield from (note for question in _asked(plan) for note in question.notes(plan))
    if YEAR in plan.case.cycles_per and plan.samples > 1 and study.service_cycles and not years.ends(plan):
        yield f"The annual failure probability {years.NEEDED}."


def _kept(once: Once, key: str, point: GridPoint, compute: Callable[[GridPoint], Any]) -> Any:
    """An answer, which a run that is resumed takes up with what it warned of."""
    before = len(point.warnings)

    def computed() -> Any:
        found, doubts = compute(point), point.record.description.required.get("doubts", ())
        return found, [(warning, warning in doubts) for warning in point.warnings[before:]]

    found, warnings = once(key, computed)
    del point.warnings[before:]
    for warning, is_doubt in warnings:
        (point.doubt if is_doubt else point.warnings.append)(warning)
    return found


def _answers_at(once: Once, part: int, point: GridPoint, wholes: dict[str, Any] | None = None) -> dict[str, Any]:
    """`wholes` keeps the answers that are found for all points of the part at once."""
    found, wholes = {}, {} if wholes is None else wholes
    for each in _asked(point.plan):
        if each.answer:
            found[each.key] = _kept(once, f"{each.key} {part} {point.index}", point, each.answer)
        elif each.answer_all:
            if each.key not in wholes:
                wholes[each.key] = _kept(once, f"{each.key} {part}", point, each.answer_all)
            found[each.key] = wholes[each.key][point.index]
        each.adopt(point, found[each.key])
    return found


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


def answer(engine: Engine, record: Record, notify: Callable[[str], None] | None, once: Once) -> None:
    """Adds whatever the case asks for to the record, for each grid point. `once` is `Store.once`."""
    asked = dict.fromkeys(question.key for part in engine.plan.parts for question in _asked(part))
    _note_doubts(engine.plan, record)
    if notify and (slow := [key for key in asked if key not in (years.KEY, "outside_ranges")]):
        notify(f"Working on: {', '.join(slow).replace('_', ' ')}")
    said: list[list[str]] = [[] for _ in engine.parts]
    if engine.plan.case.sites:
        structure.Structure(engine, record, said).answer(partial(_answers_at, once), once)
    for index, part in enumerate(engine.parts) if asked and not engine.plan.case.sites else ():
        own, wholes = record.part(index * part.plan.rows, part.plan.rows), dict[str, Any]()
        points = (GridPoint(part, own, number, said[index]) for number in range(part.plan.points))
        record.further += [_answers_at(once, index, point, wholes) for point in points]
    case, parts = engine.plan.case, engine.plan.parts
    record.remarks.add(case.attributed(said), case.attributed([() if part.fault else _notes(part) for part in parts]))
    record.remarks.add(assumed=[each for part in parts for one in _asked(part) for each in one.assumed(part)])
