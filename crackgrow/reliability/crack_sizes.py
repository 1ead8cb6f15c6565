"""How large each sample's cracks are after so many cycles, and whether an inspection would find them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.batch import RUN_OUTS, STOP, UNANSWERED, Batch
from crackgrow.case.inspection import DetectionCurve
from crackgrow.case.values import Values
from crackgrow.reliability.trials import INSTANT
from crackgrow.studies.execution.dispatch import Engine

# A crack of a geometry with one of these words in its name has one tip, and its `half_length` is its whole length.
_ONE_TIP = {"corner", "edge", "hole", "compact", "table"}


class Largest(NamedTuple):
    """The greatest depth and the greatest length among each sample's cracks, or at its failure if that came first."""

    depth: Floats
    half_length: Floats
    length: Floats
    failed: NDArray[np.bool_]
    unanswered: NDArray[np.bool_]
    # The three sizes side by side, among the cracks that break the surface.
    at_surface: Floats

    def seen_by(self, curve: DetectionCurve) -> "Largest":
        """Of the cracks that such an inspection can find."""
        depth, half_length, length = self.at_surface.T
        return self if curve.sees_buried else self._replace(depth=depth, half_length=half_length, length=length)


def largest_at(engine: Engine, values: Values, cycles: Any, see: Callable[[Batch], None] | None = None) -> Largest:
    """`cycles` is one count, or one for each sample. `see` is shown the results of each chunk."""
    kind = dict(engine.plan.case)["geometry"].kind
    tips = 1 if _ONE_TIP & set(kind.split("-")) else 2

    def largest(batch: Batch) -> Largest:
        cracks, codes = batch.tables["cracks"], batch.stop_codes
        sizes, owners = np.zeros((4, len(codes))), np.repeat(np.arange(len(codes)), np.diff(cracks.offsets))
        own = [cracks.columns["depth"], cracks.columns["half_length"]]
        is_open = cracks.columns["centre_depth"] == 0 if "centre_depth" in cracks.columns else kind != "embedded"
        for size, column in zip(sizes, [*own, *(each * is_open for each in own)], strict=True):
            np.fmax.at(size, owners, column)
        unanswered, whole = (np.isin(codes, [STOP[name] for name in names]) for names in (UNANSWERED, RUN_OUTS))
        if see:
            see(batch)
        at_surface = np.column_stack([sizes[2], sizes[3], tips * sizes[3]])
        return Largest(sizes[0], sizes[1], tips * sizes[1], ~whole & ~unanswered, unanswered, at_surface)

    limited = Values(values | {"stop.cycles": np.maximum(cycles, INSTANT)}, values.samples)
    return Largest(*map(np.concatenate, zip(*engine.digest(limited, "cracks", largest), strict=True)))


def chance_of_missing(cracks: Largest, curve: DetectionCurve) -> Floats:
    """An inspection finds a sample with the probability of detection of the largest crack that it can see."""
    with np.errstate(over="ignore"):
        return 1 / (1 + (getattr(cracks.seen_by(curve), curve.size) / curve.median_size) ** curve.exponent)
