"""The stages of the Runge-Kutta step in hand, and the sums that are taken over them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from crackgrow_kernels.branching import Real
from crackgrow_kernels.stepping import events, layout, slopes
from crackgrow_kernels.stepping.tableaus import DORMAND_PRINCE
from crackgrow_kernels.stepping.workspace import Cracks, Rows, Workspace

PAIR = DORMAND_PRINCE
STAGES = len(PAIR.stages)


@dataclass(frozen=True)
class Step:
    """One step in each lane."""

    work: Workspace
    cracks: Cracks

    @property
    def logarithmic(self) -> bool:
        """Whether the coordinates are ln a and ln c, rather than the depth and the two tips."""
        return slopes.logarithmic(self.work.model)

    def cycles(self, weights: Sequence[Real]) -> list[Real]:
        """The cycles for which each stage's rates act."""
        return [weight * self.work.lane[layout.SPAN + j] for j, weight in enumerate(weights)]

    def change(self, block: Rows, cycles: list[Real], start: Sequence[Real] = (0.0, 0.0, 0.0)) -> list[Real]:
        """What those cycles add to one crack's coordinates."""
        terms, size = list(enumerate(cycles)), 2 if self.logarithmic else 3
        return [sum((n * block[layout.RATE + 3 * j + i] for j, n in terms), start[i]) for i in range(size)]

    def show(self, fraction: Real) -> None:
        """Writes the state at a fraction of the step to SHOWN."""
        weights = [reduce(lambda total, c: (total + c) * fraction, reversed(row), 0.0) for row in PAIR.inside]
        cycles = self.cycles(weights)
        for _, block in self.cracks.each():
            block.write(layout.SHOWN, slopes.moved_by(self.work.model, block, self.change(block, cycles)))
        self.work.lane[layout.SHOWN_CYCLES] = self.work.lane[layout.START_CYCLES] + sum(cycles)

    def start_margins(self, *wanted: str) -> list[Real]:
        """Those of these margins that the model has, as they were when the step began."""
        names = events.event_names(self.work.model)
        return [self.work.lane[layout.START_MARGIN + names.index(name)] for name in wanted if name in names]
