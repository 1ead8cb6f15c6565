"""How large each sample's cracks are at some ages, and what an inspection would make of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import SAVE_AT, Batch
from crackgrow.case.inspection import DetectionCurve, Observation
from crackgrow.case.values import Values
from crackgrow.reliability.trials import grown, lives_of
from crackgrow.studies.execution.dispatch import Engine


class Cracks(NamedTuple):
    """The greatest depth and the greatest half length among a sample's cracks, as (samples, ages) arrays."""

    ages: list[float]
    # Under "depth" and "half_length"; and with "surface_" before them, among the cracks that break a surface.
    sizes: dict[str, Floats]
    # A crack with one tip is as long as its `half_length`.
    tips: int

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


def cracks_at(engine: Engine, values: Values, ages: Sequence[float]) -> tuple[Cracks, Batch]:
    """Grows the samples as far as the greatest age, and gives their results there too."""
    batch = grown(engine, Values(values | {SAVE_AT: np.tile(ages, (values.samples, 1))}, values.samples), max(ages))
    sizes = {key: np.where(np.isnan(lives_of(batch))[:, None], np.nan, saved) for key, saved in batch.saved.items()}
    return Cracks(list(ages), sizes, dict(engine.plan.case)["geometry"].record.tips), batch
