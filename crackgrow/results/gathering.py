"""Where a run's chunks are gathered: in memory, or in a results file."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import Batch
from crackgrow.results.raw_run import INPUT, Description, Record, Remarks, arrays_of, remarks_of
from crackgrow.studies.execution.machine import check_memory
from crackgrow.studies.sampling.plan import Plan

if TYPE_CHECKING:
    from crackgrow.results.hdf5.writer import ResultsWriter


# What a grid point's statistics take in memory, with the copies that printing or storing them makes.
_POINT_BYTES, _ENTRY_BYTES = 10_000, 1000


def _check_statistics_fit(plan: Plan, description: Description) -> None:
    study = plan.study
    # An entry is a quantile, a probability or the like. An inspected probability's curve is worth 50.
    probabilities = len(study.service_cycles) * 2 * (1 + bool(study.rare_event) + bool(study.inspection))
    entries = len(description.units) * (2 + len(study.quantiles)) + probabilities + 50 * bool(study.inspection)
    curves = (study.observations, study.sizes, study.epistemic, plan.case.cycles_per and study.service_cycles)
    entries += 100 * sum(map(bool, curves))
    check_memory(
        (plan.samples > 1) * plan.points * (_POINT_BYTES + entries * _ENTRY_BYTES),
        f"{', '.join(plan.axes) or 'study'}: the statistics of {plan.points:,} populations",
        "ask for fewer grid points, quantiles or service lives",
    )


class Store:
    """Gathers chunks in any order. The arrays are made when the first shows what they are."""

    def __init__(self, plan: Plan, describe: Callable[[Batch], Description]) -> None:
        self._plan, self._describe = plan, describe
        self._remarks = Remarks()
        self._description: Description | None = None
        self._arrays: dict[str, Any] = {}
        # The runs of rows that were there before this run began.
        self.recovered: list[tuple[int, int]] = []

    def put(self, start: int, stop: int, batch: Batch, inputs: dict[str, Any]) -> None:
        """Keeps one chunk."""
        arrays = arrays_of(batch, inputs)
        if self._description is None:
            self._description = self._describe(batch)
            _check_statistics_fit(self._plan, self._description)
            self._begin(Record(self._description, self._plan.axes, arrays))
        self._write(start, stop, arrays, remarks_of(batch))
        self._remarks.add(**remarks_of(batch))

    def record(self) -> Record:
        """The run, once every chunk is in."""
        assert self._description is not None
        return Record(self._description, self._plan.axes, self._arrays, self._remarks)

    def once(self, key: str, compute: Callable[[], Any]) -> Any:
        """What `compute` gives, which must be JSON but for arrays. A run that is resumed does not compute it again."""
        return compute()

    def _begin(self, chunk: Record) -> None:
        raise NotImplementedError

    def _write(self, start: int, stop: int, arrays: dict[str, Any], remarks: dict[str, Any]) -> None:
        raise NotImplementedError


class _Column:
    """An array that puts off filling in chunks of one repeated value, such as flags that were not raised.

    The first touch of fresh memory is most of what a run costs outside the kernel.
    """

    def __init__(self, rows: int, like: NDArray[Any]) -> None:
        self._array = np.empty((rows, *like.shape[1:]), like.dtype)
        self._repeats: list[tuple[slice, Any]] = []

    def __len__(self) -> int:
        return len(self._array)

    def __setitem__(self, rows: slice, values: NDArray[Any]) -> None:
        bits = values.view(f"u{values.itemsize}")
        if bits.flat[0] == bits.flat[-1] and (bits == bits.flat[0]).all():
            self._repeats.append((rows, values.flat[0]))
        else:
            self._array[rows] = values

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        for run, value in self._repeats:
            self._array[run] = value
        self._repeats = []
        return self._array[rows]


class MemoryStore(Store):
    """Without a sweep, the caller's arrays are held and not copied."""

    def __init__(self, plan: Plan, describe: Callable[[Batch], Description], given: dict[str, Any]) -> None:
        super().__init__(plan, describe)
        self._held = {INPUT + path: array for path, array in given.items() if plan.points == 1}

    def _begin(self, chunk: Record) -> None:
        rows = self._plan.rows
        needed = rows * sum(array[:1].nbytes for name, array in chunk.arrays.items() if name not in self._held)
        check_memory(needed, f"study.samples: {rows:,} samples", "stream them to a file with -o (output=...)")
        for name, array in chunk.arrays.items():
            held = self._held.get(name)
            self._arrays[name] = _Column(self._plan.rows, array) if held is None else held

    def _write(self, start: int, stop: int, arrays: dict[str, Any], remarks: dict[str, Any]) -> None:
        for name in self._arrays.keys() - self._held.keys():
            self._arrays[name][start:stop] = arrays[name]


class FileStore(Store):
    """Takes up whatever rows the writer recovered."""

    def __init__(self, plan: Plan, describe: Callable[[Batch], Description], writer: "ResultsWriter") -> None:
        super().__init__(plan, describe)
        self._writer = writer
        if writer.description is not None:
            self._description, self._arrays = Description(**writer.description), writer.arrays
        for start, stop, remarks in writer.recovered:
            self.recovered.append((start, stop))
            self._remarks.add(**remarks)

    def _begin(self, chunk: Record) -> None:
        from crackgrow.results.hdf5.contents import lay_out

        self._writer.start(partial(lay_out, chunk, self._plan.rows), asdict(chunk.description))
        self._arrays = self._writer.arrays

    def _write(self, start: int, stop: int, arrays: dict[str, Any], remarks: dict[str, Any]) -> None:
        self._writer.put(start, stop, arrays, remarks)

    def once(self, key: str, compute: Callable[[], Any]) -> Any:
        if key in self._writer.notes:
            return self._writer.notes[key]
        found = compute()
        self._writer.note(key, json.loads(json.dumps(found, default=lambda array: array.tolist())))
        return found
