"""Evaluates the rows of a plan in parts, whose results need not have the same columns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from crackgrow.case.batch import STOP, Batch, Options, Rows
from crackgrow.case.choices import choices_made
from crackgrow.studies.execution.dispatch import Detail, Engine
from crackgrow.studies.execution.executors import Done, Executor, Work
from crackgrow.studies.sampling.plan import Plan

Keep = Callable[[int, int, Batch, dict[str, Any]], None]


def _union(batches: Sequence[Batch]) -> Batch:
    """Every column, flag and table that any of them has."""
    meanings: dict[str, dict[str, None]] = {}
    tables: dict[str, Rows] = {}
    for batch in batches:
        for name in batch.flags:
            meanings.setdefault(name, {})[batch.flag_meanings.get(name, name)] = None
        for name, rows in batch.tables.items():
            known = tables.get(name, rows)
            tables[name] = Rows(rows.offsets, known.columns | rows.columns, known.units | rows.units)
    return replace(
        batches[0],
        units={name: batch.units.get(name, "") for batch in batches for name in batch.columns},
        flag_meanings={name: "; or ".join(each) for name, each in meanings.items()},
        tables=tables,
    )


def _filled(arrays: Mapping[str, Any], names: Mapping[str, Any], length: int) -> dict[str, Any]:
    return {name: arrays[name] if name in arrays else np.full(length, np.nan) for name in names}


def _padded(batch: Batch, union: Batch) -> Batch:
    """NaN for what only other choices give."""
    samples, tables = len(batch.stop_codes), {}
    # No flag may be lost, even one that the first site of this form did not foretell.
    strays = [name for name in batch.flags.keys() - union.flag_meanings.keys() if not np.isnan(batch.flags[name]).all()]
    for name, like in union.tables.items():
        empty = Rows(np.zeros(samples + 1, np.int64), {key: column[:0] for key, column in like.columns.items()}, {})
        rows = batch.tables.get(name, empty)
        tables[name] = Rows(rows.offsets, _filled(rows.columns, like.columns, int(rows.offsets[-1])), like.units)
    return replace(
        batch,
        columns=_filled(batch.columns, union.units, samples),
        units=union.units,
        flags=_filled(batch.flags, union.flag_meanings, samples),
        flag_meanings=union.flag_meanings,
        tables=tables,
        warnings=[*batch.warnings, *(batch.flag_meanings.get(name, name) for name in strays)],
    )


def _form(plan: Plan) -> Any:
    """Sites of one form give the same columns and flags: they differ in their numbers alone."""
    sites = plan.site and tuple((path, bool(value)) for path, value in plan.fixed.items())
    return (sites, tuple(plan.random), tuple(choices_made(plan.case))) if plan.site else id(plan)


def _unanswered(plan: Plan, samples: int, union: Batch) -> Batch:
    """Of a site whose row cannot be used."""
    assert plan.site is not None
    codes, cause = np.full(samples, STOP["invalid"], np.uint8), f"site {plan.site.name}: {plan.site.fault}"
    return _padded(Batch({}, {}, codes, invalid_causes={cause: samples}), union)


def _in_part(work: Work, index: int, whole: Plan, options: Options, task: Any) -> Any:
    return work(whole.parts[index], options, task)


class _PartExecutor:
    """One part's share of an executor, which holds the whole plan."""

    def __init__(self, whole: Executor, index: int) -> None:
        self._whole, self._index = whole, index
        self.plan, self.options = whole.plan.parts[index], whole.options
        self.workers, self.seconds = whole.workers, whole.seconds

    def run(self, work: Work, tasks: Iterator[Any], done: Done, is_brief: bool = False) -> None:
        self._whole.run(partial(_in_part, work, self._index), tasks, done, is_brief)


class EngineInParts(Engine):
    """It streams the rows of the whole plan, on all workers at once. For anything else, use its `parts`."""

    def __init__(self, executor: Executor, given: Mapping[str, Any], chunk_size: int | None) -> None:
        super().__init__(executor, given, chunk_size)
        self._parts = [Engine(_PartExecutor(executor, i), given, chunk_size) for i in range(len(self.plan.parts))]
        self._unions: dict[Detail, Batch] = {}

    @property
    def parts(self) -> list[Engine]:
        return self._parts

    def _union(self, detail: Detail) -> Batch:
        if detail not in self._unions:
            forms = {_form(part.plan): part for part in self._parts if not part.plan.fault}
            self._unions[detail] = union = _union([part.rows([(0, 1)], detail) for part in forms.values()])
            if self.plan.case.sites:
                # Each site numbers its own flaws.
                union.units.pop("governing_crack", None)
        return self._unions[detail]

    def stream(self, runs: Sequence[tuple[int, int]], detail: Detail, keep: Keep) -> None:
        union, size = self._union(detail), self._parts[0].plan.rows

        def keep_padded(start: int, stop: int, batch: Batch, inputs: dict[str, Any]) -> None:
            fixed = self.plan.locate(start)[0].fixed
            inputs = {
                path: inputs[path] if path in inputs else np.full(stop - start, fixed.get(path, np.nan))
                for path in self.plan.recorded()
            }
            keep(start, stop, _padded(batch, union), inputs)

        usable = []
        for start, stop in runs:
            for first, end in pairwise([start, *range(start - start % size + size, stop, size), stop]):
                if (part := self.plan.locate(first)[0]).fault:
                    for at in range(first, end, self.largest):
                        until = min(at + self.largest, end)
                        given = self.plan.given_rows(self._given, at, until)
                        keep_padded(at, until, _unanswered(part, until - at, union), given)
                else:
                    usable.append((first, end))
        super().stream(usable, detail, keep_padded)
