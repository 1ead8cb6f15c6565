"""The size of the largest crack at a time, across a population. A sample that has failed is larger than any size."""

from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.batch import Batch
from crackgrow.reliability.crack_sizes import largest_at
from crackgrow.reliability.trials import block_size, warn_of_flags
from crackgrow.results import intervals
from crackgrow.results.tallies import count_flag
from crackgrow.studies.execution.dispatch import Engine

_CURVE_POINTS = 26
# The curve is for the eye, and takes only the first samples.
_CURVE_SAMPLES = 10_000


class _Sizes:
    """Of one grid point: inf for a sample that has failed, and NaN for one without an answer."""

    def __init__(self, engine: Engine, point: int) -> None:
        self._engine, self._first, self._study = engine, point * engine.plan.samples, engine.plan.study
        assert self._study.sizes is not None
        self._asked = self._study.sizes

    def _at(self, cycles: float, samples: int, flags: dict[str, Any]) -> Floats:
        def see(batch: Batch) -> None:
            for name, left in batch.flags.items():
                count_flag(flags, name, batch.flag_meanings.get(name, name), left)

        size, pieces = block_size(self._engine), []
        for start in range(0, samples, size):
            values = self._engine.values(self._first + start, self._first + min(start + size, samples))
            cracks = largest_at(self._engine, values, cycles, see)
            sizes = np.where(cracks.failed, np.inf, getattr(cracks, self._asked.size))
            pieces.append(np.where(cracks.unanswered, np.nan, sizes))
        return np.concatenate(pieces)

    def _share(self, sizes: Floats, exceeds: Any) -> dict[str, Any]:
        plan, unanswered = self._engine.plan, np.isnan(sizes)
        worst = {"worst_case": np.mean(exceeds | unanswered)}
        if unanswered.all():
            return {"value": None, "lower": 0.0, "upper": 1.0} | worst
        starts = np.arange(0, len(sizes), plan.replicate or len(sizes))
        counts, answered = (np.add.reduceat(each, starts, dtype=int) for each in (exceeds, ~unanswered))
        lower, upper = intervals.share_interval(counts, answered, bool(plan.replicate), self._study.confidence)
        return {"value": counts.sum() / answered.sum(), "lower": float(lower), "upper": float(upper)} | worst

    def entry(self, cycles: float, samples: int) -> dict[str, Any]:
        """What the first `samples` show at these cycles."""
        flags: dict[str, Any] = {}
        sizes = self._at(cycles, samples, flags)
        probabilities = self._study.quantiles if samples > 1 else ()
        median, *values = _quantiles(sizes[~np.isnan(sizes)], (0.5, *probabilities))
        quantiles = [{"probability": p, "value": value} for p, value in zip(probabilities, values, strict=True)]
        if np.isnan(sizes).any():
            worst = _quantiles(np.where(np.isnan(sizes), np.inf, sizes), probabilities)
            quantiles = [each | {"worst_case": value} for each, value in zip(quantiles, worst, strict=True)]
        return {
            "cycles": cycles,
            "median": median,
            "quantiles": quantiles,
            "failed": self._share(sizes, np.isinf(sizes)),
            "exceeds": [{"size": size} | self._share(sizes, sizes > size) for size in self._asked.exceeds],
            "flags": flags,
        }


def _quantiles(sizes: Floats, probabilities: tuple[float, ...]) -> list[float | None]:
    """None for one that is beyond the sample's reach."""
    if not len(sizes) or not probabilities:
        return [None] * len(probabilities)
    values = np.quantile(sizes, probabilities, method="inverted_cdf").tolist()
    in_reach = (p == 0.5 or len(sizes) * min(p, 1 - p) > 0.999 for p in probabilities)
    return [value if known else None for value, known in zip(values, in_reach, strict=True)]


def sizes_at(engine: Engine, point: int, warnings: list[str]) -> dict[str, Any]:
    """At the cycles asked for, and at even steps on the way to the last."""
    plan, asked, sizes = engine.plan, engine.plan.study.sizes, _Sizes(engine, point)
    assert asked is not None
    times, few = asked.cycles or plan.study.service_cycles, min(plan.samples, _CURVE_SAMPLES)
    entries = [sizes.entry(cycles, plan.samples) for cycles in times]
    for entry in entries:
        warn_of_flags("size at a time" + ", in some samples" * (plan.samples > 1), entry["flags"], warnings)
    curve = [sizes.entry(cycles, few) for cycles in np.linspace(0, max(times), _CURVE_POINTS).tolist()]
    for entry in curve:
        del entry["flags"]
    return {"size": asked.size, "unit": "mm", "entries": entries, "curve": curve, "curve_samples": few}
