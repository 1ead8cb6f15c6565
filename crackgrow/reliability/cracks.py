"""How large each sample's cracks are at some ages, and what an inspection would make of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import SAVE_AT, Batch
from crackgrow.case.detection import DetectionCurve
from crackgrow.case.inspection import Observation
from crackgrow.case.values import Values
from crackgrow.growth.extreme_loads import without_extremes
from crackgrow.growth.schema.load_sizes import peak_of
from crackgrow.reliability.trials import INSTANT, grown, lives_of
from crackgrow.studies.execution.dispatch import Engine


class Cracks(NamedTuple):
    """The greatest depth and the greatest half length among a sample's cracks, as (samples, ages) arrays."""

    ages: list[float]
    # Under "depth" and "half_length"; and with "surface_" before them, among the cracks that break a surface.
    sizes: dict[str, Floats]
    # A crack with one tip is as long as its `half_length`.
    tips: int

    def take(self, rows: Any) -> "Cracks":
        """Of some of the samples."""
        return self._replace(sizes={key: sizes[rows] for key, sizes in self.sizes.items()})

    def size(self, key: str, age: float, sees_buried: bool = True) -> Floats:
        """The "depth", "half_length" or full "length"."""
        sizes = self.sizes["surface_" * (not sees_buried) + ("half_length" if key == "length" else key)]
        return sizes[:, self.ages.index(age)] * (self.tips if key == "length" else 1)

    def missed(self, age: float, curve: DetectionCurve) -> Floats:
        """The chance that an inspection finds nothing. It goes by the largest crack that it can see."""
        return curve.chance_of_missing(np.nan_to_num(self.size(curve.size, age, curve.sees_buried)))

    def likelihood(self, seen: Observation) -> Floats:
        """Of what was seen in a part that was whole, scaled to be at most 1, which is what an unknown size gets."""
        chance, sees_buried = 1.0 + 0 * self.size("depth", seen.cycles), True
        if seen.has_curve:
            missed, sees_buried = self.missed(seen.cycles, seen.detection_curve()), seen.detection_curve().sees_buried
            chance *= missed if seen.found is False else 1 - missed
        for key, size in seen.measured().items():
            own = self.size(key, seen.cycles, sees_buried)
            chance *= np.exp(-np.square((own - size) / (seen.sizing_std or np.inf)) / 2) * (own > 0)
        return np.nan_to_num(chance, nan=1.0)


def saving(values: Values, ages: Sequence[float]) -> Values:
    """The same samples, whose sizes at these ages are saved as they grow."""
    return Values(values | {SAVE_AT: np.broadcast_to(ages, (values.samples, len(ages)))}, values.samples)


def saved_in(batch: Batch, case: Any, ages: Sequence[float]) -> Cracks:
    """NaN for a sample without an answer."""
    unknown = np.isnan(batch.columns["cycles"])[:, None]
    sizes = {key: np.where(unknown, np.nan, saved) if unknown.any() else saved for key, saved in batch.saved.items()}
    return Cracks(list(ages), sizes, case.geometry.record.tips)


def cracks_at(engine: Engine, values: Values, ages: Sequence[float], until: float = 0.0) -> tuple[Cracks, Batch]:
    """Grows the samples as far as the greatest age, or `until` later, and gives their results there too.

    No extreme load breaks them on the way.
    """
    batch = grown(engine, saving(without_extremes(values), ages), max(until, *ages))
    return saved_in(batch, engine.plan.case, ages), batch


def bear(engine: Engine, values: Values, seen: Observation) -> Any:
    """Whether each sample bears the proof load of an observation. One without an answer is taken to."""
    assert seen.proof_load is not None
    kind, load = seen.proof_load.applied()
    judged = without_extremes(values) | {"assessed_load": load / peak_of(engine.plan.case, values, kind)}
    return ~(lives_of(grown(engine, Values(judged, values.samples), max(seen.cycles, INSTANT))) <= seen.cycles)
