"""The workspace as the vector routines see it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.laws import LAWS
from crackgrow_kernels.interpolation import Tables
from crackgrow_kernels.levels import Level, Measure
from crackgrow_kernels.model import Model, Parameters
from crackgrow_kernels.physics import GEOMETRIES, Crack, Physics
from crackgrow_kernels.simd.emit import DOUBLE, INT32, INT64, Target, broadcast, gather, vector
from crackgrow_kernels.simd.flow import Variable, count_to, subroutine
from crackgrow_kernels.simd.lanes import Lanes, narrow, raw, widen
from crackgrow_kernels.stepping import layout

_STRIP = 16


def _scalar(index: Any) -> Any:
    return INT64(index) if isinstance(index, int) else index


def scaled(index: Any, stride: int, offset: int = 0) -> Any:
    """index·stride + offset, for a compile-time or a run-time index."""
    if isinstance(index, int):
        return index * stride + offset
    return Target.builder.add(Target.builder.mul(index, INT64(stride)), INT64(offset))


def as_lanes(index: Any) -> Real:
    """An index as a float in every lane."""
    return float(index) if isinstance(index, int) else Lanes(broadcast(Target.builder.sitofp(index, DOUBLE)))


def _read(pointer: Any, index: Any) -> Lanes:
    """From a flat array, at one index for all lanes or at an index a lane."""
    if isinstance(index, Lanes):
        return Lanes(gather(pointer, index.value))
    index = INT64(int(index)) if isinstance(index, float | np.ndarray) else index
    return Lanes(broadcast(Target.builder.load(Target.builder.gep(pointer, [index], source_etype=DOUBLE), typ=DOUBLE)))


@dataclass(frozen=True)
class Rows:
    """Rows of the workspace, counted from `pointer`."""

    pointer: Any

    def shifted(self, rows: Any) -> "Rows":
        """The rows that start further on."""
        offset = _scalar(scaled(rows, Target.lanes))
        pointer = Target.builder.gep(self.pointer, [offset], inbounds=True, source_etype=DOUBLE)
        return Rows(pointer)

    def _address(self, row: Any) -> Any:
        return Target.builder.bitcast(self.shifted(row).pointer, vector().as_pointer())

    def __getitem__(self, row: Any) -> Real:
        return Lanes(Target.builder.load(self._address(row), typ=vector(), align=64))

    def __setitem__(self, row: Any, value: Real) -> None:
        Target.builder.store(raw(value), self._address(row), align=64)

    def put(self, row: Any, value: Real, only: Any) -> None:
        """Changes a row in the lanes for which `only` is true."""
        self[row] = np.where(only, widen(value), self[row])

    def read(self, row: int, size: int = 3) -> list[Real]:
        """Several rows."""
        return [self[row + i] for i in range(size)]

    def crack(self, row: int) -> Crack:
        """Three rows."""
        return Crack(*self.read(row))

    def write(self, row: int, values: Iterable[Real], only: Any = True) -> None:
        """Changes several rows."""
        for i, value in enumerate(values):
            self.put(row + i, value, only)


@dataclass(frozen=True)
class Cracks:
    """Blocks of cracks side by side. A lane's own run from `first` to before `count`; `size` covers every lane's."""

    start: Rows
    size: Any
    count: Real
    first: Real = 0.0

    def __getitem__(self, index: Any) -> Rows:
        return self.start.shifted(scaled(index, layout.CRACK_ROWS))

    def each(self) -> Iterator[tuple[Any, Rows]]:
        """A loop over the blocks, with their indices."""
        for index in range(self.size) if isinstance(self.size, int) else count_to(self.size):
            yield index, self[index]

    def has(self, index: Any, further: int = 0) -> Any:
        """The lanes that have this crack and `further` more after it."""
        there = np.less(as_lanes(index) + further, self.count)
        return there & (as_lanes(index) >= self.first) if isinstance(self.first, Lanes) else there


def next_block(block: Rows) -> Rows:
    """The block to the right. The workspace ends with a spare one."""
    return block.shifted(layout.CRACK_ROWS)


@dataclass(frozen=True)
class Workspace:
    """One model's view of the lanes, the table of load levels and the user's tables."""

    model: Model
    lane: Rows
    levels_pointer: Any
    tables_pointer: Any
    # The parameters that the code written so far divides by.
    divisors: set[int]

    def _parameter(self, name: str) -> Lanes:
        place = self.model.given.index(name)

        def inverse() -> Lanes:
            self.divisors.add(place)
            return self.lane[layout.INVERSES + place]

        parameter = self.lane[layout.PARAMETERS + place]
        parameter.inverse = inverse
        return parameter

    def invert_divisors(self) -> None:
        """Must run before any other use of a new sample's parameters, and be written after all of them."""
        for place in sorted(self.divisors):
            self.lane[layout.INVERSES + place] = 1 / self.lane[layout.PARAMETERS + place]

    @property
    def p(self) -> Parameters:
        """Each lane's parameters."""
        return Parameters(self.model, self._parameter)

    @property
    def physics(self) -> Physics:
        """The formulas on these lanes."""
        model = self.model
        tables = Tables.within(lambda index: _read(self.tables_pointer, index), *model.table_shape)
        working = narrow if model.single_precision else widen
        return Physics(model, self.p, self, tables, LAWS[model.law], GEOMETRIES[model.geometry], working=working)

    def row(self, size: Any) -> Cracks:
        """The samples' own cracks."""
        start = self.lane.shifted(layout.ROW_START)
        return Cracks(start, size, self.lane[layout.COUNT]) if self.model.many else Cracks(start, 1, 1.0)

    def window(self, first: int, size: int) -> Cracks:
        """Some of the blocks set aside for a merge."""
        return Cracks(self.lane.shifted(layout.LANE_ROWS + first * layout.CRACK_ROWS), size, float(size))

    def waiting(self, mode: int) -> Any:
        """The lanes in one mode."""
        return self.lane[layout.MODE] == mode

    def finish(self, stop: str, only: Any) -> None:
        """Ends the samples in these lanes."""
        self.lane.put(layout.STOP, layout.STOPS.index(stop), only)
        self.lane.put(layout.MODE, layout.DONE, only)

    def shared(self, body: "Routine") -> "Routine":
        """Compiles `body(workspace, cracks, index)` once for each vector width, however often it is called."""
        calls: dict[int, Callable[..., None]] = {}

        def enter(lane: Any, levels: Any, tables: Any, start: Any, size: Any, index: Any) -> None:
            inner = Workspace(self.model, Rows(lane), levels, tables, self.divisors)
            cracks = Cracks(Rows(start), size, *inner.lane.read(layout.EXTENT, 2))
            body(inner, cracks if self.model.many else inner.row(1), index)

        def invoke(work: Workspace, cracks: Cracks, index: Any) -> None:
            if self.model.many:
                work.lane.write(layout.EXTENT, (cracks.count, cracks.first))
            pointers = work.lane.pointer, work.levels_pointer, work.tables_pointer, cracks.start.pointer
            arguments = *pointers, _scalar(cracks.size), _scalar(index)
            if Target.width not in calls:
                calls[Target.width] = subroutine(enter, [argument.type for argument in arguments])
            calls[Target.width](*arguments)

        return invoke

    def strips(self, cracks: Cracks) -> Iterator[tuple["Workspace", Cracks]]:
        """A loop over the lanes, a few at a time, with the sample's own cracks.

        Formulas want wide vectors, to hide latency. Bookkeeping has too many live values for that, and its rare
        branches are taken less often for fewer lanes.
        """
        whole, Target.width = Target.width, min(Target.width, _STRIP)
        for strip in count_to(whole // Target.width):
            start = Target.builder.gep(self.lane.pointer, [scaled(strip, Target.width)], source_etype=DOUBLE)
            part = replace(self, lane=Rows(start))
            yield part, part.row(cracks.size)
        Target.width = whole

    def level(self, index: Any) -> Level:
        """A row of the table of levels: one for all lanes, or, where `index` is lanes, each lane's own."""
        columns = len(Level._fields)
        if self.model.loading == "own-levels":
            own = index if isinstance(index, Lanes) else as_lanes(index)
            index = self.lane[layout.SAMPLE] * self.lane[layout.LEVEL_COUNT] + own
        starts = [
            index * columns + i if isinstance(index, Lanes) else scaled(index, columns, i) for i in range(columns)
        ]
        level = Level(*(_read(self.levels_pointer, start) for start in starts))
        if self.model.loading == "weibull":
            return level
        return level._replace(membrane=level.membrane * self.p.membrane, bending=level.bending * self.p.bending)

    def _fold(self, measure: Measure, outputs: int, start: float, combine: Callable[[Real, Real], Real]) -> list[Real]:
        builder = Target.builder
        count = builder.fptosi(builder.extract_element(self.lane[layout.LEVEL_COUNT].value, INT32(0)), INT64)
        results = [Variable(start) for _ in range(outputs)]
        for index in count_to(count):
            for result, value in zip(results, measure(self.level(index)), strict=True):
                result.set(combine(value, result.get()))
        return [result.get() for result in results]

    def total(self, measure: Measure, outputs: int) -> list[Real]:
        """Sums over the table of levels."""
        return self._fold(measure, outputs, 0.0, np.add)

    def largest(self, measure: Measure, outputs: int) -> list[Real]:
        """Maxima over the table of levels."""
        return self._fold(measure, outputs, -np.inf, np.maximum)


Routine = Callable[[Workspace, Cracks, Any], None]
