"""The arguments of a vector routine, and the model's physics on them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.levels import Cycles, Level, Measure, from_row
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.simd.calls import look_up_row
from crackgrow_kernels.simd.emit import DOUBLE, SINGLE, Target
from crackgrow_kernels.simd.flow import Variable, count_to, subroutine
from crackgrow_kernels.simd.lanes import Lanes, widen, working
from crackgrow_kernels.simd.memory import Index, integer_at, look_up, within
from crackgrow_kernels.stepping import job
from crackgrow_kernels.stepping.job import used_marks
from crackgrow_kernels.stepping.kernel import Kernel


@dataclass(frozen=True)
class View:
    """`width` is the model's own number of lanes; the rest are a routine's run-time arguments."""

    model: Kernel
    width: int
    size: Any
    plan: Any
    work: Any
    levels: Any
    tables: Any

    @property
    def real(self) -> Any:
        """The precision in which the workspace holds rates."""
        return SINGLE if self.model.single_precision else DOUBLE

    def planned(self, place: Any) -> Index:
        """An item of the plan."""
        return integer_at(self.plan, place)

    def shared(self, body: Callable[["View"], None]) -> Callable[["View"], None]:
        """Compiles `body` once for each vector width, however often it is called."""
        calls: dict[int, Callable[..., None]] = {}

        def invoke(view: View) -> None:
            arguments = Index(view.size).value, view.plan, view.work, view.levels, view.tables
            if Target.width not in calls:
                kinds = [argument.type for argument in arguments]
                calls[Target.width] = subroutine(lambda *given: body(View(self.model, self.width, *given)), kinds)
            calls[Target.width](*arguments)

        return invoke

    def with_size(self, size: Any) -> "View":
        """The same arguments, but for the one integer that a shared routine takes."""
        return replace(self, size=size)

    def used(self, marks: Marks) -> Marks:
        """With constants in place of those that the model does not have, and those that act on K in its precision."""
        marks = marks._replace(**{x: working(getattr(marks, x)) for x in ("stress", "toe_angle", "toe_sharpness")})
        if self.model.all_through is not None:
            marks = marks._replace(through=self.model.all_through)
        return Marks(*(x if i in used_marks(self.model) else Marks()[i] for i, x in enumerate(marks)))

    def physics(self, read: Callable[[int, Any], Lanes]) -> Physics:
        """The formulas on the lanes whose parameter `read(place, element)` gives."""
        model = self.model

        def fetch(name: str) -> Lanes:
            parameter = read(model.given.index(name), DOUBLE if job.stays_double(name) else self.real)
            parameter = widen(parameter) if Target.real == DOUBLE else parameter
            if f"1/{name}" in model.given:
                parameter.inverse = lambda: fetch(f"1/{name}")
            return parameter

        p = Parameters(model, fetch)
        tables = Tables.within(partial(look_up, self.tables), model.table_sizes, partial(look_up_row, self.tables))
        return Physics(model, p, LaneLevels(self, p), tables, model.growth_law, working=working)


@contextmanager
def in_double_precision() -> Iterator[None]:
    """Events are placed in double precision, so that a very short life keeps its relative accuracy."""
    real, Target.real = Target.real, DOUBLE
    try:
        yield
    finally:
        Target.real = real


@dataclass(frozen=True)
class LaneLevels:
    """The table of levels. Those that can be the largest in some sense come first, and are all that `largest` reads."""

    view: View
    p: Parameters

    def at(self, index: Any) -> Cycles:
        """One row for all lanes, or, where `index` is lanes, each lane's own."""
        model = self.view.model
        if "own_levels" in self.p:
            index = self.p.own_levels + (index if isinstance(index, Lanes) else index.in_lanes())
        columns = model.states * len(model.shapes) + 1 if model.states else len(Level._fields)
        start = (within(index, 0.0, np.inf) if isinstance(index, Lanes) else index) * columns
        return from_row([look_up(self.view.levels, start, i) for i in range(columns)], model.states, model.enveloped)

    def places(self) -> Iterator[Index]:
        """A loop over the rows whose rates are summed."""
        for index in count_to(self.view.planned(job.LEVEL_COUNT)):
            yield index + self.view.planned(job.FIRST_LEVEL)

    def total(self, measure: Callable[[Cycles], Real]) -> Real:
        """The sum, in double precision."""
        total = Variable(0.0)
        for level in map(self.at, self.places()):
            total.set(total.get() + widen(measure(level)))
        return working(total.get())

    def largest(self, measure: Measure, outputs: int) -> list[Real]:
        """The maxima."""
        results = [Variable(working(-np.inf)) for _ in range(outputs)]
        for index in count_to(self.view.planned(job.EXTREME_LEVELS)):
            for result, value in zip(results, measure(self.at(index)), strict=True):
                result.set(np.maximum(value, result.get()))
        return [result.get() for result in results]
