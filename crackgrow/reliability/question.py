"""What a question is. Each is a module of `questions`, which lists them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from crackgrow.case.batch import Assumption
from crackgrow.case.section import Section
from crackgrow.errors import InputError
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.studies.sampling.plan import Plan


class Question(NamedTuple):
    """All that the rest of the package knows of one."""

    # Of its answer in each grid point's summary.
    key: str
    # The answer's type, made of those in `results.answers`.
    answer_type: Any
    answer: Callable[[GridPoint], Any] | None = None
    # In place of that, for a question that answers the whole grid at once, given its first point.
    answer_all: Callable[[GridPoint], Sequence[Any]] | None = None
    # Refuses what cannot be answered, before any work is done.
    check: Callable[[Plan], None] = lambda plan: None
    notes: Callable[[Plan], Iterable[str]] = lambda plan: ()
    # The safe ends that it takes where the case is silent.
    assumed: Callable[[Plan], Iterable[Assumption]] = lambda plan: ()
    # Gives the point what later questions need of the answer, which may be from a run that was interrupted.
    adopt: Callable[[GridPoint, Any], None] = lambda point, answer: None
    # By default, it is asked by the key of `[study]` that has the answer's name.
    asked_by: Callable[[Plan], Any] | None = None
    # That key's table, if `Study` has no field for it.
    table: type[Section] | None = None

    def is_asked(self, plan: Plan) -> bool:
        """Whether the case asks it."""
        return bool(self.asked_by(plan) if self.asked_by else getattr(plan.study, self.key, None))


def check_distributions(plan: Plan, name: str) -> None:
    """For a question that draws its own samples."""
    if plan.given:
        raise InputError(f"study.{name}: draws its own samples, so it needs distributions rather than inputs")
    if not plan.is_random:
        raise InputError(f"study.{name}: no input is random")


def check_cracks(plan: Plan, name: str, needs_population: bool = False) -> None:
    """For a question that looks at cracks."""
    if not plan.case.grows_cracks or plan.study.result not in (None, "cycles"):
        raise InputError(f"study.{name}: applies to the life of growing cracks only")
    if needs_population and plan.samples == 1:
        raise InputError(f"study.{name}: needs a population; make an input random")


def notes_on_cracks(plan: Plan, inspects: bool = False) -> Iterable[str]:
    """How a question that looks at cracks takes those that are buried or through."""
    case = dict(plan.case)
    if case["geometry"].record.is_buried or any(crack.kind == "embedded" for crack in case["cracks"]):
        yield "The depth of an embedded flaw is half its height."
        if inspects:
            yield "Unless sees_buried says otherwise, a named method misses an embedded flaw until it surfaces."
    if inspects and case["model"].breakthrough:
        yield "A leak is neither a failure nor a detection: a through crack is sought as one as deep as the wall."
