"""The workspace as the vector routines see it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack, Marks, Setting
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.simd.emit import DOUBLE
from crackgrow_kernels.simd.flow import count_to, lanes_at_a_time
from crackgrow_kernels.simd.lanes import Lanes, raw, where
from crackgrow_kernels.simd.memory import Index, load, offset, store
from crackgrow_kernels.stepping.job import STOPS
from crackgrow_kernels.stepping.kernel import Kernel
from crackgrow_kernels.stepping.lanes import layout
from crackgrow_kernels.stepping.view import View

Routine = Callable[[View], None]


@dataclass(frozen=True)
class LaneView:
    """The lanes from `first` on."""

    view: View
    first: Any = 0

    @property
    def model(self) -> Kernel:
        """What the routine is compiled for."""
        return self.view.model

    def _element(self, row: Any) -> Any:
        return DOUBLE if isinstance(row, int) and row < layout.FIRST_WORKING else self.view.real

    def _address(self, row: Any, element: Any) -> Any:
        return offset(offset(self.view.work, Index(row) * self.view.width), self.first, element)

    def __getitem__(self, row: Any) -> Real:
        return load(self._address(row, self._element(row)), self._element(row))

    def __setitem__(self, row: Any, value: Real) -> None:
        store(self._address(row, self._element(row)), self._element(row), value)

    def put(self, row: Any, value: Real, only: Any) -> None:
        """Changes a row in the lanes for which `only` is true."""
        self[row] = where(only, Lanes(raw(value, self._element(row))), self[row])

    def read(self, row: int, size: int) -> list[Real]:
        """Several rows."""
        return [self[row + i] for i in range(size)]

    def crack(self, row: int) -> Crack:
        """Three rows."""
        return Crack(*self.read(row, 3))

    def write(self, row: Any, values: Iterable[Real], only: Any = True) -> None:
        """Changes several rows."""
        for i, value in enumerate(values):
            self.put(row + i, value, only)

    @property
    def physics(self) -> Physics:
        """The formulas on these lanes. The plan holds each parameter's row."""
        return self.view.physics(
            lambda place, kind: load(self._address(self.view.planned(layout.PARAMETER_PLAN + place), kind), kind)
        )

    @property
    def setting(self) -> Setting:
        """A lone crack grows alike at both tips, so its centre stays where it is."""
        marks = Marks(*self.read(layout.MARKS, len(Marks._fields)))
        return Setting(self.view.used(marks), self.crack(layout.STATE).centre)

    @property
    def p(self) -> Parameters:
        """Each lane's parameters."""
        return self.physics.p

    def waiting(self, mode: int) -> Any:
        """The lanes in one mode."""
        return self[layout.MODE] == mode

    def finish(self, stop: str, only: Any) -> None:
        """Ends the samples in these lanes."""
        self.put(layout.STOP, STOPS.index(stop), only)
        self.put(layout.MODE, layout.DONE, only)

    def strips(self) -> Iterator["LaneView"]:
        """A loop over the lanes, a few at a time, for bookkeeping. Its rare branches are then taken less often too."""
        with lanes_at_a_time(layout.STRIP):
            for strip in count_to(self.view.planned(layout.STRIPS)):
                yield LaneView(self.view, strip * layout.STRIP)

    def call(self, routine: Routine) -> None:
        """Runs a shared routine that takes the first of its lanes."""
        routine(self.view.with_size(self.first))


def stage_row(stage: Any, row: int) -> Any:
    """One of a stage's rows."""
    return stage * layout.STAGE_ROWS + (layout.STAGE + row)
