"""Evaluates rows of a plan, or further samples, on an executor."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from crackgrow.case.base import Case
from crackgrow.case.batch import Batch, Options, Rows
from crackgrow.case.screening import evaluate
from crackgrow.case.values import Values
from crackgrow.studies.execution.chunks import (
    Chunks,
    known_pace,
    largest_chunk,
    largest_chunk_of_histories,
    later_pace,
    note_pace,
)
from crackgrow.studies.execution.executors import Executor
from crackgrow.studies.sampling.plan import Plan, Trials

Detail = Literal["none", "cracks", "full"]


class Task(NamedTuple):
    """Rows to evaluate, with those of their numbers that a worker cannot draw for itself."""

    start: int
    stop: int
    numbers: Mapping[str, Any]
    detail: Detail


def _draw_and_evaluate(whole: Plan, options: Options, task: Task) -> tuple[Batch, dict[str, Any]]:
    plan, start = whole.locate(task.start)
    values = plan.values(start, start + task.stop - task.start, task.numbers)
    drawn = {path: values[path] for path in plan.recorded() if path not in plan.given}
    return evaluate(plan.case, values, replace(options, detail=task.detail), plan.quantities), drawn


def _evaluate(plan: Plan, options: Options, task: Task, case: Case | None) -> Batch:
    values = Values(task.numbers, task.stop - task.start)
    return evaluate(case or plan.case, values, replace(options, detail=task.detail), plan.quantities)


def join_rows(pieces: Sequence[Rows]) -> Rows:
    """The tables of consecutive samples as one."""
    counts = np.concatenate([np.diff(piece.offsets) for piece in pieces])
    columns = {name: np.concatenate([piece.columns[name] for piece in pieces]) for name in pieces[0].columns}
    return Rows(np.concatenate([[0], np.cumsum(counts)]), columns, pieces[0].units)


def join(batches: Sequence[Batch]) -> Batch:
    """The results of consecutive samples as one."""
    first = batches[0]
    if len(batches) == 1:
        return first
    return replace(
        first,
        columns={name: np.concatenate([batch.columns[name] for batch in batches]) for name in first.columns},
        stop_codes=np.concatenate([batch.stop_codes for batch in batches]),
        flags={name: np.concatenate([batch.flags[name] for batch in batches]) for name in first.flags},
        saved={name: np.concatenate([batch.saved[name] for batch in batches]) for name in first.saved},
        tables={name: join_rows([batch.tables[name] for batch in batches]) for name in first.tables},
    )


class Engine:
    """A plan, the caller's arrays and somewhere to compute."""

    def __init__(self, executor: Executor, given: Mapping[str, Any], chunk_size: int | None) -> None:
        self.plan, self._executor, self._given, self._chunk_size = executor.plan, executor, given, chunk_size
        self.largest = largest_chunk(self.plan.items.usual)
        # The samples and seconds of the last chunk, so that a search or a repeated run does not start with a small one.
        self._form = tuple(given), self.plan.items.usual, executor.options.backend
        self._pace = known_pace(self.plan.case, self._form)

    @property
    def parts(self) -> list["Engine"]:
        """One for each of the plan's parts."""
        return [self]

    def _run(self, work: Any, runs: Sequence[tuple[int, int]], numbers: Any, detail: Detail, keep: Any) -> None:
        largest, fixed = self.largest, self._chunk_size
        if detail == "full":
            largest, fixed = largest_chunk_of_histories(self.plan.items.usual), None
        chunks = Chunks(runs, largest, self._executor.workers, self._executor.seconds, fixed)
        chunks.observe(*self._pace)

        def done(task: Task, outcome: Any, seconds: float) -> None:
            self._pace = later_pace(self._pace, (task.stop - task.start, seconds))
            chunks.observe(*self._pace)
            if detail != "full":
                note_pace(self.plan.case, self._form, self._pace)
            keep(task, outcome)

        tasks = (Task(start, stop, numbers(start, stop), detail) for start, stop in chunks)
        self._executor.run(work, tasks, done, is_brief=chunks.is_brief)

    def stream(
        self, runs: Sequence[tuple[int, int]], detail: Detail, keep: Callable[[int, int, Batch, dict[str, Any]], None]
    ) -> None:
        """Gives `keep` the start, stop, results and varying inputs of each chunk of these rows, in any order."""

        def keep_with_given(task: Task, outcome: tuple[Batch, dict[str, Any]]) -> None:
            keep(task.start, task.stop, outcome[0], {**task.numbers, **outcome[1]})

        def given(start: int, stop: int) -> dict[str, Any]:
            return self.plan.given_rows(self._given, start, stop)

        self._run(_draw_and_evaluate, runs, given, detail, keep_with_given)

    def rows(self, runs: Sequence[tuple[int, int]], detail: Detail) -> Batch:
        """The results of a few rows of the plan."""
        batches: dict[int, Batch] = {}
        self.stream(runs, detail, lambda start, stop, batch, inputs: batches.update({start: batch}))
        return join([batches[start] for start in sorted(batches)])

    def values(self, start: int, stop: int) -> Values:
        """The numbers of these rows of the plan."""
        return self.plan.values(start, stop, self.plan.given_rows(self._given, start, stop))

    def trials(self, trials: Trials, start: int, stop: int) -> Values:
        """The numbers of samples `start:stop` in each trial in turn."""
        return self.plan.trials(trials, start, stop, self.plan.given_rows(self._given, start, stop))

    def digest(
        self, values: Values, detail: Detail, reduce: Callable[[Batch], Any], case: Case | None = None
    ) -> list[Any]:
        """What `reduce` makes of each chunk of samples outside the plan, in order. No more than that is kept.

        `case` stands in for the plan's, and has no numbers that it lacks.
        """
        pieces: dict[int, Any] = {}

        def numbers(start: int, stop: int) -> dict[str, Any]:
            return dict(values if stop - start == values.samples else values.take(slice(start, stop)))

        def keep(task: Task, batch: Batch) -> None:
            pieces[task.start] = reduce(batch)

        self._run(partial(_evaluate, case=case), [(0, values.samples)], numbers, detail, keep)
        return [pieces[start] for start in sorted(pieces)]

    def evaluate(self, values: Values, detail: Detail = "none", case: Case | None = None) -> Batch:
        """The results of samples outside the plan."""
        return join(self.digest(values, detail, lambda batch: batch, case))
