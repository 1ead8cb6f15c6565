"""The size of the largest crack at a time, across a population. A sample that has failed is larger than any size.

The samples are weighed by any observations.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NotRequired, TypedDict

import numpy as np

from crackgrow.reliability.cracks import cracks_at
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question, check_cracks, notes_on_cracks
from crackgrow.reliability.samples import WeightedSamples, described
from crackgrow.reliability.trials import check_held, lives_of
from crackgrow.results.answers import Cycles, Flags, InOwnUnit, Probability, Quantile
from crackgrow.results.tallies import count_flag
from crackgrow.studies.sampling.plan import Plan

_CURVE_POINTS = 26
# The curve is for the eye, and takes only so many samples.
_CURVE_SAMPLES = 10_000
# Every sample's size is held for so many of the times at once.
_TIMES_AT_ONCE = 16


class Exceeds(Probability):
    """That of being larger than `size`, or of having failed."""

    size: InOwnUnit


class Entry(TypedDict):
    """At one time. Those of the curve have no flags."""

    cycles: Cycles
    median: InOwnUnit
    quantiles: list[Quantile]
    failed: Probability
    exceeds: list[Exceeds]
    flags: NotRequired[Flags]


class Answer(TypedDict):
    """At the cycles asked for, and at even steps on the way to the last."""

    size: str
    unit: str
    entries: list[Entry]
    curve: list[Entry]
    curve_samples: int


def _check(plan: Plan) -> None:
    check_cracks(plan, "sizes")
    check_held(plan.samples, "study.sizes")


def _entries(point: GridPoint, samples: WeightedSamples, times: Sequence[float]) -> Iterator[Any]:
    """From one growth of the samples."""
    asked, pieces = point.study.sizes, [np.empty((len(times), 0))]
    assert asked is not None
    flags: list[dict[str, Any]] = [{} for _ in times]
    for block in samples.blocks():
        cracks, batch = cracks_at(point.engine, block.values(), times)
        sizes, lives = (
            np.array([cracks.size(asked.size, cycles) for cycles in times]),
            np.minimum(block.lives, lives_of(batch)),
        )
        pieces.append(np.where(lives <= np.array(times)[:, None], np.inf, sizes))
        for name, left in batch.flags.items():
            for cycles, own in zip(times, flags, strict=True) if not np.isnan(left).all() else ():
                count_flag(own, name, batch.flag_meanings.get(name, name), left[left <= cycles])
    weights = samples.gathered(lambda block: block.weights)
    probabilities = point.study.quantiles if point.plan.samples > 1 else ()
    for cycles, sizes, own in zip(times, np.hstack(pieces), flags, strict=True):
        events = [np.isinf(sizes), *(sizes > size for size in asked.exceeds)]
        failed, *exceeds = samples.shares(events, np.isnan(sizes))
        listed = [{"size": size} | each for size, each in zip(asked.exceeds, exceeds, strict=True)]
        found = described(sizes, weights, probabilities, np.inf)
        yield {"cycles": cycles, **found, "failed": failed, "exceeds": listed, "flags": own}


def _answer(point: GridPoint) -> Answer:
    asked, samples = point.study.sizes, point.updated_population
    samples = samples.holding(samples.blocks())
    assert asked is not None
    times, entries = asked.cycles or point.study.service_cycles, list[Entry]()
    for first in range(0, len(times), _TIMES_AT_ONCE):
        entries += _entries(point, samples, times[first : first + _TIMES_AT_ONCE])
    for entry in entries:
        point.warn_of_flags("size at a time" + ", in some samples" * (point.plan.samples > 1), entry["flags"])
    first_few = samples.holding(block.take(slice(_CURVE_SAMPLES)) for block in [*samples.blocks()][:1])
    few = samples.thinned(_CURVE_SAMPLES) if point.plan.is_updated else first_few
    curve = list(_entries(point, few, np.linspace(0, max(times), _CURVE_POINTS).tolist()))
    for entry in curve:
        del entry["flags"]
    count = sum(map(len, few.blocks()))
    return {"size": asked.size, "unit": "mm", "entries": entries, "curve": curve, "curve_samples": count}


def _notes(plan: Plan) -> Iterator[str]:
    yield from notes_on_cracks(plan)
    if plan.study.inspection:
        yield "The sizes are those of cracks that are left alone: planned inspections play no part in them."


QUESTION = Question("sizes", Answer, _answer, check=_check, notes=_notes)
