"""All that a run produced, in memory or on disk."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case.batch import Assumption, Batch, Rows
from crackgrow.case.time_units import Calendar
from crackgrow.errors import InputError, nearest
from crackgrow.growth.findings.names import listed_names
from crackgrow.results.statistics import is_life
from crackgrow.studies.sampling.plan import Axis, Plan
from crackgrow.version import __version__

CODES, FLAG, INPUT = "stop_reason", "flags/", "inputs/"
GOVERNING, BREAKTHROUGH = "governing_crack", "breakthrough_cycles"


@dataclass
class Description:
    """What a run's arrays mean."""

    analysis: str
    title: str
    version: str
    seed: int
    sampling: str
    backend: str
    # Which of "law" and "geometry" were a user's Python functions.
    functions: list[str]
    samples: int
    # The column that the study is about.
    result: str
    units: dict[str, str]
    input_units: dict[str, str]
    flag_meanings: dict[str, str]
    # The shapes of the caller's arrays.
    given: dict[str, list[int]]
    cycles_per: dict[str, float]
    # The case's `[required]`, with a life's relative "tolerance", the run's "doubts", and what is "unchecked".
    required: dict[str, Any]
    # Of a list, by the numbers that the column "governing_crack" holds.
    flaw_names: list[str]
    # See `Calendar.earlier`.
    earlier_cycles_per: list[Any] = field(default_factory=list)

    @property
    def calendar(self) -> Calendar:
        """For times."""
        return Calendar(self.cycles_per, self.earlier_cycles_per)


def _required(plan: Plan) -> dict[str, float]:
    if plan.case.required is None:
        return {}
    tolerances = [0.0]
    for part in plan.parts:
        if solver := getattr(part.case, "solver", None):
            tolerances.append(part.largest("solver.alpha" if solver.method == "fixed-ratio" else "solver.rtol"))
    return plan.case.required.model_dump(exclude_none=True) | {"tolerance": max(tolerances)}


def describe(plan: Plan, batch: Batch, backend: str, functions: list[str]) -> Description:
    """Any chunk shows which columns the analysis gives."""
    case, study = plan.case, plan.study
    result = study.result or case.main_result
    if result not in batch.columns:
        if study.result:
            raise InputError(f"study.result: unknown result '{result}'; {nearest(result, batch.columns)}")
        result = next(iter(batch.columns))
    if result == GOVERNING:
        raise InputError(f"study.result: '{result}' is no quantity; how often each flaw governs is always given")
    for path, asked in (
        ("required", case.required),
        ("solve", case.solve),
        ("study.service_cycles", study.service_cycles),
    ):
        if asked and not is_life(result):
            raise InputError(f"{path}: the result '{result}' is not a life in cycles")
    return Description(
        analysis=case.analysis,
        title=case.title,
        version=__version__,
        seed=study.seed,
        sampling=study.sampling,
        backend=backend,
        functions=functions,
        samples=plan.samples,
        result=result,
        units={name: batch.units.get(name, "") for name in batch.columns},
        input_units={path: plan.units.get(path, "") for path in plan.recorded()},
        flag_meanings={name: batch.flag_meanings.get(name, name) for name in batch.flags},
        given={path: list(shape) for path, shape in plan.given.items()},
        cycles_per=dict(case.cycles_per),
        earlier_cycles_per=[[end, rates] for end, rates in case.cycles_per.earlier],
        required=_required(plan),
        flaw_names=listed_names(case) if GOVERNING in batch.columns and not case.sites else [],
    )


def arrays_of(batch: Batch, inputs: dict[str, Any]) -> dict[str, NDArray[Any]]:
    """A chunk's arrays under the names that they have in a file."""
    flags = {FLAG + name: flag for name, flag in batch.flags.items()}
    return {**batch.columns, CODES: batch.stop_codes, **flags, **{INPUT + path: v for path, v in inputs.items()}}


def remarks_of(batch: Batch) -> dict[str, Any]:
    """What a chunk says besides its arrays."""
    return {name: getattr(batch, name) for name in ("warnings", "notes", "invalid_causes", "assumed")}


@dataclass
class Remarks:
    """What all the chunks said, whatever their order."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    invalid_causes: dict[str, int] = field(default_factory=dict)
    # The key and the text of each `Assumption`, as JSON keeps them.
    assumed: list[tuple[str, str]] = field(default_factory=list)

    def add(
        self, warnings: Iterable[str] = (), notes: Iterable[str] = (), invalid_causes: Any = None, assumed: Any = ()
    ) -> None:
        """Merges in one chunk's."""
        self.warnings, self.notes = sorted({*self.warnings, *warnings}), sorted({*self.notes, *notes})
        self.assumed = sorted({Assumption(*each) for each in (*self.assumed, *assumed)})
        for cause, count in (invalid_causes or {}).items():
            self.invalid_causes[cause] = self.invalid_causes.get(cause, 0) + count


class _Part:
    """Some rows of an array that is read by slices."""

    def __init__(self, array: Any, first: int, rows: int) -> None:
        self._array, self._rows = array, range(first, first + rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        return self._array[self._rows[rows].start : self._rows[rows].stop]


@dataclass
class Record:
    """`arrays` have one row a sample, and are read by slices: they may be on disk."""

    description: Description
    axes: dict[str, Axis]
    arrays: dict[str, Any]
    remarks: Remarks = field(default_factory=Remarks)
    # The samples whose tables are kept, in order.
    kept: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    tables: dict[str, Rows] = field(default_factory=dict)
    # For each grid point, the answers that took further samples: rare events, inspections, solutions and the like.
    further: list[dict[str, Any]] = field(default_factory=list)
    # If it was read from one, another version or another processor may have computed it.
    file: Path | None = None
    # Of sites, the like answers for the whole.
    system: dict[str, Any] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        """The samples over all grid points."""
        return len(self.arrays[CODES])

    @property
    def shape(self) -> tuple[int, ...]:
        """The grid's axes, then the population unless a sweep has one sample a point."""
        grid = tuple(len(axis.values) for axis in self.axes.values())
        return grid if grid and self.description.samples == 1 else (*grid, self.description.samples)

    def part(self, first: int, rows: int) -> "Record":
        """With the arrays of these rows alone."""
        return replace(self, arrays={name: _Part(array, first, rows) for name, array in self.arrays.items()})

    def dimensions(self) -> list[str]:
        """The names that go with `shape`."""
        names = [f"{path}.axis" if path in self.description.units else path for path in self.axes]
        return [*names, "sample"][: len(self.shape)]

    def swept(self, start: int, stop: int, step: int = 1) -> dict[str, NDArray[Any]]:
        """Each axis's value in these rows."""
        places = np.unravel_index(np.arange(start, stop, step), self.shape) if self.axes else ()
        return {path: axis.values[place] for (path, axis), place in zip(self.axes.items(), places, strict=False)}
