"""The workspace as the vector routines see it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.laws import LAWS
from crackgrow_kernels.levels import Level, Measure
from crackgrow_kernels.model import Model, Parameters
from crackgrow_kernels.physics import GEOMETRIES, Crack, Physics
from crackgrow_kernels.simd.emit import DOUBLE, INT32, INT64, Target, broadcast, gather, vector
from crackgrow_kernels.simd.flow import Variable, count_to, subroutine
from crackgrow_kernels.simd.lanes import Lanes, Mask, raw
from crackgrow_kernels.stepping import layout
from crackgrow_kernels.tables import Tables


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
        offset = _scalar(scaled(rows, Target.width))
        return Rows(Target.builder.gep(self.pointer, [offset], inbounds=True, source_etype=DOUBLE))

    def _address(self, row: Any) -> Any:
        return Target.builder.bitcast(self.shifted(row).pointer, vector().as_pointer())

    def __getitem__(self, row: Any) -> Lanes:
        return Lanes(Target.builder.load(self._address(row), typ=vector(), align=64))

    def __setitem__(self, row: Any, value: Real) -> None:
        Target.builder.store(raw(value), self._address(row), align=64)

    def put(self, row: Any, value: Real, only: Any) -> None:
        """Changes a row in the lanes for which `only` is true."""
        self[row] = np.where(only, value, self[row])

    def read(self, row: int, size: int = 3) -> list[Lanes]:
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
    """Blocks of cracks side by side. `size` is the most that any lane has, and `count` each lane's own number."""

    start: Rows
    size: Any
    count: Real

    def __getitem__(self, index: Any) -> Rows:
        return self.start.shifted(scaled(index, layout.CRACK_ROWS))

    def each(self) -> Iterator[tuple[Any, Rows]]:
        """A loop over the blocks, with their indices."""
        for index in range(self.size) if isinstance(self.size, int) else count_to(self.size):
            yield index, self[index]

    def has(self, index: Any, further: int = 0) -> Any:
        """The lanes that have a crack `further` places after this one."""
        return np.less(as_lanes(index) + further, self.count)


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

    @property
    def p(self) -> Parameters:
        """Each lane's parameters."""
        return Parameters(self.model, lambda name: self.lane[layout.PARAMETERS + self.model.given.index(name)])

    @property
    def physics(self) -> Physics:
        """The formulas on these lanes."""
        model = self.model
        tables = Tables.within(lambda index: _read(self.tables_pointer, index), *model.table_shape)
        return Physics(model, self.p, self, tables, LAWS[model.law], GEOMETRIES[model.geometry])

    def row(self, size: Any) -> Cracks:
        """The samples' own cracks."""
        start = self.lane.shifted(layout.ROW_START)
        return Cracks(start, size, self.lane[layout.COUNT]) if self.model.many else Cracks(start, 1, 1.0)

    def window(self, first: int, size: int) -> Cracks:
        """Some of the blocks set aside for a merge."""
        return Cracks(self.lane.shifted(layout.LANE_ROWS + first * layout.CRACK_ROWS), size, float(size))

    def waiting(self, mode: int) -> Mask:
        """The lanes in one mode."""
        return self.lane[layout.MODE] == mode

    def finish(self, stop: str, only: Any) -> None:
        """Ends the samples in these lanes."""
        self.lane.put(layout.STOP, layout.STOPS.index(stop), only)
        self.lane.put(layout.MODE, layout.DONE, only)

    def shared(self, name: str, body: Callable[["Workspace", Cracks, Any], None]) -> Callable[[Cracks, Any], None]:
        """Compiles `body(workspace, cracks, index)` once, however often it is called."""
        pointers = [self.lane.pointer, self.levels_pointer, self.tables_pointer]

        def enter(lane: Any, levels: Any, tables: Any, start: Any, size: Any, count: Any, index: Any) -> None:
            inner = Workspace(self.model, Rows(lane), levels, tables)
            body(inner, Cracks(Rows(start), size, Rows(count)[0]) if self.model.many else inner.row(1), index)

        pointer = self.lane.pointer.type
        call = subroutine(name, enter, [pointer, pointer, pointer, pointer, INT64, pointer, INT64])

        def invoke(cracks: Cracks, index: Any) -> None:
            count = Variable(cracks.count).address(pointer)
            call(*pointers, cracks.start.pointer, _scalar(cracks.size), count, _scalar(index))

        return invoke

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
