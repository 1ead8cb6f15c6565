"""What growing a run of samples gave, in one leg or in several."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.growth.packing.packed import Packed
from crackgrow_kernels.stepping.job import Outcome

# What may happen to a crack between legs.
CHANGES = ("appears", "is overgrown", "surfaces", "breaks through")
APPEARS, IS_OVERGROWN, SURFACES, BREAKS_THROUGH = range(len(CHANGES))


class Buried(NamedTuple):
    """Embedded flaws, each grown as a sample of its own. The arrays say whose they are, and when they appeared."""

    packed: Packed
    out: Outcome
    samples: NDArray[np.intp]
    identities: NDArray[np.intp]
    starts: Floats
    centre_depths: Floats
    # Whether each was still under the surface when its sample ended, and whether it was what ended it.
    remains: NDArray[np.bool_]
    ends_life: NDArray[np.bool_]


@dataclass
class Grown:
    """`out` is as if one run of a backend had given it."""

    out: Outcome
    # By name: the cycles at which each sample left a range, or NaN.
    flags: dict[str, Floats]
    # Rows of sample, cycles, crack and change.
    changes: list[Floats] = field(default_factory=list)
    # Of each sample's first crack to break through: the cycles, its half length, position and stress factor.
    breakthrough: Floats | None = None
    buried: Buried | None = None

    @classmethod
    def of(cls, packed: Packed, out: Outcome) -> "Grown":
        """From one leg."""
        return cls(out, dict(zip(packed.model.ranges, out.left_range, strict=True)))

    def note(self, change: int, samples: Any, cycles: Any, identities: Any) -> None:
        """Adds to `changes`."""
        self.changes.append(np.stack(np.broadcast_arrays(samples, cycles, identities, float(change)), axis=1))
