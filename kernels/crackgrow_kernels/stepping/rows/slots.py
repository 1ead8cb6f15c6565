"""The workspace as the vector routines see it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Crack, Marks
from crackgrow_kernels.model import Parameters
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.simd.emit import DOUBLE
from crackgrow_kernels.simd.flow import count_to, lane_numbers, lanes_at_a_time
from crackgrow_kernels.simd.lanes import Lanes, raw, where
from crackgrow_kernels.simd.memory import Index, load, offset, store
from crackgrow_kernels.stepping.kernel import Kernel
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.view import View


@dataclass(frozen=True)
class Area:
    """Rows counted from `base`, at consecutive slots."""

    slots: "Slots"
    base: Any
    working_rows: range

    def _element(self, row: int) -> Any:
        return self.slots.view.real if row in self.working_rows else DOUBLE

    def __getitem__(self, row: int) -> Real:
        return load(self.slots.address(row, self.slots.first, self._element(row), self.base), self._element(row))

    def __setitem__(self, row: int, value: Real) -> None:
        store(self.slots.address(row, self.slots.first, self._element(row), self.base), self._element(row), value)

    def put(self, row: int, value: Real, only: Any) -> None:
        """Changes a row in the slots for which `only` is true."""
        self[row] = where(only, Lanes(raw(value, self._element(row))), self[row])

    def crack(self, row: int) -> Crack:
        """Three rows."""
        return Crack(*(self[row + i] for i in range(3)))

    def marks(self, row: int) -> Marks:
        """Those that the model does not have are constants."""
        return self.slots.view.used(Marks(*(self[row + i] for i in range(layout.MARK_ROWS))))

    def write(self, row: int, values: Iterable[Real]) -> None:
        """Changes several rows."""
        for i, value in enumerate(values):
            self[row + i] = value


@dataclass(frozen=True)
class Slots:
    """As many slots as a vector has lanes, from `first` on."""

    view: View
    first: Index
    present_row: Index

    @classmethod
    def at(cls, view: View, first: Any) -> "Slots":
        """With the plan's rows."""
        return cls(view, Index(first), view.planned(layout.PRESENT))

    def address(self, row: Any, slot: Index, element: Any, base: Any = 0) -> Any:
        """Of one item of the workspace. All the rows of an area are then a constant away from one register."""
        stride = layout.stride(self.model.long_rows)
        return offset(offset(offset(self.view.work, Index(base) * stride), slot, element), Index(row) * stride)

    def shifted(self, slots: Any) -> "Slots":
        """The slots further along."""
        return Slots(self.view, self.first + slots, self.present_row)

    @property
    def next(self) -> "Slots":
        """Each slot's right-hand neighbour."""
        return self.shifted(1)

    @property
    def model(self) -> Kernel:
        """What the routine is compiled for."""
        return self.view.model

    @property
    def scratch(self) -> Area:
        """The rows that last a round."""
        return Area(self, 0, range(layout.FIRST_WORKING_SCRATCH, layout.SCRATCH_ROWS))

    @property
    def present(self) -> Area:
        """The cracks as they are."""
        return Area(self, self.present_row, range(layout.FIRST_WORKING_KEPT, layout.FIRST_DOUBLE_LABEL))

    @property
    def stepped(self) -> Area:
        """The cracks as the step would leave them."""
        return Area(self, layout.STEPPED, range(layout.FIRST_WORKING_KEPT, layout.STEPPED_ROWS))

    @property
    def hold_cracks(self) -> Any:
        """The others hold whatever was left in them."""
        numbers = self.first.in_lanes() + lane_numbers()
        return (numbers >= layout.FIRST_SLOT) & (numbers < self.view.planned(layout.FILLED).in_lanes())

    @property
    def linked(self) -> Any:
        """The slots whose right-hand neighbour is of the same row."""
        return self.present[layout.LINKED] > 0

    @property
    def alone(self) -> Any:
        """The slots whose crack is its sample's only one."""
        return self.present[layout.ALONE] > 0 if self.model.many else True

    @property
    def marks(self) -> Marks:
        """Each crack's own."""
        return self.present.marks(layout.MARKS)

    @property
    def sizes(self) -> tuple[Real, Real]:
        """a and c at TRIAL."""
        return self.scratch[layout.SIZE], self.scratch[layout.SIZE + 1]

    @property
    def physics(self) -> Physics:
        """The formulas on these slots. A parameter that samples share has a mask of 0, and one block for all slots."""

        def read(place: int, element: Any) -> Lanes:
            row, mask = (self.view.planned(layout.PARAMETER_PLAN + 2 * place + i) for i in (0, 1))
            return load(self.address(row + (self.present_row & mask), self.first & mask, element), element)

        return self.view.physics(read)

    @property
    def p(self) -> Parameters:
        """The parameters of each slot's sample."""
        return self.physics.p


def planned_blocks(view: View) -> tuple[Index, Index]:
    """Where in the plan the routine's blocks are listed, and how many there are."""
    return Index(view.size) // layout.LIST, Index(view.size) & (layout.LIST - 1)


def each(view: View, width: int = layout.STRIP) -> Iterator[Slots]:
    """A loop over the planned blocks, so many slots at a time."""
    start, parts = Slots.at(view, 0), layout.BLOCK // width
    listed, blocks = planned_blocks(view)
    with lanes_at_a_time(width):
        for block in count_to(blocks):
            first = view.planned(listed + block)
            for part in count_to(parts) if parts > 1 else [Index(0)]:
                yield start.shifted(first + part * width)


def try_present(view: View) -> None:
    """Copies the cracks as they are to TRIAL."""
    for slots in each(view):
        slots.scratch.write(layout.TRIAL, slots.present.crack(layout.STATE))
        # A prediction for some blocks moves one tip of the block after.
        slots.scratch[layout.ADVANCE_BY + layout.LEFT] = 0.0


def moving_points(slots: Slots) -> list[tuple[Slots, int]]:
    """The points that a slot looks after. In a row those are its depth and both tips at the gap to its right."""
    points = [(slots, layout.DEPTH), (slots, layout.RIGHT), (slots.next, layout.LEFT)]
    return points[: slots.model.points]


def own_points(model: Kernel) -> list[int]:
    """The points of a crack that grow independently, in the order of its front."""
    return [layout.DEPTH, layout.LEFT, layout.RIGHT] if model.many else [layout.DEPTH, layout.RIGHT][: model.points]


def advanced(slots: Slots, source: Area, row: int, advances: list[Real]) -> list[tuple[Slots, int, Real]]:
    """The new places of a crack's three points, from the advances of its `moving_points`."""
    crack = source.crack(row)
    if not slots.model.many:
        left = slots, layout.LEFT, crack.left - advances[-1]
    else:
        following = Area(slots.next, source.base, source.working_rows)
        left = slots.next, layout.LEFT, following[row + layout.LEFT] - advances[2]
    right = advances[min(1, len(advances) - 1)]
    return [(slots, layout.DEPTH, crack.depth + advances[0]), (slots, layout.RIGHT, crack.right + right), left]
