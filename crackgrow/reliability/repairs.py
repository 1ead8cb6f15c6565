"""Follows samples through a schedule of inspections.

Each counts with the probability that every inspection misses it, so detection adds no noise of its own.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.detection import DetectionCurve
from crackgrow.case.values import Values
from crackgrow.growth.extreme_loads import Strength, strength_of
from crackgrow.growth.schema.extreme import QUANTILE
from crackgrow.reliability.cracks import Cracks, cracks_at
from crackgrow.reliability.trials import INSTANT, lives_of
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling import random_numbers
from crackgrow.studies.sampling.plan import Plan

_FLAW = "study.inspection.repair_flaw."
# A life that is shorter by this part than that by growth alone was ended by an extreme load.
_SOONER = 1e-3


def rounded(age: float) -> float:
    """So that the ages of a regular schedule repeat."""
    return float(f"{age:.10g}")


class Story:
    """What becomes of some samples from new, if they are left alone."""

    def __init__(self, lives: Floats, cracks: Cracks) -> None:
        self.lives, self.cracks = lives, cracks
        self._found: dict[tuple[float, DetectionCurve], Floats] = {}

    def found(self, age: float, curve: DetectionCurve) -> Floats:
        """The chance that an inspection finds each. One that has failed is past finding."""
        if (age, curve) not in self._found:
            self._found[age, curve] = np.where(self.lives > age, 1 - self.cracks.missed(age, curve), 0.0)
        return self._found[age, curve]


class Schedule(NamedTuple):
    """Inspections in order of time. A repair ends a sample's story, or if it `renews`, begins another."""

    visits: Sequence[tuple[float, DetectionCurve]]
    renews: bool

    @property
    def starts(self) -> list[float]:
        """The cycles at which a sample can be new."""
        return [0.0, *dict.fromkeys(cycles for cycles, _ in self.visits if self.renews)]

    def after(self, cycles: float) -> "Schedule":
        """The inspections that are still to come then."""
        return self._replace(visits=[visit for visit in self.visits if visit[0] > cycles])

    def ages(self, starts: Sequence[float] = ()) -> list[float]:
        """Those that a sample can have at an inspection, if it was new at one of these starts, or at any."""
        starts = starts or self.starts
        return sorted({rounded(cycles - start) for cycles, _ in self.visits for start in starts if start < cycles})

    def follow(
        self, stories: Mapping[float, Story], see: Callable[[int, Floats, Floats], None] | None = None
    ) -> tuple[list[Floats], Floats]:
        """For each start: when each sample would fail, and its chance of starting then and not being found.

        `see` is given the number of each inspection, and each sample's chance of being inspected and of being found.
        """
        starts = self.starts
        unfound = np.zeros((len(starts), len(stories[0.0].lives)))
        unfound[0] = 1.0
        for number, (cycles, curve) in enumerate(self.visits):
            inspected, found = np.zeros((2, unfound.shape[1]))
            for start, part in zip(starts, unfound, strict=True):
                if start >= cycles:
                    break
                if see:
                    inspected += part * (stories[start].lives > cycles - start)
                taken = part * stories[start].found(rounded(cycles - start), curve)
                found += taken
                part -= taken
            if self.renews:
                unfound[starts.index(cycles)] += found
            if see:
                see(number, inspected, found)
        return [start + stories[start].lives for start in starts], unfound


def listed(plan: Plan) -> Schedule:
    """The inspections that the case lists."""
    asked = plan.study.inspection
    visits = asked.visits(max(plan.study.service_cycles)) if asked else []
    return Schedule(visits, asked is not None and asked.repair != "perfect")


def may_harm(plan: Plan) -> bool:
    """Whether a repaired sample may fail where it would have lasted. Otherwise only those that fail are followed."""
    return bool(plan.study.inspection and plan.study.inspection.repair_flaw)


def with_repair_flaw(values: Values) -> Values:
    """Each crack gives way to the flaw that a repair leaves, which has its shape unless both sizes are given."""
    depth, half_length = (values.get(_FLAW + key) for key in ("depth", "half_length"))
    if depth is None and half_length is None:
        return values
    found = {path: x for path, x in values.items() if not path.endswith(".sizing_error")}
    for path, own in values.items():
        if not path.startswith("cracks."):
            continue
        table, _, key = path.rpartition(".")
        a, c = (values.get(f"{table}.{name}", np.nan) for name in ("depth", "half_length"))
        ratio = values.get(f"{table}.aspect_ratio", a / c)
        # An array for all cracks has a row for each sample.
        a, c = (x if x is None or table != "cracks" else np.reshape(x, (-1, 1)) for x in (depth, half_length))
        a, c = c * ratio if a is None else a, a / ratio if c is None else c
        new: dict[str, Any] = {"depth": a, "half_length": c, "aspect_ratio": a / c, "initiation_cycles": 0.0}
        if key in new:
            found[path] = new[key] + 0 * own
    return Values(found, values.samples)


def _from_cycle(values: Values, start: float) -> Values:
    """With the phases as they are from then on."""
    found, number = dict(values), 0
    while (path := f"phases.{number}.cycles") in values:
        found[path], start = np.maximum(values[path] - start, INSTANT), np.maximum(start - values[path], 0.0)
        number += 1
    return Values(found, values.samples)


def strength(engine: Engine, values: Values, horizon: float) -> Strength:
    """Against the case's extreme load."""
    return strength_of(
        engine.plan.case, values, lambda x: engine.evaluate(x).columns["cycles"], lambda _: horizon, True
    )


def _under_extremes(
    engine: Engine, values: Values, renewed: Story, broke: Floats, starts: list[float], horizon: float
) -> dict[float, Story]:
    """The stories from later starts, given when each sample `broke` without a repair, or 0 if that tells nothing.

    A repaired part is the stronger, so it bears every extreme until then, and that one by chance. The rest are new.
    """
    own, found = strength(engine, values, horizon), {}
    random = random_numbers.generator(engine.plan.study.seed, "renewal", np.ravel(values[QUANTILE])[0])
    rate = own.rate(broke) * (broke < np.minimum(renewed.lives * (1 - _SOONER), horizon))
    for start in starts:
        age = np.maximum(broke - start, 0.0)
        breaks = (age > 0) & (rate > 0) & (random.random(len(age)) * rate < own.rate(age))
        later = own.cycles_until(own.total(age) + random.exponential(size=len(age)))
        found[start] = Story(np.minimum(np.where(breaks, age, later), renewed.lives), renewed.cracks)
    return found


def stories_of(
    engine: Engine, draw: Callable[[], Values], first: Story, schedule: Schedule, horizon: float
) -> dict[float, Story]:
    """That from each start. `first` has the sizes at all the schedule's ages."""

    def grown(own: Values, starts: list[float]) -> Story:
        cracks, batch = cracks_at(engine, own, schedule.ages(starts) or [0.0], horizon)
        # A repair that has no answer fails at once.
        return Story(np.nan_to_num(lives_of(batch), nan=0.0, posinf=np.inf), cracks)

    later, plan = schedule.starts[1:], engine.plan
    case: Any = plan.case
    if not later or not (may_harm(plan) or QUANTILE in plan.units or case.phases):
        return dict.fromkeys(schedule.starts, first)
    values = with_repair_flaw(draw())
    if case.phases:
        return {0.0: first} | {start: grown(_from_cycle(values, start), [start]) for start in later}
    if QUANTILE in values:
        broke = np.zeros(values.samples) if may_harm(plan) else np.fmin(first.lives, horizon)
        return {0.0: first} | _under_extremes(engine, values, grown(values, later), broke, later, horizon)
    return {0.0: first} | dict.fromkeys(later, grown(values, later))
