"""Evaluates the rows of a sweep over named choices, each combination on an engine of its own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from crackgrow.case.batch import Batch, Rows
from crackgrow.case.choices import attributed
from crackgrow.studies.execution.dispatch import Detail, Engine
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
    )


class ChoiceEngine(Engine):
    """It streams the rows of the whole plan. For anything else, use its `parts`."""

    def __init__(self, plan: Plan, parts: list[Engine]) -> None:
        self.plan, self._parts = plan, parts
        self._unions: dict[Detail, Batch] = {}

    @property
    def parts(self) -> list[Engine]:
        return self._parts

    def remarks(self, cautions: Callable[[Engine], Iterable[str]]) -> tuple[list[str], list[str]]:
        """The warnings that `cautions` gives of each part, and the notes of each case."""
        choices = self.plan.case.choices
        assert choices is not None
        notes = attributed(choices, [part.plan.case.notes(part.values(0, 1)) for part in self._parts])
        return attributed(choices, list(map(cautions, self._parts))), [*notes, *choices.notes()]

    def stream(self, runs: Sequence[tuple[int, int]], detail: Detail, keep: Keep) -> None:
        if detail not in self._unions:
            self._unions[detail] = _union([part.rows([(0, 1)], detail) for part in self._parts])

        def keep_padded(plan: Plan, first: int, start: int, stop: int, batch: Batch, inputs: dict[str, Any]) -> None:
            shared = {path: np.full(stop - start, plan.fixed.get(path, np.nan)) for path in self.plan.recorded()}
            keep(first + start, first + stop, _padded(batch, self._unions[detail]), shared | inputs)

        for index, part in enumerate(self._parts):
            first, rows = index * part.plan.rows, part.plan.rows
            own = [(max(start - first, 0), min(stop - first, rows)) for start, stop in runs]
            if own := [(start, stop) for start, stop in own if start < stop]:
                part.stream(own, detail, partial(keep_padded, part.plan, first))
