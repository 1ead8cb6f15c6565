"""The changes of kind that a crack goes through. Each happens at a stop, after which the life goes on."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.cracks import Crack, Marks


class Transition(NamedTuple):
    """`apply` takes the parameters, as columns, and the cracks of the samples that have reached `stop`.

    Those are arrays of (samples, cracks), with a depth of NaN where there is no crack. It gives which have changed, and
    all of them as they now are; one that comes back with a depth of NaN has been absorbed by another. A sample in which
    no transition changes a crack has ended.
    """

    name: str
    stop: str
    apply: Callable[[Any, Crack, Marks], tuple[Any, Crack, Marks]]


def _reached(margins: Any) -> Any:
    """The cracks that are at a stop. Rounding may leave even the one that set it off just short."""
    return margins >= np.minimum(np.fmax.reduce(margins, axis=1, keepdims=True), 0.0)


def _break_through(p: Any, crack: Crack, marks: Marks) -> tuple[Any, Crack, Marks]:
    breaks = _reached(np.where(marks.through > 0, np.nan, crack.depth - p.stop_depth))
    depth, through = np.where(breaks, p.thickness, crack.depth), np.where(breaks, 1.0, marks.through)
    return breaks, crack._replace(depth=depth), marks._replace(through=through)


BREAKING_THROUGH = Transition("breaks through", "depth", _break_through)
